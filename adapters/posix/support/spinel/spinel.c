#include "spinel/spinel.h"

#include <string.h>

#define HEADER 0x80U
#define TID_BITS 0x0FU
#define CONTINUES 0x80U
#define PACKED_BITS 7U
#define MAX_PACKED_OCTETS 4U
#define DEFAULT_BACKOFFS 4U
#define DEFAULT_RETRIES 15U
#define NO_NOISE_FLOOR 0x80U
#define PHY_BLOCK_SIZE 10U
#define MAC_BLOCK_SIZE 5U

static struct spinel_reader take_part(struct spinel_reader *reader, size_t size)
{
    if (reader->failed || size > reader->left) {
        reader->failed = true;
        reader->left = 0;
        return *reader;
    }
    const struct spinel_reader part = {reader->at, size, false};
    reader->at += size;
    reader->left -= size;
    return part;
}

uint64_t spinel_take(struct spinel_reader *reader, size_t size)
{
    const struct spinel_reader part = take_part(reader, size);
    uint64_t value = 0;
    for (size_t i = part.left; i > 0U; i--) {
        value = value << 8U | part.at[i - 1U];
    }
    return value;
}

uint32_t spinel_take_packed(struct spinel_reader *reader)
{
    uint32_t value = 0;
    for (unsigned int i = 0; i < MAX_PACKED_OCTETS; i++) {
        const uint32_t octet = (uint32_t)spinel_take(reader, 1);
        value |= (octet & ~CONTINUES) << (PACKED_BITS * i);
        if ((octet & CONTINUES) == 0U) {
            return reader->failed ? 0U : value;
        }
    }
    (void)take_part(reader, SIZE_MAX);
    return 0;
}

int8_t spinel_take_dbm(struct spinel_reader *reader)
{
    return (int8_t)(uint8_t)spinel_take(reader, 1);
}

uint64_t spinel_take_eui64(struct spinel_reader *reader)
{
    return __builtin_bswap64(spinel_take(reader, sizeof(uint64_t)));
}

static struct spinel_reader take_block(struct spinel_reader *reader)
{
    return take_part(reader, (size_t)spinel_take(reader, 2));
}

static uint8_t take_optional(struct spinel_reader *reader, uint8_t otherwise)
{
    return reader->left > 0U ? (uint8_t)spinel_take(reader, 1) : otherwise;
}

bool spinel_parse(struct spinel_message *message, const uint8_t *payload, size_t size)
{
    struct spinel_reader reader = {payload, size, false};
    const uint8_t header = (uint8_t)spinel_take(&reader, 1);
    message->tid = header & TID_BITS;
    message->command = spinel_take_packed(&reader);
    message->property =
        message->command >= SPINEL_GET || reader.left > 0U ? spinel_take_packed(&reader) : 0U;
    message->value = reader;
    return !reader.failed && (header & ~TID_BITS) == HEADER;
}

bool spinel_is_reset(const struct spinel_message *message)
{
    struct spinel_reader value = message->value;
    const uint32_t status = spinel_take_packed(&value);
    return message->command == SPINEL_VALUE_IS && message->property == SPINEL_STATUS &&
           status >= SPINEL_POWER_ON && status <= SPINEL_LAST_RESET;
}

bool spinel_take_transmission(struct spinel_reader *reader, struct spinel_transmission *value)
{
    const struct spinel_reader frame = take_block(reader);
    value->frame = frame.at;
    value->length = frame.left > LOWPAN_FCS_SIZE ? frame.left - LOWPAN_FCS_SIZE : 0U;
    value->channel = (uint8_t)spinel_take(reader, 1);
    value->backoffs = take_optional(reader, DEFAULT_BACKOFFS);
    value->retries = take_optional(reader, DEFAULT_RETRIES);
    value->uses_csma = take_optional(reader, 1) != 0U;
    const bool has_final_header = take_optional(reader, 0) != 0U;
    (void)take_optional(reader, 0); /* Whether it is a retry. */
    value->is_final = take_optional(reader, 0) != 0U && has_final_header;
    return !reader->failed && value->length >= LOWPAN_ACK_SIZE && frame.left <= LOWPAN_MAX_FRAME;
}

bool spinel_take_reception(struct spinel_reader *reader, struct spinel_reception *value)
{
    const struct spinel_reader frame = take_block(reader);
    value->frame = frame.at;
    value->length = frame.left > LOWPAN_FCS_SIZE ? frame.left - LOWPAN_FCS_SIZE : 0U;
    value->rssi_dbm = spinel_take_dbm(reader);
    (void)spinel_take_dbm(reader); /* The noise floor. */
    value->flags = (uint16_t)spinel_take(reader, 2);
    struct spinel_reader phy = take_block(reader);
    value->channel = (uint8_t)spinel_take(&phy, 1);
    value->lqi = (uint8_t)spinel_take(&phy, 1);
    value->time_us = spinel_take(&phy, sizeof value->time_us);
    /* The block after this one is for Thread's security, and older firmware leaves it out. */
    struct spinel_reader vendor = take_block(reader);
    value->error = spinel_take_packed(&vendor);
    return !phy.failed && !vendor.failed && frame.left <= LOWPAN_MAX_FRAME;
}

void spinel_put(struct spinel_writer *writer, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size && writer->size < sizeof writer->bytes; i++, value >>= 8U) {
        writer->bytes[writer->size++] = (uint8_t)value;
    }
}

void spinel_put_packed(struct spinel_writer *writer, uint32_t value)
{
    for (; value >= CONTINUES; value >>= PACKED_BITS) {
        spinel_put(writer, value | CONTINUES, 1);
    }
    spinel_put(writer, value, 1);
}

void spinel_put_bytes(struct spinel_writer *writer, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        spinel_put(writer, ((const uint8_t *)bytes)[i], 1);
    }
}

void spinel_put_eui64(struct spinel_writer *writer, uint64_t eui64)
{
    spinel_put(writer, __builtin_bswap64(eui64), sizeof eui64);
}

void spinel_begin(struct spinel_writer *writer, uint8_t tid, enum spinel_command command,
                  uint32_t property)
{
    writer->size = 0;
    spinel_put(writer, HEADER | tid, 1);
    spinel_put_packed(writer, command);
    spinel_put_packed(writer, property);
}

void spinel_put_transmission(struct spinel_writer *writer, const struct spinel_transmission *value)
{
    spinel_put(writer, value->length + LOWPAN_FCS_SIZE, 2);
    spinel_put_bytes(writer, value->frame, value->length);
    spinel_put(writer, 0, LOWPAN_FCS_SIZE);
    const uint8_t how[] = {value->channel, value->backoffs, value->retries, value->uses_csma};
    spinel_put_bytes(writer, how, sizeof how);
    if (value->is_final) {
        static const uint8_t updated_retry_secured[] = {1, 0, 1};
        spinel_put_bytes(writer, updated_retry_secured, sizeof updated_retry_secured);
    }
}

void spinel_put_reception(struct spinel_writer *writer, const struct spinel_reception *value)
{
    uint8_t sealed[LOWPAN_MAX_FRAME];
    size_t size = 0;
    if (value->length > 0U) {
        memcpy(sealed, value->frame, value->length);
        size = lowpan_fcs_append(sealed, value->length);
    }
    spinel_put(writer, size, 2);
    spinel_put_bytes(writer, sealed, size);
    spinel_put(writer, (uint8_t)value->rssi_dbm, 1);
    spinel_put(writer, NO_NOISE_FLOOR, 1);
    spinel_put(writer, value->flags, 2);
    spinel_put(writer, PHY_BLOCK_SIZE, 2);
    spinel_put(writer, value->channel, 1);
    spinel_put(writer, value->lqi, 1);
    spinel_put(writer, value->time_us, sizeof value->time_us);
    struct spinel_writer vendor = {.size = 0};
    spinel_put_packed(&vendor, value->error);
    spinel_put(writer, vendor.size, 2);
    spinel_put_bytes(writer, vendor.bytes, vendor.size);
    spinel_put(writer, MAC_BLOCK_SIZE, 2);
    spinel_put(writer, 0, MAC_BLOCK_SIZE);
}
