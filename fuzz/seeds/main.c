#include "hydro/timer.h"
#include "seeds/seed.h"
#include "support/input.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

void seed_put(struct seed *seed, const void *bytes, size_t size)
{
    FUZZ_CHECK(size <= SEED_LIMIT - seed->size);
    memcpy(seed->bytes + seed->size, bytes, size);
    seed->size += size;
}

void seed_put8(struct seed *seed, size_t value)
{
    seed_put(seed, &(uint8_t){(uint8_t)value}, 1);
}

void seed_put16(struct seed *seed, size_t value)
{
    seed_put8(seed, value >> 8U);
    seed_put8(seed, value);
}

const char *seed_path(const char *target, const char *extension)
{
    static char path[64];
    static unsigned int count;
    FUZZ_CHECK(mkdir(target, 0777) == 0 || errno == EEXIST);
    (void)snprintf(path, sizeof path, "%s/%04u%s", target, count++, extension);
    return path;
}

void seed_write(const char *target, const void *bytes, size_t size)
{
    FILE *const file = fopen(seed_path(target, ""), "wb");
    FUZZ_CHECK(file != NULL);
    FUZZ_CHECK(fwrite(bytes, 1, size, file) == size);
    FUZZ_CHECK(fclose(file) == 0);
}

void seeds_draw(void)
{
    uint32_t random = 1;
    for (size_t size = 16; size <= 1024U; size += 8U) {
        struct seed seed = {.size = 0};
        while (seed.size < size) {
            seed_put16(&seed, hydro_timer_draw(&random));
        }
        seed_write("scripts", seed.bytes, seed.size);
    }
}

/* Writes below the working folder. */
int main(void)
{
    seeds_encode();
    seeds_write_files();
    seeds_write_carriers();
    seeds_draw();
    seeds_simulate();
    return 0;
}
