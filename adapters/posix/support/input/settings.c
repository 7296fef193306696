#include "input/settings.h"

#include <ini.h>
#include <stdio.h>
#include <string.h>

struct reader {
    struct input_text *text;
    input_setting_handler *handler;
    void *context;
    struct input_error *error;
    uint32_t lines_with_text;
    bool has_equals;
    bool failed;
};

static bool is_quote(char letter)
{
    return letter == '"' || letter == '\'';
}

/* A comment starts with ';' or '#' after a blank, unless the value's quotes enclose it. */
static void cut_comment(char *line)
{
    char *at = line + strcspn(line, "\"'#;");
    if (is_quote(*at) && at > line && strchr("=: \t", at[-1]) != NULL) {
        char *close = strchr(at + 1, *at);
        at = close != NULL ? close : at;
    }
    for (; *at != '\0'; at++) {
        if ((*at == '#' || *at == ';') && (at == line || at[-1] == ' ' || at[-1] == '\t')) {
            *at = '\0';
            return;
        }
    }
}

/* Makes "key value", and a spreadsheet's "key;value", into "key=value". */
static void mark_separator(char *line)
{
    char *end = line + strcspn(line, ": \t;,");
    if (*end != '\0' && end[strspn(end, " \t")] != ':') {
        *end = '=';
    }
}

/* Hands inih exactly one line a call, so that its line numbers are the file's. */
static char *feed_line(char *buffer, int size, void *stream)
{
    struct reader *reader = stream;
    char *line = reader->failed ? NULL : input_text_line(reader->text);
    if (line == NULL) {
        return NULL;
    }
    /* Trimming also keeps an indented line from continuing the one above. */
    line = input_trim(line);
    cut_comment(line);
    if (line[strspn(line, ", \t")] == '\0') {
        *line = '\0';
    } else {
        reader->lines_with_text++;
    }
    reader->has_equals = strchr(line, '=') != NULL;
    if (!reader->has_equals && *line != '[') {
        mark_separator(line);
    }
    const char *bracket = *line == '[' ? strchr(line, ']') : NULL;
    if (bracket != NULL && bracket[1 + strspn(bracket + 1, ",; \t")] != '\0') {
        /* inih would drop what follows the section without a word; this it refuses. */
        line[1] = '\0';
    }
    (void)snprintf(buffer, (size_t)size, "%s", line);
    return buffer;
}

static bool hand_over(struct reader *reader, char *key, char *value)
{
    const struct input_text *text = reader->text;
    struct input_setting setting = {
        .key = input_trim(key),
        .line = text->line,
        .may_be_title = reader->lines_with_text == 1 && !reader->has_equals,
    };
    if (value != NULL) {
        value = input_trim(value);
        const size_t length = strlen(value);
        if (is_quote(value[0]) && length >= 2 && value[length - 1] == value[0]) {
            value[length - 1] = '\0';
            value++;
        } else if (is_quote(value[0]) && !setting.may_be_title) {
            return input_fail(reader->error, INPUT_SYNTAX, text->name, text->line,
                              "the value of %.60s does not end with its closing quote",
                              setting.key);
        }
        setting.value = value;
    }
    return reader->handler(reader->context, &setting, reader->error);
}

static int on_pair(void *stream, const char *section, const char *key, const char *value)
{
    (void)section;
    struct reader *reader = stream;
    /* Both point into the line buffer that feed_line() wrote, so they may be edited. */
    reader->failed = !hand_over(reader, (char *)key, (char *)value);
    return 1;
}

bool input_settings_read(struct input_text *text, input_setting_handler *handler, void *context,
                         struct input_error *error)
{
    /* Debian's inih takes its build options at run time. */
    ini_max_line = INPUT_MAX_LINE + 3;
    ini_initial_alloc = ini_max_line;
    ini_use_stack = false;
    ini_allow_realloc = false;
    ini_allow_multiline = false;
    ini_allow_inline_comments = false;
    ini_allow_no_value = true;
    ini_stop_on_first_error = true;

    struct reader reader = {.text = text, .handler = handler, .context = context, .error = error};
    const int bad_line = ini_parse_stream(feed_line, &reader, on_pair, &reader);
    if (bad_line < 0) {
        return input_out_of_memory(error);
    }
    if (bad_line > 0) {
        return input_fail(error, INPUT_SYNTAX, text->name, (uint32_t)bad_line,
                          "expected key = value or [section]");
    }
    return !reader.failed;
}
