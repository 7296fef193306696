#include "router/control.h"

#include "router/listener.h"
#include "router/log.h"

#include <stdlib.h>
#include <string.h>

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
    if (!router_listener_accept(&control->server, &client->pipe, control->config) ||
        !answer(control, client)) {
        dismiss((uv_handle_t *)&client->pipe);
    }
}

static void on_connection(uv_stream_t *server, int status)
{
    if (status == 0) {
        accept_client(server->data);
    }
}

bool router_control_open(struct router_control *control, uv_loop_t *loop,
                         const struct router_config *config, struct router_control_events events,
                         struct input_error *error)
{
    (void)uv_pipe_init(loop, &control->server, 0);
    control->config = config;
    control->events = events;
    control->server.data = control;
    if (!router_listener_open(&control->server, config->socket, config, on_connection, error)) {
        return false;
    }
    router_log(config, "status on %s", config->socket);
    return true;
}

void router_control_close(struct router_control *control)
{
    for (size_t i = 0; i < ROUTER_MAX_CLIENTS; i++) {
        free(control->clients[i].text);
    }
}
