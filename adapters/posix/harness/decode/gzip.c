#include "decode/gzip.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <zlib.h>

enum {
    GZIP_WINDOW = MAX_WBITS + 16
};

struct gzip {
    z_stream stream;
    FILE *packed;
    const char **damage;
    int status; /**< Of the last inflate(). */
    Bytef block[BUFSIZ];
};

static bool has_input(struct gzip *gzip)
{
    if (gzip->stream.avail_in == 0) {
        gzip->stream.next_in = gzip->block;
        gzip->stream.avail_in = (uInt)fread(gzip->block, 1, sizeof gzip->block, gzip->packed);
    }
    return gzip->stream.avail_in != 0;
}

/* Like gzip itself, allows zero padding and further members. */
static bool start_member(struct gzip *gzip)
{
    while (has_input(gzip) && *gzip->stream.next_in == 0) {
        gzip->stream.next_in++;
        gzip->stream.avail_in--;
    }
    return gzip->stream.avail_in != 0 && inflateReset(&gzip->stream) == Z_OK;
}

static ssize_t read_unpacked(void *cookie, char *out, size_t size)
{
    struct gzip *gzip = cookie;
    const uInt room = (uInt)(size < BUFSIZ ? size : BUFSIZ);
    gzip->stream.next_out = (Bytef *)out;
    gzip->stream.avail_out = room;
    while (gzip->stream.avail_out == room) {
        if (gzip->status == Z_STREAM_END && !start_member(gzip)) {
            return 0;
        }
        if (gzip->status != Z_OK && gzip->status != Z_STREAM_END) {
            *gzip->damage = gzip->stream.msg != NULL ? gzip->stream.msg : "it is cut short";
            errno = EIO;
            return -1;
        }
        (void)has_input(gzip);
        gzip->status = inflate(&gzip->stream, Z_NO_FLUSH);
    }
    return (ssize_t)(room - gzip->stream.avail_out);
}

static int release(void *cookie)
{
    struct gzip *gzip = cookie;
    (void)inflateEnd(&gzip->stream);
    free(gzip);
    return 0;
}

FILE *decode_gzip_open(FILE *packed, const char **damage)
{
    struct gzip *gzip = calloc(1, sizeof *gzip);
    if (gzip == NULL) {
        return NULL;
    }
    gzip->packed = packed;
    gzip->damage = damage;
    const cookie_io_functions_t functions = {.read = read_unpacked, .close = release};
    FILE *unpacked =
        inflateInit2(&gzip->stream, GZIP_WINDOW) == Z_OK ? fopencookie(gzip, "r", functions) : NULL;
    if (unpacked == NULL) {
        (void)release(gzip);
    }
    return unpacked;
}
