#include "router/router.h"

#include "router/state.h"

#include <signal.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

void router_lend_inbox(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer)
{
    (void)suggested;
    struct router *router = handle->data;
    *buffer = uv_buf_init((char *)router->inbox, sizeof router->inbox);
}

void router_abort(struct router *router)
{
    router->failed = true;
    uv_stop(&router->loop);
}

static void carry_out(struct router *router, const struct hydro_packet *packet,
                      enum hydro_verdict verdict)
{
    switch (verdict) {
    case HYDRO_OK:
        break;
    case HYDRO_SEND:
        router_radio_send(router, packet);
        break;
    case HYDRO_DELIVER:
    case HYDRO_EGRESS:
        router_tun_write(router, packet, verdict == HYDRO_EGRESS);
        break;
    case HYDRO_BACKHAUL:
        router_backhaul_pass(router, packet);
        break;
    case HYDRO_SHARE:
        router_backhaul_share(router, packet);
        break;
    default:
        router_log_drop(router, packet, hydro_verdict_name(verdict));
        break;
    }
}

/* Brings a 64-bit total up to date with a narrower counter that wraps after `mask`. */
static void widen(uint64_t *total, uint32_t counter, uint32_t mask)
{
    *total += (counter - (uint32_t)*total) & mask;
}

/* No one event can wrap a counter of the core, so looking after each loses nothing. */
static void widen_counters(struct router *router)
{
    const struct hydro_counters *counters = router->host.engine->counters(router->host.state);
    for (size_t i = 0; i < HYDRO_DROP_CAUSES; i++) {
        widen(&router->drops[i], counters->drops[i], UINT16_MAX);
    }
    widen(&router->counts[ROUTER_INSTALLS], router->border.installs, UINT32_MAX);
    widen(&router->counts[ROUTER_UNINSTALLS], router->border.uninstalls, UINT32_MAX);
}

static void on_deadline(uv_timer_t *timer)
{
    router_work(timer->data);
}

void router_work(struct router *router)
{
    const uint32_t now = router_now(router);
    enum hydro_verdict verdict = HYDRO_OK;
    do {
        const struct hydro_packet *packet = NULL;
        verdict = hydro_host_next(&router->host, &packet, now);
        carry_out(router, packet, verdict);
    } while (verdict != HYDRO_OK);
    widen_counters(router);
    router_log_changes(router);
    if (!router->failed && !router_tun_follow(router)) {
        router_abort(router);
    }
    /* A timer of 0 that restarts itself would keep libuv from its sockets. */
    const uint32_t wait_ms = hydro_host_deadline(&router->host, now) - now;
    (void)uv_timer_start(&router->timer, on_deadline, wait_ms > 0U ? wait_ms : 1U, 0);
}

void router_dispose(struct router *router, const struct hydro_packet *packet,
                    enum hydro_verdict verdict)
{
    carry_out(router, packet, verdict);
    router_work(router);
}

static enum hydro_verdict configure_route(struct router *router, const struct router_route *route)
{
    const bool by_hop = router->config->install == HYDRO_INSTALL_MODE_HOP;
    const struct hydro_install install = {
        .path = route->path,
        .count = route->count,
        .destination = hydro_path_at(route->path, route->count - 1U),
        .source = by_hop ? route->head : HYDRO_NO_NODE,
        .flags = by_hop ? HYDRO_INSTALL_REVERSE : HYDRO_INSTALL_REVERSE | HYDRO_INSTALL_FULL_PATH,
    };
    return hydro_border_configure_route(&router->border, route->head, &install, router_now(router));
}

static enum hydro_verdict start_border(struct router *router)
{
    const struct router_config *config = router->config;
    struct hydro_border_config border = {
        .params = &config->params,
        .memory = router->links,
        .memory_size = HYDRO_BORDER_MEMORY(config->max_routers),
        .address = config->id,
        .seed = randombytes_random(),
        .backhaul = config->backhaul != NULL,
        .install = config->install,
    };
    memcpy(border.prefix, config->prefix, sizeof border.prefix);
    enum hydro_verdict verdict = hydro_border_init(&router->border, &border, router_now(router));
    for (size_t i = 0; verdict == HYDRO_OK && i < config->route_count; i++) {
        verdict = configure_route(router, &config->routes[i]);
    }
    return verdict;
}

static enum hydro_verdict start_node(struct router *router)
{
    const struct router_config *config = router->config;
    const enum hydro_verdict verdict = hydro_node_init(&router->node, &config->params, config->id,
                                                       randombytes_random(), router_now(router));
    router->node.willingness = config->willingness;
    return verdict;
}

static bool start_engine(struct router *router)
{
    const struct router_config *config = router->config;
    const bool is_border = config->is_border;
    router->slots = calloc(config->queue, sizeof *router->slots);
    router->buffers = calloc(config->queue, HYDRO_BUFFER_SIZE);
    router->links = is_border ? calloc(config->max_routers, sizeof *router->links) : NULL;
    if (router->slots == NULL || router->buffers == NULL || (is_border && router->links == NULL)) {
        return input_out_of_memory(router->error);
    }
    const enum hydro_verdict verdict = is_border ? start_border(router) : start_node(router);
    hydro_host_init(&router->host, is_border ? &hydro_engine_border : &hydro_engine_node,
                    is_border ? (void *)&router->border : (void *)&router->node, router->slots,
                    config->queue, router->buffers, HYDRO_BUFFER_SIZE);
    return verdict == HYDRO_OK ||
           input_fail(router->error, INPUT_VALUE, NULL, 0, "the engine refuses its settings: %s",
                      hydro_verdict_name(verdict));
}

static void on_signal(uv_signal_t *handle, int number)
{
    struct router *router = handle->data;
    const char *other = number == SIGINT ? "SIGINT" : "SIGHUP";
    router_log(router, "stopping on %s", number == SIGTERM ? "SIGTERM" : other);
    uv_stop(&router->loop);
}

static bool is_ignored(int number)
{
    struct sigaction action;
    return sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

static bool catch_signals(struct router *router)
{
    static const int numbers[] = {SIGTERM, SIGINT, SIGHUP};
    /* A status client or a log reader may go away at any time. */
    int result = signal(SIGPIPE, SIG_IGN) == SIG_ERR ? UV_EINVAL : 0;
    for (size_t i = 0; result == 0 && i < sizeof numbers / sizeof *numbers; i++) {
        if (numbers[i] == SIGHUP && is_ignored(SIGHUP)) {
            continue; /* As nohup asks. */
        }
        router->signals[i].data = router;
        result = uv_signal_init(&router->loop, &router->signals[i]);
        if (result == 0) {
            result = uv_signal_start(&router->signals[i], on_signal, numbers[i]);
        }
    }
    return result == 0 || router_fail(router, -result, "cannot catch signals");
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    (void)unused;
    if (uv_is_closing(handle) == 0) {
        uv_close(handle, NULL);
    }
}

static bool serve(struct router *router)
{
    router->started_ms = uv_now(&router->loop);
    router->timer.data = router;
    (void)uv_timer_init(&router->loop, &router->timer);
    /* The TUN device is first, for lack of privilege is the likeliest fault. */
    if (!catch_signals(router) || !start_engine(router) || !router_tun_open(router) ||
        !router_radio_open(router) ||
        (router->config->backhaul != NULL && !router_backhaul_open(router)) ||
        !router_control_open(router)) {
        return false;
    }
    router_work(router);
    (void)uv_run(&router->loop, UV_RUN_DEFAULT);
    return !router->failed;
}

bool router_run(const struct router_config *config, struct input_error *error)
{
    struct router *router = calloc(1, sizeof *router);
    if (router == NULL) {
        return input_out_of_memory(error);
    }
    router->config = config;
    router->error = error;
    router->tun.fd = -1;
    router->tun.group_fd = -1;
    router->logged_parent = HYDRO_NO_NODE;
    memset(router->logged_peers, 0xFF, sizeof router->logged_peers);

    const int result = uv_loop_init(&router->loop);
    const bool served =
        result == 0 ? serve(router) : router_fail(router, -result, "cannot start the event loop");
    if (result == 0) {
        uv_walk(&router->loop, close_handle, NULL);
        (void)uv_run(&router->loop, UV_RUN_DEFAULT);
        (void)uv_loop_close(&router->loop);
    }
    router_control_free(router);
    router_tun_close(router);
    free(router->links);
    free(router->slots);
    free(router->buffers);
    sodium_memzero(&router->backhaul.peers, sizeof router->backhaul.peers);
    free(router);
    return served;
}
