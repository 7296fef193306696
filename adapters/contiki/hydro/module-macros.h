/* What Hydro needs of Contiki-NG. The build includes this in every file, before project-conf.h. */
#define ROUTING_CONF_HYDRO 1
#define NETSTACK_CONF_ROUTING hydro_contiki_routing
#define NETSTACK_CONF_MAC hydro_contiki_mac
#define UIP_IPV6_MULTICAST 1
#define UIP_MCAST6 hydro_contiki_multicast

/* Short addresses, which leave more room in a frame than 6LoWPAN's buffers expect. */
#define LINKADDR_CONF_SIZE 2
#define SICSLOWPAN_CONF_FRAGMENT_SIZE 116

#if MAC_CONF_WITH_TSCH
#define NETSTACK_CONF_NETWORK hydro_contiki_network
#define TSCH_CALLBACK_JOINING_NETWORK hydro_contiki_tsch_joined
#define TSCH_CALLBACK_KA_SENT hydro_contiki_tsch_kept_alive
#define TSCH_RPL_CHECK_DODAG_JOINED hydro_contiki_tsch_may_beacon
/* With short addresses, an acknowledgement without a source has no PAN, and is rejected. */
#define TSCH_PACKET_CONF_EACK_WITH_SRC_ADDR 1
#else
#define NETSTACK_CONF_NETWORK sicslowpan_driver
#endif

#if BUILD_WITH_ORCHESTRA
/* uIP's only neighbour is made up, and needs no cell. */
#define NETSTACK_CONF_DS6_NEIGHBOR_UPDATED_CALLBACK hydro_contiki_tsch_ignore
/* Orchestra looks for this message of RPL's, whatever the routing. */
#define RPL_CODE_DAO 2
#endif

#if HYDRO_SECURITY
#define NETSTACK_CONF_FRAMER hydro_contiki_framer
/* Compressed headers must fit the first fragment, and the longest chain would not. */
#define SICSLOWPAN_CONF_COMPRESS_EXT_HDR 0
#endif

/* Hydro finds neighbours and keeps routes itself. */
#define UIP_CONF_ND6_SEND_RA 0
#define UIP_CONF_ND6_SEND_NS 0
#define UIP_CONF_ND6_SEND_NA 0
#define UIP_CONF_MAX_ROUTES 0

/* Defaults that project-conf.h may change must follow it, so they take its place and include it. */
#pragma push_macro("PROJECT_CONF_PATH")
#undef PROJECT_CONF_PATH
#define PROJECT_CONF_PATH "hydro_contiki_defaults.h"

/*
 * Compression context 0 is the mesh's prefix, which is learnt at run time. 6LoWPAN has no function
 * to set it, but runs this statement when it starts.
 */
#define SICSLOWPAN_CONF_ADDR_CONTEXT_0                                                             \
    do {                                                                                           \
        extern uint8_t *hydro_contiki_context;                                                     \
        hydro_contiki_context = addr_contexts[0].prefix;                                           \
    } while (0)
