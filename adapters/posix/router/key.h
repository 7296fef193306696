/* The backhaul's key file: 64 hexadecimal digits, or 32 raw octets. Needs sodium_init(). */
#ifndef ROUTER_KEY_H
#define ROUTER_KEY_H

#include "input/error.h"
#include "router/envelope.h"

/** Reads a key from a file's bytes. `name` is for messages, which never show the key. */
bool router_key_parse(uint8_t key[ENVELOPE_KEY_SIZE], const char *name, const uint8_t *bytes,
                      size_t size, struct input_error *error);

/** Reads a key file, unless anyone but its owner may read or write it. */
bool router_key_load(uint8_t key[ENVELOPE_KEY_SIZE], const char *path, struct input_error *error);

/** Writes a random key to a new file. It never replaces one. */
bool router_key_generate(const char *path, struct input_error *error);

#endif
