#include "input/bytes.h"

#include "input/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

enum {
    FIRST_CAPACITY = 64 * 1024,
    GZIP_WINDOW = MAX_WBITS + 16
};

static bool too_large(const struct input_bytes *bytes, struct input_error *error)
{
    (void)input_fail(error, INPUT_LIMIT, bytes->name, 0, "larger than the limit of %d MiB unpacked",
                     INPUT_MAX_BYTES / (1024 * 1024));
    return false;
}

/* Leaves at least one byte free, so that a full buffer is never mistaken for the end. */
static bool make_room(struct input_bytes *bytes, struct input_error *error)
{
    if (bytes->size > INPUT_MAX_BYTES) {
        return too_large(bytes, error);
    }
    if (bytes->size < bytes->capacity) {
        return true;
    }
    size_t capacity = bytes->size < FIRST_CAPACITY ? FIRST_CAPACITY : 2 * bytes->size;
    if (capacity >= INPUT_MAX_BYTES) {
        capacity = (size_t)INPUT_MAX_BYTES + 1;
    }
    char *data = realloc(bytes->data, capacity);
    if (data == NULL) {
        return input_out_of_memory(error);
    }
    bytes->data = data;
    bytes->capacity = capacity;
    return true;
}

static bool read_stream(struct input_bytes *bytes, FILE *file, struct input_error *error)
{
    struct stat status;
    if (fstat(fileno(file), &status) == 0 && status.st_size > INPUT_MAX_BYTES) {
        return too_large(bytes, error);
    }
    while (make_room(bytes, error)) {
        if (feof(file)) {
            return true;
        }
        bytes->size += fread(bytes->data + bytes->size, 1, bytes->capacity - bytes->size, file);
        if (ferror(file)) {
            return input_fail(error, INPUT_IO, bytes->name, 0, "cannot read: %s", strerror(errno));
        }
    }
    return false;
}

bool input_bytes_read(struct input_bytes *bytes, const char *path, struct input_error *error)
{
    if (strcmp(path, "-") == 0) {
        return read_stream(bytes, stdin, error);
    }
    FILE *file = fopen(path, "rb");
    if (file == NULL) {
        return input_fail(error, INPUT_IO, path, 0, "cannot open: %s", strerror(errno));
    }
    const bool ok = read_stream(bytes, file, error);
    (void)fclose(file);
    return ok;
}

bool input_bytes_copy(struct input_bytes *bytes, const void *data, size_t size,
                      struct input_error *error)
{
    if (size > INPUT_MAX_BYTES) {
        return too_large(bytes, error);
    }
    bytes->data = malloc(size + 1);
    if (bytes->data == NULL) {
        return input_out_of_memory(error);
    }
    if (size > 0) {
        memcpy(bytes->data, data, size);
    }
    bytes->size = size;
    bytes->capacity = size + 1;
    return true;
}

static bool inflate_members(z_stream *stream, struct input_bytes *out, struct input_error *error)
{
    while (make_room(out, error)) {
        stream->next_out = (Bytef *)out->data + out->size;
        stream->avail_out = (uInt)(out->capacity - out->size);
        const int status = inflate(stream, Z_NO_FLUSH);
        out->size = out->capacity - stream->avail_out;
        if (status == Z_STREAM_END) {
            /* Like gzip itself, allow zero padding and further members. */
            while (stream->avail_in > 0 && *stream->next_in == 0) {
                stream->next_in++;
                stream->avail_in--;
            }
            if (stream->avail_in == 0) {
                return make_room(out, error);
            }
            (void)inflateReset(stream);
        } else if (status != Z_OK) {
            (void)input_fail(error, INPUT_IO, out->name, 0, "damaged gzip data: %s",
                             stream->msg != NULL ? stream->msg : "it is cut short");
            return false;
        }
    }
    return false;
}

static void replace(struct input_bytes *bytes, const struct input_bytes *with)
{
    free(bytes->data);
    bytes->data = with->data;
    bytes->size = with->size;
    bytes->capacity = with->capacity;
}

static bool unpack(struct input_bytes *bytes, struct input_error *error)
{
    z_stream stream = {.next_in = (Bytef *)bytes->data, .avail_in = (uInt)bytes->size};
    if (inflateInit2(&stream, GZIP_WINDOW) != Z_OK) {
        return input_out_of_memory(error);
    }
    struct input_bytes out = {.name = bytes->name};
    const bool ok = inflate_members(&stream, &out, error);
    (void)inflateEnd(&stream);
    replace(bytes, &out);
    return ok;
}

static bool starts_with(const struct input_bytes *bytes, const char *mark, size_t size)
{
    return bytes->size >= size && memcmp(bytes->data, mark, size) == 0;
}

static const char *wide_encoding(const struct input_bytes *bytes)
{
    if (starts_with(bytes, "\xFF\xFE\0\0", 4)) {
        return "UTF-32LE";
    }
    if (starts_with(bytes, "\0\0\xFE\xFF", 4)) {
        return "UTF-32BE";
    }
    if (starts_with(bytes, "\xFF\xFE", 2)) {
        return "UTF-16LE";
    }
    if (starts_with(bytes, "\xFE\xFF", 2)) {
        return "UTF-16BE";
    }
    /* Without a mark, mostly ASCII text shows its byte order by where the zeros fall. */
    const size_t sample = bytes->size < 512 ? bytes->size : 512;
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < sample; i++) {
        zeros[i % 2] += bytes->data[i] == '\0';
    }
    if (zeros[1] > sample / 4 && zeros[0] <= sample / 16) {
        return "UTF-16LE";
    }
    return zeros[0] > sample / 4 && zeros[1] <= sample / 16 ? "UTF-16BE" : NULL;
}

static uint32_t last_line(const struct input_bytes *bytes)
{
    uint32_t line = 1;
    for (size_t i = 0; i < bytes->size; i++) {
        line += bytes->data[i] == '\n';
    }
    return line;
}

static bool convert(struct input_bytes *bytes, const char *encoding, struct input_error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return input_fail(error, INPUT_ENCODING, bytes->name, 0,
                          "this system cannot convert %s; save the file as UTF-8", encoding);
    }
    /* Two bytes become at most three. */
    struct input_bytes out = {.name = bytes->name, .capacity = bytes->size / 2 * 3 + 1};
    out.data = malloc(out.capacity);
    if (out.data == NULL) {
        (void)iconv_close(converter);
        return input_out_of_memory(error);
    }
    char *from = bytes->data;
    char *to = out.data;
    size_t from_left = bytes->size;
    size_t to_left = out.capacity - 1;
    const bool ok = iconv(converter, &from, &from_left, &to, &to_left) != (size_t)-1;
    (void)iconv_close(converter);
    out.size = out.capacity - 1 - to_left;
    replace(bytes, &out);
    return ok || input_fail(error, INPUT_ENCODING, bytes->name, last_line(bytes), "damaged %s text",
                            encoding);
}

bool input_bytes_decode(struct input_bytes *bytes, struct input_error *error)
{
    if (starts_with(bytes, "\x1F\x8B", 2) && !unpack(bytes, error)) {
        return false;
    }
    if (starts_with(bytes, "PK\3\4", 4) || starts_with(bytes, "\xD0\xCF\x11\xE0", 4)) {
        return input_fail(error, INPUT_ENCODING, bytes->name, 0,
                          "a workbook or a zip archive, not text; save it as CSV or unpack it");
    }
    const char *encoding = wide_encoding(bytes);
    return encoding == NULL || convert(bytes, encoding, error);
}
