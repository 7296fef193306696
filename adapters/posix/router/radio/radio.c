/* What the drivers share. */
#include "router/radio/radio.h"

#include "router/log.h"

#include <string.h>

void radio_record(struct radio *radio, const struct router_config *config, const uint8_t *frame,
                  size_t length)
{
    if (!capture_frame(&radio->capture, frame, length)) {
        router_log(config, "cannot write --pcap: %s; routing goes on without it",
                   strerror(radio->capture.error));
    }
}

void radio_copy_text(char *out, size_t size, const char *text, size_t length)
{
    size_t i = 0;
    for (; i + 1U < size && i < length && text[i] != '\0'; i++) {
        out[i] = (char)(text[i] >= ' ' && text[i] <= '~' ? text[i] : '?');
    }
    out[i] = '\0';
}
