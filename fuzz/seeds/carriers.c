/* Seeds from the encoders of what carries frames and packages between programs. */
#include "decode/link.h"
#include "router/envelope.h"
#include "seeds/seed.h"
#include "spinel/hdlc.h"
#include "spinel/spinel.h"
#include "support/packets.h"
#include "zep/zep.h"

#include <pcap/dlt.h>
#include <sodium.h>
#include <string.h>

#define BY_LINK_TYPE 5U
#define UDP_HEADER 8U

void seed_put_packet(struct seed *seed, const uint8_t *octets, size_t size)
{
    seed_put8(seed, FUZZ_PACKET_RAW);
    seed_put16(seed, size);
    seed_put(seed, octets, size);
}

static void write_decoded(enum decode_form form, const uint8_t *octets, size_t size)
{
    struct seed seed = {{1, (uint8_t)(form - DECODE_IPV6)}, 2};
    seed_put_packet(&seed, octets, size);
    seed_write("decode", seed.bytes, seed.size);
}

/* A ZEP datagram as a capture has it: in UDP, in IPv6, after a link's own header. */
static void write_captured(size_t link_type, size_t header_size, size_t type_offset,
                           const uint8_t *zep, size_t size)
{
    struct seed packet = {.size = header_size + HYDRO_IPV6_HEADER};
    struct seed seed = {{1, BY_LINK_TYPE}, 2};
    uint8_t *const ipv6 = packet.bytes + header_size;
    hydro_wire_put16(packet.bytes + type_offset, 0x86DD);
    ipv6[0] = 0x60;
    hydro_wire_put16(ipv6 + HYDRO_IPV6_PAYLOAD_LENGTH, (uint16_t)(UDP_HEADER + size));
    ipv6[HYDRO_IPV6_NEXT_HEADER] = 17;
    seed_put16(&packet, ZEP_PORT);
    seed_put16(&packet, ZEP_PORT);
    seed_put16(&packet, UDP_HEADER + size);
    seed_put16(&packet, 0);
    seed_put(&packet, zep, size);
    seed_put16(&seed, link_type);
    seed_put_packet(&seed, packet.bytes, packet.size);
    seed_write("decode", seed.bytes, seed.size);
}

static void write_serial(const struct spinel_writer *message)
{
    uint8_t wire[HDLC_ENCODED_SIZE(SPINEL_MAX_WRITTEN)];
    seed_write("spinel", message->bytes, message->size);
    seed_write("hdlc", wire, hdlc_encode(message->bytes, message->size, wire));
}

static void write_spinel(const uint8_t *frame, size_t length)
{
    struct spinel_writer message;
    spinel_begin(&message, 1, SPINEL_SET, SPINEL_FRAME);
    spinel_put_transmission(&message,
                            &(const struct spinel_transmission){.frame = frame, .length = length});
    write_serial(&message);
    spinel_begin(&message, SPINEL_UNSOLICITED, SPINEL_VALUE_IS, SPINEL_FRAME);
    spinel_put_reception(&message,
                         &(const struct spinel_reception){.frame = frame, .length = length});
    write_serial(&message);
}

void seeds_wrap(const uint8_t *frame, size_t frame_size, const uint8_t *datagram, size_t length)
{
    uint8_t zep[ZEP_MAX_SIZE];
    const struct zep_message message = {.type = ZEP_DATA, .frame = frame, .length = frame_size};
    const size_t size = zep_encode(&message, zep);
    seed_write("zep", zep, size);
    write_spinel(frame, frame_size);
    write_decoded(DECODE_IPV6, datagram, length);
    write_decoded(DECODE_FRAME, frame, frame_size);
    write_decoded(DECODE_ZEP, zep, size);
    write_captured(DLT_EN10MB, 14, 12, zep, size);
    write_captured(DLT_LINUX_SLL2, 20, 0, zep, size);
}

void seeds_write_carriers(void)
{
    static const char *const endpoints[] = {"[::1]:17754", "127.0.0.1:1", "[fe80::1%lo]:2", ":80",
                                            "localhost"};
    static const uint8_t zeros[HYDRO_IPV6_HEADER] = {0};
    uint8_t out[ENVELOPE_MAX_SIZE];
    const struct zep_message hello = {.type = ZEP_HELLO, .eui64 = zep_node_eui64(FUZZ_SELF)};
    seed_write("zep", out, zep_encode(&hello, out));
    for (size_t i = 0; i < sizeof endpoints / sizeof *endpoints; i++) {
        seed_write("zep", endpoints[i], strlen(endpoints[i]));
    }
    FUZZ_CHECK(sodium_init() >= 0);
    for (enum envelope_type type = ENVELOPE_PACKAGE; type <= ENVELOPE_RESPONSE; type++) {
        const struct envelope envelope = {
            .payload = zeros,
            .length = type == ENVELOPE_DATAGRAM ? sizeof zeros : ENVELOPE_NONCE_SIZE,
            .type = type,
            .receiver = type == ENVELOPE_PACKAGE ? HYDRO_BROADCAST : FUZZ_SELF};
        /* The target adds the tag. */
        seed_write("backhaul", out, envelope_seal(&envelope, zeros, out) - ENVELOPE_TAG_SIZE);
    }
}
