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
