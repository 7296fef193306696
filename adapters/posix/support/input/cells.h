/* Private: splitting one line of a table into cells. */
#ifndef INPUT_CELLS_H
#define INPUT_CELLS_H

#include "input/text.h"

enum {
    INPUT_MAX_CELLS = 1024,
    INPUT_BLANK_RUNS = 1 /**< As a separator: any run of spaces and tabs. */
};

struct input_cells {
    size_t count;
    size_t filled;     /**< Up to the last cell that is not empty. */
    const char *fault; /**< Why the line could not be split, or NULL. */
    char *items[INPUT_MAX_CELLS];
    char storage[INPUT_MAX_LINE + 1];
};

/** Splits a copy of `line`, trimming each cell and taking off its CSV quotes. */
void input_cells_split(struct input_cells *cells, const char *line, char separator);

#endif
