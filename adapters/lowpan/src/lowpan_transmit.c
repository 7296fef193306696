#include "lowpan/transmit.h"

#define FIRST_PAUSE_US UINT32_C(5000)
#define PAUSE_DOUBLINGS 4U

void lowpan_transmit_init(struct lowpan_transmitter *transmitter, uint32_t random)
{
    *transmitter =
        (struct lowpan_transmitter){.sequence = (uint8_t)random, .tag = (uint16_t)(random >> 8U)};
}

static void write_frame(struct lowpan_transmitter *transmitter)
{
    transmitter->length = (uint8_t)lowpan_send_next(&transmitter->sender, ++transmitter->sequence,
                                                    transmitter->frame);
    transmitter->attempts = 0;
    transmitter->transmissions = 0;
}

enum lowpan_status lowpan_transmit_begin(struct lowpan_transmitter *transmitter,
                                         const struct lowpan_hop *hop, const uint8_t *context,
                                         const uint8_t *datagram, size_t length)
{
    const enum lowpan_status status =
        lowpan_send_begin(&transmitter->sender, hop, context, ++transmitter->tag, datagram, length);
    transmitter->result =
        (struct hydro_radio_result){.outcome = status == LOWPAN_OK ? HYDRO_ACKED : HYDRO_NOT_SENT};
    write_frame(transmitter);
    return status;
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
    write_frame(transmitter);
    return LOWPAN_NEXT_FRAME;
}

uint32_t lowpan_transmit_pause_us(const struct lowpan_transmitter *transmitter)
{
    const unsigned int earlier = transmitter->attempts > 1U ? transmitter->attempts - 1U : 0U;
    return FIRST_PAUSE_US << (earlier < PAUSE_DOUBLINGS ? earlier : PAUSE_DOUBLINGS);
}
