/* Writes the first inputs of each target: one file a seed, in a folder named after the target. */
#ifndef FUZZ_SEED_H
#define FUZZ_SEED_H

#include <stddef.h>
#include <stdint.h>

#define SEED_LIMIT 2048U

struct seed {
    uint8_t bytes[SEED_LIMIT];
    size_t size;
};

/** The caller leaves room. */
void seed_put(struct seed *seed, const void *bytes, size_t size);
void seed_put8(struct seed *seed, size_t value);
void seed_put16(struct seed *seed, size_t value);

/** Octets that fuzz_take_packet() gives back as they are. */
void seed_put_packet(struct seed *seed, const uint8_t *octets, size_t size);

/** A fresh file's name, valid until the next call. Makes the folder. */
const char *seed_path(const char *target, const char *extension);

void seed_write(const char *target, const void *bytes, size_t size);

/** From the encoders of messages, of files, and of ZEP and the backhaul. */
void seeds_encode(void);
void seeds_write_files(void);
void seeds_write_carriers(void);

/** From a datagram and its last frame, in each form that `hydro decode` reads. */
void seeds_wrap(const uint8_t *frame, size_t frame_size, const uint8_t *datagram, size_t length);

/** Random scripts for an engine's target: the packet builder makes sense of any bytes. */
void seeds_draw(void);

/** From what goes on the air in a simulation. */
void seeds_simulate(void);

#endif
