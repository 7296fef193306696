#include "router/uplink.h"

#include "router/log.h"

#include <string.h>

#define CHECK_MS 1000U
/* Neighbor Discovery asks three times, a second apart. */
#define PATIENCE 3U

/* @return NULL if nothing is wrong. */
static const char *find_fault(struct router_uplink *uplink)
{
    struct netlink_hop *hop = &uplink->hop;
    if (netlink_find_hop(uplink->config->uplink, hop) != 0) {
        return "there is no route";
    }
    if (!netlink_has_carrier(hop->interface)) {
        return "its link is down";
    }
    if (!hop->has_gateway || netlink_gateway_answers(hop)) {
        uplink->silent_checks = 0;
        return NULL;
    }
    return uplink->is_lost || ++uplink->silent_checks > PATIENCE ? "its gateway does not answer"
                                                                 : NULL;
}

static void check(uv_timer_t *timer)
{
    struct router_uplink *uplink = timer->data;
    const char *fault = find_fault(uplink);
    if (fault != NULL && !uplink->is_lost) {
        router_log(uplink->config, "no uplink, as %s; a peer that has one will stand in", fault);
    } else if (fault == NULL && uplink->is_lost) {
        router_log(uplink->config, "the uplink works");
    }
    uplink->is_lost = fault != NULL;
    hydro_border_set_uplink(uplink->border, !uplink->is_lost);
}

void router_uplink_open(struct router_uplink *uplink, uv_loop_t *loop,
                        const struct router_config *config, struct hydro_border *border)
{
    uplink->config = config;
    uplink->border = border;
    uplink->timer.data = uplink;
    (void)uv_timer_init(loop, &uplink->timer);
    (void)uv_timer_start(&uplink->timer, check, CHECK_MS, CHECK_MS);
    check(&uplink->timer);
}

/* This host's own addresses and its other networks do not depend on the uplink. */
static bool has_other_way(const struct router_uplink *uplink, const uint8_t *destination)
{
    struct netlink_hop hop;
    return netlink_find_hop(destination, &hop) == 0 &&
           (hop.is_local || (netlink_has_carrier(hop.interface) &&
                             (hop.interface != uplink->hop.interface ||
                              memcmp(hop.gateway, uplink->hop.gateway, sizeof hop.gateway) != 0)));
}

uint16_t router_uplink_stand_in(const struct router_uplink *uplink,
                                const struct hydro_packet *packet)
{
    return uplink->is_lost && !has_other_way(uplink, packet->data + HYDRO_IPV6_DESTINATION)
               ? hydro_border_stand_in(uplink->border, packet)
               : HYDRO_NO_NODE;
}
