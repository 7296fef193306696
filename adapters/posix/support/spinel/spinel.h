/* The part of spinel that a host and an OpenThread radio co-processor need for raw frames. */
#ifndef SPINEL_SPINEL_H
#define SPINEL_SPINEL_H

#include "lowpan/frame.h"

#include <stdbool.h>

#define SPINEL_MAJOR 4U
#define SPINEL_MINOR 3U
#define SPINEL_API 11U        /**< The version of the co-processor's interface that we speak. */
#define SPINEL_OLDEST_API 4U  /**< The oldest that has all we use. */
#define SPINEL_UNSOLICITED 0U /**< As a transaction's id. */
#define SPINEL_LAST_TID 15U
#define SPINEL_RESET_STACK 2U /**< A reset that leaves USB connected. */
#define SPINEL_FIRST_CHANNEL 11U
#define SPINEL_LAST_CHANNEL 26U
#define SPINEL_NO_RSSI 127
#define SPINEL_MAX_WRITTEN 192U /**< The longest frame with all that goes with it. */

enum spinel_command {
    SPINEL_RESET = 1,
    SPINEL_GET = 2,
    SPINEL_SET = 3,
    SPINEL_VALUE_IS = 6
};

enum spinel_property {
    SPINEL_STATUS = 0x00,
    SPINEL_PROTOCOL = 0x01,
    SPINEL_FIRMWARE = 0x02,
    SPINEL_CAPABILITIES = 0x05,
    SPINEL_EUI64 = 0x08,
    SPINEL_ENABLED = 0x20,
    SPINEL_CHANNEL = 0x21,
    SPINEL_SENSITIVITY = 0x27,
    SPINEL_LONG_ADDRESS = 0x34,
    SPINEL_SHORT_ADDRESS = 0x35,
    SPINEL_PAN = 0x36,
    SPINEL_RECEIVING = 0x37,
    SPINEL_PROMISCUOUS = 0x38,
    SPINEL_FRAME = 0x71,
    SPINEL_API_VERSION = 0xB0,
    SPINEL_OLDEST_HOST = 0xB1,
    SPINEL_ABILITIES = 0x120B
};

enum spinel_status {
    SPINEL_OK = 0,
    SPINEL_BAD_ARGUMENT = 3,
    SPINEL_WRONG_STATE = 4,
    SPINEL_BAD_COMMAND = 5,
    SPINEL_PARSE_ERROR = 9,
    SPINEL_UNKNOWN_PROPERTY = 13,
    SPINEL_NO_ACK = 17,
    SPINEL_CHANNEL_BUSY = 18,
    SPINEL_POWER_ON = 112, /**< The first of the causes of a reset. */
    SPINEL_LAST_RESET = 127
};

enum spinel_capability {
    SPINEL_IS_RADIO = 34,
    SPINEL_HAS_API_VERSION = 64,
    SPINEL_HAS_OLDEST_HOST = 65,
    SPINEL_HAS_RAW_FRAMES = 513
};

/** The bits of SPINEL_ABILITIES. */
enum spinel_ability {
    SPINEL_AWAITS_ACKS = 1U << 0U,
    SPINEL_RETRIES = 1U << 2U,
    SPINEL_DOES_CSMA = 1U << 3U
};

/** Taking more than there is gives zeros and sets `failed`, so one check serves a whole value. */
struct spinel_reader {
    const uint8_t *at;
    size_t left;
    bool failed;
};

struct spinel_writer {
    size_t size;
    uint8_t bytes[SPINEL_MAX_WRITTEN];
};

struct spinel_message {
    struct spinel_reader value; /**< Into the payload. */
    uint32_t command;
    uint32_t property; /**< Of a reset, its kind; 0 if it has none. */
    uint8_t tid;
};

/** The value with which a host sets SPINEL_FRAME. */
struct spinel_transmission {
    const uint8_t *frame;
    size_t length; /**< Without the FCS. */
    uint8_t channel;
    uint8_t backoffs;
    uint8_t retries;
    bool uses_csma;
    bool is_final; /**< The stick must neither number nor encrypt it. */
};

/** The value of SPINEL_FRAME from a stick, and the acknowledgement in its reply to a host's. */
struct spinel_reception {
    const uint8_t *frame;
    size_t length; /**< Without the FCS, which not every stick passes on intact. May be 0. */
    uint64_t time_us;
    uint32_t error;
    uint16_t flags;
    int8_t rssi_dbm;
    uint8_t channel;
    uint8_t lqi;
};

/** @return False unless it is a message of the first interface. */
bool spinel_parse(struct spinel_message *message, const uint8_t *payload, size_t size);

/** Whether a stick says with this that it has been reset. */
bool spinel_is_reset(const struct spinel_message *message);

/** A little-endian number of up to 8 octets. */
uint64_t spinel_take(struct spinel_reader *reader, size_t size);
uint32_t spinel_take_packed(struct spinel_reader *reader);
int8_t spinel_take_dbm(struct spinel_reader *reader);
uint64_t spinel_take_eui64(struct spinel_reader *reader);
bool spinel_take_transmission(struct spinel_reader *reader, struct spinel_transmission *value);
bool spinel_take_reception(struct spinel_reader *reader, struct spinel_reception *value);

/** Starts a message. It has room for one frame, or for as much else; the rest would be cut. */
void spinel_begin(struct spinel_writer *writer, uint8_t tid, enum spinel_command command,
                  uint32_t property);

void spinel_put(struct spinel_writer *writer, uint64_t value, size_t size);
void spinel_put_packed(struct spinel_writer *writer, uint32_t value);
void spinel_put_bytes(struct spinel_writer *writer, const void *bytes, size_t size);
void spinel_put_eui64(struct spinel_writer *writer, uint64_t eui64);
void spinel_put_transmission(struct spinel_writer *writer, const struct spinel_transmission *value);
void spinel_put_reception(struct spinel_writer *writer, const struct spinel_reception *value);

#endif
