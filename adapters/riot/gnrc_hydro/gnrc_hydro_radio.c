/*
 * Sends a datagram one frame at a time, straight from the queue, and watches the interface for each
 * result. GNRC's 6LoWPAN would put a copy and all its fragments in the packet buffer at once, which
 * leaves no room to receive.
 */
#include "gnrc_hydro_private.h"

#include "lowpan/send.h"
#include "mutex.h"
#include "net/gnrc.h"
#include "net/ieee802154.h"
#include "random.h"
#include "thread_flags.h"

#include <errno.h>

#define ROOM (IS_USED(MODULE_GNRC_HYDRO_SECURITY) ? LOWPAN_SECURED_PAYLOAD : LOWPAN_MAX_PAYLOAD)

static gnrc_netif_t *radio;
static const gnrc_netif_ops_t *real_ops;
static const netdev_driver_t *real_driver;
static uint8_t max_retries = CONFIG_IEEE802154_DEFAULT_MAX_FRAME_RETRANS;

static struct lowpan_sender sender;
static struct lowpan_hop hop;
static uint16_t datagram_tag;
static uint32_t give_up_ms;
static thread_t *sending_thread; /* NULL between datagrams. */

/* A frame's mark is in its `lqi`, which is otherwise 0 on the way out. */
static uint8_t driver_mark; /* Of the frame that the driver has. */
static volatile uint8_t awaited_mark;
static struct hydro_radio_result total;

/* `result` is as from confirm_send(). */
static void frame_done(uint8_t mark, int result)
{
    static mutex_t lock = MUTEX_INIT; /* A result and its timeout come from different threads. */
    enum hydro_outcome outcome = result == -EHOSTUNREACH ? HYDRO_NO_ACK : HYDRO_NOT_SENT;
    uint8_t retries = max_retries; /* After a failure, drivers give those of an earlier frame. */
    if (result >= 0) {
        outcome = HYDRO_ACKED;
        retries = 0;
        (void)real_driver->get(radio->dev, NETOPT_TX_RETRIES_NEEDED, &retries, sizeof retries);
    }
    mutex_lock(&lock);
    if (mark != 0 && mark == awaited_mark) {
        awaited_mark = 0;
        hydro_radio_add_frame(&total, outcome, retries + 1U);
        thread_flags_set(sending_thread, GNRC_HYDRO_FLAG_SENT);
    }
    mutex_unlock(&lock);
}

static bool is_final(int result)
{
    /* The interface's queue tries again when the radio or the channel was busy. */
    return result != -EAGAIN && !(result == -EBUSY && IS_USED(MODULE_GNRC_NETIF_PKTQ));
}

static int send_frame(gnrc_netif_t *netif, gnrc_pktsnip_t *frame)
{
    const gnrc_netif_hdr_t *const header = frame->data;
    const bool legacy = gnrc_netif_netdev_legacy_api(netif);
    int result = -ECANCELED;
    driver_mark = header->lqi;
    /* A frame that has been given up is of no use to anyone. */
    if (driver_mark == 0 || driver_mark == awaited_mark) {
        result = real_ops->send(netif, frame);
    } else if (legacy) {
        gnrc_pktbuf_release(frame);
    }
    if (result < 0 ? is_final(result) : result > 0 && !legacy) {
        frame_done(driver_mark, result);
    }
    return result;
}

static int confirm_send(netdev_t *device, void *info)
{
    const int result = real_driver->confirm_send(device, info);
    if (is_final(result)) {
        frame_done(driver_mark, result);
    }
    return result;
}

#ifdef MODULE_NETDEV_LEGACY_API
static netdev_event_cb_t real_callback;

/* Drivers without confirm_send() tell the result by an event. */
static void on_legacy_event(netdev_t *device, netdev_event_t event)
{
    if (event == NETDEV_EVENT_TX_NOACK) {
        frame_done(driver_mark, -EHOSTUNREACH);
    } else if (event == NETDEV_EVENT_TX_MEDIUM_BUSY) {
        frame_done(driver_mark, -EBUSY);
    } else if (event == NETDEV_EVENT_TX_COMPLETE ||
               event == NETDEV_EVENT_TX_COMPLETE_DATA_PENDING) {
        frame_done(driver_mark, 0);
    }
    real_callback(device, event);
}
#endif

bool gnrc_hydro_radio_init(gnrc_netif_t *netif, uint16_t address)
{
    static gnrc_netif_ops_t ops;
    static netdev_driver_t driver;
    const network_uint16_t short_address = byteorder_htons(address);
    const uint16_t length = sizeof short_address;
    if (netif->device_type != NETDEV_TYPE_IEEE802154 ||
        gnrc_netapi_set(netif->pid, NETOPT_ADDRESS, 0, &short_address, length) < 0 ||
        gnrc_netapi_set(netif->pid, NETOPT_SRC_LEN, 0, &length, sizeof length) < 0 ||
        !gnrc_hydro_security_init(netif)) {
        return false;
    }
    (void)gnrc_netapi_get(netif->pid, NETOPT_RETRANS, 0, &max_retries, sizeof max_retries);
    hop.source = address;
    datagram_tag = (uint16_t)random_uint32();
    gnrc_hydro_zep_init(netif);

    radio = netif;
    real_ops = netif->ops;
    real_driver = netif->dev->driver;
    ops = *real_ops;
    ops.send = send_frame;
    netif->ops = &ops;
    if (gnrc_netif_netdev_legacy_api(netif)) {
#ifdef MODULE_NETDEV_LEGACY_API
        real_callback = netif->dev->event_callback;
        netif->dev->event_callback = on_legacy_event;
#endif
    } else {
        driver = *real_driver;
        driver.confirm_send = confirm_send;
        netif->dev->driver = &driver;
    }
    return true;
}

void gnrc_hydro_radio_follow(uint16_t address)
{
    const network_uint16_t octets = byteorder_htons(address);
    if (address != hop.source &&
        gnrc_netapi_set(radio->pid, NETOPT_ADDRESS, 0, &octets, sizeof octets) >= 0) {
        hop.source = address;
    }
}

bool gnrc_hydro_radio_sleep(bool asleep)
{
    static bool is_asleep;
    const netopt_state_t state = asleep ? NETOPT_STATE_SLEEP : NETOPT_STATE_IDLE;
    /* Sleep is asked for each time, for the sub-MAC listens again after any event of its own. */
    if ((asleep || is_asleep) &&
        gnrc_netapi_set(radio->pid, NETOPT_STATE, 0, &state, sizeof state) == -EBUSY) {
        return false;
    }
    is_asleep = asleep;
    return true;
}

static void send_next_frame(bool is_empty)
{
    static uint8_t mark;
    const network_uint16_t next_hop = byteorder_htons(hop.destination);
    uint8_t frame[LOWPAN_MAX_FRAME];
    /* The interface writes its own 802.15.4 header. */
    const size_t length = is_empty ? 0 : lowpan_send_next(&sender, 0, frame) - LOWPAN_HEADER_SIZE;
    gnrc_pktsnip_t *const snips = gnrc_netif_hdr_build(NULL, 0, next_hop.u8, sizeof next_hop);
    awaited_mark = mark = mark % UINT8_MAX + 1U;
    if (snips != NULL) {
        gnrc_netif_hdr_t *const header = snips->data;
        gnrc_netif_hdr_set_netif(header, radio);
        header->lqi = mark;
        header->flags = hop.destination == HYDRO_BROADCAST ? GNRC_NETIF_HDR_FLAGS_BROADCAST : 0;
        snips->next = is_empty ? NULL
                               : gnrc_pktbuf_add(NULL, frame + LOWPAN_HEADER_SIZE, length,
                                                 GNRC_NETTYPE_SIXLOWPAN);
    }
    if (snips == NULL || (snips->next == NULL && !is_empty) || gnrc_netif_send(radio, snips) < 1) {
        gnrc_pktbuf_release(snips);
        frame_done(mark, -ENOBUFS);
    }
}

void gnrc_hydro_radio_send(const struct hydro_packet *packet, const uint8_t *prefix, uint32_t now)
{
    hop.destination = packet->next_hop;
    sending_thread = thread_get_active();
    give_up_ms = now + CONFIG_GNRC_HYDRO_SEND_TIMEOUT_MS;
    total = (struct hydro_radio_result){0};
    if (lowpan_send_begin_within(&sender, &hop, prefix, datagram_tag++, packet->data,
                                 packet->length, ROOM) == LOWPAN_OK) {
        send_next_frame(gnrc_hydro_needs_empty_frame(&hop, lowpan_send_size(&sender)));
    } else {
        hydro_radio_add_frame(&total, HYDRO_NOT_SENT, 0);
        give_up_ms = now;
    }
}

void gnrc_hydro_radio_cancel(void)
{
    frame_done(awaited_mark, -ECANCELED);
    sending_thread = NULL;
}

const struct hydro_radio_result *gnrc_hydro_radio_advance(uint32_t now)
{
    if (sending_thread == NULL || (awaited_mark != 0 && !hydro_timer_is_due(give_up_ms, now))) {
        return NULL;
    }
    frame_done(awaited_mark, -ETIMEDOUT);
    if (total.outcome == HYDRO_ACKED && !lowpan_send_done(&sender)) {
        send_next_frame(false);
        return NULL;
    }
    sending_thread = NULL;
    return &total;
}

uint32_t gnrc_hydro_radio_deadline(uint32_t due_ms)
{
    return sending_thread == NULL ? due_ms : hydro_timer_earlier(due_ms, give_up_ms);
}
