/* The radio of a native node on `hydro medium`. */
#define NETSTACK_CONF_RADIO hydro_zep_radio
#define IEEE802154_CONF_PANID 0x23

/* The native main loop looks at its timers only this often, in milliseconds. */
#define SELECT_CONF_TIMEOUT 2

/* The medium gives the link's delivery ratio itself. */
#define HYDRO_CONF_LINK_QUALITY(rssi, lqi) (lqi)
