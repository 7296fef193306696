#include "lowpan/receive.h"

#include "lowpan_format.h"
#include "lowpan_reader.h"

#define SIZE_MASK 0x07FFU

/* What a slot knows of each 8 octets of its datagram. */
enum unit_state {
    UNIT_MISSING,
    UNIT_STARTS_FRAGMENT,
    UNIT_CONTINUES_FRAGMENT
};

/* A frame's share of a datagram, expanded. */
struct piece {
    const uint8_t *octets;
    size_t offset;
    size_t length;
    size_t elided_checksum;
    uint16_t size; /* Of the datagram, or 0 without a fragment header. */
    uint16_t tag;
};

/*@ predicate has_slots(struct lowpan_receiver *receiver) =
        \valid(receiver) && \valid(receiver->slots + (0 .. receiver->slot_count - 1)) &&
        \object_pointer(receiver->slots) &&
        \separated(receiver, receiver->slots + (0 .. receiver->slot_count - 1));

    predicate slot_or_none(struct lowpan_receiver *receiver, struct lowpan_slot *slot) =
        slot == \null ||
        \exists integer i; 0 <= i < receiver->slot_count && slot == receiver->slots + i;

    predicate is_part(struct piece *piece) =
        \valid(piece) && source(piece->octets, piece->length) && piece->length > 0 &&
        piece->offset + piece->length <= piece->size <= LOWPAN_MAX_DATAGRAM;

    predicate may_expand(struct lowpan_shared *shared, struct reader *in, uint8_t *out) =
        \valid_read(shared) && reading(in) && in->left <= INT16_MAX &&
        (shared->context == \null || source(shared->context, HALF_ADDRESS)) &&
        target(out, LOWPAN_MAX_DATAGRAM) && apart(out, in->at); */

static size_t units_in(size_t octets)
{
    return (octets + UNIT - 1) / UNIT;
}

/*@ requires may_expand(shared, in, out) && \valid(piece);
    requires \separated(shared, in, piece);
    assigns *in, out[0 .. LOWPAN_MAX_DATAGRAM - 1], piece->octets, piece->length,
        piece->elided_checksum;
    ensures piece->octets == out;
    ensures \result == LOWPAN_OK ==> piece->length <= LOWPAN_MAX_DATAGRAM; */
static enum lowpan_status read_start(const struct lowpan_shared *shared, struct reader *in,
                                     uint8_t *out, struct piece *piece)
{
    piece->octets = out;
    if (in->left > 0 && *in->at == DISPATCH_IPV6) {
        reader_skip(in, 1);
        piece->length = in->left;
        if (piece->length > LOWPAN_MAX_DATAGRAM) {
            return LOWPAN_TOO_LONG;
        }
        reader_copy(in, out, piece->length);
        return LOWPAN_OK;
    }
    struct lowpan_headers headers;
    const enum lowpan_status status = lowpan_iphc_expand(shared, in->at, in->left, piece->size, out,
                                                         LOWPAN_MAX_DATAGRAM, &headers);
    if (status == LOWPAN_OK) {
        piece->length = headers.expanded + in->left - headers.compressed;
        piece->elided_checksum = headers.elided_checksum;
    }
    return status;
}

/*@ requires may_expand(shared, in, out) && \valid(piece);
    requires \separated(shared, in, piece);
    assigns *in, out[0 .. LOWPAN_MAX_DATAGRAM - 1], *piece;
    ensures \result == LOWPAN_OK ==> is_part(piece); */
static enum lowpan_status read_fragment(const struct lowpan_shared *shared, struct reader *in,
                                        bool is_first, uint8_t *out, struct piece *piece)
{
    piece->size = reader_big16(in) & SIZE_MASK;
    piece->tag = reader_big16(in);
    piece->offset = is_first ? 0 : (size_t)reader_octet(in) * UNIT;
    piece->octets = in->at;
    piece->length = in->left;
    if (in->truncated) {
        return LOWPAN_TRUNCATED;
    }
    if (piece->size > LOWPAN_MAX_DATAGRAM) {
        return LOWPAN_TOO_LONG;
    }
    if (piece->size < IPV6_SIZE || (!is_first && piece->offset == 0)) {
        return LOWPAN_BAD_FRAGMENT;
    }
    const enum lowpan_status status = is_first ? read_start(shared, in, out, piece) : LOWPAN_OK;
    if (status != LOWPAN_OK) {
        return status;
    }
    const size_t end = piece->offset + piece->length;
    const bool fits = end == piece->size || (end < piece->size && end % UNIT == 0);
    return piece->length > 0 && fits ? LOWPAN_OK : LOWPAN_BAD_FRAGMENT;
}

/*@ requires has_slots(receiver) && \valid_read(frame) && \valid_read(piece);
    assigns \nothing;
    ensures slot_or_none(receiver, \result); */
static struct lowpan_slot *find_slot(struct lowpan_receiver *receiver,
                                     const struct lowpan_frame *frame, const struct piece *piece)
{
    /*@ loop assigns i; */
    for (size_t i = 0; i < receiver->slot_count; i++) {
        struct lowpan_slot *slot = &receiver->slots[i];
        if (slot->size == piece->size && slot->tag == piece->tag &&
            lowpan_same_address(slot->source, frame->source) &&
            lowpan_same_address(slot->destination, frame->destination)) {
            return slot;
        }
    }
    return NULL;
}

/* A sender finishes or abandons a datagram before its next, and fragments whose first never came
 * are most likely strays. A straggler from an older datagram displaces nothing. */
/*@ requires \valid_read(slot) && \valid_read(frame) && \valid_read(piece); assigns \nothing; */
static bool may_supersede(const struct lowpan_slot *slot, const struct lowpan_frame *frame,
                          const struct piece *piece)
{
    const bool is_first = piece->offset == 0;
    if (lowpan_same_address(slot->source, frame->source)) {
        return is_first || (uint16_t)(piece->tag - slot->tag) <= INT16_MAX;
    }
    /* Nobody repeats a broadcast's lost fragment, so most partial ones will stay so. */
    return is_first &&
           (slot->units[0] == UNIT_MISSING ||
            lowpan_same_address(slot->destination, lowpan_short_address(LOWPAN_BROADCAST)));
}

/*@ requires has_slots(receiver) && \valid_read(frame) && \valid_read(piece);
    assigns receiver->superseded;
    ensures slot_or_none(receiver, \result); */
static struct lowpan_slot *take_slot(struct lowpan_receiver *receiver,
                                     const struct lowpan_frame *frame, const struct piece *piece,
                                     uint32_t now)
{
    struct lowpan_slot *oldest = NULL;
    /*@ loop invariant slot_or_none(receiver, oldest); loop assigns i, oldest; */
    for (size_t i = 0; i < receiver->slot_count; i++) {
        struct lowpan_slot *slot = &receiver->slots[i];
        if (slot->size == 0) {
            return slot;
        }
        if (may_supersede(slot, frame, piece) &&
            (oldest == NULL || now - slot->started_ms > now - oldest->started_ms)) {
            oldest = slot;
        }
    }
    if (oldest != NULL) {
        receiver->superseded++;
    }
    return oldest;
}

/*@ requires \valid(slot) && \valid_read(frame) && \valid_read(piece); assigns *slot; */
static void open_slot(struct lowpan_slot *slot, const struct lowpan_frame *frame,
                      const struct piece *piece, uint32_t now)
{
    slot->source = frame->source;
    slot->destination = frame->destination;
    slot->started_ms = now;
    slot->size = piece->size;
    slot->tag = piece->tag;
    slot->missing_units = (uint16_t)units_in(piece->size);
    slot->elided_checksum = 0;
    memset(slot->units, UNIT_MISSING, sizeof slot->units);
}

/* RFC 4944 section 5.3: any overlap but an exact repeat discards what was gathered. */
/*@ requires \valid(slot) && is_part(piece) && \separated(slot, piece); assigns *slot; */
static enum lowpan_status store(struct lowpan_slot *slot, const struct piece *piece)
{
    const size_t first = piece->offset / UNIT;
    const size_t end = units_in(piece->offset + piece->length);
    bool is_new = true;
    bool is_same = end == units_in(piece->size) || slot->units[end] != UNIT_CONTINUES_FRAGMENT;
    /*@ loop assigns i, is_new, is_same; */
    for (size_t i = first; i < end; i++) {
        const uint8_t expected = i == first ? UNIT_STARTS_FRAGMENT : UNIT_CONTINUES_FRAGMENT;
        is_new = is_new && slot->units[i] == UNIT_MISSING;
        is_same = is_same && slot->units[i] == expected;
    }
    if (is_same && memcmp(slot->datagram + piece->offset, piece->octets, piece->length) == 0) {
        return LOWPAN_REPEAT;
    }
    if (!is_new) {
        slot->size = 0;
        return LOWPAN_OVERLAP;
    }
    memset(slot->units + first, UNIT_CONTINUES_FRAGMENT, end - first);
    slot->units[first] = UNIT_STARTS_FRAGMENT;
    memmove(slot->datagram + piece->offset, piece->octets, piece->length);
    slot->missing_units = (uint16_t)(slot->missing_units - (end - first));
    if (first == 0) {
        slot->elided_checksum = (uint16_t)piece->elided_checksum;
    }
    return slot->missing_units == 0 ? LOWPAN_OK : LOWPAN_INCOMPLETE;
}

/* After LOWPAN_OK, `piece` is the whole datagram, in `out`. */
/*@ requires has_slots(receiver) && \valid_read(frame) && is_part(piece);
    requires target(out, LOWPAN_MAX_DATAGRAM);
    requires \separated(piece, receiver, receiver->slots + (0 .. receiver->slot_count - 1));
    assigns receiver->timed_out, receiver->superseded,
        receiver->slots[0 .. receiver->slot_count - 1],
        receiver->slots[0 .. receiver->slot_count - 1].size, out[0 .. LOWPAN_MAX_DATAGRAM - 1],
    piece->length, piece->elided_checksum;
    ensures piece->length <= LOWPAN_MAX_DATAGRAM; */
static enum lowpan_status reassemble(struct lowpan_receiver *receiver,
                                     const struct lowpan_frame *frame, uint32_t now, uint8_t *out,
                                     struct piece *piece)
{
    lowpan_receiver_expire(receiver, now);
    struct lowpan_slot *slot = find_slot(receiver, frame, piece);
    if (slot == NULL) {
        slot = take_slot(receiver, frame, piece, now);
        if (slot == NULL) {
            return LOWPAN_NO_SLOT;
        }
        open_slot(slot, frame, piece, now);
    }
    const enum lowpan_status status = store(slot, piece);
    if (status == LOWPAN_OK) {
        memmove(out, slot->datagram, piece->size);
        piece->length = piece->size;
        piece->elided_checksum = slot->elided_checksum;
        slot->size = 0;
    }
    return status;
}

void lowpan_receiver_init(struct lowpan_receiver *receiver, struct lowpan_slot *slots,
                          size_t slot_count)
{
    *receiver = (struct lowpan_receiver){
        .slots = slots, .slot_count = slot_count, .timeout_ms = LOWPAN_REASSEMBLY_MS};
    for (size_t i = 0; i < slot_count; i++) {
        memset(&slots[i], 0, offsetof(struct lowpan_slot, datagram));
    }
}

/*@ requires has_slots(receiver) && \valid_read(frame) && \valid(length);
    requires source(frame->payload, frame->payload_length) && frame->payload_length <= INT16_MAX;
    requires context == \null || source(context, HALF_ADDRESS);
    requires target(datagram, LOWPAN_MAX_DATAGRAM) && apart(datagram, frame->payload);
    ensures \result == LOWPAN_OK ==> *length <= LOWPAN_MAX_DATAGRAM; */
enum lowpan_status lowpan_receive(struct lowpan_receiver *receiver,
                                  const struct lowpan_frame *frame, const uint8_t *context,
                                  uint32_t now, uint8_t datagram[LOWPAN_MAX_DATAGRAM],
                                  size_t *length)
{
    if (frame->type != LOWPAN_FRAME_DATA || frame->payload_length == 0) {
        return LOWPAN_NOT_DATA;
    }
    const struct lowpan_shared shared = {frame->source, frame->destination, context};
    struct reader in = {frame->payload, frame->payload_length, false};
    struct piece piece = {0};
    const unsigned dispatch = frame->payload[0] & DISPATCH_FRAGMENT_MASK;
    const bool is_first = dispatch == DISPATCH_FIRST_FRAGMENT;
    enum lowpan_status status = is_first || dispatch == DISPATCH_NEXT_FRAGMENT
                                    ? read_fragment(&shared, &in, is_first, datagram, &piece)
                                    : read_start(&shared, &in, datagram, &piece);
    if (status == LOWPAN_OK && piece.elided_checksum != 0 && !frame->is_authentic) {
        return LOWPAN_NO_CHECKSUM; /* RFC 6282 section 4.3.2. */
    }
    if (status == LOWPAN_OK && piece.length < piece.size) {
        status = reassemble(receiver, frame, now, datagram, &piece);
    }
    if (status != LOWPAN_OK) {
        return status;
    }
    if (!is_ipv6(datagram, piece.length)) {
        return LOWPAN_BAD_DATAGRAM;
    }
    lowpan_iphc_restore_checksum(datagram, piece.length, piece.elided_checksum);
    *length = piece.length;
    return LOWPAN_OK;
}

/*@ requires has_slots(receiver);
    assigns receiver->timed_out, receiver->slots[0 .. receiver->slot_count - 1].size; */
size_t lowpan_receiver_expire(struct lowpan_receiver *receiver, uint32_t now)
{
    size_t in_use = 0;
    /*@ loop assigns i, in_use, receiver->timed_out,
        receiver->slots[0 .. receiver->slot_count - 1].size; */
    for (size_t i = 0; i < receiver->slot_count; i++) {
        struct lowpan_slot *slot = &receiver->slots[i];
        if (slot->size != 0 && now - slot->started_ms >= receiver->timeout_ms) {
            slot->size = 0;
            receiver->timed_out++;
        }
        in_use += slot->size != 0;
    }
    return in_use;
}
