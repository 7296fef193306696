#include "sim/report/html.h"

#include "sim/protocol.h"

#include <inttypes.h>

static void write_title(const struct sim *sim, FILE *out, const char *element)
{
    const char *location = sim_get_network(sim)->location;
    fprintf(out, "<%s>Hydro simulation%s", element, *location == '\0' ? "" : ": ");
    page_text(out, location);
    fprintf(out, "</%s>\n", element);
}

static void write_facts(const struct sim *sim, FILE *out)
{
    const struct sim_plan *plan = sim_get_plan(sim);
    const struct sim_results *results = sim_get_results(sim);
    fprintf(out,
            "<p>Protocol %s on %u nodes, for %.10g s after a warm-up of %.10g s; seed %" PRIu64
            ".<br>",
            plan->protocol->name, sim_get_network(sim)->node_count,
            sim_seconds(plan->end - plan->warmup), sim_seconds(plan->warmup), plan->seed);
    if (results->joined == SIM_NEVER) {
        fputs("Some node never joined. ", out);
    } else {
        fprintf(out, "All joined after %.1f s. ", sim_seconds(results->joined));
    }
    fprintf(out,
            "Frames: %" PRIu64 " data, %" PRIu64 " control. Parent changes: %" PRIu64
            ". Installs: %" PRIu64 ". Longest loop: %.1f s.</p>\n",
            results->data_frames, results->control_frames, results->parent_changes,
            results->installs, sim_seconds(results->longest_loop));
}

static void write_quotient(FILE *out, double dividend, uint64_t divisor, const char *unit)
{
    if (divisor == 0U) {
        fputs("<td>&#8211;</td>", out);
    } else {
        fprintf(out, "<td>%.3f%s</td>", dividend / (double)divisor, unit);
    }
}

static void write_delay(FILE *out, const struct sim_tally *tally, uint32_t delay)
{
    if (tally->delivered == 0U) {
        fputs("<td>&#8211;</td>", out);
    } else {
        fprintf(out, "<td>%.0f&#160;ms</td>", sim_milliseconds(delay));
    }
}

static void write_kinds(const struct sim_results *results, FILE *out)
{
    fputs("<div class=\"scroll\"><table><tr><th>Traffic</th><th>Sent</th><th>Delivered</th>"
          "<th>Of those with a path</th><th>Duplicates</th><th>Frames per packet</th>"
          "<th>On the best path</th><th>Median delay</th><th>99th "
          "percentile</th><th>Longest</th></tr>\n",
          out);
    for (enum sim_kind kind = SIM_UP; kind < SIM_KINDS; kind++) {
        const struct sim_tally *tally = &results->kinds[kind];
        if (tally->alive > 0U) {
            fprintf(out, "<tr><td>%s</td><td>%" PRIu64 "</td>", sim_kind_name(kind), tally->alive);
            write_quotient(out, 100 * (double)tally->delivered_alive, tally->alive, "%");
            write_quotient(out, 100 * (double)tally->delivered_reachable, tally->reachable, "%");
            fprintf(out, "<td>%" PRIu64 "</td>", tally->duplicates);
            write_quotient(out, (double)tally->frames, tally->delivered, "");
            write_quotient(out, tally->limit, kind == SIM_MULTICAST ? 0U : tally->delivered, "");
            write_delay(out, tally, tally->delay.median);
            write_delay(out, tally, tally->delay.p99);
            write_delay(out, tally, tally->delay.max);
            fputs("</tr>\n", out);
        }
    }
    fputs("</table></div>\n", out);
    const struct sim_waste waste = sim_waste_on_dead(results);
    if (waste.packets > 0U) {
        fprintf(out,
                "<p>This page leaves out of delivery the %" PRIu64
                " packets sent to dead nodes, which took %.1f%% of all frames.</p>\n",
                waste.packets, waste.percent_of_frames);
    }
}

static void write_drops(const struct sim_results *results, FILE *out)
{
    uint64_t most = 0;
    for (unsigned int cause = 0; cause < SIM_CAUSES; cause++) {
        most = results->drops[cause] > most ? results->drops[cause] : most;
    }
    fputs("<section id=\"drops\"><h2>Drops by cause</h2>", out);
    if (most == 0U) {
        fputs("<p>Nothing was dropped.</p></section>\n", out);
        return;
    }
    fputs("<table><tr><th>Cause</th><th>Packets lost</th><th>Drops, with copies and control</th>"
          "<th></th></tr>\n",
          out);
    for (unsigned int cause = 0; cause < SIM_CAUSES; cause++) {
        if (results->drops[cause] > 0U) {
            fprintf(out,
                    "<tr><td>%s</td><td>%" PRIu64 "</td><td>%" PRIu64 "</td>"
                    "<td class=\"wide\"><b style=\"width:%.1f%%\"></b></td></tr>\n",
                    sim_cause_name(cause), results->losses[cause], results->drops[cause],
                    100 * (double)results->drops[cause] / (double)most);
        }
    }
    fputs("</table></section>\n", out);
}

/* Sleepers get a row each; the others, whose radios are off only when they fail, share one. */
static void write_radios(const struct sim *sim, FILE *out)
{
    const struct topology *network = sim_get_network(sim);
    const struct sim_role *roles = sim_get_plan(sim)->roles;
    uint32_t awake = 0;
    double awake_sum = 0;
    double most = 0;
    for (uint32_t i = 0; i < network->node_count; i++) {
        const double share = sim_get_router(sim, i)->radio_on;
        if (roles[i].sleep_ms == 0U) {
            awake++;
            awake_sum += share;
        } else if (share > most) {
            most = share;
        }
    }
    fprintf(out,
            "<section id=\"radios\"><h2>Radio on</h2><p>Routers that never sleep: %u, on for "
            "%.3f%% of the time.</p>\n",
            awake, 100 * awake_sum / awake);
    if (awake < network->node_count) {
        fputs("<table><tr><th>Sleeper</th><th>Asks every</th><th>Radio on</th><th></th></tr>\n",
              out);
        for (uint32_t i = 0; i < network->node_count; i++) {
            const double share = sim_get_router(sim, i)->radio_on;
            if (roles[i].sleep_ms != 0U) {
                fprintf(out,
                        "<tr><td>%u</td><td>%.10g&#160;s</td><td>%.3f%%</td><td class=\"wide\"><b "
                        "style=\"width:%.1f%%\"></b></td></tr>\n",
                        network->ids[i], roles[i].sleep_ms / 1000.0, 100 * share,
                        most > 0 ? 100 * share / most : 0);
            }
        }
        fputs("</table>", out);
    }
    fputs("</section>\n", out);
}

bool sim_report_html(const struct sim *sim, FILE *out)
{
    fputs(page_head, out);
    write_title(sim, out, "title");
    fputs("</head><body>\n", out);
    write_title(sim, out, "h1");
    write_facts(sim, out);
    write_kinds(sim_get_results(sim), out);
    if (!sim_html_mesh(sim, out)) {
        return false;
    }
    sim_html_timelines(sim, out);
    sim_html_delays(sim, out);
    if (!sim_html_distribution(sim, out)) {
        return false;
    }
    write_radios(sim, out);
    write_drops(sim_get_results(sim), out);
    fputs("</body></html>\n", out);
    return true;
}
