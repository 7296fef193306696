#include "medium/server.h"

#include "capture/capture.h"
#include "medium/rack.h"
#include "medium/summary.h"

#include <math.h>
#include <stdlib.h>
#include <uv.h>

#define LOG_LINES_PER_SECOND 20U /* Beyond one for each node, so that a flood fills no disk. */
#define RECEIVE_BUFFER (1 << 20)

static const int stop_signals[] = {SIGTERM, SIGINT, SIGHUP};

enum {
    MAX_LISTENERS = 64,
    STOP_SIGNALS = sizeof stop_signals / sizeof *stop_signals
};

struct medium_server {
    const struct medium_settings *settings;
    struct medium_hub hub;
    uv_loop_t loop;
    uv_udp_t listeners[MAX_LISTENERS];
    uv_signal_t signals[STOP_SIGNALS];
    uv_timer_t end;
    size_t listener_count;
    size_t bound_count;
    struct medium_rack rack;
    struct capture capture;
    uint64_t start_ms;
    uint64_t logged_lines;
    /* One octet over, so that a datagram which is too long still looks it. */
    char datagram[ZEP_MAX_SIZE + 1];
};

static uint64_t elapsed_ms(const struct medium_server *server)
{
    return uv_now(&server->loop) - server->start_ms;
}

static bool send_to(void *context, const struct medium_peer *peer, const uint8_t *datagram,
                    size_t size)
{
    struct medium_server *server = context;
    /* Nothing is queued: a late frame is as good as lost, and memory stays flat. */
    const uv_buf_t buffer = uv_buf_init((char *)datagram, (unsigned)size);
    return uv_udp_try_send(&server->listeners[peer->listener], &buffer, 1, &peer->endpoint.any) > 0;
}

static void record(void *context, const uint8_t *frame, size_t length)
{
    struct medium_server *server = context;
    if (!capture_frame(&server->capture, frame, length)) {
        uv_stop(&server->loop);
    }
}

static void log_join(void *context, const struct medium_peer *peer, uint32_t node,
                     struct lowpan_address address)
{
    struct medium_server *server = context;
    const struct topology *topology = server->hub.roster.topology;
    const uint64_t allowed =
        topology->node_count + LOG_LINES_PER_SECOND * (elapsed_ms(server) / 1000 + 1);
    if (server->settings->quiet || server->logged_lines >= allowed) {
        return;
    }
    server->logged_lines++;
    char from[ZEP_ENDPOINT_TEXT_SIZE];
    zep_endpoint_format(&peer->endpoint, from);
    if (node != TOPOLOGY_NONE) {
        fprintf(stderr, "hydro medium: node %u joined from %s\n", topology->ids[node], from);
    } else if (address.mode == LOWPAN_ADDRESS_NONE) {
        fprintf(stderr, "hydro medium: ignoring %s: it has not said which node it is\n", from);
    } else if (topology_find_node(topology, (uint16_t)address.value) != TOPOLOGY_NONE) {
        fprintf(stderr, "hydro medium: ignoring %s: node %u has a stick\n", from,
                (uint16_t)address.value);
    } else {
        fprintf(stderr, "hydro medium: ignoring %s: this network has no node %u\n", from,
                (uint16_t)address.value);
    }
}

static void lend_buffer(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer)
{
    struct medium_server *server = handle->loop->data;
    (void)suggested;
    *buffer = uv_buf_init(server->datagram, sizeof server->datagram);
}

static void on_datagram(uv_udp_t *listener, ssize_t size, const uv_buf_t *buffer,
                        const struct sockaddr *from, unsigned flags)
{
    struct medium_server *server = listener->loop->data;
    (void)flags;
    if (size < 0 || from == NULL) {
        return;
    }
    struct medium_peer peer = {.listener = (size_t)(listener - server->listeners)};
    zep_endpoint_set(&peer.endpoint, from);
    medium_hub_receive(&server->hub, &peer, (const uint8_t *)buffer->base, (size_t)size,
                       elapsed_ms(server));
}

static void on_signal(uv_signal_t *handle, int number)
{
    (void)number;
    uv_stop(handle->loop);
}

static void on_end(uv_timer_t *timer)
{
    uv_stop(timer->loop);
}

/* Returns libuv's status. */
static int listen_on(struct medium_server *server, const union zep_endpoint *endpoint)
{
    uv_udp_t *listener = &server->listeners[server->listener_count];
    int status = uv_udp_init(&server->loop, listener);
    if (status != 0) {
        return status;
    }
    server->listener_count++;
    status = uv_udp_bind(listener, &endpoint->any, 0);
    if (status != 0) {
        return status;
    }
    int size = RECEIVE_BUFFER;
    (void)uv_recv_buffer_size((uv_handle_t *)listener, &size);
    status = uv_udp_recv_start(listener, lend_buffer, on_datagram);
    server->bound_count += status == 0;
    return status;
}

static bool listen_on_all(struct medium_server *server, struct input_error *error)
{
    static const struct input_value loopbacks[] = {{.text = "::1"}, {.text = "127.0.0.1"}};
    const struct input_list *given = &server->settings->listen;
    const struct input_value *values = given->count != 0 ? given->items : loopbacks;
    const size_t count = given->count != 0 ? given->count : sizeof loopbacks / sizeof *loopbacks;
    if (count > MAX_LISTENERS) {
        return input_fail(error, INPUT_LIMIT, NULL, 0, "at most %d --listen", MAX_LISTENERS);
    }
    for (size_t i = 0; i < count; i++) {
        union zep_endpoint endpoint;
        if (!zep_endpoint_parse(&endpoint, values[i].text, ZEP_PORT, "--listen", &values[i],
                                error)) {
            return false;
        }
        const int status = listen_on(server, &endpoint);
        /* By default, a host that has only one of the two loopback addresses will do. */
        const bool excused = given->count == 0 && (i + 1 < count || server->bound_count != 0) &&
                             (status == UV_EADDRNOTAVAIL || status == UV_EAFNOSUPPORT);
        if (status != 0 && !excused) {
            char text[ZEP_ENDPOINT_TEXT_SIZE];
            return input_fail(error, INPUT_IO, NULL, 0, "cannot listen on %s: %s",
                              zep_endpoint_format(&endpoint, text), uv_strerror(status));
        }
    }
    return true;
}

static bool loop_failed(int status, struct input_error *error)
{
    return input_fail(error, INPUT_IO, NULL, 0, "cannot start the event loop: %s",
                      uv_strerror(status));
}

struct medium_server *medium_server_open(const struct medium_settings *settings,
                                         struct topology *topology, struct input_error *error)
{
    struct medium_server *server = calloc(1, sizeof *server);
    if (server == NULL) {
        input_out_of_memory(error);
        return NULL;
    }
    const int status = uv_loop_init(&server->loop);
    if (status != 0) {
        free(server);
        loop_failed(status, error);
        return NULL;
    }
    server->loop.data = server;
    server->settings = settings;
    const struct medium_hooks hooks = {send_to, medium_stick_hear, record, log_join, server};
    if ((medium_hub_init(&server->hub, topology, settings->loss, settings->seed, &hooks) ||
         input_out_of_memory(error)) &&
        listen_on_all(server, error) &&
        medium_rack_open(&server->rack, &server->loop, settings, &server->hub, &server->start_ms,
                         error)) {
        return server;
    }
    medium_server_close(server);
    return NULL;
}

static bool arrange_end(struct medium_server *server, struct input_error *error)
{
    int status = uv_timer_init(&server->loop, &server->end);
    for (size_t i = 0; status == 0 && i < STOP_SIGNALS; i++) {
        struct sigaction inherited;
        if (stop_signals[i] == SIGHUP && sigaction(SIGHUP, NULL, &inherited) == 0 &&
            inherited.sa_handler == SIG_IGN) {
            continue; /* Under nohup. */
        }
        status = uv_signal_init(&server->loop, &server->signals[i]);
        if (status == 0) {
            status = uv_signal_start(&server->signals[i], on_signal, stop_signals[i]);
        }
    }
    if (status == 0 && server->settings->duration > 0) {
        const uint64_t duration_ms = (uint64_t)ceil(server->settings->duration * 1000);
        status = uv_timer_start(&server->end, on_end, duration_ms, 0);
    }
    return status == 0 || loop_failed(status, error);
}

static void log_listeners(const struct medium_server *server)
{
    for (size_t i = 0; i < server->listener_count; i++) {
        union zep_endpoint bound = {0};
        int size = sizeof bound;
        char text[ZEP_ENDPOINT_TEXT_SIZE];
        if (uv_is_active((const uv_handle_t *)&server->listeners[i]) != 0 &&
            uv_udp_getsockname(&server->listeners[i], &bound.any, &size) == 0) {
            fprintf(stderr, "hydro medium: listening on %s\n", zep_endpoint_format(&bound, text));
        }
    }
}

bool medium_server_run(struct medium_server *server, FILE *capture, struct input_error *error)
{
    /* A capture's reader may go away, which is then an ordinary write error. */
    (void)signal(SIGPIPE, SIG_IGN);
    uv_update_time(&server->loop);
    server->start_ms = uv_now(&server->loop);
    if (!arrange_end(server, error) ||
        (capture != NULL &&
         !capture_start(&server->capture, capture, server->settings->pcap, error))) {
        return false;
    }
    if (!server->settings->quiet) {
        log_listeners(server);
    }
    uv_run(&server->loop, UV_RUN_DEFAULT);
    if (!server->settings->quiet) {
        fputs("hydro medium: ", stderr);
        medium_summary_text(&server->hub, stderr);
    }
    return capture_check(&server->capture, error);
}

const struct medium_hub *medium_server_hub(const struct medium_server *server)
{
    return &server->hub;
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    (void)unused;
    if (uv_is_closing(handle) == 0) {
        uv_close(handle, NULL);
    }
}

void medium_server_close(struct medium_server *server)
{
    if (server == NULL) {
        return;
    }
    uv_walk(&server->loop, close_handle, NULL);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    uv_loop_close(&server->loop);
    medium_rack_close(&server->rack);
    medium_hub_free(&server->hub);
    free(server);
}
