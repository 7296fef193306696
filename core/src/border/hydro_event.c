#include "hydro_event_private.h"

void hydro_event_raise(const struct hydro_border *border, struct hydro_event *event, uint32_t now)
{
    if (border->config.on_event != NULL) {
        event->time_ms = now;
        border->config.on_event(border->config.event_context, event);
    }
}

const char *hydro_event_name(enum hydro_event_kind kind)
{
    static const char names[HYDRO_EVENT_KINDS][15] = {"joined",         "lost",       "clash",
                                                      "foreign_prefix", "peer_found", "peer_lost"};
    return (unsigned int)kind < HYDRO_EVENT_KINDS ? names[kind] : "unknown";
}
