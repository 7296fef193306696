#include "router/memory.h"

#include "router/log.h"

#include <endian.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define NAME "mesh"
#define ASIDE NAME ".refused"
#define VERSION 1U
/* The content is the time in milliseconds since 1970, the PAN, and hydro_border_save()'s octets. */
#define PAN_AT sizeof(uint64_t)
#define SAVED_AT (PAN_AT + sizeof(uint16_t))
/* The file may be from a run with more --max-routers. */
#define ROOM (SAVED_AT + HYDRO_SAVED_SIZE(HYDRO_ANY_BORDER))
/* Writes come quickly while routers come or go, and then seldom, which spares a flash card. */
#define MIN_GAP_MS 500U
#define MAX_GAP_MS 60000U

static uint64_t wall_clock_ms(void)
{
    struct timespec time = {0};
    (void)clock_gettime(CLOCK_REALTIME, &time);
    return (uint64_t)time.tv_sec * 1000U + (uint64_t)time.tv_nsec / 1000000U;
}

/* A machine whose clock has no battery may start in the past. */
static uint32_t age_of(const uint8_t *content)
{
    uint64_t saved_ms = 0;
    memcpy(&saved_ms, content, sizeof saved_ms);
    saved_ms = be64toh(saved_ms);
    const uint64_t now_ms = wall_clock_ms();
    if (saved_ms > now_ms) {
        return HYDRO_SAVED_AGE_UNKNOWN;
    }
    return now_ms - saved_ms < UINT32_MAX ? (uint32_t)(now_ms - saved_ms) : UINT32_MAX - 1U;
}

static enum hydro_restored restore(struct router_memory *memory, uint32_t now)
{
    const uint8_t *content = memory->file.content;
    if (memory->file.size < SAVED_AT) {
        return HYDRO_SAVED_DAMAGED;
    }
    if (hydro_wire_get16(content + PAN_AT) != memory->config->pan) {
        return HYDRO_SAVED_FOREIGN;
    }
    const size_t size = memory->file.size - SAVED_AT;
    const uint32_t age_ms = age_of(content);
    return hydro_named_border_restore(memory->named, content + SAVED_AT, size, age_ms, now);
}

static bool read_file(struct router_memory *memory, uint32_t now)
{
    static const char *const faults[] = {
        [HYDRO_SAVED_DAMAGED] = "is damaged",
        [HYDRO_SAVED_UNKNOWN] = "is from a later release",
        [HYDRO_SAVED_FOREIGN] = "is from another --id, --prefix or --pan",
        [HYDRO_SAVED_STALE] = "is more than an hour old",
        [HYDRO_SAVED_NO_ROOM] = "has more routers than --max-routers",
        [HYDRO_SAVED_OUT_OF_TURN] = "came too late",
    };
    if (!router_state_read(memory->folder, &memory->file, &memory->error)) {
        return false;
    }
    const enum hydro_restored result = restore(memory, now);
    return result == HYDRO_RESTORED || input_fail(&memory->error, INPUT_VALUE, memory->folder->path,
                                                  0, NAME " %s", faults[result]);
}

static void set_aside(const struct router_memory *memory)
{
    const int folder = memory->folder->folder;
    const bool moved = renameat(folder, NAME, folder, ASIDE) == 0;
    router_log(memory->config, "warning: %s; starting without it, %s%s", memory->error.message,
               moved ? "and keeping it as " ASIDE : "and cannot set it aside: ",
               moved ? "" : strerror(errno));
}

static void take_snapshot(struct router_memory *memory)
{
    const uint32_t now = (uint32_t)uv_now(memory->timer.loop);
    uint8_t *content = memory->file.content;
    const uint64_t stamp = htobe64(wall_clock_ms());
    memcpy(content, &stamp, sizeof stamp);
    hydro_wire_put16(content + PAN_AT, memory->config->pan);
    memory->file.size =
        SAVED_AT + hydro_named_border_save(memory->named, content + SAVED_AT, ROOM - SAVED_AT, now);
    memory->routers = memory->named->border.links.count;
}

static void write_file(uv_work_t *work)
{
    struct router_memory *memory = work->data;
    memory->is_written = router_state_write(memory->folder, &memory->file, &memory->error);
}

static void on_written(uv_work_t *work, int status)
{
    (void)status;
    struct router_memory *memory = work->data;
    if (memory->is_written && memory->is_failing) {
        router_log(memory->config, "the mesh is being stored again");
    } else if (!memory->is_written && !memory->is_failing) {
        router_log(memory->config, "warning: %s; a restart may have to learn the mesh anew",
                   memory->error.message);
    }
    memory->is_failing = !memory->is_written;
    memory->is_writing = false;
}

static void on_tick(uv_timer_t *timer)
{
    struct router_memory *memory = timer->data;
    const uint64_t now_ms = uv_now(timer->loop);
    const bool has_changed = memory->named->border.links.count != memory->routers;
    if (memory->is_writing || (!has_changed && now_ms < memory->due_ms)) {
        return;
    }
    memory->gap_ms = has_changed ? MIN_GAP_MS : 2U * memory->gap_ms;
    memory->gap_ms = memory->gap_ms < MAX_GAP_MS ? memory->gap_ms : MAX_GAP_MS;
    memory->due_ms = now_ms + memory->gap_ms;
    take_snapshot(memory);
    /* Syncing can take longer than a neighbour waits for its acknowledgement. */
    memory->is_writing = uv_queue_work(timer->loop, &memory->work, write_file, on_written) == 0;
}

bool router_memory_open(struct router_memory *memory, uv_loop_t *loop,
                        const struct router_config *config, const struct router_state *folder,
                        struct hydro_named_border *named, struct input_error *error)
{
    memory->file = (struct router_state_file){NAME, VERSION, malloc(ROOM), ROOM};
    if (memory->file.content == NULL) {
        return input_out_of_memory(error);
    }
    memory->config = config;
    memory->folder = folder;
    memory->named = named;
    if (read_file(memory, (uint32_t)uv_now(loop))) {
        router_log(config, "remembers %u other routers from %s",
                   memory->named->border.links.count - 1U, folder->path);
    } else if (memory->error.cause != INPUT_MISSING) {
        set_aside(memory);
    }
    memory->routers = memory->named->border.links.count;
    memory->gap_ms = MIN_GAP_MS;
    memory->work.data = memory;
    memory->timer.data = memory;
    (void)uv_timer_init(loop, &memory->timer);
    (void)uv_timer_start(&memory->timer, on_tick, MIN_GAP_MS, MIN_GAP_MS);
    return true;
}

void router_memory_close(struct router_memory *memory)
{
    if (memory->file.content == NULL) {
        return;
    }
    (void)uv_timer_stop(&memory->timer);
    while (memory->is_writing) {
        (void)uv_run(memory->timer.loop, UV_RUN_ONCE);
    }
    take_snapshot(memory);
    write_file(&memory->work);
    on_written(&memory->work, 0);
    free(memory->file.content);
}
