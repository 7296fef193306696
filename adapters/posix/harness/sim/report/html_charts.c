#include "sim/report/html.h"

#include <math.h>
#include <stdlib.h>

#define LEFT 52.0
#define RIGHT (PAGE_WIDTH - 20)
#define TOP 18.0
#define BOTTOM 126.0
#define HEIGHT 148.0
#define EVENT_LABEL_WIDTH 76.0

enum {
    NAMED_NODES = 3,
    DELAY_DECADES = 5, /* From 1 ms. */
    DELAY_BINS = 200,
    SHARE_DECADES = 4 /* Down from all packets. */
};

struct axis {
    double low, high;
};

struct share {
    uint64_t part, whole;
};

static double percent(struct share share)
{
    return 100 * (double)share.part / (double)share.whole;
}

static void count_packet(struct share *share, const struct sim_packet *row, bool is_part)
{
    if (row->counted && row->alive) {
        share->whole++;
        share->part += is_part ? 1U : 0U;
    }
}

static double x_of(double fraction)
{
    return LEFT + fraction * (RIGHT - LEFT);
}

static double y_of(struct axis axis, double value)
{
    return BOTTOM - fmin((value - axis.low) / (axis.high - axis.low), 1) * (BOTTOM - TOP);
}

/* The least of 1, 2 or 5 times a power of ten that is no less than `value`. */
static double round_up(double value)
{
    const double unit = pow(10, floor(log10(value)));
    if (value <= 2 * unit) {
        return value <= unit ? unit : 2 * unit;
    }
    return value <= 5 * unit ? 5 * unit : 10 * unit;
}

static struct axis percent_axis(double lowest)
{
    return (struct axis){100 - round_up(fmax(100 - lowest, 1)), 100};
}

static void open_svg(FILE *out, const char *label)
{
    fprintf(out, "<svg viewBox=\"0 0 %.0f %.0f\" role=\"img\" aria-label=\"%s\">\n", PAGE_WIDTH,
            HEIGHT, label);
}

static void draw_level(FILE *out, double y, double value, const char *unit)
{
    fprintf(out,
            "<path class=\"grid\" d=\"M%.0f %.1fH%.0f\"/>"
            "<text class=\"end\" x=\"%.0f\" y=\"%.1f\">%g%s</text>\n",
            LEFT, y, RIGHT, LEFT - 6, y + 4, value, unit);
}

static void open_chart(FILE *out, const char *label, struct axis axis, const char *unit)
{
    open_svg(out, label);
    for (int i = 0; i <= 2; i++) {
        const double value = axis.low + (axis.high - axis.low) * i / 2;
        draw_level(out, y_of(axis, value), value, unit);
    }
}

static void write_event(const struct sim *sim, const struct sim_event *event, FILE *out)
{
    const uint16_t *ids = sim_get_network(sim)->ids;
    fprintf(out, "%s %u", sim_action_name(event->action), ids[event->router]);
    if (event->peer != TOPOLOGY_NONE) {
        fprintf(out, "&#8211;%u", ids[event->peer]);
    }
}

static void draw_events(const struct sim *sim, FILE *out)
{
    const uint64_t end = sim_get_plan(sim)->end;
    size_t count = 0;
    const struct sim_event *events = sim_get_history(sim, &count);
    double free_from = 0;
    for (size_t first = 0, next = 0; first < count && events[first].time < end; first = next) {
        const double x = x_of((double)events[first].time / (double)end);
        fprintf(out, "<g class=\"event\"><title>%.10g s", sim_seconds(events[first].time));
        for (; next < count && events[next].time == events[first].time; next++) {
            fputs(next == first ? ": " : ", ", out);
            write_event(sim, &events[next], out);
        }
        fprintf(out, "</title><path d=\"M%.1f %.0fV%.0f\"/>", x, TOP - 4, BOTTOM);
        if (x >= free_from) {
            free_from = x + EVENT_LABEL_WIDTH;
            fprintf(out, "<text x=\"%.1f\" y=\"%.0f\">", x, TOP - 8);
            write_event(sim, &events[first], out);
            if (next - first > 1U) {
                fprintf(out, " +%zu", next - first - 1U);
            }
            fputs("</text>", out);
        }
        fputs("</g>\n", out);
    }
}

static void draw_time_axis(const struct sim *sim, FILE *out)
{
    const struct sim_plan *plan = sim_get_plan(sim);
    const double warmup_width = x_of((double)plan->warmup / (double)plan->end) - LEFT;
    fprintf(out, "<rect class=\"warmup\" x=\"%.0f\" y=\"%.0f\" width=\"%.1f\" height=\"%.0f\"/>\n",
            LEFT, TOP, warmup_width, BOTTOM - TOP);
    if (warmup_width > EVENT_LABEL_WIDTH) {
        fprintf(out, "<text x=\"%.1f\" y=\"%.0f\">warm-up</text>\n", LEFT + warmup_width / 2,
                TOP + 16);
    }
    const bool in_hours = plan->end > 36000U * SIM_SECOND;
    const double span = sim_seconds(plan->end) / (in_hours ? 3600 : 1);
    const double step = round_up(span / 10);
    for (int i = 0; i * step <= span; i++) {
        fprintf(out, "<text x=\"%.1f\" y=\"%.0f\">%g %s</text>\n", x_of(i * step / span),
                BOTTOM + 16, i * step, in_hours ? "h" : "s");
    }
    draw_events(sim, out);
}

static void draw_series(FILE *out, const char *name, struct axis axis, const struct share *bins)
{
    bool started = false;
    fprintf(out, "<path class=\"series %s\" d=\"", name);
    for (size_t bin = 0; bin < SIM_TIME_BINS; bin++) {
        if (bins[bin].whole > 0U) {
            fprintf(out, started ? "L%.1f %.1f" : "M%.1f %.1fh0",
                    x_of(((double)bin + 0.5) / SIM_TIME_BINS), y_of(axis, percent(bins[bin])));
            started = true;
        }
    }
    fputs("\"/>\n", out);
}

static void open_key(const struct sim *sim, FILE *out)
{
    fputs("<p class=\"key\">", out);
    for (enum sim_kind kind = SIM_UP; kind < SIM_KINDS; kind++) {
        if (sim_get_results(sim)->kinds[kind].sent > 0U) {
            fprintf(out, "<span><i class=\"%s\"></i>%s</span>", sim_kind_name(kind),
                    sim_kind_name(kind));
        }
    }
}

static void draw_delivery(const struct sim *sim, FILE *out)
{
    /* The last row is the share of packets that had a path. */
    struct share bins[SIM_KINDS + 1][SIM_TIME_BINS] = {0};
    size_t count = 0;
    const struct sim_packet *packets = sim_get_packets(sim, &count);
    for (size_t i = 0; i < count; i++) {
        const struct sim_packet *row = &packets[i];
        const size_t bin = sim_time_bin(sim_get_plan(sim), row->time);
        count_packet(&bins[SIM_KINDS][bin], row, row->reachable);
        count_packet(&bins[row->kind][bin], row, row->delivered);
    }
    double lowest = 100;
    for (size_t series = 0; series <= SIM_KINDS; series++) {
        for (size_t bin = 0; bin < SIM_TIME_BINS; bin++) {
            lowest =
                bins[series][bin].whole > 0U ? fmin(lowest, percent(bins[series][bin])) : lowest;
        }
    }
    fputs("<section id=\"delivery\"><h2>Delivery</h2>", out);
    open_key(sim, out);
    fputs("<span><i class=\"reachable\"></i>share that had a path</span></p>\n", out);
    const struct axis axis = percent_axis(lowest);
    open_chart(out, "Delivery over time", axis, "%");
    draw_time_axis(sim, out);
    draw_series(out, "reachable", axis, bins[SIM_KINDS]);
    for (enum sim_kind kind = SIM_UP; kind < SIM_KINDS; kind++) {
        draw_series(out, sim_kind_name(kind), axis, bins[kind]);
    }
    fputs("</svg></section>\n", out);
}

static void draw_control(const struct sim *sim, FILE *out)
{
    const struct sim_plan *plan = sim_get_plan(sim);
    const uint64_t *frames = sim_get_results(sim)->control_by_time;
    const double node_minutes =
        sim_get_network(sim)->node_count * sim_seconds(plan->end) / SIM_TIME_BINS / 60;
    double highest = 1;
    for (size_t bin = sim_time_bin(plan, plan->warmup); bin < SIM_TIME_BINS; bin++) {
        highest = fmax(highest, (double)frames[bin] / node_minutes);
    }
    const struct axis axis = {0, round_up(highest)};
    fputs("<section id=\"control\"><h2>Control frames per node and minute</h2>"
          "<p class=\"key\"><span>The warm-up may exceed the scale.</span></p>\n",
          out);
    open_chart(out, "Control traffic over time", axis, "");
    for (size_t bin = 0; bin < SIM_TIME_BINS; bin++) {
        const double rate = (double)frames[bin] / node_minutes;
        fprintf(out,
                "<rect class=\"bar\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\">"
                "<title>%.2f</title></rect>\n",
                x_of((double)bin / SIM_TIME_BINS), y_of(axis, rate),
                (RIGHT - LEFT) / SIM_TIME_BINS - 1, BOTTOM - y_of(axis, rate), rate);
    }
    draw_time_axis(sim, out);
    fputs("</svg></section>\n", out);
}

void sim_html_timelines(const struct sim *sim, FILE *out)
{
    if (sim_get_plan(sim)->end > 0U) {
        draw_delivery(sim, out);
        draw_control(sim, out);
    }
}

/* The share of packets that fall in each bin or a later one. */
static void draw_tail(FILE *out, enum sim_kind kind, const uint64_t *bins, uint64_t total)
{
    const struct axis axis = {-SHARE_DECADES, 0};
    uint64_t left = total;
    fprintf(out, "<path class=\"series %s\" d=\"M%.1f %.1f", sim_kind_name(kind), LEFT, TOP);
    for (size_t bin = 0; bin < DELAY_BINS && left > 0U; bin++) {
        left -= bins[bin];
        const double level = left == 0U ? axis.low : log10((double)left / (double)total);
        fprintf(out, "L%.1f %.1f", x_of(((double)bin + 1) / DELAY_BINS),
                y_of(axis, fmax(level, axis.low)));
    }
    fputs("\"/>\n", out);
}

static void open_delay_chart(FILE *out)
{
    open_svg(out, "Share of delivered packets by the delay that they exceeded");
    for (int decade = 0; decade <= SHARE_DECADES; decade++) {
        draw_level(out, y_of((struct axis){-SHARE_DECADES, 0}, -decade), 100 / pow(10, decade),
                   "%");
    }
    for (int decade = 0; decade <= DELAY_DECADES; decade++) {
        const double x = x_of((double)decade / DELAY_DECADES);
        fprintf(out,
                "<path class=\"grid\" d=\"M%.1f %.0fV%.0f\"/><text x=\"%.1f\" y=\"%.0f\">%g "
                "%s</text>\n",
                x, TOP, BOTTOM, x, BOTTOM + 16, pow(10, decade % 3), decade < 3 ? "ms" : "s");
    }
}

void sim_html_delays(const struct sim *sim, FILE *out)
{
    /* The last bin lies beyond the axis. */
    uint64_t bins[SIM_KINDS][DELAY_BINS + 1] = {0};
    bool any = false;
    size_t count = 0;
    const struct sim_packet *packets = sim_get_packets(sim, &count);
    for (size_t i = 0; i < count; i++) {
        if (packets[i].counted && packets[i].delivered) {
            const double decades = log10(fmax(sim_milliseconds(packets[i].delay), 1));
            bins[packets[i].kind][(size_t)(fmin(decades / DELAY_DECADES, 1) * DELAY_BINS)]++;
            any = true;
        }
    }
    if (!any) {
        return;
    }
    fputs("<section id=\"delay\"><h2>Delay</h2>", out);
    open_key(sim, out);
    fputs("<span>The share of delivered packets that took longer.</span></p>\n", out);
    open_delay_chart(out);
    for (enum sim_kind kind = SIM_UP; kind < SIM_KINDS; kind++) {
        if (sim_get_results(sim)->kinds[kind].delivered > 0U) {
            draw_tail(out, kind, bins[kind], sim_get_results(sim)->kinds[kind].delivered);
        }
    }
    fputs("</svg></section>\n", out);
}

struct node_share {
    struct share share;
    uint16_t id;
};

static int compare_nodes(const void *first, const void *second)
{
    const struct node_share *a = first;
    const struct node_share *b = second;
    const uint64_t left = a->share.part * b->share.whole;
    const uint64_t right = b->share.part * a->share.whole;
    return left != right ? (left > right) - (left < right) : a->id - b->id;
}

/* Fills `nodes` with those that had packets, the worst first. @return How many. */
static size_t rank_nodes(const struct sim *sim, struct node_share *nodes)
{
    const struct topology *network = sim_get_network(sim);
    size_t count = 0;
    const struct sim_packet *packets = sim_get_packets(sim, &count);
    for (size_t i = 0; i < count; i++) {
        const struct sim_packet *row = &packets[i];
        struct share *share = &nodes[row->kind == SIM_UP ? row->source : row->destination].share;
        count_packet(share, row, row->delivered);
    }
    size_t ranked = 0;
    for (uint32_t i = 0; i < network->node_count; i++) {
        if (nodes[i].share.whole > 0U) {
            nodes[ranked++] = (struct node_share){nodes[i].share, network->ids[i]};
        }
    }
    qsort(nodes, ranked, sizeof *nodes, compare_nodes);
    return ranked;
}

static void draw_distribution(FILE *out, const struct node_share *nodes, size_t count)
{
    const struct axis axis = percent_axis(percent(nodes[0].share));
    const double width = (RIGHT - LEFT) / (double)count;
    fprintf(out,
            "<section id=\"distribution\"><h2>Delivery by node</h2><p class=\"key\">"
            "<span>Of its upward packets and all sent to it while it lived.</span>"
            "<span>Median %.2f%%</span>",
            percent(nodes[count / 2U].share));
    for (size_t i = 0; i < count && i < NAMED_NODES && percent(nodes[i].share) < 100; i++) {
        fprintf(out, "<span>node %u: %.2f%%</span>", nodes[i].id, percent(nodes[i].share));
    }
    fputs("</p>\n", out);
    open_chart(out, "Delivery by node, the worst first", axis, "%");
    for (size_t i = 0; i < count; i++) {
        const double top = fmin(y_of(axis, percent(nodes[i].share)), BOTTOM - 1);
        fprintf(out,
                "<rect class=\"bar\" x=\"%.2f\" y=\"%.1f\" width=\"%.2f\" height=\"%.1f\">"
                "<title>Node %u: %.2f%%</title></rect>\n",
                LEFT + (double)i * width, top, width > 4 ? width - 1.5 : width, BOTTOM - top,
                nodes[i].id, percent(nodes[i].share));
    }
    fprintf(out, "<text x=\"%.0f\" y=\"%.0f\">%zu nodes, the worst first</text></svg></section>\n",
            x_of(0.5), BOTTOM + 16, count);
}

bool sim_html_distribution(const struct sim *sim, FILE *out)
{
    struct node_share *nodes = calloc(sim_get_network(sim)->node_count, sizeof *nodes);
    if (nodes == NULL) {
        return false;
    }
    const size_t count = rank_nodes(sim, nodes);
    if (count > 0U) {
        draw_distribution(out, nodes, count);
    }
    free(nodes);
    return true;
}
