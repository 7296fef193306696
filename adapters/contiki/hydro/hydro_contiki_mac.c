/* The MAC, watched: the frames of one datagram add up to one result. */
#include "hydro_contiki.h"

#include "net/ipv6/sicslowpan.h"
#include "net/netstack.h"
#include "net/packetbuf.h"

#if MAC_CONF_WITH_TSCH
#include "net/mac/tsch/tsch.h"
#define MAC tschmac_driver
#define MAC_NAME "TSCH"
#else
#include "net/mac/csma/csma.h"
#define MAC csma_driver
#define MAC_NAME "CSMA"
#endif

/* Only one datagram is on the air at a time, so every frame is one of its fragments. */
static struct {
    mac_callback_t report; /* 6LoWPAN's own. */
    struct hydro_radio_result result;
    uint8_t unfinished;
} datagram;

static bool is_asleep;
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
        hydro_radio_add_frame(&datagram.result, hydro_contiki_outcome(status),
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
    if (!sicslowpan_driver.output(next_hop == HYDRO_BROADCAST ? NULL : &receiver)) {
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
    if (MAC_CONF_WITH_TSCH) {
        if (packetbuf_datalen() == 0) {
            MAC.send(report, context); /* A keep-alive is no part of any datagram. */
            return;
        }
        hydro_contiki_tsch_place_cell();
    }
    datagram.report = report;
    datagram.unfinished++;
    MAC.send(frame_sent, context);
}

static void input(void)
{
    receiving = true;
    (MAC_CONF_WITH_TSCH ? sicslowpan_driver.input : MAC.input)();
    receiving = false;
}

static void init(void)
{
    MAC.init();
}

void hydro_contiki_set_sleep(bool asleep)
{
    if (asleep && !is_asleep) {
        RTIMER_BUSYWAIT(RTIMER_SECOND / 1000); /* The last frame's acknowledgement takes 0.6 ms. */
        (void)MAC.off();
    } else if (is_asleep && !asleep) {
        (void)MAC.on();
    }
    is_asleep = asleep;
}

static int on(void)
{
    is_asleep = false;
    return MAC.on();
}

static int off(void)
{
    return MAC.off();
}

static int max_payload(void)
{
    return MAC.max_payload();
}

const struct mac_driver hydro_contiki_mac = {MAC_NAME, init, send_frame, input,
                                             on,       off,  max_payload};

#if MAC_CONF_WITH_TSCH
static void init_network(void)
{
    sicslowpan_driver.init();
}

static uint8_t output(const linkaddr_t *receiver)
{
    return sicslowpan_driver.output(receiver);
}

/* TSCH reads the radio itself and never calls the MAC's input, so it is watched a layer higher. */
const struct network_driver hydro_contiki_network = {"sicslowpan", init_network, input, output};
#endif
