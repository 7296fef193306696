#include "capture/capture.h"

#include "lowpan/frame.h"

#include <errno.h>
#include <pcap/pcap.h>
#include <string.h>
#include <sys/time.h>

static bool flush(struct capture *capture)
{
    if (pcap_dump_flush(capture->dumper) != 0) {
        capture->error = errno != 0 ? errno : EIO;
    }
    return capture->error == 0;
}

bool capture_start(struct capture *capture, FILE *out, const char *path, struct input_error *error)
{
    pcap_t *description = pcap_open_dead(DLT_IEEE802_15_4_WITHFCS, LOWPAN_MAX_FRAME);
    if (description == NULL) {
        return input_out_of_memory(error);
    }
    /* A dumper holds nothing but its stream. */
    *capture = (struct capture){.dumper = pcap_dump_fopen(description, out), .path = path};
    pcap_close(description);
    if (capture->dumper == NULL) {
        return input_fail(error, INPUT_IO, path, 0, "cannot start the capture");
    }
    return flush(capture) || capture_check(capture, error);
}

bool capture_frame(struct capture *capture, const uint8_t *frame, size_t length)
{
    uint8_t sealed[LOWPAN_MAX_FRAME];
    if (capture->dumper == NULL || capture->error != 0) {
        return true;
    }
    memcpy(sealed, frame, length);
    const bpf_u_int32 size = (bpf_u_int32)lowpan_fcs_append(sealed, length);
    struct pcap_pkthdr header = {.caplen = size, .len = size};
    gettimeofday(&header.ts, NULL);
    pcap_dump((u_char *)capture->dumper, &header, sealed);
    return flush(capture);
}

bool capture_check(const struct capture *capture, struct input_error *error)
{
    return capture->error == 0 || input_fail(error, INPUT_IO, capture->path, 0,
                                             "cannot write --pcap: %s", strerror(capture->error));
}
