#include "medium/rack.h"

#include "fields/fields.h"
#include "input/text.h"
#include "spinel/speed.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *const mishap_names[MEDIUM_MISHAPS] = {
    [MEDIUM_RESTORE] = "restore", [MEDIUM_RESET] = "reset", [MEDIUM_SILENCE] = "silence",
    [MEDIUM_GARBLE] = "garble",   [MEDIUM_JAM] = "jam",     [MEDIUM_UNPLUG] = "unplug"};

static struct medium_stick *find_stick(const struct medium_rack *rack, uint32_t node)
{
    for (size_t i = 0; i < rack->count; i++) {
        if (rack->sticks[i].node == node) {
            return &rack->sticks[i];
        }
    }
    return NULL;
}

static bool obey(struct medium_rack *rack, const char *order, struct input_error *error)
{
    const struct input_value value = {.text = order};
    struct fields fields = fields_start("control", "ACTION NODE", &value, rack->topology, error);
    enum medium_mishap mishap = MEDIUM_RESTORE;
    uint32_t node = 0;
    if (!fields_next(&fields, ' ')) {
        return false;
    }
    while (mishap < MEDIUM_MISHAPS && strcmp(fields.field, mishap_names[mishap]) != 0) {
        mishap++;
    }
    if (mishap == MEDIUM_MISHAPS) {
        return fields_fail(&fields, INPUT_UNKNOWN,
                           "expected reset, silence, garble, jam, unplug or restore");
    }
    if (!fields_router(&fields, &node) || !fields_end(&fields)) {
        return false;
    }
    struct medium_stick *stick = find_stick(rack, node);
    return stick != NULL ? medium_stick_suffer(stick, mishap, error)
                         : fields_fail(&fields, INPUT_UNKNOWN, "that node has no stick");
}

/* One order in each turn of the loop, as a stick demands. */
static void on_order(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    struct medium_rack *rack = poll->data;
    struct input_error error;
    char letter = '\0';
    if (read(rack->pipe, &letter, 1) != 1) {
        return;
    }
    if (letter != '\n') {
        rack->order[rack->order_length] = letter;
        rack->order_length += rack->order_length + 1U < sizeof rack->order ? 1U : 0U;
        return;
    }
    rack->order[rack->order_length] = '\0';
    rack->order_length = 0;
    const char *order = input_trim(rack->order);
    if (*order == '\0') {
        return;
    }
    if (!obey(rack, order, &error)) {
        fprintf(stderr, "hydro medium: %s\n", error.message);
    } else if (!rack->settings->quiet) {
        fprintf(stderr, "hydro medium: %s\n", order);
    }
}

static bool open_pipe(struct medium_rack *rack, uv_loop_t *loop, struct input_error *error)
{
    const char *path = rack->settings->control;
    struct stat file;
    const char *fault = NULL;
    if ((mkfifo(path, S_IRUSR | S_IWUSR) != 0 && errno != EEXIST) || lstat(path, &file) != 0) {
        fault = strerror(errno);
    } else if (!S_ISFIFO(file.st_mode)) {
        fault = "something else has that name";
    } else {
        /* With a writer of our own, the pipe does not end with each of the others. */
        rack->pipe = open(path, O_RDWR | O_NONBLOCK | O_CLOEXEC);
        fault = rack->pipe < 0 ? strerror(errno) : NULL;
    }
    if (fault == NULL && flock(rack->pipe, LOCK_EX | LOCK_NB) != 0) {
        close(rack->pipe);
        fault = "another medium is using it";
    }
    if (fault == NULL) {
        rack->has_pipe = true;
        rack->poll.data = rack;
        int status = uv_poll_init(loop, &rack->poll, rack->pipe);
        status = status != 0 ? status : uv_poll_start(&rack->poll, UV_READABLE, on_order);
        fault = status != 0 ? uv_strerror(status) : NULL;
    }
    return fault == NULL ||
           input_fail(error, INPUT_IO, path, 0, "cannot make the pipe for --control: %s", fault);
}

static bool read_stick(const struct medium_rack *rack, const struct input_value *value,
                       struct medium_stick *stick, struct input_error *error)
{
    struct fields fields = fields_start("stick", "NODE:PATH", value, rack->topology, error);
    if (!fields_router(&fields, &stick->node)) {
        return false;
    }
    stick->terminal.path = fields.rest;
    if (fields.rest == NULL || *fields.rest == '\0') {
        return fields_fail(&fields, INPUT_SYNTAX, "expected NODE:PATH");
    }
    return find_stick(rack, stick->node) == NULL ||
           fields_fail(&fields, INPUT_VALUE, "that node has a stick already");
}

bool medium_rack_open(struct medium_rack *rack, uv_loop_t *loop,
                      const struct medium_settings *settings, struct medium_hub *hub,
                      const uint64_t *start_ms, struct input_error *error)
{
    const speed_t speed = spinel_speed(settings->stick_baud);
    rack->settings = settings;
    rack->topology = hub->roster.topology;
    rack->sticks = calloc(settings->sticks.count + 1U, sizeof *rack->sticks);
    if (rack->sticks == NULL) {
        return input_out_of_memory(error);
    }
    if (settings->stick_baud != 0U && speed == B0) {
        return input_fail(error, INPUT_VALUE, NULL, 0,
                          "--stick-baudrate: expected a speed such as 115200, 460800 or 921600");
    }
    for (; rack->count < settings->sticks.count; rack->count++) {
        struct medium_stick *stick = &rack->sticks[rack->count];
        *stick = (struct medium_stick){.hub = hub, .start_ms = start_ms, .speed = speed};
        if (!read_stick(rack, &settings->sticks.items[rack->count], stick, error)) {
            return false;
        }
    }
    bool is_open = settings->control == NULL || open_pipe(rack, loop, error);
    for (size_t i = 0; is_open && i < rack->count; i++) {
        is_open = medium_stick_open(&rack->sticks[i], loop, error);
    }
    return is_open;
}

void medium_rack_close(struct medium_rack *rack)
{
    for (size_t i = 0; i < rack->count; i++) {
        medium_stick_close(&rack->sticks[i]);
    }
    free(rack->sticks);
    if (rack->has_pipe) {
        (void)unlink(rack->settings->control);
        close(rack->pipe);
    }
}
