#include "router/netlink.h"

#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/if_link.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <string.h>

#define PREFIX_BITS 64U

union message {
    struct nlmsghdr header;
    char bytes[8192]; /* An interface describes itself at length. */
};

static void *begin(union message *message, uint16_t type, unsigned int flags, size_t body_size)
{
    *message = (union message){.bytes = {0}};
    struct nlmsghdr *header = mnl_nlmsg_put_header(message);
    header->nlmsg_type = type;
    header->nlmsg_flags = (uint16_t)(NLM_F_REQUEST | NLM_F_ACK | flags);
    return mnl_nlmsg_put_extra_header(header, body_size);
}

static int submit(union message *message)
{
    struct mnl_socket *netlink = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
    if (netlink == NULL) {
        return errno;
    }
    ssize_t size = mnl_socket_sendto(netlink, message, message->header.nlmsg_len);
    if (size >= 0) {
        size = mnl_socket_recvfrom(netlink, message, sizeof *message);
    }
    const bool done = size >= 0 && mnl_cb_run(message, (size_t)size, 0, 0, NULL, NULL) >= 0;
    const int failure = done ? 0 : errno;
    (void)mnl_socket_close(netlink);
    return failure;
}

int netlink_bring_up(unsigned int interface, uint32_t mtu)
{
    union message message;
    struct ifinfomsg *link = begin(&message, RTM_SETLINK, 0, sizeof *link);
    link->ifi_index = (int)interface;
    mnl_attr_put_u32(&message.header, IFLA_MTU, mtu);
    struct nlattr *families = mnl_attr_nest_start(&message.header, IFLA_AF_SPEC);
    struct nlattr *ipv6 = mnl_attr_nest_start(&message.header, AF_INET6);
    mnl_attr_put_u8(&message.header, IFLA_INET6_ADDR_GEN_MODE, IN6_ADDR_GEN_MODE_NONE);
    mnl_attr_nest_end(&message.header, ipv6);
    mnl_attr_nest_end(&message.header, families);
    const int failure = submit(&message);
    if (failure != 0) {
        return failure;
    }
    /* In one message, the kernel would raise the link before it changed the mode. */
    link = begin(&message, RTM_SETLINK, 0, sizeof *link);
    link->ifi_index = (int)interface;
    link->ifi_flags = IFF_UP;
    link->ifi_change = IFF_UP;
    return submit(&message);
}

int netlink_set_address(unsigned int interface, const uint8_t address[HYDRO_ADDRESS_SIZE],
                        enum netlink_address_state state)
{
    const bool present = state != NETLINK_ABSENT;
    union message message;
    struct ifaddrmsg *body = begin(&message, present ? RTM_NEWADDR : RTM_DELADDR,
                                   present ? NLM_F_CREATE | NLM_F_REPLACE : 0U, sizeof *body);
    body->ifa_family = AF_INET6;
    body->ifa_prefixlen = PREFIX_BITS;
    body->ifa_flags = IFA_F_NODAD;
    body->ifa_index = interface;
    mnl_attr_put(&message.header, IFA_LOCAL, HYDRO_ADDRESS_SIZE, address);
    if (state == NETLINK_DEPRECATED) {
        const struct ifa_cacheinfo lifetimes = {.ifa_prefered = 0, .ifa_valid = UINT32_MAX};
        mnl_attr_put(&message.header, IFA_CACHEINFO, sizeof lifetimes, &lifetimes);
    }
    return submit(&message);
}

int netlink_add_route(unsigned int interface, const uint8_t destination[HYDRO_ADDRESS_SIZE],
                      uint8_t bits, uint32_t metric)
{
    /* Every interface has ff00::/8 in the local table, which is searched first. */
    const bool multicast = destination[0] == 0xFFU;
    union message message;
    struct rtmsg *route = begin(&message, RTM_NEWROUTE, NLM_F_CREATE | NLM_F_APPEND, sizeof *route);
    route->rtm_family = AF_INET6;
    route->rtm_dst_len = bits;
    route->rtm_table = multicast ? RT_TABLE_LOCAL : RT_TABLE_MAIN;
    route->rtm_protocol = RTPROT_STATIC;
    route->rtm_type = multicast ? RTN_MULTICAST : RTN_UNICAST;
    mnl_attr_put(&message.header, RTA_DST, HYDRO_ADDRESS_SIZE, destination);
    mnl_attr_put_u32(&message.header, RTA_OIF, interface);
    mnl_attr_put_u32(&message.header, RTA_PRIORITY, metric);
    return submit(&message);
}

/* The kernel's answer takes the question's place. */
static int ask(union message *message)
{
    message->header.nlmsg_flags = NLM_F_REQUEST;
    return submit(message);
}

static int read_hop(const struct nlattr *attribute, void *data)
{
    struct netlink_hop *hop = data;
    const uint16_t size = mnl_attr_get_payload_len(attribute);
    if (mnl_attr_get_type(attribute) == RTA_OIF && size == sizeof(uint32_t)) {
        hop->interface = mnl_attr_get_u32(attribute);
    } else if (mnl_attr_get_type(attribute) == RTA_GATEWAY && size == sizeof hop->gateway) {
        memcpy(hop->gateway, mnl_attr_get_payload(attribute), size);
        hop->has_gateway = true;
    }
    return MNL_CB_OK;
}

int netlink_find_hop(const uint8_t destination[HYDRO_ADDRESS_SIZE], struct netlink_hop *hop)
{
    union message message;
    struct rtmsg *route = begin(&message, RTM_GETROUTE, 0, sizeof *route);
    route->rtm_family = AF_INET6;
    route->rtm_dst_len = 8U * HYDRO_ADDRESS_SIZE;
    mnl_attr_put(&message.header, RTA_DST, HYDRO_ADDRESS_SIZE, destination);
    *hop = (struct netlink_hop){0};
    const int failure = ask(&message);
    if (failure == 0) {
        hop->is_local = route->rtm_type == RTN_LOCAL || route->rtm_type == RTN_ANYCAST;
        (void)mnl_attr_parse(&message.header, sizeof *route, read_hop, hop);
    }
    return failure;
}

bool netlink_has_carrier(unsigned int interface)
{
    union message message;
    struct ifinfomsg *link = begin(&message, RTM_GETLINK, 0, sizeof *link);
    link->ifi_index = (int)interface;
    return ask(&message) == 0 && (link->ifi_flags & IFF_RUNNING) != 0U;
}

static struct ndmsg *begin_neighbour(union message *message, uint16_t type, unsigned int flags,
                                     const struct netlink_hop *hop)
{
    struct ndmsg *neighbour = begin(message, type, flags, sizeof *neighbour);
    neighbour->ndm_family = AF_INET6;
    neighbour->ndm_ifindex = (int)hop->interface;
    mnl_attr_put(&message->header, NDA_DST, sizeof hop->gateway, hop->gateway);
    return neighbour;
}

bool netlink_gateway_answers(const struct netlink_hop *hop)
{
    union message message;
    const struct ndmsg *neighbour = begin_neighbour(&message, RTM_GETNEIGH, 0, hop);
    const int failure = ask(&message);
    const unsigned int state = failure == 0 ? neighbour->ndm_state : NUD_NONE;
    /* An entry that was made by hand would lose its permanence. */
    if ((state & (NUD_PERMANENT | NUD_NOARP)) == 0U) {
        begin_neighbour(&message, RTM_NEWNEIGH, NLM_F_CREATE, hop)->ndm_flags = NTF_USE;
        (void)submit(&message);
    }
    /* A kernel that cannot be asked gives no cause for doubt. */
    return failure == 0 ? (state & ~(unsigned int)(NUD_INCOMPLETE | NUD_FAILED)) != 0U
                        : failure != ENOENT;
}
