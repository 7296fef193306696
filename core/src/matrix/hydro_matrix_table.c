#include "hydro/matrix_table.h"

#include "../common/hydro_private.h"

struct hydro_matrix_entry *hydro_matrix_table_child(const struct hydro_matrix_table *table,
                                                    uint16_t neighbour)
{
    for (size_t i = 0; i < table->used; i++) {
        struct hydro_matrix_entry *const entry = &table->entries[i];
        if (entry->neighbour == neighbour && hydro_matrix_entry_is_child(entry)) {
            return entry;
        }
    }
    return NULL;
}

static struct hydro_matrix_entry *victim_for(const struct hydro_matrix_table *table,
                                             enum hydro_matrix_kind kind)
{
    struct hydro_matrix_entry *victim = NULL;
    unsigned int latest = kind > HYDRO_MATRIX_CHILD ? kind : HYDRO_MATRIX_CHILD;
    for (size_t i = 0; i < table->used; i++) {
        if (table->entries[i].kind > latest) {
            victim = &table->entries[i];
            latest = victim->kind;
        }
    }
    return victim;
}

struct hydro_matrix_entry *hydro_matrix_table_add(struct hydro_matrix_table *table,
                                                  enum hydro_matrix_kind kind, uint16_t neighbour)
{
    struct hydro_matrix_entry *const entry =
        table->used < table->capacity ? &table->entries[table->used++] : victim_for(table, kind);
    if (entry != NULL) {
        memset(entry, 0, sizeof *entry);
        entry->kind = (uint8_t)kind;
        entry->neighbour = neighbour;
    }
    return entry;
}

void hydro_matrix_table_remove(struct hydro_matrix_table *table, struct hydro_matrix_entry *entry)
{
    HYDRO_ASSERT(entry >= table->entries && entry < table->entries + table->used);
    memmove(entry, &table->entries[--table->used], sizeof *entry);
}

struct hydro_matrix_entry *hydro_matrix_table_match(const struct hydro_matrix_table *table,
                                                    uint16_t address, uint16_t avoided)
{
    struct hydro_matrix_entry *best = NULL;
    uint32_t best_rank = UINT32_MAX;
    for (size_t i = 0; i < table->used; i++) {
        struct hydro_matrix_entry *const entry = &table->entries[i];
        const bool is_child = hydro_matrix_entry_is_child(entry);
        if (!hydro_matrix_range_has(entry->range, address) || entry->kind == HYDRO_MATRIX_WAITING ||
            (!is_child && entry->neighbour == avoided)) {
            continue;
        }
        const uint32_t rank = (uint32_t)entry->range.size << 2U |
                              (entry->failures != 0U ? 2U : 0U) | (is_child ? 0U : 1U);
        if (rank < best_rank) {
            best = entry;
            best_rank = rank;
        }
    }
    return best;
}

uint16_t hydro_matrix_table_count(const struct hydro_matrix_table *table)
{
    uint32_t count = 1;
    for (size_t i = 0; i < table->used; i++) {
        count += table->entries[i].count;
    }
    return (uint16_t)(count < UINT16_MAX ? count : UINT16_MAX);
}

static bool holds_range(const struct hydro_matrix_entry *entry)
{
    return (entry->kind == HYDRO_MATRIX_OFFERED || entry->kind == HYDRO_MATRIX_CHILD) &&
           entry->range.size != 0U;
}

/* The free addresses of `own` from `first` up to the next child's. */
static uint16_t free_from(const struct hydro_matrix_table *table, struct hydro_matrix_range own,
                          uint16_t first)
{
    if (first == own.first || !hydro_matrix_range_has(own, first)) {
        return 0;
    }
    uint16_t end = (uint16_t)(own.first + own.size);
    for (size_t i = 0; i < table->used; i++) {
        const struct hydro_matrix_range taken = table->entries[i].range;
        if (!holds_range(&table->entries[i])) {
            continue;
        }
        if (hydro_matrix_range_has(taken, first)) {
            return 0;
        }
        if (taken.first > first && taken.first < end) {
            end = taken.first;
        }
    }
    return (uint16_t)(end - first);
}

bool hydro_matrix_table_is_free(const struct hydro_matrix_table *table,
                                struct hydro_matrix_range own, struct hydro_matrix_range range)
{
    return range.size != 0U && free_from(table, own, range.first) >= range.size;
}

static struct hydro_matrix_range largest_run(const struct hydro_matrix_table *table,
                                             struct hydro_matrix_range own)
{
    struct hydro_matrix_range best = {(uint16_t)(own.first + 1U), 0};
    best.size = free_from(table, own, best.first);
    for (size_t i = 0; i < table->used; i++) {
        const struct hydro_matrix_entry *const entry = &table->entries[i];
        const uint16_t first = (uint16_t)(entry->range.first + entry->range.size);
        const uint16_t size = holds_range(entry) ? free_from(table, own, first) : 0U;
        if (size > best.size) {
            best.first = first;
            best.size = size;
        }
    }
    return best;
}

/* How much of a run of `size` addresses goes to `routers`, with `earlier` children served. */
static uint16_t pool_size(uint32_t size, uint32_t routers, uint32_t earlier, uint8_t reserve,
                          bool late)
{
    if (routers >= size) {
        return (uint16_t)size;
    }
    /* Halving what is left for each late joiner would starve the tenth; this leaves 1/n after n. */
    const uint32_t pool =
        late ? size * routers / (routers + earlier + 1U) : size - size * reserve / 256U;
    return (uint16_t)(pool > routers ? pool : routers);
}

/* A child's part of `pool`: an address for each of its routers, and its share of the rest. */
static uint16_t share_of(uint32_t pool, uint32_t count, uint32_t routers)
{
    if (pool >= routers && count < routers) {
        return (uint16_t)(count + (pool - routers) * count / routers);
    }
    return (uint16_t)(count < routers && count < pool ? count : pool);
}

uint16_t hydro_matrix_table_divide(struct hydro_matrix_table *table, struct hydro_matrix_range own,
                                   uint8_t reserve, bool late)
{
    uint32_t routers = 0;
    uint32_t earlier = 0;
    for (size_t i = 0; i < table->used; i++) {
        struct hydro_matrix_entry *const entry = &table->entries[i];
        if (entry->kind != HYDRO_MATRIX_WAITING) {
            earlier += holds_range(entry) ? 1U : 0U;
        } else if (hydro_matrix_table_is_free(table, own, entry->range)) {
            entry->kind = HYDRO_MATRIX_OFFERED;
        } else {
            routers += entry->count;
        }
    }
    struct hydro_matrix_range pool = largest_run(table, own);
    uint16_t starved = 0;
    pool.size = pool_size(pool.size, routers, earlier, reserve, late);
    for (size_t i = 0; i < table->used; i++) {
        struct hydro_matrix_entry *const entry = &table->entries[i];
        if (entry->kind == HYDRO_MATRIX_WAITING) {
            const uint16_t share = share_of(pool.size, entry->count, routers);
            entry->kind = HYDRO_MATRIX_OFFERED;
            entry->range.first = share != 0U ? pool.first : 0U;
            entry->range.size = share;
            pool.first = (uint16_t)(pool.first + share);
            pool.size = (uint16_t)(pool.size - share);
            routers -= entry->count;
            starved = (uint16_t)(starved + (share == 0U ? 1U : 0U));
        }
    }
    return starved;
}
