/* Seeds from the simulator: the frames and datagrams of a small mesh, and what one router hears. */
#include "lowpan/receive.h"
#include "seeds/seed.h"
#include "sim/sim.h"
#include "support/play.h"

#include <string.h>

#define ROUTERS 9U
#define MAX_SHAPES 64U
#define STEP_OVERHEAD 12U

struct listener {
    const char *engine;
    struct lowpan_receiver receiver;
    struct lowpan_slot slots[ROUTERS];
    struct seed frames;
    struct seed script;
    uint64_t script_ms;
    unsigned int scripts;
    uint32_t shapes[MAX_SHAPES];
    size_t shape_count;
};

/* One seed of each length and first header is enough. */
static bool is_new_shape(struct listener *listener, const uint8_t *datagram, size_t length)
{
    const uint32_t shape = (uint32_t)length << 8U | datagram[HYDRO_IPV6_NEXT_HEADER];
    for (size_t i = 0; i < listener->shape_count; i++) {
        if (listener->shapes[i] == shape) {
            return false;
        }
    }
    if (listener->shape_count == MAX_SHAPES) {
        return false;
    }
    listener->shapes[listener->shape_count++] = shape;
    return true;
}

static void write_datagram(const struct listener *listener, const uint8_t *datagram, size_t length)
{
    struct seed seed = {.size = 0};
    seed_put_packet(&seed, datagram, length);
    seed_put8(&seed, HYDRO_MAX_HEADERS);
    seed_write("chain", seed.bytes, seed.size);
    seed_write("messages", datagram, length);
    if (strcmp(listener->engine, "landmark") == 0) {
        /* The option, if there is one, and then what follows it. */
        const bool has_option = datagram[HYDRO_IPV6_NEXT_HEADER] == HYDRO_PROTOCOL_HOP_OPTIONS;
        const size_t start =
            HYDRO_IPV6_HEADER + (has_option ? 8U * (datagram[HYDRO_IPV6_HEADER + 1U] + 1U) : 0U);
        seed_write("labels", datagram + HYDRO_IPV6_HEADER + 2U, length - HYDRO_IPV6_HEADER - 2U);
        seed_write("labels", datagram + start, length - start);
    }
    seed_write("lowpan", listener->frames.bytes, listener->frames.size);
}

static void extend_script(struct listener *listener, uint64_t now_ms, uint16_t previous_hop,
                          const uint8_t *datagram, size_t length)
{
    struct seed *const script = &listener->script;
    if (script->size + length + STEP_OVERHEAD > SEED_LIMIT) {
        seed_write(listener->engine, script->bytes, script->size);
        script->size = 0;
    }
    if (script->size == 0U) {
        const uint8_t setup[FUZZ_SETUP_SIZE] = {(uint8_t)listener->scripts++};
        seed_put(script, setup, sizeof setup);
    }
    seed_put8(script, FUZZ_STEP_WAIT);
    seed_put16(script, (uint16_t)(now_ms - listener->script_ms));
    seed_put8(script, 0);
    seed_put(script, (uint8_t[]){FUZZ_STEP_RECEIVE, (uint8_t)previous_hop, UINT8_MAX}, 3);
    seed_put_packet(script, datagram, length);
    seed_put8(script, 0);
    listener->script_ms = now_ms;
}

static void hear(void *context, uint64_t time, const uint8_t *bytes, size_t size)
{
    struct listener *const listener = context;
    struct seed *const frames = &listener->frames;
    uint8_t datagram[LOWPAN_MAX_DATAGRAM];
    struct lowpan_frame frame;
    size_t length = 0;
    size -= LOWPAN_FCS_SIZE;
    if (lowpan_frame_parse(bytes, size, &frame) != LOWPAN_OK || frame.type != LOWPAN_FRAME_DATA) {
        return;
    }
    if (frames->size == 0U || frames->size + size + 2U > SEED_LIMIT) {
        frames->size = 1;
    }
    /* A length, after a delay of 0. */
    seed_put16(frames, size);
    seed_put(frames, bytes, size);
    if (lowpan_receive(&listener->receiver, &frame, fuzz_prefix, (uint32_t)(time / SIM_MS),
                       datagram, &length) != LOWPAN_OK) {
        return;
    }
    if (is_new_shape(listener, datagram, length)) {
        write_datagram(listener, datagram, length);
        seeds_wrap(bytes, size, datagram, length);
    }
    frames->size = 0;
    if (frame.source.value != FUZZ_SELF &&
        (frame.destination.value == FUZZ_SELF || frame.destination.value == LOWPAN_BROADCAST)) {
        extend_script(listener, time / SIM_MS, (uint16_t)frame.source.value, datagram, length);
    }
}

static void simulate(const char *engine, const char *scenario)
{
    static struct listener listener;
    struct sim_settings settings = sim_settings_default;
    struct input_options options;
    struct input_error error;
    struct topology network;
    memset(&listener, 0, sizeof listener);
    listener.engine = engine;
    lowpan_receiver_init(&listener.receiver, listener.slots, ROUTERS);
    FUZZ_CHECK(topology_generate(&network, TOPOLOGY_LINE, ROUTERS, 3, 1, &error));
    FUZZ_CHECK(input_options_parse_memory(&options, &sim_command_line, &settings, "seeds", scenario,
                                          strlen(scenario), &error));
    struct sim *const sim = sim_create(&settings, &network, &error);
    FUZZ_CHECK(sim != NULL);
    sim_set_tap(sim, hear, &listener);
    FUZZ_CHECK(sim_finish(sim));
    FUZZ_CHECK(listener.script.size != 0U);
    seed_write(engine, listener.script.bytes, listener.script.size);
    sim_destroy(sim);
    input_options_free(&options);
    topology_free(&network);
}

#define TRAFFIC                                                                                    \
    "warmup=20\nduration=40\nup=30\ndown=30\nmulticast=20\nflow=2:7\nflow-interval=10\n"           \
    "event=45:kill:5\n"

void seeds_simulate(void)
{
    simulate("node", TRAFFIC "border=4\nflow=0:3\npayload=0\ninstall=hop\n");
    simulate("node", TRAFFIC "border=0\nflow=1:6\npayload=200\n");
    simulate("matrix", TRAFFIC "border=4\nprotocol=matrix\nparam=matrix.parent_log2=11\n"
                               "param=matrix.root_log2=12\n");
    simulate("landmark", TRAFFIC "border=4\nprotocol=landmark\nparam=landmark.round_s=2\n");
    simulate("border", TRAFFIC "border=1\npayload=0\n");
}
