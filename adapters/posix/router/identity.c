#include "router/identity.h"

#include "router/log.h"

#include <sodium.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define FILE_NAME "address"
#define FILE_VERSION 1U
#define FILE_SIZE (HYDRO_EUI64_SIZE + 2U)
#define LOCAL_BIT 0x02U
#define GROUP_BIT 0x01U

static const char *or_empty(const char *text)
{
    return text != NULL ? text : "";
}

static void mark_local(uint8_t *eui64)
{
    eui64[0] = (uint8_t)((eui64[0] | LOCAL_BIT) & ~GROUP_BIT);
}

void router_identity_derive(uint8_t eui64[HYDRO_EUI64_SIZE], const struct router_settings *settings)
{
    struct {
        char machine[64];
        char host[256];
        char flags[512];
    } facts = {0};
    uint8_t hash[crypto_generichash_BYTES_MIN];
    FILE *file = fopen("/etc/machine-id", "re");
    if (file != NULL) {
        (void)!fread(facts.machine, 1, sizeof facts.machine, file);
        (void)fclose(file);
    }
    /* Cloned images share a machine id, or have none. */
    (void)gethostname(facts.host, sizeof facts.host - 1U);
    snprintf(facts.flags, sizeof facts.flags, "%s\n%s\n%.*s", or_empty(settings->id),
             or_empty(settings->socket), (int)strcspn(or_empty(settings->radio), "?"),
             or_empty(settings->radio));
    (void)crypto_generichash(hash, sizeof hash, (const uint8_t *)&facts, sizeof facts, NULL, 0);
    memcpy(eui64, hash, HYDRO_EUI64_SIZE);
    mark_local(eui64);
}

void router_identity_draw(uint8_t eui64[HYDRO_EUI64_SIZE])
{
    randombytes_buf(eui64, HYDRO_EUI64_SIZE);
    mark_local(eui64);
}

void router_identity_open(struct router_identity *identity, const struct router_config *config,
                          const struct router_state *state)
{
    uint8_t content[FILE_SIZE] = {0};
    struct router_state_file file = {FILE_NAME, FILE_VERSION, content, sizeof content};
    struct input_error fault = {0};
    identity->address = config->id;
    if (!config->chooses_id || state->path == NULL) {
        return;
    }
    identity->state = state;
    const bool is_read = router_state_read(state, &file, &fault);
    const uint16_t address = hydro_wire_get16(content + HYDRO_EUI64_SIZE);
    if (is_read && file.size == sizeof content && hydro_is_node(address) &&
        memcmp(content, config->eui64, HYDRO_EUI64_SIZE) == 0) {
        identity->address = address;
    } else if (fault.cause != INPUT_MISSING) {
        router_log(config, "passing over the stored address: %s",
                   is_read ? "it is another EUI-64's" : fault.message);
    }
}

void router_identity_follow(struct router_identity *identity, const struct router_config *config,
                            const struct hydro_status *status)
{
    if (!status->has_address || status->address == identity->address) {
        return;
    }
    uint8_t content[FILE_SIZE];
    const struct router_state_file file = {FILE_NAME, FILE_VERSION, content, sizeof content};
    struct input_error fault = {0};
    identity->address = status->address;
    memcpy(content, config->eui64, HYDRO_EUI64_SIZE);
    hydro_wire_put16(content + HYDRO_EUI64_SIZE, status->address);
    if (identity->state != NULL && !router_state_write(identity->state, &file, &fault)) {
        router_log(config, "%s", fault.message);
    }
}
