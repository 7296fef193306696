/* A router's tables and counters as JSON. docs/linux.md lists the keys, which are public. */
#include "router/state.h"

#include <arpa/inet.h>
#include <stdlib.h>

#define MS_PER_S 1000.0

/* Jansson takes NULL for any part and then fails, so one flag covers a whole document. */
struct writer {
    struct router *router;
    json_t *root;
    bool failed;
};

static json_t *put(struct writer *writer, json_t *object, const char *key, json_t *value)
{
    const bool stored = json_object_set_new(object, key, value) == 0;
    writer->failed = writer->failed || !stored;
    return stored ? value : NULL;
}

static void add(struct writer *writer, json_t *array, json_t *value)
{
    writer->failed = json_array_append_new(array, value) != 0 || writer->failed;
}

static json_t *id_or_null(uint16_t id)
{
    return hydro_is_node(id) ? json_integer(id) : json_null();
}

static json_t *etx_or_null(uint16_t cost)
{
    return cost != HYDRO_MAX_COST ? json_real((double)cost / HYDRO_ETX) : json_null();
}

static json_t *seconds_since(const struct writer *writer, uint32_t then_ms)
{
    return json_real((router_now(writer->router) - then_ms) / MS_PER_S);
}

static json_t *path_of(struct writer *writer, uint16_t first, const uint8_t *hops, size_t count)
{
    json_t *path = json_pack("[i]", first);
    for (size_t i = 0; i < count; i++) {
        add(writer, path, json_integer(hydro_path_at(hops, i)));
    }
    return path;
}

static json_t *flow_of(struct writer *writer, uint16_t source, uint16_t destination, uint8_t flags,
                       json_t *path)
{
    json_t *flow = json_pack("{so si ss}", "source", id_or_null(source), "destination", destination,
                             "kind", (flags & HYDRO_INSTALL_FULL_PATH) != 0U ? "full" : "hop");
    (void)put(writer, flow, "path", path);
    return flow;
}

static void write_node(struct writer *writer, const struct hydro_status *status)
{
    const struct hydro_node *node = &writer->router->node;
    const bool joined = status->parent != HYDRO_NO_NODE;
    (void)put(writer, writer->root, "parent", id_or_null(status->parent));
    (void)put(writer, writer->root, "depth", joined ? json_integer(status->hops) : json_null());
    (void)put(writer, writer->root, "etx", etx_or_null(status->cost));
    (void)put(writer, writer->root, "willingness", json_integer(node->willingness));

    json_t *routes = put(writer, writer->root, "default_routes", json_array());
    for (size_t i = 0; i < HYDRO_DEFAULT_ROUTES; i++) {
        const struct hydro_drt_entry *entry = &node->routes.entries[i];
        const uint16_t cost = hydro_drt_cost(&node->routes, node->params, entry);
        if (entry->link.address != HYDRO_NO_NODE) {
            add(writer, routes,
                json_pack("{si so so si si si}", "via", entry->link.address, "etx",
                          etx_or_null(cost), "link_etx", etx_or_null(entry->link.cost),
                          "confidence", entry->link.confidence, "failures", entry->link.failures,
                          "willingness", entry->willingness));
        }
    }
    json_t *flows = put(writer, writer->root, "flows", json_array());
    for (size_t i = 0; i < HYDRO_FLOWS; i++) {
        const struct hydro_flow *flow = &node->flows.entries[i];
        const size_t hops = (flow->flags & HYDRO_INSTALL_FULL_PATH) != 0U ? flow->count : 1U;
        if (flow->count != 0U) {
            add(writer, flows,
                flow_of(writer, flow->source, flow->destination, flow->flags,
                        path_of(writer, node->address, flow->path, hops)));
        }
    }
}

static json_t *router_of(struct writer *writer, const struct hydro_linkdb_router *known)
{
    struct hydro_linkdb_path path;
    const bool reached =
        !known->is_border && hydro_linkdb_route_down(&writer->router->border.links, known->address,
                                                     &path, router_now(writer->router)) == HYDRO_OK;
    return json_pack(
        "{si sb so so so}", "id", known->address, "border", known->is_border, "willingness",
        known->has_reported ? json_integer(known->willingness) : json_null(), "report_age_s",
        known->has_reported ? seconds_since(writer, known->reported_ms) : json_null(), "path",
        reached ? path_of(writer, path.source, path.hops, path.count) : json_null());
}

static json_t *link_of(const struct hydro_linkdb_link *link)
{
    json_t *etx = link->metric != HYDRO_METRIC_DOWN
                      ? json_real((double)link->metric / HYDRO_METRIC_ETX)
                      : json_null();
    return json_pack("{si si so si si sb sb}", "from", link->from, "to", link->to, "etx", etx,
                     "confidence", link->confidence, "failures", link->failures, "two_way",
                     link->two_way, "default_route", link->is_route);
}

struct listed {
    struct hydro_linkdb_router router;
    size_t slot;
};

static int compare_ids(const void *first, const void *second)
{
    return ((const struct listed *)first)->router.address -
           ((const struct listed *)second)->router.address;
}

static void write_topology(struct writer *writer)
{
    const struct hydro_linkdb *db = &writer->router->border.links;
    struct listed *list = calloc(db->used, sizeof *list);
    size_t count = 0;
    if (list == NULL) {
        writer->failed = true;
        return;
    }
    for (size_t slot = 0; slot < db->used; slot++) {
        list[count].slot = slot;
        count += hydro_linkdb_router_at(db, slot, &list[count].router) ? 1U : 0U;
    }
    qsort(list, count, sizeof *list, compare_ids);

    json_t *routers = put(writer, writer->root, "routers", json_array());
    json_t *links = put(writer, writer->root, "links", json_array());
    for (size_t i = 0; i < count; i++) {
        add(writer, routers, router_of(writer, &list[i].router));
        for (size_t j = 0; j < HYDRO_BORDER_LINKS; j++) {
            struct hydro_linkdb_link link;
            if (hydro_linkdb_link_at(db, list[i].slot, j, &link)) {
                add(writer, links, link_of(&link));
            }
        }
    }
    free(list);
}

static void write_border(struct writer *writer)
{
    const struct hydro_border *border = &writer->router->border;
    const char *backhaul = writer->router->config->backhaul;
    (void)put(writer, writer->root, "backhaul",
              backhaul != NULL ? json_string(backhaul) : json_null());
    json_t *peers = put(writer, writer->root, "peers", json_array());
    for (size_t i = 0; i < HYDRO_BORDER_PEERS; i++) {
        const struct hydro_border_peer *peer = &border->peers[i];
        if (peer->address != HYDRO_NO_NODE) {
            add(writer, peers,
                json_pack("{si so}", "id", peer->address, "silent_s",
                          seconds_since(writer, peer->heard_ms)));
        }
    }
    write_topology(writer);
    json_t *flows = put(writer, writer->root, "flows", json_array());
    for (size_t i = 0; i < HYDRO_BORDER_FLOWS; i++) {
        const struct hydro_border_flow *flow = &border->flows[i];
        if (flow->head != HYDRO_NO_NODE && flow->count != 0U) {
            add(writer, flows,
                flow_of(writer, flow->head, flow->tail, flow->flags,
                        path_of(writer, flow->head, flow->path, flow->count)));
        }
    }
}

static void put_count(struct writer *writer, json_t *object, const char *name, uint64_t count)
{
    (void)put(writer, object, name, json_integer((json_int_t)count));
}

static void write_drops(struct writer *writer)
{
    const struct router *router = writer->router;
    const struct listener *listener = &router->radio.listener;
    json_t *drops = put(writer, writer->root, "drops", json_object());

    json_t *layer = put(writer, drops, "host", json_object());
    put_count(writer, layer, "discovery", router->counts[ROUTER_HOST_CHATTER]);
    put_count(writer, layer, "too_long", router->counts[ROUTER_HOST_TOO_LONG]);
    put_count(writer, layer, "write_failed", router->counts[ROUTER_HOST_REFUSED]);

    layer = put(writer, drops, "routing", json_object());
    for (unsigned int i = 0; i < HYDRO_DROP_CAUSES; i++) {
        put_count(writer, layer, hydro_verdict_name((enum hydro_verdict)(HYDRO_DROP_FIRST + i)),
                  router->drops[i]);
    }

    layer = put(writer, drops, "link", json_object());
    for (unsigned int i = LOWPAN_INCOMPLETE + 1; i < LOWPAN_STATUS_COUNT; i++) {
        put_count(writer, layer, lowpan_status_name((enum lowpan_status)i), listener->drops[i]);
    }
    put_count(writer, layer, "reassembly_timeout", listener->timed_out);
    put_count(writer, layer, "reassembly_superseded", listener->superseded);
    put_count(writer, layer, "not_for_us", listener->not_for_us);

    layer = put(writer, drops, "radio", json_object());
    for (unsigned int i = ZEP_OK + 1; i < ZEP_STATUS_COUNT; i++) {
        put_count(writer, layer, zep_status_name((enum zep_status)i), listener->zep_drops[i]);
    }
    put_count(writer, layer, "other_channel", listener->other_channel);
    put_count(writer, layer, "write_failed", router->counts[ROUTER_RADIO_REFUSED]);

    if (router->config->is_border) {
        layer = put(writer, drops, "backhaul", json_object());
        for (unsigned int i = ENVELOPE_FIRST_DROP; i < ENVELOPE_STATUS_COUNT; i++) {
            put_count(writer, layer, envelope_status_name((enum envelope_status)i),
                      router->backhaul.drops[i]);
        }
        put_count(writer, layer, "write_failed", router->counts[ROUTER_BACKHAUL_REFUSED]);
    }
}

static void write_counters(struct writer *writer)
{
    static const char *const names[] = {
        [ROUTER_FROM_HOST] = "from_host",
        [ROUTER_TO_HOST] = "to_host",
        [ROUTER_FROM_RADIO] = "from_radio",
        [ROUTER_TO_RADIO] = "to_radio",
        [ROUTER_FRAMES_SENT] = "frames_sent",
        [ROUTER_RETRIES] = "retries",
        [ROUTER_UNACKNOWLEDGED] = "unacknowledged",
        [ROUTER_FROM_BACKHAUL] = "from_backhaul",
        [ROUTER_TO_BACKHAUL] = "to_backhaul",
        [ROUTER_PACKAGES_RECEIVED] = "packages_received",
        [ROUTER_PACKAGES_SENT] = "packages_sent",
        [ROUTER_INSTALLS] = "installs",
        [ROUTER_UNINSTALLS] = "uninstalls",
    };
    const struct router *router = writer->router;
    const size_t count =
        router->config->is_border ? sizeof names / sizeof *names : ROUTER_FROM_BACKHAUL;
    json_t *counters = put(writer, writer->root, "counters", json_object());
    for (size_t i = 0; i < count; i++) {
        put_count(writer, counters, names[i], router->counts[i]);
    }
}

json_t *router_snapshot(struct router *router)
{
    const struct router_config *config = router->config;
    struct hydro_status status;
    char address[INET6_ADDRSTRLEN] = "";
    router->host.engine->status(router->host.state, &status);
    (void)inet_ntop(AF_INET6, status.ipv6, address, sizeof address);
    listener_expire(&router->radio.listener, router_now(router));

    const uint64_t uptime_ms = uv_now(&router->loop) - router->started_ms;
    struct writer writer = {
        .router = router,
        .root = json_pack("{ss ss si ss? ss ss ss sf}", "version", HYDRO_VERSION, "role",
                          router_role(config), "id", config->id, "address",
                          status.has_address ? address : NULL, "interface", router->tun.name,
                          "radio", router->radio.local_name, "medium", router->radio.medium_name,
                          "uptime_s", (double)uptime_ms / MS_PER_S),
    };
    if (config->is_border) {
        write_border(&writer);
    } else {
        write_node(&writer, &status);
    }
    write_counters(&writer);
    write_drops(&writer);
    if (writer.failed) {
        json_decref(writer.root);
        return NULL;
    }
    return writer.root;
}
