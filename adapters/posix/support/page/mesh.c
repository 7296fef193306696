#include "page/mesh.h"

#include "page/embedding.h"
#include "page/page.h"

#include <math.h>
#include <stdlib.h>

#define MARGIN 20.0
#define MAX_HEIGHT 400.0
#define MAX_CROWDED_HEIGHT 760.0

enum {
    MAX_LABELLED_NODES = 130,
    MAX_DRAWN_LINKS = 6000,
    SPREAD_ROUNDS = 30
};

static bool is_labelled(const struct page_mesh *mesh)
{
    return mesh->network->node_count <= MAX_LABELLED_NODES;
}

static void fit(struct page_mesh *mesh)
{
    struct topology_position *at = mesh->at;
    struct topology_position low = at[0];
    struct topology_position high = at[0];
    for (uint32_t i = 0; i < mesh->network->node_count; i++) {
        low = (struct topology_position){fmin(low.x, at[i].x), fmin(low.y, at[i].y)};
        high = (struct topology_position){fmax(high.x, at[i].x), fmax(high.y, at[i].y)};
    }
    const double width = fmax(high.x - low.x, 1e-6);
    const double height = fmax(high.y - low.y, 1e-6);
    const double room = is_labelled(mesh) ? MAX_HEIGHT : MAX_CROWDED_HEIGHT;
    const double scale = fmin((PAGE_WIDTH - 2 * MARGIN) / width, (room - 2 * MARGIN) / height);
    /* Inferred positions are no map, so they may be stretched to fill the page. */
    const double stretch = mesh->network->positions == NULL ? 2 : 1;
    const double x_scale = fmin((PAGE_WIDTH - 2 * MARGIN) / width, stretch * scale);
    mesh->height = (high.y - low.y) * scale + 2 * MARGIN;
    for (uint32_t i = 0; i < mesh->network->node_count; i++) {
        at[i].x = PAGE_WIDTH / 2 + (at[i].x - (low.x + high.x) / 2) * x_scale;
        at[i].y = MARGIN + (at[i].y - low.y) * scale;
    }
}

/* Nudges nodes apart until their labels can be read. */
static void spread(const struct page_mesh *mesh)
{
    const uint32_t count = mesh->network->node_count;
    for (uint32_t step = 0; step < SPREAD_ROUNDS * count; step++) {
        struct topology_position *node = &mesh->at[step % count];
        for (uint32_t i = 0; i < count; i++) {
            const double dx = node->x - mesh->at[i].x;
            const double dy = node->y - mesh->at[i].y;
            const double distance = sqrt(dx * dx + dy * dy);
            const double overlap = 2.6 * mesh->radius - distance;
            if (distance > 0 && overlap > 0) {
                node->x += dx / distance * overlap / 2;
                node->y += dy / distance * overlap / 2;
            }
        }
        node->x = fmin(fmax(node->x, MARGIN), PAGE_WIDTH - MARGIN);
        node->y = fmin(fmax(node->y, MARGIN), mesh->height - MARGIN);
    }
}

static void segment(const struct page_mesh *mesh, uint32_t from, uint32_t to)
{
    const struct topology_position *at = mesh->at;
    fprintf(mesh->out, "M%.1f %.1fL%.1f %.1f", at[from].x, at[from].y, at[to].x, at[to].y);
}

static void draw_links(const struct page_mesh *mesh)
{
    const struct topology *network = mesh->network;
    fputs("<path class=\"link\" d=\"", mesh->out);
    for (uint32_t link = 0; link < network->link_count; link++) {
        const uint32_t from = network->links[network->links[link].reverse].to;
        if (from < network->links[link].to && topology_link_is_good(network, link)) {
            segment(mesh, from, network->links[link].to);
        }
    }
    fputs("\"/>\n", mesh->out);
}

static void draw_parents(const struct page_mesh *mesh)
{
    fputs("<path class=\"parent\" d=\"", mesh->out);
    for (uint32_t i = 0; i < mesh->network->node_count; i++) {
        const uint32_t parent = mesh->routers[i].parent;
        if (parent != TOPOLOGY_NONE) {
            segment(mesh, i, parent);
        }
    }
    fputs("\"/>\n", mesh->out);
}

/* Bowed, so as not to hide a default route, and alike in both directions. */
void page_mesh_route(const struct page_mesh *mesh, const uint32_t *routers, uint32_t count)
{
    fputs("<path class=\"installed\" d=\"", mesh->out);
    for (uint32_t i = 1; i < count; i++) {
        const bool ascends = routers[i - 1U] < routers[i];
        const struct topology_position a = mesh->at[routers[ascends ? i - 1U : i]];
        const struct topology_position b = mesh->at[routers[ascends ? i : i - 1U]];
        fprintf(mesh->out, "M%.1f %.1fQ%.1f %.1f %.1f %.1f", a.x, a.y,
                (a.x + b.x) / 2 + (b.y - a.y) / 8, (a.y + b.y) / 2 - (b.x - a.x) / 8, b.x, b.y);
    }
    fputs("\"><title>Installed:", mesh->out);
    for (uint32_t i = 0; i < count; i++) {
        fprintf(mesh->out, " %u", mesh->network->ids[routers[i]]);
    }
    fputs("</title></path>\n", mesh->out);
}

static void draw_router(const struct page_mesh *mesh, uint32_t index)
{
    const struct page_router *router = &mesh->routers[index];
    const bool is_border = router->is_border;
    const struct topology_position at = mesh->at[index];
    FILE *out = mesh->out;
    char name[TOPOLOGY_NAME_SIZE];
    topology_node_name(mesh->network, index, name);
    fprintf(out, "<g class=\"%s%s\"><title>%s %s", is_border ? "border" : "node",
            router->is_dead ? " dead" : "", is_border ? "Border router" : "Node", name);
    page_text(out, router->note);
    if (is_border) {
        const double half = fmax(mesh->radius + 1, 6);
        fprintf(out,
                "</title><rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" rx=\"3\"/>",
                at.x - half, at.y - half, 2 * half, 2 * half);
    } else {
        fprintf(out, "</title><circle cx=\"%.1f\" cy=\"%.1f\" r=\"%.1f\"/>", at.x, at.y,
                mesh->radius);
    }
    if (is_labelled(mesh)) {
        fprintf(out, "<text x=\"%.1f\" y=\"%.1f\">%u</text>", at.x, at.y + 3.5,
                mesh->network->ids[index]);
    }
    fputs("</g>\n", out);
}

bool page_mesh_begin(struct page_mesh *mesh)
{
    const struct topology *network = mesh->network;
    mesh->at = page_embed(network);
    if (mesh->at == NULL) {
        return false;
    }
    mesh->radius = is_labelled(mesh) ? 10 : fmin(4, 150 / sqrt(network->node_count));
    fit(mesh);
    if (is_labelled(mesh)) {
        spread(mesh);
    }
    const bool shows_links = network->link_count <= MAX_DRAWN_LINKS;
    fprintf(mesh->out,
            "<section id=\"mesh\"><h2>%s</h2><p class=\"key\">"
            "<span><i class=\"parent\"></i>%s</span>"
            "<span><i class=\"installed\"></i>installed route</span>",
            mesh->heading, mesh->route_name);
    if (shows_links) {
        fprintf(mesh->out, "<span><i class=\"link\"></i>%s</span>", mesh->link_name);
    }
    fprintf(
        mesh->out,
        "<span>&#9632; border router</span><span>&#9676; %s</span>%s</p>\n"
        "<svg viewBox=\"0 0 %.0f %.0f\" role=\"img\" aria-label=\"The mesh and its routes\"%s>\n",
        mesh->dead_name,
        network->positions == NULL ? "<span>Positions are inferred from the links.</span>" : "",
        PAGE_WIDTH, mesh->height, is_labelled(mesh) ? "" : " class=\"crowded\"");
    if (shows_links) {
        draw_links(mesh);
    }
    draw_parents(mesh);
    return true;
}

static void draw_routers(const struct page_mesh *mesh, bool borders)
{
    for (uint32_t i = 0; i < mesh->network->node_count; i++) {
        if (mesh->routers[i].is_border == borders) {
            draw_router(mesh, i);
        }
    }
}

void page_mesh_end(struct page_mesh *mesh)
{
    draw_routers(mesh, false);
    draw_routers(mesh, true);
    fputs("</svg></section>\n", mesh->out);
    free(mesh->at);
    mesh->at = NULL;
}
