#include "router/listing.h"

#include <stdlib.h>
#include <string.h>

#define MAX_WORDS (HYDRO_DESCRIBE_SIZE / 2U)

static const struct table {
    enum router_protocol protocol;
    const char *kind; /* A line's first word. */
    const char *key;
} tables[] = {
    {ROUTER_MATRIX, "route", "default_routes"},   {ROUTER_MATRIX, "child", "children"},
    {ROUTER_MATRIX, "reverse", "reverse_routes"}, {ROUTER_MATRIX, "bypass", "bypasses"},
    {ROUTER_LANDMARK, "neighbour", "neighbours"}, {ROUTER_LANDMARK, "head", "heads"},
    {ROUTER_LANDMARK, "gateway", "gateways"},
};

/* Where the status has another name than a line. */
static const char *key_of(const char *name)
{
    static const char *const keys[][2] = {
        {"link", "link_etx"}, {"cost", "etx"}, {"routers", "registered"}};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        if (strcmp(name, keys[i][0]) == 0) {
            return keys[i][1];
        }
    }
    return name;
}

static json_t *value_of(const char *key, const char *word)
{
    if (strcmp(word, "none") == 0) {
        return json_null();
    }
    if (strstr(key, "etx") != NULL) {
        return json_real(strtod(word, NULL));
    }
    /* A label of one head looks like a number. */
    return word[strspn(word, "0123456789")] == '\0' && strcmp(key, "label") != 0
               ? json_integer(strtoll(word, NULL, 10))
               : json_string(word);
}

/* `words` are names and values, after an id if they are odd in number. What `object` has stays. */
static bool add_members(json_t *object, char *const *words, size_t count)
{
    bool stored = true;
    for (size_t value = 1U - count % 2U; value < count; value += 2U) {
        const char *key = value == 0U ? "id" : key_of(words[value - 1U]);
        if (json_object_get(object, key) == NULL) {
            stored = json_object_set_new(object, key, value_of(key, words[value])) == 0 && stored;
        }
    }
    return stored;
}

static bool add_row(json_t *status, char *const *words, size_t count)
{
    for (const struct table *at = tables; at < tables + sizeof tables / sizeof *tables; at++) {
        if (strcmp(words[0], at->kind) == 0) {
            json_t *row = json_object();
            return json_array_append_new(json_object_get(status, at->key), row) == 0 &&
                   add_members(row, words + 1, count - 1U);
        }
    }
    return true; /* A drop, which the status counts in 64 bits. */
}

static size_t split(char *line, char *words[MAX_WORDS])
{
    size_t count = 0;
    char *rest = NULL;
    for (char *word = strtok_r(line, " ", &rest); word != NULL; word = strtok_r(NULL, " ", &rest)) {
        words[count++] = word;
    }
    return count;
}

bool router_listing_write(const struct hydro_host *host, enum router_protocol protocol,
                          json_t *status)
{
    struct hydro_describe listing = {0};
    char *words[MAX_WORDS];
    (void)hydro_host_describe(host, &listing);
    size_t count = split(listing.line, words);
    bool written = count == 0U || add_members(status, words + 1, count - 1U);
    for (const struct table *at = tables; at < tables + sizeof tables / sizeof *tables; at++) {
        if (at->protocol == protocol) {
            written = json_object_set_new(status, at->key, json_array()) == 0 && written;
        }
    }
    while (written && hydro_host_describe(host, &listing)) {
        count = split(listing.line, words);
        written = count == 0U || add_row(status, words, count);
    }
    return written;
}
