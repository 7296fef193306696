/* The routing driver. It takes every datagram between uIP and 6LoWPAN, in both directions. */
#include "hydro_contiki.h"

#include "hydro/host.h"
#include "lib/random.h"
#include "net/ipv6/multicast/uip-mcast6.h"
#include "net/ipv6/uip-ds6.h"
#include "net/netstack.h"
#include "net/routing/routing.h"

#include <string.h>

#include "sys/log.h"
#define LOG_MODULE "Hydro"
#define LOG_LEVEL LOG_CONF_LEVEL_HYDRO

#define MAX_WAIT_MS 60000U /* Keeps conversions between ticks and milliseconds within 32 bits. */

extern const struct hydro_params HYDRO_CONF_PARAMS;

uint8_t *hydro_contiki_context; /* See module-macros.h. */

static union {
    struct hydro_node node;
#if HYDRO_CONF_BORDER_NODES
    struct hydro_border border;
#endif
} engine;

static struct hydro_host host;
static struct hydro_status status;
static struct ctimer timer;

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

static uint32_t draw_seed(void)
{
    return (uint32_t)random_rand() << 16 | random_rand();
}

static int node_is_root(void)
{
    return HYDRO_CONF_BORDER_NODES && host.engine != &hydro_engine_node;
}

static int get_root_ipaddr(uip_ipaddr_t *address)
{
    hydro_address_make(address->u8, status.ipv6, HYDRO_ANY_BORDER);
    return status.has_address;
}

static void replace_addresses(uip_ipaddr_t *address)
{
    uip_ds6_addr_t *entry;
    while ((entry = uip_ds6_get_global(-1)) != NULL) {
        uip_ds6_addr_rm(entry);
    }
    uip_ds6_addr_add(address, 0, ADDR_AUTOCONF);
    LOG_INFO("address ");
    LOG_INFO_6ADDR(address);
    LOG_INFO_("\n");
    if (node_is_root()) {
        get_root_ipaddr(address);
        entry = uip_ds6_addr_add(address, 0, ADDR_AUTOCONF);
        if (entry != NULL) {
            entry->state = ADDR_DEPRECATED; /* Never chosen as a source. */
        }
    }
}

/* Gives uIP and 6LoWPAN the prefix that the engine has. */
static void follow_engine(void)
{
    const struct hydro_status before = status;
    host.engine->status(&engine, &status);
    if (status.parent != before.parent) {
        LOG_INFO("parent %ld\n", hydro_is_node(status.parent) ? (long)status.parent : -1L);
    }
    if (status.has_address && memcmp(status.ipv6, before.ipv6, sizeof status.ipv6) != 0) {
        uip_ipaddr_t address;
        memcpy(&address, status.ipv6, sizeof address);
        if (hydro_contiki_context != NULL) {
            memcpy(hydro_contiki_context, status.ipv6, HYDRO_PREFIX_SIZE);
        }
        replace_addresses(&address);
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
        verdict = hydro_verdict_count(host.engine->counters(&engine), HYDRO_DROP_NO_ROUTE);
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
    hydro_contiki_shell_init();
    while ((verdict = hydro_host_next(&host, &packet, now_ms())) != HYDRO_OK) {
        memcpy(uip_buf, packet->data, packet->length);
        if (dispose(verdict, packet)) {
            tcpip_input();
        } else if (verdict == HYDRO_SEND) {
            LOG_DBG("sending %u octets to %u\n", packet->length, packet->next_hop);
            hydro_contiki_transmit(packet->next_hop);
        }
        uipbuf_clear();
    }
    follow_engine();
    const uint32_t now = now_ms();
    const uint32_t wait_ms = hydro_host_deadline(&host, now) - now;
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
    hydro_host_sent(&host, outcome, attempts, now_ms());
    run_soon();
}

static enum netstack_ip_action input(void)
{
    struct hydro_packet packet = {.data = uip_buf, .length = uip_len, .capacity = UIP_BUFSIZE};
    if (!hydro_contiki_heard(&packet)) {
        return NETSTACK_IP_PROCESS;
    }
    run_soon();
    return dispose(hydro_host_receive(&host, &packet, now_ms()), &packet) ? NETSTACK_IP_PROCESS
                                                                          : NETSTACK_IP_DROP;
}

static enum netstack_ip_action output(const linkaddr_t *unused)
{
    struct hydro_packet packet = {.data = uip_buf, .length = uip_len, .capacity = UIP_BUFSIZE};
    if (node_is_root() && !uip_ds6_is_my_addr(&UIP_IP_BUF->srcipaddr)) {
        UIP_IP_BUF->ttl++; /* uIP has counted this hop, and the engine will too. */
    }
    run_soon();
    (void)dispose(hydro_host_send(&host, &packet, now_ms()), &packet);
    return NETSTACK_IP_DROP;
}

/* uIP wants a neighbour before it calls output(). This one never gets a frame. */
static int get_next_hop(uip_ipaddr_t *address)
{
    hydro_address_make(address->u8, NULL, HYDRO_ANY_BORDER);
    return 1;
}

static void start_host(const struct hydro_engine *functions)
{
    static struct hydro_host_slot slots[HYDRO_CONF_QUEUE_NUM];
    static uint8_t buffers[HYDRO_CONF_QUEUE_NUM * HYDRO_CONF_BUFFER_SIZE];
    hydro_host_init(&host, functions, &engine, slots, HYDRO_CONF_QUEUE_NUM, buffers,
                    HYDRO_CONF_BUFFER_SIZE);
    status.ipv6[0] = 0; /* A new role has other addresses. */
    follow_engine();
    run_soon();
}

static void start_node(void)
{
    /* Contiki-NG takes link address 0 for a broadcast. */
    const uint16_t address = hydro_wire_get16(linkaddr_node_addr.u8);
    if (hydro_node_init(&engine.node, &HYDRO_CONF_PARAMS, address != 0 ? address : HYDRO_NO_NODE,
                        draw_seed(), now_ms()) != HYDRO_OK) {
        LOG_ERR("link address %u is reserved\n", address);
    }
    start_host(&hydro_engine_node);
}

static void init(void)
{
    static struct netstack_ip_packet_processor processor = {NULL, input, output};
    static const uip_ipaddr_t all_mesh_nodes = {.u8 = {0xFF, 0x03, [15] = 0x01}};
    netstack_ip_packet_processor_add(&processor);
    uip_ds6_maddr_add(&all_mesh_nodes);
    start_node();
}

#if HYDRO_CONF_BORDER_NODES
static uip_ipaddr_t root_prefix;

static void root_set_prefix(uip_ipaddr_t *prefix, uip_ipaddr_t *unused_iid)
{
    root_prefix = prefix != NULL ? *prefix : *uip_ds6_default_prefix();
}

static int root_start(void)
{
    static struct hydro_linkdb_slot memory[HYDRO_CONF_BORDER_NODES];
    struct hydro_border_config config = {.params = &HYDRO_CONF_PARAMS,
                                         .memory = memory,
                                         .memory_size = sizeof memory,
                                         .address = hydro_wire_get16(linkaddr_node_addr.u8),
                                         .seed = draw_seed()};
    if (uip_is_addr_unspecified(&root_prefix)) {
        root_set_prefix(NULL, NULL);
    }
    memcpy(config.prefix, &root_prefix, sizeof config.prefix);
    /* A refusal by the engine would wipe the one that is running. */
    if (hydro_address_scope(root_prefix.u8) != HYDRO_SCOPE_GLOBAL ||
        !hydro_is_node(config.address) || config.address == 0) {
        LOG_ERR("a border router needs a global prefix and an unreserved link address\n");
        return -1;
    }
    (void)hydro_border_init(&engine.border, &config, now_ms());
    start_host(&hydro_engine_border);
    return 0;
}

bool hydro_contiki_describe(struct hydro_describe *listing)
{
    return node_is_root() ? hydro_describe_border(listing, &engine.border)
                          : hydro_describe_node(listing, &engine.node);
}
#else
static void root_set_prefix(uip_ipaddr_t *prefix, uip_ipaddr_t *unused_iid)
{
}

static int root_start(void)
{
    LOG_ERR("a border router needs HYDRO_CONF_BORDER_NODES\n");
    return -1;
}

bool hydro_contiki_describe(struct hydro_describe *listing)
{
    return hydro_describe_node(listing, &engine.node);
}
#endif

static int has_route(void)
{
    return node_is_root() || status.parent != HYDRO_NO_NODE;
}

/* The other hooks have no work: uIP never sees Hydro's headers, and the engine repairs itself. */
static int no_source_route_node(uip_ipaddr_t *address, const uip_sr_node_t *node)
{
    return 0;
}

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

static void no_route_to_drop(uip_ds6_route_t *route)
{
}

static uint8_t never_a_leaf(void)
{
    return 0;
}

const struct routing_driver hydro_contiki_routing = {
    .name = "Hydro",
    .init = init,
    .root_set_prefix = root_set_prefix,
    .root_start = root_start,
    .node_is_root = node_is_root,
    .get_root_ipaddr = get_root_ipaddr,
    .get_sr_node_ipaddr = no_source_route_node,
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
    .drop_route = no_route_to_drop,
    .is_in_leaf_mode = never_a_leaf,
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
