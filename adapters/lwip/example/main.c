/* hydro-lwip: an lwIP router that joins `hydro medium`, and echoes on port 7. */
#include "parts.h"

#include "crypto/cipher.h"
#include "fields/params.h"
#include "lowpan/records.h"
#include "lwip/init.h"
#include "lwip/ip6.h"
#include "lwip/tcpip.h"
#include "lwip/timeouts.h"
#include "zep/endpoint.h"
#include "zep/zep.h"

#include <err.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#define ROUTERS 64U
#define NEIGHBOURS 16U
#define POOL HYDRO_QUEUE_FOR(8U * HYDRO_BUFFER_SIZE)
#define USAGE_ERROR 2

static struct settings {
    const char *medium;
    const char *prefix;
    const char *tun;
    const char *link_key;
    struct input_list params;
    unsigned int protocol;
    uint32_t id;
    uint32_t sleep_s;
    bool leaf;
    bool thread;
} settings = {.medium = "[::1]", .tun = "lwip0", .id = 1};

#define FIELD(member) offsetof(struct settings, member)

static const struct input_option flags[] = {
    {"id", "ID", "The short address (default 1)", INPUT_OPTION_UINT32, FIELD(id), 0,
     HYDRO_ANY_BORDER - 1U},
    {"medium", "ADDR:PORT", "The ZEP hub (default [::1]:17754)", INPUT_OPTION_TEXT, FIELD(medium),
     0, 0},
    {"protocol", "hydro|matrix|landmark", "The engine", INPUT_OPTION_CHOICE, FIELD(protocol), 0, 0},
    {"param", "NAME=VALUE", "As for hydro node", INPUT_OPTION_LIST, FIELD(params), 0, 0},
    {"prefix", "PREFIX", "Be the border router of this /64, such as fd00::", INPUT_OPTION_TEXT,
     FIELD(prefix), 0, 0},
    {"tun", "NAME", "Its way out (default lwip0)", INPUT_OPTION_TEXT, FIELD(tun), 0, 0},
    {"leaf", NULL, "Never relay", INPUT_OPTION_SWITCH, FIELD(leaf), 0, 0},
    {"sleep", "S", "Be a leaf that asks its parent every S seconds", INPUT_OPTION_UINT32,
     FIELD(sleep_s), 0, HYDRO_MAX_SLEEP_S},
    {"link-key", "FILE", "Secure frames, with counters in the file $HYDRO_STATE", INPUT_OPTION_PATH,
     FIELD(link_key), 0, 0},
    {"thread", NULL, "Run lwIP's thread, and not a main loop", INPUT_OPTION_SWITCH, FIELD(thread),
     0, 0},
    {0},
};

static const struct input_command command = {
    .name = "lwip",
    .summary = "An example of adapters/lwip/. It echoes UDP and TCP on port 7.",
    .groups = (const struct input_option_group[]){{"Router", flags, 0}, {0}}};

static struct hydro_lwip mesh;
static struct input_error error;
static uint8_t eui64[HYDRO_EUI64_SIZE] = {0x02, 0, 0, 0xFF, 0xFE, 0};

static void require(bool holds)
{
    if (!holds) {
        errx(USAGE_ERROR, "%s", error.message);
    }
}

static int connect_to_medium(void)
{
    union zep_endpoint medium;
    require(zep_endpoint_parse(&medium, settings.medium, ZEP_PORT, "--medium", NULL, &error));
    const int descriptor = socket(medium.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (descriptor < 0 || connect(descriptor, &medium.any, sizeof medium) != 0) {
        err(EXIT_FAILURE, "--medium");
    }
    return descriptor;
}

/* Firmware would name one, and so link no other. */
static const struct hydro_engine *choose_engine(void)
{
    static const struct hydro_engine *const engines[][2] = {
        {&hydro_engine_named_node, &hydro_engine_named_border},
        {&hydro_engine_matrix, &hydro_engine_matrix_root},
        {&hydro_engine_landmark, &hydro_engine_landmark_gateway}};
    if (!settings.leaf && settings.sleep_s == 0U) {
        return engines[settings.protocol][settings.prefix != NULL];
    }
    if (settings.protocol != 0U || settings.prefix != NULL) {
        errx(USAGE_ERROR, "only a node of --protocol hydro can be a leaf");
    }
    return &hydro_engine_named_leaf;
}

static void add_mesh(int descriptor, netif_input_fn input)
{
    static union {
        HYDRO_NAMED_BORDER_STATE(ROUTERS) hydro;
        HYDRO_MATRIX_ROOT_STATE(ROUTERS) matrix;
        HYDRO_LANDMARK_GATEWAY_STATE(ROUTERS) landmark;
    } state;
    static struct hydro_host_slot slots[NEIGHBOURS];
    static uint8_t pool[POOL];
    static struct lowpan_slot reassembly[4];
    static struct lowpan_heard heard[NEIGHBOURS];
    static struct params params;
    require(params_read(&params, &settings.params, &error));
    hydro_wire_put16(eui64 + 6, (uint16_t)settings.id);
    struct hydro_lwip_config config = {
        .router = {.engine = choose_engine(),
                   .address = (uint16_t)settings.id,
                   HYDRO_MEMORY(state, slots, pool),
                   .params = &params.hydro,
                   .matrix = &params.matrix,
                   .landmark = &params.landmark,
                   .eui64 = settings.protocol == 0U ? eui64 : NULL,
                   .sleep_ms = settings.sleep_s * 1000U},
        .link = {.pan = LOWPAN_DEFAULT_PAN,
                 .slots = reassembly,
                 .slot_count = LWIP_ARRAYSIZE(reassembly),
                 .heard = heard,
                 .heard_count = NEIGHBOURS},
        .radio = radio_open(descriptor, &mesh, zep_node_eui64((uint16_t)settings.id)),
        .input = input};
    ip6_addr_t prefix;
    if (settings.prefix != NULL && ip6addr_aton(settings.prefix, &prefix) != 0) {
        memcpy(config.router.prefix, prefix.addr, HYDRO_PREFIX_SIZE);
    }
    if (getentropy(&config.router.seed, sizeof config.router.seed) != 0) {
        err(EXIT_FAILURE, "no random seed");
    }
    if (hydro_lwip_add(&mesh, &config) != ERR_OK) {
        const char *const fault = hydro_lwip_fault(&config);
        errx(USAGE_ERROR, "cannot start: bad %s", fault != NULL ? fault : "interface");
    }
}

static void secure_mesh(void)
{
    static struct lowpan_cipher cipher;
    static struct lowpan_neighbour neighbours[NEIGHBOURS];
    static struct lowpan_security security;
    require(crypto_cipher_load(&cipher, settings.link_key, &error));
    lowpan_security_init(&security,
                         &(struct lowpan_security_config){&cipher, &lowpan_file_storage, neighbours,
                                                          NEIGHBOURS, eui64});
    hydro_lwip_secure(&mesh, &security);
}

/* Gives the function for received packets, and leaves the caller in lwIP's context. */
static netif_input_fn start_lwip(void)
{
#if !NO_SYS
    if (settings.thread) {
        tcpip_init(NULL, NULL);
        LOCK_TCPIP_CORE();
        return tcpip_input;
    }
#endif
    lwip_init();
    return ip6_input;
}

static void await(struct pollfd *watched, nfds_t count)
{
#if !NO_SYS
    if (settings.thread) {
        UNLOCK_TCPIP_CORE();
        (void)poll(watched, count, -1);
        LOCK_TCPIP_CORE();
        return;
    }
#endif
    (void)poll(watched, count, (int)sys_timeouts_sleeptime());
    sys_check_timeouts();
}

int main(int argc, char **argv)
{
    static struct input_options options;
    require(input_options_parse(&options, &command, &settings, argc - 1, argv + 1, &error));
    if (options.help) {
        input_options_help(&command, stdout);
        return EXIT_SUCCESS;
    }
    struct pollfd watched[] = {{connect_to_medium(), POLLIN, 0}, {-1, POLLIN, 0}};
    const netif_input_fn input = start_lwip();
    add_mesh(watched[0].fd, input);
    if (settings.link_key != NULL) {
        secure_mesh();
    }
    if (settings.prefix != NULL) {
        watched[1].fd = uplink_open(settings.tun, input);
        if (watched[1].fd < 0) {
            err(EXIT_FAILURE, "--tun");
        }
    }
    if (!echo_start()) {
        errx(EXIT_FAILURE, "cannot open port 7");
    }
    for (;;) {
        await(watched, LWIP_ARRAYSIZE(watched));
        if (watched[0].revents != 0) {
            radio_read();
        }
        if (watched[1].revents != 0) {
            uplink_read();
        }
    }
}
