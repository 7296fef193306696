/* A page's drawing of a mesh. Routers are known by their index in the network. */
#ifndef PAGE_MESH_H
#define PAGE_MESH_H

#include "topology/topology.h"

struct page_router {
    uint32_t parent; /**< Or TOPOLOGY_NONE. */
    bool is_border;
    bool is_dead;
    char note[80]; /**< Follows its name in the tooltip. */
};

/** The caller fills in the members up to `dead_name`. The words are markup. */
struct page_mesh {
    const struct topology *network;    /**< Of at least one node. Its good links are drawn. */
    const struct page_router *routers; /**< One for each node. */
    FILE *out;
    const char *heading;
    const char *route_name; /**< Of the line to a parent. */
    const char *link_name;
    const char *dead_name;

    struct topology_position *at;
    double height;
    double radius;
};

/** Starts the section, with links and default routes. @return False if memory ran out. */
bool page_mesh_begin(struct page_mesh *mesh);

/** Adds an installed route through `count` routers. */
void page_mesh_route(const struct page_mesh *mesh, const uint32_t *routers, uint32_t count);

/** Draws the routers on top, ends the section, and frees what page_mesh_begin() took. */
void page_mesh_end(struct page_mesh *mesh);

#endif
