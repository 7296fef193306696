/*
 * A radio for native nodes: 802.15.4 frames in ZEP version 2 over UDP. Like a real one, it filters
 * by address and acknowledges by itself.
 */
#include "contiki.h"

#include "hydro/hydro.h"
#include "lib/crc16.h"
#include "lib/random.h"
#include "net/mac/framer/frame802154.h"
#include "net/netstack.h"
#include "net/packetbuf.h"
#include "sys/platform.h"

#include <err.h>
#include <netdb.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define ACK_WAIT_MS 20
#define INBOX_SIZE 16
#define MAX_FRAME 125
#define FCS_SIZE 2
#define ACK_SIZE 3
#define FRAME_SEQUENCE 2
#define FRAME_ACK_REQUEST 0x20
#define USAGE_ERROR 2

enum zep_field {
    ZEP_TYPE = 3,
    ZEP_CHANNEL,
    ZEP_MODE = 7,
    ZEP_QUALITY,
    ZEP_LENGTH = 31,
    ZEP_FRAME
};
enum zep_type {
    ZEP_DATA = 1,
    ZEP_HELLO = 255
};

struct frame {
    uint8_t bytes[MAX_FRAME];
    uint8_t length;
    uint8_t quality;
};

static const uint8_t zep_magic[] = {'E', 'X', 2};
static const char *medium = "127.0.0.1:17754";
static uint16_t id;
static uint8_t eui64[HYDRO_EUI64_SIZE] = {0x02, 0, 0, 0xFF, 0xFE, 0};
static bool has_eui64;
static int socket_fd;
static uint8_t channel = IEEE802154_DEFAULT_CHANNEL;
static bool is_on;
static struct frame outgoing;
static bool acknowledged;
/* Frames wait here, for they also arrive while CSMA is in the middle of sending. */
static struct frame inbox[INBOX_SIZE];
static struct ctimer inbox_timer;
static unsigned int inbox_count;

/* A whole decimal number from 1 to `limit`, or 0. */
static uint16_t parse_number(const char *text, uint16_t limit)
{
    const unsigned long value = strtoul(text, NULL, 10);
    return text[strspn(text, "0123456789")] == '\0' && value <= limit ? (uint16_t)value : 0;
}

static int set_id(const char *text)
{
    id = parse_number(text, HYDRO_ANY_BORDER - 1);
    return 0;
}
CONTIKI_OPTION(CONTIKI_VERBOSE_PRIO + 1, {"id", required_argument, NULL, 0}, set_id,
               "short address, 1 to 65533\n");

static int set_medium(const char *text)
{
    medium = text;
    return 0;
}
CONTIKI_OPTION(CONTIKI_VERBOSE_PRIO + 2, {"medium", required_argument, NULL, 0}, set_medium,
               "HOST:PORT of the radio medium (default: 127.0.0.1:17754)\n");

static int set_eui64(const char *text)
{
    if (strlen(text) != 2 * sizeof eui64 || text[strspn(text, "0123456789abcdefABCDEF")] != '\0') {
        errx(USAGE_ERROR, "--eui64: 16 hexadecimal digits are needed");
    }
    unsigned long long value = strtoull(text, NULL, 16);
    for (size_t i = sizeof eui64; i-- > 0; value >>= 8) {
        eui64[i] = (uint8_t)value;
    }
    has_eui64 = true;
    return 0;
}
CONTIKI_OPTION(CONTIKI_VERBOSE_PRIO + 3, {"eui64", required_argument, NULL, 0}, set_eui64,
               "16 hexadecimal digits; in place of --id, as on a board\n");

static void connect_to_medium(void)
{
    const struct addrinfo hints = {.ai_socktype = SOCK_DGRAM};
    struct addrinfo *found;
    char host[256];
    const char *const colon = strrchr(medium, ':');
    if (colon == NULL || colon == medium || parse_number(colon + 1, UINT16_MAX) == 0) {
        errx(USAGE_ERROR, "--medium: '%s' is not HOST:PORT", medium);
    }
    const int brackets = medium[0] == '[' && colon[-1] == ']';
    snprintf(host, sizeof host, "%.*s", (int)(colon - medium) - 2 * brackets, medium + brackets);
    const int error = getaddrinfo(host, colon + 1, &hints, &found);
    if (error != 0) {
        errx(USAGE_ERROR, "--medium: %s: %s", host, gai_strerror(error));
    }
    socket_fd = socket(found->ai_family, SOCK_DGRAM, 0);
    if (socket_fd < 0 || connect(socket_fd, found->ai_addr, found->ai_addrlen) != 0) {
        err(EXIT_FAILURE, "--medium: %s", medium);
    }
    freeaddrinfo(found);
}

/* A medium that is not there is silence, so errors are not reported. */
static void emit(enum zep_type type, const uint8_t *bytes, size_t length)
{
    uint8_t message[ZEP_FRAME + MAX_FRAME + FCS_SIZE] = {
        [ZEP_TYPE] = type, [ZEP_CHANNEL] = channel, [ZEP_MODE] = 1, [ZEP_QUALITY] = UINT8_MAX};
    memcpy(message, zep_magic, sizeof zep_magic);
    memcpy(message + ZEP_FRAME, bytes, length);
    if (type == ZEP_DATA) {
        const uint16_t fcs = crc16_data(bytes, (int)length, 0);
        message[ZEP_FRAME + length++] = (uint8_t)fcs;
        message[ZEP_FRAME + length++] = (uint8_t)(fcs >> 8);
    }
    message[ZEP_LENGTH] = (uint8_t)length;
    (void)send(socket_fd, message, ZEP_FRAME + length, 0);
}

static void empty_inbox(void *unused)
{
    for (unsigned int i = 0; i < inbox_count; i++) {
        packetbuf_copyfrom(inbox[i].bytes, inbox[i].length);
        packetbuf_set_attr(PACKETBUF_ATTR_LINK_QUALITY, inbox[i].quality);
        NETSTACK_MAC.input();
    }
    inbox_count = 0;
}

static void accept_frame(uint8_t *bytes, uint8_t length, uint8_t quality)
{
    frame802154_t header;
    if (frame802154_parse(bytes, length, &header) == 0 || inbox_count == INBOX_SIZE ||
        header.fcf.dest_addr_mode != FRAME802154_SHORTADDRMODE ||
        header.fcf.src_addr_mode != FRAME802154_SHORTADDRMODE ||
        !frame802154_check_dest_panid(&header)) {
        return;
    }
    const uint16_t destination = hydro_wire_get16(header.dest_addr);
    if (destination == id && header.fcf.ack_required) {
        const uint8_t ack[ACK_SIZE] = {FRAME802154_ACKFRAME, 0, header.seq};
        emit(ZEP_DATA, ack, sizeof ack);
    }
    if (destination == id || destination == HYDRO_BROADCAST) {
        struct frame *const frame = &inbox[inbox_count++];
        memcpy(frame->bytes, bytes, length);
        frame->length = length;
        frame->quality = quality;
        ctimer_set(&inbox_timer, 0, empty_inbox, NULL);
    }
}

/* Takes one message, if there is one. Returns whether it acknowledges `outgoing`. */
static bool receive(void)
{
    uint8_t message[ZEP_FRAME + MAX_FRAME + FCS_SIZE];
    uint8_t *const bytes = message + ZEP_FRAME;
    const int length = (int)recv(socket_fd, message, sizeof message, MSG_DONTWAIT) - ZEP_FRAME;
    if (!is_on || length < ACK_SIZE + FCS_SIZE ||
        memcmp(message, zep_magic, sizeof zep_magic) != 0 || message[ZEP_TYPE] != ZEP_DATA ||
        message[ZEP_CHANNEL] != channel || message[ZEP_LENGTH] != length ||
        crc16_data(bytes, length, 0) != 0) {
        return false;
    }
    if ((bytes[0] & 7) == FRAME802154_ACKFRAME) {
        return bytes[FRAME_SEQUENCE] == outgoing.bytes[FRAME_SEQUENCE];
    }
    accept_frame(bytes, (uint8_t)(length - FCS_SIZE), message[ZEP_QUALITY]);
    return false;
}

static int watch_socket(fd_set *readable, fd_set *writable)
{
    FD_SET(socket_fd, readable);
    return 1;
}

static void serve_socket(fd_set *readable, fd_set *writable)
{
    if (FD_ISSET(socket_fd, readable)) {
        (void)receive();
    }
}

static int init(void)
{
    static const struct select_callback callback = {watch_socket, serve_socket};
    if (id == 0 && !has_eui64) {
        errx(USAGE_ERROR, "--id: a short address from 1 to 65533 is needed");
    }
    if (!has_eui64) {
        hydro_wire_put16(eui64 + 6, id);
    } else if (id == 0) {
        id = hydro_wire_get16(eui64 + 6);
    }
    /* The platform gives every process the same address and the same random numbers. */
    hydro_wire_put16(linkaddr_node_addr.u8, id);
    random_init((unsigned short)(getpid() + clock_time()));
    connect_to_medium();
    if (!select_set_callback(socket_fd, &callback)) {
        errx(EXIT_FAILURE, "too many open files for SELECT_CONF_MAX");
    }
    emit(ZEP_HELLO, eui64, sizeof eui64);
    return 1;
}

static int prepare(const void *bytes, unsigned short length)
{
    outgoing.length = length <= MAX_FRAME ? (uint8_t)length : 0;
    memcpy(outgoing.bytes, bytes, outgoing.length);
    return outgoing.length == 0;
}

/* CSMA's own wait for the acknowledgement rounds to nothing on this platform, so it is here. */
static int transmit(unsigned short length)
{
    struct pollfd watched = {socket_fd, POLLIN, 0};
    const clock_time_t start = clock_time();
    if (outgoing.length == 0) {
        return RADIO_TX_ERR;
    }
    emit(ZEP_DATA, outgoing.bytes, outgoing.length);
    acknowledged = false;
    while ((outgoing.bytes[0] & FRAME_ACK_REQUEST) != 0 && !acknowledged) {
        const int left_ms = ACK_WAIT_MS - (int)((clock_time() - start) * 1000 / CLOCK_SECOND);
        if (left_ms <= 0) {
            break;
        }
        acknowledged = poll(&watched, 1, left_ms) > 0 && receive();
    }
    return RADIO_TX_OK;
}

static int send_frame(const void *bytes, unsigned short length)
{
    return prepare(bytes, length) == 0 ? transmit(length) : RADIO_TX_ERR;
}

/* Only acknowledgements are left for the MAC to read; data frames are pushed to it. */
static int read_frame(void *buffer, unsigned short size)
{
    const uint8_t ack[ACK_SIZE] = {FRAME802154_ACKFRAME, 0, outgoing.bytes[FRAME_SEQUENCE]};
    const int length = acknowledged && size >= sizeof ack ? ACK_SIZE : 0;
    acknowledged = false;
    memcpy(buffer, ack, (size_t)length);
    return length;
}

static int pending_packet(void)
{
    return acknowledged;
}

static int channel_clear(void)
{
    return 1;
}

static int receiving_packet(void)
{
    return 0;
}

static int on(void)
{
    is_on = true;
    return 1;
}

static int off(void)
{
    is_on = false;
    return 1;
}

static radio_result_t get_value(radio_param_t parameter, radio_value_t *value)
{
    if (parameter != RADIO_PARAM_CHANNEL && parameter != RADIO_CONST_MAX_PAYLOAD_LEN) {
        return RADIO_RESULT_NOT_SUPPORTED;
    }
    *value = parameter == RADIO_PARAM_CHANNEL ? channel : MAX_FRAME;
    return RADIO_RESULT_OK;
}

static radio_result_t set_value(radio_param_t parameter, radio_value_t value)
{
    if (parameter == RADIO_PARAM_16BIT_ADDR) {
        id = (uint16_t)value;
        return RADIO_RESULT_OK;
    }
    if (parameter != RADIO_PARAM_CHANNEL) {
        return RADIO_RESULT_NOT_SUPPORTED;
    }
    channel = (uint8_t)value;
    return RADIO_RESULT_OK;
}

static radio_result_t get_object(radio_param_t parameter, void *object, size_t size)
{
    if (parameter != RADIO_PARAM_64BIT_ADDR || !has_eui64 || size != sizeof eui64) {
        return RADIO_RESULT_NOT_SUPPORTED;
    }
    memcpy(object, eui64, size);
    return RADIO_RESULT_OK;
}

static radio_result_t set_object(radio_param_t parameter, const void *object, size_t size)
{
    return RADIO_RESULT_NOT_SUPPORTED;
}

const struct radio_driver hydro_zep_radio = {
    init,           prepare, transmit, send_frame, read_frame, channel_clear, receiving_packet,
    pending_packet, on,      off,      get_value,  set_value,  get_object,    set_object};
