/* 802.15.4 data frames to IPv6 datagrams: expansion and RFC 4944 reassembly. */
#ifndef LOWPAN_RECEIVE_H
#define LOWPAN_RECEIVE_H

#include "lowpan/iphc.h"

/** Long enough for a fragment's retries on a busy channel; RFC 4944 allows up to 60 s. */
#define LOWPAN_REASSEMBLY_MS 4000U

/** Room for one datagram under reassembly. The members are private. */
struct lowpan_slot {
    struct lowpan_address source;
    struct lowpan_address destination;
    uint32_t started_ms;
    uint16_t size; /* 0 while the slot is free. */
    uint16_t tag;
    uint16_t missing_units;
    uint16_t elided_checksum;
    uint8_t units[(LOWPAN_MAX_DATAGRAM + 7) / 8];
    uint8_t datagram[LOWPAN_MAX_DATAGRAM];
};

struct lowpan_receiver {
    struct lowpan_slot *slots; /**< Private. */
    size_t slot_count;         /**< Private. */
    uint32_t timeout_ms;       /**< From a datagram's first fragment. May be changed. */
    uint32_t timed_out;        /**< Partial datagrams given up for their age. */
    uint32_t superseded;       /**< Partial datagrams given up to make room for a newer one. */
};

/** Keeps `slots`, which need no initialising. With none, every fragment is refused. */
void lowpan_receiver_init(struct lowpan_receiver *receiver, struct lowpan_slot *slots,
                          size_t slot_count);

/**
 * Takes a parsed data frame. The caller has checked its destination and filtered repeats.
 * @param context Context 0, the 8 octets of a /64 prefix; NULL for none.
 * @param now Milliseconds on a clock that may wrap.
 * @param datagram Scratch space, which holds a whole datagram of `*length` octets after LOWPAN_OK.
 * @return LOWPAN_OK, LOWPAN_INCOMPLETE, or why the frame was dropped.
 */
enum lowpan_status lowpan_receive(struct lowpan_receiver *receiver,
                                  const struct lowpan_frame *frame, const uint8_t *context,
                                  uint32_t now, uint8_t datagram[LOWPAN_MAX_DATAGRAM],
                                  size_t *length);

/**
 * Gives up partial datagrams that are too old, as each fragment's arrival also does.
 * @return The slots still in use.
 */
size_t lowpan_receiver_expire(struct lowpan_receiver *receiver, uint32_t now);

#endif
