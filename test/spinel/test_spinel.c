/* The octets are those of an exchange with OpenThread's simulated co-processor. */
#include "../mesh/checks.h"
#include "spinel/hdlc.h"
#include "spinel/spinel.h"

#include <string.h>

#define FRAME "\x61\x98\x03\x23\x00\x02\x00\x01\x00\x68\x69"
#define OCTETS(text) (const uint8_t *)(text), sizeof(text) - 1U

static struct hdlc_decoder decoder;

/* The last status that was not HDLC_MORE. */
static enum hdlc_status feed(const uint8_t *octets, size_t size)
{
    enum hdlc_status last = HDLC_MORE;
    for (size_t i = 0; i < size; i++) {
        const enum hdlc_status status = hdlc_decode(&decoder, octets[i]);
        last = status != HDLC_MORE ? status : last;
    }
    return last;
}

static struct spinel_message both_ways(const struct spinel_writer *writer, const uint8_t *wire,
                                       size_t size)
{
    uint8_t out[HDLC_ENCODED_SIZE(SPINEL_MAX_WRITTEN)];
    struct spinel_message message;
    assert_int_equal(hdlc_encode(writer->bytes, writer->size, out), size);
    assert_memory_equal(out, wire, size);
    assert_int_equal(feed(wire, size), HDLC_FRAME);
    assert_true(spinel_parse(&message, decoder.payload, decoder.size));
    return message;
}

static void a_reset_and_its_notice(void **state)
{
    (void)state;
    struct spinel_writer writer;
    spinel_begin(&writer, 0, SPINEL_RESET, SPINEL_RESET_STACK);
    struct spinel_message message = both_ways(&writer, OCTETS("\x7E\x80\x01\x02\xEA\xF0\x7E"));
    assert_false(spinel_is_reset(&message));
    spinel_begin(&writer, 0, SPINEL_VALUE_IS, SPINEL_STATUS);
    spinel_put_packed(&writer, SPINEL_POWER_ON);
    message = both_ways(&writer, OCTETS("\x7E\x80\x06\x00\x70\xEE\x74\x7E"));
    assert_true(spinel_is_reset(&message));
}

static void a_transmission(void **state)
{
    (void)state;
    struct spinel_transmission value = {OCTETS(FRAME), 26, 4, 0, true, false};
    struct spinel_writer writer;
    spinel_begin(&writer, 10, SPINEL_SET, SPINEL_FRAME);
    spinel_put_transmission(&writer, &value);
    struct spinel_message message = both_ways(
        &writer, OCTETS("\x7E\x8A\x03\x71\x0D\x00" FRAME "\x00\x00\x1A\x04\x00\x01\x92\x9A\x7E"));
    value = (struct spinel_transmission){.retries = 1};
    assert_true(spinel_take_transmission(&message.value, &value));
    assert_true(message.tid == 10U && value.channel == 26U && value.retries == 0U);
    assert_int_equal(value.length, sizeof FRAME - 1U);
}

static void a_reception_whole_and_cut(void **state)
{
    (void)state;
    const struct spinel_reception sent = {OCTETS(FRAME), 0x2BCFF19D, 0, 0x10, -20, 26, 0};
    struct spinel_reception value;
    struct spinel_writer writer;
    spinel_begin(&writer, 0, SPINEL_VALUE_IS, SPINEL_FRAME);
    spinel_put_reception(&writer, &sent);
    const struct spinel_message message = both_ways(
        &writer, OCTETS("\x7E\x80\x06\x71\x0D\x00" FRAME "\x0B\xC8\xEC\x80\x10\x00\x0A\x00\x1A\x00"
                        "\x9D\xF1\xCF\x2B\x00\x00\x00\x00\x01\x00\x00\x05\x00\x00\x00\x00\x00\x00"
                        "\x99\xCE\x7E"));
    const size_t optional = 7;
    for (size_t size = 0; size <= message.value.left; size++) {
        struct spinel_reader reader = {message.value.at, size, false};
        assert_int_equal(spinel_take_reception(&reader, &value),
                         size + optional >= message.value.left);
    }
    assert_true(value.rssi_dbm == -20 && value.time_us == sent.time_us);
    assert_int_equal(value.length, sent.length);
    assert_memory_equal(value.frame, sent.frame, sent.length);
}

static void escapes_and_recovery(void **state)
{
    (void)state;
    static const uint8_t endless[sizeof decoder.payload + 1U] = {0};
    uint8_t out[HDLC_ENCODED_SIZE(5U)];
    const size_t size = hdlc_encode(OCTETS("\x7E\x7D\x11\x13\xF8"), out);
    assert_memory_equal(out, "\x7E\x7D\x5E\x7D\x5D\x7D\x31\x7D\x33\x7D\xD8", 11);
    assert_int_equal(feed(OCTETS("\x7E\x80\x01\x02\xEA\xF1\x7E")), HDLC_DAMAGED);
    assert_int_equal(feed(OCTETS("\x80\x01\x02\xEA\xF0\x7D\x7E")), HDLC_DAMAGED);
    assert_int_equal(feed(endless, sizeof endless), HDLC_TOO_LONG);
    assert_int_equal(feed(out, size), HDLC_FRAME);
    assert_int_equal(decoder.size, 5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reset_and_its_notice), cmocka_unit_test(a_transmission),
        cmocka_unit_test(a_reception_whole_and_cut), cmocka_unit_test(escapes_and_recovery)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
