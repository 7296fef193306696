#include "router/snapshot.h"

#include "router/listing.h"

#include <arpa/inet.h>
#include <inttypes.h>
#include <stdlib.h>

#define MS_PER_S 1000.0

/* Jansson takes NULL for any part and then fails, so one flag covers a whole document. */
struct writer {
    const struct router_view *view;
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
    return json_real((writer->view->now - then_ms) / MS_PER_S);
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

static void write_place(struct writer *writer, const struct hydro_status *status)
{
    const bool joined = status->parent != HYDRO_NO_NODE;
    (void)put(writer, writer->root, "parent", id_or_null(status->parent));
    (void)put(writer, writer->root, "depth", joined ? json_integer(status->hops) : json_null());
    (void)put(writer, writer->root, "etx", etx_or_null(status->cost));
}

static void write_node(struct writer *writer)
{
    const struct hydro_node *node = writer->view->host->state;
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

static json_t *last_heard(const struct writer *writer, const struct hydro_border *border,
                          const struct hydro_linkdb_router *known)
{
    if (known->address == border->config.address) {
        return json_real(0);
    }
    for (size_t i = 0; i < HYDRO_BORDER_PEERS; i++) {
        if (border->peers[i].address == known->address) {
            return seconds_since(writer, border->peers[i].heard_ms);
        }
    }
    return known->has_been_heard ? seconds_since(writer, known->heard_ms) : json_null();
}

static json_t *router_of(struct writer *writer, struct hydro_linkdb *db,
                         const struct hydro_linkdb_router *known)
{
    const struct hydro_border *border = writer->view->host->state;
    const uint8_t *eui64 = hydro_name_holder(writer->view->host->state, known->address);
    struct hydro_linkdb_path path;
    const bool has_path =
        !known->is_border && !known->is_lost &&
        hydro_linkdb_route_down(db, known->address, &path, writer->view->now) == HYDRO_OK;
    /* Neighbours go on naming a node that has died, so a path alone proves nothing. */
    const bool is_reachable = known->is_border || (has_path && known->has_been_heard);
    return json_pack(
        "{si sb so so sb so so so sb sb}", "id", known->address, "reachable", is_reachable,
        "last_heard_s", last_heard(writer, border, known), "eui64",
        eui64 != NULL ? router_eui64_or_null(eui64) : json_null(), "border", known->is_border,
        "willingness", known->has_reported ? json_integer(known->willingness) : json_null(),
        "report_age_s",
        known->has_reported ? seconds_since(writer, known->reported_ms) : json_null(), "path",
        has_path ? path_of(writer, path.source, path.hops, path.count) : json_null(), "leaf",
        known->role != HYDRO_ROLE_RELAY, "sleeps", known->role > HYDRO_ROLE_LEAF);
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

static void write_topology(struct writer *writer, struct hydro_linkdb *db)
{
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
        add(writer, routers, router_of(writer, db, &list[i].router));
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
    struct hydro_border *border = writer->view->host->state;
    json_t *peers = put(writer, writer->root, "peers", json_array());
    for (size_t i = 0; i < HYDRO_BORDER_PEERS; i++) {
        const struct hydro_border_peer *peer = &border->peers[i];
        if (peer->address != HYDRO_NO_NODE) {
            add(writer, peers,
                json_pack("{si so}", "id", peer->address, "silent_s",
                          seconds_since(writer, peer->heard_ms)));
        }
    }
    write_topology(writer, &border->links);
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

static void write_link_drops(struct writer *writer, json_t *layer)
{
    const struct lowpan_link_counts *counts = &writer->view->link->lowpan.counts;
    for (unsigned int i = LOWPAN_INCOMPLETE + 1; i < LOWPAN_STATUS_COUNT; i++) {
        if (i == LOWPAN_NOT_FOR_US) {
            put_count(writer, layer, "reassembly_timeout", counts->timed_out);
            put_count(writer, layer, "reassembly_superseded", counts->superseded);
        }
        put_count(writer, layer, lowpan_status_name((enum lowpan_status)i), counts->drops[i]);
    }
}

static void write_drops(struct writer *writer)
{
    const struct router_view *view = writer->view;
    const struct radio *radio = view->link->radio;
    json_t *drops = put(writer, writer->root, "drops", json_object());

    json_t *layer = put(writer, drops, "host", json_object());
    put_count(writer, layer, "discovery", view->tun->counts.chatter);
    put_count(writer, layer, "too_long", view->tun->counts.too_long);
    put_count(writer, layer, "write_failed", view->tun->counts.write_failed);

    layer = put(writer, drops, "routing", json_object());
    for (unsigned int i = 0; i < HYDRO_DROP_CAUSES; i++) {
        put_count(writer, layer, hydro_verdict_name((enum hydro_verdict)(HYDRO_DROP_FIRST + i)),
                  view->totals->drops[i]);
    }

    write_link_drops(writer, put(writer, drops, "link", json_object()));

    layer = put(writer, drops, "radio", json_object());
    for (size_t i = 0; i < radio->drop_count; i++) {
        put_count(writer, layer, radio->drops[i].cause, radio->drops[i].count);
    }

    if (view->host->engine->is_border) {
        layer = put(writer, drops, "backhaul", json_object());
        for (unsigned int i = ENVELOPE_FIRST_DROP; i < ENVELOPE_STATUS_COUNT; i++) {
            put_count(writer, layer, envelope_status_name((enum envelope_status)i),
                      view->backhaul->drops[i]);
        }
        put_count(writer, layer, "write_failed", view->backhaul->write_failed);
    }
}

static void write_counters(struct writer *writer)
{
    const struct router_view *view = writer->view;
    const struct lowpan_link_counts *link = &view->link->lowpan.counts;
    json_t *counters = put(writer, writer->root, "counters", json_object());
    put_count(writer, counters, "from_host", view->tun->counts.received);
    put_count(writer, counters, "to_host", view->tun->counts.written);
    put_count(writer, counters, "from_radio", link->received);
    put_count(writer, counters, "to_radio", link->sent);
    put_count(writer, counters, "frames_sent", link->frames_sent);
    put_count(writer, counters, "retries", link->retries);
    put_count(writer, counters, "unacknowledged", link->unacknowledged);
    if (view->config->security.has_key) {
        put_count(writer, counters, "frame_counter", view->link->security.frames.counter);
    }
    if (view->host->engine->is_border) {
        put_count(writer, counters, "from_backhaul", view->backhaul->datagrams_received);
        put_count(writer, counters, "to_backhaul", view->backhaul->datagrams_sent);
        put_count(writer, counters, "packages_received", view->backhaul->packages_received);
        put_count(writer, counters, "packages_sent", view->backhaul->packages_sent);
    }
    if (view->host->engine == &hydro_engine_named_border) {
        put_count(writer, counters, "installs", view->totals->installs);
        put_count(writer, counters, "uninstalls", view->totals->uninstalls);
    }
}

static void write_radio(struct writer *writer)
{
    const struct radio_stick *stick = writer->view->link->radio->stick;
    put_count(writer, writer->root, "channel", writer->view->config->channel);
    put_count(writer, writer->root, "pan", writer->view->config->pan);
    if (stick != NULL) {
        char eui64[sizeof "0123456789abcdef"];
        snprintf(eui64, sizeof eui64, "%016" PRIx64, stick->eui64);
        (void)put(writer, writer->root, "stick",
                  json_pack("{sb ss ss si sI ss?}", "up", stick->is_up, "firmware", stick->firmware,
                            "eui64", eui64, "sensitivity_dbm", stick->sensitivity_dbm, "reopened",
                            (json_int_t)stick->reopened, "last_fault",
                            *stick->fault != '\0' ? stick->fault : NULL));
    }
}

/* Brings a 64-bit total up to date with a narrower counter that wraps after `mask`. */
static void widen(uint64_t *total, uint32_t counter, uint32_t mask)
{
    *total += (counter - (uint32_t)*total) & mask;
}

void router_totals_update(struct router_totals *totals, const struct hydro_host *host)
{
    const struct hydro_counters *counters = hydro_host_counters(host);
    for (size_t i = 0; i < HYDRO_DROP_CAUSES; i++) {
        widen(&totals->drops[i], counters->drops[i], UINT16_MAX);
    }
    if (host->engine == &hydro_engine_named_border) {
        const struct hydro_border *border = host->state;
        widen(&totals->installs, border->installs, UINT32_MAX);
        widen(&totals->uninstalls, border->uninstalls, UINT32_MAX);
    }
}

static void write_engine(struct writer *writer, const struct hydro_status *status)
{
    const struct router_view *view = writer->view;
    const struct hydro_engine *engine = view->host->engine;
    json_t *root = writer->root;
    put_count(writer, root, "entries", status->entries);
    if (engine->is_border) {
        (void)put(writer, root, "backhaul", json_pack("s?", view->config->backhaul));
    } else {
        write_place(writer, status);
    }
    if (view->config->protocol != ROUTER_HYDRO) {
        writer->failed |= !router_listing_write(view->host, view->config->protocol, root);
    } else if (engine->is_border) {
        put_count(writer, root, "followers", router_followers_count(&view->events->followers));
        write_border(writer);
        writer->failed |= !router_events_write(view->events, root);
    } else {
        write_node(writer);
    }
}

json_t *router_snapshot(const struct router_view *view)
{
    const struct radio *radio = view->link->radio;
    struct hydro_status status;
    char address[INET6_ADDRSTRLEN] = "";
    hydro_host_status(view->host, &status);
    (void)inet_ntop(AF_INET6, status.ipv6, address, sizeof address);

    struct writer writer = {
        .view = view,
        .root = json_pack("{ss ss ss si ss? ss ss ss sf}", "version", HYDRO_VERSION, "protocol",
                          router_protocol_name(view->config->protocol), "role",
                          router_role(view->config), "id", status.address, "address",
                          status.has_address ? address : NULL, "interface", view->tun->name,
                          "radio", radio->name, "medium", radio->medium, "uptime_s",
                          (double)view->uptime_ms / MS_PER_S),
    };
    (void)put(&writer, writer.root, "eui64", router_eui64_or_null(view->config->eui64));
    (void)put(&writer, writer.root, "secured", json_boolean(view->config->security.has_key));
    write_radio(&writer);
    write_engine(&writer, &status);
    write_counters(&writer);
    write_drops(&writer);
    if (writer.failed) {
        json_decref(writer.root);
        return NULL;
    }
    return writer.root;
}
