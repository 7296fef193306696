/** @file
 * Matrix's downward routing table, and the division of an address range. Pure functions.
 */
#ifndef HYDRO_MATRIX_TABLE_H
#define HYDRO_MATRIX_TABLE_H

#include "hydro/matrix_wire.h"

HYDRO_BEGIN_DECLS

/** What an entry is. The first three are the paper's IPchildren, the others its RChildren. */
enum hydro_matrix_kind {
    HYDRO_MATRIX_WAITING, /**< A child with no range from us. `range` is one that it had before. */
    HYDRO_MATRIX_OFFERED, /**< A child that has yet to confirm `range`. Empty, it is a refusal. */
    HYDRO_MATRIX_CHILD,   /**< A child that holds `range`. */
    HYDRO_MATRIX_REVERSE, /**< A collection child that has its range from another router. */
    HYDRO_MATRIX_BYPASS   /**< A neighbour that answered a search for `range`. */
};

/** A range, and the neighbour that leads to it. */
struct hydro_matrix_entry {
    uint32_t due_ms;                 /**< When it expires, or its offer is next sent. */
    uint32_t failed_ms;              /**< When the last of `failures` was. */
    struct hydro_matrix_range range; /**< May be empty. */
    uint16_t neighbour;              /**< A short address. */
    uint16_t count;                  /**< Routers in a child's subtree, itself included. */
    uint8_t kind;                    /**< An enum hydro_matrix_kind. */
    uint8_t offers;                  /**< Times that the offer has been sent. */
    uint8_t failures; /**< Packets in a row that `neighbour` has not acknowledged, saturating. */
};

/** The table, in no order. Removing an entry moves the last one into its place. */
struct hydro_matrix_table {
    struct hydro_matrix_entry *entries; /**< The caller's memory. */
    uint16_t capacity;                  /**< Entries that fit. */
    uint16_t used;                      /**< Entries in use, which come first. */
};

/** Whether the entry belongs to the address tree. */
static inline bool hydro_matrix_entry_is_child(const struct hydro_matrix_entry *entry)
{
    return entry->kind <= HYDRO_MATRIX_CHILD;
}

/** The entry of the child `neighbour`, or NULL. */
struct hydro_matrix_entry *hydro_matrix_table_child(const struct hydro_matrix_table *table,
                                                    uint16_t neighbour);

/**
 * Adds an entry with an empty range. In a full table it replaces one of a later kind that is no
 * child. @return The entry, or NULL if there is no room.
 */
struct hydro_matrix_entry *hydro_matrix_table_add(struct hydro_matrix_table *table,
                                                  enum hydro_matrix_kind kind, uint16_t neighbour);

/** Removes an entry of the table. */
void hydro_matrix_table_remove(struct hydro_matrix_table *table, struct hydro_matrix_entry *entry);

/**
 * The entry with the smallest range that holds `address`, or NULL. Of two as small, one without
 * failures wins, and then a child. Entries for `avoided`, which may be HYDRO_NO_NODE, count only if
 * a child.
 */
struct hydro_matrix_entry *hydro_matrix_table_match(const struct hydro_matrix_table *table,
                                                    uint16_t address, uint16_t avoided);

/** Routers in the subtree: 1 and the children's counts, saturating. */
uint16_t hydro_matrix_table_count(const struct hydro_matrix_table *table);

/** Whether `range` is not empty, lies in `own` behind its first address, and is no child's. */
bool hydro_matrix_table_is_free(const struct hydro_matrix_table *table,
                                struct hydro_matrix_range own, struct hydro_matrix_range range);

/**
 * Makes every waiting child an offered one. It keeps its earlier range if that is free. The others
 * share the largest free run of `own` in proportion to their counts; when none is left, their range
 * is empty. `reserve` 256ths of the run stay free, unless they are needed to give each router one
 * address. If `late`, the part that stays free grows with the number of earlier children instead.
 * @return The children that got nothing.
 */
uint16_t hydro_matrix_table_divide(struct hydro_matrix_table *table, struct hydro_matrix_range own,
                                   uint8_t reserve, bool late);

HYDRO_END_DECLS

#endif
