#include "router/status.h"

#include "router/sockets.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

struct reader {
    int fd;
    int failure;
};

static size_t read_more(void *buffer, size_t size, void *context)
{
    struct reader *reader = context;
    const ssize_t count = read(reader->fd, buffer, size);
    if (count < 0) {
        reader->failure = errno;
    }
    return (size_t)count;
}

static int connect_to(const char *path, const char *if_absent, struct input_error *error)
{
    const int fd = router_socket_connect(path);
    if (fd < 0) {
        (void)input_fail(error, INPUT_IO, path, 0, "%s; %s", strerror(errno),
                         errno == EACCES ? ROUTER_WHO_MAY_ASK : if_absent);
    }
    return fd;
}

json_t *router_status_fetch(const char *path, struct input_error *error)
{
    struct reader reader = {.fd = connect_to(path, "no router is listening there", error)};
    if (reader.fd < 0) {
        return NULL;
    }
    json_t *status = json_load_callback(read_more, &reader, 0, NULL);
    (void)close(reader.fd);
    if (json_is_string(json_object_get(status, "role"))) {
        return status;
    }
    json_decref(status);
    (void)input_fail(error, INPUT_IO, path, 0, "%s",
                     reader.failure == EAGAIN
                         ? "the router does not answer"
                         : "no status came; it is not a router's socket, or we are not its owner");
    return NULL;
}

/* Each is parsed and written anew, so that no half line or control character gets through. */
static void copy_events(int fd, const char *path, FILE *out, struct input_error *error)
{
    FILE *stream = fdopen(fd, "r");
    if (stream == NULL) {
        (void)close(fd);
        (void)input_out_of_memory(error);
        return;
    }
    bool written = true;
    json_t *event = NULL;
    while (written && (event = json_loadf(stream, JSON_DISABLE_EOF_CHECK, NULL)) != NULL) {
        written = json_dumpf(event, out, JSON_COMPACT | JSON_ENSURE_ASCII) == 0 &&
                  fputc('\n', out) != EOF && fflush(out) == 0;
        json_decref(event);
    }
    if (written) {
        (void)input_fail(error, INPUT_IO, path, 0,
                         "the events have ended: the router has stopped, or has sent us away");
    } else {
        (void)input_fail(error, INPUT_IO, NULL, 0, "cannot write an event: %s", strerror(errno));
    }
    (void)fclose(stream);
}

void router_status_follow(const char *path, FILE *out, struct input_error *error)
{
    static const struct timeval for_ever = {0};
    char events[ROUTER_SOCKET_PATH_SIZE];
    if (!router_socket_of_events(events, path, error)) {
        return;
    }
    const int fd = connect_to(events,
                              "no border router is listening there; nodes have no events, "
                              "nor have other protocols than hydro",
                              error);
    if (fd >= 0) {
        (void)setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &for_ever, sizeof for_ever);
        copy_events(fd, path, out, error);
    }
}

bool router_status_is_border(const json_t *status)
{
    const char *role = json_string_value(json_object_get(status, "role"));
    return role != NULL && strcmp(role, "border") == 0;
}

const json_t *router_status_neighbour(const json_t *status, size_t *place, const json_t **neighbour)
{
    static const char *const tables[][2] = {{"default_routes", "via"},
                                            {"children", "via"},
                                            {"reverse_routes", "via"},
                                            {"neighbours", "id"}};
    size_t index = (*place)++;
    for (size_t i = 0; i < sizeof tables / sizeof *tables; i++) {
        const json_t *rows = json_object_get(status, tables[i][0]);
        if (index < json_array_size(rows)) {
            *neighbour = json_object_get(json_array_get(rows, index), tables[i][1]);
            return json_array_get(rows, index);
        }
        index -= json_array_size(rows);
    }
    return NULL;
}
