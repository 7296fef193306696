#include "router/followers.h"

#include "router/listener.h"
#include "router/log.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>

#define SLOTS (ROUTER_MAX_FOLLOWERS + 1U)
/* Some 8,000 events, for when a large mesh joins at once. */
#define MAX_BEHIND_BYTES ((size_t)1 << 20U)

struct queued_line {
    uv_write_t write; /* First, so that it leads to the line. */
    char text[];
};

static void accept_follower(struct router_followers *followers);

static void on_closed(uv_handle_t *pipe)
{
    struct router_followers *followers = pipe->data;
    ((struct router_follower *)pipe)->in_use = false;
    if (followers->waiting && uv_is_closing((uv_handle_t *)&followers->server) == 0) {
        accept_follower(followers);
    }
}

static void dismiss(uv_handle_t *pipe)
{
    if (uv_is_closing(pipe) == 0) {
        uv_close(pipe, on_closed);
    }
}

/* Since we never read, only the kernel knows of one that has left. */
static bool is_listening(const struct router_follower *follower)
{
    struct pollfd hangup = {.fd = -1};
    return follower->in_use && uv_fileno((const uv_handle_t *)&follower->pipe, &hangup.fd) == 0 &&
           poll(&hangup, 1, 0) <= 0;
}

size_t router_followers_count(const struct router_followers *followers)
{
    size_t count = 0;
    for (size_t i = 0; i < SLOTS; i++) {
        count += is_listening(&followers->clients[i]) ? 1U : 0U;
    }
    return count;
}

static void accept_follower(struct router_followers *followers)
{
    struct router_follower *place = NULL;
    for (struct router_follower *at = followers->clients; at < followers->clients + SLOTS; at++) {
        if (!at->in_use) {
            place = at;
        } else if (!is_listening(at)) {
            dismiss((uv_handle_t *)&at->pipe);
        }
    }
    followers->waiting = place == NULL;
    if (followers->waiting) {
        return;
    }
    const bool is_full = router_followers_count(followers) == ROUTER_MAX_FOLLOWERS;
    place->in_use = true;
    (void)uv_pipe_init(followers->server.loop, &place->pipe, 0);
    place->pipe.data = followers;
    if (!router_listener_accept(&followers->server, &place->pipe, followers->config) || is_full) {
        dismiss((uv_handle_t *)&place->pipe);
    }
}

static void on_connection(uv_stream_t *server, int status)
{
    if (status == 0) {
        accept_follower(server->data);
    }
}

bool router_followers_open(struct router_followers *followers, uv_loop_t *loop,
                           const struct router_config *config, struct input_error *error)
{
    char path[ROUTER_SOCKET_PATH_SIZE];
    struct input_error too_long = {0};
    if (!router_socket_of_events(path, config->socket, &too_long)) {
        router_log(config, "%s", too_long.message);
        return true;
    }
    (void)uv_pipe_init(loop, &followers->server, 0);
    followers->config = config;
    followers->server.data = followers;
    return router_listener_open(&followers->server, path, config, on_connection, error);
}

static void on_written(uv_write_t *write, int status)
{
    if (status != 0) {
        dismiss((uv_handle_t *)write->handle);
    }
    free(write);
}

static bool tell(uv_stream_t *stream, const char *line)
{
    const size_t length = strlen(line);
    struct queued_line *queued = uv_stream_get_write_queue_size(stream) < MAX_BEHIND_BYTES
                                     ? malloc(sizeof *queued + length + 1U)
                                     : NULL;
    if (queued == NULL) {
        return false;
    }
    memcpy(queued->text, line, length + 1U);
    queued->text[length] = '\n';
    const uv_buf_t buffer = uv_buf_init(queued->text, (unsigned int)length + 1U);
    if (uv_write(&queued->write, stream, &buffer, 1, on_written) != 0) {
        free(queued);
        return false;
    }
    return true;
}

void router_followers_tell(struct router_followers *followers, const char *line)
{
    for (struct router_follower *at = followers->clients; at < followers->clients + SLOTS; at++) {
        uv_handle_t *pipe = (uv_handle_t *)&at->pipe;
        if (at->in_use && uv_is_closing(pipe) == 0 &&
            (line == NULL || !tell((uv_stream_t *)pipe, line))) {
            dismiss(pipe);
        }
    }
}
