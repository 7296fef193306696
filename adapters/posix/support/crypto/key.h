/* Key files: a key in hexadecimal digits, or its raw octets. Messages never show the key. */
#ifndef CRYPTO_KEY_H
#define CRYPTO_KEY_H

#include "input/error.h"

#define CRYPTO_MAX_KEY_SIZE 32U

struct crypto_key_kind {
    size_t size;           /**< Octets. */
    const char *generator; /**< The flag of `hydro border` that makes one. */
};

extern const struct crypto_key_kind crypto_backhaul_key; /**< 32 octets. */
extern const struct crypto_key_kind crypto_link_key;     /**< LOWPAN_KEY_SIZE octets. */

/** Reads a key file, unless anyone but its owner may read or write it. */
bool crypto_key_load(const struct crypto_key_kind *kind, uint8_t *key, const char *path,
                     struct input_error *error);

/** Writes a random key to a new file. It never replaces one. Needs sodium_init(). */
bool crypto_key_generate(const struct crypto_key_kind *kind, const char *path,
                         struct input_error *error);

#endif
