/*
 * The packet printer of `hydro decode`. The input is a byte of settings, then packets, each after
 * a byte that says how to read it. It is also read as pasted hex.
 */
#include "decode/decoder.h"
#include "decode/hex.h"
#include "decode/print.h"
#include "support/packets.h"

#include <stdlib.h>
#include <string.h>

#define MAX_PACKETS 16U

/* Text that is safe for a terminal, and a line of JSON that reads back with the same messages. */
static void print(json_t *record)
{
    char *printed = NULL;
    size_t size = 0;
    FILE *const out = open_memstream(&printed, &size);
    FUZZ_CHECK(out != NULL);
    decode_print_json(record, out);
    decode_print_text(record, out);
    FUZZ_CHECK(fclose(out) == 0);
    for (size_t i = 0; i < size; i++) {
        FUZZ_CHECK(printed[i] == '\n' || (printed[i] >= ' ' && printed[i] <= '~'));
    }
    json_t *const read = json_loadb(printed, strcspn(printed, "\n"), 0, NULL);
    FUZZ_CHECK(json_equal(json_object_get(read, "messages"), json_object_get(record, "messages")));
    json_decref(read);
    free(printed);
}

static struct decode_content unwrap(unsigned int choice, int link_type, const uint8_t *octets,
                                    size_t size)
{
    struct decode_content content = {choice % 4U + DECODE_IPV6, octets, size};
    if (choice % 8U == 4U) {
        content.form = decode_guess_form(octets, size);
    } else if (choice % 8U > 4U && decode_knows_link(link_type)) {
        content = decode_unwrap(link_type, octets, size);
        FUZZ_CHECK(content.form == DECODE_OTHER ||
                   (content.octets >= octets && content.size <= size &&
                    content.octets + content.size <= octets + size));
    }
    return content;
}

static void take_packet(struct decoder *decoder, struct fuzz_input *input, uint64_t number)
{
    uint8_t buffer[HYDRO_BUFFER_SIZE];
    struct hydro_packet built = {.data = buffer, .capacity = sizeof buffer, .previous_hop = 2};
    const unsigned int choice = fuzz_take8(input);
    const int link_type = choice % 8U > 4U ? fuzz_take16(input) % 512 : 0;
    fuzz_take_packet(input, &built);
    uint8_t *const octets = fuzz_copy(buffer, built.length, 0);
    const struct decode_packet packet = {
        .content = unwrap(choice, link_type, octets, built.length),
        .number = number,
        .time_us = number * 500000U,
        .timed = (choice & 0x08U) != 0U,
        .is_cut = choice >= 0xF0U,
    };
    json_t *record = NULL;
    FUZZ_CHECK(decoder_take(decoder, &packet, &record));
    if (record != NULL) {
        print(record);
        json_decref(record);
    }
    free(octets);
}

static void try_hex(const uint8_t *data, size_t size)
{
    char *const text = (char *)fuzz_copy(data, size, 1);
    const size_t length = strlen(text);
    uint8_t *const octets = fuzz_allocate(length / 2U);
    size_t count = 0;
    const char *const fault = decode_hex(text, octets, &count);
    FUZZ_CHECK(fault == NULL ? count <= length / 2U : fault >= text && fault < text + length);
    free(octets);
    free(text);
}

/* In the cipher's place, so that the fuzzer can make authentic frames. */
static bool has_even_mic(void *context, const struct lowpan_ccm *ccm)
{
    (void)context;
    return ccm->text[ccm->text_length + LOWPAN_MIC_SIZE - 1U] % 2U == 0U;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct decoder decoder;
    static const struct lowpan_cipher cipher = {.decrypt = has_even_mic};
    struct fuzz_input input = {data, size};
    const unsigned int settings = fuzz_take8(&input);
    decoder_init(&decoder, (settings & 1U) != 0U ? fuzz_prefix : NULL, (settings & 2U) != 0U);
    decoder.cipher = (settings & 4U) != 0U ? &cipher : NULL;
    for (uint64_t number = 1; number <= MAX_PACKETS && input.size > 0U; number++) {
        take_packet(&decoder, &input, number);
    }
    try_hex(data, size);
    return 0;
}
