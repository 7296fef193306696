/* What the module's files share. */
#ifndef GNRC_HYDRO_PRIVATE_H
#define GNRC_HYDRO_PRIVATE_H

#include "net/gnrc/hydro.h"

#if CONFIG_GNRC_HYDRO_QUEUE_SIZE < 2 || CONFIG_GNRC_HYDRO_QUEUE_SIZE > 255 ||                      \
    CONFIG_GNRC_HYDRO_BUFFER_SIZE < HYDRO_CONTROL_SIZE || CONFIG_GNRC_HYDRO_BORDER_NODES < 2
#error "A CONFIG_GNRC_HYDRO setting is outside the range that net/gnrc/hydro.h gives"
#endif

#define GNRC_HYDRO_FLAG_SENT 1U /* A thread flag: gnrc_hydro_radio_result() has news. */

/* Switches `netif` to a short address and starts to watch its frames. False if it cannot. */
bool gnrc_hydro_radio_init(gnrc_netif_t *netif, uint16_t address);

/* Hands a copy of `packet` to 6LoWPAN, and flags the calling thread when it has been sent. */
void gnrc_hydro_radio_send(const struct hydro_packet *packet, uint32_t now);

/* Whether the datagram's result is there. It is given once. */
bool gnrc_hydro_radio_result(enum hydro_outcome *outcome, uint8_t *attempts, uint32_t now);

/* The earlier of `due_ms` and the time at which the datagram is given up. */
uint32_t gnrc_hydro_radio_deadline(uint32_t due_ms);

#ifdef MODULE_SOCKET_ZEP
/* Suits a socket_zep interface's timing to a medium in another process. */
void gnrc_hydro_zep_init(gnrc_netif_t *netif);
#else
#define gnrc_hydro_zep_init(netif) (void)0
#endif

/* Sends `thread` every datagram between IPv6 and 6LoWPAN on `netif`, as netapi messages. */
void gnrc_hydro_stack_init(gnrc_netif_t *netif, uint16_t address, kernel_pid_t thread);

/* Gives IPv6 and 6LoWPAN the prefix that the engine has. */
void gnrc_hydro_stack_follow(const struct hydro_status *status, bool is_border);

#endif
