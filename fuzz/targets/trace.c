/* K7 traces and link tables. What loads must be a sound network, and the same once saved. */
#include "topology/trace.h"
#include "input/text.h"
#include "support/refusal.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

static void check_nodes(const struct topology *topology)
{
    FUZZ_CHECK(topology->node_count >= 2U && topology->node_count <= TOPOLOGY_MAX_NODES);
    FUZZ_CHECK(topology->first_link[0] == 0U &&
               topology->first_link[topology->node_count] == topology->link_count);
    for (uint32_t node = 0; node < topology->node_count; node++) {
        char name[TOPOLOGY_NAME_SIZE];
        topology_node_name(topology, node, name);
        FUZZ_CHECK(topology_find_name(topology, name) == node);
        FUZZ_CHECK(topology->ids[node] <= TOPOLOGY_MAX_ID);
        FUZZ_CHECK(node == 0U || topology->ids[node - 1U] < topology->ids[node]);
        for (uint32_t i = topology->first_link[node]; i < topology->first_link[node + 1U]; i++) {
            const struct topology_link *const link = &topology->links[i];
            FUZZ_CHECK(link->to < topology->node_count && link->to != node);
            FUZZ_CHECK(link->ratio >= 0 && link->ratio <= 1);
            FUZZ_CHECK(topology_find_link(topology, node, link->to) == i);
            FUZZ_CHECK(topology_find_link(topology, link->to, node) == link->reverse);
        }
    }
}

static void check_changes(const struct topology *topology)
{
    for (size_t i = 0; i < topology->change_count; i++) {
        const struct topology_change *const change = &topology->changes[i];
        FUZZ_CHECK(change->link < topology->link_count && change->ratio >= 0 && change->ratio <= 1);
        FUZZ_CHECK(i == 0U || change[-1].time_ms <= change->time_ms);
    }
}

static void check_same(const struct topology *first, const struct topology *second)
{
    FUZZ_CHECK(first->node_count == second->node_count && first->link_count == second->link_count);
    FUZZ_CHECK(first->change_count == second->change_count && first->channel == second->channel);
    FUZZ_CHECK(memcmp(first->ids, second->ids, first->node_count * sizeof *first->ids) == 0);
    for (uint32_t i = 0; i < first->link_count; i++) {
        FUZZ_CHECK(first->links[i].to == second->links[i].to);
        FUZZ_CHECK(first->links[i].ratio == second->links[i].ratio);
    }
    for (size_t i = 0; i < first->change_count; i++) {
        FUZZ_CHECK(first->changes[i].time_ms == second->changes[i].time_ms);
        FUZZ_CHECK(first->changes[i].link == second->changes[i].link);
        FUZZ_CHECK(first->changes[i].ratio == second->changes[i].ratio);
    }
}

static void round_trip(const struct topology *topology)
{
    struct topology again;
    struct input_error error;
    char path[32];
    const int file = memfd_create("trace", 0);
    FUZZ_CHECK(file >= 0);
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    const bool read_back = topology_save(topology, path, &error) &&
                           topology_load(&again, path, TOPOLOGY_ANY_CHANNEL, &error);
    if (!read_back) {
        fuzz_fail(error.message, __FILE__, __LINE__);
    }
    check_same(topology, &again);
    topology_free(&again);
    (void)close(file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct topology topology;
    struct input_error error;
    /* The choice takes no byte of its own, so that a finding is a file for `hydro sim --trace`. */
    const uint32_t channel = size % 4U == 0U ? 11U : TOPOLOGY_ANY_CHANNEL;
    if (!topology_load_memory(&topology, "trace", data, size, channel, &error)) {
        fuzz_check_refusal(&error);
        return 0;
    }
    FUZZ_CHECK(input_is_utf8(topology.location));
    check_nodes(&topology);
    check_changes(&topology);
    round_trip(&topology);
    topology_free(&topology);
    return 0;
}
