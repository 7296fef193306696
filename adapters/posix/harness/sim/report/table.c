#include "sim/protocol.h"
#include "sim/report/report.h"

#include <inttypes.h>

static void write_costs(FILE *out, enum sim_kind kind, const struct sim_tally *tally)
{
    fprintf(out, " %13.2f", (double)tally->frames / (double)tally->delivered);
    /* One broadcast serves many receivers, so their paths are no limit for a multicast. */
    if (kind == SIM_MULTICAST) {
        fprintf(out, " %6s", "-");
    } else {
        fprintf(out, " %6.2f", tally->limit / (double)tally->delivered);
    }
    fprintf(out, " %9.0f %7.0f %7.0f", sim_milliseconds(tally->delay.median),
            sim_milliseconds(tally->delay.p99), sim_milliseconds(tally->delay.max));
}

static void write_kind(FILE *out, enum sim_kind kind, const struct sim_tally *tally)
{
    fprintf(out, "%-9s %9" PRIu64 " %9" PRIu64 " %8.3f%% %10" PRIu64, sim_kind_name(kind),
            tally->alive, tally->delivered_alive,
            100 * (double)tally->delivered_alive / (double)tally->alive, tally->duplicates);
    if (tally->delivered > 0U) {
        write_costs(out, kind, tally);
    }
    fputc('\n', out);
}

static void write_kinds(const struct sim_results *results, FILE *out)
{
    fputs("kind           sent delivered     ratio duplicates frames/packet  limit"
          " median ms  p99 ms  max ms\n",
          out);
    for (enum sim_kind kind = SIM_UP; kind < SIM_KINDS; kind++) {
        if (results->kinds[kind].alive > 0U) {
            write_kind(out, kind, &results->kinds[kind]);
        }
    }
    const struct sim_waste waste = sim_waste_on_dead(results);
    if (waste.packets > 0U) {
        fprintf(out, "Left out: %" PRIu64 " sent to dead nodes, which took %.1f%% of all frames.\n",
                waste.packets, waste.percent_of_frames);
    }
}

static void write_feedback(const struct sim_results *results, FILE *out)
{
    for (enum sim_kind kind = SIM_UP; kind < SIM_KINDS; kind++) {
        if (results->kinds[kind].refused > 0U) {
            fprintf(out, "refused   %" PRIu64 " %s, at the origin\n", results->kinds[kind].refused,
                    sim_kind_name(kind));
        }
    }
    for (enum sim_error error = SIM_ERROR_NO_ROUTE; error < SIM_ERRORS; error++) {
        if (results->errors[error] > 0U) {
            fprintf(out, "errors    %" PRIu64 " %s\n", results->errors[error],
                    sim_error_name(error));
        }
    }
}

static void write_causes(FILE *out, const char *title, const uint64_t *counts)
{
    const char *separator = "";
    fputs(title, out);
    for (unsigned int cause = 0; cause < SIM_CAUSES; cause++) {
        if (counts[cause] > 0U) {
            fprintf(out, "%s%" PRIu64 " %s", separator, counts[cause], sim_cause_name(cause));
            separator = ", ";
        }
    }
    fputs(*separator == '\0' ? "none\n" : "\n", out);
}

static void write_heading(const struct sim_plan *plan, const struct topology *network, FILE *out)
{
    fprintf(out, "%s on %u nodes, border router%s", plan->protocol->name, network->node_count,
            plan->border_count > 1U ? "s" : "");
    for (uint32_t i = 0; i < plan->border_count; i++) {
        fprintf(out, " %u", network->ids[plan->borders[i]]);
    }
    fprintf(out, "; %.10g s after a warm-up of %.10g s; seed %" PRIu64 "\n\n",
            sim_seconds(plan->end - plan->warmup), sim_seconds(plan->warmup), plan->seed);
}

static void write_sleepers(const struct sim_summary *summary, FILE *out)
{
    uint32_t count = 0;
    double sum = 0;
    double most = 0;
    for (uint32_t i = 0; i < summary->network->node_count; i++) {
        if (summary->plan->roles[i].sleep_ms != 0U) {
            const double share = summary->views[i].radio_on;
            count++;
            sum += share;
            most = share > most ? share : most;
        }
    }
    if (count != 0U) {
        fprintf(out, "sleepers  %u, radio on %.3f%% of the time, at most %.3f%%\n", count,
                100 * sum / count, 100 * most);
    }
}

void sim_summary_table(const struct sim_summary *summary, FILE *out)
{
    const struct sim_results *results = summary->results;
    const bool is_own = summary->sim != NULL;
    write_heading(summary->plan, summary->network, out);
    write_kinds(results, out);
    fputc('\n', out);
    if (is_own && results->joined == SIM_NEVER) {
        fputs("joined    never\n", out);
    } else if (is_own) {
        fprintf(out, "joined    after %.1f s\n", sim_seconds(results->joined));
    }
    fprintf(out, "frames    %" PRIu64 " data, %" PRIu64 " control\n", results->data_frames,
            results->control_frames);
    fprintf(out, "routes    %" PRIu64 " parent changes, %" PRIu64 " installs",
            results->parent_changes, results->installs);
    if (is_own) {
        fprintf(out, ", longest loop %.1f s\n", sim_seconds(results->longest_loop));
        fprintf(out, "entries   %.1f a node, at most %u", results->mean_entries,
                results->max_entries);
    }
    fputc('\n', out);
    write_sleepers(summary, out);
    write_causes(out, "drops     ", results->drops);
    if (is_own) {
        write_causes(out, "losses    ", results->losses);
        write_feedback(results, out);
    }
}
