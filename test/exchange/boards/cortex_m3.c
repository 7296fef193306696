/* The vector table for QEMU's mps2-an385. Newlib's semihosting carries output and exit status. */
#include <stdint.h>
#include <stdlib.h>

#define STACK_TOP 0x20010000U
#define EXIT_FAULT 70

/* Newlib's entry point, _start. */
void start_runtime(void) __asm__("_start");

static void fault(void)
{
    _Exit(EXIT_FAULT);
}

static const struct {
    uint32_t stack_top;
    void (*reset)(void);
    void (*non_maskable)(void);
    void (*hard_fault)(void);
} vectors __attribute__((used, section(".vectors"))) = {STACK_TOP, start_runtime, fault, fault};
