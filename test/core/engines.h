/* One node or one border router, driven by hand. The clock starts just before it wraps. */
#ifndef TEST_CORE_ENGINES_H
#define TEST_CORE_ENGINES_H

#include "hydro/border.h"
#include "hydro/engine.h"
#include "hydro/node.h"
#include "packets.h"

#define BORDER 1U
#define NODE 5U
#define ROUTERS 48U
#define BEFORE_WRAP (UINT32_MAX - 3000U)
#define HOP HYDRO_PROTOCOL_HOP_OPTIONS
#define FINAL HYDRO_PROTOCOL_DESTINATION_OPTIONS

extern uint32_t now;
extern struct hydro_node node;
extern struct hydro_border border;
extern struct hydro_linkdb_slot border_memory[ROUTERS];

/* Each of these makes its engine the one that the functions further down drive. */
void start_node(void);
/* With default routes through 2, 3 and 4, in that order. */
void start_joined_node(void);
struct hydro_border_config border_config(void);
void start_border(const struct hydro_border_config *config);
/* With the links 1-2, 2-3, 3-4 and 1-6, all perfect, and 6-4, which is poor. */
void start_informed_border(const struct hydro_border_config *config);
void tell_border(uint16_t originator, uint16_t sequence, const char *links);

/* Any other engine, for the next four functions. */
void drive(const struct hydro_engine *other, void *state);

enum hydro_verdict receive(struct hydro_packet *packet, uint16_t previous_hop);
enum hydro_verdict originate(struct hydro_packet *packet);
/* Reports that the packet went unacknowledged, and sits out any pause that follows. */
enum hydro_verdict lose(struct hydro_packet *packet);
void assert_sent_to(enum hydro_verdict verdict, const struct hydro_packet *packet, uint16_t hop);

enum message {
    SOLICIT,
    ADVERT,
    PROBE,
    CONTROL,
    PACKAGE
};

/* Runs the timers until they make such a message; NULL if `within_ms` pass without one. */
struct hydro_packet *await(enum message kind, uint32_t within_ms);
/* The same, where it must come. */
struct hydro_packet *expect(enum message kind, uint32_t within_ms);
unsigned int count_messages(enum message kind, uint32_t within_ms);
struct hydro_advert advert_in(const struct hydro_packet *packet);

/* Asserts that between these two calls `cause` was counted once, and nothing else changed. */
void remember_state(void);
void assert_only_counted(enum hydro_verdict verdict, enum hydro_verdict cause);
/* Receives the packet in a buffer of its exact size, between those two calls. */
void assert_refused(const struct hydro_packet *packet, uint16_t previous_hop,
                    enum hydro_verdict cause);
void assert_not_originated(struct hydro_packet *packet, enum hydro_verdict cause);

#endif
