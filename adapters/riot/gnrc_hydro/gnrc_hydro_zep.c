/*
 * socket_zep's timing. An acknowledgement from another process takes many times as long as a
 * radio's, and the sub-MAC is deaf while it waits. A node that sent straight after receiving would
 * thus miss every retry that follows a lost acknowledgement, so it first listens for them.
 */
#include "gnrc_hydro_private.h"

#ifdef MODULE_SOCKET_ZEP
#include "net/netdev/ieee802154_submac.h"
#include "ztimer.h"

#include <errno.h>

#define ACK_TIMEOUT_US 20000U
#define LISTEN_MS 55U    /* Two retries. */
#define PATIENCE_MS 500U /* Neighbours that never pause must not silence us. */

static const gnrc_netif_ops_t *real_ops;
static uint32_t heard_ms;
static uint32_t waiting_since_ms;
static bool waiting;

static gnrc_pktsnip_t *receive_frame(gnrc_netif_t *netif)
{
    heard_ms = ztimer_now(ZTIMER_MSEC);
    return real_ops->recv(netif);
}

static int send_frame(gnrc_netif_t *netif, gnrc_pktsnip_t *frame)
{
    const uint32_t now = ztimer_now(ZTIMER_MSEC);
    if (!waiting) {
        waiting_since_ms = now;
    }
    waiting = now - heard_ms < LISTEN_MS && now - waiting_since_ms < PATIENCE_MS;
    return waiting ? -EBUSY : real_ops->send(netif, frame);
}

void gnrc_hydro_zep_init(gnrc_netif_t *netif)
{
    static gnrc_netif_ops_t ops;
    if (netif->dev->type == NETDEV_SOCKET_ZEP) {
        container_of(netif->dev, netdev_ieee802154_submac_t, dev.netdev)->submac.ack_timeout_us =
            ACK_TIMEOUT_US;
        real_ops = netif->ops;
        ops = *real_ops;
        ops.recv = receive_frame;
        ops.send = send_frame;
        netif->ops = &ops;
    }
}
#endif
