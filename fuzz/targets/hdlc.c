/* The octets of a serial line, and the same octets as one payload. */
#include "spinel/hdlc.h"
#include "support/input.h"

#include <string.h>

static struct hdlc_decoder decoder;

/* Whatever came before, a sound frame must get through, and only at its last octet. */
static void check_passage(struct hdlc_decoder *receiver, const uint8_t *payload, size_t size)
{
    uint8_t wire[HDLC_ENCODED_SIZE(HDLC_MAX_PAYLOAD)];
    const size_t length = hdlc_encode(payload, size, wire);
    FUZZ_CHECK(length <= HDLC_ENCODED_SIZE(size));
    (void)hdlc_decode(receiver, wire[0]);
    for (size_t i = 1; i < length; i++) {
        FUZZ_CHECK(hdlc_decode(receiver, wire[i]) == (i + 1U < length ? HDLC_MORE : HDLC_FRAME));
    }
    FUZZ_CHECK(receiver->size == size && memcmp(receiver->payload, payload, size) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    memset(&decoder, 0, sizeof decoder);
    for (size_t i = 0; i < size; i++) {
        if (hdlc_decode(&decoder, data[i]) == HDLC_FRAME) {
            FUZZ_CHECK(decoder.size > 0U && decoder.size <= HDLC_MAX_PAYLOAD);
            check_passage(&(struct hdlc_decoder){.size = 0}, decoder.payload, decoder.size);
        }
    }
    if (size > 0U && size <= HDLC_MAX_PAYLOAD) {
        check_passage(&decoder, data, size);
    }
    return 0;
}
