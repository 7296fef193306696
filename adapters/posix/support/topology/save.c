/* The K7 writer. */
#include "topology/trace.h"

#include <errno.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>
#include <unistd.h>
#include <zlib.h>

enum {
    FIELD_SIZE = 40
};

static void format_date(int64_t time_ms, char text[FIELD_SIZE])
{
    const int milliseconds = (int)((time_ms % 1000 + 1000) % 1000);
    const time_t seconds = (time_t)((time_ms - milliseconds) / 1000);
    struct tm date = {0};
    (void)gmtime_r(&seconds, &date);
    const size_t used = strftime(text, FIELD_SIZE, "%Y-%m-%d %H:%M:%S", &date);
    if (milliseconds != 0) {
        (void)snprintf(text + used, FIELD_SIZE - used, ".%03d", milliseconds);
    }
}

/* As few digits as read back to the same double. */
static void format_ratio(double ratio, char text[FIELD_SIZE])
{
    for (int digits = 15; digits <= 17; digits++) {
        (void)snprintf(text, FIELD_SIZE, "%.*g", digits, ratio);
        if (strtod(text, NULL) == ratio) {
            return;
        }
    }
}

static char *make_header(const struct topology *topology)
{
    const size_t changes = topology->change_count;
    const uint64_t last_ms = changes > 0 ? topology->changes[changes - 1].time_ms : 0;
    char start[FIELD_SIZE];
    char stop[FIELD_SIZE];
    format_date(topology->start_ms, start);
    format_date(topology->start_ms + (int64_t)last_ms, stop);
    json_t *header =
        json_pack("{ss ss ss si s[i] si}", "location", topology->location, "start_date", start,
                  "stop_date", stop, "node_count", (int)topology->node_count, "channels",
                  (int)topology->channel, "interframe_duration", 0);
    char *line = json_dumps(header, 0);
    json_decref(header);
    return line;
}

static bool write_row(gzFile file, const struct topology *topology, const char *date, uint32_t link,
                      double ratio)
{
    char src[TOPOLOGY_NAME_SIZE];
    char dst[TOPOLOGY_NAME_SIZE];
    char pdr[FIELD_SIZE];
    topology_node_name(topology, topology->links[topology->links[link].reverse].to, src);
    topology_node_name(topology, topology->links[link].to, dst);
    format_ratio(ratio, pdr);
    return gzprintf(file, "%s,%s,%s,%u,,%s,\n", date, src, dst, (unsigned)topology->channel, pdr) >
           0;
}

static bool write_all(gzFile file, const struct topology *topology, const char *header)
{
    bool ok = gzputs(file, header) > 0 &&
              gzputs(file, "\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n") > 0;
    char date[FIELD_SIZE];
    format_date(topology->start_ms, date);
    /* Silent links too: the first change must be a repeat, or it would join the first sweep. */
    for (uint32_t link = 0; ok && link < topology->link_count; link++) {
        ok = write_row(file, topology, date, link, topology->links[link].ratio);
    }
    for (size_t i = 0; ok && i < topology->change_count; i++) {
        const struct topology_change *change = &topology->changes[i];
        format_date(topology->start_ms + (int64_t)change->time_ms, date);
        ok = write_row(file, topology, date, change->link, change->ratio);
    }
    return ok;
}

/* zlib's mode "T" writes without compressing. */
static gzFile open_output(const char *path)
{
    if (strcmp(path, "-") == 0) {
        return fflush(stdout) == 0 ? gzdopen(dup(STDOUT_FILENO), "wT") : NULL;
    }
    const char *extension = strrchr(path, '.');
    return gzopen(path, extension != NULL && strcasecmp(extension, ".gz") == 0 ? "w" : "wT");
}

bool topology_save(const struct topology *topology, const char *path, struct input_error *error)
{
    char *header = make_header(topology);
    if (header == NULL) {
        return input_out_of_memory(error);
    }
    gzFile file = open_output(path);
    bool ok = file != NULL && write_all(file, topology, header);
    int reason = errno;
    if (file != NULL && gzclose(file) != Z_OK && ok) {
        ok = false;
        reason = errno;
    }
    free(header);
    return ok || input_fail(error, INPUT_IO, strcmp(path, "-") == 0 ? "standard output" : path, 0,
                            "cannot write: %s", strerror(reason));
}
