#include "lowpan/transmit.h"

#define FIRST_PAUSE_US UINT32_C(5000)
#define PAUSE_DOUBLINGS 4U

void lowpan_transmit_init(struct lowpan_transmitter *transmitter, uint32_t random)
{
    *transmitter =
        (struct lowpan_transmitter){.sequence = (uint8_t)random, .tag = (uint16_t)(random >> 8U)};
}

static bool write_frame(struct lowpan_transmitter *transmitter, bool is_empty)
{
    struct lowpan_sender *const sender = &transmitter->sender;
    const uint8_t sequence = ++transmitter->sequence;
    size_t length = is_empty ? lowpan_frame_write_header(transmitter->frame, &sender->hop, sequence)
                             : lowpan_send_next(sender, sequence, transmitter->frame);
    if (transmitter->status == LOWPAN_OK && transmitter->seal != NULL) {
        transmitter->status = transmitter->seal(transmitter->security, transmitter->frame, &length);
    }
    if (transmitter->status != LOWPAN_OK) {
        transmitter->result.outcome = HYDRO_NOT_SENT;
    }
    transmitter->length = (uint8_t)length;
    transmitter->attempts = 0;
    transmitter->transmissions = 0;
    return transmitter->status == LOWPAN_OK;
}

enum lowpan_status lowpan_transmit_begin(struct lowpan_transmitter *transmitter,
                                         const struct lowpan_hop *hop, const uint8_t *context,
                                         const uint8_t *datagram, size_t length)
{
    const uint8_t room = transmitter->seal != NULL ? LOWPAN_SECURED_PAYLOAD : LOWPAN_MAX_PAYLOAD;
    transmitter->status = lowpan_send_begin_within(&transmitter->sender, hop, context,
                                                   ++transmitter->tag, datagram, length, room);
    transmitter->result = (struct hydro_radio_result){.outcome = HYDRO_ACKED};
    const bool is_empty = transmitter->seal != NULL &&
                          transmitter->needs_empty_frame(transmitter->security, hop,
                                                         lowpan_send_size(&transmitter->sender));
    (void)write_frame(transmitter, is_empty);
    return transmitter->status;
}

enum lowpan_step lowpan_transmit_attempted(struct lowpan_transmitter *transmitter,
                                           enum hydro_outcome outcome)
{
    transmitter->attempts++;
    if (outcome != HYDRO_NOT_SENT) {
        transmitter->transmissions++;
    }
    if (outcome != HYDRO_ACKED) {
        if (transmitter->attempts < LOWPAN_MAX_ATTEMPTS) {
            return LOWPAN_RETRY;
        }
        outcome = transmitter->transmissions != 0U ? HYDRO_NO_ACK : HYDRO_NOT_SENT;
    }
    hydro_radio_add_frame(&transmitter->result, outcome, transmitter->transmissions);
    if (outcome != HYDRO_ACKED || lowpan_send_done(&transmitter->sender)) {
        return LOWPAN_FINISHED;
    }
    return write_frame(transmitter, false) ? LOWPAN_NEXT_FRAME : LOWPAN_FINISHED;
}

uint32_t lowpan_transmit_pause_us(const struct lowpan_transmitter *transmitter)
{
    const unsigned int earlier = transmitter->attempts > 1U ? transmitter->attempts - 1U : 0U;
    return FIRST_PAUSE_US << (earlier < PAUSE_DOUBLINGS ? earlier : PAUSE_DOUBLINGS);
}
