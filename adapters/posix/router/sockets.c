#include "router/sockets.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#define SYSTEM_FOLDER "/run/hydro"
#define EVENTS_SUFFIX ".events"
#define PATIENCE_S 5

static void default_folder(char folder[PATH_MAX])
{
    const char *runtime = getenv("XDG_RUNTIME_DIR");
    /* The root of a user namespace cannot write to the real /run. */
    const bool is_root = access("/run", W_OK) == 0 || access(SYSTEM_FOLDER, W_OK) == 0;
    if (is_root || runtime == NULL || *runtime != '/') {
        snprintf(folder, PATH_MAX, "%s", SYSTEM_FOLDER);
    } else {
        snprintf(folder, PATH_MAX, "%s/hydro", runtime);
    }
}

static bool join(char path[ROUTER_SOCKET_PATH_SIZE], const char *folder, const char *name)
{
    const int length = snprintf(path, ROUTER_SOCKET_PATH_SIZE, "%s/%s", folder, name);
    return length > 0 && (size_t)length < ROUTER_SOCKET_PATH_SIZE;
}

bool router_socket_named(char path[ROUTER_SOCKET_PATH_SIZE], const char *given,
                         struct input_error *error)
{
    const size_t length = strlen(given);
    if (length == 0U || length >= ROUTER_SOCKET_PATH_SIZE) {
        return input_fail(error, INPUT_LIMIT, NULL, 0,
                          "--socket '%.200s': a socket's path has 1 to %zu bytes", given,
                          ROUTER_SOCKET_PATH_SIZE - 1U);
    }
    memcpy(path, given, length + 1U);
    return true;
}

bool router_socket_default(char path[ROUTER_SOCKET_PATH_SIZE], uint16_t id,
                           struct input_error *error)
{
    char folder[PATH_MAX];
    char name[sizeof "65535.sock"];
    default_folder(folder);
    snprintf(name, sizeof name, "%u.sock", id);
    return join(path, folder, name) ||
           input_fail(error, INPUT_LIMIT, folder, 0, "too long for a socket; give --socket");
}

bool router_socket_of(char path[ROUTER_SOCKET_PATH_SIZE], uint16_t id, struct input_error *error)
{
    char shared[ROUTER_SOCKET_PATH_SIZE];
    if (!router_socket_default(path, id, error)) {
        return false;
    }
    if (access(path, F_OK) != 0 && join(shared, SYSTEM_FOLDER, strrchr(path, '/') + 1) &&
        access(shared, F_OK) == 0) {
        memcpy(path, shared, sizeof shared);
    }
    return true;
}

bool router_socket_of_events(char path[ROUTER_SOCKET_PATH_SIZE], const char *status,
                             struct input_error *error)
{
    const int length = snprintf(path, ROUTER_SOCKET_PATH_SIZE, "%s" EVENTS_SUFFIX, status);
    return (length > 0 && (size_t)length < ROUTER_SOCKET_PATH_SIZE) ||
           input_fail(error, INPUT_LIMIT, NULL, 0, "--follow needs a --socket of at most %zu bytes",
                      ROUTER_SOCKET_PATH_SIZE - sizeof EVENTS_SUFFIX);
}

int router_socket_connect(const char *path)
{
    const struct timeval patience = {.tv_sec = PATIENCE_S};
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd >= 0 && (setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) != 0 ||
                    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) != 0 ||
                    connect(fd, (const struct sockaddr *)&address, sizeof address) != 0)) {
        const int failure = errno;
        (void)close(fd);
        errno = failure;
        return -1;
    }
    return fd;
}

static bool is_live(const char *path)
{
    const int fd = router_socket_connect(path);
    if (fd >= 0) {
        (void)close(fd);
    }
    return fd >= 0 || errno == EACCES;
}

static int is_socket_name(const struct dirent *entry)
{
    const size_t digits = strspn(entry->d_name, "0123456789");
    return digits > 0U && strcmp(entry->d_name + digits, ".sock") == 0;
}

static bool find_in(char path[ROUTER_SOCKET_PATH_SIZE], const char *folder,
                    struct input_error *error)
{
    char ids[256] = "";
    struct dirent **entries = NULL;
    size_t live = 0;
    const int count = scandir(folder, &entries, is_socket_name, versionsort);
    if (count < 0 && errno != ENOENT) {
        return input_fail(error, INPUT_IO, folder, 0, "%s; " ROUTER_WHO_MAY_ASK, strerror(errno));
    }
    for (int i = 0; i < count; i++) {
        char candidate[ROUTER_SOCKET_PATH_SIZE];
        const char *name = entries[i]->d_name;
        if (join(candidate, folder, name) && is_live(candidate)) {
            const size_t used = strlen(ids);
            snprintf(ids + used, sizeof ids - used, " %.*s", (int)strcspn(name, "."), name);
            memcpy(path, candidate, sizeof candidate);
            live++;
        }
        free(entries[i]);
    }
    free(entries);
    if (live == 0U) {
        return input_fail(error, INPUT_IO, NULL, 0,
                          "no router has a socket in %s; run as its owner, or give --socket",
                          folder);
    }
    return live == 1U || input_fail(error, INPUT_AMBIGUOUS, NULL, 0,
                                    "%zu routers are running; give the id of one:%s", live, ids);
}

bool router_socket_find(char path[ROUTER_SOCKET_PATH_SIZE], struct input_error *error)
{
    char folder[PATH_MAX];
    struct input_error shared = {0};
    default_folder(folder);
    if (find_in(path, folder, error)) {
        return true;
    }
    if (error->cause == INPUT_AMBIGUOUS || strcmp(folder, SYSTEM_FOLDER) == 0) {
        return false;
    }
    const bool found = find_in(path, SYSTEM_FOLDER, &shared);
    if (found || shared.cause == INPUT_AMBIGUOUS) {
        *error = shared;
    }
    return found;
}
