/* The neighbours. A link counts only while each end says that it hears the other well. */
#include "hydro_landmark_private.h"

/* One frame's quality is noisy, so a first one must clear the bar by this much. */
#define FIRST_DOUBT 20U
/* A link outlasts routes by this many rounds, for it has no other path for its news. */
#define LINK_GRACE 2U
/* A full table gives a stranger that hears us a place once in this many heartbeats. */
#define STRANGER_ODDS 4U

uint8_t hydro_landmark_links_index(const struct hydro_landmark_table *table, uint16_t address)
{
    uint8_t index = 0;
    while (index < table->neighbour_count && table->neighbours[index].link.address != address) {
        index++;
    }
    return index;
}

const struct hydro_landmark_neighbour *
hydro_landmark_find_link(const struct hydro_landmark_table *table, uint16_t address)
{
    const uint8_t index = hydro_landmark_links_index(table, address);
    return index < table->neighbour_count && hydro_landmark_is_linked(&table->neighbours[index])
               ? &table->neighbours[index]
               : NULL;
}

/* The poorest neighbour that is of no use or, if `may_evict`, that nothing depends on. */
static uint8_t find_victim(const struct hydro_landmark *node, bool may_evict)
{
    const struct hydro_landmark_table *const table = &node->table;
    uint8_t victim = HYDRO_LANDMARK_NEIGHBOURS;
    for (uint8_t i = 0; i < HYDRO_LANDMARK_NEIGHBOURS; i++) {
        const struct hydro_landmark_neighbour *const neighbour = &table->neighbours[i];
        if (!neighbour->is_heard || neighbour->unlisted > node->params->lifetime) {
            return i;
        }
        if (may_evict && !neighbour->is_child &&
            (victim == HYDRO_LANDMARK_NEIGHBOURS ||
             neighbour->quality < table->neighbours[victim].quality) &&
            !hydro_landmark_routes_rely_on(table, i)) {
            victim = i;
        }
    }
    return victim;
}

/* A place for a neighbour that has none, or HYDRO_LANDMARK_NEIGHBOURS. */
static uint8_t make_room(struct hydro_landmark *node, const struct hydro_landmark_advert *sender,
                         bool lists_us, uint8_t quality)
{
    struct hydro_landmark_table *const table = &node->table;
    const uint8_t unused = hydro_landmark_links_index(table, HYDRO_NO_NODE);
    if (unused < HYDRO_LANDMARK_NEIGHBOURS) {
        if (unused == table->neighbour_count) {
            table->neighbour_count++;
        }
        return unused;
    }
    if (quality < node->params->admit_quality + FIRST_DOUBT) {
        return HYDRO_LANDMARK_NEIGHBOURS;
    }
    /* The stranger may have nobody but us. */
    const bool is_owed = lists_us && (sender->parent == node->address || sender->level != 0U ||
                                      hydro_timer_draw(&node->random) % STRANGER_ODDS == 0U);
    return find_victim(node, is_owed);
}

void hydro_landmark_links_heard(struct hydro_landmark *node,
                                const struct hydro_landmark_advert *sender, bool lists_us,
                                uint8_t quality)
{
    struct hydro_landmark_table *const table = &node->table;
    uint8_t index = hydro_landmark_links_index(table, sender->head);
    const bool is_new = index == table->neighbour_count;
    if (is_new) {
        index = make_room(node, sender, lists_us, quality);
        if (index == HYDRO_LANDMARK_NEIGHBOURS) {
            return;
        }
    }
    struct hydro_landmark_neighbour *const neighbour = &table->neighbours[index];
    const bool was_linked = hydro_landmark_is_linked(neighbour);
    if (is_new) {
        memset(neighbour, 0, sizeof *neighbour);
        hydro_link_init(&neighbour->link, sender->head, quality);
        neighbour->quality = (uint8_t)(quality > FIRST_DOUBT ? quality - FIRST_DOUBT : 0U);
    } else {
        hydro_link_heard(&neighbour->link, quality);
        neighbour->quality = (uint8_t)((3U * neighbour->quality + quality + 2U) / 4U);
    }
    neighbour->age = 0;
    neighbour->is_child = sender->level == 0U && sender->parent == node->address;
    neighbour->is_heard = neighbour->quality >= (neighbour->is_heard ? node->params->keep_quality
                                                                     : node->params->admit_quality);
    if (lists_us) {
        neighbour->hears_us = true;
        neighbour->unlisted = 0;
        neighbour->link.failures = 0;
    }
    if (was_linked && (is_new || !neighbour->is_heard)) {
        hydro_landmark_routes_forget(table, index);
    }
}

void hydro_landmark_links_age(struct hydro_landmark *node)
{
    const unsigned int lifetime = node->params->lifetime + LINK_GRACE;
    for (uint8_t i = 0; i < node->table.neighbour_count; i++) {
        struct hydro_landmark_neighbour *const neighbour = &node->table.neighbours[i];
        hydro_landmark_count_up(&neighbour->age);
        hydro_landmark_count_up(&neighbour->unlisted);
        if (neighbour->hears_us && neighbour->unlisted > lifetime) {
            neighbour->hears_us = false;
            hydro_landmark_routes_forget(&node->table, i);
        }
        if (neighbour->age > lifetime) {
            memset(neighbour, 0, sizeof *neighbour);
            neighbour->link.address = HYDRO_NO_NODE;
        }
    }
}
