/* The flags that choose a network, for every command that needs one. */
#ifndef TOPOLOGY_SOURCE_H
#define TOPOLOGY_SOURCE_H

#include "input/options.h"
#include "topology/layout.h"

/** All zeros is the default: the 48-node building. */
struct topology_source {
    const char *trace;
    const char *save_trace; /**< Left to the caller: topology_save(), once all input is accepted. */
    uint32_t channel;
    enum topology_layout layout;
    uint32_t nodes;
    double degree;
};

/** --trace, --channel, --layout, --nodes, --degree and --save-trace, into a topology_source. */
extern const struct input_option topology_source_options[];

/**
 * Loads or generates the network. `options` is the parse that filled `source`: flags that
 * contradict each other are refused, and a flag's choice of network replaces the file's.
 */
bool topology_open(struct topology *topology, const struct topology_source *source,
                   const struct input_options *options, uint64_t seed, struct input_error *error);

/** Finds the node that `name`, all or part of `origin`, means; or fails, naming the origin. */
bool topology_resolve(const struct topology *topology, const char *name,
                      const struct input_value *origin, uint32_t *node, struct input_error *error);

/** After the options were refused: replaces `error` if their settings file is really a trace. */
void topology_explain_operand(const struct input_options *options, struct input_error *error);

#endif
