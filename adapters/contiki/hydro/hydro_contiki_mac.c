/* CSMA, watched: the frames of one datagram add up to one result. */
#include "hydro_contiki.h"

#include "net/mac/csma/csma.h"
#include "net/netstack.h"
#include "net/packetbuf.h"

/* Only one datagram is on the air at a time, so every frame is one of its fragments. */
static struct {
    mac_callback_t report; /* 6LoWPAN's own. */
    struct hydro_radio_result result;
    uint8_t unfinished;
} datagram;

static bool receiving;

static void finish_one(void)
{
    if (--datagram.unfinished == 0) {
        hydro_contiki_sent(datagram.result.outcome, hydro_radio_attempts(&datagram.result));
    }
}

static void frame_sent(void *context, int status, int transmissions)
{
    mac_call_sent_callback(datagram.report, context, status, transmissions);
    if (status != MAC_TX_DEFERRED) {
        /* A busy channel or a full queue says nothing of the link. */
        const enum hydro_outcome failure = status == MAC_TX_NOACK ? HYDRO_NO_ACK : HYDRO_NOT_SENT;
        hydro_radio_add_frame(&datagram.result, status == MAC_TX_OK ? HYDRO_ACKED : failure,
                              (uint8_t)transmissions);
        finish_one();
    }
}

void hydro_contiki_transmit(uint16_t next_hop)
{
    linkaddr_t receiver;
    hydro_wire_put16(receiver.u8, next_hop);
    datagram.result = (struct hydro_radio_result){0};
    /* Counts as a frame, so that an early result does not end the datagram. */
    datagram.unfinished++;
    hydro_contiki_introduce(next_hop);
    if (!NETSTACK_NETWORK.output(next_hop == HYDRO_BROADCAST ? NULL : &receiver)) {
        hydro_radio_add_frame(&datagram.result, HYDRO_NOT_SENT, 0);
    }
    finish_one();
}

bool hydro_contiki_heard(struct hydro_packet *packet)
{
    const int32_t quality =
        HYDRO_CONF_LINK_QUALITY((int32_t)(int16_t)packetbuf_attr(PACKETBUF_ATTR_RSSI),
                                (int32_t)packetbuf_attr(PACKETBUF_ATTR_LINK_QUALITY));
    packet->quality = hydro_radio_quality(quality, 0, UINT8_MAX);
    packet->previous_hop = hydro_wire_get16(packetbuf_addr(PACKETBUF_ADDR_SENDER)->u8);
    packet->addressee = packetbuf_holds_broadcast() ? HYDRO_BROADCAST : 0U;
    return receiving;
}

static void send_frame(mac_callback_t report, void *context)
{
    datagram.report = report;
    datagram.unfinished++;
    csma_driver.send(frame_sent, context);
}

static void input(void)
{
    receiving = true;
    csma_driver.input();
    receiving = false;
}

static void init(void)
{
    csma_driver.init();
}

static int on(void)
{
    return csma_driver.on();
}

static int off(void)
{
    return csma_driver.off();
}

static int max_payload(void)
{
    return csma_driver.max_payload();
}

const struct mac_driver hydro_contiki_mac = {"CSMA", init, send_frame, input, on, off, max_payload};
