#include "router/radio/setup.h"

#include <string.h>

static const struct step {
    enum spinel_command command;
    enum spinel_property property;
    const char *name;
} steps[] = {
    {SPINEL_GET, SPINEL_FIRMWARE, "firmware's name"},
    {SPINEL_GET, SPINEL_PROTOCOL, "protocol version"},
    {SPINEL_GET, SPINEL_CAPABILITIES, "capabilities"},
    {SPINEL_GET, SPINEL_API_VERSION, "API version"},
    {SPINEL_GET, SPINEL_OLDEST_HOST, "oldest host's version"},
    {SPINEL_GET, SPINEL_ABILITIES, "radio's abilities"},
    {SPINEL_GET, SPINEL_EUI64, "EUI-64"},
    {SPINEL_GET, SPINEL_SENSITIVITY, "sensitivity"},
    {SPINEL_SET, SPINEL_ENABLED, "radio's power"}, /* A radio that is off refuses the rest. */
    {SPINEL_SET, SPINEL_CHANNEL, "channel"},
    {SPINEL_SET, SPINEL_PAN, "PAN"},
    {SPINEL_SET, SPINEL_LONG_ADDRESS, "extended address"},
    {SPINEL_SET, SPINEL_SHORT_ADDRESS, "short address"},
    {SPINEL_SET, SPINEL_RECEIVING, "receiver's power"},
};

static void put_setting(const struct radio_setup *setup, enum spinel_property property,
                        struct spinel_writer *request)
{
    const struct router_config *config = setup->config;
    if (property == SPINEL_LONG_ADDRESS) {
        spinel_put_eui64(request, setup->stick->eui64);
    } else if (property == SPINEL_PAN || property == SPINEL_SHORT_ADDRESS) {
        spinel_put(request, property == SPINEL_PAN ? config->pan : setup->address, 2);
    } else {
        spinel_put(request, property == SPINEL_CHANNEL ? config->channel : 1U, 1);
    }
}

static bool is_offered(const struct radio_setup *setup, enum spinel_property property)
{
    return (property != SPINEL_API_VERSION || setup->has_api_version) &&
           (property != SPINEL_OLDEST_HOST || setup->has_oldest_host);
}

bool radio_setup_ask(struct radio_setup *setup, uint8_t tid, struct spinel_writer *request)
{
    for (; setup->step < sizeof steps / sizeof *steps; setup->step++) {
        const struct step *step = &steps[setup->step];
        if (is_offered(setup, step->property)) {
            spinel_begin(request, tid, step->command, step->property);
            if (step->command == SPINEL_SET) {
                put_setting(setup, step->property, request);
            }
            return true;
        }
    }
    return false;
}

void radio_setup_readdress(struct radio_setup *setup, uint16_t address)
{
    setup->address = address;
    setup->step = 0;
    while (steps[setup->step].property != SPINEL_SHORT_ADDRESS) {
        setup->step++;
    }
}

static bool take_capabilities(struct radio_setup *setup, struct spinel_reader *value)
{
    bool is_radio = false;
    bool has_raw_frames = false;
    while (value->left > 0U) {
        const uint32_t capability = spinel_take_packed(value);
        is_radio |= capability == SPINEL_IS_RADIO;
        has_raw_frames |= capability == SPINEL_HAS_RAW_FRAMES;
        setup->has_api_version |= capability == SPINEL_HAS_API_VERSION;
        setup->has_oldest_host |= capability == SPINEL_HAS_OLDEST_HOST;
    }
    return is_radio && has_raw_frames;
}

/* Returns what is wrong with the firmware, or NULL. */
static const char *take_value(struct radio_setup *setup, enum spinel_property property,
                              struct spinel_reader *value)
{
    const uint32_t needed = SPINEL_AWAITS_ACKS | SPINEL_DOES_CSMA;
    struct radio_stick *stick = setup->stick;
    switch (property) {
    case SPINEL_FIRMWARE:
        radio_copy_text(stick->firmware, sizeof stick->firmware, (const char *)value->at,
                        value->left);
        return NULL;
    case SPINEL_PROTOCOL:
        return spinel_take_packed(value) == SPINEL_MAJOR ? NULL : "speaks another spinel than 4";
    case SPINEL_CAPABILITIES:
        return take_capabilities(setup, value) ? NULL : "is not a radio co-processor";
    case SPINEL_API_VERSION:
        return spinel_take_packed(value) >= SPINEL_OLDEST_API ? NULL : "is too old";
    case SPINEL_OLDEST_HOST:
        return spinel_take_packed(value) <= SPINEL_API ? NULL : "needs a newer host";
    case SPINEL_ABILITIES:
        return (spinel_take_packed(value) & needed) == needed
                   ? NULL
                   : "does no CSMA, or awaits no acknowledgements";
    case SPINEL_EUI64:
        stick->eui64 = spinel_take_eui64(value);
        return NULL;
    default:
        return NULL;
    }
}

bool radio_setup_take(struct radio_setup *setup, struct spinel_message *reply,
                      struct input_error *error)
{
    const struct step *step = &steps[setup->step++];
    const char *device = setup->config->radio.device;
    const bool is_value = reply->property == step->property;
    const bool is_status = reply->property == SPINEL_STATUS;
    const uint32_t status = is_status ? spinel_take_packed(&reply->value) : 0U;
    if (step->property == SPINEL_SENSITIVITY) {
        /* Some firmware has no figure, or gives 0. */
        const int8_t dbm = spinel_take_dbm(&reply->value);
        setup->stick->sensitivity_dbm = (int8_t)(is_value && dbm < 0 ? dbm : HYDRO_RSSI_LOW);
        return true;
    }
    if (step->command == SPINEL_SET) {
        return is_value || (is_status && status == SPINEL_OK) ||
               input_fail(error, INPUT_IO, device, 0, "the stick refuses the %s (status %u)",
                          step->name, status);
    }
    const char *fault = is_value ? take_value(setup, step->property, &reply->value) : NULL;
    const bool is_mute = !is_value || reply->value.failed;
    return (!is_mute && fault == NULL) ||
           input_fail(error, INPUT_IO, device, 0,
                      "other firmware: '%s' %s%s; the stick needs OpenThread's RCP (ot-rcp)",
                      setup->stick->firmware, is_mute ? "does not tell its " : fault,
                      is_mute ? step->name : "");
}
