/* What the module's files share. */
#ifndef GNRC_HYDRO_PRIVATE_H
#define GNRC_HYDRO_PRIVATE_H

#include "lowpan/frame.h"
#include "net/gnrc/hydro.h"

#define GNRC_HYDRO_FLAG_SENT 1U /* A thread flag: gnrc_hydro_radio_advance() has work. */

/* Switches `netif` to a short address and starts to watch its frames. False if it cannot. */
bool gnrc_hydro_radio_init(gnrc_netif_t *netif, uint16_t address);

/* Gives the interface another short address, if this is one. */
void gnrc_hydro_radio_follow(uint16_t address);

/* Switches the radio off, or on again if this had switched it off. False if it is busy. */
bool gnrc_hydro_radio_sleep(bool asleep);

/* Starts on `packet`, and flags the calling thread after each frame. `prefix` may be NULL. */
void gnrc_hydro_radio_send(const struct hydro_packet *packet, const uint8_t *prefix, uint32_t now);

/* Sends the next frame when it can. Gives the datagram's result once, and otherwise NULL. */
const struct hydro_radio_result *gnrc_hydro_radio_advance(uint32_t now);

/* Forgets the datagram, without a result. */
void gnrc_hydro_radio_cancel(void);

/* The earlier of `due_ms` and the time at which the datagram is given up. */
uint32_t gnrc_hydro_radio_deadline(uint32_t due_ms);

#ifdef MODULE_SOCKET_ZEP
/* Suits a socket_zep interface's timing to a medium in another process. */
void gnrc_hydro_zep_init(gnrc_netif_t *netif);
#else
#define gnrc_hydro_zep_init(netif) (void)0
#endif

#ifdef MODULE_GNRC_HYDRO_SECURITY
/* Lets secured frames pass on `netif`, once there is a key. False if it has no guard or EUI-64. */
bool gnrc_hydro_security_init(const gnrc_netif_t *netif);

/* As lowpan_needs_empty_frame(). */
bool gnrc_hydro_needs_empty_frame(const struct lowpan_hop *hop, size_t payload);
#else
#define gnrc_hydro_security_init(netif) true
#define gnrc_hydro_needs_empty_frame(hop, payload) false
#endif

/* Sends `thread` every datagram between IPv6 and 6LoWPAN on `netif`, as netapi messages. */
void gnrc_hydro_stack_init(gnrc_netif_t *netif, uint16_t address, kernel_pid_t thread);

/* Gives IPv6 and 6LoWPAN the prefix that the engine has. */
void gnrc_hydro_stack_follow(const struct hydro_status *status, bool is_border);

#endif
