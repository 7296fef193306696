/* Landmark routing's messages and option. */
#include "../wire/hydro_options.h"
#include "hydro_landmark_private.h"

/* Offsets in a message's header. */
enum field {
    CODE = 1,
    FLAGS = 4,
    COUNT = 5,
    EXTRA = 6 /* An update's count of neighbours, or a binding's node. */
};

/* Each kind of message has one flag so far. The other bits are ignored. */
#define FLAG 0x01U
#define OPTION_PROGRESS 3U
#define OPTION_LABEL 4U

static void start_message(uint8_t *out, uint8_t code, bool flag, uint8_t count)
{
    memset(out, 0, HYDRO_LANDMARK_HEADER);
    out[0] = HYDRO_ICMP_TYPE;
    out[CODE] = code;
    out[FLAGS] = flag ? FLAG : 0U;
    out[COUNT] = count;
}

static enum hydro_verdict check_header(const uint8_t *in, size_t size, uint8_t first_code,
                                       uint8_t last_code)
{
    if (size < HYDRO_LANDMARK_HEADER) {
        return HYDRO_DROP_TRUNCATED;
    }
    return in[0] == HYDRO_ICMP_TYPE && in[CODE] >= first_code && in[CODE] <= last_code
               ? HYDRO_OK
               : HYDRO_DROP_BAD_MESSAGE;
}

static enum hydro_verdict wrong_size(size_t size, size_t needed)
{
    return size < needed ? HYDRO_DROP_TRUNCATED : HYDRO_DROP_BAD_MESSAGE;
}

static void put_label(uint8_t *out, const struct hydro_landmark_label *label)
{
    for (size_t i = 0; i < label->count; i++) {
        hydro_wire_put16(out + 2U * i, label->heads[i]);
    }
}

static bool get_label(struct hydro_landmark_label *label, const uint8_t *in, size_t count,
                      uint16_t excluded)
{
    if (count > HYDRO_LANDMARK_TOP || !hydro_path_is_sound(in, count, excluded)) {
        return false;
    }
    memset(label, 0, sizeof *label);
    label->count = (uint8_t)count;
    for (size_t i = 0; i < count; i++) {
        label->heads[i] = hydro_path_at(in, i);
    }
    return true;
}

static bool may_be_parent(uint16_t parent, uint16_t child)
{
    return parent != HYDRO_ANY_BORDER && parent != child;
}

void hydro_landmark_advert_put(uint8_t *out, const struct hydro_landmark_advert *advert)
{
    hydro_wire_put16(out, advert->head);
    hydro_wire_put16(out + 2, advert->parent);
    out[4] = advert->level;
    out[5] = advert->hops;
    out[6] = advert->sequence;
}

struct hydro_landmark_advert hydro_landmark_advert_at(const struct hydro_landmark_update *update,
                                                      size_t index)
{
    const uint8_t *const in = update->adverts + index * HYDRO_LANDMARK_ADVERT_SIZE;
    const struct hydro_landmark_advert advert = {hydro_wire_get16(in), hydro_wire_get16(in + 2),
                                                 in[4], in[5], in[6]};
    return advert;
}

size_t hydro_landmark_update_size(const struct hydro_landmark_update *update)
{
    return HYDRO_LANDMARK_HEADER + HYDRO_LANDMARK_ADVERT_SIZE * update->advert_count +
           2U * update->neighbour_count + (update->prefix != NULL ? HYDRO_PREFIX_SIZE : 0U);
}

size_t hydro_landmark_update_encode(const struct hydro_landmark_update *update, uint8_t *out,
                                    size_t size)
{
    const size_t needed = hydro_landmark_update_size(update);
    const size_t adverts = HYDRO_LANDMARK_ADVERT_SIZE * update->advert_count;
    if (size < needed) {
        return 0;
    }
    start_message(out, update->code, update->prefix != NULL, update->advert_count);
    out[EXTRA] = update->neighbour_count;
    memcpy(out + HYDRO_LANDMARK_HEADER, update->adverts, adverts);
    if (update->neighbour_count != 0U) {
        memcpy(out + HYDRO_LANDMARK_HEADER + adverts, update->neighbours,
               2U * update->neighbour_count);
    }
    if (update->prefix != NULL) {
        memcpy(out + needed - HYDRO_PREFIX_SIZE, update->prefix, HYDRO_PREFIX_SIZE);
    }
    return needed;
}

static bool update_is_sound(const struct hydro_landmark_update *update)
{
    for (size_t i = 0; i < update->advert_count; i++) {
        const struct hydro_landmark_advert advert = hydro_landmark_advert_at(update, i);
        if (!hydro_is_node(advert.head) ||
            (advert.level != HYDRO_LANDMARK_GATEWAY &&
             (advert.level > HYDRO_LANDMARK_TOP || !may_be_parent(advert.parent, advert.head)))) {
            return false;
        }
    }
    for (size_t i = 0; i < update->neighbour_count; i++) {
        if (!hydro_is_node(hydro_path_at(update->neighbours, i))) {
            return false;
        }
    }
    if (update->advert_count == 0U ||
        (update->prefix != NULL && hydro_address_scope(update->prefix) != HYDRO_SCOPE_GLOBAL)) {
        return false;
    }
    const struct hydro_landmark_advert first = hydro_landmark_advert_at(update, 0);
    return update->code == HYDRO_LANDMARK_BEACON
               ? update->neighbour_count == 0U
               : first.hops == 0U && first.level != HYDRO_LANDMARK_GATEWAY;
}

enum hydro_verdict hydro_landmark_update_decode(struct hydro_landmark_update *update,
                                                const uint8_t *in, size_t size)
{
    const enum hydro_verdict verdict =
        check_header(in, size, HYDRO_LANDMARK_HEARTBEAT, HYDRO_LANDMARK_BEACON);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    update->code = in[CODE];
    update->advert_count = in[COUNT];
    update->neighbour_count = in[EXTRA];
    update->prefix = (in[FLAGS] & FLAG) != 0U ? in + size - HYDRO_PREFIX_SIZE : NULL;
    if (size != hydro_landmark_update_size(update)) {
        return wrong_size(size, hydro_landmark_update_size(update));
    }
    update->adverts = in + HYDRO_LANDMARK_HEADER;
    update->neighbours = update->adverts + HYDRO_LANDMARK_ADVERT_SIZE * update->advert_count;
    return update_is_sound(update) ? HYDRO_OK : HYDRO_DROP_BAD_MESSAGE;
}

size_t hydro_landmark_binding_encode(const struct hydro_landmark_binding *binding, uint8_t *out,
                                     size_t size)
{
    const size_t needed = HYDRO_LANDMARK_HEADER + 2U * binding->label.count;
    if (size < needed) {
        return 0;
    }
    start_message(out, binding->code, binding->is_unknown, binding->label.count);
    hydro_wire_put16(out + EXTRA, binding->node);
    put_label(out + HYDRO_LANDMARK_HEADER, &binding->label);
    return needed;
}

enum hydro_verdict hydro_landmark_binding_decode(struct hydro_landmark_binding *binding,
                                                 const uint8_t *in, size_t size)
{
    const enum hydro_verdict verdict =
        check_header(in, size, HYDRO_LANDMARK_REGISTER, HYDRO_LANDMARK_ANSWER);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    const size_t needed = HYDRO_LANDMARK_HEADER + 2U * in[COUNT];
    if (size != needed) {
        return wrong_size(size, needed);
    }
    binding->code = in[CODE];
    binding->is_unknown = (in[FLAGS] & FLAG) != 0U;
    binding->node = hydro_wire_get16(in + EXTRA);
    /* A node may well look up one of its own heads. */
    const uint16_t owner = binding->code == HYDRO_LANDMARK_LOOKUP ? HYDRO_NO_NODE : binding->node;
    return hydro_is_node(binding->node) &&
                   get_label(&binding->label, in + HYDRO_LANDMARK_HEADER, in[COUNT], owner)
               ? HYDRO_OK
               : HYDRO_DROP_BAD_MESSAGE;
}

size_t hydro_landmark_share_encode(const struct hydro_landmark_share *share, uint8_t *out,
                                   size_t size)
{
    const size_t records = HYDRO_LANDMARK_SHARED_SIZE * share->count;
    if (size < HYDRO_LANDMARK_HEADER + records) {
        return 0;
    }
    start_message(out, HYDRO_LANDMARK_SHARE, share->wants_all, share->count);
    memcpy(out + HYDRO_LANDMARK_HEADER, share->records, records);
    return HYDRO_LANDMARK_HEADER + records;
}

enum hydro_verdict hydro_landmark_share_decode(struct hydro_landmark_share *share,
                                               const uint8_t *in, size_t size)
{
    const enum hydro_verdict verdict =
        check_header(in, size, HYDRO_LANDMARK_SHARE, HYDRO_LANDMARK_SHARE);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    const size_t needed = HYDRO_LANDMARK_HEADER + HYDRO_LANDMARK_SHARED_SIZE * in[COUNT];
    if (size != needed) {
        return wrong_size(size, needed);
    }
    share->records = in + HYDRO_LANDMARK_HEADER;
    share->count = in[COUNT];
    share->wants_all = (in[FLAGS] & FLAG) != 0U;
    for (size_t i = 0; i < share->count; i++) {
        const uint16_t node = hydro_path_at(share->records, 2U * i);
        if (!hydro_is_node(node) ||
            !may_be_parent(hydro_path_at(share->records, 2U * i + 1U), node)) {
            return HYDRO_DROP_BAD_MESSAGE;
        }
    }
    return HYDRO_OK;
}

size_t hydro_landmark_option_encode(const struct hydro_landmark_option *option, uint8_t *out,
                                    size_t size)
{
    const size_t needed = OPTION_LABEL + 2U * option->label.count;
    if (size < needed) {
        return 0;
    }
    hydro_option_start(out, needed, HYDRO_SUBTYPE_LANDMARK,
                       (unsigned int)option->flags << 8U | (unsigned int)option->aim << 4U |
                           option->detours);
    put_label(out + OPTION_LABEL, &option->label);
    return needed;
}

enum hydro_verdict hydro_landmark_option_decode(struct hydro_landmark_option *option,
                                                const uint8_t *in, size_t size)
{
    if (!hydro_option_fits(in, size)) {
        return HYDRO_DROP_TRUNCATED;
    }
    option->flags = in[HYDRO_OPTION_KIND] & 0x0FU;
    option->aim = in[OPTION_PROGRESS] >> 4U;
    option->detours = in[OPTION_PROGRESS] & 0x0FU;
    const bool sound =
        in[0] == HYDRO_OPTION_REPORT && hydro_option_subtype(in) == HYDRO_SUBTYPE_LANDMARK &&
        in[1] % 2U == 0U &&
        get_label(&option->label, in + OPTION_LABEL, in[1] / 2U - 1U, HYDRO_NO_NODE) &&
        option->aim <= option->label.count;
    return sound ? HYDRO_OK : HYDRO_DROP_BAD_OPTION;
}
