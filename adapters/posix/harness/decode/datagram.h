/* Private: finds the messages in an IPv6 datagram. */
#ifndef DECODE_DATAGRAM_H
#define DECODE_DATAGRAM_H

#include "decode/message.h"

struct decode_datagram {
    const uint8_t *octets;
    size_t size;
    bool exact_addresses;       /**< If not, a control message's checksum cannot be checked. */
    json_t *messages;           /**< Out: an array that the caller made. */
    const uint8_t *prefix;      /**< Out: within `octets`, if a message told the mesh's prefix. */
    enum hydro_verdict verdict; /**< Out: what a router would make of its form. */
    bool is_hydro;              /**< Out: it has a message, if only a malformed one. */
    bool out_of_memory;
};

/** Reads messages in their order, up to the first that is malformed. */
void decode_datagram(struct decode_datagram *datagram);

#endif
