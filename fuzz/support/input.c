#include "support/input.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint8_t remembered[160];
static size_t remembered_size;

void fuzz_remember(const uint8_t *data, size_t size)
{
    remembered_size = size < sizeof remembered ? size : sizeof remembered;
    memcpy(remembered, data, remembered_size);
}

void fuzz_fail(const char *condition, const char *file, int line)
{
    fprintf(stderr, "%s:%d: check failed: %s\n", file, line, condition);
    if (remembered_size != 0U) {
        fputs("last packet given to the engine:", stderr);
        for (size_t i = 0; i < remembered_size; i++) {
            fprintf(stderr, i % 8U == 0U ? " %02x" : "%02x", remembered[i]);
        }
        fputc('\n', stderr);
    }
    abort();
}

uint8_t fuzz_take8(struct fuzz_input *input)
{
    const struct fuzz_input taken = fuzz_take_bytes(input, 1);
    return taken.size != 0U ? taken.data[0] : 0U;
}

uint16_t fuzz_take16(struct fuzz_input *input)
{
    const unsigned int high = fuzz_take8(input);
    return (uint16_t)(high << 8U | fuzz_take8(input));
}

struct fuzz_input fuzz_take_bytes(struct fuzz_input *input, size_t size)
{
    const struct fuzz_input taken = {input->data, size < input->size ? size : input->size};
    input->data += taken.size;
    input->size -= taken.size;
    return taken;
}

void *fuzz_allocate(size_t size)
{
    void *const block = calloc(size != 0U ? size : 1U, 1);
    FUZZ_CHECK(block != NULL);
    return block;
}

uint8_t *fuzz_copy(const void *data, size_t size, size_t room)
{
    return memcpy(fuzz_allocate(size + room), data, size);
}
