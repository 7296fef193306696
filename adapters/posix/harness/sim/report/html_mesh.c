#include "sim/report/embedding.h"
#include "sim/report/html.h"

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

struct drawing {
    const struct sim *sim;
    const struct topology *network;
    struct topology_position *at;
    double height;
    double radius;
    FILE *out;
};

static bool is_labelled(const struct drawing *drawing)
{
    return drawing->network->node_count <= MAX_LABELLED_NODES;
}

static void fit(struct drawing *drawing)
{
    struct topology_position *at = drawing->at;
    struct topology_position low = at[0];
    struct topology_position high = at[0];
    for (uint32_t i = 0; i < drawing->network->node_count; i++) {
        low = (struct topology_position){fmin(low.x, at[i].x), fmin(low.y, at[i].y)};
        high = (struct topology_position){fmax(high.x, at[i].x), fmax(high.y, at[i].y)};
    }
    const double width = fmax(high.x - low.x, 1e-6);
    const double height = fmax(high.y - low.y, 1e-6);
    const double room = is_labelled(drawing) ? MAX_HEIGHT : MAX_CROWDED_HEIGHT;
    const double scale = fmin((SIM_HTML_WIDTH - 2 * MARGIN) / width, (room - 2 * MARGIN) / height);
    /* Inferred positions are no map, so they may be stretched to fill the page. */
    const double stretch = drawing->network->positions == NULL ? 2 : 1;
    const double x_scale = fmin((SIM_HTML_WIDTH - 2 * MARGIN) / width, stretch * scale);
    drawing->height = (high.y - low.y) * scale + 2 * MARGIN;
    for (uint32_t i = 0; i < drawing->network->node_count; i++) {
        at[i].x = SIM_HTML_WIDTH / 2 + (at[i].x - (low.x + high.x) / 2) * x_scale;
        at[i].y = MARGIN + (at[i].y - low.y) * scale;
    }
}

/* Nudges nodes apart until their labels can be read. */
static void spread(const struct drawing *drawing)
{
    const uint32_t count = drawing->network->node_count;
    for (uint32_t step = 0; step < SPREAD_ROUNDS * count; step++) {
        struct topology_position *node = &drawing->at[step % count];
        for (uint32_t i = 0; i < count; i++) {
            const double dx = node->x - drawing->at[i].x;
            const double dy = node->y - drawing->at[i].y;
            const double distance = sqrt(dx * dx + dy * dy);
            const double overlap = 2.6 * drawing->radius - distance;
            if (distance > 0 && overlap > 0) {
                node->x += dx / distance * overlap / 2;
                node->y += dy / distance * overlap / 2;
            }
        }
        node->x = fmin(fmax(node->x, MARGIN), SIM_HTML_WIDTH - MARGIN);
        node->y = fmin(fmax(node->y, MARGIN), drawing->height - MARGIN);
    }
}

static void segment(const struct drawing *drawing, uint32_t from, uint32_t to)
{
    const struct topology_position *at = drawing->at;
    fprintf(drawing->out, "M%.1f %.1fL%.1f %.1f", at[from].x, at[from].y, at[to].x, at[to].y);
}

static void draw_links(const struct drawing *drawing)
{
    const struct topology *network = drawing->network;
    fputs("<path class=\"link\" d=\"", drawing->out);
    for (uint32_t link = 0; link < network->link_count; link++) {
        const uint32_t from = network->links[network->links[link].reverse].to;
        if (from < network->links[link].to && topology_link_is_good(network, link)) {
            segment(drawing, from, network->links[link].to);
        }
    }
    fputs("\"/>\n", drawing->out);
}

static void draw_parents(const struct drawing *drawing)
{
    fputs("<path class=\"parent\" d=\"", drawing->out);
    for (uint32_t i = 0; i < drawing->network->node_count; i++) {
        const uint32_t parent = sim_get_router(drawing->sim, i)->parent;
        if (parent != TOPOLOGY_NONE) {
            segment(drawing, i, parent);
        }
    }
    fputs("\"/>\n", drawing->out);
}

/* Bowed, so as not to hide a default route, and alike in both directions. */
static void draw_route(void *context, const struct sim_route *route)
{
    const struct drawing *drawing = context;
    fputs("<path class=\"installed\" d=\"", drawing->out);
    for (uint32_t i = 1; i < route->count; i++) {
        const bool ascends = route->routers[i - 1U] < route->routers[i];
        const struct topology_position a = drawing->at[route->routers[ascends ? i - 1U : i]];
        const struct topology_position b = drawing->at[route->routers[ascends ? i : i - 1U]];
        fprintf(drawing->out, "M%.1f %.1fQ%.1f %.1f %.1f %.1f", a.x, a.y,
                (a.x + b.x) / 2 + (b.y - a.y) / 8, (a.y + b.y) / 2 - (b.x - a.x) / 8, b.x, b.y);
    }
    fputs("\"><title>Installed:", drawing->out);
    for (uint32_t i = 0; i < route->count; i++) {
        fprintf(drawing->out, " %u", drawing->network->ids[route->routers[i]]);
    }
    fputs("</title></path>\n", drawing->out);
}

static void draw_router(const struct drawing *drawing, uint32_t index)
{
    const struct sim_router_view *view = sim_get_router(drawing->sim, index);
    const bool is_border = sim_get_plan(drawing->sim)->roles[index].is_border;
    const struct topology_position at = drawing->at[index];
    FILE *out = drawing->out;
    char name[TOPOLOGY_NAME_SIZE];
    topology_node_name(drawing->network, index, name);
    fprintf(out, "<g class=\"%s%s\"><title>%s %s", is_border ? "border" : "node",
            view->state == NULL ? " dead" : "", is_border ? "Border router" : "Node", name);
    if (view->parent != TOPOLOGY_NONE) {
        fprintf(out, ": parent %u, %u hops, cost %.2f", view->status.parent, view->status.hops,
                (double)view->status.cost / HYDRO_ETX);
    }
    if (is_border) {
        const double half = fmax(drawing->radius + 1, 6);
        fprintf(out,
                "</title><rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" rx=\"3\"/>",
                at.x - half, at.y - half, 2 * half, 2 * half);
    } else {
        fprintf(out, "</title><circle cx=\"%.1f\" cy=\"%.1f\" r=\"%.1f\"/>", at.x, at.y,
                drawing->radius);
    }
    if (is_labelled(drawing)) {
        fprintf(out, "<text x=\"%.1f\" y=\"%.1f\">%u</text>", at.x, at.y + 3.5,
                drawing->network->ids[index]);
    }
    fputs("</g>\n", out);
}

bool sim_html_mesh(const struct sim *sim, FILE *out)
{
    const struct topology *network = sim_get_network(sim);
    struct drawing drawing = {.sim = sim, .network = network, .at = sim_embed(network), .out = out};
    if (drawing.at == NULL) {
        return false;
    }
    drawing.radius = is_labelled(&drawing) ? 10 : fmin(4, 150 / sqrt(network->node_count));
    fit(&drawing);
    if (is_labelled(&drawing)) {
        spread(&drawing);
    }
    const bool shows_links = network->link_count <= MAX_DRAWN_LINKS;
    fprintf(
        out,
        "<section id=\"mesh\"><h2>The mesh at the end</h2><p class=\"key\">"
        "<span><i class=\"parent\"></i>default route</span>"
        "<span><i class=\"installed\"></i>installed route</span>%s"
        "<span>&#9632; border router</span><span>&#9676; dead</span>%s</p>\n"
        "<svg viewBox=\"0 0 %.0f %.0f\" role=\"img\" aria-label=\"The mesh and its routes\"%s>\n",
        shows_links ? "<span><i class=\"link\"></i>good link</span>" : "",
        network->positions == NULL ? "<span>Positions are inferred from the links.</span>" : "",
        SIM_HTML_WIDTH, drawing.height, is_labelled(&drawing) ? "" : " class=\"crowded\"");
    if (shows_links) {
        draw_links(&drawing);
    }
    draw_parents(&drawing);
    sim_visit_routes(sim, draw_route, &drawing);
    for (uint32_t i = 0; i < network->node_count; i++) {
        if (!sim_get_plan(sim)->roles[i].is_border) {
            draw_router(&drawing, i);
        }
    }
    for (uint32_t i = 0; i < sim_get_plan(sim)->border_count; i++) {
        draw_router(&drawing, sim_get_plan(sim)->borders[i]);
    }
    fputs("</svg></section>\n", out);
    free(drawing.at);
    return true;
}
