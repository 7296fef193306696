/* Hydro's place between GNRC's IPv6 and 6LoWPAN, and the addresses and routes that IPv6 needs. */
#include "gnrc_hydro_private.h"

#include "net/gnrc.h"
#include "net/gnrc/ipv6/nib.h"
#include "net/gnrc/netif/internal.h"
#include "net/gnrc/sixlowpan.h"
#include "net/gnrc/sixlowpan/ctx.h"

#include <string.h>

#define PREFIX_BITS 64U

/* Stands in for a layer's entry in the registry. */
struct diversion {
    gnrc_netreg_entry_t entry;
    gnrc_netreg_entry_cbd_t callback;
    kernel_pid_t layer;
    uint16_t command; /* Which of its messages are Hydro's. */
};

static gnrc_netif_t *radio;
static kernel_pid_t hydro_thread;

static void divert(uint16_t command, gnrc_pktsnip_t *snips, void *context)
{
    const struct diversion *const diversion = context;
    const gnrc_pktsnip_t *const header = gnrc_pktsnip_search_type(snips, GNRC_NETTYPE_NETIF);
    const bool ours = command == diversion->command && header != NULL &&
                      gnrc_netif_hdr_get_netif(header->data) == radio;
    msg_t message = {.type = command, .content.ptr = snips};
    if (msg_try_send(&message, ours ? hydro_thread : diversion->layer) < 1) {
        gnrc_pktbuf_release_error(snips, ENOBUFS);
    }
}

static void stand_in(struct diversion *diversion, gnrc_nettype_t type, kernel_pid_t layer,
                     uint16_t command)
{
    gnrc_netreg_acquire_shared();
    gnrc_netreg_entry_t *entry = gnrc_netreg_lookup(type, GNRC_NETREG_DEMUX_CTX_ALL);
    while (entry != NULL &&
           (entry->type != GNRC_NETREG_TYPE_DEFAULT || entry->target.pid != layer)) {
        entry = gnrc_netreg_getnext(entry);
    }
    gnrc_netreg_release_shared();
    if (entry != NULL) {
        gnrc_netreg_unregister(type, entry);
    }
    diversion->layer = layer;
    diversion->command = command;
    diversion->callback = (gnrc_netreg_entry_cbd_t){.cb = divert, .ctx = diversion};
    gnrc_netreg_entry_init_cb(&diversion->entry, GNRC_NETREG_DEMUX_CTX_ALL, &diversion->callback);
    gnrc_netreg_register(type, &diversion->entry);
}

static ipv6_addr_t make_address(const uint8_t *prefix, uint16_t node)
{
    ipv6_addr_t address;
    hydro_address_make(address.u8, prefix, node);
    return address;
}

/* Leaves the interface with one address for the link and, unless `prefix` is NULL, one for it. */
static void replace_addresses(const uint8_t *prefix, uint16_t node)
{
    const ipv6_addr_t wanted[] = {make_address(NULL, node), make_address(prefix, node)};
    for (size_t i = 0; i < CONFIG_GNRC_NETIF_IPV6_ADDRS_NUMOF; i++) {
        const ipv6_addr_t address = radio->ipv6.addrs[i];
        if (radio->ipv6.addrs_flags[i] != 0) {
            gnrc_netif_ipv6_addr_remove_internal(radio, &address);
        }
    }
    for (size_t i = 0; i < ARRAY_SIZE(wanted); i++) {
        (void)gnrc_netif_ipv6_addr_add_internal(radio, &wanted[i], PREFIX_BITS,
                                                GNRC_NETIF_IPV6_ADDRS_FLAGS_STATE_VALID);
    }
}

void gnrc_hydro_stack_init(gnrc_netif_t *netif, uint16_t address, kernel_pid_t thread)
{
    static const ipv6_addr_t all_mesh_nodes = {.u8 = {0xFF, 0x03, [15] = 0x01}};
    static struct diversion ipv6;
    static struct diversion sixlowpan;
    radio = netif;
    hydro_thread = thread;
    replace_addresses(NULL, address);
    (void)gnrc_netif_ipv6_group_join_internal(netif, &all_mesh_nodes);
    stand_in(&ipv6, GNRC_NETTYPE_IPV6, gnrc_ipv6_pid, GNRC_NETAPI_MSG_TYPE_RCV);
    stand_in(&sixlowpan, GNRC_NETTYPE_SIXLOWPAN, gnrc_sixlowpan_get_pid(),
             GNRC_NETAPI_MSG_TYPE_SND);
}

void gnrc_hydro_stack_follow(const struct hydro_status *status, bool is_border)
{
    static ipv6_addr_t current;
    static unsigned int route_bits;
    static bool was_border;
    const ipv6_addr_t address = make_address(status->ipv6, status->address);
    if (!status->has_address && status->parent == HYDRO_NO_NODE) {
        return;
    }
    /* Every time, for a context cannot be made to last for ever. */
    (void)gnrc_sixlowpan_ctx_update(0, &address, PREFIX_BITS, UINT16_MAX, true);
    if (!status->has_address || (ipv6_addr_equal(&address, &current) && is_border == was_border)) {
        return;
    }
    if (!ipv6_addr_is_unspecified(&current)) {
        const ipv6_addr_t any_border = make_address(current.u8, HYDRO_ANY_BORDER);
        gnrc_netif_ipv6_group_leave_internal(radio, &any_border);
        gnrc_ipv6_nib_ft_del(&current, route_bits);
        gnrc_ipv6_nib_pl_del(radio->pid, &current, PREFIX_BITS);
    }
    current = address;
    was_border = is_border;

    /*
     * IPv6 wants a next hop; this one never gets a frame. A border router's default route leads
     * outside. The route goes in first, for a host's NIB has a single entry.
     */
    const ipv6_addr_t placeholder = make_address(NULL, HYDRO_ANY_BORDER);
    route_bits = is_border && IS_USED(MODULE_GNRC_IPV6_ROUTER) ? PREFIX_BITS : 0;
    (void)gnrc_ipv6_nib_ft_add(&address, route_bits, &placeholder, radio->pid, 0);
    replace_addresses(address.u8, status->address);
    if (is_border) {
        /* As a group, for IPv6 then answers from it, but never picks it as a source. */
        const ipv6_addr_t any_border = make_address(address.u8, HYDRO_ANY_BORDER);
        (void)gnrc_netif_ipv6_group_join_internal(radio, &any_border);
    }
}
