/* Who this board is, and the short address that it has for now. */
#include "hydro_contiki.h"

#include "net/ipv6/uip-ds6.h"
#include "net/netstack.h"

#include <string.h>

void hydro_contiki_identify(struct hydro_config *config, uint8_t eui64[HYDRO_EUI64_SIZE])
{
    static uint16_t own; /* As the platform or the application set it, before any move. */
    if (hydro_contiki_host.engine == NULL) {
        own = hydro_wire_get16(linkaddr_node_addr.u8);
    }
    config->address = own != 0 ? own : HYDRO_NO_NODE; /* Contiki-NG's broadcast is 0. */
#if HYDRO_CONF_NAMES || HYDRO_SECURITY
    static const uint8_t made_up[] = {0x02, 0, 0, 0xFF, 0xFE, 0};
    config->eui64 = eui64;
    if (NETSTACK_RADIO.get_object(RADIO_PARAM_64BIT_ADDR, eui64, HYDRO_EUI64_SIZE) !=
        RADIO_RESULT_OK) {
        memcpy(eui64, made_up, sizeof made_up);
        hydro_wire_put16(eui64 + sizeof made_up, own);
    } else if (HYDRO_CONF_AUTO_ADDRESS && own == hydro_wire_get16(eui64 + sizeof made_up)) {
        config->address = hydro_name_first(eui64);
        config->chooses_address = !config->engine->is_border;
    }
#if HYDRO_SECURITY
    memcpy(hydro_contiki_eui64, eui64, HYDRO_EUI64_SIZE);
#endif
#endif
}

void hydro_contiki_follow_address(void)
{
    struct hydro_status status;
    uip_ipaddr_t address;
    hydro_host_status(&hydro_contiki_host, &status);
    if (status.address == hydro_wire_get16(linkaddr_node_addr.u8)) {
        return;
    }
    hydro_wire_put16(linkaddr_node_addr.u8, status.address);
    hydro_wire_put16(uip_lladdr.addr, status.address);
    (void)NETSTACK_RADIO.set_value(RADIO_PARAM_16BIT_ADDR, status.address);
    hydro_address_make(address.u8, NULL, status.address);
    uip_ds6_addr_rm(uip_ds6_get_link_local(-1));
    uip_ds6_addr_add(&address, 0, ADDR_AUTOCONF);
}
