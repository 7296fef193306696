/* Mbed TLS's AES-CCM, as the cipher that lowpan/security.h asks for. */
#ifndef CRYPTO_CIPHER_H
#define CRYPTO_CIPHER_H

#include "input/error.h"
#include "lowpan/security.h"

/** @return False if memory ran out. `key` is not kept. */
bool crypto_cipher_open(struct lowpan_cipher *cipher, const uint8_t key[LOWPAN_KEY_SIZE],
                        struct input_error *error);

/** The same, with the link key in a file. */
bool crypto_cipher_load(struct lowpan_cipher *cipher, const char *path, struct input_error *error);

/** Wipes the key. It also takes a cipher that is all zeros, or failed to open. */
void crypto_cipher_close(struct lowpan_cipher *cipher);

#endif
