/* What every target needs: a reader for the fuzzer's bytes, exact-size buffers and a check. */
#ifndef FUZZ_INPUT_H
#define FUZZ_INPUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** libFuzzer's entry point, which each target defines. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/** Ends the run with a finding unless `condition` holds. */
#define FUZZ_CHECK(condition) ((condition) ? (void)0 : fuzz_fail(#condition, __FILE__, __LINE__))

_Noreturn void fuzz_fail(const char *condition, const char *file, int line);

/** Keeps a copy of the packet in hand, which a failed check prints. */
void fuzz_remember(const uint8_t *data, size_t size);

/** The bytes not yet taken. After the last, every value reads as 0. */
struct fuzz_input {
    const uint8_t *data;
    size_t size;
};

uint8_t fuzz_take8(struct fuzz_input *input);

/** Big-endian. */
uint16_t fuzz_take16(struct fuzz_input *input);

/** Takes `size` bytes, or all that are left. */
struct fuzz_input fuzz_take_bytes(struct fuzz_input *input, size_t size);

/** A zeroed block of just `size` bytes, so that ASan sees any step beyond it. free() it. */
void *fuzz_allocate(size_t size);

/** The same with `room` bytes to spare after a copy of `data`. */
uint8_t *fuzz_copy(const void *data, size_t size, size_t room);

#endif
