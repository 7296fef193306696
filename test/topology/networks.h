/* Making and comparing topologies in tests. */
#ifndef TEST_TOPOLOGY_NETWORKS_H
#define TEST_TOPOLOGY_NETWORKS_H

#include "../input/checks.h"
#include "topology/layout.h"
#include "topology/trace.h"

static inline struct topology load_channel(const char *text, uint32_t channel)
{
    struct topology topology;
    struct input_error error;
    check_accepted(topology_load_memory(&topology, "f", text, strlen(text), channel, &error),
                   &error, text);
    return topology;
}

static inline struct topology load(const char *text)
{
    return load_channel(text, TOPOLOGY_ANY_CHANNEL);
}

static inline struct topology generate(enum topology_layout layout, uint32_t nodes, double degree,
                                       uint64_t seed)
{
    struct topology topology;
    struct input_error error;
    check_accepted(topology_generate(&topology, layout, nodes, degree, seed, &error), &error, "");
    return topology;
}

/** Whether two topologies have the same nodes, links and changes. */
static inline bool same_links(const struct topology *a, const struct topology *b)
{
    bool same = a->node_count == b->node_count && a->link_count == b->link_count &&
                a->change_count == b->change_count;
    for (uint32_t i = 0; same && i < a->node_count; i++) {
        same = a->ids[i] == b->ids[i] && a->first_link[i] == b->first_link[i];
    }
    for (uint32_t i = 0; same && i < a->link_count; i++) {
        same = a->links[i].to == b->links[i].to && a->links[i].ratio == b->links[i].ratio;
    }
    for (size_t i = 0; same && i < a->change_count; i++) {
        same = a->changes[i].time_ms == b->changes[i].time_ms &&
               a->changes[i].link == b->changes[i].link &&
               a->changes[i].ratio == b->changes[i].ratio;
    }
    return same;
}

#endif
