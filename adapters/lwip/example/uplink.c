/* An ordinary second interface. Nothing here is Hydro's. */
#include "parts.h"

#include <fcntl.h>
#include <linux/if.h>
#include <linux/if_tun.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define MTU 1500U

static struct netif uplink;
static int device = -1;

static err_t output(struct netif *netif, struct pbuf *datagram, const ip6_addr_t *next_hop)
{
    uint8_t bytes[MTU];
    (void)netif, (void)next_hop;
    return write(device, bytes, pbuf_copy_partial(datagram, bytes, sizeof bytes, 0)) > 0 ? ERR_OK
                                                                                         : ERR_IF;
}

static err_t init(struct netif *netif)
{
    netif->name[0] = 'u';
    netif->name[1] = 'p';
    netif->mtu = MTU;
    netif->output_ip6 = output;
    netif->flags = NETIF_FLAG_UP | NETIF_FLAG_LINK_UP;
    return ERR_OK;
}

void uplink_read(void)
{
    struct pbuf *const datagram = pbuf_alloc(PBUF_LINK, MTU, PBUF_RAM);
    if (datagram == NULL) {
        return;
    }
    const ssize_t length = read(device, datagram->payload, MTU);
    pbuf_realloc(datagram, length > 0 ? (u16_t)length : 0U);
    if (uplink.input(datagram, &uplink) != ERR_OK) {
        (void)pbuf_free(datagram);
    }
}

int uplink_open(const char *name, netif_input_fn input)
{
    struct ifreq request = {.ifr_flags = IFF_TUN | IFF_NO_PI};
    ip6_addr_t address;
    (void)snprintf(request.ifr_name, sizeof request.ifr_name, "%s", name);
    device = open("/dev/net/tun", O_RDWR | O_CLOEXEC);
    if (device < 0 || ioctl(device, TUNSETIFF, &request) != 0 ||
        netif_add_noaddr(&uplink, NULL, init, input) == NULL) {
        return -1;
    }
    /* lwIP forwards nothing from an interface that has no address. */
    IP6_ADDR(&address, PP_HTONL(0xFE800000UL), 0, 0, PP_HTONL(1UL));
    netif_ip6_addr_set(&uplink, 0, &address);
    netif_ip6_addr_set_state(&uplink, 0, IP6_ADDR_PREFERRED);
    netif_set_default(&uplink);
    return device;
}
