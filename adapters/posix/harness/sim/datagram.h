/* The bytes of the applications' datagrams. */
#ifndef SIM_DATAGRAM_H
#define SIM_DATAGRAM_H

#include "sim/results.h"

enum {
    SIM_UPPER_HEADER = 8, /**< Octets, of both UDP and echo. */
    SIM_DATAGRAM_HEADERS = HYDRO_IPV6_HEADER + SIM_UPPER_HEADER
};

/** Writes the UDP or ICMPv6 echo datagram that `row` stands for into `packet`'s buffer. */
void sim_datagram_build(struct hydro_packet *packet, const struct sim_packet *row,
                        const uint8_t *source, const uint8_t *destination, size_t payload);

/** Whether `packet` is what sim_datagram_build() wrote, but for its hop limit. */
bool sim_datagram_is_intact(const struct hydro_packet *packet, const struct sim_packet *row,
                            size_t payload);

#endif
