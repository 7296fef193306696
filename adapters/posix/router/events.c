#include "router/events.h"

#include "router/log.h"

#include <arpa/inet.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define NS_PER_MS 1000000L

json_t *router_eui64_or_null(const uint8_t eui64[HYDRO_EUI64_SIZE])
{
    char digits[2U * HYDRO_EUI64_SIZE + 1U];
    return sodium_is_zero(eui64, HYDRO_EUI64_SIZE) != 0
               ? json_null()
               : json_string(sodium_bin2hex(digits, sizeof digits, eui64, HYDRO_EUI64_SIZE));
}

static json_t *prefix_or_null(const uint8_t prefix[HYDRO_PREFIX_SIZE])
{
    uint8_t address[HYDRO_ADDRESS_SIZE] = {0};
    char text[INET6_ADDRSTRLEN] = "";
    memcpy(address, prefix, HYDRO_PREFIX_SIZE);
    (void)inet_ntop(AF_INET6, address, text, sizeof text);
    return sodium_is_zero(prefix, HYDRO_PREFIX_SIZE) != 0 ? json_null()
                                                          : json_sprintf("%s/64", text);
}

static json_t *date_of(const struct timespec *date)
{
    struct tm fields = {0};
    char text[sizeof "2000-01-01T00:00:00"];
    (void)gmtime_r(&date->tv_sec, &fields);
    return strftime(text, sizeof text, "%FT%T", &fields) != 0U
               ? json_sprintf("%s.%03ldZ", text, date->tv_nsec / NS_PER_MS)
               : json_null();
}

static json_t *json_of(const struct router_dated_event *dated)
{
    const struct hydro_event *event = &dated->event;
    return json_pack("{so ss so so so so}", "time", date_of(&dated->date), "event",
                     hydro_event_name(event->kind), "id",
                     hydro_is_node(event->address) ? json_integer(event->address) : json_null(),
                     "eui64", router_eui64_or_null(event->eui64), "other_eui64",
                     router_eui64_or_null(event->other_eui64), "prefix",
                     prefix_or_null(event->prefix));
}

static const char *text_of(const json_t *event, const char *key)
{
    const char *text = json_string_value(json_object_get(event, key));
    return text != NULL ? text : "unknown";
}

static void log_event(const struct router_config *config, const struct hydro_event *event,
                      const json_t *json)
{
    const unsigned int id = event->address;
    char who[sizeof "65535 (0123456789abcdef)"];
    if (json_is_string(json_object_get(json, "eui64"))) {
        snprintf(who, sizeof who, "%u (%.16s)", id, text_of(json, "eui64"));
    } else {
        snprintf(who, sizeof who, "%u", id);
    }
    switch (event->kind) {
    case HYDRO_EVENT_JOINED:
        router_log(config, "node %s has joined", who);
        break;
    case HYDRO_EVENT_LOST:
        router_log(config, "node %s is unreachable", who);
        break;
    case HYDRO_EVENT_CLASH:
        router_log(config, "warning: two routers have id %u, with EUI-64s %s and %s", id,
                   text_of(json, "eui64"), text_of(json, "other_eui64"));
        break;
    case HYDRO_EVENT_FOREIGN_PREFIX:
        router_log(config, "warning: router %s has the foreign prefix %s",
                   hydro_is_node(event->address) ? who : "unknown", text_of(json, "prefix"));
        break;
    case HYDRO_EVENT_PEER_FOUND:
        router_log(config, "border router %s is on the backhaul", who);
        break;
    case HYDRO_EVENT_PEER_LOST:
        router_log(config, "border router %s has fallen silent", who);
        break;
    default:
        router_log(config, "router %s: %s", who, hydro_event_name(event->kind));
        break;
    }
}

void router_events_init(struct router_events *events, const struct router_config *config)
{
    *events = (struct router_events){.config = config};
}

bool router_events_listen(struct router_events *events, uv_loop_t *loop, struct input_error *error)
{
    return events->config->engine != &hydro_engine_named_border ||
           router_followers_open(&events->followers, loop, events->config, error);
}

void router_events_take(void *context, const struct hydro_event *event)
{
    struct router_events *events = context;
    struct router_dated_event *dated = &events->recent[events->total++ % ROUTER_RECENT_EVENTS];
    dated->event = *event;
    (void)clock_gettime(CLOCK_REALTIME, &dated->date);
    events->counts[event->kind]++;

    json_t *json = json_of(dated);
    char *line = json_dumps(json, JSON_COMPACT);
    log_event(events->config, event, json);
    router_followers_tell(&events->followers, line);
    free(line);
    json_decref(json);
}

bool router_events_write(const struct router_events *events, json_t *status)
{
    const uint64_t kept =
        events->total < ROUTER_RECENT_EVENTS ? events->total : ROUTER_RECENT_EVENTS;
    json_t *recent = json_array();
    json_t *counts = json_object();
    int failed = 0;
    for (uint64_t i = events->total - kept; i < events->total; i++) {
        failed |= json_array_append_new(recent, json_of(&events->recent[i % ROUTER_RECENT_EVENTS]));
    }
    for (unsigned int kind = 0; kind < HYDRO_EVENT_KINDS; kind++) {
        failed |= json_object_set_new(counts, hydro_event_name((enum hydro_event_kind)kind),
                                      json_integer((json_int_t)events->counts[kind]));
    }
    failed |= json_object_set_new(status, "events", recent);
    failed |= json_object_set_new(status, "event_counts", counts);
    return failed == 0;
}
