/*
 * What became of each packet, and what it cost.
 *
 * A tag travels beside the frames, for accounting only. It holds the packet's row, from 1, above
 * the radio hops that this copy has made. The core's own packets have tag 0.
 */
#ifndef SIM_LEDGER_H
#define SIM_LEDGER_H

#include "sim/log.h"
#include "sim/results.h"

enum {
    SIM_LABEL_SIZE = 64
};

struct sim_ledger {
    const struct sim_plan *plan;
    const uint64_t *now;
    const struct sim_log *log;
    struct sim_results *results;
    struct sim_router_view *views; /**< By router, for who lives and their counts of frames. */

    struct sim_packet *packets;
    uint32_t *delays; /**< Room to sort them in. */
    size_t count;
    uint64_t last_data_frame;
};

bool sim_ledger_init(struct sim_ledger *ledger);
void sim_ledger_free(struct sim_ledger *ledger);

/** Adds a packet that is being sent now. @return Its row. */
struct sim_packet *sim_ledger_add(struct sim_ledger *ledger, enum sim_kind kind, uint32_t source,
                                  uint32_t destination);

/** The same for the answer to `request`. */
struct sim_packet *sim_ledger_add_reply(struct sim_ledger *ledger,
                                        const struct sim_packet *request);

uint32_t sim_ledger_tag(const struct sim_ledger *ledger, const struct sim_packet *packet);

/** The tag of a copy that has made one more radio hop. */
uint32_t sim_tag_after_hop(uint32_t tag);

/** The row, or a multicast's first; NULL for tag 0. */
struct sim_packet *sim_ledger_find(const struct sim_ledger *ledger, uint32_t tag);

/** Names a packet for the log. @return `label`. */
const char *sim_ledger_label(const struct sim_ledger *ledger, uint32_t tag,
                             char label[SIM_LABEL_SIZE]);

/** Notes that `router` has a copy. */
void sim_ledger_held(struct sim_ledger *ledger, uint32_t router, uint32_t tag);

/** @return Whether this is the first copy. */
bool sim_ledger_deliver(struct sim_ledger *ledger, struct sim_packet *packet, uint32_t tag);

/** `cause` is an enum sim_cause or a core's verdict. `router` may be TOPOLOGY_NONE. */
void sim_ledger_drop(struct sim_ledger *ledger, uint32_t router, uint32_t tag, unsigned int cause);

/** Notes that the first router would not take it. Call sim_ledger_drop() too. */
void sim_ledger_refused(struct sim_ledger *ledger, uint32_t tag);

/** An error has left the mesh at `router`, or ended there. `packet` is NULL if it is not known. */
void sim_ledger_error(struct sim_ledger *ledger, uint32_t router, struct sim_packet *packet,
                      enum sim_error error);

/** The first row that may still be about. */
size_t sim_ledger_first_recent(const struct sim_ledger *ledger);

/** `control_type` is read only for tag 0. */
void sim_ledger_frame(struct sim_ledger *ledger, uint32_t router, uint32_t tag,
                      enum sim_control control_type);

/** Drops all that `router` holds. */
void sim_ledger_killed(struct sim_ledger *ledger, uint32_t router);

/** Whether nothing is under way. */
bool sim_ledger_is_settled(const struct sim_ledger *ledger);

/** Counts all that is still under way as lost. */
void sim_ledger_give_up(struct sim_ledger *ledger);

/** Adds the rows up into the results. Call it once. */
void sim_ledger_tally(struct sim_ledger *ledger);

#endif
