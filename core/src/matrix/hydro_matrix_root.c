/* The root: the start of the collection tree and of the address space, and the mesh's edge. */
#include "hydro_matrix_private.h"

/* A narrow range, within which "newer" is never circular. */
#define FIRST_VERSIONS 0x2000U
/* Of the version, after a start. Two roots would never stop. */
#define MAX_RAISES 3U

static void restart_root_adverts(struct hydro_node *tree, uint32_t now)
{
    tree->advert_timer.exponent = tree->params->advert_min_log2;
    hydro_timer_hasten(&tree->advert_timer, &tree->random, tree->advert_timer.exponent, now);
}

enum hydro_verdict hydro_matrix_serve(struct hydro_matrix *node, struct hydro_matrix_root *root,
                                      uint32_t now)
{
    if (node->params == NULL) {
        return HYDRO_DROP_NO_ROUTE;
    }
    if (hydro_address_scope(root->prefix) != HYDRO_SCOPE_GLOBAL) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    if (root->space.size == 0U ||
        (uint32_t)root->space.first + root->space.size > HYDRO_ANY_BORDER) {
        return HYDRO_DROP_ADDRESS_SPACE;
    }
    if (root->entries == NULL || root->capacity == 0U) {
        return HYDRO_DROP_NO_ROOM;
    }
    memset(root->recent, 0, sizeof root->recent);
    root->has_outbid = false;
    root->raises = 0;
    node->root = root;
    node->range = root->space;
    node->table.entries = root->entries;
    node->table.capacity = root->capacity;
    node->tree.has_prefix = true;
    memcpy(node->tree.prefix, root->prefix, HYDRO_PREFIX_SIZE);
    /* Nodes answer a version that is not theirs, which shows us one from before a restart. */
    node->tree.version = (uint16_t)(1U + hydro_timer_draw(&node->tree.random) % FIRST_VERSIONS);
    hydro_matrix_lease_settle(node, now);
    return HYDRO_OK;
}

static void outbid(struct hydro_node *tree, uint16_t version, uint32_t now)
{
    tree->version = version == UINT16_MAX ? 1U : (uint16_t)(version + 1U);
    restart_root_adverts(tree, now);
}

enum hydro_verdict hydro_matrix_root_discovery(struct hydro_matrix *node,
                                               const struct hydro_packet *packet, uint32_t now)
{
    struct hydro_node *const tree = &node->tree;
    struct hydro_advert advert;
    const enum hydro_verdict verdict = hydro_discovery_decode(&advert, packet);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    if (advert.cost == HYDRO_MAX_COST || hydro_advert_is_newer(tree->version, advert.version)) {
        hydro_timer_hasten(&tree->advert_timer, &tree->random, tree->params->advert_min_log2, now);
    } else if (memcmp(advert.prefix, tree->prefix, HYDRO_PREFIX_SIZE) == 0) {
        /* A new version makes nodes register. The one that we drew may be the mesh's last. */
        if (hydro_matrix_is_fixed(node) && node->root->raises < MAX_RAISES &&
            (node->root->raises == 0U || advert.version != tree->version)) {
            node->root->raises++;
            outbid(tree, advert.version, now);
        } else {
            tree->version = advert.version;
        }
    } else if (!node->root->has_outbid) {
        /* Released nodes take a new prefix only with a newer version. Two roots would never stop.
         */
        node->root->has_outbid = true;
        outbid(tree, advert.version, now);
    }
    return HYDRO_OK;
}

enum hydro_verdict hydro_matrix_root_poll(struct hydro_matrix *node, struct hydro_packet *packet,
                                          uint32_t now)
{
    struct hydro_node *const tree = &node->tree;
    hydro_recent_expire(node->root->recent, HYDRO_BORDER_RECENT, now);
    if (!hydro_timer_is_due(tree->advert_timer.due_ms, now)) {
        return HYDRO_OK;
    }
    const struct hydro_advert advert = {
        .prefix = tree->prefix, .version = tree->version, .willingness = tree->willingness};
    hydro_timer_advance(&tree->advert_timer, &tree->random, tree->params->advert_max_log2, now);
    hydro_discovery_encode(packet, tree->address, HYDRO_BROADCAST, &advert);
    return HYDRO_SEND;
}

static bool is_in_mesh(const struct hydro_matrix *node, const uint8_t *address)
{
    return memcmp(address, node->tree.prefix, HYDRO_PREFIX_SIZE) == 0;
}

enum hydro_verdict hydro_matrix_root_ingress(const struct hydro_matrix *node,
                                             struct hydro_packet *packet)
{
    const uint8_t *const destination = hydro_packet_destination(packet);
    if (is_in_mesh(node, hydro_packet_source(packet)) ||
        !(destination[0] == 0xFFU || is_in_mesh(node, destination))) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    if (hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE) {
        return HYDRO_DROP_FOREIGN_HEADER;
    }
    return hydro_matrix_is_hosts(node, destination) ? HYDRO_OK : hydro_forward_spend_hop(packet);
}

enum hydro_verdict hydro_matrix_root_egress(struct hydro_matrix *node, struct hydro_packet *packet,
                                            uint32_t now)
{
    if (is_in_mesh(node, hydro_packet_destination(packet))) {
        return HYDRO_DROP_UNKNOWN_NODE;
    }
    /* BCP 38. It is also the fate of packets from nodes that still have an earlier prefix. */
    return is_in_mesh(node, hydro_packet_source(packet))
               ? hydro_matrix_forward_deliver(node, packet, HYDRO_EGRESS, now)
               : HYDRO_DROP_BAD_ADDRESS;
}
