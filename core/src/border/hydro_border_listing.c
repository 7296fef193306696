#include "../common/hydro_text.h"

static void border_summary(char *out, const struct hydro_border *border)
{
    out = hydro_text_prefix(hydro_text_number(out, "border ", border->config.address),
                            border->config.prefix);
    out = hydro_text_number(out, " routers ", border->links.count);
    out = hydro_text_number(out, " capacity ", border->links.capacity);
    out = hydro_text_number(out, " installs ", border->installs);
    (void)hydro_text_number(out, " uninstalls ", border->uninstalls);
}

static void border_link(char *out, const struct hydro_linkdb *db, uint32_t index)
{
    const size_t slot = (size_t)(index / HYDRO_BORDER_LINKS);
    struct hydro_linkdb_link link;
    if (hydro_linkdb_link_at(db, slot, (size_t)(index % HYDRO_BORDER_LINKS), &link)) {
        out = hydro_text_number(hydro_text_number(out, "link from ", link.from), " to ", link.to);
        out = hydro_text_cost(out, " cost ", link.metric, HYDRO_METRIC_ETX);
        out = hydro_text_number(out, " confidence ", link.confidence);
        (void)hydro_text_number(out, " failures ", link.failures);
    }
}

static void border_flow(char *out, const struct hydro_border_flow *flow)
{
    if (flow->head != HYDRO_NO_NODE && flow->count != 0U) {
        out =
            hydro_text_number(hydro_text_number(out, "flow from ", flow->head), " to ", flow->tail);
        hydro_text_path(out, HYDRO_INSTALL_FULL_PATH, flow->path, flow->count);
    }
}

static bool border_row(char *out, const void *state, uint32_t row)
{
    const struct hydro_border *const border = state;
    /* By capacity, so that no row moves when a router joins. */
    const uint32_t first_flow = 1U + (uint32_t)border->links.capacity * HYDRO_BORDER_LINKS;
    const uint32_t first_drop = first_flow + HYDRO_BORDER_FLOWS;
    if (row >= first_drop) {
        return hydro_text_drops(out, &border->counters, row - first_drop);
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
    return hydro_text_next(listing, border, border_row);
}
