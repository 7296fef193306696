/* What Wireshark must be told before it can read a secured capture. */
#ifndef DECODE_PROFILE_H
#define DECODE_PROFILE_H

#include "decode/decoder.h"
#include "input/error.h"

/**
 * Adds the key, the senders that `decoder` has gathered, and its prefix to Wireshark's settings in
 * `folder`, which is made if need be. What they hold already is kept.
 */
bool decode_profile_write(const char *folder, const uint8_t key[LOWPAN_KEY_SIZE],
                          const struct decoder *decoder, struct input_error *error);

#endif
