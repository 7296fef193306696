/* Events only change state and wake one timer, so neither lwIP nor the radio is ever re-entered. */
#include "hydro_lwip.h"

#include "lwip/mld6.h"
#include "lwip/sys.h"
#include "lwip/tcpip.h"
#include "lwip/timeouts.h"

#include <string.h>

#if !LWIP_IPV6 || LWIP_IPV6_NUM_ADDRESSES < 3
#error "Hydro needs LWIP_IPV6, and LWIP_IPV6_NUM_ADDRESSES of at least 3"
#endif

#define MAX_WAIT_MS 3600000U /* Well within what sys_timeout() takes. */

enum address_slot {
    LINK_LOCAL,
    GLOBAL,
    ANY_BORDER
};

static void work(void *argument);

static void work_in(struct hydro_lwip *mesh, uint32_t wait_ms)
{
    sys_untimeout(work, mesh);
    sys_timeout(LWIP_MIN(wait_ms, MAX_WAIT_MS), work, mesh);
}

#if !NO_SYS
static void do_nothing(void *unused)
{
    (void)unused;
}
#endif

static void wake(struct hydro_lwip *mesh)
{
    work_in(mesh, 0);
#if !NO_SYS
    /* The thread may be asleep until an older timer. If its mailbox is full, it is not. */
    if (mesh->netif.input == tcpip_input) {
        (void)tcpip_try_callback(do_nothing, NULL);
    }
#endif
}

static void set_address(struct hydro_lwip *mesh, enum address_slot slot, const uint8_t *prefix,
                        uint16_t node, uint8_t state)
{
    ip6_addr_t address = {0};
    hydro_address_make((uint8_t *)address.addr, prefix, node);
    /* lwIP ignores what is no change, and ends the connections of an address that goes. */
    netif_ip6_addr_set(&mesh->netif, (s8_t)slot, &address);
    netif_ip6_addr_set_state(&mesh->netif, (s8_t)slot, state);
}

static void follow_engine(struct hydro_lwip *mesh)
{
    struct hydro_status status;
    hydro_host_status(&mesh->host, &status);
    lowpan_link_follow(&mesh->link, &status);
    if (status.address != mesh->address && mesh->radio.set_address != NULL) {
        mesh->radio.set_address(mesh->radio.context, status.address);
    }
    mesh->address = status.address;
    set_address(mesh, LINK_LOCAL, NULL, status.address, IP6_ADDR_PREFERRED);
    if (status.has_address) {
        set_address(mesh, GLOBAL, status.ipv6, status.address, IP6_ADDR_PREFERRED);
    }
    if (mesh->host.engine->is_border) {
        /* It answers, but is never chosen as a source. */
        set_address(mesh, ANY_BORDER, status.ipv6, HYDRO_ANY_BORDER, IP6_ADDR_DEPRECATED);
    }
}

static void follow_sleep(struct hydro_lwip *mesh)
{
    const bool asleep = hydro_host_may_sleep(&mesh->host);
    if (asleep != mesh->is_asleep && mesh->radio.set_sleep != NULL) {
        mesh->radio.set_sleep(mesh->radio.context, asleep);
    }
    mesh->is_asleep = asleep;
}

static uint8_t passing_hop_limit(const struct hydro_lwip *mesh, const struct hydro_packet *packet)
{
    const uint8_t *const own = (const uint8_t *)netif_ip6_addr(&mesh->netif, GLOBAL)->addr;
    return mesh->host.engine->is_border ? hydro_stack_hop_limit(packet, own)
                                        : packet->data[HYDRO_IPV6_HOP_LIMIT];
}

static enum hydro_verdict drop(const struct hydro_lwip *mesh, enum hydro_verdict cause)
{
    return hydro_verdict_count(hydro_host_counters(&mesh->host), cause);
}

/* lwIP gets a copy of what is to be delivered, or forwarded to another interface. */
static void hand_up(struct hydro_lwip *mesh, const struct hydro_packet *packet,
                    enum hydro_verdict verdict)
{
    if (verdict == HYDRO_EGRESS && !LWIP_IPV6_FORWARD) {
        (void)drop(mesh, HYDRO_DROP_NO_ROUTE);
    } else if ((verdict == HYDRO_DELIVER || verdict == HYDRO_EGRESS) &&
               !hydro_stack_is_chatter(packet)) {
        struct pbuf *const copy = pbuf_alloc(PBUF_LINK, packet->length, PBUF_RAM);
        if (copy != NULL) {
            uint8_t *const data = memcpy(copy->payload, packet->data, packet->length);
            if (verdict == HYDRO_EGRESS) {
                data[HYDRO_IPV6_HOP_LIMIT] = passing_hop_limit(mesh, packet);
            }
            if (mesh->netif.input(copy, &mesh->netif) == ERR_OK) {
                return;
            }
            (void)pbuf_free(copy);
        }
        (void)drop(mesh, HYDRO_DROP_QUEUE_FULL);
    }
}

static void take_step(struct hydro_lwip *mesh, enum lowpan_step step)
{
    const struct lowpan_transmitter *const out = &mesh->link.transmitter;
    mesh->has_frame = step != LOWPAN_FINISHED;
    mesh->frame_due_ms = sys_now();
    if (step == LOWPAN_RETRY) {
        mesh->frame_due_ms +=
            hydro_timer_draw(&mesh->random) % (lowpan_transmit_pause_us(out) / 1000U + 1U);
    } else if (step == LOWPAN_FINISHED) {
        hydro_host_sent(&mesh->host, out->result.outcome, hydro_radio_attempts(&out->result),
                        sys_now());
    }
}

static void work(void *argument)
{
    struct hydro_lwip *const mesh = argument;
    const struct hydro_packet *packet = NULL;
    enum hydro_verdict verdict = HYDRO_OK;
    while ((verdict = hydro_host_next(&mesh->host, &packet, sys_now())) != HYDRO_OK) {
        follow_engine(mesh);
        if (verdict == HYDRO_SEND) {
            take_step(mesh, lowpan_link_send(&mesh->link, packet));
        } else {
            hand_up(mesh, packet, verdict);
        }
    }
    follow_engine(mesh);
    follow_sleep(mesh);
    const uint32_t now = sys_now();
    const bool must_send = mesh->has_frame && hydro_timer_is_due(mesh->frame_due_ms, now);
    uint32_t due_ms = hydro_host_deadline(&mesh->host, now);
    if (mesh->has_frame && !must_send) {
        due_ms = hydro_timer_earlier(due_ms, mesh->frame_due_ms);
    }
    /* A timer of 0 that restarts itself would keep lwIP from all else. */
    work_in(mesh, LWIP_MAX(due_ms - now, 1U));
    if (must_send) {
        mesh->has_frame = false;
        mesh->awaits_result = true;
        mesh->radio.send(mesh->radio.context, mesh->link.transmitter.frame,
                         mesh->link.transmitter.length);
    }
}

void hydro_lwip_sent(struct hydro_lwip *mesh, enum hydro_outcome outcome)
{
    LWIP_ASSERT_CORE_LOCKED();
    if (mesh->awaits_result) {
        mesh->awaits_result = false;
        take_step(mesh, lowpan_link_attempted(&mesh->link, outcome));
        wake(mesh);
    }
}

void hydro_lwip_received(struct hydro_lwip *mesh, const uint8_t *frame, size_t length,
                         uint8_t quality)
{
    LWIP_ASSERT_CORE_LOCKED();
    struct hydro_packet packet = {
        .data = mesh->datagram, .capacity = sizeof mesh->datagram, .quality = quality};
    if (lowpan_link_receive(&mesh->link, frame, length, sys_now(), &packet) == LOWPAN_OK) {
        const enum hydro_verdict verdict = hydro_host_receive(&mesh->host, &packet, sys_now());
        follow_engine(mesh);
        hand_up(mesh, &packet, verdict);
        wake(mesh);
    }
}

static err_t output(struct netif *netif, struct pbuf *datagram, const ip6_addr_t *next_hop)
{
    struct hydro_lwip *const mesh = netif->state;
    struct hydro_packet packet = {.data = mesh->datagram, .capacity = sizeof mesh->datagram};
    (void)next_hop;
    if (datagram->tot_len < HYDRO_IPV6_HEADER || datagram->tot_len > HYDRO_IPV6_MTU) {
        (void)drop(mesh, HYDRO_DROP_NO_ROOM);
        return ERR_VAL;
    }
    packet.length = pbuf_copy_partial(datagram, packet.data, datagram->tot_len, 0);
    if (hydro_stack_is_chatter(&packet)) {
        return ERR_OK;
    }
    packet.data[HYDRO_IPV6_HOP_LIMIT] = passing_hop_limit(mesh, &packet);
    enum hydro_verdict verdict = hydro_host_send(&mesh->host, &packet, sys_now());
    /* lwIP has just routed it here, and would do so again. */
    if (verdict == HYDRO_DELIVER || verdict == HYDRO_EGRESS) {
        verdict = drop(mesh, HYDRO_DROP_NO_ROUTE);
    }
    wake(mesh);
    switch (verdict) {
    case HYDRO_OK:
        return ERR_OK;
    case HYDRO_DROP_QUEUE_FULL:
        return ERR_MEM;
    case HYDRO_DROP_NO_ROOM:
        return ERR_VAL;
    default:
        return ERR_RTE;
    }
}

static err_t init_netif(struct netif *netif)
{
    netif->name[0] = 'h';
    netif->name[1] = 'y';
    netif->mtu = HYDRO_IPV6_MTU;
    netif->output_ip6 = output;
    netif->flags = NETIF_FLAG_LINK_UP | NETIF_FLAG_MLD6;
    return ERR_OK;
}

const char *hydro_lwip_fault(const struct hydro_lwip_config *config)
{
    if (config->radio.send == NULL) {
        return "send";
    }
    if (config->input == NULL) {
        return "input";
    }
    return config->router.backhaul ? "backhaul" : hydro_config_fault(&config->router);
}

err_t hydro_lwip_add(struct hydro_lwip *mesh, const struct hydro_lwip_config *config)
{
    if (hydro_lwip_fault(config) != NULL) {
        return ERR_ARG;
    }
    memset(mesh, 0, sizeof *mesh);
    if (netif_add_noaddr(&mesh->netif, mesh, init_netif, config->input) == NULL) {
        return ERR_IF;
    }
    (void)hydro_host_start(&mesh->host, &config->router, sys_now());
    lowpan_link_init(&mesh->link, &config->link, config->router.seed);
    mesh->radio = config->radio;
    mesh->random = config->router.seed + config->router.address;
    mesh->address = HYDRO_NO_NODE;
    follow_engine(mesh);
    netif_set_up(&mesh->netif);
    if (netif_default == NULL && !mesh->host.engine->is_border) {
        netif_set_default(&mesh->netif);
    }
#if LWIP_IPV6_MLD
    ip6_addr_t all_mesh_nodes;
    IP6_ADDR(&all_mesh_nodes, PP_HTONL(0xFF030000UL), 0, 0, PP_HTONL(1UL));
    (void)mld6_joingroup_netif(&mesh->netif, &all_mesh_nodes);
#endif
    wake(mesh);
    return ERR_OK;
}

void hydro_lwip_secure(struct hydro_lwip *mesh, struct lowpan_security *security)
{
    lowpan_transmit_secure(&mesh->link.transmitter, security);
    lowpan_listen_secure(&mesh->link.listener, security);
}

void hydro_lwip_remove(struct hydro_lwip *mesh)
{
    netif_remove(&mesh->netif);
    sys_untimeout(work, mesh);
}

err_t hydro_lwip_set_sleep(struct hydro_lwip *mesh, uint32_t interval_ms)
{
    wake(mesh);
    return hydro_host_set_sleep(&mesh->host, interval_ms, sys_now()) == HYDRO_OK ? ERR_OK : ERR_ARG;
}
