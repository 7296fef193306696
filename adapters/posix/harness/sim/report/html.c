#include "sim/report/html.h"

#include "sim/protocol.h"

#include <inttypes.h>

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" "
    "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
    "<style>\n"
    ":root{color-scheme:light dark;--paper:#fff;--ink:#1c2430;--soft:#5b6675;--rule:#dde2e8;"
    "--blue:#1769b5;--orange:#c75b00;--green:#0b8a64;--purple:#9a4aa5;--red:#c22f3c}\n"
    "@media(prefers-color-scheme:dark){:root{--paper:#14181e;--ink:#e4e8ee;--soft:#9ba6b5;"
    "--rule:#2f3742;--blue:#63aef5;--orange:#f5a04a;--green:#45c9a0;--purple:#d596de;"
    "--red:#f57c86}}\n"
    "body{max-width:960px;margin:20px auto;padding:0 16px;background:var(--paper);"
    "color:var(--ink);font:14px/1.4 system-ui,sans-serif}\n"
    "h1{font-size:22px;margin:0;overflow-wrap:anywhere}h2{font-size:16px;margin:18px 0 0}\n"
    "p{margin:2px 0 6px;color:var(--soft)}section,.scroll{overflow-x:auto}\n"
    "table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums}\n"
    "th,td{padding:3px 8px;text-align:right;border-bottom:1px solid var(--rule)}\n"
    "th{color:var(--soft);font-weight:500}th:first-child,td:first-child{text-align:left}\n"
    "td.wide{width:45%}td b{display:block;height:10px;min-width:1px;background:var(--blue)}\n"
    ".key span{display:inline-block;margin-right:16px;font-size:13px}\n"
    ".key i{display:inline-block;width:18px;margin:0 5px 4px 0;border-top:2px solid}\n"
    "svg{display:block;width:100%;min-width:640px}path{fill:none;stroke:currentColor}\n"
    "text{font-size:11px;text-anchor:middle;fill:var(--soft)}text.end{text-anchor:end}\n"
    ".link,.grid{color:var(--rule)}.parent,.up{color:var(--blue)}.p2p{color:var(--green)}\n"
    ".installed,.down{color:var(--orange)}.multicast{color:var(--purple)}\n"
    ".reachable{color:var(--soft);stroke-dasharray:2 4}.key .reachable{border-top-style:dotted}\n"
    ".series,.parent{stroke-width:1.6;stroke-linecap:round;stroke-linejoin:round}\n"
    ".series.up{stroke-width:6}.series.down{stroke-width:3.6}.series.multicast{stroke-dasharray:5 "
    "7}\n"
    ".installed{stroke-width:2.4}.crowded .parent{stroke-width:.6}\n"
    ".node circle{fill:var(--paper);stroke:var(--blue)}.crowded .node circle{fill:var(--blue)}\n"
    ".node text{fill:var(--ink);font-size:10px}\n"
    ".border rect{fill:var(--ink)}.border text{fill:var(--paper);font-size:10px}\n"
    "svg g.dead.dead circle,svg .dead rect{fill:var(--paper);stroke:var(--red);"
    "stroke-dasharray:2 2}.dead text{fill:var(--red)}\n"
    ".bar{fill:var(--blue);opacity:.75}.warmup{fill:var(--soft);opacity:.12;pointer-events:none}\n"
    ".event{color:var(--red)}.event path{stroke-dasharray:3 3}.event text{fill:var(--red)}\n"
    "</style>\n";

static void write_text(FILE *out, const char *text)
{
    for (; *text != '\0'; text++) {
        const unsigned char octet = (unsigned char)*text;
        if (octet == '<' || octet == '>' || octet == '&' || octet == '"' || octet == '\'') {
            fprintf(out, "&#%u;", octet);
        } else {
            fputc(octet < ' ' || octet == 0x7F ? ' ' : octet, out);
        }
    }
}

static void write_title(const struct sim *sim, FILE *out, const char *element)
{
    const char *location = sim_get_network(sim)->location;
    fprintf(out, "<%s>Hydro simulation%s", element, *location == '\0' ? "" : ": ");
    write_text(out, location);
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

bool sim_report_html(const struct sim *sim, FILE *out)
{
    fputs(head, out);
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
    write_drops(sim_get_results(sim), out);
    fputs("</body></html>\n", out);
    return true;
}
