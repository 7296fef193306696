#include "router/counters.h"

#include "router/identity.h"
#include "router/log.h"

#include <arpa/inet.h>
#include <sodium.h>
#include <string.h>

#define VERSION 2U
#define FIXED_SIZE offsetof(struct router_counters_record, senders)
#define SENDER_SIZE sizeof(struct router_counters_sender)

static struct router_state_file file_of(struct router_counters *counters, size_t sender_count)
{
    return (struct router_state_file){counters->name, VERSION, (uint8_t *)&counters->record,
                                      FIXED_SIZE + sender_count * SENDER_SIZE};
}

/* @return Its place, or the first free one. */
static size_t find(const struct router_counters *counters, const uint8_t *sender)
{
    size_t at = 0;
    while (at < counters->sender_count &&
           memcmp(counters->record.senders[at].name, sender, LOWPAN_SENDER_SIZE) != 0) {
        at++;
    }
    return at;
}

static uint32_t get32(const uint8_t *at)
{
    uint32_t value = 0;
    memcpy(&value, at, sizeof value);
    return ntohl(value);
}

static void put32(uint8_t *at, uint32_t value)
{
    value = htonl(value);
    memcpy(at, &value, sizeof value);
}

static bool load(void *context, const uint8_t *sender, uint32_t *counter)
{
    const struct router_counters *counters = context;
    if (sender == NULL) {
        *counter = get32(counters->record.own);
    } else {
        const size_t at = find(counters, sender);
        *counter = at < counters->sender_count ? get32(counters->record.senders[at].counter) : 0U;
    }
    return true;
}

static bool save(struct router_counters *counters, const uint8_t *sender, uint32_t counter,
                 struct input_error *error)
{
    uint8_t *field = counters->record.own;
    size_t count = counters->sender_count;
    if (sender != NULL) {
        const size_t at = find(counters, sender);
        if (at == ROUTER_COUNTERS_SENDERS) {
            return input_fail(error, INPUT_LIMIT, counters->state->path, 0,
                              "%s has no room for another sender", counters->name);
        }
        memcpy(counters->record.senders[at].name, sender, LOWPAN_SENDER_SIZE);
        field = counters->record.senders[at].counter;
        count += at == count ? 1U : 0U;
    }
    const uint32_t before = get32(field);
    const struct router_state_file file = file_of(counters, count);
    put32(field, counter);
    if (!router_state_write(counters->state, &file, error)) {
        put32(field, before);
        return false;
    }
    counters->sender_count = count;
    return true;
}

static bool store(void *context, const uint8_t *sender, uint32_t counter)
{
    struct router_counters *counters = context;
    struct input_error error;
    const bool saved = save(counters, sender, counter, &error);
    if (saved && counters->is_failing) {
        router_log(counters->config, "frame counters are being stored again");
    } else if (!saved && !counters->is_failing) {
        router_log(counters->config, "%s; frames that need it are dropped", error.message);
    }
    counters->is_failing = !saved;
    return saved;
}

/* Each key has a file of its own, so that going back to an old key goes back to its counters. */
static void name_file(struct router_counters *counters, uint8_t mark[crypto_generichash_BYTES_MIN])
{
    static const uint8_t purpose[] = "Hydro frame counters";
    char digits[2U * ROUTER_KEY_MARK_SIZE + 1U];
    (void)crypto_generichash(mark, crypto_generichash_BYTES_MIN, purpose, sizeof purpose - 1U,
                             counters->config->security.key, LOWPAN_KEY_SIZE);
    snprintf(counters->name, sizeof counters->name, "counters-%s",
             sodium_bin2hex(digits, sizeof digits, mark, ROUTER_KEY_MARK_SIZE));
}

static bool check(const struct router_counters *counters, size_t size, const uint8_t *mark,
                  struct input_error *error)
{
    const char *path = counters->state->path;
    if (size < FIXED_SIZE || (size - FIXED_SIZE) % SENDER_SIZE != 0U) {
        return input_fail(error, INPUT_VALUE, path, 0, "%s is damaged", counters->name);
    }
    return memcmp(counters->record.key_mark, mark, ROUTER_KEY_MARK_SIZE) == 0 ||
           input_fail(error, INPUT_VALUE, path, 0, "%s is another key's", counters->name);
}

static bool advise(struct input_error *error)
{
    const struct input_error cause = *error;
    return input_fail(error, cause.cause, NULL, 0,
                      "%s. Do not put an older copy back, or nonces will repeat. Delete it; the "
                      "router may then take each recorded frame once",
                      cause.message);
}

/* Drawn by chance, so that neither a lost file nor a router with our EUI-64 can repeat a nonce. */
static void draw_sender(struct router_counters *counters, const char *why)
{
    struct router_counters_record *record = &counters->record;
    char digits[2U * LOWPAN_SENDER_SIZE + 1U];
    memcpy(record->owner, counters->config->eui64, sizeof record->owner);
    router_identity_draw(record->sender);
    router_log(counters->config, "%s: nonces now begin with %s", why,
               sodium_bin2hex(digits, sizeof digits, record->sender, sizeof record->sender));
}

bool router_counters_open(struct router_counters *counters, const struct router_config *config,
                          const struct router_state *state, struct input_error *error)
{
    uint8_t mark[crypto_generichash_BYTES_MIN];
    memset(counters, 0, sizeof *counters);
    counters->storage = (struct lowpan_storage){counters, load, store, true};
    counters->config = config;
    counters->state = state;
    name_file(counters, mark);

    struct router_state_file file = file_of(counters, ROUTER_COUNTERS_SENDERS);
    if (router_state_read(state, &file, error)) {
        if (!check(counters, file.size, mark, error)) {
            return advise(error);
        }
        counters->sender_count = (file.size - FIXED_SIZE) / SENDER_SIZE;
        if (memcmp(counters->record.owner, config->eui64, HYDRO_EUI64_SIZE) != 0) {
            draw_sender(counters, "the frame counters are another EUI-64's, and may be a copy");
        }
    } else if (error->cause == INPUT_MISSING) {
        *error = (struct input_error){0};
        memcpy(counters->record.key_mark, mark, ROUTER_KEY_MARK_SIZE);
        draw_sender(counters, "first start with this link key");
    } else {
        return error->cause != INPUT_IO && advise(error);
    }
    /* A folder that takes no writes is better found at the start than at the first frame. */
    return save(counters, NULL, get32(counters->record.own), error);
}
