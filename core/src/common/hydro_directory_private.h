/*
 * A directory: `count` records in order of short address. A record's `place` is where its engine
 * finds that router, as a Matrix address or a landmark parent.
 */
#ifndef HYDRO_DIRECTORY_PRIVATE_H
#define HYDRO_DIRECTORY_PRIVATE_H

#include "hydro/directory.h"

/* Registrations that may go missing before a record does. */
#define HYDRO_DIRECTORY_REFRESHES 3U

/* The record of `node`, or NULL. */
struct hydro_record *hydro_directory_find(struct hydro_record *records, uint16_t count,
                                          uint16_t node);
/* Writes the record of `node` afresh. Returns it, or NULL if it is new and there is no room. */
struct hydro_record *hydro_directory_store(struct hydro_record *records, uint16_t *count,
                                           uint16_t capacity, uint16_t node, uint16_t place);
/* Ends a round, and removes the records that had already lived through `lifetime` of them. */
void hydro_directory_age(struct hydro_record *records, uint16_t *count, unsigned int lifetime);

#endif
