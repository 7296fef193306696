#include "station.h"

#include "crypto/cipher.h"
#include "hydro/wire.h"

struct lowpan_cipher station_cipher;

int station_open_cipher(void **state)
{
    (void)state;
    struct input_error error;
    return !crypto_cipher_open(&station_cipher, hex("c0c1c2c3c4c5c6c7c8c9cacbcccdcecf").at, &error);
}

int station_close_cipher(void **state)
{
    (void)state;
    crypto_cipher_close(&station_cipher);
    return 0;
}

static struct lowpan_neighbour *record_of(struct station *station, const uint8_t *sender)
{
    assert_true(station->storage.keeps_neighbours);
    struct lowpan_neighbour *record = station->records;
    while (record->next != 0U && memcmp(record->sender, sender, LOWPAN_SENDER_SIZE) != 0) {
        assert_true(++record < station->records + STATION_RECORDS);
    }
    return record;
}

static bool load(void *context, const uint8_t *sender, uint32_t *counter)
{
    struct station *station = context;
    if (station->cannot_load) {
        return false;
    }
    *counter = sender == NULL ? station->own : record_of(station, sender)->next;
    return true;
}

static bool store(void *context, const uint8_t *sender, uint32_t counter)
{
    struct station *station = context;
    if (station->cannot_store) {
        return false;
    }
    if (sender == NULL) {
        station->own = counter;
    } else {
        struct lowpan_neighbour *record = record_of(station, sender);
        memcpy(record->sender, sender, LOWPAN_SENDER_SIZE);
        record->next = counter;
    }
    station->writes++;
    return true;
}

void station_init(struct station *station, uint16_t address)
{
    memset(station, 0, sizeof *station);
    station->storage = (struct lowpan_storage){station, load, store, true};
    station->security.config = (struct lowpan_security_config){
        &station_cipher, &station->storage, station->table, STATION_TABLE, station->eui64};
    memcpy(station->eui64, hex("acde4800 0000").at, LOWPAN_SENDER_SIZE);
    hydro_wire_put16(station->eui64 + 6, address);
    station->address = address;
    station_restart(station);
}

void station_restart(struct station *station)
{
    const struct lowpan_security_config config = station->security.config;
    memset(station->table, 0xA5, sizeof station->table);
    lowpan_security_init(&station->security, &config);
}

struct octets station_say(struct station *station)
{
    return station_tell(station, LOWPAN_BROADCAST);
}

struct octets station_tell(struct station *station, uint16_t destination)
{
    const struct lowpan_hop hop = {LOWPAN_DEFAULT_PAN, station->address, destination};
    struct octets frame = {.length = LOWPAN_HEADER_SIZE + 4U};
    (void)lowpan_frame_write_header(frame.at, &hop, 0);
    assert_int_equal(lowpan_seal(&station->security, frame.at, &frame.length), LOWPAN_OK);
    return frame;
}

enum lowpan_status station_hear(struct station *station, struct octets frame)
{
    struct station before;
    struct lowpan_frame parsed;
    uint8_t *bytes = exact_copy(frame.at, frame.length);
    memcpy(&before, station, sizeof before);
    const enum lowpan_status status =
        lowpan_unseal(&station->security, bytes, &frame.length, &parsed);
    free(bytes);
    if (status != LOWPAN_OK) {
        assert_memory_equal(&before, station, sizeof before);
    }
    return status;
}

uint32_t counter_of(const uint8_t *frame)
{
    const uint8_t *at = frame + LOWPAN_HEADER_SIZE + 1U;
    return at[0] | (uint32_t)at[1] << 8U | (uint32_t)at[2] << 16U | (uint32_t)at[3] << 24U;
}
