/*
 * 802.15.4 frames, 6LoWPAN and reassembly. The input is a byte of settings, then frames, each
 * after a byte of delay and one of length. Every datagram that comes out is sent and received
 * again.
 */
#include "hydro/wire.h"
#include "lowpan/receive.h"
#include "lowpan/repeat.h"
#include "lowpan/send.h"
#include "support/packets.h"

#include <stdlib.h>
#include <string.h>

#define MAX_FRAMES (LOWPAN_MAX_DATAGRAM / 64U)

static void round_trip(const uint8_t *datagram, size_t length, const uint8_t *context,
                       const struct lowpan_hop *hop, bool backwards)
{
    static uint8_t frames[MAX_FRAMES][LOWPAN_MAX_FRAME];
    static uint8_t received[LOWPAN_MAX_DATAGRAM];
    static struct lowpan_slot slot;
    size_t lengths[MAX_FRAMES];
    size_t count = 0;
    struct lowpan_sender sender;
    FUZZ_CHECK(lowpan_send_begin(&sender, hop, context, 7, datagram, length) == LOWPAN_OK);
    for (; !lowpan_send_done(&sender); count++) {
        FUZZ_CHECK(count < MAX_FRAMES);
        lengths[count] = lowpan_send_next(&sender, (uint8_t)count, frames[count]);
        FUZZ_CHECK(lowpan_fcs_check(frames[count],
                                    lowpan_fcs_append(frames[count], lengths[count])) == LOWPAN_OK);
    }

    struct lowpan_receiver receiver;
    size_t received_length = 0;
    lowpan_receiver_init(&receiver, &slot, 1);
    for (size_t i = 0; i < count; i++) {
        const size_t index = backwards ? count - 1U - i : i;
        struct lowpan_frame frame;
        FUZZ_CHECK(lowpan_frame_parse(frames[index], lengths[index], &frame) == LOWPAN_OK);
        FUZZ_CHECK(lowpan_receive(&receiver, &frame, context, 0, received, &received_length) ==
                   (i + 1U == count ? LOWPAN_OK : LOWPAN_INCOMPLETE));
    }
    FUZZ_CHECK(received_length == length && memcmp(received, datagram, length) == 0);
}

struct station {
    struct lowpan_receiver receiver;
    struct lowpan_repeats repeats;
    const uint8_t *context;
    uint32_t now;
};

static void hear(struct station *station, const uint8_t *bytes, size_t size)
{
    static uint8_t datagram[LOWPAN_MAX_DATAGRAM];
    struct lowpan_frame frame;
    size_t length = 0;
    (void)lowpan_fcs_check(bytes, size);
    if (lowpan_frame_parse(bytes, size, &frame) != LOWPAN_OK || frame.type != LOWPAN_FRAME_DATA) {
        return;
    }
    FUZZ_CHECK(frame.payload >= bytes && frame.payload + frame.payload_length == bytes + size);
    (void)lowpan_is_repeat(&station->repeats, &frame, station->now);
    const enum lowpan_status status = lowpan_receive(&station->receiver, &frame, station->context,
                                                     station->now, datagram, &length);
    FUZZ_CHECK(strcmp(lowpan_status_name(status), "unknown") != 0);
    if (status == LOWPAN_OK) {
        FUZZ_CHECK(length >= HYDRO_IPV6_HEADER && length <= LOWPAN_MAX_DATAGRAM);
        FUZZ_CHECK(hydro_wire_get16(datagram + HYDRO_IPV6_PAYLOAD_LENGTH) ==
                   length - HYDRO_IPV6_HEADER);
        const struct lowpan_hop hop = {frame.pan, (uint16_t)(frame.source.value % 0xFFFEU),
                                       (uint16_t)frame.destination.value};
        uint8_t *const exact = fuzz_copy(datagram, length, 0);
        round_trip(exact, length, station->context, &hop, frame.sequence % 2U != 0U);
        free(exact);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct fuzz_input input = {data, size};
    const unsigned int settings = fuzz_take8(&input);
    const size_t slot_count = 3U - settings % 4U;
    struct lowpan_slot *const slots = fuzz_allocate(slot_count * sizeof *slots);
    struct lowpan_heard heard[2];
    struct station station = {.context = settings < 0x80U ? fuzz_prefix : NULL, .now = 0xFFFFFF00U};
    lowpan_receiver_init(&station.receiver, slots, slot_count);
    lowpan_repeats_init(&station.repeats, heard, 2);
    while (input.size > 0U) {
        const uint32_t delay = fuzz_take8(&input);
        station.now += delay * delay / 8U;
        const struct fuzz_input frame = fuzz_take_bytes(&input, fuzz_take8(&input));
        uint8_t *const bytes = fuzz_copy(frame.data, frame.size, 0);
        hear(&station, bytes, frame.size);
        free(bytes);
    }
    /* No fragment, good or bad, keeps a slot for ever. */
    FUZZ_CHECK(lowpan_receiver_expire(&station.receiver, station.now + LOWPAN_REASSEMBLY_MS + 1U) ==
               0U);
    free(slots);
    return 0;
}
