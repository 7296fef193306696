#include "sim/warnings.h"

#include "fields/fields.h"
#include "hydro/hydro.h"
#include "sim/datagram.h"
#include "sim/protocol.h"

#include <string.h>

static void warn(const char *flag, const struct input_value *value, const char *why, FILE *out)
{
    if (value != NULL) {
        struct input_error text;
        const struct fields fields = fields_start(flag, "", value, NULL, &text);
        (void)fields_fail(&fields, INPUT_VALUE, "%s", why);
        fprintf(out, "hydro sim: warning: %s\n", text.message);
    }
}

static void warn_of_protocol(const struct sim_plan *plan, const struct sim_settings *settings,
                             const struct input_options *options, FILE *out)
{
    char why[64];
    snprintf(why, sizeof why, "it has no effect with --protocol %s", plan->protocol->name);
    if (!plan->protocol->has_extras) {
        warn("route", input_options_given(options, "route"), why, out);
        if (plan->install != HYDRO_INSTALL_MODE_OFF) {
            warn("install", input_options_given(options, "install"), why, out);
        }
    }
    if (!plan->protocol->has_willingness) {
        warn("willingness", input_options_given(options, "willingness"), why, out);
    }
    for (size_t i = 0; i < settings->params.count; i++) {
        const char *owner = params_owner(settings->params.items[i].text);
        if (owner != NULL && strcmp(owner, plan->protocol->name) != 0) {
            warn("param", &settings->params.items[i], why, out);
        }
    }
}

static void warn_of_pool(const struct sim_plan *plan, const struct input_options *options,
                         FILE *out)
{
    if (plan->queue_bytes < HYDRO_QUEUE_FOR(plan->payload + SIM_USUAL_HEADERS)) {
        char why[160];
        snprintf(why, sizeof why,
                 "too small for one datagram of --payload %u with its headers, so nodes will drop "
                 "them as no_room; %u is enough",
                 plan->payload,
                 HYDRO_QUEUE_FOR(plan->payload + SIM_DATAGRAM_HEADERS + HYDRO_MAX_HEADERS));
        warn("queue-bytes", input_options_given(options, "queue-bytes"), why, out);
    }
}

static void warn_of_quality(const struct sim_plan *plan, const struct input_options *options,
                            FILE *out)
{
    if (plan->quality != SIM_QUALITY_RSSI) {
        warn("rssi-offset", input_options_given(options, "rssi-offset"),
             "it has no effect without --quality rssi", out);
    }
    if (plan->quality != SIM_QUALITY_NONE) {
        warn("fixed-quality", input_options_given(options, "fixed-quality"),
             "it has no effect without --quality none", out);
    }
}

void sim_warn(const struct sim_plan *plan, const struct sim_settings *settings,
              const struct input_options *options, FILE *out)
{
    warn_of_protocol(plan, settings, options, out);
    warn_of_pool(plan, options, out);
    warn_of_quality(plan, options, out);
    for (size_t i = 0; i < plan->event_count; i++) {
        if (plan->events[i].time > plan->end) {
            char why[96];
            snprintf(why, sizeof why,
                     "this event and any later ones come after the end, at %.10g s",
                     (double)plan->end / SIM_SECOND);
            warn("event", &settings->events.items[plan->events[i].order], why, out);
            return;
        }
    }
}
