/*
 * Frame security, between each 802.15.4 interface and its driver. It is in place before the
 * interface exists, for the NIB starts to send before Hydro does.
 */
#include "gnrc_hydro_private.h"

#ifdef MODULE_GNRC_HYDRO_SECURITY
#include "crypto/modes/ccm.h"
#include "iolist.h"
#include "log.h"
#include "lowpan/gate.h"
#include "mutex.h"
#include "net/gnrc/netif/ieee802154.h"
#include "net/netdev/ieee802154.h"

#include <errno.h>

#define MAX_RADIOS 3U
#define LENGTH_FIELD 2U

extern const struct lowpan_storage CONFIG_GNRC_HYDRO_STORAGE;

static struct guard {
    const netdev_t *device;
    const netdev_driver_t *real;
    netdev_driver_t driver;
} guards[MAX_RADIOS];

static mutex_t lock = MUTEX_INIT; /* For all below. */
static const netdev_t *radio;     /* Hydro's. The others stay deaf and silent. */
static eui64_t eui64;
static struct lowpan_gate gate;
static cipher_t aes;

static bool encrypt_text(void *context, const struct lowpan_ccm *ccm)
{
    return cipher_encrypt_ccm(context, ccm->header, ccm->header_length, LOWPAN_MIC_SIZE,
                              LENGTH_FIELD, ccm->nonce, LOWPAN_NONCE_SIZE, ccm->text,
                              ccm->text_length, ccm->text) >= 0;
}

static bool decrypt_text(void *context, const struct lowpan_ccm *ccm)
{
    return cipher_decrypt_ccm(context, ccm->header, ccm->header_length, LOWPAN_MIC_SIZE,
                              LENGTH_FIELD, ccm->nonce, LOWPAN_NONCE_SIZE, ccm->text,
                              ccm->text_length + LOWPAN_MIC_SIZE, ccm->text) >= 0;
}

/* With NULL, finds a free one. */
static struct guard *guard_of(const netdev_t *device)
{
    for (size_t i = 0; i < MAX_RADIOS; i++) {
        if (guards[i].device == device) {
            return &guards[i];
        }
    }
    return NULL;
}

static int send_sealed(netdev_t *device, const iolist_t *parts)
{
    uint8_t frame[LOWPAN_MAX_FRAME];
    const ssize_t length = iolist_to_buffer(parts, frame, sizeof frame);
    if (length < 0) {
        return -EOVERFLOW;
    }
    iolist_t whole = {.iol_base = frame, .iol_len = (size_t)length};
    mutex_lock(&lock);
    const bool sealed =
        device == radio && lowpan_gate_out(&gate, frame, &whole.iol_len) == LOWPAN_OK;
    mutex_unlock(&lock);
    return sealed ? guard_of(device)->real->send(device, &whole) : -EACCES;
}

static int receive_sealed(netdev_t *device, void *frame, size_t capacity, void *info)
{
    const int result = guard_of(device)->real->recv(device, frame, capacity, info);
    if (frame == NULL || result <= 0) {
        return result;
    }
    const netdev_ieee802154_t *const own = container_of(device, netdev_ieee802154_t, netdev);
    size_t length = (size_t)result;
    mutex_lock(&lock);
    const bool passed =
        device == radio && lowpan_gate_in(&gate, own->pan, hydro_wire_get16(own->short_addr), frame,
                                          &length) == LOWPAN_OK;
    mutex_unlock(&lock);
    return passed ? (int)length : -EBADMSG;
}

/* The linker sends RIOT's calls here: see Makefile.include. */
__typeof__(gnrc_netif_ieee802154_create) __real_gnrc_netif_ieee802154_create,
    __wrap_gnrc_netif_ieee802154_create;

int __wrap_gnrc_netif_ieee802154_create(gnrc_netif_t *netif, char *stack, int stack_size,
                                        char priority, const char *name, netdev_t *device)
{
    struct guard *const guard = guard_of(NULL);
    if (guard == NULL) {
        return -ENOMEM;
    }
    *guard = (struct guard){device, device->driver, *device->driver};
    guard->driver.send = send_sealed;
    guard->driver.recv = receive_sealed;
    device->driver = &guard->driver;
    return __real_gnrc_netif_ieee802154_create(netif, stack, stack_size, priority, name, device);
}

int gnrc_hydro_set_key(const char *text)
{
    static const struct lowpan_cipher cipher = {&aes, encrypt_text, decrypt_text};
    static struct lowpan_neighbour neighbours[CONFIG_GNRC_HYDRO_SECURE_NEIGHBORS];
    uint8_t key[LOWPAN_KEY_SIZE];
    int result = 0;
    mutex_lock(&lock);
    if (lowpan_gate_is_open(&gate)) {
        result = -EALREADY;
    } else if (!lowpan_key_parse(text, key) ||
               cipher_init(&aes, CIPHER_AES, key, sizeof key) != CIPHER_INIT_SUCCESS) {
        result = -EINVAL;
    } else {
        const struct lowpan_security_config config = {
            &cipher, &CONFIG_GNRC_HYDRO_STORAGE, neighbours, ARRAY_SIZE(neighbours), eui64.uint8};
        lowpan_security_init(&gate.security, &config);
    }
    mutex_unlock(&lock);
    return result;
}

bool gnrc_hydro_security_init(const gnrc_netif_t *netif)
{
    if (guard_of(netif->dev) == NULL ||
        gnrc_netapi_get(netif->pid, NETOPT_ADDRESS_LONG, 0, &eui64, sizeof eui64) < 0) {
        return false;
    }
    mutex_lock(&lock);
    radio = netif->dev;
    mutex_unlock(&lock);
#ifdef CONFIG_GNRC_HYDRO_LINK_KEY
    if (gnrc_hydro_set_key(CONFIG_GNRC_HYDRO_LINK_KEY) == -EINVAL) {
        LOG_ERROR("gnrc_hydro: bad CONFIG_GNRC_HYDRO_LINK_KEY\n");
    }
#endif
    return true;
}

bool gnrc_hydro_needs_empty_frame(const struct lowpan_hop *hop, size_t payload)
{
    mutex_lock(&lock);
    const bool needs = lowpan_needs_empty_frame(&gate.security, hop, payload);
    mutex_unlock(&lock);
    return needs;
}

void gnrc_hydro_security_status(struct lowpan_gate *copy)
{
    mutex_lock(&lock);
    *copy = gate;
    mutex_unlock(&lock);
}
#endif
