/* Each router's MAC: CSMA-CA, acknowledgements and retries, under 6LoWPAN. */
#ifndef SIM_MAC_H
#define SIM_MAC_H

#include "lowpan/receive.h"
#include "lowpan/repeat.h"
#include "lowpan/transmit.h"
#include "sim/air.h"
#include "sim/clock.h"
#include "sim/ledger.h"
#include "sim/tap.h"

enum {
    SIM_REMEMBERED_SENDERS = 16
};

/** What all MACs share. */
struct sim_channel {
    struct sim_agenda *agenda;
    struct sim_air *air;
    struct sim_ledger *ledger;
    const struct sim_log *log;
    sim_tap tap; /**< May be NULL. */
    void *tap_context;

    struct sim_mac *macs; /**< By router. */
};

/** What a MAC has of the router above it. */
struct sim_mac_owner {
    const struct sim_clock *clock;
    struct lowpan_slot *reassembly;
    size_t reassembly_count;

    /** A datagram from the radio. */
    void (*receive)(void *context, struct hydro_packet *packet);
    /** The end of a sim_mac_send(). */
    void (*sent)(void *context, enum hydro_outcome outcome, uint8_t attempts);
    void *context;
};

struct sim_mac {
    struct sim_channel *channel;
    uint32_t router;
    struct sim_mac_owner owner;

    struct sim_timer timer;
    uint64_t free_at; /**< No channel access starts before this. */
    uint32_t signal;  /**< Of the frame that is on the air or awaits its acknowledgement, or 0. */
    uint32_t tag;
    enum sim_control control_type;
    uint16_t address; /**< Its owner keeps it up to date. Others may have the same. */
    uint16_t next_hop;
    uint8_t backoffs;
    bool may_sleep;
    bool taken; /**< Whether the next hop has had the whole datagram; for accounting. */
    struct lowpan_transmitter out;

    struct {
        struct sim_timer timer;
        uint32_t link;    /**< Back to the frame's sender. */
        uint32_t answers; /**< The frame's signal. */
        uint32_t signal;
        uint8_t sequence;
    } ack;

    struct lowpan_receiver receiver;
    struct lowpan_repeats repeats;
    struct lowpan_heard heard[SIM_REMEMBERED_SENDERS];
};

bool sim_channel_init(struct sim_channel *channel);
void sim_channel_free(struct sim_channel *channel);

/** Starts the MAC of `router`, which must be stopped, with no state and its radio off. */
struct sim_mac *sim_mac_start(struct sim_channel *channel, uint32_t router,
                              const struct sim_mac_owner *owner, uint32_t seed);
void sim_mac_stop(struct sim_mac *mac);

/** Turns the radio off or on. While it is off, every channel access fails. */
void sim_mac_switch(struct sim_mac *mac, bool on);

/** Lets the radio sleep, once it has sent an acknowledgement that it owes; or wakes it. */
void sim_mac_let_sleep(struct sim_mac *mac, bool may_sleep);

/** `control_type` is for the ledger, if the packet is the core's own. */
void sim_mac_send(struct sim_mac *mac, const struct hydro_packet *packet,
                  enum sim_control control_type);

#endif
