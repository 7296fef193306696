/*
 * Each near pair of nodes gets a signal level from its distance and log-normal shadowing. The
 * receivers' sensitivity is then set so that just the wanted number of pairs are good.
 */
#include "topology/layout.h"

#include "topology/paths.h"
#include "topology/placement.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    DEFAULT_NODES = 48,
    DEFAULT_DEGREE = 12,
    CHAIN_DEGREE = 2,
    DEFAULT_MIN_HOPS = 3,
    DEFAULT_MAX_HOPS = 5,
    MAX_GOOD_LINKS = 2 * 1000 * 1000,
    CANDIDATES_PER_GOOD_PAIR = 5, /* Pairs further apart are almost never audible. */
    LAYOUT_STREAM = 0x4C41594F
};

static const double path_loss_exponent = 3.5;
static const double wall_loss_db = 1.5;
static const double shadowing_db = 4.0;  /* Standard deviation, the same both ways. */
static const double asymmetry_db = 1.2;  /* Standard deviation between the two ways. */
static const double transition_db = 0.8; /* The scale of the logistic from signal to ratio. */
static const double mean_interference_loss = 0.02;
static const double max_interference_loss = 0.15;
static const double faintest_ratio = 0.05;
static const double safe_margin_db = 1.5; /* Good even under the most interference. */

struct candidate {
    struct topology_pair pair;
    float level_db; /**< Of the weaker direction. */
    bool in_tree;   /**< Needed to join the mesh. */
};

struct generator {
    struct topology *topology;
    enum topology_layout layout;
    double degree;
    struct topology_random random;
    struct candidate *candidates; /**< Strongest first. */
    size_t count;
};

static int strongest_first(const void *left, const void *right)
{
    const struct candidate *a = left;
    const struct candidate *b = right;
    if (a->level_db != b->level_db) {
        return a->level_db > b->level_db ? -1 : 1;
    }
    return a->pair.from != b->pair.from ? a->pair.from - b->pair.from : a->pair.to - b->pair.to;
}

static float draw_level(struct generator *generator, struct topology_pair pair)
{
    const struct topology_position a = generator->topology->positions[pair.from];
    const struct topology_position b = generator->topology->positions[pair.to];
    const double square = (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
    double level = -5 * path_loss_exponent * log10(fmax(square, 1));
    if (generator->layout == TOPOLOGY_BUILDING) {
        level -= wall_loss_db * topology_walls_between(a, b);
    }
    return (float)(level + shadowing_db * topology_random_gaussian(&generator->random));
}

static bool draw_candidates(struct generator *generator, const struct topology_pair *pairs,
                            size_t count)
{
    free(generator->candidates);
    generator->candidates = calloc(count + 1, sizeof *generator->candidates);
    if (generator->candidates == NULL) {
        return false;
    }
    generator->count = count;
    for (size_t i = 0; i < count; i++) {
        generator->candidates[i].pair = pairs[i];
        generator->candidates[i].level_db = draw_level(generator, pairs[i]);
    }
    qsort(generator->candidates, count, sizeof *generator->candidates, strongest_first);
    return true;
}

static uint32_t find_root(uint32_t *parents, uint32_t node)
{
    while (parents[node] != node) {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    return node;
}

/* Kruskal's algorithm: marks the strongest tree, and returns whether it spans the nodes. */
static bool mark_tree(struct generator *generator, uint32_t *parents)
{
    uint32_t groups = generator->topology->node_count;
    for (uint32_t node = 0; node < groups; node++) {
        parents[node] = node;
    }
    for (size_t i = 0; i < generator->count && groups > 1; i++) {
        struct candidate *candidate = &generator->candidates[i];
        const uint32_t a = find_root(parents, candidate->pair.from);
        const uint32_t b = find_root(parents, candidate->pair.to);
        if (a != b) {
            parents[a] = b;
            candidate->in_tree = true;
            groups--;
        }
    }
    return groups == 1;
}

/* Widens the search until it holds enough pairs and joins every node. */
static bool find_candidates(struct generator *generator)
{
    const double nodes = generator->topology->node_count;
    const double neighbours = CANDIDATES_PER_GOOD_PAIR * generator->degree;
    double wanted = nodes * fmin(neighbours, nodes - 1) / 2;
    double radius = TOPOLOGY_SPACING * sqrt(neighbours / M_PI);
    if (generator->layout == TOPOLOGY_LINE && generator->degree <= CHAIN_DEGREE) {
        /* A chain: even a poor link past a neighbour would shorten it. */
        wanted = nodes - 1;
        radius = 1.5 * TOPOLOGY_SPACING;
    }
    uint32_t *parents = calloc(generator->topology->node_count, sizeof *parents);
    bool ok = parents != NULL;
    bool joined = false;
    while (ok && !joined) {
        size_t count = 0;
        struct topology_pair *pairs = topology_near_pairs(generator->topology, radius, &count);
        ok = pairs != NULL;
        if (ok && (double)count >= wanted) {
            ok = draw_candidates(generator, pairs, count);
            joined = ok && mark_tree(generator, parents);
        }
        free(pairs);
        radius *= 1.1;
    }
    free(parents);
    return ok;
}

/* The level at which half the frames arrive, such that the tree and the best others are good. */
static double choose_sensitivity(const struct generator *generator)
{
    const double nodes = generator->topology->node_count;
    const double spare = round(nodes * generator->degree / 2) - (nodes - 1);
    size_t others = spare > 0 ? (size_t)spare : 0;
    for (size_t i = 0; i < generator->count; i++) {
        if (!generator->candidates[i].in_tree && others-- == 0) {
            const double good = TOPOLOGY_GOOD_RATIO / (1 - mean_interference_loss);
            return generator->candidates[i].level_db - transition_db * log(good / (1 - good));
        }
    }
    return generator->candidates[generator->count - 1].level_db - safe_margin_db;
}

static double draw_ratio(struct topology_random *random, double margin_db)
{
    const double loss = -mean_interference_loss * log(1 - topology_random_uniform(random));
    const double ratio =
        (1 - fmin(loss, max_interference_loss)) / (1 + exp(-margin_db / transition_db));
    return ratio < faintest_ratio ? 0 : round(ratio * 1000) / 1000;
}

struct drawn {
    double forward, reverse;
};

static struct drawn draw_ratios(struct topology_random *random, const struct candidate *candidate,
                                double sensitivity_db)
{
    double margin = candidate->level_db - sensitivity_db;
    if (candidate->in_tree && margin < safe_margin_db) {
        /* As an installer would move a node that is cut off. */
        margin = safe_margin_db + topology_random_uniform(random);
    }
    const double lead = asymmetry_db * topology_random_gaussian(random);
    struct drawn drawn;
    drawn.forward = draw_ratio(random, margin + fmax(lead, 0));
    drawn.reverse = draw_ratio(random, margin + fmax(-lead, 0));
    return drawn;
}

static bool make_links(struct generator *generator)
{
    struct topology *topology = generator->topology;
    struct topology_pair *pairs = calloc(generator->count + 1, sizeof *pairs);
    struct drawn *ratios = calloc(generator->count + 1, sizeof *ratios);
    const double sensitivity_db = choose_sensitivity(generator);
    bool ok = pairs != NULL && ratios != NULL;
    size_t audible = 0;
    for (size_t i = 0; ok && i < generator->count; i++) {
        pairs[audible] = generator->candidates[i].pair;
        ratios[audible] =
            draw_ratios(&generator->random, &generator->candidates[i], sensitivity_db);
        audible += ratios[audible].forward > 0 || ratios[audible].reverse > 0;
    }
    ok = ok && topology_build_links(topology, pairs, audible);
    for (size_t i = 0; ok && i < audible; i++) {
        struct topology_link *link =
            &topology->links[topology_find_link(topology, pairs[i].from, pairs[i].to)];
        link->ratio = ratios[i].forward;
        topology->links[link->reverse].ratio = ratios[i].reverse;
    }
    free(pairs);
    free(ratios);
    return ok;
}

static bool draw_network(struct generator *generator, uint32_t nodes)
{
    static const char *const names[] = {"building", "grid", "random", "line"};
    struct topology *topology = generator->topology;
    *topology = (struct topology){
        .node_count = nodes,
        .ids = calloc(nodes, sizeof *topology->ids),
        .positions = calloc(nodes, sizeof *topology->positions),
        .location = strdup(names[generator->layout]),
        .start_ms = TOPOLOGY_UNDATED_MS,
        .channel = TOPOLOGY_DEFAULT_CHANNEL,
    };
    if (topology->ids == NULL || topology->positions == NULL || topology->location == NULL) {
        return false;
    }
    for (uint32_t node = 0; node < nodes; node++) {
        topology->ids[node] = (uint16_t)node;
    }
    topology_place(topology, generator->layout, &generator->random);
    return find_candidates(generator) && make_links(generator);
}

static bool has_default_span(const struct topology *topology)
{
    uint32_t across = 0;
    for (uint32_t source = 0; source < DEFAULT_NODES; source++) {
        uint32_t hops[DEFAULT_NODES] = {0};
        (void)topology_hops(topology, source, hops);
        for (uint32_t node = 0; node < DEFAULT_NODES; node++) {
            across = hops[node] > across ? hops[node] : across;
        }
    }
    return across >= DEFAULT_MIN_HOPS && across <= DEFAULT_MAX_HOPS;
}

bool topology_generate(struct topology *topology, enum topology_layout layout, uint32_t nodes,
                       double degree, uint64_t seed, struct input_error *error)
{
    *topology = (struct topology){0};
    nodes = nodes > 0 ? nodes : DEFAULT_NODES;
    if (degree <= 0) {
        degree = layout == TOPOLOGY_LINE ? CHAIN_DEGREE : DEFAULT_DEGREE;
    }
    if (nodes < 2 || nodes > TOPOLOGY_MAX_NODES) {
        return input_fail(error, INPUT_LIMIT, NULL, 0, "a layout has from 2 to %d nodes",
                          TOPOLOGY_MAX_NODES);
    }
    if (nodes * fmin(degree, nodes - 1) > MAX_GOOD_LINKS) {
        return input_fail(error, INPUT_LIMIT, NULL, 0,
                          "--nodes times --degree is more than the limit of %d", MAX_GOOD_LINKS);
    }
    struct generator generator = {
        .topology = topology, .layout = layout, .degree = fmin(degree, nodes - 1)};
    topology_random_seed(&generator.random, seed, LAYOUT_STREAM);
    bool ok = draw_network(&generator, nodes);
    /* The default building's span is promised for every seed, so the odd miss is drawn again. */
    const bool is_default =
        layout == TOPOLOGY_BUILDING && nodes == DEFAULT_NODES && degree == DEFAULT_DEGREE;
    while (ok && is_default && !has_default_span(topology)) {
        topology_free(topology);
        ok = draw_network(&generator, nodes);
    }
    free(generator.candidates);
    if (!ok) {
        topology_free(topology);
    }
    return ok || input_out_of_memory(error);
}
