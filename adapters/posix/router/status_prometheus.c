/* Every sample has the label `router`, so that one host's routers can share a collector. */
#include "router/status.h"

#include <string.h>

/* How a member of the status becomes a number. Without the member there is no sample. */
enum reading {
    VALUE,  /* A number or a truth value; null gives no sample. */
    IS_SET, /* Whether it is other than null. */
    LENGTH, /* Of an array. */
    HOPS    /* Of a path. */
};

struct gauge {
    const char *name;
    const char *part; /* An object or an array of them in the status; NULL is the status itself. */
    const char *key;
    enum reading reading;
    const char *labels[5]; /* Other members of the same object. */
    const char *help;
};

static const struct gauge gauges[] = {
    {"info",
     NULL,
     "role",
     IS_SET,
     {"role", "protocol", "version", "address"},
     "Always 1; see the labels."},
    {"uptime_seconds", NULL, "uptime_s", VALUE, {0}, "Time since the router started."},
    {"secured", NULL, "secured", VALUE, {0}, "Whether frames are secured."},
    {"frame_nonce", "counters", "frame_counter", VALUE, {0}, "The frame counter; ends at 2^32."},
    {"stick_up", "stick", "up", VALUE, {0}, "Whether the radio stick answers."},
    {"entries", NULL, "entries", VALUE, {0}, "Routing entries in use."},
    {"registered", NULL, "registered", VALUE, {0}, "Routers in the directory."},
    {"flows", NULL, "flows", LENGTH, {0}, "Installed routes."},
    {"joined", NULL, "parent", IS_SET, {0}, "Whether the node has a way to a border router."},
    {"parent", NULL, "parent", VALUE, {0}, "The id of the node's first default route."},
    {"depth", NULL, "depth", VALUE, {0}, "Hops to a border router."},
    {"etx", NULL, "etx", VALUE, {0}, "Expected transmissions to a border router."},
    {"default_route_etx", "default_routes", "etx", VALUE, {"via"}, "The ETX by each route."},
    {"neighbour_etx", "neighbours", "link_etx", VALUE, {"id"}, "The ETX to each neighbour."},
    {"peers", NULL, "peers", LENGTH, {0}, "Other live border routers."},
    {"routers", NULL, "routers", LENGTH, {0}, "Routers known, border routers included."},
    {"router_info",
     "routers",
     "id",
     IS_SET,
     {"id", "border", "eui64"},
     "Always 1; see the labels."},
    {"router_reachable", "routers", "reachable", VALUE, {"id"}, "Whether a router can be reached."},
    {"router_last_heard_seconds",
     "routers",
     "last_heard_s",
     VALUE,
     {"id"},
     "Time since a sign of life."},
    {"router_hops", "routers", "path", HOPS, {"id"}, "Hops on the way down to a router."},
    {"link_etx", "links", "etx", VALUE, {"from", "to"}, "Expected transmissions over a link."},
};

struct printer {
    FILE *out;
    json_int_t router;
    const char *name;
    const char *type;
    const char *help; /* NULL once it has been printed. */
};

static void print_label(const char *name, const char *text, FILE *out)
{
    fprintf(out, ",%s=\"", name);
    for (; *text != '\0'; text++) {
        if (*text == '"' || *text == '\\') {
            fputc('\\', out);
        }
        fputc(*text >= ' ' && *text <= '~' ? *text : '?', out);
    }
    fputc('"', out);
}

static void begin_sample(struct printer *printer)
{
    if (printer->help != NULL) {
        fprintf(printer->out, "# HELP hydro_%s %s\n# TYPE hydro_%s %s\n", printer->name,
                printer->help, printer->name, printer->type);
        printer->help = NULL;
    }
    fprintf(printer->out, "hydro_%s{router=\"%" JSON_INTEGER_FORMAT "\"", printer->name,
            printer->router);
}

static void end_sample(const struct printer *printer, double value)
{
    fprintf(printer->out, "} %.15g\n", value);
}

static bool read_gauge(enum reading reading, const json_t *member, double *value)
{
    switch (reading) {
    case VALUE:
        *value = json_is_true(member) ? 1 : json_number_value(member);
        return json_is_number(member) || json_is_boolean(member);
    case IS_SET:
        *value = json_is_null(member) ? 0 : 1;
        return member != NULL;
    default:
        *value = (double)json_array_size(member) - (reading == HOPS ? 1 : 0);
        return json_is_array(member);
    }
}

static void print_gauge(struct printer *printer, const struct gauge *gauge, const json_t *object)
{
    double value = 0;
    if (!read_gauge(gauge->reading, json_object_get(object, gauge->key), &value)) {
        return;
    }
    begin_sample(printer);
    for (const char *const *name = gauge->labels; *name != NULL; name++) {
        char cell[ROUTER_CELL_SIZE];
        const json_t *label = json_object_get(object, *name);
        if (label != NULL && !json_is_null(label)) {
            print_label(*name, router_status_cell(cell, label), printer->out);
        }
    }
    end_sample(printer, value);
}

static void print_gauges(struct printer printer, const json_t *status)
{
    for (const struct gauge *at = gauges; at < gauges + sizeof gauges / sizeof *gauges; at++) {
        const json_t *part = at->part != NULL ? json_object_get(status, at->part) : status;
        printer.name = at->name;
        printer.help = at->help;
        print_gauge(&printer, at, part);
        for (size_t i = 0; i < json_array_size(part); i++) {
            print_gauge(&printer, at, json_array_get(part, i));
        }
    }
}

static void print_counters(struct printer printer, json_t *counters)
{
    char name[ROUTER_CELL_SIZE];
    char help[ROUTER_CELL_SIZE];
    for (void *at = json_object_iter(counters); at != NULL;
         at = json_object_iter_next(counters, at)) {
        const char *key = json_object_iter_key(at);
        const bool is_name = key[strspn(key, "abcdefghijklmnopqrstuvwxyz_")] == '\0';
        if (is_name && strcmp(key, "frame_counter") != 0) {
            snprintf(name, sizeof name, "%.100s_total", key);
            snprintf(help, sizeof help, "The counter %.100s of hydro status.", key);
            printer.name = name;
            printer.help = help;
            begin_sample(&printer);
            end_sample(&printer, json_number_value(json_object_iter_value(at)));
        }
    }
}

/* A sample for each member, whose key is the label `label`. `layer` may be NULL. */
static void print_counts(struct printer *printer, const char *layer, const char *label,
                         json_t *counts)
{
    for (void *at = json_object_iter(counts); at != NULL; at = json_object_iter_next(counts, at)) {
        begin_sample(printer);
        if (layer != NULL) {
            print_label("layer", layer, printer->out);
        }
        print_label(label, json_object_iter_key(at), printer->out);
        end_sample(printer, json_number_value(json_object_iter_value(at)));
    }
}

void router_status_prometheus(json_t *status, FILE *out)
{
    struct printer printer = {
        .out = out, .router = json_integer_value(json_object_get(status, "id")), .type = "gauge"};
    print_gauges(printer, status);
    printer.type = "counter";
    print_counters(printer, json_object_get(status, "counters"));

    printer.name = "events_total";
    printer.help = "Events since the start.";
    print_counts(&printer, NULL, "event", json_object_get(status, "event_counts"));

    json_t *drops = json_object_get(status, "drops");
    printer.name = "drops_total";
    printer.help = "Packets and frames dropped since the start.";
    for (void *at = json_object_iter(drops); at != NULL; at = json_object_iter_next(drops, at)) {
        print_counts(&printer, json_object_iter_key(at), "cause", json_object_iter_value(at));
    }
}
