#ifndef PROJECT_CONF_H_
#define PROJECT_CONF_H_

/* Room for a 1,280-octet datagram with Hydro's headers, and a second to reassemble it. */
#define UIP_CONF_BUFFER_SIZE 1368
#define QUEUEBUF_CONF_NUM 16
#define SICSLOWPAN_CONF_FRAGMENT_BUFFERS 16
#define SICSLOWPAN_CONF_MAXAGE 16

#endif
