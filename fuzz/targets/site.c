/*
 * Five whole routers of any engine, started as a port would start them. The script cuts links,
 * restarts routers in other roles, and sends their own messages back at them, changed.
 */
#include "hydro/hydro.h"
#include "support/input.h"
#include "support/output.h"
#include "support/watch.h"

#include <stdlib.h>
#include <string.h>

#define ROUTERS 5U
#define SLOTS 6U
#define POOL 700U
#define LONGEST 400U
#define KEPT 16U
#define MAX_CALLS_AT_ONCE 200U
#define MAX_ROUNDS 48U

enum family {
    NAMED,
    PLAIN,
    MATRIX,
    LANDMARK,
    FAMILIES
};

struct router {
    struct hydro_host host;
    struct hydro_config config;
    uint8_t eui64[HYDRO_EUI64_SIZE];
    uint8_t hears; /* A bit for each router. */
};

struct message {
    uint8_t data[LONGEST];
    uint16_t length;
    uint16_t sender;
};

struct site {
    struct fuzz_input input;
    struct router routers[ROUTERS];
    struct message kept[KEPT]; /* What was sent last. */
    size_t sent;
    uint32_t now;
    enum family family;
};

static struct hydro_status status_of(const struct router *router)
{
    struct hydro_status status;
    hydro_host_status(&router->host, &status);
    return status;
}

static void on_event(void *context, const struct hydro_event *event)
{
    (void)context;
    FUZZ_CHECK(event->kind < HYDRO_EVENT_KINDS);
}

/* Router 0 is the border router. The bits of `choice` make a leaf, a sleeper, a twin or a mover. */
static void start(struct site *site, size_t index, unsigned int choice)
{
    static const struct hydro_engine *const engines[FAMILIES][3] = {
        {&hydro_engine_named_border, &hydro_engine_named_node, &hydro_engine_named_leaf},
        {&hydro_engine_border, &hydro_engine_node, &hydro_engine_leaf},
        {&hydro_engine_matrix_root, &hydro_engine_matrix, &hydro_engine_matrix},
        {&hydro_engine_landmark_gateway, &hydro_engine_landmark, &hydro_engine_landmark}};
    static const struct hydro_config defaults = {
        .slot_count = SLOTS, .pool_size = POOL, .max_length = LONGEST};
    struct router *const router = &site->routers[index];
    struct hydro_config *const config = &router->config;
    free(config->state);
    free(config->slots);
    free(config->pool);
    *config = defaults;
    config->engine = engines[site->family][index == 0U ? 0U : 1U + (choice & 1U)];
    config->address = (uint16_t)(index + (index != 0U && (choice & 0x08U) != 0U ? 0U : 1U));
    config->seed = choice;
    config->prefix[0] = (uint8_t)(0xFDU - (choice >> 7U));
    config->sleep_ms = config->engine->is_leaf ? (choice & 0x06U) * 1000U : 0U;
    config->state_size = hydro_engine_size(config->engine, ROUTERS - (choice >> 6U & 1U));
    config->state = fuzz_allocate(config->state_size);
    config->slots = fuzz_allocate(SLOTS * sizeof *config->slots);
    config->pool = fuzz_allocate(POOL);
    if (site->family == NAMED) {
        router->eui64[0] = (uint8_t)(index + 1U);
        config->eui64 = router->eui64;
        config->chooses_address = index != 0U && (choice & 0x10U) != 0U;
        config->on_event = on_event;
    }
    FUZZ_CHECK(hydro_host_start(&router->host, config, site->now) == HYDRO_OK);
}

static void hand_over(struct site *site, struct router *router, const struct message *message,
                      bool is_own)
{
    struct hydro_packet packet = {.data =
                                      fuzz_copy(message->data, message->length, HYDRO_MAX_HEADERS),
                                  .length = message->length,
                                  .capacity = (uint16_t)(message->length + HYDRO_MAX_HEADERS),
                                  .previous_hop = message->sender,
                                  .quality = UINT8_MAX};
    fuzz_remember(message->data, message->length);
    const enum hydro_verdict verdict =
        (is_own ? hydro_host_send : hydro_host_receive)(&router->host, &packet, site->now);
    FUZZ_CHECK(verdict != HYDRO_SEND && verdict != HYDRO_HOLD && verdict != HYDRO_FLOOD);
    fuzz_check_output(&packet, verdict, status_of(router).address);
    free(packet.data);
}

static void transmit(struct site *site, size_t index, const struct hydro_packet *packet)
{
    struct router *const sender = &site->routers[index];
    struct message *const message = &site->kept[site->sent++ % KEPT];
    bool acked = packet->next_hop == HYDRO_BROADCAST;
    FUZZ_CHECK(packet->length <= LONGEST && !hydro_host_may_sleep(&sender->host));
    fuzz_check_parsed(packet);
    FUZZ_CHECK(!sender->config.engine->is_leaf ||
               hydro_packet_icmp_type(packet) != HYDRO_ICMP_ADVERT);
    memcpy(message->data, packet->data, packet->length);
    message->length = packet->length;
    message->sender = status_of(sender).address;
    for (size_t i = 0; i < ROUTERS; i++) {
        struct router *const router = &site->routers[i];
        if (i != index && (router->hears >> index & 1) != 0 &&
            !hydro_host_may_sleep(&router->host) &&
            (packet->next_hop == HYDRO_BROADCAST ||
             packet->next_hop == status_of(router).address)) {
            hand_over(site, router, message, false);
            acked = acked || (sender->hears >> i & 1) != 0;
        }
    }
    hydro_host_sent(&sender->host, acked ? HYDRO_ACKED : HYDRO_NO_ACK, acked ? 1U : 4U, site->now);
}

/* Lets each router send a datagram. @return How long all may then wait. */
static uint32_t serve(struct site *site)
{
    uint32_t wait_ms = UINT32_MAX;
    for (size_t i = 0; i < ROUTERS; i++) {
        struct hydro_host *const host = &site->routers[i].host;
        const struct hydro_packet *packet = NULL;
        enum hydro_verdict verdict = HYDRO_OK;
        unsigned int calls = 0;
        do {
            FUZZ_CHECK(++calls < MAX_CALLS_AT_ONCE);
            verdict = hydro_host_next(host, &packet, site->now);
        } while (verdict != HYDRO_SEND &&
                 (verdict != HYDRO_OK || hydro_host_deadline(host, site->now) == site->now));
        uint32_t due_ms = site->now + 1U;
        if (verdict == HYDRO_SEND) {
            transmit(site, i, packet);
        } else {
            due_ms = hydro_host_deadline(host, site->now);
            fuzz_check_deadline(due_ms, site->now);
        }
        wait_ms = due_ms - site->now < wait_ms ? due_ms - site->now : wait_ms;
    }
    return wait_ms;
}

static void run(struct site *site, unsigned int rounds)
{
    for (unsigned int i = 0; i < rounds; i++) {
        const uint32_t wait_ms = serve(site);
        site->now += wait_ms;
    }
}

static void originate(struct site *site, struct router *router)
{
    struct message message;
    struct hydro_packet packet = {.data = message.data, .capacity = sizeof message.data};
    const struct hydro_status status = status_of(router);
    const uint16_t destination = fuzz_take8(&site->input) % (ROUTERS + 2U);
    hydro_packet_start_icmp(&packet, status.ipv6, status.address, destination,
                            8U + fuzz_take8(&site->input))[0] = 128;
    message.data[HYDRO_IPV6_DESTINATION + 1U] = destination == 0U ? 1U : 0U; /* The outside. */
    hydro_packet_seal_icmp(&packet);
    message.length = packet.length;
    message.sender = HYDRO_NO_NODE;
    hand_over(site, router, &message, true);
}

/* With a good checksum, so that the change reaches the engine. */
static void replay(struct site *site, struct router *router)
{
    struct message message = site->kept[fuzz_take8(&site->input) % KEPT];
    if (message.length == 0U) {
        return;
    }
    for (unsigned int changes = fuzz_take8(&site->input) % 4U; changes > 0U; changes--) {
        const size_t at = fuzz_take8(&site->input) % message.length;
        message.data[at] = fuzz_take8(&site->input);
    }
    struct hydro_packet packet = {.data = message.data, .length = message.length};
    if (hydro_packet_parse(&packet) == HYDRO_OK && hydro_packet_icmp_type(&packet) != 0U) {
        hydro_wire_put16(message.data + packet.layout.payload + 2U, 0);
        hydro_packet_seal_icmp(&packet);
    }
    hand_over(site, router, &message, false);
}

static void play_step(struct site *site)
{
    const unsigned int step = fuzz_take8(&site->input);
    const size_t index = step % ROUTERS;
    struct router *const router = &site->routers[index];
    struct hydro_describe listing = {0};
    switch (step / ROUTERS % 12U) {
    case 0:
        start(site, index, fuzz_take8(&site->input));
        break;
    case 1:
        router->hears = fuzz_take8(&site->input);
        break;
    case 2:
        (void)hydro_host_set_sleep(&router->host,
                                   (UINT32_C(1) << fuzz_take8(&site->input) % 26U) - 1U, site->now);
        break;
    case 3:
        site->now += UINT32_C(1) << fuzz_take8(&site->input) % 24U;
        break;
    case 4:
        hydro_host_observe(&router->host, fuzz_take8(&site->input) % (ROUTERS + 1U), HYDRO_NO_ACK,
                           8, site->now);
        while (hydro_host_describe(&router->host, &listing)) {
            FUZZ_CHECK(memchr(listing.line, '\0', sizeof listing.line) != NULL);
        }
        break;
    case 5:
    case 6:
        originate(site, router);
        break;
    case 7:
    case 8:
        replay(site, router);
        break;
    default:
        run(site, MAX_ROUNDS);
        break;
    }
    (void)serve(site);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct site site;
    memset(&site, 0, sizeof site);
    site.input = (struct fuzz_input){data, size};
    site.family = fuzz_take8(&site.input) % FAMILIES;
    site.now = 0U - 64U * fuzz_take16(&site.input);
    for (size_t i = 0; i < ROUTERS; i++) {
        site.routers[i].hears = (uint8_t)(7U << i >> 1U); /* A line. */
        start(&site, i, fuzz_take8(&site.input));
    }
    run(&site, 2U * MAX_ROUNDS);
    while (site.input.size > 0U) {
        play_step(&site);
    }
    for (size_t i = 0; i < ROUTERS; i++) {
        free(site.routers[i].config.state);
        free(site.routers[i].config.slots);
        free(site.routers[i].config.pool);
    }
    return 0;
}
