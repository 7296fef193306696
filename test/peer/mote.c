#include "mote.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <unistd.h>

#define BUSY_POLL_US 100U
#define US_PER_MS 1000U

#ifdef PEER_SANITIZED
#define BINDING 0 /* ASan refuses the other, and the pretend mote needs none. */
#else
#define BINDING RTLD_DEEPBIND /* A mote has a printf of its own. */
#endif

struct library {
    void *handle;
    const char *missing;
};

static void *symbol(struct library *library, const char *name)
{
    void *const address = dlsym(library->handle, name);
    library->missing = address == NULL ? name : library->missing;
    return address;
}

/* The loader knows a library by its path, so each copy's descriptor stays open. */
static bool load_copy(struct library *library, const char *path, struct input_error *error)
{
    char copy_path[32];
    const int original = open(path, O_RDONLY | O_CLOEXEC);
    const int copy = original >= 0 ? memfd_create("mote", MFD_CLOEXEC) : -1;
    if (copy < 0 || sendfile(copy, original, NULL, INT32_MAX) < 0) {
        return input_fail(error, INPUT_IO, path, 0, "%s", strerror(errno));
    }
    (void)close(original);
    (void)snprintf(copy_path, sizeof copy_path, "/proc/self/fd/%d", copy);
    library->handle = dlopen(copy_path, RTLD_NOW | RTLD_LOCAL | BINDING);
    return library->handle != NULL ||
           input_fail(error, INPUT_VALUE, path, 0, "not a cooja mote: %s", dlerror());
}

static void bind_variables(struct mote *mote, struct library *library)
{
    mote->now_ms = symbol(library, "simCurrentTime");
    mote->now_us = symbol(library, "simRtimerCurrentTicks");
    mote->etimer_ms = symbol(library, "simEtimerNextExpirationTime");
    mote->rtimer_us = symbol(library, "simRtimerNextExpirationTime");
    mote->frame_began_us = symbol(library, "simLastPacketTimestamp");
    mote->is_busy = symbol(library, "simProcessRunValue");
    mote->has_etimer = symbol(library, "simEtimerPending");
    mote->has_rtimer = symbol(library, "simRtimerPending");
    mote->in_size = symbol(library, "simInSize");
    mote->out_size = symbol(library, "simOutSize");
    mote->signal_dbm = symbol(library, "simSignalStrength");
    mote->frame_dbm = symbol(library, "simLastSignalStrength");
    mote->channel = symbol(library, "simRadioChannel");
    mote->log_size = symbol(library, "simLoggedLength");
    mote->is_receiving = symbol(library, "simReceiving");
    mote->radio_is_on = symbol(library, "simRadioHWOn");
    mote->log = symbol(library, "simLoggedData");
    mote->in = symbol(library, "simInDataBuffer");
    mote->out = symbol(library, "simOutDataBuffer");
}

bool mote_boot(struct mote *mote, const char *path, int id, int seed, struct input_error *error)
{
    struct library library = {NULL, NULL};
    if (!load_copy(&library, path, error)) {
        return false;
    }
    bind_variables(mote, &library);
    mote->tick = (void (*)(void))symbol(&library, "cooja_tick");
    int (*const init)(void) = (int (*)(void))symbol(&library, "cooja_init");
    int *const own_id = symbol(&library, "simMoteID");
    char *const has_new_id = symbol(&library, "simMoteIDChanged");
    int *const own_seed = symbol(&library, "simRandomSeed");
    if (library.missing != NULL) {
        return input_fail(error, INPUT_VALUE, path, 0, "not a cooja mote: it lacks %s",
                          library.missing);
    }
    *own_id = id;
    *has_new_id = 1;
    *own_seed = seed;
    return init() == 0 || input_fail(error, INPUT_VALUE, path, 0, "the mote does not start");
}

void mote_tick(const struct mote *mote, int id, uint64_t now_us)
{
    const int frame_dbm = *mote->frame_dbm; /* Its driver overwrites this while a frame arrives. */
    *mote->now_ms = now_us / US_PER_MS;
    *mote->now_us = now_us;
    mote->tick();
    *mote->frame_dbm = frame_dbm;
    const char *line = mote->log;
    const char *const end = line + *mote->log_size;
    for (const char *stop = NULL; (stop = memchr(line, '\n', (size_t)(end - line))) != NULL;
         line = stop + 1) {
        printf("%" PRIu64 " %d %.*s\n", now_us / US_PER_MS, id, (int)(stop - line), line);
    }
    *mote->log_size = (int)(end - line);
    memmove(mote->log, line, (size_t)(end - line));
}

uint64_t mote_deadline(const struct mote *mote, uint64_t now_us)
{
    uint64_t due_us = *mote->has_etimer != 0 ? *mote->etimer_ms * US_PER_MS : UINT64_MAX;
    if (*mote->is_busy != 0 || due_us <= now_us) {
        due_us = now_us + BUSY_POLL_US;
    }
    return *mote->has_rtimer != 0 && *mote->rtimer_us > now_us && *mote->rtimer_us < due_us
               ? *mote->rtimer_us
               : due_us;
}
