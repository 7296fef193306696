/* The thread that runs the engine. */
#include "gnrc_hydro_engine.h"
#include "gnrc_hydro_private.h"

#include "auto_init_priorities.h"
#include "auto_init_utils.h"
#include "log.h"
#include "mutex.h"
#include "net/gnrc.h"
#include "net/icmpv6.h"
#include "random.h"
#include "thread_flags.h"
#include "ztimer.h"

#include <errno.h>
#include <string.h>

#define MESSAGES 8
#define BUSY_RADIO_MS 2U /* Long enough for it to send an acknowledgement. */

#if CONFIG_GNRC_HYDRO_QUEUE_SIZE > 255
#error "CONFIG_GNRC_HYDRO_QUEUE_SIZE is at most 255"
#endif

static mutex_t lock = MUTEX_INIT; /* For all below. */
static struct hydro_host host;
static gnrc_netif_t *radio; /* NULL until the start. */
static uint16_t own_address;
static bool chooses_address;
static kernel_pid_t thread;

static uint32_t now_ms(void)
{
    return ztimer_now(ZTIMER_MSEC);
}

static void follow_engine(struct hydro_status *status)
{
    static uint16_t parent = HYDRO_NO_NODE;
    hydro_host_status(&host, status);
    if (CONFIG_GNRC_HYDRO_AUTO_ADDRESS) {
        gnrc_hydro_radio_follow(status->address);
    }
    gnrc_hydro_stack_follow(status, host.engine->is_border);
    if (status->parent != parent) {
        parent = status->parent;
        LOG_DEBUG("gnrc_hydro: parent %ld\n", hydro_is_node(parent) ? (long)parent : -1L);
    }
}

static enum hydro_verdict drop(enum hydro_verdict cause)
{
    return hydro_verdict_count(hydro_host_counters(&host), cause);
}

static bool is_local(const uint8_t *octets)
{
    ipv6_addr_t address;
    memcpy(&address, octets, sizeof address);
    return gnrc_netif_get_by_ipv6_addr(&address) != NULL;
}

/* Gives IPv6 a copy of what is to be delivered or forwarded. */
static void dispose(enum hydro_verdict verdict, const struct hydro_packet *packet,
                    gnrc_pktsnip_t *link_header)
{
    if (verdict == HYDRO_DELIVER && !is_local(packet->data + HYDRO_IPV6_DESTINATION)) {
        /* IPv6 would route it back to the mesh, in a circle. A flood's group is no loss. */
        verdict =
            packet->data[HYDRO_IPV6_DESTINATION] == 0xFFU ? HYDRO_OK : drop(HYDRO_DROP_NO_ROUTE);
    } else if (verdict == HYDRO_EGRESS && !IS_USED(MODULE_GNRC_IPV6_ROUTER)) {
        verdict = drop(HYDRO_DROP_NO_ROUTE);
    } else if (verdict == HYDRO_DELIVER || verdict == HYDRO_EGRESS) {
        gnrc_pktbuf_hold(link_header, 1);
        gnrc_pktsnip_t *const snips =
            gnrc_pktbuf_add(link_header, packet->data, packet->length, GNRC_NETTYPE_IPV6);
        if (snips != NULL && verdict == HYDRO_EGRESS) {
            ((ipv6_hdr_t *)snips->data)->hl++; /* Both the engine and IPv6 count this hop. */
        }
        if (snips == NULL || gnrc_netapi_receive(gnrc_ipv6_pid, snips) < 1) {
            gnrc_pktbuf_release(snips != NULL ? snips : link_header);
            verdict = drop(HYDRO_DROP_QUEUE_FULL);
        }
    }
    if (hydro_is_drop(verdict)) {
        LOG_DEBUG("gnrc_hydro: dropped a packet: %s\n", hydro_verdict_name(verdict));
    }
}

static void from_radio(struct hydro_packet *packet, gnrc_pktsnip_t *link_header)
{
    const gnrc_netif_hdr_t *const header = link_header->data;
    const int32_t quality = GNRC_HYDRO_LINK_QUALITY((int32_t)header->rssi, (int32_t)header->lqi);
    packet->quality = hydro_radio_quality(quality, 0, UINT8_MAX);
    packet->previous_hop = header->src_l2addr_len == sizeof(uint16_t)
                               ? hydro_wire_get16(gnrc_netif_hdr_get_src_addr(header))
                               : HYDRO_NO_NODE;
    packet->addressee =
        (header->flags & GNRC_NETIF_HDR_FLAGS_BROADCAST) != 0 ? HYDRO_BROADCAST : 0U;
    dispose(hydro_host_receive(&host, packet, now_ms()), packet, link_header);
}

static enum hydro_verdict from_ipv6(struct hydro_packet *packet)
{
    if (hydro_packet_parse(packet) == HYDRO_OK) {
        const uint8_t type = hydro_packet_icmp_type(packet);
        if (type >= ICMPV6_RTR_SOL && type <= ICMPV6_REDIRECT) {
            return HYDRO_OK; /* Hydro takes the place of the NIB's Neighbor Discovery. */
        }
        if (host.engine->is_border && !is_local(packet->data + HYDRO_IPV6_SOURCE)) {
            packet->data[HYDRO_IPV6_HOP_LIMIT]++; /* As in dispose(), the other way. */
        }
    }
    enum hydro_verdict verdict = hydro_host_send(&host, packet, now_ms());
    /* IPv6 would send back what it has itself routed to the mesh. */
    verdict = verdict == HYDRO_EGRESS ? drop(HYDRO_DROP_NO_ROUTE) : verdict;
    dispose(verdict, packet, NULL);
    return verdict;
}

/* The engine needs the datagram in one piece, with room for its headers. */
static void take(gnrc_pktsnip_t *snips, bool received)
{
    const size_t capacity = gnrc_pkt_len(snips) + HYDRO_MAX_HEADERS;
    gnrc_pktsnip_t *const work = gnrc_pktbuf_add(NULL, NULL, capacity, GNRC_NETTYPE_UNDEF);
    gnrc_pktsnip_t *link_header = NULL;
    if (work == NULL) {
        (void)drop(HYDRO_DROP_QUEUE_FULL);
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
        from_radio(&packet, link_header);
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
    struct hydro_status status;
    msg_t message;
    const struct hydro_radio_result *const result = gnrc_hydro_radio_advance(now_ms());
    if (result != NULL) {
        hydro_host_sent(&host, result->outcome, hydro_radio_attempts(result), now_ms());
    }
    while (msg_try_receive(&message) == 1) {
        take(message.content.ptr, message.type == GNRC_NETAPI_MSG_TYPE_RCV);
    }
    while ((verdict = hydro_host_next(&host, &packet, now_ms())) != HYDRO_OK) {
        if (verdict == HYDRO_SEND) {
            follow_engine(&status);
            (void)gnrc_hydro_radio_sleep(false);
            gnrc_hydro_radio_send(packet, status.has_address ? status.ipv6 : NULL, now_ms());
        } else {
            dispose(verdict, packet, NULL);
        }
    }
    follow_engine(&status);
    if (!gnrc_hydro_radio_sleep(hydro_host_may_sleep(&host))) {
        return BUSY_RADIO_MS;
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

static bool read_eui64(const gnrc_netif_t *netif, eui64_t *eui64)
{
    return gnrc_netapi_get(netif->pid, NETOPT_ADDRESS_LONG, 0, eui64, sizeof *eui64) >= 0;
}

/* Starts or restarts the host. Only a border router has a `prefix`, and only a leaf `sleep_ms`. */
static int start_host(const gnrc_netif_t *netif, const struct hydro_engine *engine,
                      const ipv6_addr_t *prefix, uint32_t sleep_ms)
{
    static union {
        HYDRO_CHOSEN_NODE_STATE node;
#ifdef MODULE_GNRC_HYDRO_BORDER
        HYDRO_CHOSEN_BORDER_STATE(CONFIG_GNRC_HYDRO_BORDER_NODES) border;
#endif
    } state;
    static struct hydro_host_slot slots[CONFIG_GNRC_HYDRO_QUEUE_SIZE];
    static uint8_t pool[CONFIG_GNRC_HYDRO_QUEUE_BYTES];
    eui64_t eui64;
    struct hydro_config config = {.engine = engine,
                                  .chooses_address = chooses_address && prefix == NULL,
                                  .sleep_ms = sleep_ms,
                                  .address = own_address,
                                  .seed = random_uint32(),
                                  .params = &CONFIG_GNRC_HYDRO_PARAMS,
                                  .matrix = MATRIX_PARAMS,
                                  .landmark = LANDMARK_PARAMS,
                                  HYDRO_MEMORY(state, slots, pool)};
    if (CONFIG_GNRC_HYDRO_NAMES) {
        if (!read_eui64(netif, &eui64)) {
            return -ENOTSUP;
        }
        config.eui64 = eui64.uint8;
    }
    if (IS_USED(MODULE_GNRC_HYDRO_BORDER) && prefix != NULL) {
        memcpy(config.prefix, prefix, sizeof config.prefix);
#ifdef CONFIG_GNRC_HYDRO_ON_EVENT
        config.on_event = CONFIG_GNRC_HYDRO_ON_EVENT;
#endif
    }
#ifdef CONFIG_GNRC_HYDRO_PIN_PREFIX
    ipv6_addr_t pin;
    config.pin_prefix = prefix == NULL;
    /* Text that is no address leaves zeros, with which the start is refused. */
    if (config.pin_prefix && ipv6_addr_from_str(&pin, CONFIG_GNRC_HYDRO_PIN_PREFIX) != NULL) {
        memcpy(config.prefix, &pin, sizeof config.prefix);
    }
#endif
    if (hydro_host_start(&host, &config, now_ms()) != HYDRO_OK) {
        LOG_ERROR("gnrc_hydro: cannot start: bad %s\n", hydro_config_fault(&config));
        return -EINVAL;
    }
    gnrc_hydro_radio_cancel();
    return 0;
}

static int start_node(gnrc_netif_t *netif, uint16_t address, bool chooses)
{
    static char stack[GNRC_HYDRO_STACK_SIZE];
    own_address = address;
    chooses_address = chooses;
    ztimer_acquire(ZTIMER_MSEC);
    const int result =
        start_host(netif, CONFIG_GNRC_HYDRO_LEAF ? HYDRO_CHOSEN_LEAF : HYDRO_CHOSEN_NODE, NULL,
                   CONFIG_GNRC_HYDRO_SLEEP_MS);
    if (result != 0) {
        return result;
    }
    if (!gnrc_hydro_radio_init(netif, address)) {
        return -ENOTSUP;
    }
    radio = netif;
    thread = thread_create(stack, sizeof stack, GNRC_HYDRO_PRIO, 0, run, NULL, "hydro");
    if (thread < 0) {
        return -EOVERFLOW;
    }
    gnrc_hydro_stack_init(netif, address, thread);
    return 0;
}

static int init(gnrc_netif_t *netif, uint16_t address, bool chooses)
{
    mutex_lock(&lock);
    const int result = radio != NULL ? -EALREADY : start_node(netif, address, chooses);
    mutex_unlock(&lock);
    return result;
}

int gnrc_hydro_init(gnrc_netif_t *netif, uint16_t address)
{
    return init(netif, address, false);
}

int gnrc_hydro_init_auto(gnrc_netif_t *netif)
{
    eui64_t eui64;
    return CONFIG_GNRC_HYDRO_AUTO_ADDRESS && read_eui64(netif, &eui64)
               ? init(netif, hydro_name_first(eui64.uint8), true)
               : -ENOTSUP;
}

static int unlock_and_wake(int result)
{
    mutex_unlock(&lock);
    if (result == 0) {
        thread_flags_set(thread_get(thread), THREAD_FLAG_TIMEOUT);
    }
    return result;
}

int gnrc_hydro_border_init(const ipv6_addr_t *prefix)
{
    if (!IS_USED(MODULE_GNRC_HYDRO_BORDER)) {
        return -ENOTSUP;
    }
    mutex_lock(&lock);
    return unlock_and_wake(thread > 0 ? start_host(radio, HYDRO_CHOSEN_BORDER, prefix, 0)
                                      : -ENODEV);
}

int gnrc_hydro_set_leaf(uint32_t sleep_ms)
{
    if (!GNRC_HYDRO_OWN_ENGINE) {
        return -ENOTSUP;
    }
    mutex_lock(&lock);
    if (thread > 0 && host.engine->is_leaf) {
        return unlock_and_wake(
            hydro_host_set_sleep(&host, sleep_ms, now_ms()) == HYDRO_OK ? 0 : -EINVAL);
    }
    return unlock_and_wake(thread > 0 ? start_host(radio, HYDRO_CHOSEN_LEAF, NULL, sleep_ms)
                                      : -ENODEV);
}

int gnrc_hydro_status(struct hydro_status *status)
{
    mutex_lock(&lock);
    const bool started = thread > 0;
    if (started) {
        hydro_host_status(&host, status);
    }
    mutex_unlock(&lock);
    return started ? 0 : -ENODEV;
}

bool gnrc_hydro_describe(struct hydro_describe *listing)
{
    mutex_lock(&lock);
    const bool found = thread > 0 && hydro_host_describe(&host, listing);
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
    if (first == NULL || !read_eui64(first, &eui64) ||
        (CONFIG_GNRC_HYDRO_AUTO_ADDRESS
             ? gnrc_hydro_init_auto(first)
             : gnrc_hydro_init(first, hydro_wire_get16(eui64.uint8 + 6))) != 0) {
        LOG_ERROR("gnrc_hydro: no 802.15.4 interface with a usable short address\n");
    }
}
AUTO_INIT(auto_init_gnrc_hydro, AUTO_INIT_PRIO_MOD_GNRC_RPL);
#endif
