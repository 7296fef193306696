#include "mesh.h"

#include "hydro/host.h"

#include <stdio.h>
#include <string.h>

#define SLOTS 4U
#define BUFFER_SIZE HYDRO_CONTROL_SIZE
#define MAX_ATTEMPTS 4U
#define PROTOCOL_UDP 17U
#define UDP_SIZE 21U /* Odd, as the checksum's last word then is. */
#define UDP_HEADER 8U
#define ICMP_FIRST_INFORMATIONAL 128U
#define OCTETS_PER_LINE 48U

struct router {
    struct hydro_host host;
    struct hydro_host_slot slots[SLOTS];
    uint8_t buffers[SLOTS * BUFFER_SIZE];
    bool alive;
};

/* Octets that differ, and top bits that are set, show faults of byte order and of sign. */
static const uint16_t addresses[ROUTERS] = {0x0102, 0x80FF, 0x7F80, 0xFFFD, 0x0000, 0xC3A5, 0x8000};
static const uint8_t links[][2] = {{0, 1}, {0, 2}, {1, 3}, {2, 4}, {3, 4}, {3, 5}, {4, 6}, {5, 6}};

static struct {
    const struct mesh_kind *kind;
    struct router routers[ROUTERS];
    struct mesh_tally tally;
    uint8_t udp[UDP_SIZE];
    uint32_t now;
    uint32_t random;
} mesh;

static uint8_t draw(void)
{
    mesh.random = mesh.random * UINT32_C(1664525) + UINT32_C(1013904223);
    return (uint8_t)(mesh.random >> 24U);
}

static bool frame_survives(void)
{
    return draw() >= 16U;
}

static bool hears(uint8_t listener, uint8_t sender)
{
    for (size_t i = 0; i < sizeof links / sizeof links[0]; i++) {
        if ((links[i][0] == listener && links[i][1] == sender) ||
            (links[i][1] == listener && links[i][0] == sender)) {
            return mesh.routers[listener].alive;
        }
    }
    return false;
}

static void print_octets(const uint8_t *octets, size_t count)
{
    static const char digits[] = "0123456789abcdef";
    for (size_t i = 0; i < count; i++) {
        putchar(digits[octets[i] >> 4U]);
        putchar(digits[octets[i] & 0x0FU]);
        if (i + 1U == count || (i + 1U) % OCTETS_PER_LINE == 0U) {
            putchar('\n');
        }
    }
}

static bool is_latest_datagram(const struct hydro_packet *packet)
{
    return packet->length >= HYDRO_IPV6_HEADER + UDP_SIZE &&
           memcmp(packet->data + packet->length - UDP_SIZE, mesh.udp, UDP_SIZE) == 0;
}

static void record(uint8_t index, const struct hydro_packet *packet, enum hydro_verdict verdict)
{
    if (verdict == HYDRO_OK) {
        return;
    }
    printf("%08lx %u %s %04x\n", (unsigned long)mesh.now, (unsigned)index,
           hydro_verdict_name(verdict), verdict == HYDRO_SEND ? (unsigned)packet->next_hop : 0U);
    print_octets(packet->data, packet->length);
    if (verdict == HYDRO_SEND && is_latest_datagram(packet)) {
        mesh.tally.carried[index]++;
    } else if (verdict == HYDRO_DELIVER) {
        const uint8_t type = hydro_packet_icmp_type(packet);
        if (type != 0U && type < ICMP_FIRST_INFORMATIONAL) {
            mesh.tally.errors[index]++;
        } else if (is_latest_datagram(packet) && packet->length == HYDRO_IPV6_HEADER + UDP_SIZE) {
            mesh.tally.intact[index]++;
        }
    }
}

static void receive(uint8_t index, uint8_t sender, const struct hydro_packet *sent)
{
    /* The core must not mind that the datagram starts at an odd address. */
    uint32_t words[BUFFER_SIZE / 4U + 1U];
    struct hydro_packet packet = {.data = (uint8_t *)words + 1,
                                  .length = sent->length,
                                  .capacity = BUFFER_SIZE,
                                  .previous_hop = addresses[sender],
                                  .quality = (uint8_t)(224U + draw() / 8U)};
    memcpy(packet.data, sent->data, sent->length);
    record(index, &packet, hydro_host_receive(&mesh.routers[index].host, &packet, mesh.now));
}

static void transmit(uint8_t sender, const struct hydro_packet *packet)
{
    const bool broadcast = packet->next_hop == HYDRO_BROADCAST;
    bool done = false;
    uint8_t attempts = 0;
    while (!done && attempts < MAX_ATTEMPTS) {
        attempts++;
        done = broadcast;
        for (uint8_t i = 0; i < ROUTERS; i++) {
            if ((broadcast || packet->next_hop == addresses[i]) && hears(i, sender) &&
                frame_survives()) {
                receive(i, sender, packet);
                done = true;
            }
        }
    }
    hydro_host_sent(&mesh.routers[sender].host, done ? HYDRO_ACKED : HYDRO_NO_ACK, attempts,
                    mesh.now);
}

/* Lets a router do one thing; false if it had nothing to do. */
static bool step(uint8_t index)
{
    const struct hydro_packet *packet = NULL;
    const enum hydro_verdict verdict =
        hydro_host_next(&mesh.routers[index].host, &packet, mesh.now);
    record(index, packet, verdict);
    if (verdict == HYDRO_SEND) {
        transmit(index, packet);
    }
    return verdict != HYDRO_OK;
}

void mesh_run(uint16_t seconds)
{
    const uint32_t end_ms = mesh.now + seconds * UINT32_C(1000);
    while (mesh.now != end_ms) {
        uint32_t next_ms = end_ms;
        for (uint8_t i = 0; i < ROUTERS; i++) {
            if (mesh.routers[i].alive) {
                next_ms = hydro_timer_earlier(
                    next_ms,
                    step(i) ? mesh.now : hydro_host_deadline(&mesh.routers[i].host, mesh.now));
            }
        }
        mesh.now = next_ms == mesh.now ? mesh.now + 1U : next_ms;
    }
}

void mesh_reset(const struct mesh_kind *kind)
{
    memset(&mesh, 0, sizeof mesh);
    mesh.kind = kind;
    mesh.now = UINT32_MAX - UINT32_C(100000);
}

bool mesh_boot(uint8_t index)
{
    struct router *const router = &mesh.routers[index];
    const uint32_t seed = UINT32_C(0x9E3779B9) * (index + 1U) + mesh.now;
    void *const state = mesh.kind->start(index, addresses[index], seed, mesh.now);
    hydro_host_init(&router->host, index == ROOT ? mesh.kind->root_engine : mesh.kind->node_engine,
                    state, router->slots, SLOTS, router->buffers, BUFFER_SIZE);
    router->alive = state != NULL;
    return router->alive;
}

void mesh_kill(uint8_t index)
{
    mesh.routers[index].alive = false;
}

static struct hydro_status status_of(uint8_t index)
{
    const struct hydro_host *const host = &mesh.routers[index].host;
    struct hydro_status status;
    host->engine->status(host->state, &status);
    return status;
}

static void write_address(uint8_t *address, uint8_t index)
{
    static const uint8_t realm_local_nodes[HYDRO_ADDRESS_SIZE] = {0xFF, 0x03, [15] = 1};
    const struct hydro_status status = status_of(index < ROUTERS ? index : ROOT);
    if (index == NOBODY) {
        hydro_address_make(address, status.ipv6, 0xABCD);
    } else {
        memcpy(address, index == EVERYONE ? realm_local_nodes : status.ipv6, HYDRO_ADDRESS_SIZE);
    }
}

const struct mesh_tally *mesh_send(uint8_t from, uint8_t to, uint16_t seconds)
{
    static const uint8_t udp_header[UDP_HEADER] = {0xF0, 0xB1, 0xF0, 0xB2, 0, UDP_SIZE};
    uint8_t data[BUFFER_SIZE] = {0x60, 0, 0, 0, 0, UDP_SIZE, PROTOCOL_UDP, 64};
    uint8_t *const udp = data + HYDRO_IPV6_HEADER;
    struct hydro_packet packet = {.data = data,
                                  .length = HYDRO_IPV6_HEADER + UDP_SIZE,
                                  .capacity = sizeof data,
                                  .previous_hop = HYDRO_NO_NODE};
    write_address(data + HYDRO_IPV6_SOURCE, from);
    write_address(data + HYDRO_IPV6_DESTINATION, to);
    memcpy(udp, udp_header, UDP_HEADER);
    for (size_t i = UDP_HEADER; i < UDP_SIZE; i++) {
        udp[i] = draw();
    }
    if (hydro_packet_parse(&packet) == HYDRO_OK) {
        const uint16_t checksum = hydro_packet_checksum(&packet);
        udp[6] = (uint8_t)(checksum >> 8U);
        udp[7] = (uint8_t)checksum;
    }
    memcpy(mesh.udp, udp, UDP_SIZE);
    memset(&mesh.tally, 0, sizeof mesh.tally);
    record(from, &packet, hydro_host_send(&mesh.routers[from].host, &packet, mesh.now));
    mesh_run(seconds);
    return &mesh.tally;
}

void mesh_print(void)
{
    for (uint8_t i = 0; i < ROUTERS; i++) {
        const struct hydro_host *const host = &mesh.routers[i].host;
        const struct hydro_status status = status_of(i);
        printf("router %u parent %04x cost %u hops %u entries %u drops", (unsigned)i,
               (unsigned)status.parent, (unsigned)status.cost, (unsigned)status.hops,
               (unsigned)status.entries);
        for (size_t cause = 0; cause < HYDRO_DROP_CAUSES; cause++) {
            printf(" %u", (unsigned)host->engine->counters(host->state)->drops[cause]);
        }
        putchar('\n');
    }
}
