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

/** What an ICMPv6 error holds of the datagram that caused it. */
struct sim_quote {
    const uint8_t *source;
    const uint8_t *upper; /**< From the UDP or echo header on. */
    size_t size;          /**< Of `upper`; 0 if the quote ends before that header does. */
};

/** `quote` points into `packet`, and is filled unless the result is SIM_NO_ERROR. */
enum sim_error sim_datagram_read_error(const struct hydro_packet *packet, struct sim_quote *quote);

/** Whether `quote`, which must not be empty, is of `row` as sent to `destination`. */
bool sim_datagram_is_quoted(const struct sim_quote *quote, const struct sim_packet *row,
                            const uint8_t *destination, size_t payload);

#endif
