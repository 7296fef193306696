/* What must hold for any packet that an engine or a host's queue hands back. */
#ifndef FUZZ_OUTPUT_H
#define FUZZ_OUTPUT_H

#include "hydro/packet.h"

/** The datagram parses, to the length and layout that it already has. */
void fuzz_check_parsed(const struct hydro_packet *packet);

/** The two have the same addresses, traffic class, flow label and upper-layer octets. */
void fuzz_check_same_payload(const struct hydro_packet *before, const struct hydro_packet *after);

/** The packet is fit for what `verdict` tells the host of router `self` to do with it. */
void fuzz_check_output(const struct hydro_packet *packet, enum hydro_verdict verdict,
                       uint16_t self);

#endif
