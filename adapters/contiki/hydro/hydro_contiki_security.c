/*
 * Frame security, as the framer that CSMA calls for every frame. Contiki-NG's own checks no
 * replays, and starts its counter again at each boot.
 */
#include "hydro_contiki.h"

#if HYDRO_SECURITY
#include "lib/ccm-star.h"
#include "lowpan/listen.h"
#include "net/mac/csma/csma.h"
#include "net/mac/framer/framer-802154.h"

#include <string.h>

#if LLSEC802154_ENABLED
#error "HYDRO_SECURITY takes the place of LLSEC802154_CONF_ENABLED"
#endif

extern const struct lowpan_storage HYDRO_CONF_STORAGE;

struct lowpan_gate hydro_contiki_gate;
uint8_t hydro_contiki_eui64[HYDRO_EUI64_SIZE];
static uint8_t key[LOWPAN_KEY_SIZE];

/* Gives the MIC, or `old` after a fault in the hardware, of which the driver does not tell. */
static uint32_t run_ccm(const struct lowpan_ccm *ccm, uint32_t old, bool forward)
{
    uint32_t mic = old;
    CCM_STAR.set_key(key); /* Each time, for the application may use the driver too. */
    CCM_STAR.aead(ccm->nonce, ccm->text, (uint16_t)ccm->text_length, ccm->header,
                  (uint16_t)ccm->header_length, (uint8_t *)&mic, LOWPAN_MIC_SIZE, forward);
    return mic;
}

static bool encrypt_text(void *unused, const struct lowpan_ccm *ccm)
{
    const uint32_t mic = run_ccm(ccm, 0, true);
    memcpy(ccm->text + ccm->text_length, &mic, sizeof mic);
    return mic != 0;
}

static bool decrypt_text(void *unused, const struct lowpan_ccm *ccm)
{
    uint32_t mic;
    memcpy(&mic, ccm->text + ccm->text_length, sizeof mic);
    return run_ccm(ccm, ~mic, false) == mic;
}

bool hydro_contiki_set_key(const char *text)
{
    static const struct lowpan_cipher cipher = {NULL, encrypt_text, decrypt_text};
    static struct lowpan_neighbour neighbours[HYDRO_CONF_SECURE_NEIGHBORS];
    const struct lowpan_security_config config = {&cipher, &HYDRO_CONF_STORAGE, neighbours,
                                                  HYDRO_CONF_SECURE_NEIGHBORS, hydro_contiki_eui64};
    if (lowpan_gate_is_open(&hydro_contiki_gate) || !lowpan_key_parse(text, key)) {
        return false;
    }
    lowpan_security_init(&hydro_contiki_gate.security, &config);
    return true;
}

static uint16_t own_address(void)
{
    return hydro_wire_get16(linkaddr_node_addr.u8);
}

void hydro_contiki_introduce(uint16_t next_hop)
{
    const struct lowpan_hop hop = {.source = own_address(), .destination = next_hop};
    linkaddr_t receiver;
    /* 6LoWPAN has yet to compress it, and at worst adds an octet. */
    if (lowpan_needs_empty_frame(&hydro_contiki_gate.security, &hop, uip_len + 1U)) {
        hydro_wire_put16(receiver.u8, next_hop);
        packetbuf_clear();
        packetbuf_set_addr(PACKETBUF_ADDR_RECEIVER,
                           next_hop == HYDRO_BROADCAST ? &linkaddr_null : &receiver);
        NETSTACK_MAC.send(NULL, NULL);
    }
}

static int length(void)
{
    const int header = framer_802154.length();
    return header < 0 ? header : header + (int)LOWPAN_SECURITY_SIZE;
}

/* CSMA asks again for each retry. Receivers know one by its counter, so it gets the same octets. */
static int create(void)
{
    static uint8_t sealed[LOWPAN_MAX_FRAME];
    static size_t size;
    static packetbuf_attr_t sequence;
    const int header = framer_802154.create();
    if (header < 0 || packetbuf_totlen() > sizeof sealed) {
        return FRAMER_FAILED;
    }
    if (size == 0 || sequence != packetbuf_attr(PACKETBUF_ATTR_MAC_SEQNO)) {
        sequence = packetbuf_attr(PACKETBUF_ATTR_MAC_SEQNO);
        size = (size_t)packetbuf_copyto(sealed);
        (void)lowpan_gate_out(&hydro_contiki_gate, sealed, &size);
    }
    if (size == 0 || size > PACKETBUF_SIZE) {
        return FRAMER_FAILED;
    }
    memcpy(packetbuf_hdrptr(), sealed, size);
    packetbuf_set_datalen((uint16_t)(size - (size_t)header));
    return header;
}

static int parse(void)
{
    uint8_t *const bytes = packetbuf_dataptr();
    size_t size = packetbuf_datalen();
    const uint16_t pan = frame802154_get_pan_id();
    struct lowpan_frame frame;
    const bool owes_ack = CSMA_SEND_SOFT_ACK &&
                          lowpan_has_header(lowpan_frame_parse(bytes, size, &frame)) &&
                          lowpan_owes_ack(&frame, pan, own_address());
    const enum lowpan_status status =
        lowpan_gate_in(&hydro_contiki_gate, pan, own_address(), bytes, &size);
    if (status == LOWPAN_OK) {
        packetbuf_set_datalen((uint16_t)size);
        return framer_802154.parse();
    }
    if (status == LOWPAN_REPEAT && owes_ack) { /* CSMA acknowledges only what we pass. */
        NETSTACK_RADIO.send(bytes, (unsigned short)lowpan_frame_write_ack(bytes, frame.sequence));
    }
    return FRAMER_FAILED;
}

const struct framer hydro_contiki_framer = {length, create, parse};
#endif
