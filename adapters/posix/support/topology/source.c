#include "topology/source.h"

#include "topology/trace.h"

#include <sys/stat.h>

#define FIELD(name) offsetof(struct topology_source, name)

const struct input_option topology_source_options[] = {
    {"trace", "FILE", "Take the links from a K7 trace or a src,dst,pdr table, plain or gzip",
     INPUT_OPTION_PATH, FIELD(trace), 0, 0},
    {"channel", "N", "The trace's channel (default 26, or its only one)", INPUT_OPTION_UINT32,
     FIELD(channel), 0, TOPOLOGY_MAX_CHANNEL},
    {"layout", TOPOLOGY_LAYOUT_NAMES, "Generate the links (default building)", INPUT_OPTION_CHOICE,
     FIELD(layout), 0, 0},
    {"nodes", "N", "Nodes in the layout, with ids from 0 (default 48)", INPUT_OPTION_UINT32,
     FIELD(nodes), 2, TOPOLOGY_MAX_NODES},
    {"degree", "D", "Good neighbours a node, on average (default 12; in a line, 2)",
     INPUT_OPTION_REAL, FIELD(degree), 1, TOPOLOGY_MAX_NODES},
    {"save-trace", "FILE", "Write the links as K7; compressed if FILE ends in .gz",
     INPUT_OPTION_PATH, FIELD(save_trace), 0, 0},
    {0},
};

/* Of a trace and a layout, the one given as a flag replaces the one in the settings file. */
static bool choose_trace(const struct input_options *options, bool *use_trace,
                         struct input_error *error)
{
    static const char *const layout_options[] = {"layout", "nodes", "degree"};
    const struct input_value *trace = input_options_given(options, "trace");
    if (trace == NULL) {
        return true;
    }
    if (trace->file != NULL) {
        const struct input_value *layout = input_options_given(options, "layout");
        if (layout != NULL && layout->file == NULL) {
            *use_trace = false;
            return true;
        }
    }
    for (size_t i = 0; i < sizeof layout_options / sizeof layout_options[0]; i++) {
        const struct input_value *other = input_options_given(options, layout_options[i]);
        if (other != NULL && (trace->file != NULL || other->file == NULL)) {
            return input_fail(error, INPUT_AMBIGUOUS, other->file, other->line,
                              "--%s is for generated links, and cannot go with --trace",
                              layout_options[i]);
        }
    }
    return true;
}

static bool same_file(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && S_ISREG(first.st_mode) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

bool topology_open(struct topology *topology, const struct topology_source *source,
                   const struct input_options *options, uint64_t seed, struct input_error *error)
{
    *topology = (struct topology){0};
    bool use_trace = source->trace != NULL;
    if (!choose_trace(options, &use_trace, error)) {
        return false;
    }
    const bool has_channel =
        source->channel != 0 || input_options_given(options, "channel") != NULL;
    if (use_trace) {
        if (source->save_trace != NULL && same_file(source->trace, source->save_trace)) {
            return input_fail(error, INPUT_VALUE, source->trace, 0,
                              "--save-trace would overwrite the trace that is being read");
        }
        return topology_load(topology, source->trace,
                             has_channel ? source->channel : TOPOLOGY_ANY_CHANNEL, error);
    }
    if (!topology_generate(topology, source->layout, source->nodes, source->degree, seed, error)) {
        return false;
    }
    if (has_channel) {
        topology->channel = source->channel;
    }
    return true;
}

void topology_explain_operand(const struct input_options *options, struct input_error *error)
{
    const char *path = options->operands.count > 0 ? options->operands.items[0].text : NULL;
    struct stat file;
    struct topology topology;
    struct input_error ignored = {0};
    /* Only a regular file can be read a second time. */
    if (path != NULL && error->line != 0 && stat(path, &file) == 0 && S_ISREG(file.st_mode) &&
        topology_load(&topology, path, TOPOLOGY_ANY_CHANNEL, &ignored)) {
        topology_free(&topology);
        (void)input_fail(error, INPUT_VALUE, path, 0,
                         "this holds links, not settings; give it with --trace");
    }
}

bool topology_resolve(const struct topology *topology, const char *name,
                      const struct input_value *origin, uint32_t *node, struct input_error *error)
{
    *node = topology_find_name(topology, name);
    return *node != TOPOLOGY_NONE ||
           input_fail(error, INPUT_UNKNOWN, origin->file, origin->line,
                      "no node '%.60s' in this network, whose %u ids run from %u to %u", name,
                      (unsigned)topology->node_count, (unsigned)topology->ids[0],
                      (unsigned)topology->ids[topology->node_count - 1]);
}
