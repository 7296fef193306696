/* The backhaul's datagram format; docs/wire-format.md gives the layout. Needs sodium_init(). */
#ifndef ROUTER_ENVELOPE_H
#define ROUTER_ENVELOPE_H

#include "hydro/hydro.h"

#define ENVELOPE_KEY_SIZE 32U
#define ENVELOPE_HEADER_SIZE 32U
#define ENVELOPE_TAG_SIZE 32U
#define ENVELOPE_NONCE_SIZE 16U
#define ENVELOPE_OVERHEAD (ENVELOPE_HEADER_SIZE + ENVELOPE_TAG_SIZE)
#define ENVELOPE_MAX_SIZE (ENVELOPE_OVERHEAD + HYDRO_BUFFER_SIZE)

enum envelope_type {
    ENVELOPE_PACKAGE = 1,   /**< A report package. */
    ENVELOPE_DATAGRAM = 2,  /**< An IPv6 datagram for the receiver's part of the mesh. */
    ENVELOPE_CHALLENGE = 3, /**< A nonce. */
    ENVELOPE_RESPONSE = 4   /**< The same nonce, which shows that the session is alive. */
};

/** What became of an envelope. The later ones come from router/peers.h. */
enum envelope_status {
    ENVELOPE_OK,
    ENVELOPE_NOTHING,     /**< Sound, but it has nothing for the engine. */
    ENVELOPE_MALFORMED,   /**< Not this format, or a field that cannot be. */
    ENVELOPE_FORGED,      /**< The tag is wrong. */
    ENVELOPE_OTHER_MESH,  /**< It names another prefix. */
    ENVELOPE_OWN_ID,      /**< It names us as its sender. */
    ENVELOPE_UNCONFIRMED, /**< Its session has not answered a challenge. */
    ENVELOPE_REPLAYED     /**< Its counter has been seen, or is too old to tell. */
};

#define ENVELOPE_FIRST_DROP ENVELOPE_MALFORMED
#define ENVELOPE_STATUS_COUNT (ENVELOPE_REPLAYED + 1)

struct envelope {
    const uint8_t *payload; /**< Into the opened bytes. */
    size_t length;          /**< Of `payload`. */
    uint64_t session;       /**< Drawn at each start of the sender. */
    uint64_t counter;       /**< Rises with every envelope of the session. */
    enum envelope_type type;
    uint16_t sender;
    uint16_t receiver; /**< HYDRO_BROADCAST for a package, and only for that. */
    uint8_t prefix[HYDRO_PREFIX_SIZE];
};

/** Writes an envelope. @return Its size, or 0 if the payload is longer than HYDRO_BUFFER_SIZE. */
size_t envelope_seal(const struct envelope *envelope, const uint8_t key[ENVELOPE_KEY_SIZE],
                     uint8_t out[ENVELOPE_MAX_SIZE]);

/** @return ENVELOPE_OK; else ENVELOPE_MALFORMED or ENVELOPE_FORGED, and `envelope` is unset. */
enum envelope_status envelope_open(struct envelope *envelope, const uint8_t key[ENVELOPE_KEY_SIZE],
                                   const uint8_t *bytes, size_t size);

/** A stable lower-case name such as "forged". The string is static. */
const char *envelope_status_name(enum envelope_status status);

#endif
