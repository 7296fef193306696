#include "sim/report/capture.h"

#include "lowpan/frame.h"
#include "sim/plan.h"

#include <pcap/pcap.h>

struct sim_capture *sim_capture_start(FILE *out)
{
    pcap_t *description = pcap_open_dead(DLT_IEEE802_15_4_WITHFCS, LOWPAN_MAX_FRAME);
    if (description == NULL) {
        return NULL;
    }
    /* A dumper holds nothing but its stream, so closing that is all the cleaning up it needs. */
    pcap_dumper_t *dumper = pcap_dump_fopen(description, out);
    pcap_close(description);
    return (struct sim_capture *)dumper;
}

void sim_capture_frame(void *capture, uint64_t time, const uint8_t *frame, size_t size)
{
    const struct pcap_pkthdr header = {
        .ts = {.tv_sec = (time_t)(time / SIM_SECOND), .tv_usec = (suseconds_t)(time % SIM_SECOND)},
        .caplen = (bpf_u_int32)size,
        .len = (bpf_u_int32)size,
    };
    pcap_dump(capture, &header, frame);
}
