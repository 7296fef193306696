/** @file
 * An engine's tables and counters as lines of text, for a shell on a host without printf.
 *
 * Each line is a word that names its kind, then names and values separated by spaces. Addresses are
 * decimal, and costs are in expected transmissions. A later release may add kinds, and add to the
 * end of a line.
 */
#ifndef HYDRO_DESCRIBE_H
#define HYDRO_DESCRIBE_H

#include "hydro/border.h"
#include "hydro/node.h"

HYDRO_BEGIN_DECLS

#define HYDRO_DESCRIBE_SIZE 128U /**< Characters in the longest line, with its terminator. */

/** A place in a listing. Start with `row` 0. The engine may run between two lines. */
struct hydro_describe {
    uint32_t row;                   /**< Where the next line is looked for. */
    char line[HYDRO_DESCRIBE_SIZE]; /**< Out: a string without a newline. */
};

/**
 * Writes a node's next line: `node`, then each `route`, `flow` and `drop`.
 * @return False, with `line` empty, after the last one.
 */
bool hydro_describe_node(struct hydro_describe *listing, const struct hydro_node *node);

/** The same for a border router: `border`, then each `link`, `flow` and `drop`. */
bool hydro_describe_border(struct hydro_describe *listing, const struct hydro_border *border);

struct hydro_matrix;
struct hydro_landmark;

/** For Matrix: `node` or `border`, then each `route`, `child`, `reverse`, `bypass` and `drop`. */
bool hydro_describe_matrix(struct hydro_describe *listing, const struct hydro_matrix *matrix);

/** For landmark routing: `node` or `border`, then each `neighbour`, `head`, `gateway` and `drop`.
 */
bool hydro_describe_landmark(struct hydro_describe *listing, const struct hydro_landmark *landmark);

HYDRO_END_DECLS

#endif
