/* A spinel message, as a router and as a pretend stick read it. */
#include "medium/chip.h"
#include "router/radio/setup.h"
#include "support/refusal.h"

static struct spinel_reader value_of(const struct spinel_writer *writer)
{
    FUZZ_CHECK(writer->size < sizeof writer->bytes);
    return (struct spinel_reader){writer->bytes, writer->size, false};
}

static void try_reception(struct spinel_reader reader)
{
    struct spinel_writer writer = {.size = 0};
    struct spinel_reception first;
    struct spinel_reception second;
    if (!spinel_take_reception(&reader, &first)) {
        return;
    }
    spinel_put_reception(&writer, &first);
    reader = value_of(&writer);
    FUZZ_CHECK(spinel_take_reception(&reader, &second) && first.length == second.length);
    FUZZ_CHECK(memcmp(first.frame, second.frame, first.length) == 0);
    FUZZ_CHECK(first.rssi_dbm == second.rssi_dbm && first.error == second.error);
}

static void try_transmission(struct spinel_reader reader)
{
    struct spinel_writer writer = {.size = 0};
    struct spinel_transmission first;
    struct spinel_transmission second;
    if (!spinel_take_transmission(&reader, &first)) {
        return;
    }
    spinel_put_transmission(&writer, &first);
    reader = value_of(&writer);
    FUZZ_CHECK(spinel_take_transmission(&reader, &second) && first.length == second.length);
    FUZZ_CHECK(memcmp(first.frame, second.frame, first.length) == 0);
    FUZZ_CHECK(first.retries == second.retries && first.is_final == second.is_final);
}

/* A pretend stick answers each request of the start, and the message stands in for each answer. */
static void try_setup(const struct spinel_message *message)
{
    static const struct router_config config = {.radio.device = "stick", .channel = 26};
    struct radio_stick stick = {.eui64 = 0};
    struct radio_setup setup = {.config = &config, .stick = &stick};
    struct medium_chip chip = {.channel = SPINEL_FIRST_CHANNEL};
    struct spinel_writer request;
    struct spinel_writer reply;
    struct input_error error;
    while (radio_setup_ask(&setup, 1, &request)) {
        struct radio_setup misled = setup;
        struct medium_chip other = chip;
        struct spinel_message copy = *message;
        if (!radio_setup_take(&misled, &copy, &error)) {
            fuzz_check_refusal(&error);
        }
        copy = *message;
        medium_chip_answer(&other, &copy, &reply);
        FUZZ_CHECK(spinel_parse(&copy, reply.bytes, reply.size) && copy.tid == message->tid);

        FUZZ_CHECK(spinel_parse(&copy, request.bytes, request.size));
        medium_chip_answer(&chip, &copy, &reply);
        FUZZ_CHECK(spinel_parse(&copy, reply.bytes, reply.size));
        FUZZ_CHECK(radio_setup_take(&setup, &copy, &error));
    }
    FUZZ_CHECK(chip.is_receiving);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct spinel_message message;
    if (spinel_parse(&message, data, size)) {
        FUZZ_CHECK(message.value.at + message.value.left == data + size);
        FUZZ_CHECK(!spinel_is_reset(&message) || message.value.left > 0U);
        try_reception(message.value);
        try_transmission(message.value);
        try_setup(&message);
    }
    return 0;
}
