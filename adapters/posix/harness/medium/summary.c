#include "medium/summary.h"

#include <inttypes.h>
#include <jansson.h>

static const char *const counter_names[MEDIUM_COUNTERS] = {
    [MEDIUM_HELLOS] = "hellos",
    [MEDIUM_FRAMES] = "frames",
    [MEDIUM_ACKS] = "acks",
    [MEDIUM_DELIVERED] = "delivered",
    [MEDIUM_LOST] = "lost",
    [MEDIUM_STRAY_ACKS] = "stray_acks",
    [MEDIUM_UNKNOWN_SENDER] = "unknown_sender",
    [MEDIUM_SEND_FAILED] = "send_failed",
};

enum {
    CAUSES = ZEP_STATUS_COUNT + LOWPAN_STATUS_COUNT
};

struct count {
    const char *name;
    uint64_t value;
};

static struct count malformed(const struct medium_hub *hub, unsigned cause)
{
    if (cause < ZEP_STATUS_COUNT) {
        return (struct count){zep_status_name((enum zep_status)cause), hub->bad_datagrams[cause]};
    }
    cause -= ZEP_STATUS_COUNT;
    return (struct count){lowpan_status_name((enum lowpan_status)cause), hub->bad_frames[cause]};
}

void medium_summary_text(const struct medium_hub *hub, FILE *out)
{
    fprintf(out, "joins %" PRIu64, hub->roster.joins);
    for (size_t i = 0; i < MEDIUM_COUNTERS; i++) {
        fprintf(out, ", %s %" PRIu64, counter_names[i], hub->counters[i]);
    }
    for (unsigned cause = 0; cause < CAUSES; cause++) {
        const struct count count = malformed(hub, cause);
        if (count.value != 0) {
            fprintf(out, ", %s %" PRIu64, count.name, count.value);
        }
    }
    fputc('\n', out);
}

static bool put(json_t *object, const char *name, uint64_t value)
{
    return json_object_set_new(object, name, json_integer((json_int_t)value)) == 0;
}

bool medium_summary_json(const struct medium_hub *hub, FILE *out)
{
    json_t *summary = json_object();
    json_t *causes = json_object();
    bool complete = put(summary, "joins", hub->roster.joins);
    for (size_t i = 0; i < MEDIUM_COUNTERS; i++) {
        complete = complete && put(summary, counter_names[i], hub->counters[i]);
    }
    for (unsigned cause = 0; cause < CAUSES; cause++) {
        const struct count count = malformed(hub, cause);
        complete = complete && (count.value == 0 || put(causes, count.name, count.value));
    }
    complete = json_object_set_new(summary, "malformed", causes) == 0 && complete &&
               (json_dumpf(summary, out, JSON_INDENT(2)) == 0 || ferror(out) != 0);
    fputc('\n', out);
    json_decref(summary);
    return complete;
}
