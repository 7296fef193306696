/* The nodes' EUI-64s, and the addresses that they start with. */
#include "fields/fields.h"
#include "sim/plan.h"
#include "sim/protocol.h"
#include "topology/random.h"

#define LOCAL_UNICAST 0x02U

static void draw_eui64s(struct sim_plan *plan, const struct topology *topology, bool chooses)
{
    struct topology_random random;
    topology_random_seed(&random, plan->seed, SIM_STREAM_NAMES);
    for (uint32_t router = 0; router < topology->node_count; router++) {
        struct sim_role *role = &plan->roles[router];
        uint64_t bits = topology_random_next(&random);
        role->eui64[0] = LOCAL_UNICAST;
        for (size_t i = 1; i < HYDRO_EUI64_SIZE; i++, bits >>= 8U) {
            role->eui64[i] = (uint8_t)bits;
        }
        role->chooses_address = chooses && !role->is_border;
        role->address =
            role->chooses_address ? hydro_name_first(role->eui64) : topology->ids[router];
    }
}

static bool read_address(struct sim_plan *plan, struct fields *fields, bool chooses)
{
    uint32_t router = 0;
    uint32_t address = 0;
    if (!fields_router(fields, &router) ||
        !fields_uint(fields, chooses ? 1U : 0U, HYDRO_ANY_BORDER - 1U, &address) ||
        !fields_end(fields)) {
        return false;
    }
    struct sim_role *role = &plan->roles[router];
    if (role->is_border) {
        return fields_fail(fields, INPUT_VALUE, "a border router's address is its id");
    }
    role->chooses_address = chooses;
    role->address = (uint16_t)address;
    hydro_wire_put16(role->eui64 + HYDRO_EUI64_SIZE - 2U, role->address);
    return true;
}

bool sim_plan_read_names(struct sim_plan *plan, const struct sim_settings *settings,
                         const struct topology *topology, struct input_error *error)
{
    const struct input_list *lists[] = {&settings->fixed_addresses, &settings->first_addresses};
    plan->has_names = settings->auto_addresses || lists[0]->count + lists[1]->count > 0U;
    draw_eui64s(plan, topology, settings->auto_addresses);
    if (plan->has_names && plan->protocol != &sim_protocol_hydro) {
        return input_fail(error, INPUT_VALUE, NULL, 0,
                          "--auto-addresses, --first-address and --fixed-address need --protocol "
                          "hydro");
    }
    for (size_t chooses = 0; chooses < 2U; chooses++) {
        for (size_t i = 0; i < lists[chooses]->count; i++) {
            struct fields fields =
                fields_start(chooses != 0U ? "first-address" : "fixed-address", "ID:ADDRESS",
                             &lists[chooses]->items[i], topology, error);
            if (!read_address(plan, &fields, chooses != 0U)) {
                return false;
            }
        }
    }
    return true;
}
