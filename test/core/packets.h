/* Builds the datagrams and messages that the core's tests use. */
#ifndef TEST_CORE_PACKETS_H
#define TEST_CORE_PACKETS_H

#include "hydro/params.h"
#include "hydro/wire.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define TEST(name) static void name(__attribute__((unused)) void **state)
#define COUNT(array) (sizeof(array) / sizeof(array)[0])

/* Ends of a datagram, besides the short addresses of the mesh. */
#define OUTSIDE 0x10000U    /* 2001:db8:ffff::1 */
#define LINK_GROUP 0x10001U /* ff02::1 */
#define MESH_GROUP 0x10002U /* ff05::1 */
#define LINK_LOCAL(node) (0x20000U | (node))

#define UDP 17U
#define UDP_LENGTH 52U
#define PERFECT 255U

extern const uint8_t mesh_prefix[HYDRO_PREFIX_SIZE];

/* The thresholds in force. reset_params() pins those that tests depend on. */
extern struct hydro_params params;
void reset_params(void);

struct octets {
    size_t size;
    uint8_t data[HYDRO_BUFFER_SIZE];
};

/* Results of hex() and packets come from rings, and last for the next 63 of their kind. */
const struct octets *hex(const char *text);
void assert_octets(const uint8_t *data, size_t size, const char *expected);
/* A heap copy with nothing to spare, so that ASan sees any read beyond it. */
uint8_t *exact_copy(const uint8_t *data, size_t size);

struct hydro_packet *empty_packet(void);
struct hydro_packet *copy_of(const struct hydro_packet *packet);
/* A parsed datagram of UDP_LENGTH octets. No two have the same payload. */
struct hydro_packet *udp(uint32_t source, uint32_t destination);
struct hydro_packet *grown_to(struct hydro_packet *packet, uint16_t length);
/* Puts raw extension headers, the first of `protocol`, behind the fixed header. Does not parse. */
struct hydro_packet *with_headers(struct hydro_packet *packet, uint8_t protocol, const char *chain);
struct hydro_packet *with_option(struct hydro_packet *packet, enum hydro_protocol protocol,
                                 const char *option);
struct hydro_packet *control(uint16_t source, uint16_t destination);
struct hydro_packet *advert_from(uint16_t source, uint16_t cost, uint8_t hops, uint16_t version);
struct hydro_packet *solicit_from(uint16_t source);
struct hydro_packet *resealed(struct hydro_packet *packet);

void assert_same_datagram(const struct hydro_packet *packet, const struct hydro_packet *expected);
bool has_part(const struct hydro_packet *packet, enum hydro_part part);
const uint8_t *part_of(const struct hydro_packet *packet, enum hydro_part part);
struct hydro_notice notice_of(const struct hydro_packet *packet);
void assert_route(const struct hydro_packet *packet, const char *path, uint8_t segments_left);
/* An install for any source, along `path`. */
struct hydro_install install_along(const char *path, uint8_t flags);
/* A report of `links`, given as on the wire. */
struct hydro_report report_of(uint16_t sequence, const char *links);

#endif
