/* The node engine, played by a script. */
#include "hydro/node.h"
#include "support/play.h"

static size_t node_size(uint8_t variant)
{
    (void)variant;
    return sizeof(struct hydro_node);
}

static void start(void *state, const struct hydro_params *params, uint8_t variant, uint32_t seed,
                  uint32_t now)
{
    struct hydro_node *const node = state;
    FUZZ_CHECK(hydro_node_init(node, params, FUZZ_SELF, seed, now) == HYDRO_OK);
    node->willingness ^= variant;
}

static void check_routes(const struct hydro_node *node)
{
    const struct hydro_drt_entry *const entries = node->routes.entries;
    const bool has_route = hydro_drt_cost(&node->routes, node->params, entries) != HYDRO_MAX_COST;
    FUZZ_CHECK(node->parent == (has_route ? entries[0].link.address : HYDRO_NO_NODE));
    FUZZ_CHECK(!has_route || node->has_prefix);
    for (size_t i = 0; i < HYDRO_DEFAULT_ROUTES; i++) {
        const struct hydro_link *const link = &entries[i].link;
        if (link->address == HYDRO_NO_NODE) {
            continue;
        }
        FUZZ_CHECK(hydro_is_node(link->address) && link->address != FUZZ_SELF);
        FUZZ_CHECK(link->cost >= HYDRO_ETX && link->confidence <= HYDRO_MAX_CONFIDENCE);
        FUZZ_CHECK(entries[i].advertised == HYDRO_MAX_COST || entries[i].hops < HYDRO_MAX_HOPS);
        for (size_t j = 0; j < i; j++) {
            FUZZ_CHECK(entries[j].link.address != link->address);
        }
    }
}

#if HYDRO_ROUTE_INSTALL
static void check_flows(const struct hydro_node *node)
{
    const struct hydro_flow *const flows = node->flows.entries;
    for (size_t i = 0; i < HYDRO_FLOWS; i++) {
        const struct hydro_flow *const flow = &flows[i];
        if (flow->count == 0U) {
            continue;
        }
        FUZZ_CHECK(flow->count <= HYDRO_FLOW_HOPS);
        FUZZ_CHECK(hydro_path_is_sound(flow->path, flow->count, FUZZ_SELF));
        FUZZ_CHECK(hydro_path_at(flow->path, flow->count - 1U) == flow->destination);
        for (size_t j = 0; j < i; j++) {
            FUZZ_CHECK(flows[j].count != 0U);
            FUZZ_CHECK(flows[j].destination != flow->destination ||
                       flows[j].source != flow->source);
        }
    }
}
#else
#define check_flows(node) (void)0
#endif

static void check_tables(void *state, uint32_t now)
{
    const struct hydro_node *const node = state;
    (void)now;
    if (node->params != NULL) {
        FUZZ_CHECK(node->address == FUZZ_SELF && node->sequence < HYDRO_SEQUENCE_SPAN);
        check_routes(node);
        check_flows(node);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct fuzz_subject node = {
        .engine = &hydro_engine_node,
        .size = node_size,
        .start = start,
        .check_tables = check_tables,
        .control_size = HYDRO_CONTROL_SIZE,
    };
    fuzz_play(&node, data, size);
    return 0;
}
