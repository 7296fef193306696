/* The application's settings, then ours for what it has left open. See module-macros.h. */
#pragma pop_macro("PROJECT_CONF_PATH")
#ifdef PROJECT_CONF_PATH
#include PROJECT_CONF_PATH
#endif

#if MAC_CONF_WITH_TSCH
/* TSCH locks two entries for broadcasts, and others for time sources and the next hop. */
#ifndef NBR_TABLE_CONF_MAX_NEIGHBORS
#define NBR_TABLE_CONF_MAX_NEIGHBORS 8
#endif
/* Each fragment waits for a cell, so reassembly gets 10 s. */
#ifndef SICSLOWPAN_CONF_MAXAGE
#define SICSLOWPAN_CONF_MAXAGE 160
#endif
#endif

/* Hydro sends to one neighbour at a time, and keeps its own neighbours, routers and prefix. */
#ifndef CSMA_CONF_MAX_NEIGHBOR_QUEUES
#define CSMA_CONF_MAX_NEIGHBOR_QUEUES 1
#endif
#ifndef NBR_TABLE_CONF_MAX_NEIGHBORS
#define NBR_TABLE_CONF_MAX_NEIGHBORS 1
#endif
#ifndef UIP_CONF_DS6_DEFRT_NBU
#define UIP_CONF_DS6_DEFRT_NBU 0
#endif
#ifndef UIP_CONF_DS6_PREFIX_NBU
#define UIP_CONF_DS6_PREFIX_NBU 0
#endif

/* A retry soon follows its frame, so few senders come between, except at a border router. */
#if !defined(NETSTACK_CONF_MAC_SEQNO_HISTORY) && !defined(HYDRO_CONF_BORDER_NODES) &&              \
    !MAC_CONF_WITH_TSCH && !BUILD_WITH_RPL_BORDER_ROUTER && !CONTIKI_TARGET_NATIVE &&              \
    !CONTIKI_TARGET_COOJA
#define NETSTACK_CONF_MAC_SEQNO_HISTORY 3
#endif
