#include "../common/hydro_text.h"
#include "hydro_matrix_private.h"

static char *put_range(char *out, struct hydro_matrix_range range)
{
    if (range.size == 0U) {
        return hydro_text_put(out, " range none");
    }
    return hydro_text_number(hydro_text_number(out, " range ", range.first), "-",
                             (uint32_t)range.first + range.size - 1U);
}

static void summary(char *out, const struct hydro_matrix *node)
{
    const struct hydro_node *const tree = &node->tree;
    out = hydro_text_number(out, node->root != NULL ? "border " : "node ", tree->address);
    out = put_range(hydro_text_prefix(out, tree->has_prefix ? tree->prefix : NULL), node->range);
    if (node->root == NULL) {
        (void)(tree->parent != HYDRO_NO_NODE ? hydro_text_number(out, " parent ", tree->parent)
                                             : hydro_text_put(out, " parent none"));
    }
}

static void entry_row(char *out, const struct hydro_matrix_entry *entry)
{
    const char *const other = entry->kind == HYDRO_MATRIX_REVERSE ? "reverse via " : "bypass via ";
    out = hydro_text_number(out, hydro_matrix_entry_is_child(entry) ? "child via " : other,
                            entry->neighbour);
    (void)hydro_text_number(put_range(out, entry->range), " failures ", entry->failures);
}

static bool matrix_row(char *out, const void *state, uint32_t row)
{
    const struct hydro_matrix *const node = state;
    const uint32_t first_entry = 1U + HYDRO_DEFAULT_ROUTES;
    const uint32_t first_drop = first_entry + node->table.capacity;
    if (row >= first_drop) {
        return hydro_text_drops(out, &node->counters, row - first_drop);
    }
    if (node->params == NULL) {
        return true;
    }
    if (row == 0U) {
        summary(out, node);
    } else if (row < first_entry) {
        hydro_listing_route(out, &node->tree, (size_t)(row - 1U));
    } else if (row - first_entry < node->table.used) {
        entry_row(out, &node->table.entries[row - first_entry]);
    }
    return true;
}

bool hydro_describe_matrix(struct hydro_describe *listing, const struct hydro_matrix *matrix)
{
    return hydro_text_next(listing, matrix, matrix_row);
}
