/* The UDP socket to the other border routers. */
#include "router/state.h"

#include <errno.h>
#include <string.h>

/* ff12::4859:4452: transient, link-local, and "HYDR". */
static const struct in6_addr group_address = {.s6_addr = {0xFF, 0x12, [12] = 'H', 'Y', 'D', 'R'}};

static int set_membership(int fd, int action, unsigned int interface)
{
    const struct ipv6_mreq membership = {group_address, interface};
    return setsockopt(fd, IPPROTO_IPV6, action, &membership, sizeof membership);
}

/* Ties the socket to the interface that has the name now. @return 0 or an errno value. */
static int attach(struct router *router)
{
    struct router_backhaul *backhaul = &router->backhaul;
    const char *name = router->config->backhaul;
    const unsigned int interface = if_nametoindex(name);
    const int off = 0;
    int fd = -1;
    if (interface == 0U) {
        return ENODEV;
    }
    if (interface == backhaul->group.sin6_scope_id) {
        return 0;
    }
    (void)uv_fileno((uv_handle_t *)&backhaul->socket, &fd);
    if (backhaul->group.sin6_scope_id != 0U) {
        (void)set_membership(fd, IPV6_LEAVE_GROUP, backhaul->group.sin6_scope_id);
    }
    if (setsockopt(fd, SOL_SOCKET, SO_BINDTODEVICE, name, (socklen_t)strlen(name)) != 0 ||
        setsockopt(fd, IPPROTO_IPV6, IPV6_MULTICAST_LOOP, &off, sizeof off) != 0 ||
        set_membership(fd, IPV6_JOIN_GROUP, interface) != 0) {
        return errno;
    }
    backhaul->group.sin6_scope_id = interface;
    return 0;
}

static bool transmit(struct router *router, uint8_t *bytes, size_t size,
                     const struct sockaddr_in6 *to)
{
    struct router_backhaul *backhaul = &router->backhaul;
    const uv_buf_t buffer = uv_buf_init((char *)bytes, (unsigned int)size);
    const int result = uv_udp_try_send(&backhaul->socket, &buffer, 1, (const struct sockaddr *)to);
    const int failure = result < 0 ? -result : 0;
    if (to == &backhaul->group && failure != backhaul->last_error) {
        router_log(router, "backhaul on %s: %s", router->config->backhaul,
                   failure != 0 ? strerror(failure) : "sending again");
        backhaul->last_error = failure;
    }
    if (failure != 0) {
        router->counts[ROUTER_BACKHAUL_REFUSED]++;
        /* The interface may have been made anew, as when an adapter is plugged in again. */
        (void)attach(router);
    }
    return failure == 0;
}

static bool seal_and_send(struct router *router, enum envelope_type type, uint16_t receiver,
                          const struct hydro_packet *packet, const struct sockaddr_in6 *to)
{
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    const size_t size =
        peers_seal(&router->backhaul.peers, type, receiver, packet->data, packet->length, bytes);
    return transmit(router, bytes, size, to);
}

void router_backhaul_share(struct router *router, const struct hydro_packet *package)
{
    if (seal_and_send(router, ENVELOPE_PACKAGE, HYDRO_BROADCAST, package,
                      &router->backhaul.group)) {
        router->counts[ROUTER_PACKAGES_SENT]++;
    }
}

void router_backhaul_pass(struct router *router, const struct hydro_packet *packet)
{
    const struct router_backhaul *backhaul = &router->backhaul;
    const size_t index = peers_index(&backhaul->peers, packet->next_hop);
    const struct sockaddr_in6 *to =
        index < PEERS_CAPACITY && backhaul->addresses[index].sin6_family == AF_INET6
            ? &backhaul->addresses[index]
            : &backhaul->group;
    if (seal_and_send(router, ENVELOPE_DATAGRAM, packet->next_hop, packet, to)) {
        router->counts[ROUTER_TO_BACKHAUL]++;
    }
}

static void hand_to_engine(struct router *router, const struct envelope *envelope)
{
    const uint32_t now = router_now(router);
    if (envelope->type == ENVELOPE_PACKAGE) {
        router->counts[ROUTER_PACKAGES_RECEIVED]++;
        (void)hydro_border_merge(&router->border, envelope->payload, envelope->length, now);
        router_work(router);
        return;
    }
    uint8_t data[HYDRO_BUFFER_SIZE];
    struct hydro_packet packet = {
        .data = data, .length = (uint16_t)envelope->length, .capacity = sizeof data};
    memcpy(data, envelope->payload, envelope->length);
    router->counts[ROUTER_FROM_BACKHAUL]++;
    const enum hydro_verdict verdict = hydro_border_relay(&router->border, &packet, now);
    router_dispose(router, &packet, hydro_host_accept(&router->host, &packet, verdict, now));
}

/* Each of these is most often a mistake in the settings, which one line in the log gives away. */
static void count_drop(struct router *router, enum envelope_status status)
{
    static const char *const hints[ENVELOPE_STATUS_COUNT] = {
        [ENVELOPE_FORGED] = "has another key",
        [ENVELOPE_OTHER_MESH] = "has another prefix",
        [ENVELOPE_OWN_ID] = "has our id",
    };
    if (router->backhaul.drops[status]++ == 0U && hints[status] != NULL) {
        router_log(router, "a sender on the backhaul %s; see `hydro status` for the count of %s",
                   hints[status], envelope_status_name(status));
    }
}

static void on_datagram(uv_udp_t *socket, ssize_t size, const uv_buf_t *buffer,
                        const struct sockaddr *from, unsigned int flags)
{
    (void)flags;
    struct router *router = socket->data;
    struct router_backhaul *backhaul = &router->backhaul;
    struct peers_result result;
    if (size < 0 || from == NULL) {
        return;
    }
    const enum envelope_status status = peers_open(&backhaul->peers, (const uint8_t *)buffer->base,
                                                   (size_t)size, uv_now(&router->loop), &result);
    for (size_t i = 0; i < result.reply_count; i++) {
        (void)transmit(router, result.replies[i], sizeof result.replies[i], &backhaul->group);
    }
    if (status == ENVELOPE_OK) {
        memcpy(&backhaul->addresses[result.index], from, sizeof *backhaul->addresses);
        hand_to_engine(router, &result.envelope);
    } else if (status >= ENVELOPE_FIRST_DROP) {
        count_drop(router, status);
    }
}

bool router_backhaul_open(struct router *router)
{
    const struct router_config *config = router->config;
    struct router_backhaul *backhaul = &router->backhaul;
    const struct sockaddr_in6 any = {.sin6_family = AF_INET6,
                                     .sin6_port = htons(config->backhaul_port)};
    backhaul->group = any;
    backhaul->group.sin6_addr = group_address;
    peers_init(&backhaul->peers, config->key, config->prefix, config->id);

    backhaul->socket.data = router;
    int result = uv_udp_init_ex(&router->loop, &backhaul->socket, AF_INET6);
    result = result != 0 ? result : -attach(router);
    if (result == 0) {
        result = uv_udp_bind(&backhaul->socket, (const struct sockaddr *)&any, UV_UDP_IPV6ONLY);
    }
    if (result == 0) {
        result = uv_udp_recv_start(&backhaul->socket, router_lend_inbox, on_datagram);
    }
    if (result != 0) {
        return router_fail(router, -result, "cannot open the backhaul on %s, port %u%s",
                           config->backhaul, config->backhaul_port,
                           result == UV_EPERM ? ", without CAP_NET_RAW" : "");
    }
    router_log(router, "backhaul on %s, port %u, %s", config->backhaul, config->backhaul_port,
               config->has_key ? "authenticated" : "NOT authenticated");
    return true;
}
