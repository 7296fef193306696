/*
 * Frame security for a stack that has its own MAC. Every frame passes the gate, whole, on its way
 * to or from the radio. A gate of all zeros is shut; lowpan_security_init() on `security` opens it.
 */
#ifndef LOWPAN_GATE_H
#define LOWPAN_GATE_H

#include "lowpan/security.h"

struct lowpan_gate {
    struct lowpan_security security;
    uint32_t drops[LOWPAN_STATUS_COUNT]; /**< Frames that did not pass, by cause. */
};

static inline bool lowpan_gate_is_open(const struct lowpan_gate *gate)
{
    return gate->security.config.cipher != NULL;
}

/** As lowpan_seal(). A shut gate gives LOWPAN_CIPHER_FAILED, and does not count it. */
enum lowpan_status lowpan_gate_out(struct lowpan_gate *gate, uint8_t bytes[LOWPAN_MAX_FRAME],
                                   size_t *length);

/**
 * As lowpan_unseal(). Frames for others than `address` in `pan` give LOWPAN_NOT_FOR_US, which is
 * not counted. A shut gate gives LOWPAN_SECURED or LOWPAN_UNSECURED.
 */
enum lowpan_status lowpan_gate_in(struct lowpan_gate *gate, uint16_t pan, uint16_t address,
                                  uint8_t *bytes, size_t *length);

/**
 * Reads a key as a key file has it: 32 hexadecimal digits, with any white space between octets.
 * @return False, with `key` unspecified, for other text or a key of all zeros.
 */
bool lowpan_key_parse(const char *text, uint8_t key[LOWPAN_KEY_SIZE]);

#endif
