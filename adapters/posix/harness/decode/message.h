/*
 * Kinds of message. A protocol adds its own with one file, messages/NAME.c, that defines
 * `const struct decode_kind decode_NAME_kinds[]`, ended by a zeroed entry.
 */
#ifndef DECODE_MESSAGE_H
#define DECODE_MESSAGE_H

#include "hydro/wire.h"

#include <jansson.h>

/** What a message travels in, and what its `key` is. */
enum decode_carrier {
    DECODE_ROUTING_HEADER, /**< The Routing Type. */
    DECODE_REPORT_OPTION,  /**< The sub-type of HYDRO_OPTION_REPORT. */
    DECODE_INSTALL_OPTION, /**< HYDRO_INSTALL_REMOVE or 0; 255 for the reserved forms. */
    DECODE_DISCOVERY,      /**< The ICMPv6 type. */
    DECODE_DIRECTORY,      /**< The code of HYDRO_MATRIX_ICMP_TYPE. */
    DECODE_CONTROL         /**< The code of HYDRO_ICMP_TYPE. */
};

struct decode_message {
    const uint8_t *octets; /**< From the header's, option's or ICMPv6 message's first octet. */
    size_t size;           /**< At least 4, and all within the datagram. */
    const struct hydro_packet *packet; /**< Its `layout` is valid only for ICMPv6 messages. */
    bool per_hop;                      /**< In the hop-by-hop header. */
    json_t *fields;                    /**< Out: holds "type" already. */
    const uint8_t *prefix;             /**< Out: the mesh's prefix, if the message tells it. */
    bool out_of_memory;                /**< Out: set by the functions below. */
};

struct decode_kind {
    const char *type;
    enum decode_carrier carrier;
    uint8_t first_key, last_key;
    /** Adds the fields, or returns the drop cause. NULL if there are none. */
    enum hydro_verdict (*read)(struct decode_message *message);
};

/** Every file's kinds, then NULL. The build writes it. */
extern const struct decode_kind *const decode_families[];

/** The kind for `key`; one of type "unknown" if no file has it. */
const struct decode_kind *decode_find_kind(enum decode_carrier carrier, uint8_t key);

/** Adds a field, and takes over `value`, which may be a failed allocation. */
void decode_put(struct decode_message *message, const char *name, json_t *value);

/** Appends to an array in the same way. */
void decode_append(struct decode_message *message, json_t *array, json_t *value);

/** Adds a short address, unless it is HYDRO_NO_NODE. */
void decode_put_node(struct decode_message *message, const char *name, uint16_t node);

/** Adds a path as an array of short addresses. */
void decode_put_path(struct decode_message *message, const char *name, const uint8_t *path,
                     size_t count);

#endif
