/*
 * With only the mesh, GNRC has one route, and holds one outgoing frame at a time. These defaults
 * are not in CFLAGS, where they would clash with an application's own from Kconfig or a later line.
 */
#if !defined(CONFIG_GNRC_PKTBUF_SIZE) && !defined(CPU_NATIVE)
#define CONFIG_GNRC_PKTBUF_SIZE 4864
/* Fragments in reassembly. That buffer has no room to finish more than two longest datagrams. */
#ifndef RBUF_INT_SIZE
#define RBUF_INT_SIZE 32
#endif
#endif
#ifndef CONFIG_GNRC_IPV6_NIB_OFFL_NUMOF
#define CONFIG_GNRC_IPV6_NIB_OFFL_NUMOF 2
#endif
#ifndef CONFIG_GNRC_NETIF_PKTQ_POOL_SIZE
#define CONFIG_GNRC_NETIF_PKTQ_POOL_SIZE 4
#endif

/* The core's defaults suit hundreds of nodes and a backhaul. A board has 32, and no peers. */
#if defined(GNRC_HYDRO_BORDER_ON_BOARD) && !defined(CONFIG_GNRC_HYDRO_BORDER_NODES)
#ifndef HYDRO_BORDER_FLOWS
#define HYDRO_BORDER_FLOWS 32
#endif
#ifndef HYDRO_BORDER_RECENT
#define HYDRO_BORDER_RECENT 32
#endif
#ifndef HYDRO_BORDER_PEERS
#define HYDRO_BORDER_PEERS 1
#endif
#endif
