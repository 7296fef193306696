#include "router/tun.h"

#include "router/log.h"
#include "router/netlink.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/if_tun.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define DEVICE "/dev/net/tun"
#define NEEDS_PRIVILEGE "; it takes root, or CAP_NET_ADMIN and access to " DEVICE
/* Above the 1024 of routes from advertisements, so that a host's own uplink keeps winning. */
#define ROUTE_METRIC 2048U
/* Reads per turn of the loop, so that a flood cannot keep us from the radio. */
#define BATCH 16U

enum multicast_scope {
    REALM_LOCAL = 3,
    SITE_LOCAL = 5
};

static uint8_t refunded_hop_limit(const struct router_tun *tun, const struct hydro_packet *packet)
{
    return tun->config->engine->is_border ? hydro_stack_hop_limit(packet, tun->address)
                                          : packet->data[HYDRO_IPV6_HOP_LIMIT];
}

static void take(struct router_tun *tun, struct hydro_packet *packet)
{
    if (packet->length > HYDRO_IPV6_MTU) {
        tun->counts.too_long++;
        return;
    }
    if (hydro_stack_is_chatter(packet)) {
        tun->counts.chatter++;
        return;
    }
    if (packet->length >= HYDRO_IPV6_HEADER) {
        packet->data[HYDRO_IPV6_HOP_LIMIT] = refunded_hop_limit(tun, packet);
    }
    tun->counts.received++;
    tun->events.received(tun->events.owner, packet);
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)events;
    struct router_tun *tun = poll->data;
    int failure = status < 0 ? ENODEV : 0;
    for (size_t i = 0; failure == 0 && i < BATCH; i++) {
        uint8_t data[HYDRO_BUFFER_SIZE];
        const ssize_t length = read(tun->fd, data, sizeof data);
        if (length < 0) {
            failure = errno;
        } else {
            struct hydro_packet packet = {
                .data = data, .length = (uint16_t)length, .capacity = sizeof data};
            take(tun, &packet);
        }
    }
    if (failure != 0 && failure != EAGAIN && failure != EINTR) {
        tun->events.lost(tun->events.owner, failure);
    }
}

void router_tun_write(struct router_tun *tun, const struct hydro_packet *packet, bool egress)
{
    if (hydro_stack_is_chatter(packet)) {
        tun->counts.chatter++;
        return;
    }
    uint8_t data[HYDRO_BUFFER_SIZE];
    memcpy(data, packet->data, packet->length);
    if (egress) {
        data[HYDRO_IPV6_HOP_LIMIT] = refunded_hop_limit(tun, packet);
    }
    if (write(tun->fd, data, packet->length) == packet->length) {
        tun->counts.written++;
    } else {
        tun->counts.write_failed++;
    }
}

static bool add_routes(const struct router_tun *tun, struct input_error *error)
{
    const bool is_uplink = !tun->config->engine->is_border && tun->config->default_route;
    uint8_t destination[HYDRO_ADDRESS_SIZE] = {0};
    int failure = is_uplink ? netlink_add_route(tun->index, destination, 0, ROUTE_METRIC) : 0;
    destination[0] = 0xFF;
    /* Wider scopes than the mesh's own go to it only where it is the way out. */
    const uint8_t widest = is_uplink ? SITE_LOCAL : REALM_LOCAL;
    for (uint8_t scope = REALM_LOCAL; failure == 0 && scope <= widest; scope++) {
        destination[1] = scope;
        failure = netlink_add_route(tun->index, destination, 16, ROUTE_METRIC);
    }
    return failure == 0 || router_fail(error, failure, "cannot add a route to %s", tun->name);
}

static void follow_link_local(const struct router_tun *tun, uint16_t id)
{
    const uint16_t former =
        tun->has_address ? hydro_address_node(tun->address, tun->address) : tun->config->id;
    uint8_t address[HYDRO_ADDRESS_SIZE];
    if (id != former) {
        hydro_address_make(address, NULL, id);
        (void)netlink_set_address(tun->index, address, NETLINK_PREFERRED);
        hydro_address_make(address, NULL, former);
        (void)netlink_set_address(tun->index, address, NETLINK_ABSENT);
    }
}

bool router_tun_follow(struct router_tun *tun, const struct hydro_status *status,
                       struct input_error *error)
{
    if (!status->has_address ||
        (tun->has_address && memcmp(status->ipv6, tun->address, sizeof tun->address) == 0)) {
        return true;
    }
    char text[INET6_ADDRSTRLEN] = "";
    (void)inet_ntop(AF_INET6, status->ipv6, text, sizeof text);
    const bool is_first = !tun->has_address;
    follow_link_local(tun, status->address);
    if (!is_first) {
        (void)netlink_set_address(tun->index, tun->address, NETLINK_ABSENT);
    }
    memcpy(tun->address, status->ipv6, sizeof tun->address);
    tun->has_address = true;
    int failure = netlink_set_address(tun->index, tun->address, NETLINK_PREFERRED);
    if (failure == 0 && tun->config->engine->is_border) {
        uint8_t any_border[HYDRO_ADDRESS_SIZE];
        hydro_address_make(any_border, tun->address, HYDRO_ANY_BORDER);
        failure = netlink_set_address(tun->index, any_border, NETLINK_DEPRECATED);
    }
    if (failure == 0) {
        router_log(tun->config, "address %s/64 on %s", text, tun->name);
    } else if (tun->config->engine->is_border) {
        return router_fail(error, failure, "cannot give %s the address %s", tun->name, text);
    } else {
        /* The prefix is a neighbour's word, which must not be able to stop us. */
        router_log(tun->config, "cannot give %s the address %s: %s", tun->name, text,
                   strerror(failure));
    }
    return !is_first || add_routes(tun, error);
}

static bool create(struct router_tun *tun, struct input_error *error)
{
    /* Taking over an interface that exists would leave our addresses behind on it. */
    struct ifreq request = {.ifr_flags = (short)(IFF_TUN | IFF_NO_PI | IFF_TUN_EXCL)};
    snprintf(request.ifr_name, sizeof request.ifr_name, "%s", tun->config->tun);
    tun->fd = open(DEVICE, O_RDWR | O_NONBLOCK | O_CLOEXEC);
    if (tun->fd < 0 || ioctl(tun->fd, TUNSETIFF, &request) != 0) {
        const int failure = errno;
        const char *advice = "";
        if (failure == EPERM || failure == EACCES) {
            advice = NEEDS_PRIVILEGE;
        } else if (tun->fd < 0) {
            advice = "; it takes " DEVICE " and the tun module";
        } else if (failure == EBUSY) {
            advice = "; choose another name with --tun";
        }
        return input_fail(error, INPUT_IO, NULL, 0, "cannot create a TUN device: %s%s",
                          strerror(failure), advice);
    }
    memcpy(tun->name, request.ifr_name, sizeof tun->name);
    tun->index = if_nametoindex(tun->name);
    return true;
}

/* Linux does not know that ff03::1 is every node of the mesh (RFC 7346). */
static int join_all_nodes(struct router_tun *tun)
{
    const struct ipv6_mreq group = {.ipv6mr_multiaddr.s6_addr = {0xFF, REALM_LOCAL, [15] = 1},
                                    .ipv6mr_interface = tun->index};
    tun->group_fd = socket(AF_INET6, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    const bool joined =
        tun->group_fd >= 0 &&
        setsockopt(tun->group_fd, IPPROTO_IPV6, IPV6_JOIN_GROUP, &group, sizeof group) == 0;
    return joined ? 0 : errno;
}

/* Turning it on is the operator's choice: it also stops the host from heeding advertisements. */
static void check_forwarding(const struct router_tun *tun)
{
    char value = '1';
    const int fd = open("/proc/sys/net/ipv6/conf/all/forwarding", O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        return;
    }
    if (read(fd, &value, 1) == 1 && value == '0') {
        router_log(tun->config, "only this host can reach the mesh, until "
                                "`sysctl net.ipv6.conf.all.forwarding=1`");
    }
    (void)close(fd);
}

bool router_tun_open(struct router_tun *tun, uv_loop_t *loop, const struct router_config *config,
                     struct router_tun_events events, struct input_error *error)
{
    tun->config = config;
    tun->events = events;
    tun->group_fd = -1;
    if (!create(tun, error)) {
        return false;
    }
    uint8_t link_local[HYDRO_ADDRESS_SIZE];
    hydro_address_make(link_local, NULL, tun->config->id);
    int failure = netlink_bring_up(tun->index, HYDRO_IPV6_MTU);
    failure =
        failure != 0 ? failure : netlink_set_address(tun->index, link_local, NETLINK_PREFERRED);
    failure = failure != 0 ? failure : join_all_nodes(tun);
    if (failure != 0) {
        const bool disabled = failure == EACCES || failure == EAFNOSUPPORT;
        return router_fail(error, failure, "cannot set up %s%s", tun->name,
                           disabled ? ", as IPv6 is disabled (net.ipv6.conf.default.disable_ipv6)"
                                    : "");
    }
    if (tun->config->engine->is_border) {
        check_forwarding(tun);
    }
    tun->poll.data = tun;
    int result = uv_poll_init(loop, &tun->poll, tun->fd);
    result = result != 0 ? result : uv_poll_start(&tun->poll, UV_READABLE, on_readable);
    return result == 0 || router_fail(error, -result, "cannot watch %s", tun->name);
}

void router_tun_close(struct router_tun *tun)
{
    if (tun->config == NULL) {
        return;
    }
    if (tun->group_fd >= 0) {
        (void)close(tun->group_fd);
    }
    if (tun->fd >= 0) {
        (void)close(tun->fd);
    }
}
