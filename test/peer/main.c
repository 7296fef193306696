/* Runs a cooja mote on every node of a network, in virtual time. test/bench/peer.py drives it. */
#include "air.h"
#include "relays.h"
#include "topology/paths.h"
#include "topology/source.h"

#include <err.h>
#include <inttypes.h>
#include <stdlib.h>

#define US_PER_S UINT64_C(1000000)
#define US_PER_MS 1000U
#define DRAIN_S 60U
#define MAX_S 10000000
#define USAGE_ERROR 2

static struct settings {
    struct topology_source source;
    const char *mote;
    const char *border;
    double rssi_offset;
    uint32_t seed, warmup_s, duration_s, fault_s, kills, outage_s, burst_s;
} settings = {.seed = 1, .warmup_s = 600, .duration_s = 3600, .fault_s = 1200};

#define FIELD(member) offsetof(struct settings, member)

static const struct input_option flags[] = {
    {"mote", "FILE", "The program; required", INPUT_OPTION_PATH, FIELD(mote), 0, 0},
    {"border", "ID", "The node that becomes mote 1 (default: the most central)", INPUT_OPTION_TEXT,
     FIELD(border), 0, 0},
    {"seed", "N", "Default 1", INPUT_OPTION_UINT32, FIELD(seed), 0, 100000},
    {"warmup", "S", "Before anything counts (default 600)", INPUT_OPTION_UINT32, FIELD(warmup_s), 0,
     MAX_S},
    {"duration", "S", "The time that counts (default 3600); a minute follows", INPUT_OPTION_UINT32,
     FIELD(duration_s), 1, MAX_S},
    {"rssi-offset", "DB", "Added to every signal strength", INPUT_OPTION_REAL, FIELD(rssi_offset),
     -100, 100},
    {"burst", "S", "Links are on or off in spells, with this mean silence", INPUT_OPTION_UINT32,
     FIELD(burst_s), 0, MAX_S},
    {"at", "S", "The time of the two faults below (default 1200)", INPUT_OPTION_UINT32,
     FIELD(fault_s), 1, MAX_S},
    {"kill", "N", "Kill so many of the busiest relays", INPUT_OPTION_UINT32, FIELD(kills), 0, 0},
    {"outage", "S", "Restart mote 1, which is off for this long", INPUT_OPTION_UINT32,
     FIELD(outage_s), 0, MAX_S},
    {0},
};

static const struct input_command command = {
    .name = "peer",
    .summary =
        "Prints `MS MOTE TEXT` for each line that a mote writes, `MS MOTE KILLED`, and at last "
        "`MS MOTE AIR FRAMES OCTETS SHARE_ON`. Motes find NODES, FROM_S and UNTIL_S in the "
        "environment.",
    .groups = (const struct input_option_group[]){
        {"Run", flags, 0}, {"Network", topology_source_options, FIELD(source)}, {0}}};

static struct topology topology;
static struct air air = {.topology = &topology};
static struct input_error error;
static uint32_t root;
static bool *doomed;

static void require(bool holds)
{
    if (!holds) {
        errx(USAGE_ERROR, "%s", error.message);
    }
}

static void tell_motes(const char *name, uint32_t value)
{
    char text[16];
    (void)snprintf(text, sizeof text, "%" PRIu32, value);
    require(setenv(name, text, 1) == 0 || input_out_of_memory(&error));
}

static void boot(uint32_t node, uint64_t at_us)
{
    struct station *const station = &air.stations[node];
    station->id = node == root ? 1 : (int)node + (node < root ? 2 : 1);
    require(mote_boot(&station->mote, settings.mote, station->id,
                      (int)topology_random_below(&air.random, UINT16_MAX), &error));
    station->sender = TOPOLOGY_NONE;
    station->is_alive = true;
    station->due_us = at_us;
}

static void start(const struct input_options *options)
{
    require(settings.mote != NULL ||
            input_fail(&error, INPUT_MISSING, NULL, 0, "--mote is required"));
    require(topology_open(&topology, &settings.source, options, settings.seed, &error));
    root = topology_central_node(&topology);
    require(settings.border == NULL ||
            topology_resolve(&topology, settings.border, input_options_given(options, "border"),
                             &root, &error));
    air.stations = calloc(topology.node_count, sizeof *air.stations);
    air.links = calloc(topology.link_count + 1U, sizeof *air.links);
    doomed = calloc(topology.node_count, sizeof *doomed);
    if (root == TOPOLOGY_NONE || air.stations == NULL || air.links == NULL || doomed == NULL ||
        !relays_choose(&topology, root, settings.kills, doomed)) {
        errx(EXIT_FAILURE, "out of memory");
    }
    air.offset_db = settings.rssi_offset;
    topology_random_seed(&air.random, settings.seed, 0);
    air.burst_us = settings.burst_s * US_PER_S;
    air_start(&air, settings.seed);
    tell_motes("NODES", topology.node_count);
    tell_motes("FROM_S", settings.warmup_s);
    tell_motes("UNTIL_S", settings.warmup_s + settings.duration_s);
    for (uint32_t node = 0; node < topology.node_count; node++) {
        boot(node, topology_random_below(&air.random, US_PER_S));
    }
}

static void run_until(uint64_t end_us)
{
    static size_t changed;
    for (;;) {
        uint32_t next = 0;
        for (uint32_t node = 1; node < topology.node_count; node++) {
            next = air.stations[node].due_us < air.stations[next].due_us ? node : next;
        }
        if (air.stations[next].due_us >= end_us) {
            air.now_us = end_us;
            return;
        }
        air.now_us = air.stations[next].due_us;
        for (; changed < topology.change_count &&
               topology.changes[changed].time_ms * US_PER_MS <= air.now_us;
             changed++) {
            air_set_ratio(&air, topology.changes[changed].link, topology.changes[changed].ratio);
        }
        air_serve(&air, next);
    }
}

static void strike(uint32_t second)
{
    for (uint32_t node = 0; second == settings.fault_s && node < topology.node_count; node++) {
        if (doomed[node]) {
            printf("%" PRIu64 " %d KILLED\n", air.now_us / US_PER_MS, air.stations[node].id);
        }
        if (doomed[node] || (node == root && settings.outage_s != 0U)) {
            air_kill(&air, node);
        }
    }
    if (settings.outage_s != 0U && second == settings.fault_s + settings.outage_s) {
        boot(root, air.now_us);
    }
}

int main(int argc, char **argv)
{
    static struct input_options options;
    require(input_options_parse(&options, &command, &settings, argc - 1, argv + 1, &error));
    if (options.help) {
        input_options_help(&command, stdout);
        return EXIT_SUCCESS;
    }
    start(&options);
    const uint32_t until_s = settings.warmup_s + settings.duration_s;
    for (uint32_t second = 0; second < until_s + DRAIN_S; second++) {
        air.counts = second >= settings.warmup_s && second < until_s;
        strike(second);
        run_until((second + 1U) * US_PER_S);
    }
    for (const struct station *each = air.stations; each < air.stations + topology.node_count;
         each++) {
        printf("%" PRIu64 " %d AIR %" PRIu64 " %" PRIu64 " %f\n", air.now_us / US_PER_MS, each->id,
               each->frames, each->octets,
               (double)each->on_us / (double)(settings.duration_s * US_PER_S));
    }
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
