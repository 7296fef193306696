/* Only numbers are taken from the status, so nothing in it can become Graphviz's syntax. */
#include "router/status.h"

static long long number(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

static void print_link(long long from, long long to, const json_t *etx, bool is_route, FILE *out)
{
    fprintf(out, "  %lld -> %lld [", from, to);
    if (json_is_number(etx)) {
        fprintf(out, "label=\"%.1f\"", json_number_value(etx));
    } else {
        fputs("label=\"down\"", out);
    }
    fputs(is_route ? "];\n" : ", style=dashed];\n", out);
}

static void print_topology(const json_t *status, FILE *out)
{
    const json_t *routers = json_object_get(status, "routers");
    const json_t *links = json_object_get(status, "links");
    for (size_t i = 0; i < json_array_size(routers); i++) {
        const json_t *router = json_array_get(routers, i);
        fprintf(out, "  %lld%s;\n", number(router, "id"),
                json_is_true(json_object_get(router, "border")) ? " [shape=box]" : "");
    }
    for (size_t i = 0; i < json_array_size(links); i++) {
        const json_t *link = json_array_get(links, i);
        print_link(number(link, "from"), number(link, "to"), json_object_get(link, "etx"),
                   json_is_true(json_object_get(link, "default_route")), out);
    }
}

static void print_neighbours(const json_t *status, FILE *out)
{
    const long long self = number(status, "id");
    const json_t *id = NULL;
    const json_t *row = NULL;
    for (size_t place = 0; (row = router_status_neighbour(status, &place, &id)) != NULL;) {
        const json_t *etx = json_object_get(row, "link_etx");
        if (etx == NULL) {
            fprintf(out, "  %lld -> %lld;\n", json_integer_value(id), self); /* A child. */
        } else {
            print_link(self, json_integer_value(id), etx,
                       json_equal(id, json_object_get(status, "parent")) != 0, out);
        }
    }
}

static void print_flows(const json_t *status, FILE *out)
{
    const json_t *flows = json_object_get(status, "flows");
    for (size_t i = 0; i < json_array_size(flows); i++) {
        const json_t *path = json_object_get(json_array_get(flows, i), "path");
        for (size_t hop = 1; hop < json_array_size(path); hop++) {
            fprintf(out, "  %lld -> %lld [color=blue, dir=forward, constraint=false];\n",
                    json_integer_value(json_array_get(path, hop - 1U)),
                    json_integer_value(json_array_get(path, hop)));
        }
    }
}

void router_status_dot(const json_t *status, FILE *out)
{
    fputs("digraph hydro {\n  rankdir=BT;\n  node [shape=circle];\n  edge [dir=none];\n", out);
    fprintf(out, "  %lld [style=bold%s];\n", number(status, "id"),
            router_status_is_border(status) ? ", shape=box" : "");
    print_topology(status, out);
    print_neighbours(status, out);
    print_flows(status, out);
    fputs("}\n", out);
}
