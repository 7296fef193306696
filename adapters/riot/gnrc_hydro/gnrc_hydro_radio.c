/* The interface, watched: the frames of one datagram add up to one result. */
#include "gnrc_hydro_private.h"

#include "mutex.h"
#include "net/gnrc.h"
#include "net/gnrc/sixlowpan.h"
#include "net/ieee802154.h"
#include "thread_flags.h"

#include <errno.h>

static gnrc_netif_t *radio;
static const gnrc_netif_ops_t *real_ops;
static const netdev_driver_t *real_driver;
static uint8_t max_attempts;

/* Shared by Hydro's thread and the interface's. */
static mutex_t lock = MUTEX_INIT;
static struct {
    thread_t *sender;
    uint32_t give_up_ms;
    uint16_t attempts;
    uint8_t frames;
    uint8_t tag; /* In each frame's `lqi`, which is otherwise 0 on the way out. */
    enum hydro_outcome outcome;
    enum {
        IDLE,
        SENDING,
        FINISHED
    } state;
} datagram;

/* The frame that the driver has. */
static uint8_t frame_tag;
static bool frame_is_last;

static void finish(void)
{
    datagram.state = FINISHED;
    thread_flags_set(datagram.sender, GNRC_HYDRO_FLAG_SENT);
}

/* `result` is as from confirm_send(). */
static void frame_done(int result)
{
    uint8_t retries = 0;
    if (result >= 0) {
        (void)real_driver->get(radio->dev, NETOPT_TX_RETRIES_NEEDED, &retries, sizeof retries);
    }
    mutex_lock(&lock);
    if (datagram.state == SENDING && frame_tag == datagram.tag) {
        if (datagram.outcome == HYDRO_ACKED && result >= 0) {
            datagram.attempts += retries + 1U;
            datagram.frames++;
        } else if (datagram.outcome == HYDRO_ACKED) {
            datagram.outcome = result == -EHOSTUNREACH ? HYDRO_NO_ACK : HYDRO_NOT_SENT;
        }
        if (frame_is_last) {
            finish();
        }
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
    frame_tag = header->lqi;
    frame_is_last = (header->flags & GNRC_NETIF_HDR_FLAGS_MORE_DATA) == 0;
    mutex_lock(&lock);
    /* The rest of a datagram that has failed is of no use to anyone. */
    const bool wanted = frame_tag == 0 || (frame_tag == datagram.tag && datagram.state == SENDING &&
                                           datagram.outcome == HYDRO_ACKED);
    mutex_unlock(&lock);
    if (wanted) {
        result = real_ops->send(netif, frame);
    } else if (legacy) {
        gnrc_pktbuf_release(frame);
    }
    if (result < 0 ? is_final(result) : result > 0 && !legacy) {
        frame_done(result);
    }
    return result;
}

static int confirm_send(netdev_t *device, void *info)
{
    const int result = real_driver->confirm_send(device, info);
    if (is_final(result)) {
        frame_done(result);
    }
    return result;
}

#ifdef MODULE_NETDEV_LEGACY_API
static netdev_event_cb_t real_callback;

/* Drivers without confirm_send() tell the result by an event. */
static void on_legacy_event(netdev_t *device, netdev_event_t event)
{
    if (event == NETDEV_EVENT_TX_NOACK) {
        frame_done(-EHOSTUNREACH);
    } else if (event == NETDEV_EVENT_TX_MEDIUM_BUSY) {
        frame_done(-EBUSY);
    } else if (event == NETDEV_EVENT_TX_COMPLETE ||
               event == NETDEV_EVENT_TX_COMPLETE_DATA_PENDING) {
        frame_done(0);
    }
    real_callback(device, event);
}

static void watch_legacy_events(netdev_t *device)
{
    real_callback = device->event_callback;
    device->event_callback = on_legacy_event;
}
#else
#define watch_legacy_events(device) (void)0
#endif

bool gnrc_hydro_radio_init(gnrc_netif_t *netif, uint16_t address)
{
    static gnrc_netif_ops_t ops;
    static netdev_driver_t driver;
    const network_uint16_t short_address = byteorder_htons(address);
    const uint16_t length = sizeof short_address;
    uint8_t retries = CONFIG_IEEE802154_DEFAULT_MAX_FRAME_RETRANS;
    if (netif->device_type != NETDEV_TYPE_IEEE802154 ||
        gnrc_netapi_set(netif->pid, NETOPT_ADDRESS, 0, &short_address, length) < 0 ||
        gnrc_netapi_set(netif->pid, NETOPT_SRC_LEN, 0, &length, sizeof length) < 0) {
        return false;
    }
    (void)gnrc_netapi_get(netif->pid, NETOPT_RETRANS, 0, &retries, sizeof retries);
    max_attempts = retries + 1U;
    gnrc_hydro_zep_init(netif);

    radio = netif;
    real_ops = netif->ops;
    real_driver = netif->dev->driver;
    ops = *real_ops;
    ops.send = send_frame;
    netif->ops = &ops;
    if (gnrc_netif_netdev_legacy_api(netif)) {
        watch_legacy_events(netif->dev);
    } else {
        driver = *real_driver;
        driver.confirm_send = confirm_send;
        netif->dev->driver = &driver;
    }
    return true;
}

static gnrc_pktsnip_t *prepend(gnrc_pktsnip_t *rest, gnrc_pktsnip_t *first)
{
    if (rest == NULL || first == NULL) {
        gnrc_pktbuf_release(rest != NULL ? rest : first);
        return NULL;
    }
    return gnrc_pkt_prepend(rest, first);
}

void gnrc_hydro_radio_send(const struct hydro_packet *packet, uint32_t now)
{
    const network_uint16_t next_hop = byteorder_htons(packet->next_hop);
    gnrc_pktsnip_t *snips = gnrc_pktbuf_add(NULL, packet->data + HYDRO_IPV6_HEADER,
                                            packet->length - HYDRO_IPV6_HEADER, GNRC_NETTYPE_UNDEF);
    snips =
        prepend(snips, gnrc_pktbuf_add(NULL, packet->data, HYDRO_IPV6_HEADER, GNRC_NETTYPE_IPV6));
    snips = prepend(snips, gnrc_netif_hdr_build(NULL, 0, next_hop.u8, sizeof next_hop));

    mutex_lock(&lock);
    datagram.sender = thread_get_active();
    datagram.give_up_ms = now + CONFIG_GNRC_HYDRO_SEND_TIMEOUT_MS;
    datagram.attempts = 0;
    datagram.frames = 0;
    datagram.tag = datagram.tag % UINT8_MAX + 1U;
    datagram.outcome = HYDRO_ACKED;
    datagram.state = SENDING;
    mutex_unlock(&lock);

    if (snips != NULL) {
        gnrc_netif_hdr_t *const header = snips->data;
        gnrc_netif_hdr_set_netif(header, radio);
        header->lqi = datagram.tag;
        header->flags = packet->next_hop == HYDRO_BROADCAST ? GNRC_NETIF_HDR_FLAGS_BROADCAST : 0;
    }
    if (snips == NULL || gnrc_netapi_send(gnrc_sixlowpan_get_pid(), snips) < 1) {
        gnrc_pktbuf_release(snips);
        datagram.give_up_ms = now;
    }
}

bool gnrc_hydro_radio_result(enum hydro_outcome *outcome, uint8_t *attempts, uint32_t now)
{
    mutex_lock(&lock);
    /* What 6LoWPAN drops never reaches the interface. */
    const bool lost = datagram.state == SENDING && hydro_timer_is_due(datagram.give_up_ms, now);
    const bool known = lost || datagram.state == FINISHED;
    if (known) {
        datagram.state = IDLE;
        *outcome = lost && datagram.outcome == HYDRO_ACKED ? HYDRO_NOT_SENT : datagram.outcome;
        /* After a failure, drivers give the retries of an earlier frame. */
        *attempts = *outcome == HYDRO_ACKED
                        ? (datagram.attempts + datagram.frames / 2U) / datagram.frames
                        : max_attempts;
    }
    mutex_unlock(&lock);
    return known;
}

uint32_t gnrc_hydro_radio_deadline(uint32_t due_ms)
{
    return datagram.state == IDLE ? due_ms : hydro_timer_earlier(due_ms, datagram.give_up_ms);
}
