/* A device with a key, whose storage outlasts its restarts and can be made to fail. */
#ifndef TEST_LOWPAN_STATION_H
#define TEST_LOWPAN_STATION_H

#include "lowpan/security.h"
#include "octets.h"

#define STATION_TABLE 2U
#define STATION_RECORDS 8U

struct station {
    struct lowpan_security security;
    struct lowpan_neighbour table[STATION_TABLE];
    struct lowpan_storage storage;
    struct lowpan_neighbour records[STATION_RECORDS];
    uint8_t eui64[LOWPAN_SENDER_SIZE];
    uint16_t address; /**< May be changed. */
    uint32_t own;
    unsigned int writes;
    bool cannot_load;
    bool cannot_store;
};

/** The key is C0 C1 ... CF. */
extern struct lowpan_cipher station_cipher;

/** For a cmocka group. */
int station_open_cipher(void **state);
int station_close_cipher(void **state);

/** With empty storage, which keeps neighbours. Its EUI-64 is acde4800 0000, and `address`. */
void station_init(struct station *station, uint16_t address);

/** Forgets all but the storage. */
void station_restart(struct station *station);

/** Its next broadcast, sealed. */
struct octets station_say(struct station *station);

/** The same for any destination. */
struct octets station_tell(struct station *station, uint16_t destination);

/** Unseals a copy. A refusal must change nothing. */
enum lowpan_status station_hear(struct station *station, struct octets frame);

/** Of a frame with our usual header. */
uint32_t counter_of(const uint8_t *frame);

#endif
