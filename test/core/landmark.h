/* One landmark router, driven by hand with the functions of engines.h. */
#ifndef TEST_CORE_LANDMARK_H
#define TEST_CORE_LANDMARK_H

#include "engines.h"
#include "hydro/landmark.h"

#define ROUND_MS 20000U
#define NOBODY HYDRO_NO_NODE
#define EPOCH 0x0E0EU
#define RECORDS 40U

extern struct hydro_landmark self;
extern struct hydro_landmark_gateway gateway;
extern struct hydro_landmark_params rules;
/* The sequence number in all that is heard. next_round() raises it. */
extern uint8_t tick;

/* As NODE, with the default rules; they may be changed afterwards. */
void start_router(void);
/* As BORDER. */
void start_gateway(uint16_t capacity, bool backhaul);
/* NODE with the label 2.7 and the gateway BORDER, both by way of 2, and the neighbours 3 and 4. */
void start_member(void);
/* What keeps that member so, once a round. */
void hear_surroundings(void);

#define HEAD(head, parent, level, hops)                                                            \
    {                                                                                              \
        head, parent, level, hops, tick                                                            \
    }
#define GATEWAY(address, hops) HEAD(address, EPOCH, HYDRO_LANDMARK_GATEWAY, hops)
#define LEAF(address) HEAD(address, NOBODY, 0, 0)
#define ADVERTS(...)                                                                               \
    (const struct hydro_landmark_advert[]){__VA_ARGS__},                                           \
        COUNT(((const struct hydro_landmark_advert[]){__VA_ARGS__}))
/* Receives the heartbeat of the first head named, over a perfect link. */
#define HEAR(...) hear(PERFECT, true, ADVERTS(__VA_ARGS__))

void hear(uint8_t quality, bool lists_us, const struct hydro_landmark_advert *adverts,
          size_t count);
void hear_beacon(uint16_t sender, const struct hydro_landmark_advert *adverts, size_t count);

/* A link-local broadcast of this ICMPv6 message. */
struct hydro_packet *local_message(uint16_t source, const char *message);
/* The same between two routers, with an empty label. */
struct hydro_packet *routed_message(uint16_t source, uint16_t destination, const char *message);

/* Runs the timers up to a message with `code`, and returns it; NULL if `within_ms` pass first. */
struct hydro_packet *await_code(enum hydro_landmark_code code, uint32_t within_ms);
struct hydro_packet *expect_code(enum hydro_landmark_code code, uint32_t within_ms);
/* Runs the timers until a round starts, and returns the first frame of its heartbeat. */
struct hydro_packet *next_round(void);

struct hydro_landmark_update update_in(const struct hydro_packet *packet);
/* The message from its flags on. */
void assert_body(const struct hydro_packet *packet, const char *body);
void assert_option(const struct hydro_packet *packet, const char *option);
/* The distance to a head, or HYDRO_LANDMARK_FAR. */
unsigned int hops_to(uint16_t head);

typedef enum hydro_verdict (*landmark_event)(struct hydro_landmark *, struct hydro_packet *,
                                             uint32_t);
/* Offers the packet in a buffer of its exact size. Only the counter of `cause` may change. */
void assert_rejected(landmark_event event, const struct hydro_packet *packet, uint16_t previous_hop,
                     enum hydro_verdict cause);

#endif
