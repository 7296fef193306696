/* The routing driver. It takes every datagram between uIP and 6LoWPAN, in both directions. */
#include "hydro_contiki.h"
#include "hydro_contiki_engine.h"

#include "lib/random.h"
#include "net/ipv6/multicast/uip-mcast6.h"
#include "net/ipv6/uip-ds6.h"
#include "net/ipv6/uiplib.h"
#include "net/netstack.h"
#include "net/routing/routing.h"

#include <string.h>

#include "sys/log.h"
#define LOG_MODULE "Hydro"
#define LOG_LEVEL LOG_CONF_LEVEL_HYDRO

#define MAX_WAIT_MS 60000U /* Keeps conversions between ticks and milliseconds within 32 bits. */

uint8_t *hydro_contiki_context; /* See module-macros.h. */

struct hydro_host hydro_contiki_host; /* It has no engine until a start succeeds. */
static struct hydro_host *const host = &hydro_contiki_host;
static struct ctimer timer;
static uip_ipaddr_t root_prefix;
static uint32_t sleep_ms = HYDRO_CONF_SLEEP_MS;

static uint32_t now_ms(void)
{
    /* The tick count does not wrap at a whole number of milliseconds. */
    static uint32_t base_ticks;
    static uint32_t base_ms;
    const uint32_t ticks = (uint32_t)clock_time() - base_ticks;
    const uint32_t rest = ticks % (uint32_t)CLOCK_SECOND;
    base_ticks += ticks - rest;
    base_ms += ticks / (uint32_t)CLOCK_SECOND * 1000U;
    return base_ms + rest * 1000U / (uint32_t)CLOCK_SECOND;
}

static int node_is_root(void)
{
    return HYDRO_CONF_BORDER_NODES && host->engine != NULL && host->engine->is_border;
}

static uint8_t node_is_leaf(void)
{
    return host->engine != NULL && host->engine->is_leaf;
}

static struct hydro_status get_status(void)
{
    struct hydro_status status = {.parent = HYDRO_NO_NODE};
    if (host->engine != NULL) {
        hydro_host_status(host, &status);
    }
    return status;
}

static int get_root_ipaddr(uip_ipaddr_t *address)
{
    const struct hydro_status status = get_status();
    hydro_address_make(address->u8, status.ipv6, HYDRO_ANY_BORDER);
    return status.has_address;
}

static void remove_addresses(void)
{
    uip_ds6_addr_t *entry;
    while ((entry = uip_ds6_get_global(-1)) != NULL) {
        uip_ds6_addr_rm(entry);
    }
}

static void follow_address(void)
{
    if (HYDRO_CONF_AUTO_ADDRESS) {
        hydro_contiki_follow_address();
    }
}

static void follow_sleep(void)
{
    if (!MAC_CONF_WITH_TSCH) {
        hydro_contiki_set_sleep(hydro_host_may_sleep(host));
    }
}

/* Gives uIP and 6LoWPAN the prefix that the engine has. */
static void follow_engine(void)
{
    static uint16_t parent = HYDRO_NO_NODE;
    const struct hydro_status status = get_status();
    uip_ipaddr_t address;
    follow_address();
    if (MAC_CONF_WITH_TSCH) {
        hydro_contiki_tsch_follow(&status);
    }
    if (LOG_INFO_ENABLED && status.parent != parent) {
        parent = status.parent;
        LOG_INFO("parent %ld\n", hydro_is_node(parent) ? (long)parent : -1L);
    }
    memcpy(&address, status.ipv6, sizeof address);
    if ((status.has_address || status.parent != HYDRO_NO_NODE) && hydro_contiki_context != NULL) {
        memcpy(hydro_contiki_context, &address, HYDRO_PREFIX_SIZE);
    }
    if (status.has_address && !uip_ds6_is_my_addr(&address)) {
        remove_addresses();
        uip_ds6_addr_add(&address, 0, ADDR_AUTOCONF);
        LOG_INFO("address ");
        LOG_INFO_6ADDR(&address);
        LOG_INFO_("\n");
    }
}

#ifdef UIP_FALLBACK_INTERFACE
extern struct uip_fallback_interface UIP_FALLBACK_INTERFACE;
#define leave_mesh() (UIP_FALLBACK_INTERFACE.output() >= 0)
#else
#define leave_mesh() false
#endif

/* Carries out a verdict on the datagram in uip_buf. Returns whether it is for uIP. */
static bool dispose(enum hydro_verdict verdict, const struct hydro_packet *packet)
{
    uip_len = packet->length;
    uip_ext_len = 0;
    if (HYDRO_CONF_BORDER_NODES && verdict == HYDRO_EGRESS && !leave_mesh()) {
        verdict = hydro_verdict_count(hydro_host_counters(host), HYDRO_DROP_NO_ROUTE);
    }
    if (hydro_is_drop(verdict)) {
        LOG_WARN("dropped a packet: %s\n", hydro_verdict_name(verdict));
    }
    return verdict == HYDRO_DELIVER;
}

static void run(void *unused)
{
    const struct hydro_packet *packet;
    enum hydro_verdict verdict;
#if BUILD_WITH_SHELL
    hydro_contiki_shell_init();
#endif
    if (host->engine == NULL) {
        return;
    }
    while ((verdict = hydro_host_next(host, &packet, now_ms())) != HYDRO_OK) {
        memcpy(uip_buf, packet->data, packet->length);
        if (dispose(verdict, packet)) {
            tcpip_input();
        } else if (verdict == HYDRO_SEND) {
            LOG_DBG("sending %u octets to %u\n", packet->length, packet->next_hop);
            follow_address();
            follow_sleep();
            hydro_contiki_transmit(packet->next_hop);
        }
        uipbuf_clear();
    }
    follow_engine();
    follow_sleep();
    const uint32_t now = now_ms();
    const uint32_t wait_ms = hydro_host_deadline(host, now) - now;
    ctimer_set(&timer, (MIN(wait_ms, MAX_WAIT_MS) * (uint32_t)CLOCK_SECOND + 999U) / 1000U, run,
               NULL);
}

/* Not at once, for whoever calls may still be using uip_buf or packetbuf. */
static void run_soon(void)
{
    ctimer_set(&timer, 0, run, NULL);
}

void hydro_contiki_sent(enum hydro_outcome outcome, uint8_t attempts)
{
    LOG_DBG("outcome %u after %u attempts\n", outcome, attempts);
    hydro_host_sent(host, outcome, attempts, now_ms());
    run_soon();
}

void hydro_contiki_observe(uint16_t neighbour, enum hydro_outcome outcome, uint8_t attempts)
{
    if (host->engine != NULL) {
        hydro_host_observe(host, neighbour, outcome, attempts, now_ms());
        run_soon();
    }
}

static enum netstack_ip_action input(void)
{
    struct hydro_packet packet = {.data = uip_buf, .length = uip_len, .capacity = UIP_BUFSIZE};
    enum hydro_verdict verdict = HYDRO_DELIVER;
    if (host->engine != NULL && hydro_contiki_heard(&packet)) {
        verdict = hydro_host_receive(host, &packet, now_ms());
        run_soon();
    } else if (node_is_root() && uip_ds6_is_my_addr(&UIP_IP_BUF->srcipaddr) &&
               !uip_ds6_is_my_addr(&UIP_IP_BUF->destipaddr)) {
        /* Our own, back from the fallback interface. The engine would send it out again. */
        verdict = hydro_verdict_count(hydro_host_counters(host), HYDRO_DROP_BAD_ADDRESS);
    }
    return dispose(verdict, &packet) ? NETSTACK_IP_PROCESS : NETSTACK_IP_DROP;
}

static enum netstack_ip_action output(const linkaddr_t *unused)
{
    struct hydro_packet packet = {.data = uip_buf, .length = uip_len, .capacity = UIP_BUFSIZE};
    if (node_is_root() && !uip_ds6_is_my_addr(&UIP_IP_BUF->srcipaddr)) {
        UIP_IP_BUF->ttl++; /* uIP has counted this hop, and the engine will too. */
    }
    if (host->engine != NULL) {
        (void)dispose(hydro_host_send(host, &packet, now_ms()), &packet);
        run_soon();
    }
    return NETSTACK_IP_DROP;
}

/* uIP wants a neighbour before it calls output(). This one never gets a frame. */
static int get_next_hop(uip_ipaddr_t *address)
{
    hydro_address_make(address->u8, NULL, HYDRO_ANY_BORDER);
    return 1;
}

/* A refusal leaves the router as it was. */
static int start(const struct hydro_engine *engine)
{
    static union {
        HYDRO_CHOSEN_NODE_STATE node;
#if HYDRO_CONF_BORDER_NODES
        HYDRO_CHOSEN_BORDER_STATE(HYDRO_CONF_BORDER_NODES) border;
#endif
    } state;
    static struct hydro_host_slot slots[HYDRO_CONF_QUEUE_NUM];
    static uint8_t pool[HYDRO_CONF_QUEUE_BYTES];
    uint8_t eui64[HYDRO_EUI64_SIZE];
    struct hydro_config config = {.engine = engine,
                                  .seed = (uint32_t)random_rand() << 16 | random_rand(),
                                  HYDRO_MEMORY(state, slots, pool),
                                  .params = PARAMS,
                                  .matrix = MATRIX_PARAMS,
                                  .landmark = LANDMARK_PARAMS,
                                  .max_length = HYDRO_CONF_BUFFER_SIZE,
                                  .sleep_ms = engine->is_leaf ? sleep_ms : 0};
    hydro_contiki_identify(&config, eui64);
    if (HYDRO_CONF_BORDER_NODES) {
        memcpy(config.prefix,
               uip_is_addr_unspecified(&root_prefix) ? uip_ds6_default_prefix() : &root_prefix,
               sizeof config.prefix);
#ifdef HYDRO_CONF_ON_EVENT
        config.on_event = HYDRO_CONF_ON_EVENT;
#endif
    }
#ifdef HYDRO_CONF_PIN_PREFIX
    if (!engine->is_border) {
        uip_ipaddr_t pin;
        if (!uiplib_ip6addrconv(HYDRO_CONF_PIN_PREFIX, &pin)) {
            uip_create_unspecified(&pin); /* The start is refused. */
        }
        memcpy(config.prefix, &pin, sizeof config.prefix);
        config.pin_prefix = true;
    }
#endif
    run_soon();
    if (hydro_host_start(host, &config, now_ms()) != HYDRO_OK) {
        LOG_ERR("cannot start: bad %s\n", hydro_config_fault(&config));
        return -1;
    }
    if (MAC_CONF_WITH_TSCH) {
        hydro_contiki_tsch_set_role(engine->is_border);
    }
    remove_addresses(); /* A new role has others. */
    follow_engine();
    return 0;
}

static void start_node(void)
{
    (void)start(HYDRO_CONF_LEAF  ? HYDRO_CHOSEN_LEAF
                : node_is_leaf() ? host->engine
                                 : HYDRO_CHOSEN_NODE);
}

bool hydro_contiki_set_leaf(uint32_t interval_ms)
{
    if (!HYDRO_CONTIKI_HYDRO || interval_ms > (MAC_CONF_WITH_TSCH ? 0 : HYDRO_MAX_SLEEP_MS)) {
        return false;
    }
    sleep_ms = interval_ms;
    if (!node_is_leaf()) {
        return start(HYDRO_CHOSEN_LEAF) == 0;
    }
    run_soon();
    return hydro_host_set_sleep(host, sleep_ms, now_ms()) == HYDRO_OK;
}

static void start_first(void *unused)
{
    if (host->engine == NULL) {
        start_node();
    }
}

static void init(void)
{
    static struct netstack_ip_packet_processor processor = {NULL, input, output};
    static const uip_ipaddr_t all_mesh_nodes = {.u8 = {0xFF, 0x03, [15] = 0x01}};
    netstack_ip_packet_processor_add(&processor);
    uip_ds6_maddr_add(&all_mesh_nodes);
#ifdef HYDRO_CONF_LINK_KEY
    if (!hydro_contiki_set_key(HYDRO_CONF_LINK_KEY)) {
        LOG_ERR("bad HYDRO_CONF_LINK_KEY\n");
    }
#endif
    if (HYDRO_CONF_NAMES) {
        /* Platforms give their radio its EUI-64 only after this call. */
        ctimer_set(&timer, 0, start_first, NULL);
    } else {
        start_node();
    }
}

static void root_set_prefix(uip_ipaddr_t *prefix, uip_ipaddr_t *unused_iid)
{
    root_prefix = prefix != NULL ? *prefix : *uip_ds6_default_prefix();
}

static int root_start(void)
{
    uip_ipaddr_t any_border;
    if (!HYDRO_CONF_BORDER_NODES) {
        LOG_ERR("a border router needs HYDRO_CONF_BORDER_NODES\n");
    } else if (start(HYDRO_CHOSEN_BORDER) == 0 && get_root_ipaddr(&any_border)) {
        uip_ds6_addr_t *const entry = uip_ds6_addr_add(&any_border, 0, ADDR_AUTOCONF);
        if (entry != NULL) {
            entry->state = ADDR_DEPRECATED; /* It answers, but is never chosen as a source. */
        }
        return 0;
    }
    return -1;
}

static int has_route(void)
{
    return node_is_root() || get_status().parent != HYDRO_NO_NODE;
}

/*
 * The other hooks have no work: uIP never sees Hydro's headers, and the engine repairs itself. The
 * two that take an entry of uIP's route tables are left out, for those tables have no entries.
 */
static void no_repair(const char *reason)
{
}

static bool no_headers_to_remove(void)
{
    return true;
}

static int no_headers_to_update(void)
{
    return 1;
}

static int no_rpl_option(uint8_t *header, int offset)
{
    return 1;
}

static int no_source_route(void)
{
    return 0;
}

static void no_link_callback(const linkaddr_t *neighbour, int result, int transmissions)
{
}

static void no_neighbor_callback(uip_ds6_nbr_t *neighbour)
{
}

const struct routing_driver hydro_contiki_routing = {
    .name = HYDRO_CHOSEN_NAME,
    .init = init,
    .root_set_prefix = root_set_prefix,
    .root_start = root_start,
    .node_is_root = node_is_root,
    .get_root_ipaddr = get_root_ipaddr,
    .leave_network = start_node,
    .node_has_joined = has_route,
    .node_is_reachable = has_route,
    .global_repair = no_repair,
    .local_repair = no_repair,
    .ext_header_remove = no_headers_to_remove,
    .ext_header_update = no_headers_to_update,
    .ext_header_hbh_update = no_rpl_option,
    .ext_header_srh_update = no_source_route,
    .ext_header_srh_get_next_hop = get_next_hop,
    .link_callback = no_link_callback,
    .neighbor_state_changed = no_neighbor_callback,
    .is_in_leaf_mode = node_is_leaf,
};

/* With a multicast driver, uIP gives wide multicasts a global source. The engine floods them. */
static void no_multicast_work(void)
{
}

static uint8_t accept_multicast(void)
{
    return uip_ds6_is_my_maddr(&UIP_IP_BUF->destipaddr) ? UIP_MCAST6_ACCEPT : UIP_MCAST6_DROP;
}

const struct uip_mcast6_driver hydro_contiki_multicast = {"Hydro", no_multicast_work,
                                                          no_multicast_work, accept_multicast};
