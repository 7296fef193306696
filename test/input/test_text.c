#include "checks.h"
#include "input/text.h"

#include <stdlib.h>
#include <zlib.h>

#define BYTES(literal) literal, sizeof(literal) - 1

static void check_lines(const void *bytes, size_t size)
{
    struct input_text text;
    struct input_error error;
    check_accepted(input_text_decode(&text, "f", bytes, size, &error), &error, "the sample");
    assert_string_equal(input_text_line(&text), "a\xC3\xA9");
    assert_string_equal(input_text_line(&text), "");
    assert_string_equal(input_text_line(&text), "b");
    assert_int_equal(text.line, 3);
    assert_null(input_text_line(&text));
    input_text_free(&text);
}

static void check_bytes_refused(const void *bytes, size_t size, struct refusal expected)
{
    struct input_text text;
    struct input_error error;
    check_refused(input_text_decode(&text, "f", bytes, size, &error), &error, expected);
}

static size_t gzip(const void *bytes, size_t size, uint8_t *out, size_t capacity)
{
    z_stream stream = {.next_in = (Bytef *)bytes, .avail_in = (uInt)size};
    stream.next_out = out;
    stream.avail_out = (uInt)capacity;
    assert_int_equal(deflateInit2(&stream, 9, Z_DEFLATED, 31, 8, Z_DEFAULT_STRATEGY), Z_OK);
    assert_int_equal(deflate(&stream, Z_FINISH), Z_STREAM_END);
    assert_int_equal(deflateEnd(&stream), Z_OK);
    return stream.total_out;
}

static void every_encoding_and_line_end_gives_the_same_lines(void **state)
{
    (void)state;
    check_lines(BYTES("a\303\251\n\nb\n"));
    check_lines(BYTES("a\303\251\n\nb"));
    check_lines(BYTES("a\303\251\r\n\r\nb\r\n\032"));
    check_lines(BYTES("a\303\251\r\rb\r"));
    check_lines(BYTES("a\303\251\r\r\n\r\r\nb\r\r\n"));
    check_lines(BYTES("\357\273\277a\303\251\n\n\357\273\277b\n"));
    check_lines(BYTES("\377\376a\0\351\0\r\0\n\0\r\0\n\0b\0"));
    check_lines(BYTES("\376\377\0a\0\351\0\n\0\n\0b"));
    check_lines(BYTES("a\0\351\0\n\0\n\0b\0"));
    check_lines(BYTES("\0a\0\351\0\n\0\n\0b"));
    check_lines(BYTES("\377\376\0\0a\0\0\0\351\0\0\0\n\0\0\0\n\0\0\0b\0\0\0"));
}

static void gzip_is_unpacked_member_by_member(void **state)
{
    (void)state;
    uint8_t packed[128] = {0};
    size_t size = gzip(BYTES("\377\376a\0\351\0\n\0"), packed, sizeof packed);
    size += gzip(BYTES("\n\0b\0"), packed + size, sizeof packed - size);
    check_lines(packed, size);
    check_lines(packed, size + 3);
    check_bytes_refused(packed, size - 1, (struct refusal){"cut", INPUT_IO, 0, "cut short"});
    packed[size - 6] ^= 1U;
    check_bytes_refused(packed, size, (struct refusal){"checksum", INPUT_IO, 0, "damaged gzip"});
}

static void what_is_not_text_is_named(void **state)
{
    (void)state;
    check_bytes_refused(BYTES("one\r\ntwo\0three"),
                        (struct refusal){"zero", INPUT_ENCODING, 2, "f:2: not a text file"});
    check_bytes_refused(BYTES("\377\376a\0\n\0\0\330b\0"),
                        (struct refusal){"surrogate", INPUT_ENCODING, 2, "UTF-16"});
    check_bytes_refused(BYTES("PK\3\4"), (struct refusal){"xlsx", INPUT_ENCODING, 0, "as CSV"});
    struct input_text text;
    struct input_error error;
    check_refused(input_text_load(&text, "no/such", &error), &error,
                  (struct refusal){"absent", INPUT_IO, 0, "no/such: cannot open"});
    check_refused(input_text_load(&text, ".", &error), &error,
                  (struct refusal){"folder", INPUT_IO, 0, "cannot read"});
}

static void a_line_may_reach_the_limit_and_no_further(void **state)
{
    (void)state;
    static char bytes[INPUT_MAX_LINE + 2];
    memset(bytes, 'x', sizeof bytes);
    bytes[0] = '\n';
    check_bytes_refused(bytes, sizeof bytes, (struct refusal){"long", INPUT_LIMIT, 2, "65536"});
    struct input_text text;
    struct input_error error;
    assert_true(input_text_decode(&text, "f", bytes, sizeof bytes - 1, &error));
    assert_string_equal(input_text_line(&text), "");
    assert_int_equal(strlen(input_text_line(&text)), INPUT_MAX_LINE);
    input_text_free(&text);
}

static void unpacking_stops_at_the_limit(void **state)
{
    (void)state;
    enum {
        MEMBER = 1024 * 1024,
        MEMBERS = 2 * (INPUT_MAX_BYTES / MEMBER),
        ROOM = 2048
    };
    static char plain[MEMBER];
    static uint8_t packed[MEMBERS * ROOM];
    memset(plain, '\n', sizeof plain);
    const size_t size = gzip(plain, sizeof plain, packed, ROOM);
    for (size_t i = 1; i < MEMBERS; i++) {
        memcpy(packed + i * size, packed, size);
    }
    check_bytes_refused(packed, MEMBERS * size, (struct refusal){"big", INPUT_LIMIT, 0, "256 MiB"});
}

static void messages_keep_text_and_lose_control_characters(void **state)
{
    (void)state;
    struct input_error error;
    assert_false(input_fail(&error, INPUT_VALUE, "%s\n", 7, "%s", "\033[2J\303\251\302\233\377"));
    assert_string_equal(error.message, "%s?:7: ?[2J\303\251???");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_and_line_end_gives_the_same_lines),
        cmocka_unit_test(gzip_is_unpacked_member_by_member),
        cmocka_unit_test(what_is_not_text_is_named),
        cmocka_unit_test(a_line_may_reach_the_limit_and_no_further),
        cmocka_unit_test(unpacking_stops_at_the_limit),
        cmocka_unit_test(messages_keep_text_and_lose_control_characters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
