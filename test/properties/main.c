/* Plays the same random scripts to a fuzz target on every run. A failed check aborts. */
#include "support/input.h"

#include <stdlib.h>

#define SCRIPTS 600U
#define LONGEST 2048U

static uint32_t draw(uint32_t *state)
{
    *state ^= *state << 13U;
    *state ^= *state >> 17U;
    *state ^= *state << 5U;
    return *state >> 8U;
}

int main(void)
{
    uint32_t random = 1;
    for (unsigned int i = 0; i < SCRIPTS; i++) {
        const size_t size = 1U + draw(&random) % LONGEST;
        uint8_t *const script = fuzz_allocate(size);
        /* Small numbers name the same few routers again and again, and so build up state. */
        const uint32_t small_share = i % 4U;
        for (size_t at = 0; at < size; at++) {
            const uint32_t limit = draw(&random) % 4U < small_share ? 12U : 256U;
            script[at] = (uint8_t)(draw(&random) % limit);
        }
        (void)LLVMFuzzerTestOneInput(script, size);
        free(script);
    }
    return EXIT_SUCCESS;
}
