/* What the simulator's report and a router's live page share. Neither runs a script. */
#ifndef PAGE_PAGE_H
#define PAGE_PAGE_H

#include <stdio.h>

/** Every drawing is this wide, in its own units. */
#define PAGE_WIDTH 960.0

/** A page's start, with its styles. The caller adds a title, and closes the head. */
extern const char page_head[];

/** Writes `text` so that it stays text, in an element or a quoted attribute. */
void page_text(FILE *out, const char *text);

#endif
