/* K7 traces and link tables, as docs/file-formats.md describes them. */
#ifndef TOPOLOGY_TRACE_H
#define TOPOLOGY_TRACE_H

#include "input/error.h"
#include "topology/topology.h"

/** As a channel: 26, or the file's only one. */
#define TOPOLOGY_ANY_CHANNEL UINT32_MAX

/** Reads either format from `path`, "-" being standard input. A failure leaves nothing to free. */
bool topology_load(struct topology *topology, const char *path, uint32_t channel,
                   struct input_error *error);

/** The same from a file's bytes; `name` is for messages. */
bool topology_load_memory(struct topology *topology, const char *name, const void *bytes,
                          size_t size, uint32_t channel, struct input_error *error);

/**
 * Writes K7 that reads back to the same nodes, links and changes; call it before applying any
 * change. "-" is standard output, and a name ending in ".gz" is compressed.
 */
bool topology_save(const struct topology *topology, const char *path, struct input_error *error);

#endif
