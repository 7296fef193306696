#include "router/control.h"

#include "router/log.h"

#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BACKLOG 16

static void accept_client(struct router_control *control);

static void on_closed(uv_handle_t *pipe)
{
    struct router_control *control = pipe->data;
    struct router_client *client = (struct router_client *)pipe;
    free(client->text);
    client->text = NULL;
    client->in_use = false;
    if (control->waiting && uv_is_closing((uv_handle_t *)&control->server) == 0) {
        accept_client(control);
    }
}

static void dismiss(uv_handle_t *pipe)
{
    if (uv_is_closing(pipe) == 0) {
        uv_close(pipe, on_closed);
    }
}

static void on_written(uv_write_t *write, int status)
{
    (void)status;
    dismiss((uv_handle_t *)write->handle);
}

/* The file's mode says the same, but anyone who can change that should not undo it. */
static bool is_owner(const uv_pipe_t *pipe)
{
    struct ucred peer;
    socklen_t size = sizeof peer;
    int fd = -1;
    return uv_fileno((const uv_handle_t *)pipe, &fd) == 0 &&
           getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
           (peer.uid == geteuid() || peer.uid == 0U);
}

static bool answer(struct router_control *control, struct router_client *client)
{
    json_t *snapshot = control->events.asked(control->events.owner);
    client->text = json_dumps(snapshot, JSON_COMPACT | JSON_REAL_PRECISION(10));
    json_decref(snapshot);
    if (client->text == NULL) {
        return false;
    }
    const uv_buf_t buffer = uv_buf_init(client->text, (unsigned int)strlen(client->text));
    return uv_write(&client->write, (uv_stream_t *)&client->pipe, &buffer, 1, on_written) == 0;
}

static void accept_client(struct router_control *control)
{
    struct router_client *client = control->clients;
    for (size_t i = 1; client->in_use && i < ROUTER_MAX_CLIENTS; i++) {
        struct router_client *other = &control->clients[i];
        client = !other->in_use || other->accepted_ms < client->accepted_ms ? other : client;
    }
    control->waiting = client->in_use;
    if (control->waiting) {
        /* Clients that do not read give way, oldest first. */
        dismiss((uv_handle_t *)&client->pipe);
        return;
    }
    *client = (struct router_client){.accepted_ms = uv_now(control->server.loop), .in_use = true};
    (void)uv_pipe_init(control->server.loop, &client->pipe, 0);
    client->pipe.data = control;
    if (uv_accept((uv_stream_t *)&control->server, (uv_stream_t *)&client->pipe) != 0 ||
        !is_owner(&client->pipe) || !answer(control, client)) {
        dismiss((uv_handle_t *)&client->pipe);
    }
}

static void on_connection(uv_stream_t *server, int status)
{
    if (status == 0) {
        accept_client(server->data);
    }
}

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

bool router_control_open(struct router_control *control, uv_loop_t *loop,
                         const struct router_config *config, struct router_control_events events,
                         struct input_error *error)
{
    const char *path = config->socket;
    uv_pipe_t *server = &control->server;
    char folder[ROUTER_SOCKET_PATH_SIZE];
    memcpy(folder, path, sizeof folder);
    if (mkdir(dirname(folder), S_IRWXU) != 0 && errno != EEXIST) {
        return router_fail(error, errno, "cannot make the folder for --socket %s", path);
    }
    remove_if_stale(path);
    (void)uv_pipe_init(loop, server, 0);
    control->events = events;
    server->data = control;
    const mode_t mask = umask(S_IXUSR | S_IRWXG | S_IRWXO);
    int result = uv_pipe_bind(server, path);
    (void)umask(mask);
    result = result != 0 ? result : uv_listen((uv_stream_t *)server, BACKLOG, on_connection);
    if (result == UV_EADDRINUSE) {
        return input_fail(error, INPUT_IO, NULL, 0,
                          "cannot listen on --socket %s: %s; a router with this id is running, or "
                          "another file has that name",
                          path, strerror(EADDRINUSE));
    }
    if (result != 0) {
        return router_fail(error, -result, "cannot listen on --socket %s", path);
    }
    router_log(config, "status on %s", path);
    return true;
}

void router_control_close(struct router_control *control)
{
    for (size_t i = 0; i < ROUTER_MAX_CLIENTS; i++) {
        free(control->clients[i].text);
    }
}
