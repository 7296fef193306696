#include "router/router.h"

#include "output/outputs.h"
#include "router/control.h"
#include "router/identity.h"
#include "router/log.h"
#include "router/memory.h"
#include "router/snapshot.h"
#include "router/uplink.h"

#include <signal.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

/* The parts know nothing of one another, nor of this: they report to the functions below. */
struct router {
    const struct router_config *config;
    struct input_error *error;
    uv_loop_t loop;
    uv_timer_t timer;
    uv_signal_t signals[3];
    struct router_tun tun;
    struct router_link link;
    struct router_backhaul backhaul;
    struct router_uplink uplink;
    struct router_memory memory;
    struct router_control control;
    struct router_events events;
    struct router_identity identity;
    struct router_state folder;
    struct router_logged logged;
    struct router_totals totals;
    struct output_file pcap;

    struct hydro_host host;
    void *state;
    struct hydro_host_slot *slots;
    uint8_t *pool;

    uint64_t started_ms;
    bool failed;
};

static uint32_t now_of(const struct router *router)
{
    return (uint32_t)uv_now(&router->loop);
}

/* Ends the run as a failure, once `router->error` has been filled. */
static void give_up(struct router *router)
{
    router->failed = true;
    uv_stop(&router->loop);
}

static void transmit(struct router *router, const struct hydro_packet *packet)
{
    struct hydro_status status;
    hydro_host_status(&router->host, &status);
    router_link_follow(&router->link, &status);
    router_link_send(&router->link, packet);
}

static void send_out(struct router *router, const struct hydro_packet *packet)
{
    struct hydro_packet passed = *packet;
    passed.next_hop = router_uplink_stand_in(&router->uplink, packet);
    if (passed.next_hop != HYDRO_NO_NODE) {
        router_backhaul_pass(&router->backhaul, &passed);
    } else {
        router_tun_write(&router->tun, packet, true);
    }
}

static void carry_out(struct router *router, const struct hydro_packet *packet,
                      enum hydro_verdict verdict)
{
    switch (verdict) {
    case HYDRO_OK:
        break;
    case HYDRO_SEND:
        transmit(router, packet);
        break;
    case HYDRO_DELIVER:
        router_tun_write(&router->tun, packet, false);
        break;
    case HYDRO_EGRESS:
        send_out(router, packet);
        break;
    case HYDRO_BACKHAUL:
        router_backhaul_pass(&router->backhaul, packet);
        break;
    case HYDRO_SHARE:
        router_backhaul_share(&router->backhaul, packet);
        break;
    default:
        router_log_drop(router->config, packet, hydro_verdict_name(verdict));
        break;
    }
}

/* Tells the parts what an event has changed in the engine. */
static bool follow_engine(struct router *router)
{
    struct hydro_status status;
    hydro_host_status(&router->host, &status);
    router_totals_update(&router->totals, &router->host);
    router_log_changes(router->config, &router->logged, &router->host, &status);
    router_link_follow(&router->link, &status);
    router_identity_follow(&router->identity, router->config, &status);
    return router_tun_follow(&router->tun, &status, router->error);
}

static void on_deadline(uv_timer_t *timer);

/* Runs the queue until it has nothing to do, and sets the timer. It ends every event. */
static void work(struct router *router)
{
    const uint32_t now = now_of(router);
    enum hydro_verdict verdict = HYDRO_OK;
    do {
        const struct hydro_packet *packet = NULL;
        verdict = hydro_host_next(&router->host, &packet, now);
        carry_out(router, packet, verdict);
    } while (verdict != HYDRO_OK);
    if (!router->failed && !follow_engine(router)) {
        give_up(router);
    }
    router->link.radio->is_asleep = hydro_host_may_sleep(&router->host);
    /* A timer of 0 that restarts itself would keep libuv from its sockets. */
    const uint32_t wait_ms = hydro_host_deadline(&router->host, now) - now;
    (void)uv_timer_start(&router->timer, on_deadline, wait_ms > 0U ? wait_ms : 1U, 0);
}

static void on_deadline(uv_timer_t *timer)
{
    work(timer->data);
}

static void on_kernel_packet(void *owner, struct hydro_packet *packet)
{
    struct router *router = owner;
    enum hydro_verdict verdict = hydro_host_send(&router->host, packet, now_of(router));
    /* The kernel has just routed it here, and would do so again. */
    if (verdict == HYDRO_DELIVER || verdict == HYDRO_EGRESS) {
        verdict = hydro_verdict_count(hydro_host_counters(&router->host), HYDRO_DROP_NO_ROUTE);
    }
    carry_out(router, packet, verdict);
    work(router);
}

static void on_tun_lost(void *owner, int code)
{
    struct router *router = owner;
    (void)router_fail(router->error, code, "lost %s", router->tun.name);
    give_up(router);
}

static void on_counter_spent(void *owner)
{
    struct router *router = owner;
    (void)input_fail(router->error, INPUT_LIMIT, NULL, 0,
                     "the frame counter has run out: give the mesh a new link key");
    give_up(router);
}

static void on_link_packet(void *owner, struct hydro_packet *packet)
{
    struct router *router = owner;
    carry_out(router, packet, hydro_host_receive(&router->host, packet, now_of(router)));
    work(router);
}

static void on_link_sent(void *owner, enum hydro_outcome outcome, uint8_t attempts)
{
    struct router *router = owner;
    hydro_host_sent(&router->host, outcome, attempts, now_of(router));
    work(router);
}

static void on_backhaul_packet(void *owner, enum hydro_verdict kind, struct hydro_packet *packet)
{
    struct router *router = owner;
    const enum hydro_verdict verdict =
        hydro_host_backhaul(&router->host, kind, packet, now_of(router));
    /* A package has no addresses to log. */
    if (kind != HYDRO_SHARE || !hydro_is_drop(verdict)) {
        carry_out(router, packet, verdict);
    }
    work(router);
}

/* Hydro's border routers notice a newcomer by themselves. */
static void on_peer_met(void *owner)
{
    struct router *router = owner;
    if (router->config->protocol == ROUTER_LANDMARK) {
        hydro_landmark_meet(router->state, now_of(router));
        work(router);
    }
}

static json_t *on_asked(void *owner)
{
    struct router *router = owner;
    router_link_expire(&router->link);
    return router_snapshot(&(const struct router_view){
        .config = router->config,
        .host = &router->host,
        .totals = &router->totals,
        .events = &router->events,
        .tun = &router->tun,
        .link = &router->link,
        .backhaul = &router->backhaul.counts,
        .uptime_ms = uv_now(&router->loop) - router->started_ms,
        .now = now_of(router),
    });
}

static bool open_identity(struct router *router)
{
    const struct router_config *config = router->config;
    if (config->security.state != NULL &&
        !router_state_open(&router->folder, config->security.state, router->error)) {
        return false;
    }
    router_identity_open(&router->identity, config, &router->folder);
    return true;
}

static bool start_host(struct router *router)
{
    const struct router_config *config = router->config;
    const bool is_hydro = config->protocol == ROUTER_HYDRO;
    struct hydro_config host = {
        .engine = config->engine,
        .address = router->identity.address,
        .eui64 = is_hydro ? config->eui64 : NULL,
        .chooses_address = config->chooses_id,
        .seed = randombytes_random(),
        .state_size = hydro_engine_size(config->engine, config->max_routers),
        .slot_count = config->queue,
        .pool_size = (size_t)config->queue * HYDRO_BUFFER_SIZE,
        .params = &config->params.hydro,
        .matrix = &config->params.matrix,
        .landmark = &config->params.landmark,
        .matrix_addresses = config->params.matrix_addresses,
        .has_willingness = true,
        .willingness = config->willingness,
        .backhaul = config->backhaul != NULL,
        .pin_prefix = config->pin_prefix,
        .sleep_ms = config->sleep_ms,
        .install = config->install,
        .routes = config->routes,
        .route_count = config->route_count,
        .on_event = is_hydro ? router_events_take : NULL,
        .event_context = &router->events,
    };
    memcpy(host.prefix, config->prefix, sizeof host.prefix);
    host.state = router->state = calloc(1, host.state_size);
    host.slots = router->slots = calloc(host.slot_count, sizeof *host.slots);
    host.pool = router->pool = calloc(1, host.pool_size);
    if (host.state == NULL || host.slots == NULL || host.pool == NULL) {
        return input_out_of_memory(router->error);
    }
    return hydro_host_start(&router->host, &host, now_of(router)) == HYDRO_OK ||
           input_fail(router->error, INPUT_VALUE, NULL, 0, "the engine refuses its settings: %s",
                      hydro_config_fault(&host));
}

static void on_signal(uv_signal_t *handle, int number)
{
    struct router *router = handle->data;
    const char *other = number == SIGINT ? "SIGINT" : "SIGHUP";
    router_log(router->config, "stopping on %s", number == SIGTERM ? "SIGTERM" : other);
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
    return result == 0 || router_fail(router->error, -result, "cannot catch signals");
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    (void)unused;
    if (uv_is_closing(handle) == 0) {
        uv_close(handle, NULL);
    }
}

static bool open_capture(struct router *router)
{
    const struct router_config *config = router->config;
    struct output_file *file = &router->pcap;
    *file = (struct output_file){.flag = "--pcap", .path = config->pcap, .is_binary = true};
    return outputs_open(file, 1, config->inputs, sizeof config->inputs / sizeof *config->inputs,
                        router->error) &&
           (file->stream == NULL ||
            capture_start(&router->link.radio->capture, file->stream, file->path, router->error));
}

static bool open_parts(struct router *router)
{
    const struct router_config *config = router->config;
    struct input_error *error = router->error;
    uv_loop_t *loop = &router->loop;
    const struct radio_driver *radio = router_has_stick(config) ? &radio_spinel : &radio_zep;
    const struct router_tun_events tun = {router, on_kernel_packet, on_tun_lost};
    const struct router_link_events link = {router, on_link_packet, on_link_sent, on_counter_spent};
    const struct router_backhaul_events backhaul = {router, on_backhaul_packet, on_peer_met};
    const struct router_control_events control = {router, on_asked};
    /* The TUN device is first, for lack of privilege is the likeliest fault. */
    return router_tun_open(&router->tun, loop, config, tun, error) && follow_engine(router) &&
           router_link_open(&router->link, radio, loop, config, &router->folder, link, error) &&
           (config->backhaul == NULL ||
            router_backhaul_open(&router->backhaul, loop, config, backhaul, error)) &&
           router_control_open(&router->control, loop, config, control, error) &&
           router_events_listen(&router->events, loop, error);
}

/* A router that cannot start must leave the stored mesh alone, so this comes after the rest. */
static bool open_border(struct router *router)
{
    const struct router_config *config = router->config;
    if (config->engine != &hydro_engine_named_border) {
        return true;
    }
    if (config->backhaul != NULL) {
        router_uplink_open(&router->uplink, &router->loop, config, router->state);
    }
    return router->folder.path == NULL ||
           router_memory_open(&router->memory, &router->loop, config, &router->folder,
                              router->state, router->error);
}

static bool serve(struct router *router)
{
    router->started_ms = uv_now(&router->loop);
    router->timer.data = router;
    (void)uv_timer_init(&router->loop, &router->timer);
    /* The capture is last, so that a router which cannot start spares the running one's. */
    if (!catch_signals(router) || !open_identity(router) || !start_host(router) ||
        !open_parts(router) || !open_capture(router) || !open_border(router)) {
        return false;
    }
    work(router);
    (void)uv_run(&router->loop, UV_RUN_DEFAULT);
    /* While signals are still caught, so that a second one cannot cut it short. */
    router_memory_close(&router->memory);
    const struct radio *radio = router->link.radio;
    return !router->failed && !radio->has_given_up && capture_check(&radio->capture, router->error);
}

bool router_run(const struct router_config *config, struct input_error *error)
{
    struct router *router = calloc(1, sizeof *router);
    if (router == NULL) {
        return input_out_of_memory(error);
    }
    router->config = config;
    router->error = error;
    router_logged_init(&router->logged);
    router_events_init(&router->events, config);

    const int result = uv_loop_init(&router->loop);
    const bool served =
        result == 0 ? serve(router) : router_fail(error, -result, "cannot start the event loop");
    if (result == 0) {
        uv_walk(&router->loop, close_handle, NULL);
        (void)uv_run(&router->loop, UV_RUN_DEFAULT);
        (void)uv_loop_close(&router->loop);
    }
    router_control_close(&router->control);
    router_backhaul_close(&router->backhaul);
    router_link_close(&router->link);
    router_tun_close(&router->tun);
    /* Each frame has been flushed and checked. */
    (void)outputs_close(&router->pcap, 1, &(struct input_error){0});
    router_state_close(&router->folder);
    free(router->state);
    free(router->slots);
    free(router->pool);
    free(router);
    return served;
}
