#include "medium/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <pty.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define TERMINALS "/dev/pts/"

static bool links_to(const char *path, const char *start, size_t size)
{
    char target[sizeof((struct medium_terminal){0}).device] = "";
    return readlink(path, target, sizeof target - 1U) > 0 && memcmp(target, start, size) == 0;
}

/* Its terminal has gone, or the number has since been given to another. */
static bool is_left_over(const char *path, const char *ours)
{
    struct stat link;
    struct stat terminal;
    return links_to(path, TERMINALS, strlen(TERMINALS)) && lstat(path, &link) == 0 &&
           (links_to(path, ours, strlen(ours) + 1U) || stat(path, &terminal) != 0 ||
            terminal.st_ctim.tv_sec > link.st_ctim.tv_sec ||
            (terminal.st_ctim.tv_sec == link.st_ctim.tv_sec &&
             terminal.st_ctim.tv_nsec > link.st_ctim.tv_nsec));
}

static bool prepare(struct medium_terminal *terminal, int near_end)
{
    struct termios line;
    if (tcgetattr(near_end, &line) != 0 ||
        ttyname_r(terminal->far_end, terminal->device, sizeof terminal->device) != 0) {
        return false;
    }
    cfmakeraw(&line);
    return tcsetattr(near_end, TCSANOW, &line) == 0 && fcntl(near_end, F_SETFL, O_NONBLOCK) == 0 &&
           (!is_left_over(terminal->path, terminal->device) || unlink(terminal->path) == 0) &&
           symlink(terminal->device, terminal->path) == 0;
}

int medium_terminal_open(struct medium_terminal *terminal, struct input_error *error)
{
    int near_end = -1;
    /* We hold the far end too, or ours would report a hang-up whenever no host does. */
    const bool is_made = openpty(&near_end, &terminal->far_end, NULL, NULL, NULL) == 0;
    if (is_made && prepare(terminal, near_end)) {
        return near_end;
    }
    (void)input_fail(error, INPUT_IO, terminal->path, 0, "cannot make a stick: %s",
                     strerror(errno));
    if (is_made) {
        close(near_end);
        close(terminal->far_end);
    }
    *terminal->device = '\0';
    return -1;
}

void medium_terminal_close(struct medium_terminal *terminal)
{
    if (*terminal->device == '\0') {
        return;
    }
    if (links_to(terminal->path, terminal->device, strlen(terminal->device) + 1U)) {
        (void)unlink(terminal->path);
    }
    close(terminal->far_end);
    *terminal->device = '\0';
}
