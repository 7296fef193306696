/* Hydro's own messages, read with the core's decoders. */
#include "decode/message.h"

#include <arpa/inet.h>
#include <string.h>

static void put_prefix(struct decode_message *message, const uint8_t *prefix)
{
    uint8_t address[HYDRO_ADDRESS_SIZE] = {0};
    char text[INET6_ADDRSTRLEN];
    memcpy(address, prefix, HYDRO_PREFIX_SIZE);
    decode_put(message, "prefix",
               json_sprintf("%s/64", inet_ntop(AF_INET6, address, text, sizeof text)));
}

static enum hydro_verdict read_solicitation(struct decode_message *message)
{
    struct hydro_advert advert;
    return hydro_discovery_decode(&advert, message->packet);
}

static enum hydro_verdict read_advertisement(struct decode_message *message)
{
    struct hydro_advert advert;
    const enum hydro_verdict verdict = hydro_discovery_decode(&advert, message->packet);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    decode_put(message, "cost", json_integer(advert.cost));
    if (advert.cost != HYDRO_MAX_COST) {
        decode_put(message, "etx", json_real((double)advert.cost / HYDRO_ETX));
    }
    decode_put(message, "withdrawn", json_boolean(advert.cost == HYDRO_MAX_COST));
    decode_put(message, "hops", json_integer(advert.hops));
    decode_put(message, "willingness", json_integer(advert.willingness));
    decode_put(message, "version", json_integer(advert.version));
    put_prefix(message, advert.prefix);
    if (advert.custody != HYDRO_CUSTODY_NONE) {
        decode_put(message, "custody", json_integer(advert.custody));
    }
    message->prefix = advert.prefix;
    return HYDRO_OK;
}

static enum hydro_verdict read_route(struct decode_message *message)
{
    struct hydro_route route;
    const enum hydro_verdict verdict = hydro_route_decode(&route, message->octets, message->size);
    if (verdict == HYDRO_OK) {
        decode_put_path(message, "path", route.path, route.count);
        decode_put(message, "segments_left", json_integer(route.segments_left));
    }
    return verdict;
}

static json_t *describe_link(struct hydro_report_link link)
{
    const bool down = link.metric == HYDRO_METRIC_DOWN;
    return json_pack("{si si so* si sb sb}", "neighbour", link.address, "metric", link.metric,
                     "etx", down ? NULL : json_real((double)link.metric / HYDRO_METRIC_ETX),
                     "confidence", (int)(link.confidence & ~HYDRO_REPORT_SIDE), "side",
                     (link.confidence & HYDRO_REPORT_SIDE) != 0, "down", down);
}

static enum hydro_verdict read_report(struct decode_message *message)
{
    struct hydro_report report;
    const enum hydro_verdict verdict = hydro_report_decode(&report, message->octets, message->size);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    decode_put(message, "sequence", json_integer(report.sequence));
    if (report.has_willingness) {
        decode_put(message, "willingness", json_integer(report.willingness));
    }
    const uint8_t role = hydro_report_role(&report);
    if (role != HYDRO_ROLE_RELAY) {
        decode_put(message, "role", json_integer(role));
        report.count--;
    }
    json_t *links = json_array();
    for (size_t i = 0; i < report.count; i++) {
        decode_append(message, links, describe_link(hydro_report_link_at(&report, i)));
    }
    decode_put(message, "links", links);
    return HYDRO_OK;
}

static enum hydro_verdict read_install(struct decode_message *message)
{
    struct hydro_install install;
    const enum hydro_verdict verdict =
        hydro_install_decode(&install, message->octets, message->size);
    if (verdict == HYDRO_OK) {
        decode_put_node(message, "source", install.source);
        decode_put_node(message, "destination", install.destination);
        decode_put_path(message, "path", install.path, install.count);
        decode_put(message, "full_path", json_boolean(install.flags & HYDRO_INSTALL_FULL_PATH));
        decode_put(message, "reverse", json_boolean(install.flags & HYDRO_INSTALL_REVERSE));
        decode_put(message, "per_hop", json_boolean(message->per_hop));
    }
    return verdict;
}

static enum hydro_verdict read_notice(struct decode_message *message)
{
    struct hydro_notice notice;
    const enum hydro_verdict verdict = hydro_notice_decode(&notice, message->octets, message->size);
    if (verdict == HYDRO_OK) {
        decode_put_node(message, "from", notice.from);
        decode_put_node(message, "to", notice.to);
        decode_put(message, "detours", json_integer(notice.detours));
        decode_put(message, "retried", json_boolean(notice.flags & HYDRO_NOTICE_RETRIED));
        decode_put(message, "on_flow", json_boolean(notice.flags & HYDRO_NOTICE_ON_FLOW));
        const unsigned int sidesteps =
            (notice.flags & HYDRO_NOTICE_SIDESTEPS) / HYDRO_NOTICE_SIDESTEP;
        if (sidesteps != 0U) {
            decode_put(message, "sidesteps", json_integer(sidesteps));
        }
    }
    return verdict;
}

static enum hydro_verdict read_multicast(struct decode_message *message)
{
    struct hydro_flood_id id;
    const enum hydro_verdict verdict = hydro_flood_decode(&id, message->octets, message->size);
    if (verdict == HYDRO_OK) {
        decode_put_node(message, "origin", id.origin);
        decode_put(message, "sequence", json_integer(id.sequence));
    }
    return verdict;
}

static enum hydro_verdict read_serial(struct decode_message *message)
{
    if (message->size != 4U) {
        return HYDRO_DROP_BAD_OPTION;
    }
    decode_put(message, "number",
               json_integer((message->octets[2] & 0x0F) << 8 | message->octets[3]));
    return HYDRO_OK;
}

static enum hydro_verdict read_ask(struct decode_message *message)
{
    if (message->size < 2U * sizeof(uint32_t)) {
        return HYDRO_DROP_TRUNCATED;
    }
    const uint8_t *const body = message->octets + sizeof(uint32_t);
    decode_put(message, "interval_ms",
               json_integer((uint32_t)hydro_wire_get16(body) << 16U | hydro_wire_get16(body + 2)));
    return HYDRO_OK;
}

static enum hydro_verdict read_sighting(struct decode_message *message)
{
    if (message->size < HYDRO_SIGHTING_SIZE) {
        return HYDRO_DROP_TRUNCATED;
    }
    decode_put(message, "router",
               json_integer(hydro_wire_get16(message->octets + HYDRO_SIGHTING_ROUTER)));
    put_prefix(message, message->octets + HYDRO_SIGHTING_PREFIX);
    return HYDRO_OK;
}

const struct decode_kind decode_hydro_kinds[] = {
    {"solicitation", DECODE_DISCOVERY, HYDRO_ICMP_SOLICIT, HYDRO_ICMP_SOLICIT, read_solicitation},
    {"advertisement", DECODE_DISCOVERY, HYDRO_ICMP_ADVERT, HYDRO_ICMP_ADVERT, read_advertisement},
    {"route", DECODE_ROUTING_HEADER, HYDRO_ROUTING_TYPE, HYDRO_ROUTING_TYPE, read_route},
    {"report", DECODE_REPORT_OPTION, HYDRO_SUBTYPE_REPORT, HYDRO_SUBTYPE_REPORT_WILLINGNESS,
     read_report},
    {"multicast", DECODE_REPORT_OPTION, HYDRO_SUBTYPE_FLOOD, HYDRO_SUBTYPE_FLOOD, read_multicast},
    {"serial", DECODE_REPORT_OPTION, HYDRO_SUBTYPE_SERIAL, HYDRO_SUBTYPE_SERIAL, read_serial},
    {"notice", DECODE_REPORT_OPTION, HYDRO_SUBTYPE_NOTICE, HYDRO_SUBTYPE_NOTICE, read_notice},
    {"install", DECODE_INSTALL_OPTION, 0, 0, read_install},
    {"uninstall", DECODE_INSTALL_OPTION, HYDRO_INSTALL_REMOVE, HYDRO_INSTALL_REMOVE, read_install},
    {"control", DECODE_CONTROL, 0, 0, NULL},
    {"hold_off", DECODE_CONTROL, HYDRO_CODE_HOLD_OFF, HYDRO_CODE_HOLD_OFF, NULL},
    {"sighting", DECODE_CONTROL, HYDRO_CODE_SIGHTING, HYDRO_CODE_SIGHTING, read_sighting},
    {"ask", DECODE_CONTROL, HYDRO_CODE_ASK, HYDRO_CODE_ASK, read_ask},
    {0},
};
