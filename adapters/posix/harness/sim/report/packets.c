#include "sim/report/report.h"

#include <inttypes.h>

static void write_end(FILE *out, const struct topology *network, uint32_t router)
{
    if (router != TOPOLOGY_NONE) {
        fprintf(out, "%u", network->ids[router]);
    }
    fputc(',', out);
}

bool sim_report_packets(const struct sim *sim, FILE *out)
{
    size_t count = 0;
    const struct sim_packet *packets = sim_get_packets(sim, &count);
    fputs("time_s,kind,src,dst,reachable,delivered,hops,frames,delay_ms\n", out);
    for (size_t i = 0; i < count; i++) {
        const struct sim_packet *row = &packets[i];
        if (row->counted) {
            fprintf(out, "%" PRIu64 ".%06" PRIu64 ",%s,", row->time / SIM_SECOND,
                    row->time % SIM_SECOND, sim_kind_name(row->kind));
            write_end(out, sim_get_network(sim), row->source);
            write_end(out, sim_get_network(sim), row->destination);
            fprintf(out, "%d,%d,%u,%u,", row->reachable, row->delivered, row->hops, row->frames);
            if (row->delivered) {
                fprintf(out, "%.3f", sim_milliseconds(row->delay));
            }
            fputc('\n', out);
        }
    }
    return true;
}
