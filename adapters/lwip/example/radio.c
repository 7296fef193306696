/* All that a port writes. A real radio would filter, acknowledge and wait by itself. */
#include "parts.h"

#include "lwip/timeouts.h"
#include "zep/zep.h"

#include <sys/socket.h>

#define ACK_WAIT_MS 20U
#define HELLO_MS 1000U

static struct {
    struct hydro_lwip *mesh;
    uint64_t eui64;
    int descriptor;
    uint16_t address;
    uint8_t sequence;
    bool awaits_ack;
    bool is_asleep;
} radio;

/* A medium that is not there is silence. */
static void emit(struct zep_message message)
{
    uint8_t bytes[ZEP_MAX_SIZE];
    message.channel = ZEP_DEFAULT_CHANNEL;
    (void)send(radio.descriptor, bytes, zep_encode(&message, bytes), 0);
}

static void say_hello(void *unused)
{
    emit((struct zep_message){.type = ZEP_HELLO, .eui64 = radio.eui64});
    sys_timeout(HELLO_MS, say_hello, unused);
}

static void give_up(void *unused)
{
    (void)unused;
    radio.awaits_ack = false;
    hydro_lwip_sent(radio.mesh, HYDRO_NO_ACK);
}

static void send_frame(void *unused, const uint8_t *bytes, size_t length)
{
    struct lowpan_frame frame;
    emit((struct zep_message){.type = ZEP_DATA, .frame = bytes, .length = length});
    radio.awaits_ack =
        lowpan_has_header(lowpan_frame_parse(bytes, length, &frame)) && frame.ack_request;
    if (radio.awaits_ack) {
        radio.sequence = frame.sequence;
        sys_timeout(ACK_WAIT_MS, give_up, unused);
    } else {
        hydro_lwip_sent(radio.mesh, HYDRO_ACKED);
    }
}

static void set_address(void *unused, uint16_t address)
{
    (void)unused;
    radio.address = address;
}

static void set_sleep(void *unused, bool asleep)
{
    (void)unused;
    radio.is_asleep = asleep;
}

void radio_read(void)
{
    uint8_t bytes[ZEP_MAX_SIZE];
    struct zep_message message;
    struct lowpan_frame frame;
    const ssize_t size = recv(radio.descriptor, bytes, sizeof bytes, MSG_DONTWAIT);
    if (size < 0 || radio.is_asleep || zep_decode(&message, bytes, (size_t)size) != ZEP_OK ||
        message.type != ZEP_DATA || message.channel != ZEP_DEFAULT_CHANNEL ||
        !lowpan_has_header(lowpan_frame_parse(message.frame, message.length, &frame))) {
        return;
    }
    if (frame.type != LOWPAN_FRAME_ACK) {
        if (lowpan_owes_ack(&frame, LOWPAN_DEFAULT_PAN, radio.address)) {
            uint8_t ack[LOWPAN_MAX_FRAME];
            emit((struct zep_message){.type = ZEP_DATA,
                                      .frame = ack,
                                      .length = lowpan_frame_write_ack(ack, frame.sequence)});
        }
        hydro_lwip_received(radio.mesh, message.frame, message.length, message.quality);
    } else if (radio.awaits_ack && frame.sequence == radio.sequence) {
        radio.awaits_ack = false;
        sys_untimeout(give_up, NULL);
        hydro_lwip_sent(radio.mesh, HYDRO_ACKED);
    }
}

struct hydro_lwip_radio radio_open(int descriptor, struct hydro_lwip *mesh, uint64_t eui64)
{
    radio.descriptor = descriptor;
    radio.mesh = mesh;
    radio.eui64 = eui64;
    say_hello(NULL);
    return (struct hydro_lwip_radio){NULL, send_frame, set_address, set_sleep};
}
