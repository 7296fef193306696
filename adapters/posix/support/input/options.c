#include "input/options.h"

#include "input/number.h"
#include "input/option_value.h"
#include "input/settings.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_NAME = 64
};

struct slot {
    const struct input_option *option;
    void *field;
    struct input_list flags; /**< Its values on the command line. */
    struct input_list saved; /**< Its values in the settings file. */
};

struct input_options_state {
    const char *command;
    const char *file;    /**< The settings file's name in messages. */
    size_t folder_size;  /**< How much of that name is its folder. */
    uint32_t title_line; /**< A line skipped as a title, until a setting follows it. */
    size_t slot_count;
    struct slot slots[];
};

/* Adds a copy of `value` whose text starts with `prefix_size` bytes of its file's name. */
static bool append(struct input_list *list, struct input_value value, size_t prefix_size,
                   struct input_error *error)
{
    /* The capacity is the count rounded up to a power of two. */
    if ((list->count & (list->count - 1)) == 0) {
        const size_t capacity = list->count > 0 ? 2 * list->count : 1;
        struct input_value *items = realloc(list->items, capacity * sizeof *items);
        if (items == NULL) {
            return input_out_of_memory(error);
        }
        list->items = items;
    }
    const size_t size = prefix_size + strlen(value.text) + 1;
    char *text = malloc(size);
    if (text == NULL) {
        return input_out_of_memory(error);
    }
    (void)snprintf(text, size, "%.*s%s", (int)prefix_size, value.file != NULL ? value.file : "",
                   value.text);
    value.text = text;
    list->items[list->count++] = value;
    return true;
}

static void free_list(struct input_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        free((void *)list->items[i].text);
    }
    free(list->items);
}

static struct input_options_state *make_state(const struct input_command *command, void *settings)
{
    size_t count = 0;
    for (const struct input_option_group *group = command->groups; group->options; group++) {
        for (const struct input_option *option = group->options; option->name; option++) {
            count++;
        }
    }
    struct input_options_state *state = calloc(1, sizeof *state + count * sizeof(struct slot));
    if (state == NULL) {
        return NULL;
    }
    state->command = command->name;
    for (const struct input_option_group *group = command->groups; group->options; group++) {
        for (const struct input_option *option = group->options; option->name; option++) {
            state->slots[state->slot_count++] = (struct slot){
                .option = option, .field = (char *)settings + group->offset + option->offset};
        }
    }
    return state;
}

static struct slot *find_slot(struct input_options_state *state, const char *name)
{
    for (size_t i = 0; i < state->slot_count; i++) {
        if (input_same_name(state->slots[i].option->name, name)) {
            return &state->slots[i];
        }
    }
    return NULL;
}

static const char *nearest_name(const struct input_options_state *state, const char *typed)
{
    const char *nearest = NULL;
    size_t least = strlen(typed) > 4 ? 3 : 2;
    for (size_t i = 0; i < state->slot_count; i++) {
        const size_t distance = input_edit_distance(typed, state->slots[i].option->name);
        if (distance < least) {
            least = distance;
            nearest = state->slots[i].option->name;
        }
    }
    return nearest;
}

static bool unknown_name(const struct input_options_state *state, const char *name,
                         const struct input_value *origin, struct input_error *error)
{
    const char *kind = origin->file != NULL ? "setting" : "option";
    const char *dashes = input_option_dashes(origin);
    const char *nearest = nearest_name(state, name);
    if (nearest != NULL) {
        return input_fail(error, INPUT_UNKNOWN, origin->file, origin->line,
                          "unknown %s '%s%.60s'; did you mean '%s%s'?", kind, dashes, name, dashes,
                          nearest);
    }
    return input_fail(error, INPUT_UNKNOWN, origin->file, origin->line,
                      "unknown %s '%s%.60s'; see 'hydro %s --help'", kind, dashes, name,
                      state->command);
}

/* A switch that stands alone is on; anything else needs its value. */
static bool complete_value(const struct input_option *option, struct input_value *value,
                           struct input_error *error)
{
    if (value->text == NULL && option->type == INPUT_OPTION_SWITCH) {
        value->text = "yes";
    }
    if (value->text != NULL && value->text[0] != '\0') {
        return true;
    }
    (void)input_fail(error, INPUT_MISSING, value->file, value->line, "%s%s needs a value: %s",
                     input_option_dashes(value), option->name,
                     option->argument != NULL ? option->argument : "yes or no");
    return false;
}

/* "Border router failover" is a title, but a mistyped first setting must not vanish as one. */
static bool is_title(const struct input_options_state *state, const struct slot *slot,
                     const struct input_setting *setting)
{
    const char *rest = setting->value != NULL ? setting->value : "";
    const bool is_prose = strchr(rest, ' ') != NULL && strpbrk(rest, "0123456789./") == NULL;
    double number = 0;
    if (!setting->may_be_title || input_parse_real(rest, &number)) {
        return false;
    }
    if (slot != NULL) {
        return is_prose || slot->option->type == INPUT_OPTION_SETTINGS;
    }
    return is_prose || nearest_name(state, setting->key) == NULL;
}

static bool on_setting(void *context, const struct input_setting *setting,
                       struct input_error *error)
{
    struct input_options_state *state = context;
    struct input_value value = {setting->value, state->file, setting->line};
    const char *key = setting->key + strspn(setting->key, "-");
    struct slot *slot = find_slot(state, key);
    if (is_title(state, slot, setting)) {
        state->title_line = setting->line;
        return true;
    }
    if (slot == NULL) {
        return unknown_name(state, key, &value, error);
    }
    state->title_line = 0;
    const struct input_option *option = slot->option;
    if (!complete_value(option, &value, error)) {
        return false;
    }
    if (option->type == INPUT_OPTION_SETTINGS) {
        return input_fail(error, INPUT_SYNTAX, value.file, value.line,
                          "a settings file cannot name another");
    }
    if (!input_is_utf8(value.text)) {
        return input_fail(error, INPUT_ENCODING, value.file, value.line,
                          "the value of %s is in an unknown code page; save the file as UTF-8",
                          option->name);
    }
    const bool relative =
        option->type == INPUT_OPTION_PATH && value.text[0] != '/' && strcmp(value.text, "-") != 0;
    if (!append(&slot->saved, value, relative ? state->folder_size : 0, error)) {
        return false;
    }
    const struct input_value *first = &slot->saved.items[0];
    if (option->type != INPUT_OPTION_LIST &&
        strcmp(first->text, slot->saved.items[slot->saved.count - 1].text) != 0) {
        return input_fail(error, INPUT_AMBIGUOUS, value.file, value.line,
                          "%s already has another value on line %u", option->name,
                          (unsigned)first->line);
    }
    return true;
}

/* Frees `text`, whose name must outlive the state. */
static bool read_settings(struct input_options_state *state, struct input_text *text,
                          struct input_error *error)
{
    const char *slash = strrchr(text->name, '/');
    state->file = text->name;
    /* A pipe, as from a shell's <(...), has no folder of its own. */
    const bool piped = strncmp(text->name, "/dev/fd/", 8) == 0 || !strcmp(text->name, "/dev/stdin");
    state->folder_size = slash != NULL && !piped ? (size_t)(slash - text->name) + 1 : 0;
    const bool ok = input_settings_read(text, on_setting, state, error);
    input_text_free(text);
    if (ok && state->title_line != 0) {
        return input_fail(error, INPUT_SYNTAX, state->file, state->title_line,
                          "expected key = value");
    }
    return ok;
}

static bool store_all(struct input_options_state *state, struct input_error *error)
{
    for (size_t i = 0; i < state->slot_count; i++) {
        const struct slot *slot = &state->slots[i];
        const struct input_list *const in_order[] = {&slot->saved, &slot->flags};
        for (size_t source = 0; source < 2; source++) {
            const struct input_list *list = in_order[source];
            for (size_t item = 0; item < list->count; item++) {
                if (slot->option->type == INPUT_OPTION_LIST) {
                    *(struct input_list *)slot->field = *list;
                } else if (!input_option_store(slot->option, &list->items[item], slot->field,
                                               error)) {
                    return false;
                }
            }
        }
    }
    return true;
}

/* Takes the flag at `*index`, and moves on to its value if that is the next argument. */
static bool take_flag(struct input_options_state *state, int argc, char *const *argv, int *index,
                      struct input_error *error)
{
    const char *flag = argv[*index];
    if (flag[1] != '-') {
        return input_fail(error, INPUT_UNKNOWN, NULL, 0,
                          "unknown option '%.60s'; options start with two dashes", flag);
    }
    const char *equals = strchr(flag, '=');
    char name[MAX_NAME];
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(flag + 2, "="), flag + 2);
    struct input_value value = {.text = equals != NULL ? equals + 1 : NULL};
    struct slot *slot = find_slot(state, name);
    if (slot == NULL) {
        return unknown_name(state, name, &value, error);
    }
    if (equals == NULL && slot->option->type != INPUT_OPTION_SWITCH && *index + 1 < argc &&
        strncmp(argv[*index + 1], "--", 2) != 0) {
        value.text = argv[++*index];
    }
    return complete_value(slot->option, &value, error) && append(&slot->flags, value, 0, error);
}

static bool take_arguments(struct input_options *options, const struct input_command *command,
                           int argc, char *const *argv, struct input_error *error)
{
    bool flags_ended = false;
    bool ok = true;
    for (int i = 0; ok && i < argc; i++) {
        if (!flags_ended && strcmp(argv[i], "--") == 0) {
            flags_ended = true;
        } else if (!flags_ended && argv[i][0] == '-' && argv[i][1] != '\0') {
            ok = take_flag(options->state, argc, argv, &i, error);
        } else if (options->operands.count < command->max_operands) {
            ok = append(&options->operands, (struct input_value){.text = argv[i]}, 0, error);
        } else {
            ok = input_fail(error, INPUT_SYNTAX, NULL, 0,
                            "unexpected argument '%.60s'; see 'hydro %s --help'", argv[i],
                            command->name);
        }
    }
    return ok;
}

static bool load_settings(struct input_options *options, const struct input_command *command,
                          struct input_error *error)
{
    struct input_options_state *state = options->state;
    size_t count = command->operand_is_settings ? options->operands.count : 0;
    const char *path = count > 0 ? options->operands.items[0].text : NULL;
    for (size_t i = 0; i < state->slot_count; i++) {
        const struct slot *slot = &state->slots[i];
        if (slot->option->type == INPUT_OPTION_SETTINGS && slot->flags.count > 0) {
            count += slot->flags.count;
            path = slot->flags.items[0].text;
        }
    }
    if (count > 1) {
        return input_fail(error, INPUT_AMBIGUOUS, NULL, 0, "give only one settings file");
    }
    struct input_text text;
    return path == NULL ||
           (input_text_load(&text, path, error) && read_settings(state, &text, error));
}

bool input_options_parse(struct input_options *options, const struct input_command *command,
                         void *settings, int argc, char *const *argv, struct input_error *error)
{
    *options = (struct input_options){0};
    for (int i = 0; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0) {
            options->help = true;
            return true;
        }
    }
    options->state = make_state(command, settings);
    if (options->state == NULL) {
        return input_out_of_memory(error);
    }
    return take_arguments(options, command, argc, argv, error) &&
           load_settings(options, command, error) && store_all(options->state, error);
}

bool input_options_parse_memory(struct input_options *options, const struct input_command *command,
                                void *settings, const char *name, const void *bytes, size_t size,
                                struct input_error *error)
{
    *options = (struct input_options){.state = make_state(command, settings)};
    if (options->state == NULL) {
        return input_out_of_memory(error);
    }
    struct input_text text;
    return input_text_decode(&text, name, bytes, size, error) &&
           read_settings(options->state, &text, error) && store_all(options->state, error);
}

const struct input_value *input_options_given(const struct input_options *options, const char *name)
{
    const struct slot *slot = options->state != NULL ? find_slot(options->state, name) : NULL;
    if (slot == NULL) {
        return NULL;
    }
    const struct input_list *list = slot->flags.count > 0 ? &slot->flags : &slot->saved;
    return list->count > 0 ? &list->items[list->count - 1] : NULL;
}

void input_options_free(struct input_options *options)
{
    for (size_t i = 0; options->state != NULL && i < options->state->slot_count; i++) {
        free_list(&options->state->slots[i].flags);
        free_list(&options->state->slots[i].saved);
    }
    free_list(&options->operands);
    free(options->state);
    *options = (struct input_options){0};
}
