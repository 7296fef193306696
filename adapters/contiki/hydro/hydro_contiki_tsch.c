/* What TSCH needs of a routing protocol: a coordinator, a time source, and cells to send in. */
#include "hydro_contiki.h"

#if MAC_CONF_WITH_TSCH
#include "net/mac/tsch/tsch.h"
#include "net/netstack.h"
#include "net/routing/routing.h"
#if BUILD_WITH_ORCHESTRA
#include "services/orchestra/orchestra.h"
#endif

#if HYDRO_SECURITY || LLSEC802154_ENABLED
#error                                                                                             \
    "TSCH has no frame security here: its nonces need long addresses, and HYDRO_SECURITY needs CSMA"
#endif
#if HYDRO_CONF_AUTO_ADDRESS
#error "TSCH needs HYDRO_CONF_AUTO_ADDRESS 0, for cells and time sources go by address"
#endif

#define PACE_LOG2 3 /* A hop takes about eight times as long as with CSMA. */

const struct hydro_params *hydro_contiki_tsch_params(void)
{
    static struct hydro_params params;
    params = hydro_params_default;
    params.pace_log2 = PACE_LOG2;
    return &params;
}

void hydro_contiki_tsch_set_role(bool is_border)
{
    static bool was_border; /* An application may have made the coordinator ahead of us. */
    if (is_border != was_border && is_border != (tsch_is_coordinator != 0)) {
        tsch_disassociate();
        tsch_set_coordinator(is_border);
    }
    was_border = is_border;
}

void hydro_contiki_tsch_follow(const struct hydro_status *status)
{
    if (tsch_is_associated && !tsch_is_coordinator && status->parent != HYDRO_NO_NODE) {
        linkaddr_t parent;
        hydro_wire_put16(parent.u8, status->parent);
        (void)tsch_queue_update_time_source(&parent);
        tsch_set_join_priority(MIN(status->hops, TSCH_MAX_JOIN_PRIORITY - 2));
    }
}

/*
 * Orchestra picks a frame's slot, but has cells only for its time source and for uIP's neighbours.
 * One cell of ours follows the frames about. Its channel offset keeps Orchestra from removing it,
 * and is overridden by the frame's.
 */
void hydro_contiki_tsch_place_cell(void)
{
#if BUILD_WITH_ORCHESTRA
    static struct tsch_link *cell;
    packetbuf_set_attr(PACKETBUF_ATTR_FRAME_TYPE, FRAME802154_DATAFRAME);
    if (packetbuf_holds_broadcast() || orchestra_callback_packet_ready() < 0) {
        return;
    }
    const uint16_t slotframe = packetbuf_attr(PACKETBUF_ATTR_TSCH_SLOTFRAME);
    const uint16_t timeslot = packetbuf_attr(PACKETBUF_ATTR_TSCH_TIMESLOT);
    if (cell != NULL) {
        if (cell->slotframe_handle == slotframe && cell->timeslot == timeslot) {
            return;
        }
        (void)tsch_schedule_remove_link(
            tsch_schedule_get_slotframe_by_handle(cell->slotframe_handle), cell);
    }
    cell = tsch_schedule_add_link(tsch_schedule_get_slotframe_by_handle(slotframe),
                                  LINK_OPTION_TX | LINK_OPTION_SHARED, LINK_TYPE_NORMAL,
                                  &tsch_broadcast_address, timeslot, 1, 0);
#endif
}

/* The four functions below are named in module-macros.h. */

void hydro_contiki_tsch_ignore(const linkaddr_t *uip_neighbour, uint8_t is_added)
{
}

/* The engine has called into a void until now, at ever longer intervals. */
void hydro_contiki_tsch_joined(void)
{
    NETSTACK_ROUTING.leave_network();
}

int hydro_contiki_tsch_may_beacon(void)
{
    return NETSTACK_ROUTING.node_has_joined() && !NETSTACK_ROUTING.is_in_leaf_mode();
}

/* An idle node learns only so that its parent has gone, and must move on before its clock drifts.
 */
void hydro_contiki_tsch_kept_alive(int status, int transmissions)
{
    const uint16_t source = hydro_wire_get16(packetbuf_addr(PACKETBUF_ADDR_RECEIVER)->u8);
    hydro_contiki_observe(source, hydro_contiki_outcome(status), (uint8_t)transmissions);
    if (status == MAC_TX_NOACK && NETSTACK_ROUTING.node_has_joined()) {
        tsch_schedule_keepalive(1);
    }
}
#endif
