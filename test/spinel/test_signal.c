/* What the driver makes of a signal and of a transmission's status, on a pseudo-terminal. */
#include "../mesh/checks.h"
#include "medium/chip.h"
#include "router/radio/radio.h"
#include "spinel/line.h"

#include <pty.h>
#include <unistd.h>

enum {
    SENSITIVITY = -104,
    PENDING = -1
};

static const uint8_t frame[] = {0x61, 0x98, 3, 0x23, 0, 2, 0, 1, 0, 'h', 'i'};

static struct {
    uv_loop_t loop;
    struct spinel_line line;
    struct medium_chip chip;
    struct router_config config;
    struct input_error error;
    struct radio *radio;
    enum spinel_status status;
    int result;
    int far_end;
} bench;

static void on_request(void *owner, struct spinel_message *request)
{
    (void)owner;
    struct spinel_writer reply;
    if (request->command == SPINEL_RESET) {
        medium_chip_reset(&bench.chip, &reply);
    } else if (request->property == SPINEL_FRAME) {
        medium_chip_write_status(&reply, request->tid, bench.status);
    } else if (request->property == SPINEL_SENSITIVITY) {
        spinel_begin(&reply, request->tid, SPINEL_VALUE_IS, SPINEL_SENSITIVITY);
        spinel_put(&reply, (uint8_t)SENSITIVITY, 1);
    } else {
        medium_chip_answer(&bench.chip, request, &reply);
    }
    assert_true(spinel_line_write(bench.line.descriptor, &reply));
}

static void on_fault(void *owner)
{
    assert_non_null(owner);
    fail();
}

static void on_received(void *owner, const uint8_t *heard, size_t length, uint8_t quality)
{
    (void)owner;
    assert_int_equal(length, sizeof frame);
    assert_memory_equal(heard, frame, length);
    bench.result = quality;
}

static void on_attempted(void *owner, enum hydro_outcome outcome)
{
    (void)owner;
    bench.result = (int)outcome;
}

static int next_result(void)
{
    for (bench.result = PENDING; bench.result == PENDING;) {
        (void)uv_run(&bench.loop, UV_RUN_ONCE);
    }
    return bench.result;
}

static int quality_at(int dbm)
{
    struct spinel_writer notice;
    spinel_begin(&notice, SPINEL_UNSOLICITED, SPINEL_VALUE_IS, SPINEL_FRAME);
    spinel_put_reception(&notice, &(const struct spinel_reception){.frame = frame,
                                                                   .length = sizeof frame,
                                                                   .rssi_dbm = (int8_t)dbm});
    assert_true(spinel_line_write(bench.line.descriptor, &notice));
    return next_result();
}

static int outcome_of(enum spinel_status status)
{
    bench.status = status;
    radio_spinel.send(bench.radio, frame, sizeof frame);
    return next_result();
}

static int start(void **state)
{
    (void)state;
    int near_end = -1;
    bench.config =
        (struct router_config){.engine = &hydro_engine_node, .radio.baud = 115200, .channel = 26};
    if (uv_loop_init(&bench.loop) != 0 ||
        openpty(&near_end, &bench.far_end, bench.config.radio.device, NULL, NULL) != 0 ||
        spinel_line_open(&bench.line, &bench.loop, near_end,
                         (struct spinel_line_events){&bench, on_request, on_fault, on_fault}) !=
            0 ||
        !radio_spinel.open(&bench.radio, &bench.loop, &bench.config,
                           (struct radio_events){&bench, on_received, on_attempted},
                           &bench.error)) {
        return 1;
    }
    while (!bench.radio->stick->is_up && !bench.radio->has_given_up) {
        (void)uv_run(&bench.loop, UV_RUN_ONCE);
    }
    return bench.radio->has_given_up;
}

static void quality_follows_the_sticks_own_sensitivity(void **state)
{
    (void)state;
    assert_int_equal(quality_at(SENSITIVITY), 0);
    assert_int_equal(quality_at(SENSITIVITY + 4), 85);
    assert_int_equal(quality_at(SENSITIVITY + 12), 255);
    assert_int_equal(quality_at(SPINEL_NO_RSSI), 127);
}

static void each_status_has_its_outcome(void **state)
{
    (void)state;
    assert_int_equal(outcome_of(SPINEL_OK), HYDRO_ACKED);
    assert_int_equal(outcome_of(SPINEL_NO_ACK), HYDRO_NO_ACK);
    assert_int_equal(outcome_of(SPINEL_CHANNEL_BUSY), HYDRO_NOT_SENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(quality_follows_the_sticks_own_sensitivity),
                                       cmocka_unit_test(each_status_has_its_outcome)};
    return cmocka_run_group_tests(tests, start, NULL);
}
