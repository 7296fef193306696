#include "router/listener.h"

#include "router/log.h"

#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BACKLOG 16

/* A router that was killed leaves its socket. Anything else at the path stays. */
static void remove_if_stale(const char *path)
{
    struct stat file;
    if (lstat(path, &file) != 0 || !S_ISSOCK(file.st_mode)) {
        return;
    }
    const int fd = router_socket_connect(path);
    if (fd >= 0) {
        (void)close(fd);
    } else if (errno == ECONNREFUSED) {
        (void)unlink(path);
    }
}

/* Routers with different groups share the folder, so all may enter it; only we may change it. */
static bool make_folder(const char *folder)
{
    const mode_t mask = umask(S_IWGRP | S_IWOTH);
    const bool is_there = mkdir(folder, ACCESSPERMS) == 0 || errno == EEXIST;
    (void)umask(mask);
    return is_there;
}

static bool admit_group(const char *path, const char *folder, const struct router_config *config,
                        struct input_error *error)
{
    struct stat about;
    if (lchown(path, (uid_t)-1, config->socket_group) != 0) {
        return router_fail(error, errno,
                           "--socket-group takes CAP_CHOWN, or a router that is in the group "
                           "(under systemd, SupplementaryGroups=)");
    }
    if (stat(folder, &about) == 0 &&
        (about.st_mode & (about.st_gid == config->socket_group ? S_IXGRP : S_IXOTH)) == 0U) {
        router_log(config, "the --socket-group cannot reach %s: its folder is closed to them",
                   path);
    }
    return true;
}

bool router_listener_open(uv_pipe_t *server, const char path[ROUTER_SOCKET_PATH_SIZE],
                          const struct router_config *config, uv_connection_cb on_connection,
                          struct input_error *error)
{
    char copy[ROUTER_SOCKET_PATH_SIZE];
    const char *folder = dirname(memcpy(copy, path, sizeof copy));
    if (!make_folder(folder)) {
        return router_fail(error, errno, "cannot make the folder for --socket %s", path);
    }
    remove_if_stale(path);
    /* Connecting takes the right to write. Nobody can until we listen, by when the group is set. */
    const mode_t mask = umask(S_IXUSR | (config->has_socket_group ? S_IXGRP : S_IRWXG) | S_IRWXO);
    int result = uv_pipe_bind(server, path);
    (void)umask(mask);
    if (result == 0 && config->has_socket_group && !admit_group(path, folder, config, error)) {
        return false;
    }
    result = result != 0 ? result : uv_listen((uv_stream_t *)server, BACKLOG, on_connection);
    if (result == UV_EADDRINUSE) {
        return input_fail(error, INPUT_IO, NULL, 0,
                          "cannot listen on --socket %s: %s; a router with this id is running, or "
                          "another file has that name",
                          path, strerror(EADDRINUSE));
    }
    return result == 0 || router_fail(error, -result, "cannot listen on --socket %s", path);
}

static bool has_further_group(int fd, gid_t group)
{
    socklen_t size = 0;
    (void)getsockopt(fd, SOL_SOCKET, SO_PEERGROUPS, NULL, &size);
    gid_t *groups = size != 0U ? malloc(size) : NULL;
    bool found = false;
    if (groups != NULL && getsockopt(fd, SOL_SOCKET, SO_PEERGROUPS, groups, &size) == 0) {
        for (size_t i = 0; i < size / sizeof *groups; i++) {
            found = found || groups[i] == group;
        }
    }
    free(groups);
    return found;
}

/* The file's mode says the same, but anyone who can change that should not undo it. */
bool router_listener_accept(uv_pipe_t *server, uv_pipe_t *client,
                            const struct router_config *config)
{
    struct ucred peer;
    socklen_t size = sizeof peer;
    int fd = -1;
    if (uv_accept((uv_stream_t *)server, (uv_stream_t *)client) != 0 ||
        uv_fileno((const uv_handle_t *)client, &fd) != 0 ||
        getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0) {
        return false;
    }
    return peer.uid == geteuid() || peer.uid == 0U ||
           (config->has_socket_group &&
            (peer.gid == config->socket_group || has_further_group(fd, config->socket_group)));
}
