/* The thread that runs the engine. */
#include "gnrc_hydro_private.h"

#include "auto_init_priorities.h"
#include "auto_init_utils.h"
#include "hydro/host.h"
#include "log.h"
#include "macros/utils.h"
#include "mutex.h"
#include "net/gnrc.h"
#include "net/icmpv6.h"
#include "random.h"
#include "thread_flags.h"
#include "ztimer.h"

#include <errno.h>
#include <string.h>

#define MESSAGES 8

extern const struct hydro_params CONFIG_GNRC_HYDRO_PARAMS;

static union {
    struct hydro_node node;
#ifdef MODULE_GNRC_HYDRO_BORDER
    struct hydro_border border;
#endif
} engine;

static mutex_t lock = MUTEX_INIT; /* For `engine` and `host`. */
static struct hydro_host host;
static gnrc_netif_t *radio;
static kernel_pid_t thread;

static uint32_t now_ms(void)
{
    return ztimer_now(ZTIMER_MSEC);
}

static bool is_border(void)
{
    return IS_USED(MODULE_GNRC_HYDRO_BORDER) && host.engine != &hydro_engine_node;
}

static void follow_engine(void)
{
    static uint16_t parent = HYDRO_NO_NODE;
    struct hydro_status status;
    host.engine->status(&engine, &status);
    gnrc_hydro_stack_follow(&status, is_border());
    if (status.parent != parent) {
        parent = status.parent;
        LOG_DEBUG("gnrc_hydro: parent %ld\n", hydro_is_node(parent) ? (long)parent : -1L);
    }
}

/* Gives IPv6 a copy, to deliver or to forward. */
static void pass_up(const struct hydro_packet *packet, gnrc_pktsnip_t *link_header, bool forward)
{
    if (link_header != NULL) {
        gnrc_pktbuf_hold(link_header, 1);
    }
    gnrc_pktsnip_t *const snips =
        gnrc_pktbuf_add(link_header, packet->data, packet->length, GNRC_NETTYPE_IPV6);
    if (snips != NULL && forward) {
        ((ipv6_hdr_t *)snips->data)->hl++; /* The engine has counted this hop, and IPv6 will too. */
    }
    if (snips == NULL || gnrc_netapi_receive(gnrc_ipv6_pid, snips) < 1) {
        gnrc_pktbuf_release(snips != NULL ? snips : link_header);
        (void)hydro_verdict_count(host.engine->counters(&engine), HYDRO_DROP_QUEUE_FULL);
    }
}

static enum hydro_verdict dispose(enum hydro_verdict verdict, const struct hydro_packet *packet,
                                  gnrc_pktsnip_t *link_header)
{
    /* IPv6 would send back what it has itself routed to the mesh. */
    if (verdict == HYDRO_EGRESS && (!IS_USED(MODULE_GNRC_IPV6_ROUTER) || link_header == NULL)) {
        verdict = hydro_verdict_count(host.engine->counters(&engine), HYDRO_DROP_NO_ROUTE);
    }
    if (verdict == HYDRO_DELIVER || verdict == HYDRO_EGRESS) {
        pass_up(packet, link_header, verdict == HYDRO_EGRESS);
    } else if (hydro_is_drop(verdict)) {
        LOG_DEBUG("gnrc_hydro: dropped a packet: %s\n", hydro_verdict_name(verdict));
    }
    return verdict;
}

static enum hydro_verdict from_radio(struct hydro_packet *packet, gnrc_pktsnip_t *link_header)
{
    const gnrc_netif_hdr_t *const header = link_header->data;
    const int32_t quality = GNRC_HYDRO_LINK_QUALITY((int32_t)header->rssi, (int32_t)header->lqi);
    packet->quality = (uint8_t)MAX(MIN(quality, UINT8_MAX), 0);
    packet->previous_hop = header->src_l2addr_len == sizeof(uint16_t)
                               ? hydro_wire_get16(gnrc_netif_hdr_get_src_addr(header))
                               : HYDRO_NO_NODE;
    return dispose(hydro_host_receive(&host, packet, now_ms()), packet, link_header);
}

static enum hydro_verdict from_ipv6(struct hydro_packet *packet)
{
    if (hydro_packet_parse(packet) == HYDRO_OK) {
        ipv6_addr_t source;
        const uint8_t type = hydro_packet_icmp_type(packet);
        if (type >= ICMPV6_RTR_SOL && type <= ICMPV6_REDIRECT) {
            return HYDRO_OK; /* Hydro takes the place of the NIB's Neighbor Discovery. */
        }
        memcpy(&source, packet->data + HYDRO_IPV6_SOURCE, sizeof source);
        if (is_border() && gnrc_netif_get_by_ipv6_addr(&source) == NULL) {
            packet->data[HYDRO_IPV6_HOP_LIMIT]++; /* As in pass_up(), the other way. */
        }
    }
    return dispose(hydro_host_send(&host, packet, now_ms()), packet, NULL);
}

/* The engine needs the datagram in one piece, with room for its headers. */
static void take(gnrc_pktsnip_t *snips, bool received)
{
    const size_t capacity = gnrc_pkt_len(snips) + HYDRO_MAX_HEADERS;
    gnrc_pktsnip_t *const work = gnrc_pktbuf_add(NULL, NULL, capacity, GNRC_NETTYPE_UNDEF);
    gnrc_pktsnip_t *link_header = NULL;
    if (work == NULL) {
        (void)hydro_verdict_count(host.engine->counters(&engine), HYDRO_DROP_QUEUE_FULL);
        gnrc_pktbuf_release_error(snips, ENOBUFS);
        return;
    }
    struct hydro_packet packet = {.data = work->data, .capacity = (uint16_t)capacity};
    for (gnrc_pktsnip_t *snip = snips; snip != NULL; snip = snip->next) {
        if (snip->type == GNRC_NETTYPE_NETIF) {
            link_header = snip;
        } else if (snip->size != 0) {
            memcpy(packet.data + packet.length, snip->data, snip->size);
            packet.length += snip->size;
        }
    }
    if (received) {
        /* The link header comes last. The rest is freed first, to make room for the copy. */
        gnrc_pktbuf_hold(link_header, 1);
        gnrc_pktbuf_release(snips);
        (void)from_radio(&packet, link_header);
        gnrc_pktbuf_release(link_header);
    } else {
        const enum hydro_verdict verdict = from_ipv6(&packet);
        gnrc_pktbuf_release_error(snips, !hydro_is_drop(verdict)            ? GNRC_NETERR_SUCCESS
                                         : verdict == HYDRO_DROP_QUEUE_FULL ? ENOBUFS
                                         : verdict == HYDRO_DROP_NO_ROOM    ? EMSGSIZE
                                                                            : EHOSTUNREACH);
    }
    gnrc_pktbuf_release(work);
}

/* Does all that is due. Returns the milliseconds until there is more. */
static uint32_t work(void)
{
    const struct hydro_packet *packet;
    enum hydro_verdict verdict;
    enum hydro_outcome outcome;
    uint8_t attempts;
    msg_t message;
    while (msg_try_receive(&message) == 1) {
        take(message.content.ptr, message.type == GNRC_NETAPI_MSG_TYPE_RCV);
    }
    if (gnrc_hydro_radio_result(&outcome, &attempts, now_ms())) {
        hydro_host_sent(&host, outcome, attempts, now_ms());
    }
    follow_engine();
    while ((verdict = hydro_host_next(&host, &packet, now_ms())) != HYDRO_OK) {
        if (verdict == HYDRO_SEND) {
            gnrc_hydro_radio_send(packet, now_ms());
        } else {
            /* The engine's own ICMPv6 errors can be for the outside. */
            gnrc_pktsnip_t *const link_header = gnrc_netif_hdr_build(NULL, 0, NULL, 0);
            if (link_header != NULL) {
                gnrc_netif_hdr_set_netif(link_header->data, radio);
            }
            (void)dispose(verdict, packet, link_header);
            gnrc_pktbuf_release(link_header);
        }
    }
    const uint32_t now = now_ms();
    const uint32_t due_ms = gnrc_hydro_radio_deadline(hydro_host_deadline(&host, now));
    return hydro_timer_is_due(due_ms, now) ? 0 : due_ms - now;
}

static void *run(void *unused)
{
    static msg_t messages[MESSAGES];
    static ztimer_t timer;
    (void)unused;
    msg_init_queue(messages, MESSAGES);
    for (;;) {
        mutex_lock(&lock);
        ztimer_set_timeout_flag(ZTIMER_MSEC, &timer, work());
        mutex_unlock(&lock);
        thread_flags_wait_any(THREAD_FLAG_MSG_WAITING | THREAD_FLAG_TIMEOUT | GNRC_HYDRO_FLAG_SENT);
    }
    return NULL;
}

static void start_host(const struct hydro_engine *functions)
{
    static struct hydro_host_slot slots[CONFIG_GNRC_HYDRO_QUEUE_SIZE];
    static uint8_t buffers[CONFIG_GNRC_HYDRO_QUEUE_SIZE * CONFIG_GNRC_HYDRO_BUFFER_SIZE];
    hydro_host_init(&host, functions, &engine, slots, CONFIG_GNRC_HYDRO_QUEUE_SIZE, buffers,
                    CONFIG_GNRC_HYDRO_BUFFER_SIZE);
}

static int start_node(gnrc_netif_t *netif, uint16_t address)
{
    static char stack[GNRC_HYDRO_STACK_SIZE];
    if (!gnrc_hydro_radio_init(netif, address)) {
        return -ENOTSUP;
    }
    radio = netif;
    thread = thread_create(stack, sizeof stack, GNRC_HYDRO_PRIO, 0, run, NULL, "hydro");
    if (thread < 0) {
        return -EOVERFLOW;
    }
    ztimer_acquire(ZTIMER_MSEC);
    (void)hydro_node_init(&engine.node, &CONFIG_GNRC_HYDRO_PARAMS, address, random_uint32(),
                          now_ms());
    start_host(&hydro_engine_node);
    gnrc_hydro_stack_init(netif, address, thread);
    return 0;
}

int gnrc_hydro_init(gnrc_netif_t *netif, uint16_t address)
{
    mutex_lock(&lock);
    const int result = radio != NULL             ? -EALREADY
                       : !hydro_is_node(address) ? -EINVAL
                                                 : start_node(netif, address);
    mutex_unlock(&lock);
    return result;
}

int gnrc_hydro_status(struct hydro_status *status)
{
    mutex_lock(&lock);
    const bool started = host.engine != NULL;
    if (started) {
        host.engine->status(&engine, status);
    }
    mutex_unlock(&lock);
    return started ? 0 : -ENODEV;
}

#ifdef MODULE_GNRC_HYDRO_BORDER
int gnrc_hydro_border_init(const ipv6_addr_t *prefix)
{
    static struct hydro_linkdb_slot memory[CONFIG_GNRC_HYDRO_BORDER_NODES];
    struct hydro_status status;
    if (gnrc_hydro_status(&status) != 0) {
        return -ENODEV;
    }
    if (hydro_address_scope(prefix->u8) != HYDRO_SCOPE_GLOBAL) {
        return -EINVAL;
    }
    struct hydro_border_config config = {.params = &CONFIG_GNRC_HYDRO_PARAMS,
                                         .memory = memory,
                                         .memory_size = sizeof memory,
                                         .address = status.address,
                                         .seed = random_uint32()};
    memcpy(config.prefix, prefix, sizeof config.prefix);
    mutex_lock(&lock);
    (void)hydro_border_init(&engine.border, &config, now_ms());
    start_host(&hydro_engine_border);
    mutex_unlock(&lock);
    thread_flags_set(thread_get(thread), THREAD_FLAG_TIMEOUT);
    return 0;
}
#define describe_border(listing) hydro_describe_border(listing, &engine.border)
#else
int gnrc_hydro_border_init(const ipv6_addr_t *prefix)
{
    (void)prefix;
    return -ENOTSUP;
}
#define describe_border(listing) false
#endif

bool gnrc_hydro_describe(struct hydro_describe *listing)
{
    mutex_lock(&lock);
    const bool found =
        is_border() ? describe_border(listing) : hydro_describe_node(listing, &engine.node);
    mutex_unlock(&lock);
    return found;
}

#ifdef MODULE_AUTO_INIT_GNRC_HYDRO
static void auto_init_gnrc_hydro(void)
{
    gnrc_netif_t *first = NULL;
    eui64_t eui64;
    for (gnrc_netif_t *each = NULL; (each = gnrc_netif_iter(each)) != NULL;) {
        if (each->device_type == NETDEV_TYPE_IEEE802154 && (!first || each->pid < first->pid)) {
            first = each;
        }
    }
    if (first == NULL ||
        gnrc_netapi_get(first->pid, NETOPT_ADDRESS_LONG, 0, &eui64, sizeof eui64) < 0 ||
        gnrc_hydro_init(first, hydro_wire_get16(eui64.uint8 + 6)) != 0) {
        LOG_ERROR("gnrc_hydro: no 802.15.4 interface with a usable short address\n");
    }
}
AUTO_INIT(auto_init_gnrc_hydro, AUTO_INIT_PRIO_MOD_GNRC_RPL);
#endif
