/*
 * A whole port: a border router and two nodes in a line, over a pretend radio. The far node sends a
 * datagram out of the mesh, and gets one back. docs/porting.md explains it.
 */
#include <hydro/hydro.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ROUTERS 3U /* Short addresses 0 to 2; 0 is the border router. */
#define FAR_NODE 2U
#define UDP 17U
#define UDP_HEADER 8U
#define SIGNAL_DBM (-86)

struct device {
    struct hydro_host host;
    struct hydro_host_slot slots[HYDRO_QUEUE_SLOTS(HYDRO_QUEUE_BYTES)];
    uint8_t pool[HYDRO_QUEUE_BYTES];
    union {
        struct hydro_node node;
        HYDRO_BORDER_STATE(ROUTERS) border;
    } state;
};

static struct device devices[ROUTERS];
static uint32_t clock_ms; /* THE CLOCK: any millisecond counter. It may wrap. */
static unsigned int arrivals;

/* Where a real port calls its IPv6 stack. */
static void pass_up(uint16_t address, const struct hydro_packet *packet, enum hydro_verdict verdict)
{
    if (verdict == HYDRO_DELIVER || verdict == HYDRO_EGRESS) {
        const size_t text = packet->layout.payload + UDP_HEADER;
        printf("router %u: %s \"%.*s\"\n", address, hydro_verdict_name(verdict),
               (int)(packet->length - text), (const char *)packet->data + text);
        arrivals++;
    } else if (hydro_is_drop(verdict)) {
        printf("router %u: dropped, %s\n", address, hydro_verdict_name(verdict));
    }
}

/* THE RADIO, receiving: a whole datagram, who sent it, and THE LINK QUALITY. */
static void radio_receive(uint16_t receiver, uint16_t sender, const uint8_t *data, uint16_t length)
{
    uint8_t buffer[HYDRO_BUFFER_SIZE];
    struct hydro_packet packet = {
        .data = buffer,
        .length = length,
        .capacity = sizeof buffer,
        .previous_hop = sender,
        .quality = hydro_radio_quality(SIGNAL_DBM, HYDRO_RSSI_LOW, HYDRO_RSSI_HIGH)};
    memcpy(buffer, data, length);
    pass_up(receiver, &packet, hydro_host_receive(&devices[receiver].host, &packet, clock_ms));
}

/* THE RADIO, sending. Here each router reaches the addresses next to its own. */
static void radio_send(uint16_t sender, const struct hydro_packet *packet)
{
    const bool broadcast = packet->next_hop == HYDRO_BROADCAST;
    enum hydro_outcome outcome = broadcast ? HYDRO_ACKED : HYDRO_NO_ACK;
    for (uint16_t other = 0; other < ROUTERS; other++) {
        if (abs(other - sender) == 1 && (broadcast || other == packet->next_hop)) {
            radio_receive(other, sender, packet->data, packet->length);
            outcome = HYDRO_ACKED;
        }
    }
    /* THE RESULT, with the attempts that it took. A real radio reports it later. */
    hydro_host_sent(&devices[sender].host, outcome, 1, clock_ms);
}

/* To be called after every event, and at the deadline. */
static void service(uint16_t address)
{
    const struct hydro_packet *packet = NULL;
    enum hydro_verdict verdict;
    while ((verdict = hydro_host_next(&devices[address].host, &packet, clock_ms)) != HYDRO_OK) {
        if (verdict == HYDRO_SEND) {
            radio_send(address, packet);
        } else {
            pass_up(address, packet, verdict);
        }
    }
}

static void run_for(uint32_t duration_ms)
{
    const uint32_t end_ms = clock_ms + duration_ms;
    while (clock_ms != end_ms) {
        uint32_t wake_ms = end_ms;
        /* A frame is an event for its receiver, so allow one round for each hop. */
        for (unsigned int turn = 0; turn < ROUTERS * ROUTERS; turn++) {
            service((uint16_t)(turn % ROUTERS));
        }
        for (size_t i = 0; i < ROUTERS; i++) {
            wake_ms = hydro_timer_earlier(wake_ms, hydro_host_deadline(&devices[i].host, clock_ms));
        }
        clock_ms = wake_ms; /* A real device sleeps until then. */
    }
}

/* Where a real port takes a datagram from its IPv6 stack. */
static void send_text(uint16_t address, const uint8_t *from, const uint8_t *to, const char *text)
{
    uint8_t buffer[HYDRO_BUFFER_SIZE] = {0x60, 0, 0, 0, 0, 0, UDP, 64};
    uint8_t *const udp = buffer + HYDRO_IPV6_HEADER;
    const uint16_t size = (uint16_t)(UDP_HEADER + strlen(text));
    struct hydro_packet packet = {
        .data = buffer, .length = (uint16_t)(HYDRO_IPV6_HEADER + size), .capacity = sizeof buffer};
    hydro_wire_put16(buffer + HYDRO_IPV6_PAYLOAD_LENGTH, size);
    memcpy(buffer + HYDRO_IPV6_SOURCE, from, HYDRO_ADDRESS_SIZE);
    memcpy(buffer + HYDRO_IPV6_DESTINATION, to, HYDRO_ADDRESS_SIZE);
    hydro_wire_put16(udp, 61616);
    hydro_wire_put16(udp + 2, 61616);
    hydro_wire_put16(udp + 4, size);
    memcpy(udp + UDP_HEADER, text, size - UDP_HEADER);
    if (hydro_packet_parse(&packet) == HYDRO_OK) {
        hydro_wire_put16(udp + 6, hydro_packet_checksum(&packet));
    }
    pass_up(address, &packet, hydro_host_send(&devices[address].host, &packet, clock_ms));
}

static bool start(uint16_t address)
{
    struct device *const device = &devices[address];
    const struct hydro_config config = {
        .engine = address == 0U ? &hydro_engine_border : &hydro_engine_node,
        .address = address,
        .seed = 12345, /* THE SEED: on a device, something that differs at each start. */
        .prefix = {0x20, 0x01, 0x0D, 0xB8, 0, 0, 0, 1},
        HYDRO_MEMORY(device->state, device->slots, device->pool)};
    if (hydro_host_start(&device->host, &config, clock_ms) != HYDRO_OK) {
        printf("router %u: wrong %s\n", address, hydro_config_fault(&config));
        return false;
    }
    return true;
}

int main(void)
{
    static const uint8_t server[HYDRO_ADDRESS_SIZE] = {0x20, 0x01, 0x0D, 0xB8, 0xFF, [15] = 1};
    struct hydro_status far;
    for (uint16_t address = 0; address < ROUTERS; address++) {
        if (!start(address)) {
            return EXIT_FAILURE;
        }
    }
    run_for(60000);
    hydro_host_status(&devices[FAR_NODE].host, &far);
    printf("router %u: parent %u, %u hops\n", far.address, far.parent, far.hops);

    send_text(FAR_NODE, far.ipv6, server, "hello");
    run_for(1000);
    send_text(0, server, far.ipv6, "welcome");
    run_for(1000);
    return arrivals == 2U ? EXIT_SUCCESS : EXIT_FAILURE;
}
