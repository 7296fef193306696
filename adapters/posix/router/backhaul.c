#include "router/backhaul.h"

#include "router/log.h"

#include <errno.h>
#include <net/if.h>
#include <sodium.h>
#include <string.h>

/* ff12::4859:4452: transient, link-local, and "HYDR". */
static const struct in6_addr group_address = {.s6_addr = {0xFF, 0x12, [12] = 'H', 'Y', 'D', 'R'}};

static int set_membership(int fd, int action, unsigned int interface)
{
    const struct ipv6_mreq membership = {group_address, interface};
    return setsockopt(fd, IPPROTO_IPV6, action, &membership, sizeof membership);
}

/* Ties the socket to the interface that has the name now. @return 0 or an errno value. */
static int attach(struct router_backhaul *backhaul)
{
    const char *name = backhaul->config->backhaul;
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

static bool transmit(struct router_backhaul *backhaul, uint8_t *bytes, size_t size,
                     const struct sockaddr_in6 *to)
{
    const uv_buf_t buffer = uv_buf_init((char *)bytes, (unsigned int)size);
    const int result = uv_udp_try_send(&backhaul->socket, &buffer, 1, (const struct sockaddr *)to);
    const int failure = result < 0 ? -result : 0;
    if (to == &backhaul->group && failure != backhaul->last_error) {
        router_log(backhaul->config, "backhaul on %s: %s", backhaul->config->backhaul,
                   failure != 0 ? strerror(failure) : "sending again");
        backhaul->last_error = failure;
    }
    if (failure != 0) {
        backhaul->counts.write_failed++;
        /* The interface may have been made anew, as when an adapter is plugged in again. */
        (void)attach(backhaul);
    }
    return failure == 0;
}

static bool seal_and_send(struct router_backhaul *backhaul, enum envelope_type type,
                          uint16_t receiver, const struct hydro_packet *packet,
                          const struct sockaddr_in6 *to)
{
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    const size_t size =
        peers_seal(&backhaul->peers, type, receiver, packet->data, packet->length, bytes);
    return transmit(backhaul, bytes, size, to);
}

void router_backhaul_share(struct router_backhaul *backhaul, const struct hydro_packet *package)
{
    if (seal_and_send(backhaul, ENVELOPE_PACKAGE, HYDRO_BROADCAST, package, &backhaul->group)) {
        backhaul->counts.packages_sent++;
    }
}

void router_backhaul_pass(struct router_backhaul *backhaul, const struct hydro_packet *packet)
{
    const size_t index = peers_index(&backhaul->peers, packet->next_hop);
    const struct sockaddr_in6 *to =
        index < PEERS_CAPACITY && backhaul->addresses[index].sin6_family == AF_INET6
            ? &backhaul->addresses[index]
            : &backhaul->group;
    if (seal_and_send(backhaul, ENVELOPE_DATAGRAM, packet->next_hop, packet, to)) {
        backhaul->counts.datagrams_sent++;
    }
}

static void hand_up(struct router_backhaul *backhaul, const struct envelope *envelope)
{
    uint8_t data[HYDRO_BUFFER_SIZE];
    struct hydro_packet packet = {
        .data = data, .length = (uint16_t)envelope->length, .capacity = sizeof data};
    memcpy(data, envelope->payload, envelope->length);
    if (envelope->type == ENVELOPE_PACKAGE) {
        backhaul->counts.packages_received++;
        backhaul->events.received(backhaul->events.owner, HYDRO_SHARE, &packet);
    } else {
        backhaul->counts.datagrams_received++;
        backhaul->events.received(backhaul->events.owner, HYDRO_BACKHAUL, &packet);
    }
}

/* Each of these is most often a mistake in the settings, which one line in the log gives away. */
static void count_drop(struct router_backhaul *backhaul, enum envelope_status status)
{
    static const char *const hints[ENVELOPE_STATUS_COUNT] = {
        [ENVELOPE_FORGED] = "has another key",
        [ENVELOPE_OTHER_MESH] = "has another prefix",
        [ENVELOPE_OWN_ID] = "has our id",
    };
    if (backhaul->counts.drops[status]++ == 0U && hints[status] != NULL) {
        router_log(backhaul->config,
                   "a sender on the backhaul %s; see `hydro status` for the count of %s",
                   hints[status], envelope_status_name(status));
    }
}

static void lend_inbox(uv_handle_t *socket, size_t suggested, uv_buf_t *buffer)
{
    (void)suggested;
    struct router_backhaul *backhaul = socket->data;
    *buffer = uv_buf_init(backhaul->inbox, sizeof backhaul->inbox);
}

static void on_datagram(uv_udp_t *socket, ssize_t size, const uv_buf_t *buffer,
                        const struct sockaddr *from, unsigned int flags)
{
    (void)flags;
    struct router_backhaul *backhaul = socket->data;
    struct peers_result result;
    if (size < 0 || from == NULL) {
        return;
    }
    const enum envelope_status status = peers_open(&backhaul->peers, (const uint8_t *)buffer->base,
                                                   (size_t)size, uv_now(socket->loop), &result);
    for (size_t i = 0; i < result.reply_count; i++) {
        (void)transmit(backhaul, result.replies[i], sizeof result.replies[i], &backhaul->group);
    }
    if (status == ENVELOPE_OK) {
        memcpy(&backhaul->addresses[result.index], from, sizeof *backhaul->addresses);
        hand_up(backhaul, &result.envelope);
    } else if (status >= ENVELOPE_FIRST_DROP) {
        count_drop(backhaul, status);
    } else if (result.has_met) {
        backhaul->events.met(backhaul->events.owner);
    }
}

bool router_backhaul_open(struct router_backhaul *backhaul, uv_loop_t *loop,
                          const struct router_config *config, struct router_backhaul_events events,
                          struct input_error *error)
{
    const struct sockaddr_in6 any = {.sin6_family = AF_INET6,
                                     .sin6_port = htons(config->backhaul_port)};
    backhaul->config = config;
    backhaul->events = events;
    backhaul->group = any;
    backhaul->group.sin6_addr = group_address;
    peers_init(&backhaul->peers, config->key, config->prefix, config->id);

    backhaul->socket.data = backhaul;
    int result = uv_udp_init_ex(loop, &backhaul->socket, AF_INET6);
    result = result != 0 ? result : -attach(backhaul);
    if (result == 0) {
        result = uv_udp_bind(&backhaul->socket, (const struct sockaddr *)&any, UV_UDP_IPV6ONLY);
    }
    if (result == 0) {
        result = uv_udp_recv_start(&backhaul->socket, lend_inbox, on_datagram);
    }
    if (result != 0) {
        return router_fail(error, -result, "cannot open the backhaul on %s, port %u%s",
                           config->backhaul, config->backhaul_port,
                           result == UV_EPERM ? ", without CAP_NET_RAW" : "");
    }
    router_log(backhaul->config, "backhaul on %s, port %u, %s", config->backhaul,
               config->backhaul_port, config->has_key ? "authenticated" : "NOT authenticated");
    return true;
}

void router_backhaul_close(struct router_backhaul *backhaul)
{
    sodium_memzero(&backhaul->peers, sizeof backhaul->peers);
}
