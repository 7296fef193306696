#include "input/text.h"

#include "input/bytes.h"

#include <stdlib.h>
#include <string.h>

static const char byte_order_mark[] = "\xEF\xBB\xBF";
enum {
    MARK_SIZE = sizeof byte_order_mark - 1,
    DOS_END_OF_FILE = 0x1A
};

/* Ends every line with '\n' alone, and drops byte-order marks: joined files have several. */
static bool normalise_lines(struct input_bytes *bytes, struct input_error *error)
{
    char *data = bytes->data;
    size_t size = bytes->size;
    if (size > 0 && data[size - 1] == DOS_END_OF_FILE) {
        size--;
    }
    data[size] = '\0';
    size_t kept = 0;
    uint32_t line = 1;
    for (size_t at = 0; at < size; line++) {
        while (strncmp(data + at, byte_order_mark, MARK_SIZE) == 0) {
            at += MARK_SIZE;
        }
        const size_t length = strcspn(data + at, "\r\n");
        if (length > INPUT_MAX_LINE) {
            return input_fail(error, INPUT_LIMIT, bytes->name, line,
                              "the line is longer than the limit of %d bytes", INPUT_MAX_LINE);
        }
        memmove(data + kept, data + at, length);
        kept += length;
        at += length;
        if (at == size) {
            break;
        }
        if (data[at] == '\0') {
            return input_fail(error, INPUT_ENCODING, bytes->name, line,
                              "not a text file: it holds a zero byte");
        }
        /* CRLF that was converted twice is CR CR LF. */
        if (strncmp(data + at, "\r\r\n", 3) == 0) {
            at += 3;
        } else {
            at += strncmp(data + at, "\r\n", 2) == 0 ? 2U : 1U;
        }
        data[kept++] = '\n';
    }
    data[kept] = '\0';
    bytes->size = kept;
    return true;
}

static bool finish(struct input_text *text, struct input_bytes *bytes, bool filled,
                   struct input_error *error)
{
    *text = (struct input_text){.name = bytes->name};
    if (!filled || !input_bytes_decode(bytes, error) || !normalise_lines(bytes, error)) {
        free(bytes->data);
        return false;
    }
    text->bytes = bytes->data;
    text->size = bytes->size;
    return true;
}

bool input_text_load(struct input_text *text, const char *path, struct input_error *error)
{
    struct input_bytes bytes = {.name = strcmp(path, "-") == 0 ? "standard input" : path};
    return finish(text, &bytes, input_bytes_read(&bytes, path, error), error);
}

bool input_text_decode(struct input_text *text, const char *name, const void *bytes, size_t size,
                       struct input_error *error)
{
    struct input_bytes copy = {.name = name};
    return finish(text, &copy, input_bytes_copy(&copy, bytes, size, error), error);
}

char *input_text_line(struct input_text *text)
{
    if (text->next >= text->size) {
        return NULL;
    }
    char *line = text->bytes + text->next;
    const size_t length = strcspn(line, "\n");
    line[length] = '\0';
    text->next += length + 1;
    text->line++;
    return line;
}

void input_text_free(struct input_text *text)
{
    free(text->bytes);
    *text = (struct input_text){0};
}

/* Space, tab, form feed, and the no-break, narrow and zero-width spaces of pasted text. */
static size_t blank_size(const char *at)
{
    if (*at == ' ' || *at == '\t' || *at == '\f') {
        return 1;
    }
    if ((uint8_t)*at < 0x80) {
        return 0;
    }
    if (strncmp(at, "\xC2\xA0", 2) == 0) {
        return 2;
    }
    return strncmp(at, "\xE2\x80\xAF", 3) == 0 || strncmp(at, "\xE2\x80\x8B", 3) == 0 ? 3 : 0;
}

char *input_trim(char *string)
{
    while (blank_size(string) > 0) {
        string += blank_size(string);
    }
    char *end = string;
    for (char *at = string; *at != '\0';) {
        const size_t blank = blank_size(at);
        if (blank > 0) {
            at += blank;
        } else {
            end = ++at;
        }
    }
    *end = '\0';
    return string;
}

static int fold(char letter)
{
    if (letter == '_' || letter == ' ') {
        return '-';
    }
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

bool input_same_name(const char *a, const char *b)
{
    while (*a != '\0' && fold(*a) == fold(*b)) {
        a++;
        b++;
    }
    return *a == '\0' && *b == '\0';
}

size_t input_edit_distance(const char *typed, const char *known)
{
    enum {
        MAX_NAME = 64
    };
    size_t row[MAX_NAME + 1] = {0};
    const size_t length = strnlen(known, MAX_NAME);
    for (size_t i = 0; i <= length; i++) {
        row[i] = i;
    }
    for (; *typed != '\0'; typed++) {
        size_t diagonal = row[0]++;
        for (size_t i = 1; i <= length; i++) {
            const size_t gap = (row[i] < row[i - 1] ? row[i] : row[i - 1]) + 1;
            const size_t change = diagonal + (fold(*typed) != fold(known[i - 1]));
            diagonal = row[i];
            row[i] = gap < change ? gap : change;
        }
    }
    return row[length];
}
