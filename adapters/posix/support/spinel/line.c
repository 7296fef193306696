#include "spinel/line.h"

#include <errno.h>
#include <unistd.h>

static void take_octet(struct spinel_line *line, uint8_t octet)
{
    struct spinel_message message;
    const enum hdlc_status status = hdlc_decode(&line->decoder, octet);
    if (status == HDLC_FRAME && spinel_parse(&message, line->decoder.payload, line->decoder.size)) {
        line->events.received(line->events.owner, &message);
    } else if (status != HDLC_MORE) {
        line->events.garbled(line->events.owner);
    }
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)events;
    struct spinel_line *line = poll->data;
    uint8_t octets[1024];
    const ssize_t count = status == 0 ? read(line->descriptor, octets, sizeof octets) : 0;
    if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) {
        spinel_line_close(line);
        line->events.lost(line->events.owner);
    }
    for (ssize_t i = 0; i < count && line->is_open; i++) {
        line->has_heard = true;
        take_octet(line, octets[i]);
    }
}

int spinel_line_open(struct spinel_line *line, uv_loop_t *loop, int descriptor,
                     struct spinel_line_events events)
{
    *line = (struct spinel_line){.descriptor = descriptor, .events = events, .poll.data = line};
    const int status = uv_poll_init(loop, &line->poll, descriptor);
    if (status != 0) {
        close(descriptor);
        return status;
    }
    line->is_open = true;
    return uv_poll_start(&line->poll, UV_READABLE, on_readable);
}

bool spinel_line_write(int descriptor, const struct spinel_writer *message)
{
    uint8_t octets[HDLC_ENCODED_SIZE(SPINEL_MAX_WRITTEN)];
    const size_t size = hdlc_encode(message->bytes, message->size, octets);
    return write(descriptor, octets, size) == (ssize_t)size;
}

void spinel_line_close(struct spinel_line *line)
{
    if (!line->is_open) {
        return;
    }
    line->is_open = false;
    if (uv_is_closing((uv_handle_t *)&line->poll) == 0) {
        uv_close((uv_handle_t *)&line->poll, NULL);
    }
    close(line->descriptor);
}
