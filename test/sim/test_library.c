/* Simulations of the real core, run and inspected in this process. */
#include "hydro/node.h"
#include "sim/parts.h"
#include "sim/protocol.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static int make_network(void **state)
{
    static struct topology network;
    struct input_error error;
    *state = &network;
    return topology_generate(&network, TOPOLOGY_GRID, 25, 6, 1, &error) ? 0 : -1;
}

static int free_network(void **state)
{
    topology_free(*state);
    return 0;
}

/* FNV-1a over all that goes on the air, and when. */
static void digest_frame(void *context, uint64_t time, const uint8_t *frame, size_t size)
{
    uint64_t *digest = context;
    *digest ^= time;
    for (size_t i = 0; i < size; i++) {
        *digest = (*digest ^ frame[i]) * UINT64_C(0x100000001B3);
    }
}

static struct sim *start(const struct topology *network, uint32_t clock_start_ms, uint64_t *digest)
{
    struct sim_settings settings = sim_settings_default;
    struct input_error error;
    settings.warmup = 60;
    settings.duration = 60;
    settings.clock_start_ms = clock_start_ms;
    struct sim *sim = sim_create(&settings, network, &error);
    assert_non_null(sim);
    if (digest != NULL) {
        sim_set_tap(sim, digest_frame, digest);
    }
    return sim;
}

static void finish(struct sim *sim)
{
    assert_true(sim_finish(sim));
    sim_destroy(sim);
}

static void watching_a_run_does_not_change_it(void **state)
{
    uint64_t watched = 0;
    uint64_t unwatched = 0;
    struct sim *first = start(*state, 0, &watched);
    struct sim *second = start(*state, 0, &unwatched);
    sim_agenda_cancel(&second->agenda, &second->watch.join_timer);
    for (uint64_t time = 0; time < 120U * SIM_SECOND; time += 77777U) {
        sim_run_until(first, time);
        (void)sim_protocol_hydro.joined(&first->mesh);
    }
    finish(first);
    finish(second);
    assert_int_not_equal(watched, 0);
    assert_int_equal(watched, unwatched);
}

static void once_joined_every_node_has_a_parent_and_is_known(void **state)
{
    struct sim *sim = start(*state, 0, NULL);
    const struct sim_results *results = sim_get_results(sim);
    for (uint64_t time = 1; results->joined == SIM_NEVER; time += 100U * SIM_MS) {
        assert_true(time < sim_get_plan(sim)->end);
        sim_run_until(sim, time);
    }
    assert_true(results->joined > SIM_SECOND / 2U);
    for (uint32_t i = 0; i < sim_get_network(sim)->node_count; i++) {
        const struct sim_router_view *router = sim_get_router(sim, i);
        if (sim_get_plan(sim)->roles[i].is_border) {
            const struct hydro_border *border = router->state;
            assert_int_equal(border->links.count, sim_get_network(sim)->node_count);
        } else {
            const struct hydro_node *node = router->state;
            assert_int_not_equal(node->parent, HYDRO_NO_NODE);
            assert_int_equal(node->parent, router->parent);
        }
    }
    finish(sim);
}

static void the_clock_starts_where_it_is_told_and_wraps(void **state)
{
    struct sim *sim = start(*state, UINT32_MAX - 999U, NULL);
    assert_int_equal(sim_clock_read(&sim->mesh.routers[3].clock), UINT32_MAX - 999U);
    sim_run_until(sim, 3U * SIM_SECOND);
    assert_int_equal(sim_clock_read(&sim->mesh.routers[3].clock), 2000);
    finish(sim);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(watching_a_run_does_not_change_it),
        cmocka_unit_test(once_joined_every_node_has_a_parent_and_is_known),
        cmocka_unit_test(the_clock_starts_where_it_is_told_and_wraps),
    };
    return cmocka_run_group_tests(tests, make_network, free_network);
}
