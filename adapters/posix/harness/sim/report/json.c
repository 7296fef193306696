#include "sim/protocol.h"
#include "sim/report/report.h"

#include <jansson.h>
#include <math.h>

/* Jansson's functions pass a NULL on, so one flag is enough to catch a lack of memory. */
static void set(json_t *object, const char *key, json_t *value, bool *complete)
{
    *complete &= json_object_set_new(object, key, value) == 0;
}

static void append(json_t *array, json_t *value, bool *complete)
{
    *complete &= json_array_append_new(array, value) == 0;
}

static json_t *count(uint64_t value)
{
    return json_integer((json_int_t)value);
}

static json_t *rounded(double value)
{
    return json_real(round(value * 1000) / 1000);
}

static json_t *delay(const struct sim_tally *kind, uint32_t time)
{
    return kind->delivered == 0U ? json_null() : json_real(sim_milliseconds(time));
}

static json_t *tally(const struct sim_tally *kind)
{
    json_t *delays = json_pack("{so so so}", "median", delay(kind, kind->delay.median), "p99",
                               delay(kind, kind->delay.p99), "max", delay(kind, kind->delay.max));
    return json_pack("{so so so so so so so so so so so}", "sent", count(kind->sent), "delivered",
                     count(kind->delivered), "duplicates", count(kind->duplicates), "frames",
                     count(kind->frames), "alive", count(kind->alive), "delivered_alive",
                     count(kind->delivered_alive), "frames_to_dead", count(kind->frames_to_dead),
                     "reachable", count(kind->reachable), "delivered_reachable",
                     count(kind->delivered_reachable), "limit", rounded(kind->limit), "delay_ms",
                     delays);
}

static json_t *causes(const uint64_t *counts, bool *complete)
{
    json_t *object = json_object();
    for (unsigned int cause = 0; cause < SIM_CAUSES; cause++) {
        if (counts[cause] > 0U) {
            set(object, sim_cause_name(cause), count(counts[cause]), complete);
        }
    }
    return object;
}

static json_t *label(const struct sim_router_view *view, bool *complete)
{
    json_t *heads = json_array();
    for (size_t i = 0; view->live && i < view->label.count; i++) {
        append(heads, count(view->label.heads[i]), complete);
    }
    return heads;
}

static json_t *known(const struct sim_protocol *protocol, const struct sim_router_view *view,
                     bool *complete)
{
    bool marks[UINT16_MAX + 1] = {false};
    if (view->live) {
        protocol->mark_known(view->state, marks);
    }
    json_t *ids = json_array();
    for (size_t id = 0; id <= UINT16_MAX; id++) {
        if (marks[id]) {
            append(ids, count(id), complete);
        }
    }
    return ids;
}

static json_t *router(const struct sim_summary *summary, uint32_t index)
{
    const uint16_t *ids = summary->network->ids;
    const struct sim_router_view *view = &summary->views[index];
    const bool has_route = view->live && view->status.cost != HYDRO_MAX_COST;
    return json_pack("{si sb so so so si so so so}", "id", ids[index], "live", view->live, "parent",
                     view->parent == TOPOLOGY_NONE ? json_null() : count(ids[view->parent]), "hops",
                     has_route ? count(view->status.hops) : json_null(), "cost",
                     has_route ? rounded((double)view->status.cost / HYDRO_ETX) : json_null(),
                     "entries", view->status.entries, "parent_changes", count(view->parent_changes),
                     "data_frames", count(view->data_frames), "control_frames",
                     count(view->control_frames));
}

static void add_results(json_t *root, const struct sim_results *results, bool *complete)
{
    for (enum sim_kind kind = SIM_UP; kind < SIM_KINDS; kind++) {
        set(root, sim_kind_name(kind), tally(&results->kinds[kind]), complete);
    }
    set(root, "frames",
        json_pack("{so so}", "data", count(results->data_frames), "control",
                  count(results->control_frames)),
        complete);
    set(root, "frames_with_warmup", count(results->frames_with_warmup), complete);
    json_t *control = json_object();
    for (enum sim_control type = SIM_ADVERTISEMENT; type < SIM_CONTROL_TYPES; type++) {
        set(control, sim_control_name(type), count(results->control_by_type[type]), complete);
    }
    set(root, "control", control, complete);
    set(root, "drops", causes(results->drops, complete), complete);
    set(root, "parent_changes", count(results->parent_changes), complete);
    set(root, "installs", count(results->installs), complete);
}

struct route_list {
    json_t *routes;
    const uint16_t *ids;
    bool *complete;
};

static void add_route(void *context, const struct sim_route *route)
{
    const struct route_list *list = context;
    json_t *hops = json_array();
    for (uint32_t i = 0; i < route->count; i++) {
        append(hops, count(list->ids[route->routers[i]]), list->complete);
    }
    append(list->routes, hops, list->complete);
}

static void add_feedback(json_t *root, const struct sim_results *results, bool *complete)
{
    for (enum sim_kind kind = SIM_UP; kind < SIM_KINDS; kind++) {
        json_t *object = json_object_get(root, sim_kind_name(kind));
        set(object, "refused", count(results->kinds[kind].refused), complete);
        set(object, "errors", count(results->kinds[kind].errors), complete);
    }
    json_t *errors = json_object();
    for (enum sim_error error = SIM_ERROR_NO_ROUTE; error < SIM_ERRORS; error++) {
        set(errors, sim_error_name(error), count(results->errors[error]), complete);
    }
    set(root, "icmp_errors", errors, complete);
}

static void add_insights(json_t *root, const struct sim_summary *summary, bool *complete)
{
    const struct sim_results *results = summary->results;
    set(root, "queue_bytes", count(summary->plan->queue_bytes), complete);
    set(root, "joined_s",
        results->joined == SIM_NEVER ? json_null() : json_real(sim_seconds(results->joined)),
        complete);
    set(root, "losses", causes(results->losses, complete), complete);
    add_feedback(root, results, complete);
    set(root, "entries",
        json_pack("{so so}", "mean", rounded(results->mean_entries), "max",
                  count(results->max_entries)),
        complete);
    set(root, "longest_loop_s", json_real(sim_seconds(results->longest_loop)), complete);
    set(root, "collisions", count(results->collisions), complete);
    struct route_list list = {json_array(), summary->network->ids, complete};
    sim_visit_routes(summary->sim, add_route, &list);
    set(root, "routes", list.routes, complete);
}

static void add_lists(json_t *root, const struct sim_summary *summary, bool *complete)
{
    const struct sim_plan *plan = summary->plan;
    const struct topology *network = summary->network;
    json_t *borders = json_array();
    for (uint32_t i = 0; i < plan->border_count; i++) {
        append(borders, count(network->ids[plan->borders[i]]), complete);
    }
    set(root, "borders", borders, complete);
    json_t *flows = json_array();
    for (uint32_t i = 0; i < plan->flow_count; i++) {
        append(
            flows,
            json_pack("[ii]", network->ids[plan->flows[i].from], network->ids[plan->flows[i].to]),
            complete);
    }
    set(root, "flows", flows, complete);
    json_t *routers = json_array();
    for (uint32_t i = 0; i < network->node_count; i++) {
        json_t *entry = router(summary, i);
        if (summary->sim != NULL) {
            set(entry, "radio_on", json_real(summary->views[i].radio_on), complete);
        }
        if (plan->roles[i].is_leaf) {
            set(entry, "sleep_s", json_real(plan->roles[i].sleep_ms / 1000.0), complete);
        }
        if (plan->has_names) {
            set(entry, "address", count(summary->views[i].status.address), complete);
        }
        if (plan->protocol->label != NULL) {
            set(entry, "label", label(&summary->views[i], complete), complete);
        }
        if (summary->sim != NULL && plan->roles[i].is_border &&
            plan->protocol->mark_known != NULL) {
            set(entry, "known", known(plan->protocol, &summary->views[i], complete), complete);
        }
        append(routers, entry, complete);
    }
    set(root, "routers", routers, complete);
}

json_t *sim_summary_json(const struct sim_summary *summary)
{
    const struct sim_plan *plan = summary->plan;
    bool complete = true;
    json_t *root =
        json_pack("{ss so sf sf}", "protocol", plan->protocol->name, "nodes",
                  count(summary->network->node_count), "warmup_s", sim_seconds(plan->warmup),
                  "duration_s", sim_seconds(plan->end - plan->warmup));
    add_results(root, summary->results, &complete);
    if (summary->sim != NULL) {
        add_insights(root, summary, &complete);
    }
    add_lists(root, summary, &complete);
    if (!complete) {
        json_decref(root);
        return NULL;
    }
    return root;
}

bool sim_json_write(json_t *root, FILE *out)
{
    if (root == NULL) {
        return false;
    }
    const int status = json_dumpf(root, out, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    fputc('\n', out);
    json_decref(root);
    return status == 0 || ferror(out) != 0;
}

bool sim_report_json(const struct sim *sim, FILE *out)
{
    const struct sim_summary summary = sim_summarise(sim);
    return sim_json_write(sim_summary_json(&summary), out);
}
