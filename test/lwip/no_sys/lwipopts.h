/* The least that the adapter needs. */
#define NO_SYS 1
#define LWIP_NETCONN 0
#define LWIP_SOCKET 0
#define LWIP_IPV4 0
#define LWIP_IPV6 1
#define LWIP_IPV6_MLD 0
