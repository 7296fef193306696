#include "air.h"

#include <math.h>
#include <string.h>

#define OCTET_US 32U
#define FRAME_OVERHEAD 8U /* Preamble, length and FCS. */
#define BUSY_DBM (-60)
#define QUIET_DBM (-110)
#define SIGMA_DB 2.0
#define GOOD_RATIO 0.95
#define FIRST_SPELLS_STREAM 16U
#define EVERYONE 0
#define ACKNOWLEDGEMENT (-1)

void air_start(struct air *air, uint64_t seed)
{
    for (uint32_t i = 0; i < air->topology->link_count; i++) {
        const uint32_t reverse = air->topology->links[i].reverse;
        air->links[i] = reverse < i
                            ? air->links[reverse]
                            : (struct air_link){
                                  .good_dbm = -85.0 + 25.0 * topology_random_uniform(&air->random),
                                  .bias_db = SIGMA_DB * topology_random_gaussian(&air->random)};
        sim_spells_init(&air->links[i].spells, air->burst_us, seed, FIRST_SPELLS_STREAM + i);
        air_set_ratio(air, i, air->topology->links[i].ratio);
    }
}

void air_set_ratio(struct air *air, uint32_t link, double ratio)
{
    air->topology->links[link].ratio = ratio;
    if (air->burst_us != 0U) {
        sim_spells_set_ratio(&air->links[link].spells, ratio, air->now_us);
    }
}

/* On poor links the mean rises with the ratio from -95 to -87 dBm. */
static int draw_dbm(struct air *air, uint32_t link)
{
    const double ratio = air->topology->links[link].ratio;
    const double mean =
        ratio < GOOD_RATIO ? -95.0 + 8.0 * ratio / GOOD_RATIO : air->links[link].good_dbm;
    return (int)lround(air->offset_db + mean + air->links[link].bias_db +
                       SIGMA_DB * topology_random_gaussian(&air->random));
}

/* A mote's link address is its id repeated, so two octets tell. TSCH's frames are of 2015. */
static int receiver_of(const uint8_t *frame)
{
    if ((frame[0] & 7U) == 2U) {
        return ACKNOWLEDGEMENT;
    }
    const unsigned int mode = frame[1] >> 2U & 3U;
    const bool lacks_pan = (frame[1] >> 4U & 3U) == 2U && mode == 3U && frame[1] >> 6U == 3U &&
                           (frame[0] & 0x40U) != 0U;
    const uint8_t *const address = frame + 5 - (frame[1] & 1U) - (lacks_pan ? 2U : 0U);
    const int id = address[0] | address[1] << 8U;
    return mode == 0U || id == UINT16_MAX ? EVERYONE : id;
}

static uint8_t channel_of(const struct station *station)
{
    return (uint8_t)((unsigned int)*station->mote.channel % AIR_CHANNELS);
}

static void reach(struct air *air, uint32_t node, uint32_t link)
{
    const uint8_t channel = air->stations[node].out_channel;
    struct station *const other = &air->stations[air->topology->links[link].to];
    const bool overlaps = other->heard[channel]++ != 0U;
    if (!other->is_alive || channel_of(other) != channel) {
        return;
    }
    if (overlaps) {
        other->is_spoilt = true;
    } else if (!other->is_sending && other->sender == TOPOLOGY_NONE &&
               *other->mote.radio_is_on != 0 &&
               topology_random_uniform(&air->random) < air->topology->links[link].ratio) {
        other->sender = node;
        other->is_spoilt = false;
        *other->mote.is_receiving = 1;
        *other->mote.frame_began_us = air->now_us;
        if (*other->mote.rtimer_us != 0U) {
            other->due_us = air->now_us; /* TSCH sets its clock by when it sees a frame begin. */
        }
    }
}

static void start_frame(struct air *air, uint32_t node)
{
    struct station *const station = &air->stations[node];
    const uint64_t octets = (uint64_t)*station->mote.out_size + FRAME_OVERHEAD;
    if (air->counts && receiver_of(station->mote.out) != ACKNOWLEDGEMENT) {
        station->frames++;
        station->octets += octets;
    }
    station->due_us = air->now_us + OCTET_US * octets;
    station->is_sending = station->is_spoilt = true;
    station->out_channel = channel_of(station);
    for (uint32_t i = air->topology->first_link[node]; i < air->topology->first_link[node + 1U];
         i++) {
        if (air->burst_us != 0U) {
            air->topology->links[i].ratio =
                sim_spells_is_on(&air->links[i].spells, air->now_us) ? 1.0 : 0.0;
        }
        air->links[i].carries = air->topology->links[i].ratio > 0.0;
        if (air->links[i].carries) {
            reach(air, node, i);
        }
    }
}

static void end_frame(struct air *air, uint32_t node, bool is_whole)
{
    struct station *const station = &air->stations[node];
    const int receiver = receiver_of(station->mote.out);
    for (uint32_t i = air->topology->first_link[node]; i < air->topology->first_link[node + 1U];
         i++) {
        struct station *const other = &air->stations[air->topology->links[i].to];
        if (air->links[i].carries) {
            other->heard[station->out_channel]--;
        }
        if (other->sender != node) {
            continue;
        }
        other->sender = TOPOLOGY_NONE;
        *other->mote.is_receiving = 0;
        /* Radios filter by address, and only a mote that is waiting takes an acknowledgement. */
        const bool is_wanted = receiver == EVERYONE || receiver == other->id ||
                               (receiver == ACKNOWLEDGEMENT && *other->mote.is_busy != 0);
        if (is_whole && !other->is_spoilt && is_wanted && *other->mote.radio_is_on != 0) {
            *other->mote.in_size = *station->mote.out_size;
            memcpy(other->mote.in, station->mote.out, (size_t)*station->mote.out_size);
            *other->mote.frame_dbm = draw_dbm(air, i);
        }
        if (*other->mote.in_size > 0 && !other->is_sending) {
            other->due_us = air->now_us;
        }
    }
    *station->mote.out_size = 0;
    station->is_sending = false;
    station->due_us = air->now_us;
}

void air_serve(struct air *air, uint32_t node)
{
    struct station *const station = &air->stations[node];
    const struct mote *const mote = &station->mote;
    if (station->is_sending) {
        end_frame(air, node, true);
        return;
    }
    *mote->signal_dbm = station->heard[channel_of(station)] != 0U ? BUSY_DBM : QUIET_DBM;
    mote_tick(mote, station->id, air->now_us);
    station->on_us += air->counts && station->was_on ? air->now_us - station->ticked_us : 0U;
    station->ticked_us = air->now_us;
    station->was_on = *mote->radio_is_on != 0 || *mote->out_size > 0;
    if (*mote->radio_is_on == 0) {
        station->sender = TOPOLOGY_NONE;
        *mote->is_receiving = 0;
    }
    if (*mote->out_size > 0) {
        start_frame(air, node);
    } else {
        station->due_us = mote_deadline(mote, air->now_us);
    }
}

void air_kill(struct air *air, uint32_t node)
{
    struct station *const station = &air->stations[node];
    if (station->is_sending) {
        end_frame(air, node, false);
    }
    station->is_alive = station->was_on = false;
    station->sender = TOPOLOGY_NONE;
    station->due_us = UINT64_MAX;
}
