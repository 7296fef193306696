/* How to fuzz a port; see docs/fuzzing.md. The port_ functions stand for yours. */
#include "hydro/hydro.h"
#include "support/output.h"
#include "support/packets.h"

#include <string.h>

#define SLOTS 3U
#define BUFFER_SIZE 200U

static struct hydro_node node;
static struct hydro_host host;
static struct hydro_host_slot slots[SLOTS];
static uint8_t pool[HYDRO_QUEUE_FOR(2U * BUFFER_SIZE)];
static uint8_t received[BUFFER_SIZE];

static struct fuzz_input input;
static uint32_t clock_ms;

/* In place of the radio: checks the packet, and lets the fuzzer say how it fared. */
static enum hydro_outcome radio_send(const struct hydro_packet *packet)
{
    fuzz_check_output(packet, HYDRO_SEND, FUZZ_SELF);
    return fuzz_take8(&input) < 192U ? HYDRO_ACKED : HYDRO_NO_ACK;
}

static void port_start(void)
{
    const struct hydro_config config = {
        .engine = &hydro_engine_node, .address = FUZZ_SELF, HYDRO_MEMORY(node, slots, pool)};
    (void)hydro_host_start(&host, &config, clock_ms);
}

static void port_receive(const uint8_t *datagram, uint16_t length, uint16_t sender, uint8_t quality)
{
    if (length > sizeof received) {
        return;
    }
    struct hydro_packet packet = {.data = memcpy(received, datagram, length),
                                  .length = length,
                                  .capacity = sizeof received,
                                  .previous_hop = sender,
                                  .quality = quality};
    fuzz_check_output(&packet, hydro_host_receive(&host, &packet, clock_ms), FUZZ_SELF);
}

static void port_run(void)
{
    const struct hydro_packet *packet = NULL;
    enum hydro_verdict verdict = HYDRO_OK;
    while ((verdict = hydro_host_next(&host, &packet, clock_ms)) != HYDRO_OK) {
        if (verdict == HYDRO_SEND) {
            hydro_host_sent(&host, radio_send(packet), 1, clock_ms);
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    input = (struct fuzz_input){data, size};
    clock_ms = UINT32_MAX - 1000U;
    port_start();
    while (input.size > 0U) {
        uint8_t buffer[HYDRO_BUFFER_SIZE];
        struct hydro_packet packet = {.data = buffer, .capacity = sizeof buffer};
        packet.previous_hop = fuzz_take_address(&input);
        fuzz_take_packet(&input, &packet);
        port_receive(buffer, packet.length, packet.previous_hop, fuzz_take8(&input));
        clock_ms += fuzz_take16(&input);
        port_run();
    }
    return 0;
}
