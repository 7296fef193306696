/* ZEP datagrams, and the same bytes as the text of an endpoint. */
#include "zep/zep.h"
#include "support/refusal.h"
#include "zep/endpoint.h"

#include <stdlib.h>

static void try_datagram(const uint8_t *data, size_t size)
{
    uint8_t out[ZEP_MAX_SIZE];
    struct zep_message first;
    struct zep_message second;
    const enum zep_status status = zep_decode(&first, data, size);
    FUZZ_CHECK(strcmp(zep_status_name(status), "unknown") != 0);
    if (status != ZEP_OK) {
        return;
    }
    FUZZ_CHECK(zep_encode(&first, out) == size);
    FUZZ_CHECK(zep_decode(&second, out, size - 1U) == ZEP_TRUNCATED);
    FUZZ_CHECK(zep_decode(&second, out, size) == ZEP_OK);
    FUZZ_CHECK(first.type == second.type && first.time == second.time);
    FUZZ_CHECK(first.sequence == second.sequence && first.device == second.device);
    FUZZ_CHECK(first.channel == second.channel && first.quality == second.quality);
    if (first.type == ZEP_HELLO) {
        FUZZ_CHECK(first.eui64 == second.eui64);
    } else {
        FUZZ_CHECK(first.length == second.length);
        FUZZ_CHECK(memcmp(first.frame, second.frame, first.length) == 0);
    }
}

/* Only parses: no socket is opened, and no name is looked up. */
static void try_endpoint(const char *text)
{
    char written[ZEP_ENDPOINT_TEXT_SIZE];
    union zep_endpoint first;
    union zep_endpoint second;
    struct input_error error;
    if (!zep_endpoint_parse(&first, text, ZEP_PORT, "--listen", NULL, &error)) {
        fuzz_check_refusal(&error);
        return;
    }
    FUZZ_CHECK(zep_endpoint_parse(&second, zep_endpoint_format(&first, written), 0, "--listen",
                                  NULL, &error));
    FUZZ_CHECK(zep_endpoint_equal(&first, &second));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t *const text = fuzz_copy(data, size, 1);
    try_datagram(data, size);
    try_endpoint((const char *)text);
    free(text);
    return 0;
}
