#include "hydro/types.h"

enum hydro_verdict hydro_verdict_count(struct hydro_counters *counters, enum hydro_verdict verdict)
{
    const unsigned int cause = (unsigned int)verdict - (unsigned int)HYDRO_DROP_FIRST;
    if (cause < HYDRO_DROP_CAUSES) {
        counters->drops[cause]++;
    }
    return verdict;
}

const char *hydro_verdict_name(enum hydro_verdict verdict)
{
    static const char actions[][9] = {"ok",    "deliver", "send",     "hold",
                                      "flood", "egress",  "backhaul", "share"};
    static const char causes[HYDRO_DROP_CAUSES][15] = {
        "truncated",    "bad_header",  "bad_option",     "bad_route", "bad_address",
        "bad_checksum", "bad_message", "foreign_header", "hop_limit", "no_route",
        "unknown_node", "too_deep",    "link_failed",    "no_room",   "duplicate",
        "queue_full",   "table_full",  "address_space"};
    const unsigned int value = (unsigned int)verdict;
    if (value <= (unsigned int)HYDRO_SHARE) {
        return actions[value];
    }
    const unsigned int cause = value - (unsigned int)HYDRO_DROP_FIRST;
    return cause < HYDRO_DROP_CAUSES ? causes[cause] : "unknown";
}
