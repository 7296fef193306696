/* A host with a pool, around the joined node of engines.h. */
#ifndef TEST_CORE_QUEUE_H
#define TEST_CORE_QUEUE_H

#include "engines.h"
#include "hydro/hydro.h"

extern struct hydro_host host;
/* What next() gave last. */
extern const struct hydro_packet *current;

/* The node has default routes through 2, 3 and 4, and no timer is due for a while. */
void start_queue(uint8_t slot_count, size_t pool_size);
int free_queue(void **state);

/* Sends a datagram whose payload is made from its tag. */
enum hydro_verdict enqueue(uint32_t tag, uint32_t destination, uint16_t length);
/* Receives one from 2 with a source route through us and `next_hop` to 20. */
enum hydro_verdict relay(uint32_t tag, uint16_t next_hop);
enum hydro_verdict next(void);
/* Asserts that the next thing is to send this packet, intact, to `next_hop`. */
void expect_send(uint32_t tag, uint16_t next_hop);
void finish(enum hydro_outcome outcome, uint8_t attempts);
/* Waits for the next thing to do with a tagged packet; the node's own are acknowledged. */
enum hydro_verdict next_tagged(void);
void assert_intact(const struct hydro_packet *packet);

#endif
