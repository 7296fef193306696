/* Landmark routing's messages, read with the core's decoders. */
#include "decode/message.h"
#include "hydro/landmark_wire.h"

#include <arpa/inet.h>
#include <string.h>

static json_t *integer_unless(bool is_absent, unsigned int value)
{
    return is_absent ? NULL : json_integer(value);
}

static json_t *describe_advert(struct hydro_landmark_advert advert)
{
    const bool gateway = advert.level == HYDRO_LANDMARK_GATEWAY;
    const bool withdrawn = advert.hops == HYDRO_LANDMARK_FAR;
    return json_pack("{si sb so* so* so* so* sb si}", "head", advert.head, "gateway", gateway,
                     "level", integer_unless(gateway, advert.level), "parent",
                     integer_unless(gateway || advert.parent == HYDRO_NO_NODE, advert.parent),
                     "epoch", integer_unless(!gateway, advert.parent), "hops",
                     integer_unless(withdrawn, advert.hops), "withdrawn", withdrawn, "sequence",
                     advert.sequence);
}

static enum hydro_verdict read_update(struct decode_message *message)
{
    struct hydro_landmark_update update;
    const enum hydro_verdict verdict =
        hydro_landmark_update_decode(&update, message->octets, message->size);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    json_t *adverts = json_array();
    for (size_t i = 0; i < update.advert_count; i++) {
        decode_append(message, adverts, describe_advert(hydro_landmark_advert_at(&update, i)));
    }
    decode_put(message, "adverts", adverts);
    decode_put_path(message, "neighbours", update.neighbours, update.neighbour_count);
    if (update.prefix != NULL) {
        uint8_t address[HYDRO_ADDRESS_SIZE] = {0};
        char text[INET6_ADDRSTRLEN];
        memcpy(address, update.prefix, HYDRO_PREFIX_SIZE);
        decode_put(message, "prefix",
                   json_sprintf("%s/64", inet_ntop(AF_INET6, address, text, sizeof text)));
        message->prefix = update.prefix;
    }
    return HYDRO_OK;
}

static void put_label(struct decode_message *message, const struct hydro_landmark_label *label)
{
    json_t *heads = json_array();
    for (size_t i = 0; i < label->count; i++) {
        decode_append(message, heads, json_integer(label->heads[i]));
    }
    decode_put(message, "label", heads);
}

static enum hydro_verdict read_binding(struct decode_message *message)
{
    struct hydro_landmark_binding binding;
    const enum hydro_verdict verdict =
        hydro_landmark_binding_decode(&binding, message->octets, message->size);
    if (verdict == HYDRO_OK) {
        decode_put_node(message, "node", binding.node);
        put_label(message, &binding.label);
        if (binding.code == HYDRO_LANDMARK_ANSWER) {
            decode_put(message, "unknown", json_boolean(binding.is_unknown));
        }
    }
    return verdict;
}

static enum hydro_verdict read_share(struct decode_message *message)
{
    struct hydro_landmark_share share;
    const enum hydro_verdict verdict =
        hydro_landmark_share_decode(&share, message->octets, message->size);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    json_t *records = json_array();
    for (size_t i = 0; i < share.count; i++) {
        const uint16_t parent = hydro_path_at(share.records, 2U * i + 1U);
        decode_append(message, records,
                      json_pack("{si so*}", "node", hydro_path_at(share.records, 2U * i), "parent",
                                integer_unless(parent == HYDRO_NO_NODE, parent)));
    }
    decode_put(message, "wants_all", json_boolean(share.wants_all));
    decode_put(message, "records", records);
    return HYDRO_OK;
}

static enum hydro_verdict read_option(struct decode_message *message)
{
    struct hydro_landmark_option option;
    const enum hydro_verdict verdict =
        hydro_landmark_option_decode(&option, message->octets, message->size);
    if (verdict == HYDRO_OK) {
        put_label(message, &option.label);
        decode_put(message, "aim", json_integer(option.aim));
        decode_put(message, "detours", json_integer(option.detours));
        decode_put(message, "to_gateway", json_boolean(option.flags & HYDRO_LANDMARK_TO_GATEWAY));
        decode_put(message, "relabelled", json_boolean(option.flags & HYDRO_LANDMARK_RELABELLED));
    }
    return verdict;
}

#define MESSAGE(type, code, read)                                                                  \
    {                                                                                              \
        "landmark_" type, DECODE_CONTROL, code, code, read                                         \
    }

const struct decode_kind decode_landmark_kinds[] = {
    MESSAGE("heartbeat", HYDRO_LANDMARK_HEARTBEAT, read_update),
    MESSAGE("beacon", HYDRO_LANDMARK_BEACON, read_update),
    MESSAGE("register", HYDRO_LANDMARK_REGISTER, read_binding),
    MESSAGE("confirm", HYDRO_LANDMARK_CONFIRM, read_binding),
    MESSAGE("lookup", HYDRO_LANDMARK_LOOKUP, read_binding),
    MESSAGE("answer", HYDRO_LANDMARK_ANSWER, read_binding),
    MESSAGE("share", HYDRO_LANDMARK_SHARE, read_share),
    {"landmark_route", DECODE_REPORT_OPTION, HYDRO_SUBTYPE_LANDMARK, HYDRO_SUBTYPE_LANDMARK,
     read_option},
    {0},
};
