/** @file
 * A mesh as an lwIP interface. The application gives it a radio and memory, and nothing else.
 *
 * Like lwIP's raw API, every function here must be called from lwIP's own context: the main loop
 * with NO_SYS, and otherwise its thread, or under LOCK_TCPIP_CORE(). None is for interrupts.
 */
#ifndef HYDRO_LWIP_H
#define HYDRO_LWIP_H

#ifdef HYDRO_LWIP_AMALGAM
#include "lowpan.h"
#else
#include "hydro/hydro.h"
#include "lowpan/link.h"
#include "lowpan/security.h"
#endif

#include "lwip/netif.h"

HYDRO_BEGIN_DECLS

/** An 802.15.4 radio that acknowledges frames by itself. Its functions run in lwIP's context. */
struct hydro_lwip_radio {
    void *context; /**< Passed to each function. */
    /**
     * Makes one attempt, with no retry, at a frame that lacks its FCS. The frame stays in place
     * until hydro_lwip_sent(), which must follow, and may come from within this call.
     */
    void (*send)(void *context, const uint8_t *frame, size_t length);
    /** Gives it the short address to acknowledge, at the start and when that moves. May be NULL. */
    void (*set_address)(void *context, uint16_t address);
    /** Switches it off, once any acknowledgement has left, or on. NULL if it stays on. */
    void (*set_sleep)(void *context, bool asleep);
};

/** The struct is not kept. What it points to is, as struct hydro_config says. */
struct hydro_lwip_config {
    struct hydro_config router;         /**< `engine` chooses the protocol and the role. */
    struct lowpan_listener_config link; /**< The PAN, and memory. `address` is ignored. */
    struct hydro_lwip_radio radio;      /**< Only `send` is required. */
    netif_input_fn input;               /**< As for netif_add(): tcpip_input or ip6_input. */
};

/** One interface. It needs no clearing, and must not move. The first three may be read. */
struct hydro_lwip {
    struct netif netif;      /**< Address 0 is link-local, and 1 the mesh's once that is known. */
    struct hydro_host host;  /**< For hydro_host_status() and the like. */
    struct lowpan_link link; /**< Counts frames, and their drops. */

    struct hydro_lwip_radio radio;         /**< Private. */
    uint32_t frame_due_ms;                 /**< Private. */
    uint32_t random;                       /**< Private. */
    uint16_t address;                      /**< Private. */
    bool has_frame;                        /**< Private. */
    bool awaits_result;                    /**< Private. */
    bool is_asleep;                        /**< Private. */
    uint8_t datagram[LOWPAN_MAX_DATAGRAM]; /**< Private. */
};

/**
 * Starts the router and adds its interface, which is up. A node's becomes the default, unless there
 * is one. The radio must be on. It takes one of lwIP's MEMP_NUM_SYS_TIMEOUT.
 * @return ERR_OK; ERR_ARG if hydro_lwip_fault() names something; or ERR_IF if lwIP refuses.
 */
err_t hydro_lwip_add(struct hydro_lwip *mesh, const struct hydro_lwip_config *config);

/** The static name of a setting that is wrong, or NULL. There is no `backhaul` here. */
const char *hydro_lwip_fault(const struct hydro_lwip_config *config);

/**
 * Secures every frame from now on. Call it straight after hydro_lwip_add(), before lwIP's timers
 * can run, so that none leaves in the clear. `security` has been initialised, and is kept.
 */
void hydro_lwip_secure(struct hydro_lwip *mesh, struct lowpan_security *security);

/** Removes the interface. The radio must report nothing afterwards. */
void hydro_lwip_remove(struct hydro_lwip *mesh);

/** A frame without its FCS, which is copied. For `quality`, see hydro_radio_quality(). */
void hydro_lwip_received(struct hydro_lwip *mesh, const uint8_t *frame, size_t length,
                         uint8_t quality);

/** HYDRO_ACKED, as is a broadcast that went out; HYDRO_NO_ACK; or HYDRO_NOT_SENT. */
void hydro_lwip_sent(struct hydro_lwip *mesh, enum hydro_outcome outcome);

/** As hydro_host_set_sleep(). @return ERR_OK or ERR_ARG. */
err_t hydro_lwip_set_sleep(struct hydro_lwip *mesh, uint32_t interval_ms);

HYDRO_END_DECLS

#endif
