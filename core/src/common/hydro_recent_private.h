/* The packet memory's parts that duplicates and multicast share. */
#ifndef HYDRO_RECENT_PRIVATE_H
#define HYDRO_RECENT_PRIVATE_H

#include "hydro/recent.h"

/* The low bits of `stamp` are a small count for the user; the rest is the time in 512 ms ticks. */
#define HYDRO_RECENT_COUNT 7U

/* Folds octets into a key, which is never 0. */
uint16_t hydro_recent_key(const uint8_t *data, size_t size);

/* In ticks of 512 ms. */
#define HYDRO_RECENT_LIFETIME 16U

/* In ticks; an unused entry is as old as can be. */
unsigned int hydro_recent_age(const struct hydro_recent *entry, uint32_t now);

struct hydro_recent *hydro_recent_find(struct hydro_recent *entries, size_t count, uint16_t key,
                                       uint32_t now);

/* Makes `key` the first entry, at the cost of the last. */
void hydro_recent_add(struct hydro_recent *entries, size_t count, uint16_t key, uint32_t now);

#endif
