#include "router/radio/url.h"

#include "input/number.h"
#include "spinel/speed.h"

#include <string.h>

#define SCHEME "spinel+hdlc+uart://"
#define BAUDRATE "uart-baudrate="
#define DEFAULT_BAUD 115200U

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static bool read_parameter(struct radio_url *url, const struct fields *fields)
{
    const char *parameter = fields->field;
    uint64_t baud = 0;
    if (starts_with(parameter, BAUDRATE)) {
        (void)input_parse_uint(parameter + strlen(BAUDRATE), UINT32_MAX, &baud);
        url->baud = (uint32_t)baud;
        return spinel_speed(url->baud) != B0 ||
               fields_fail(fields, INPUT_VALUE,
                           "expected a speed such as 115200, 460800 or 921600");
    }
    if (strcmp(parameter, "uart-flow-control") == 0) {
        url->has_flow_control = true;
    } else if (strcmp(parameter, "uart-init-deassert") == 0) {
        url->drops_modem_lines = true;
    } else if (strcmp(parameter, "uart-reset") != 0) { /* It asks for reopening, which we do. */
        return fields_fail(fields, INPUT_UNKNOWN,
                           "no parameter '%s'; there are uart-baudrate=N, uart-flow-control, "
                           "uart-init-deassert and uart-reset",
                           parameter);
    }
    return true;
}

bool radio_url_parse(struct radio_url *url, struct fields *fields)
{
    const char *text = fields->value->text;
    const char *device = starts_with(text, SCHEME) ? text + strlen(SCHEME) : "";
    const size_t length = strcspn(device, "?");
    *url = (struct radio_url){.baud = DEFAULT_BAUD};
    if (length == 0U) {
        return fields_fail(fields, INPUT_SYNTAX, "expected a URL such as " SCHEME "/dev/ttyACM0");
    }
    if (length >= sizeof url->device) {
        return fields_fail(fields, INPUT_LIMIT, "the device's path is too long");
    }
    memcpy(url->device, device, length);
    fields->rest =
        device[length] != '\0' && device[length + 1U] != '\0' ? device + length + 1 : NULL;
    while (fields->rest != NULL) {
        if (!fields_next(fields, '&') || !read_parameter(url, fields)) {
            return false;
        }
    }
    return true;
}
