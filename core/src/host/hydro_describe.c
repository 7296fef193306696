/* Every table entry and counter has a row number. The rows of unused ones write nothing. */
#include "hydro/describe.h"

#define NODE_FLOW_ROWS (HYDRO_ROUTE_INSTALL ? HYDRO_FLOWS : 0U)

/* Each function appends at `out`, and returns the new end. */
static char *put_text(char *out, const char *text)
{
    while (*text != '\0') {
        *out++ = *text++;
    }
    *out = '\0';
    return out;
}

static char *put_digits(char *out, uint32_t value, uint32_t base)
{
    uint32_t place = 1;
    while (value / place >= base) {
        place *= base;
    }
    for (; place != 0U; place /= base) {
        *out++ = "0123456789abcdef"[value / place % base];
    }
    *out = '\0';
    return out;
}

static char *put_number(char *out, const char *label, uint32_t value)
{
    return put_digits(put_text(out, label), value, 10);
}

/* `unit` is one transmission. */
static char *put_cost(char *out, const char *label, uint16_t cost, uint32_t unit)
{
    if (cost == HYDRO_MAX_COST) {
        return put_text(put_text(out, label), "none");
    }
    const uint32_t hundredths = (cost * UINT32_C(100) + unit / 2U) / unit;
    out = put_number(out, label, hundredths / 100U);
    return put_number(out, hundredths % 100U < 10U ? ".0" : ".", hundredths % 100U);
}

static char *put_prefix(char *out, const uint8_t *prefix)
{
    size_t size = HYDRO_PREFIX_SIZE;
    while (size > 2U && hydro_wire_get16(prefix + size - 2U) == 0U) {
        size -= 2U;
    }
    for (size_t i = 0; i < size; i += 2U) {
        out =
            put_digits(put_text(out, i == 0U ? " prefix " : ":"), hydro_wire_get16(prefix + i), 16);
    }
    return put_text(out, "::/64");
}

static void put_path(char *out, uint8_t flags, const uint8_t *path, size_t count)
{
    out = put_text(out, (flags & HYDRO_INSTALL_FULL_PATH) != 0U ? " path" : " next");
    for (size_t i = 0; i < count; i++) {
        out = put_number(out, i == 0U ? " " : ",", hydro_path_at(path, i));
    }
}

/* The counters are the last rows. @return Whether `row` is one of them. */
static bool drop_row(char *out, const struct hydro_counters *counters, uint32_t row)
{
    if (row >= HYDRO_DROP_CAUSES) {
        return false;
    }
    if (counters->drops[row] != 0U) {
        const char *const cause = hydro_verdict_name((enum hydro_verdict)(HYDRO_DROP_FIRST + row));
        (void)put_number(put_text(put_text(out, "drop "), cause), " ", counters->drops[row]);
    }
    return true;
}

static char *put_route(char *out, const struct hydro_node *node,
                       const struct hydro_drt_entry *route)
{
    const uint16_t cost = hydro_drt_cost(&node->routes, node->params, route);
    out = put_cost(out, " cost ", cost, HYDRO_ETX);
    return cost != HYDRO_MAX_COST ? put_number(out, " hops ", route->hops + 1U) : out;
}

static void node_summary(char *out, const struct hydro_node *node)
{
    out = put_number(out, "node ", node->address);
    out = node->has_prefix ? put_prefix(out, node->prefix) : put_text(out, " prefix none");
    if (node->parent == HYDRO_NO_NODE) {
        (void)put_text(out, " parent none");
    } else {
        (void)put_route(put_number(out, " parent ", node->parent), node, node->routes.entries);
    }
}

static void node_route(char *out, const struct hydro_node *node,
                       const struct hydro_drt_entry *route)
{
    if (route->link.address != HYDRO_NO_NODE) {
        out = put_number(out, "route via ", route->link.address);
        out = put_cost(out, " link ", route->link.cost, HYDRO_ETX);
        (void)put_route(put_number(out, " confidence ", route->link.confidence), node, route);
    }
}

#if HYDRO_ROUTE_INSTALL
static void node_flow(char *out, const struct hydro_node *node, uint32_t index)
{
    const struct hydro_flow *const flow = &node->flows.entries[index];
    if (flow->count != 0U) {
        out = flow->source == HYDRO_NO_NODE ? put_text(out, "flow from any")
                                            : put_number(out, "flow from ", flow->source);
        put_path(put_number(out, " to ", flow->destination), flow->flags, flow->path,
                 (flow->flags & HYDRO_INSTALL_FULL_PATH) != 0U ? flow->count : 1U);
    }
}
#else
#define node_flow(out, node, index) (void)0
#endif

static bool node_row(char *out, const struct hydro_node *node, uint32_t row)
{
    const uint32_t first_flow = 1U + HYDRO_DEFAULT_ROUTES;
    const uint32_t first_drop = first_flow + NODE_FLOW_ROWS;
    if (row >= first_drop) {
        return drop_row(out, &node->counters, row - first_drop);
    }
    if (node->params == NULL) {
        return true;
    }
    if (row == 0U) {
        node_summary(out, node);
    } else if (row < first_flow) {
        node_route(out, node, &node->routes.entries[row - 1U]);
    } else {
        node_flow(out, node, row - first_flow);
    }
    return true;
}

bool hydro_describe_node(struct hydro_describe *listing, const struct hydro_node *node)
{
    listing->line[0] = '\0';
    while (listing->line[0] == '\0' && node_row(listing->line, node, listing->row)) {
        listing->row++;
    }
    return listing->line[0] != '\0';
}

static void border_summary(char *out, const struct hydro_border *border)
{
    out = put_prefix(put_number(out, "border ", border->config.address), border->config.prefix);
    out = put_number(out, " routers ", border->links.count);
    out = put_number(out, " capacity ", border->links.capacity);
    out = put_number(out, " installs ", border->installs);
    (void)put_number(out, " uninstalls ", border->uninstalls);
}

static void border_link(char *out, const struct hydro_linkdb *db, uint32_t index)
{
    const size_t slot = (size_t)(index / HYDRO_BORDER_LINKS);
    struct hydro_linkdb_link link;
    if (hydro_linkdb_link_at(db, slot, (size_t)(index % HYDRO_BORDER_LINKS), &link)) {
        out = put_number(put_number(out, "link from ", link.from), " to ", link.to);
        out = put_cost(out, " cost ", link.metric, HYDRO_METRIC_ETX);
        out = put_number(out, " confidence ", link.confidence);
        (void)put_number(out, " failures ", link.failures);
    }
}

static void border_flow(char *out, const struct hydro_border_flow *flow)
{
    if (flow->head != HYDRO_NO_NODE && flow->count != 0U) {
        out = put_number(put_number(out, "flow from ", flow->head), " to ", flow->tail);
        put_path(out, HYDRO_INSTALL_FULL_PATH, flow->path, flow->count);
    }
}

static bool border_row(char *out, const struct hydro_border *border, uint32_t row)
{
    /* By capacity, so that no row moves when a router joins. */
    const uint32_t first_flow = 1U + (uint32_t)border->links.capacity * HYDRO_BORDER_LINKS;
    const uint32_t first_drop = first_flow + HYDRO_BORDER_FLOWS;
    if (row >= first_drop) {
        return drop_row(out, &border->counters, row - first_drop);
    }
    if (border->config.params == NULL) {
        return true;
    }
    if (row == 0U) {
        border_summary(out, border);
    } else if (row < first_flow) {
        border_link(out, &border->links, row - 1U);
    } else {
        border_flow(out, &border->flows[row - first_flow]);
    }
    return true;
}

bool hydro_describe_border(struct hydro_describe *listing, const struct hydro_border *border)
{
    listing->line[0] = '\0';
    while (listing->line[0] == '\0' && border_row(listing->line, border, listing->row)) {
        listing->row++;
    }
    return listing->line[0] != '\0';
}
