#include "topology/topology.h"

#include "input/number.h"

#include <stdlib.h>

void topology_free(struct topology *topology)
{
    free(topology->ids);
    free(topology->first_link);
    free(topology->links);
    free(topology->changes);
    free(topology->positions);
    free(topology->eui64s);
    free(topology->location);
    *topology = (struct topology){0};
}

void topology_warn(const struct topology *topology, const char *program, FILE *out)
{
    for (size_t i = 0; i < TOPOLOGY_WARNINGS; i++) {
        if (topology->warnings[i].cause != INPUT_OK) {
            (void)fprintf(out, "%s: warning: %s\n", program, topology->warnings[i].message);
        }
    }
}

uint32_t topology_find_node(const struct topology *topology, uint32_t id)
{
    if (id < topology->node_count && topology->ids[id] == id) {
        return id;
    }
    uint32_t low = 0;
    uint32_t high = topology->node_count;
    while (low < high) {
        const uint32_t middle = (low + high) / 2;
        if (topology->ids[middle] < id) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < topology->node_count && topology->ids[low] == id ? low : TOPOLOGY_NONE;
}

uint32_t topology_find_name(const struct topology *topology, const char *name)
{
    uint64_t number = 0;
    if (input_parse_eui64(name, &number)) {
        for (uint32_t node = 0; topology->eui64s != NULL && node < topology->node_count; node++) {
            if (topology->eui64s[node] == number) {
                return node;
            }
        }
        return TOPOLOGY_NONE;
    }
    return input_parse_uint(name, TOPOLOGY_MAX_ID, &number)
               ? topology_find_node(topology, (uint32_t)number)
               : TOPOLOGY_NONE;
}

uint32_t topology_find_link(const struct topology *topology, uint32_t from, uint32_t to)
{
    if (from >= topology->node_count) {
        return TOPOLOGY_NONE;
    }
    const uint32_t end = topology->first_link[from + 1];
    uint32_t low = topology->first_link[from];
    uint32_t high = end;
    while (low < high) {
        const uint32_t middle = (low + high) / 2;
        if (topology->links[middle].to < to) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < end && topology->links[low].to == to ? low : TOPOLOGY_NONE;
}

void topology_node_name(const struct topology *topology, uint32_t node,
                        char name[TOPOLOGY_NAME_SIZE])
{
    if (topology->eui64s == NULL) {
        (void)snprintf(name, TOPOLOGY_NAME_SIZE, "%u", (unsigned)topology->ids[node]);
        return;
    }
    static const char digits[] = "0123456789abcdef";
    for (uint32_t shift = 64; shift > 0; shift -= 8) {
        const uint8_t octet = (uint8_t)(topology->eui64s[node] >> (shift - 8));
        *name++ = digits[octet / 16];
        *name++ = digits[octet % 16];
        *name++ = shift > 8 ? '-' : '\0';
    }
}
