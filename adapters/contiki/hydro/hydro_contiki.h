/* The module's settings, and what its files share. Two functions are public: the leaf's and the
 * key's. */
#ifndef HYDRO_CONTIKI_H
#define HYDRO_CONTIKI_H

#include "contiki.h"
#include "hydro/hydro.h"
#include "net/ipv6/uip.h"
#include "net/mac/mac.h"
#include "net/queuebuf.h"

#ifndef MAC_CONF_WITH_TSCH
#define MAC_CONF_WITH_TSCH 0
#endif

/* Makefile.hydro defines one of the other two, if HYDRO_PROTOCOL names it. */
#if HYDRO_CHOOSE_MATRIX || HYDRO_CHOOSE_LANDMARK
#define HYDRO_CONTIKI_HYDRO 0
#else
#define HYDRO_CONTIKI_HYDRO 1
#endif

#if CONTIKI_TARGET_NATIVE || CONTIKI_TARGET_COOJA
#define HYDRO_CONTIKI_BY_TARGET(board, workstation) (workstation)
#else
#define HYDRO_CONTIKI_BY_TARGET(board, workstation) (board)
#endif

/* The HYDRO_CONF_ names and LOG_CONF_LEVEL_HYDRO are public: set them in project-conf.h. */

/* Routers that a border router can know, itself included. 0 leaves the border router out. */
#ifndef HYDRO_CONF_BORDER_NODES
#if BUILD_WITH_RPL_BORDER_ROUTER
#define HYDRO_CONF_BORDER_NODES HYDRO_CONTIKI_BY_TARGET(32, 300)
#else
#define HYDRO_CONF_BORDER_NODES HYDRO_CONTIKI_BY_TARGET(0, 300)
#endif
#endif

/* Whoever sets a number of datagrams, or their length, gets room for all of them at once. */
#if !defined(HYDRO_CONF_QUEUE_BYTES) &&                                                            \
    (defined(HYDRO_CONF_QUEUE_NUM) || defined(HYDRO_CONF_BUFFER_SIZE) ||                           \
     HYDRO_CONTIKI_BY_TARGET(0, 1))
#define HYDRO_CONF_QUEUE_BYTES                                                                     \
    HYDRO_QUEUE_FOR(((HYDRO_CONF_QUEUE_NUM)-1) * (HYDRO_CONF_BUFFER_SIZE))
#ifndef HYDRO_CONF_QUEUE_NUM
#define HYDRO_CONF_QUEUE_NUM HYDRO_CONTIKI_BY_TARGET(4, 16)
#endif
#endif

/* The longest datagram. 6LoWPAN needs a queuebuf per fragment and one more. */
#ifndef HYDRO_CONF_BUFFER_SIZE
#if HYDRO_SECURITY
#define HYDRO_CONF_BUFFER_SIZE MIN(UIP_BUFSIZE, 30 + 96 * (QUEUEBUF_NUM - 1))
#else
#define HYDRO_CONF_BUFFER_SIZE MIN(UIP_BUFSIZE, 32 + 104 * (QUEUEBUF_NUM - 1))
#endif
#endif

/* The octets that queued datagrams share, and how many may wait, one of them a control message. */
#ifndef HYDRO_CONF_QUEUE_BYTES
#define HYDRO_CONF_QUEUE_BYTES MAX(HYDRO_QUEUE_BYTES, HYDRO_QUEUE_FOR(HYDRO_CONF_BUFFER_SIZE))
#endif
#ifndef HYDRO_CONF_QUEUE_NUM
#define HYDRO_CONF_QUEUE_NUM HYDRO_QUEUE_SLOTS(HYDRO_CONF_QUEUE_BYTES)
#endif

/* 0 leaves out claims to addresses: the link address is used as it is, and no clash is found. */
#ifndef HYDRO_CONF_NAMES
#define HYDRO_CONF_NAMES HYDRO_CONTIKI_HYDRO
#endif

/* Whether a node moves when its address is another's. */
#ifndef HYDRO_CONF_AUTO_ADDRESS
#define HYDRO_CONF_AUTO_ADDRESS (HYDRO_CONF_NAMES && !MAC_CONF_WITH_TSCH)
#endif

/* A leaf's milliseconds between asks for what its parent holds; 0 keeps its radio on. */
#ifndef HYDRO_CONF_SLEEP_MS
#define HYDRO_CONF_SLEEP_MS 0
#endif

/* 1 starts the node as a leaf, and leaves the relay's code out. */
#ifndef HYDRO_CONF_LEAF
#define HYDRO_CONF_LEAF (HYDRO_CONF_SLEEP_MS != 0 || !HYDRO_RELAY)
#endif

/*
 * HYDRO_CONF_PARAMS names a const struct hydro_params, and HYDRO_CONF_MATRIX_PARAMS and
 * HYDRO_CONF_LANDMARK_PARAMS those engines' own. Unset, the defaults hold, slowed down for TSCH.
 */

/* The name of a hydro_event_handler for a border router, if any. Its context is NULL. */
#ifdef HYDRO_CONF_ON_EVENT
void HYDRO_CONF_ON_EVENT(void *context, const struct hydro_event *event);
#endif

/* HYDRO_CONF_PIN_PREFIX, such as "fd01::", is the only prefix that a node takes. Unset, any is. */

/* The signal strengths, in dBm, at which hardly any frame arrives, and nearly every one. */
#ifndef HYDRO_CONF_RSSI_LOW
#define HYDRO_CONF_RSSI_LOW HYDRO_RSSI_LOW
#endif
#ifndef HYDRO_CONF_RSSI_HIGH
#define HYDRO_CONF_RSSI_HIGH HYDRO_RSSI_HIGH
#endif

/* A link's delivery ratio, judged from one frame. The result is clamped to 0 to 255. */
#ifndef HYDRO_CONF_LINK_QUALITY
#define HYDRO_CONF_LINK_QUALITY(rssi, lqi)                                                         \
    hydro_radio_quality(rssi, HYDRO_CONF_RSSI_LOW, HYDRO_CONF_RSSI_HIGH)
#endif

/* The name of the const struct lowpan_storage that keeps frame counters. */
#ifndef HYDRO_CONF_STORAGE
#if CONTIKI_TARGET_NATIVE
#define HYDRO_CONF_STORAGE lowpan_file_storage
#else
#define HYDRO_CONF_STORAGE hydro_storage
#endif
#endif

/* Senders whose frame counters are held in RAM. */
#ifndef HYDRO_CONF_SECURE_NEIGHBORS
#define HYDRO_CONF_SECURE_NEIGHBORS 32
#endif

#ifndef LOG_CONF_LEVEL_HYDRO
#define LOG_CONF_LEVEL_HYDRO LOG_LEVEL_NONE
#endif

#if HYDRO_CONF_QUEUE_BYTES < 2 * HYDRO_CONTROL_SIZE
#error "HYDRO_CONF_QUEUE_BYTES must be at least twice HYDRO_CONTROL_SIZE"
#endif
#if HYDRO_CONF_QUEUE_NUM < 2 || HYDRO_CONF_QUEUE_NUM > 255 || HYDRO_CONF_BORDER_NODES == 1
#error "HYDRO_CONF_QUEUE_NUM is 2 to 255, and HYDRO_CONF_BORDER_NODES is 0 or at least 2"
#endif
#if HYDRO_CONF_BUFFER_SIZE < HYDRO_CONTROL_SIZE || HYDRO_CONF_BUFFER_SIZE > UIP_BUFSIZE
#error "HYDRO_CONF_BUFFER_SIZE must lie between HYDRO_CONTROL_SIZE and UIP_CONF_BUFFER_SIZE"
#endif

#if HYDRO_CONF_AUTO_ADDRESS && !HYDRO_CONF_NAMES
#error "HYDRO_CONF_AUTO_ADDRESS needs HYDRO_CONF_NAMES"
#endif

#if HYDRO_CONF_SLEEP_MS && (!HYDRO_CONF_LEAF || MAC_CONF_WITH_TSCH)
#error "HYDRO_CONF_SLEEP_MS needs HYDRO_CONF_LEAF, and CSMA: TSCH switches the radio itself"
#endif

#if defined(HYDRO_CONF_LINK_KEY) && !HYDRO_SECURITY
#error "HYDRO_CONF_LINK_KEY needs HYDRO_SECURITY = 1 in the Makefile"
#endif

/*
 * Restarts the router as a leaf, unless it is one, and sets its interval as HYDRO_CONF_SLEEP_MS
 * does. False, with nothing changed, if the engine has no leaves, or the interval is over
 * HYDRO_MAX_SLEEP_MS or is not 0 on TSCH.
 */
bool hydro_contiki_set_leaf(uint32_t sleep_ms);

#if HYDRO_SECURITY
#include "lowpan/gate.h"

/*
 * Sets the link key, from a key file's text, which is not kept. Until then no frame passes.
 * False if the text is no key, or there is one already.
 */
bool hydro_contiki_set_key(const char *text);

extern struct lowpan_gate hydro_contiki_gate;
extern uint8_t hydro_contiki_eui64[HYDRO_EUI64_SIZE]; /* For nonces. */

/* Queues an empty frame ahead of the datagram in uip_buf, if lowpan/security.h needs one. */
void hydro_contiki_introduce(uint16_t next_hop);
#else
#define hydro_contiki_introduce(next_hop) (void)0
#endif

extern struct hydro_host hydro_contiki_host;

/* Fills in the address and the EUI-64, for which `eui64` is the room. */
void hydro_contiki_identify(struct hydro_config *config, uint8_t eui64[HYDRO_EUI64_SIZE]);

/* Gives the radio, 6LoWPAN and uIP's link-local address the short address that the engine has. */
void hydro_contiki_follow_address(void);

/* Sends the datagram in uip_buf. hydro_contiki_sent() follows, perhaps before this returns. */
void hydro_contiki_transmit(uint16_t next_hop);
void hydro_contiki_sent(enum hydro_outcome outcome, uint8_t attempts);

/* Switches the radio off, or on again if this had switched it off. */
void hydro_contiki_set_sleep(bool asleep);

/* The result of a frame that the MAC sent of its own accord. */
void hydro_contiki_observe(uint16_t neighbour, enum hydro_outcome outcome, uint8_t attempts);

/* A busy channel or a full queue says nothing of the link. */
static inline enum hydro_outcome hydro_contiki_outcome(int status)
{
    return status == MAC_TX_OK      ? HYDRO_ACKED
           : status == MAC_TX_NOACK ? HYDRO_NO_ACK
                                    : HYDRO_NOT_SENT;
}

/* Fills in who sent the datagram in uip_buf, and how well. False if it is not from the radio. */
bool hydro_contiki_heard(struct hydro_packet *packet);

/* A border router is TSCH's coordinator, a parent its time source, and packetbuf gets a cell. */
void hydro_contiki_tsch_set_role(bool is_border);
void hydro_contiki_tsch_follow(const struct hydro_status *status);
void hydro_contiki_tsch_place_cell(void);
const struct hydro_params *hydro_contiki_tsch_params(void);

void hydro_contiki_shell_init(void);

#endif
