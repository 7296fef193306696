/* Prints a default parameter, and what the host finds wrong with the defaults and with others. */
#include "hydro.h"

#include <stdio.h>

static void start(const struct hydro_params *params)
{
    static struct hydro_host host;
    static struct hydro_node node;
    static struct hydro_host_slot slots[HYDRO_QUEUE_SLOTS(HYDRO_QUEUE_BYTES)];
    static uint8_t pool[HYDRO_QUEUE_BYTES];
    const struct hydro_config config = {
        .engine = &hydro_engine_node, .params = params, HYDRO_MEMORY(node, slots, pool)};
    puts(hydro_host_start(&host, &config, 0) == HYDRO_OK ? "started" : hydro_config_fault(&config));
}

int main(void)
{
    const struct hydro_param *member = NULL;
    printf("%u\n", hydro_params_default.retry_rounds);
    start(NULL);
    for (size_t i = 0; (member = hydro_params_member(i)) != NULL; i++) {
        struct hydro_params params = hydro_params_default;
        const uint16_t value = hydro_params_get(&params, member);
        if (hydro_params_set(&params, member, (uint16_t)(value + 1U)) ||
            hydro_params_set(&params, member, (uint16_t)(value - 1U))) {
            printf("%s ", member->name);
            start(&params);
        }
    }
    return 0;
}
