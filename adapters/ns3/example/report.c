#include "report.h"

#include "sim/report/report.h"

#include <inttypes.h>
#include <jansson.h>

/* Jansson passes a NULL on, so a lack of memory anywhere makes the root NULL. */
static json_t *append(json_t *array, json_t *value)
{
    if (json_array_append_new(array, value) != 0) {
        json_decref(array);
        return NULL;
    }
    return array;
}

static const char *cause_name(unsigned int cause)
{
    return hydro_verdict_name((enum hydro_verdict)(HYDRO_DROP_FIRST + cause));
}

static json_t *drops(const struct example_ledger *ledger)
{
    json_t *object = json_object();
    for (unsigned int cause = 0; cause < HYDRO_DROP_CAUSES; cause++) {
        const json_int_t count = (json_int_t)ledger->drops[cause];
        if (count > 0 && json_object_set_new(object, cause_name(cause), json_integer(count)) != 0) {
            json_decref(object);
            return NULL;
        }
    }
    return object;
}

static json_t *router_json(const struct example_router *router)
{
    const struct hydro_status *status = &router->status;
    return json_pack("{si sb so so}", "id", status->address, "live", router->live, "parent",
                     status->parent == HYDRO_NO_NODE ? json_null() : json_integer(status->parent),
                     "hops",
                     status->cost == HYDRO_MAX_COST ? json_null() : json_integer(status->hops));
}

bool example_report_json(const struct example_ledger *ledger, FILE *out)
{
    const struct sim_plan *plan = ledger->plan;
    json_t *borders = json_array();
    for (uint32_t i = 0; i < plan->border_count; i++) {
        borders = append(borders, json_integer(plan->borders[i]));
    }
    json_t *flows = json_array();
    for (uint32_t i = 0; i < plan->flow_count; i++) {
        flows = append(flows, json_pack("[ii]", (int)plan->flows[i].from, (int)plan->flows[i].to));
    }
    json_t *routers = json_array();
    for (uint32_t i = 0; i < ledger->grid->node_count; i++) {
        routers = append(routers, router_json(&ledger->routers[i]));
    }
    json_t *relay =
        ledger->killed_relay == TOPOLOGY_NONE
            ? json_null()
            : json_pack("{si si}", "id", (int)ledger->killed_relay, "below", (int)ledger->orphans);
    json_t *root = json_pack(
        "{ss si sf sf so so so s{sI sI} so sI sI so so so so}", "protocol", "hydro", "nodes",
        (int)ledger->grid->node_count, "warmup_s", sim_seconds(plan->warmup), "duration_s",
        sim_seconds(plan->end - plan->warmup), "up", sim_report_tally(&ledger->kinds[SIM_UP]),
        "down", sim_report_tally(&ledger->kinds[SIM_DOWN]), "p2p",
        sim_report_tally(&ledger->kinds[SIM_P2P]), "frames", "data",
        (json_int_t)ledger->data_frames, "control", (json_int_t)ledger->control_frames, "drops",
        drops(ledger), "parent_changes", (json_int_t)ledger->parent_changes, "installs",
        (json_int_t)ledger->installs, "killed_relay", relay, "borders", borders, "flows", flows,
        "routers", routers);
    char *text = json_dumps(root, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    json_decref(root);
    if (text == NULL) {
        return false;
    }
    fprintf(out, "%s\n", text);
    free(text);
    return true;
}

void example_report_table(const struct example_ledger *ledger, FILE *out)
{
    const struct sim_plan *plan = ledger->plan;
    fprintf(out,
            "hydro on %u nodes in ns-3; %.10g s after a warm-up of %.10g s; run %" PRIu64 "\n\n",
            ledger->grid->node_count, sim_seconds(plan->end - plan->warmup),
            sim_seconds(plan->warmup), plan->seed);
    sim_report_kinds(ledger->kinds, out);
    fprintf(out,
            "\nframes    %" PRIu64 " data, %" PRIu64 " control\nroutes    %" PRIu64
            " parent changes, %" PRIu64 " installs\n",
            ledger->data_frames, ledger->control_frames, ledger->parent_changes, ledger->installs);
    if (ledger->killed_relay != TOPOLOGY_NONE) {
        fprintf(out, "killed    %u, with %u nodes below it\n", ledger->killed_relay,
                ledger->orphans);
    }
    for (unsigned int cause = 0; cause < HYDRO_DROP_CAUSES; cause++) {
        if (ledger->drops[cause] > 0U) {
            fprintf(out, "drops     %" PRIu64 " %s\n", ledger->drops[cause], cause_name(cause));
        }
    }
}
