/** @file
 * Hydro routing for GNRC. Everything here is public. Override the settings through CFLAGS.
 */
#ifndef NET_GNRC_HYDRO_H
#define NET_GNRC_HYDRO_H

#include "hydro/hydro.h"
#include "net/gnrc/ipv6.h"
#include "net/gnrc/netif.h"
#include "net/ipv6/addr.h"

HYDRO_BEGIN_DECLS

/** Routers that a border router can know, itself included; at least 2. */
#ifndef CONFIG_GNRC_HYDRO_BORDER_NODES
#define CONFIG_GNRC_HYDRO_BORDER_NODES 32
#endif

/** Octets that the queue's datagrams share; at least twice HYDRO_CONTROL_SIZE. */
#ifndef CONFIG_GNRC_HYDRO_QUEUE_BYTES
#ifdef CONFIG_GNRC_HYDRO_QUEUE_SIZE
#define GNRC_HYDRO_BUFFERS ((CONFIG_GNRC_HYDRO_QUEUE_SIZE)-1)
#elif defined(CPU_NATIVE)
#define GNRC_HYDRO_BUFFERS 15
#elif defined(CONFIG_GNRC_HYDRO_BUFFER_SIZE)
#define GNRC_HYDRO_BUFFERS 3
#else
#define GNRC_HYDRO_BUFFERS 2
#endif
#define CONFIG_GNRC_HYDRO_QUEUE_BYTES                                                              \
    HYDRO_QUEUE_FOR(GNRC_HYDRO_BUFFERS *(CONFIG_GNRC_HYDRO_BUFFER_SIZE))
#endif

/** Datagrams that can wait for the radio, one of them a control message; 2 to 255. */
#ifndef CONFIG_GNRC_HYDRO_QUEUE_SIZE
#ifdef CPU_NATIVE
#define CONFIG_GNRC_HYDRO_QUEUE_SIZE 16
#else
#define CONFIG_GNRC_HYDRO_QUEUE_SIZE 8
#endif
#endif

/** The length of datagram by which the default CONFIG_GNRC_HYDRO_QUEUE_BYTES is reckoned. */
#ifndef CONFIG_GNRC_HYDRO_BUFFER_SIZE
#define CONFIG_GNRC_HYDRO_BUFFER_SIZE HYDRO_BUFFER_SIZE
#endif

/** Whether neither of the modules gnrc_hydro_matrix and gnrc_hydro_landmark is used. */
#define GNRC_HYDRO_OWN_ENGINE                                                                      \
    (!IS_USED(MODULE_GNRC_HYDRO_MATRIX) && !IS_USED(MODULE_GNRC_HYDRO_LANDMARK))

/** A leaf's milliseconds between asks for what its parent holds; 0 keeps its radio on. */
#ifndef CONFIG_GNRC_HYDRO_SLEEP_MS
#define CONFIG_GNRC_HYDRO_SLEEP_MS 0
#endif

/** 1 starts the node as a leaf, and leaves the relay's code out. */
#ifndef CONFIG_GNRC_HYDRO_LEAF
#define CONFIG_GNRC_HYDRO_LEAF (CONFIG_GNRC_HYDRO_SLEEP_MS != 0 || !HYDRO_RELAY)
#endif

/** 0 leaves out claims to addresses: every address is fixed, and no clash is found. */
#ifndef CONFIG_GNRC_HYDRO_NAMES
#define CONFIG_GNRC_HYDRO_NAMES GNRC_HYDRO_OWN_ENGINE
#endif

/** Whether auto_init_gnrc_hydro lets the node move. */
#ifndef CONFIG_GNRC_HYDRO_AUTO_ADDRESS
#define CONFIG_GNRC_HYDRO_AUTO_ADDRESS CONFIG_GNRC_HYDRO_NAMES
#elif CONFIG_GNRC_HYDRO_AUTO_ADDRESS && !CONFIG_GNRC_HYDRO_NAMES
#error "CONFIG_GNRC_HYDRO_AUTO_ADDRESS needs CONFIG_GNRC_HYDRO_NAMES"
#endif

/** The name of a const struct hydro_params. */
#ifndef CONFIG_GNRC_HYDRO_PARAMS
#define CONFIG_GNRC_HYDRO_PARAMS hydro_params_default
#endif

/**
 * The name of a hydro_event_handler for a border router, if any. Its context is NULL. It runs with
 * Hydro's lock held, so it must call no function of this module.
 */
#ifdef CONFIG_GNRC_HYDRO_ON_EVENT
void CONFIG_GNRC_HYDRO_ON_EVENT(void *context, const struct hydro_event *event);
#endif

#ifdef DOXYGEN
/** The name of a const struct hydro_matrix_params, for gnrc_hydro_matrix. */
#define CONFIG_GNRC_HYDRO_MATRIX_PARAMS
/** The name of a const struct hydro_landmark_params, for gnrc_hydro_landmark. */
#define CONFIG_GNRC_HYDRO_LANDMARK_PARAMS
/** The only prefix that a node takes, such as "fd01::". Unset, any is. */
#define CONFIG_GNRC_HYDRO_PIN_PREFIX
#endif

/** How long a datagram may take to send before it is given up, in milliseconds. */
#ifndef CONFIG_GNRC_HYDRO_SEND_TIMEOUT_MS
#define CONFIG_GNRC_HYDRO_SEND_TIMEOUT_MS 2000
#endif

/** The signal strength, in dBm, at which hardly any frame arrives. */
#ifndef CONFIG_GNRC_HYDRO_RSSI_LOW
#define CONFIG_GNRC_HYDRO_RSSI_LOW HYDRO_RSSI_LOW
#endif

/** The signal strength, in dBm, at which nearly every frame arrives. */
#ifndef CONFIG_GNRC_HYDRO_RSSI_HIGH
#define CONFIG_GNRC_HYDRO_RSSI_HIGH HYDRO_RSSI_HIGH
#endif

/** A link's delivery ratio, judged from one frame. The result is clamped to 0 to 255. */
#ifndef GNRC_HYDRO_LINK_QUALITY
#ifdef MODULE_SOCKET_ZEP
#define GNRC_HYDRO_LINK_QUALITY(rssi, lqi) (lqi)
#else
#define GNRC_HYDRO_LINK_QUALITY(rssi, lqi)                                                         \
    hydro_radio_quality(rssi, CONFIG_GNRC_HYDRO_RSSI_LOW, CONFIG_GNRC_HYDRO_RSSI_HIGH)
#endif
#endif

/** The name of the const struct lowpan_storage that keeps frame counters. */
#ifndef CONFIG_GNRC_HYDRO_STORAGE
#ifdef CPU_NATIVE
#define CONFIG_GNRC_HYDRO_STORAGE lowpan_file_storage
#else
#define CONFIG_GNRC_HYDRO_STORAGE hydro_storage
#endif
#endif

/** Senders whose frame counters are held in RAM. */
#ifndef CONFIG_GNRC_HYDRO_SECURE_NEIGHBORS
#define CONFIG_GNRC_HYDRO_SECURE_NEIGHBORS 32
#endif

#if defined(CONFIG_GNRC_HYDRO_LINK_KEY) && !defined(MODULE_GNRC_HYDRO_SECURITY)
#error "CONFIG_GNRC_HYDRO_LINK_KEY needs the module gnrc_hydro_security"
#endif

/** Octets in the thread's stack. A border router searches for paths on it. */
#ifndef GNRC_HYDRO_STACK_SIZE
#define GNRC_HYDRO_STACK_SIZE (THREAD_STACKSIZE_DEFAULT + 1024 * IS_USED(MODULE_GNRC_HYDRO_BORDER))
#endif

/** The thread's priority. */
#ifndef GNRC_HYDRO_PRIO
#define GNRC_HYDRO_PRIO GNRC_IPV6_PRIO
#endif

/**
 * Starts a node with the fixed short address `address` on `netif`, which is kept.
 * @return 0, -EALREADY, -EINVAL for a reserved address or a bad setting, which is logged, -ENOTSUP
 *         if `netif` cannot use short 802.15.4 addresses, or -EOVERFLOW if no thread is left.
 */
int gnrc_hydro_init(gnrc_netif_t *netif, uint16_t address);

/**
 * The same with the end of the interface's EUI-64 or, if that is another's, an address that the
 * mesh grants. The module auto_init_gnrc_hydro does so on the first 802.15.4 interface.
 * @return As gnrc_hydro_init(); -ENOTSUP also without CONFIG_GNRC_HYDRO_AUTO_ADDRESS.
 */
int gnrc_hydro_init_auto(gnrc_netif_t *netif);

/**
 * Turns the node into the border router of the /64 `prefix`, or restarts it as that.
 * @return 0, -ENOTSUP without the module gnrc_hydro_border, -ENODEV before gnrc_hydro_init(), or
 *         -EINVAL for a prefix that is not global.
 */
int gnrc_hydro_border_init(const ipv6_addr_t *prefix);

/**
 * Restarts the router as a leaf, unless it is one, and sets its interval as
 * CONFIG_GNRC_HYDRO_SLEEP_MS does.
 * @return 0, -ENOTSUP with another engine, -ENODEV before gnrc_hydro_init(), or -EINVAL for more
 *         than HYDRO_MAX_SLEEP_MS.
 */
int gnrc_hydro_set_leaf(uint32_t sleep_ms);

/** Fills in our address, parent and cost. @return 0, or -ENODEV before gnrc_hydro_init(). */
int gnrc_hydro_status(struct hydro_status *status);

/** The next line of the tables and counters, as from hydro_host_describe(). */
bool gnrc_hydro_describe(struct hydro_describe *listing);

/**
 * With gnrc_hydro_security: sets the link key, from a key file's text, which is not kept. Until
 * then no frame passes.
 * @return 0, -EINVAL if the text is no key, or -EALREADY if there is one.
 */
int gnrc_hydro_set_key(const char *text);

struct lowpan_gate;

/** With gnrc_hydro_security: copies the state and drop counters that lowpan/gate.h describes. */
void gnrc_hydro_security_status(struct lowpan_gate *copy);

HYDRO_END_DECLS

#endif
