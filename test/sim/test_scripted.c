/* A scripted engine in place of the core: what an engine is told, and how its faults are caught. */
#include "sim/parts.h"
#include "sim/protocol.h"
#include "topology/trace.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

enum {
    ROUTERS = 5,
    SENDER = 1, /* Its packets go to border router 0; the others drop theirs. */
    PACKETS = 4000
};

static const char links[] = "src,dst,pdr\n0,1,1\n1,0,0.5\n1,2,1\n2,3,1\n3,4,1\n";

static struct script {
    struct topology network;
    struct sim *sim;
    uint16_t parents[ROUTERS];
    enum hydro_verdict on_arrival;
    bool corrupts;
    unsigned int repeats; /* Of each packet, after it was acknowledged. */

    struct hydro_counters counters;
    unsigned int outcomes[HYDRO_NOT_SENT + 1];
    unsigned int attempts[HYDRO_NOT_SENT + 1];
    double received, quality_sum, quality_squares;
} script;

static enum hydro_verdict on_receive(void *state, struct hydro_packet *packet, uint32_t now)
{
    (void)state, (void)now;
    assert_int_equal(packet->previous_hop, SENDER);
    script.received++;
    script.quality_sum += packet->quality;
    script.quality_squares += packet->quality * packet->quality;
    packet->data[packet->length - 1U] ^= script.corrupts ? 1U : 0U;
    return script.on_arrival;
}

static enum hydro_verdict on_send(void *state, struct hydro_packet *packet, uint32_t now)
{
    (void)now;
    packet->next_hop = 0;
    return *(uint16_t *)state == SENDER ? HYDRO_SEND : HYDRO_DROP_NO_ROUTE;
}

static enum hydro_verdict on_sent(void *state, struct hydro_packet *packet,
                                  enum hydro_outcome outcome, uint8_t attempts, uint32_t now)
{
    (void)state, (void)now;
    script.outcomes[outcome]++;
    script.attempts[outcome] += attempts;
    if (outcome != HYDRO_ACKED) {
        return HYDRO_DROP_LINK_FAILED;
    }
    return packet->round++ < script.repeats ? HYDRO_SEND : HYDRO_OK;
}

static uint32_t deadline(const void *state, uint32_t now)
{
    (void)state;
    return now + 1000000U;
}

static void status(const void *state, struct hydro_status *out)
{
    const uint16_t id = *(const uint16_t *)state;
    *out = (struct hydro_status){
        .address = id, .parent = script.parents[id], .entries = id, .has_address = true};
    hydro_address_make(out->ipv6, SIM_DEFAULT_PREFIX, id);
}

static struct hydro_counters *counters(void *state)
{
    (void)state;
    return &script.counters;
}

static void start(const struct hydro_config *config, const struct hydro_params *params,
                  uint32_t now)
{
    (void)params, (void)now;
    *(uint16_t *)config->state = config->address;
}

static const struct hydro_engine engine = {.receive = on_receive,
                                           .send = on_send,
                                           .sent = on_sent,
                                           .deadline = deadline,
                                           .status = status,
                                           .counters = counters,
                                           .start = start,
                                           .state_size = sizeof(uint16_t)};

static bool joined(const struct sim_mesh *mesh)
{
    (void)mesh;
    return true;
}

static int set_up(void **state)
{
    static const struct sim_protocol scripted = {
        .node = &engine, .border = &engine, .joined = joined};
    struct input_error error;
    struct input_value border = {.text = "0"};
    struct sim_settings settings = sim_settings_default;
    settings.borders = (struct input_list){&border, 1};
    settings.up = 1;
    settings.warmup = 0;
    settings.duration = PACKETS;
    (void)state;
    script = (struct script){.on_arrival = HYDRO_EGRESS};
    memset(script.parents, 0xFF, sizeof script.parents);
    assert_true(topology_load_memory(&script.network, "links", links, sizeof links - 1U,
                                     TOPOLOGY_ANY_CHANNEL, &error));
    script.sim = sim_create(&settings, &script.network, &error);
    assert_non_null(script.sim);
    script.sim->plan.protocol = &scripted;
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    sim_destroy(script.sim);
    topology_free(&script.network);
    return 0;
}

static const struct sim_results *finish(void)
{
    assert_true(sim_finish(script.sim));
    return sim_get_results(script.sim);
}

static void an_engine_learns_real_attempts_and_noisy_quality(void **state)
{
    (void)state;
    const struct sim_results *results = finish();
    const unsigned int failed = script.outcomes[HYDRO_NO_ACK];
    assert_in_range(failed, 5, 30); /* One in 256. */
    assert_int_equal(script.attempts[HYDRO_NO_ACK], 8U * failed);
    assert_int_equal(script.attempts[HYDRO_ACKED] + 8U * failed, results->data_frames);
    assert_in_range(results->data_frames, 1.92 * PACKETS, 2.07 * PACKETS);
    assert_int_equal(results->losses[HYDRO_DROP_LINK_FAILED], failed);
    assert_int_equal(results->kinds[SIM_UP].delivered, script.outcomes[HYDRO_ACKED]);

    const double mean = script.quality_sum / script.received;
    assert_true(fabs(mean - 127.5) < 1.5);
    assert_true(fabs(sqrt(script.quality_squares / script.received - mean * mean) - 25.5) < 1);
    assert_true(fabs(results->mean_entries - 2.5) < 0.01);
    assert_int_equal(results->max_entries, 4);
}

static void a_busy_channel_is_no_transmission(void **state)
{
    (void)state;
    sim_air_occupy(&script.sim->air, SENDER, SIM_NEVER / 2U);
    assert_int_equal(finish()->frames_with_warmup, 0);
    assert_int_not_equal(script.outcomes[HYDRO_NOT_SENT], 0);
    assert_int_equal(script.outcomes[HYDRO_ACKED] + script.outcomes[HYDRO_NO_ACK], 0);
    assert_int_equal(script.attempts[HYDRO_NOT_SENT], 0);
}

static void a_changed_payload_is_not_a_delivery(void **state)
{
    (void)state;
    script.corrupts = true;
    const struct sim_results *results = finish();
    assert_int_equal(results->kinds[SIM_UP].delivered, 0);
    assert_int_equal(results->losses[SIM_CORRUPTED], script.outcomes[HYDRO_ACKED]);
}

static void nor_is_one_in_the_wrong_place(void **state)
{
    (void)state;
    script.on_arrival = HYDRO_DELIVER;
    const struct sim_results *results = finish();
    assert_int_equal(results->kinds[SIM_UP].delivered, 0);
    assert_int_equal(results->losses[SIM_MISDELIVERED], script.outcomes[HYDRO_ACKED]);
}

static void a_second_copy_is_a_duplicate(void **state)
{
    (void)state;
    script.repeats = 1;
    const struct sim_tally *up = &finish()->kinds[SIM_UP];
    assert_in_range(up->duplicates, 0.98 * PACKETS, up->delivered);
    assert_int_equal(up->delivered + up->duplicates, script.outcomes[HYDRO_ACKED]);
}

static void set_parent(uint64_t time, uint32_t router, uint16_t parent)
{
    sim_run_until(script.sim, time);
    script.parents[router] = parent;
    sim_watch_look(&script.sim->watch, &script.sim->mesh.routers[router]);
}

static void loops_are_timed_exactly(void **state)
{
    (void)state;
    const uint64_t *longest = &sim_get_results(script.sim)->longest_loop;
    set_parent(2000000, 1, 2);
    set_parent(2000000, 2, 3);
    set_parent(3000001, 3, 1);
    set_parent(3200000, 4, 1); /* Joining a loop from outside does not renew it. */
    set_parent(3500003, 3, 4); /* That ends it, and starts a longer one. */
    assert_int_equal(*longest, 500002);
    sim_run_until(script.sim, 5500003);
    sim_router_kill(&script.sim->mesh.routers[2]);
    assert_int_equal(*longest, 2000000);

    sim_run_until(script.sim, 1000U * SIM_SECOND);
    sim_router_boot(&script.sim->mesh.routers[2]);
    finish();
    assert_int_equal(*longest, script.sim->agenda.now - 1000U * SIM_SECOND);
}

static void a_router_that_the_core_refuses_fails_the_run(void **state)
{
    (void)state;
    sim_run_until(script.sim, 2U * SIM_SECOND);
    script.sim->mesh.routers[3].state_size = 0;
    sim_router_boot(&script.sim->mesh.routers[3]);
    assert_false(sim_finish(script.sim));
    assert_string_equal(sim_get_failure(script.sim)->message,
                        "router 3 cannot start: the core refuses its state_size");
}

#define SCRIPTED(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRIPTED(an_engine_learns_real_attempts_and_noisy_quality),
        SCRIPTED(a_busy_channel_is_no_transmission),
        SCRIPTED(a_changed_payload_is_not_a_delivery),
        SCRIPTED(nor_is_one_in_the_wrong_place),
        SCRIPTED(a_second_copy_is_a_duplicate),
        SCRIPTED(loops_are_timed_exactly),
        SCRIPTED(a_router_that_the_core_refuses_fails_the_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
