#include "lowpan/security.h"

#include "lowpan/listen.h"
#include "lowpan/transmit.h"
#include "lowpan_counters.h"
#include "lowpan_memory.h"

/* In the first and the second octet of the frame control field. */
#define SECURITY 0x08U
#define HAS_ELEMENTS 0x02U
#define VERSION_MASK 0x30U
#define VERSION_2006 0x10U

/* The auxiliary security header, IEEE 802.15.4-2015 section 9.4: control, then the counter. */
#define AUXILIARY_SIZE (LOWPAN_SECURITY_SIZE - LOWPAN_MIC_SIZE)
#define LEVEL 5U /* With key identifier mode 0, this is the whole control octet. */
#define COUNTER_SIZE 4U
#define SHORT_SHIFT 48U

/* An extended address that ends in six zeros would share a short one's nonces. */
static bool has_nonce(struct lowpan_address source)
{
    return source.mode == LOWPAN_ADDRESS_SHORT || source.value << (64U - SHORT_SHIFT) != 0U;
}

/* Of a frame that has its auxiliary header at `at`, and `length` octets with the MIC. */
static struct lowpan_ccm describe(uint8_t *bytes, size_t at, size_t length,
                                  struct lowpan_address source)
{
    uint8_t *const text = bytes + at + AUXILIARY_SIZE;
    struct lowpan_ccm ccm = {.header = bytes,
                             .header_length = at + AUXILIARY_SIZE,
                             .text = text,
                             .text_length = length - at - LOWPAN_SECURITY_SIZE};
    uint64_t sender =
        source.mode == LOWPAN_ADDRESS_SHORT ? source.value << SHORT_SHIFT : source.value;
    for (size_t i = LOWPAN_SENDER_SIZE; i-- > 0; sender >>= 8U) {
        ccm.nonce[i] = (uint8_t)sender;
    }
    /* The counter with its highest octet first, then the level: that header, backwards. */
    for (size_t i = 0; i < AUXILIARY_SIZE; i++) {
        ccm.nonce[LOWPAN_NONCE_SIZE - 1U - i] = bytes[at + i];
    }
    return ccm;
}

void lowpan_security_init(struct lowpan_security *security,
                          const struct lowpan_security_config *config)
{
    *security = (struct lowpan_security){.config = *config};
}

enum lowpan_status lowpan_seal(struct lowpan_security *security, uint8_t bytes[LOWPAN_MAX_FRAME],
                               size_t *length)
{
    const size_t sealed = *length + LOWPAN_SECURITY_SIZE;
    struct lowpan_frame frame;
    enum lowpan_status status = lowpan_frame_parse(bytes, *length, &frame);
    *length = 0;
    if (status != LOWPAN_OK) {
        return status;
    }
    if (frame.type != LOWPAN_FRAME_DATA || (bytes[1] & HAS_ELEMENTS) || !has_nonce(frame.source)) {
        return LOWPAN_BAD_FRAME;
    }
    uint32_t counter = 0;
    status = sealed > LOWPAN_MAX_FRAME - LOWPAN_FCS_SIZE ? LOWPAN_TOO_LONG
                                                         : lowpan_counters_take(security, &counter);
    if (status != LOWPAN_OK) {
        return status;
    }
    const size_t at = (size_t)(frame.payload - bytes);
    memmove(bytes + at + AUXILIARY_SIZE, bytes + at, frame.payload_length);
    bytes[0] |= SECURITY;
    if ((bytes[1] & VERSION_MASK) == 0U) { /* In a 2003 frame, the bit means another scheme. */
        bytes[1] |= VERSION_2006;
    }
    bytes[at] = LEVEL;
    for (size_t i = 1; i <= COUNTER_SIZE; i++, counter >>= 8U) {
        bytes[at + i] = (uint8_t)counter;
    }
    const struct lowpan_cipher *cipher = security->config.cipher;
    const struct lowpan_ccm ccm = describe(bytes, at, sealed, frame.source);
    if (!cipher->encrypt(cipher->context, &ccm)) {
        return LOWPAN_CIPHER_FAILED;
    }
    *length = sealed;
    return LOWPAN_OK;
}

static enum lowpan_status decrypt(const struct lowpan_cipher *cipher, uint8_t *bytes,
                                  size_t *length, struct lowpan_frame *frame,
                                  struct lowpan_ccm *ccm)
{
    const enum lowpan_status status = lowpan_frame_parse(bytes, *length, frame);
    if (!lowpan_has_header(status)) {
        return status;
    }
    if (frame->type != LOWPAN_FRAME_DATA) {
        return LOWPAN_NOT_DATA;
    }
    if (status == LOWPAN_OK) {
        return LOWPAN_UNSECURED;
    }
    if (frame->payload_length < LOWPAN_SECURITY_SIZE) {
        return LOWPAN_TRUNCATED;
    }
    if (frame->payload[0] != LEVEL || (bytes[1] & HAS_ELEMENTS) ||
        (bytes[1] & VERSION_MASK) == 0U || !has_nonce(frame->source)) {
        return LOWPAN_SECURED;
    }
    const size_t at = (size_t)(frame->payload - bytes);
    *ccm = describe(bytes, at, *length, frame->source);
    if (!cipher->decrypt(cipher->context, ccm)) {
        return LOWPAN_FORGED;
    }
    memmove(bytes + at, ccm->text, ccm->text_length);
    bytes[0] &= (uint8_t)~SECURITY;
    *length -= LOWPAN_SECURITY_SIZE;
    frame->payload_length = ccm->text_length;
    frame->is_authentic = true;
    return LOWPAN_OK;
}

enum lowpan_status lowpan_decrypt(const struct lowpan_cipher *cipher, uint8_t *bytes,
                                  size_t *length, struct lowpan_frame *frame)
{
    struct lowpan_ccm ccm;
    return decrypt(cipher, bytes, length, frame, &ccm);
}

enum lowpan_status lowpan_unseal(struct lowpan_security *security, uint8_t *bytes, size_t *length,
                                 struct lowpan_frame *frame)
{
    struct lowpan_ccm ccm;
    const enum lowpan_status status = decrypt(security->config.cipher, bytes, length, frame, &ccm);
    if (status != LOWPAN_OK) {
        return status;
    }
    if (lowpan_same_address(frame->source, lowpan_short_address(security->config.address))) {
        return LOWPAN_REPLAYED;
    }
    uint32_t counter = 0;
    for (size_t i = 0; i < COUNTER_SIZE; i++) {
        counter = counter << 8U | ccm.nonce[LOWPAN_SENDER_SIZE + i];
    }
    return lowpan_counters_admit(security, ccm.nonce, counter);
}

/* Through pointers, so that a program without security links none of it. */
void lowpan_transmit_secure(struct lowpan_transmitter *transmitter,
                            struct lowpan_security *security)
{
    transmitter->security = security;
    transmitter->seal = lowpan_seal;
}

void lowpan_listen_secure(struct lowpan_listener *listener, struct lowpan_security *security)
{
    listener->security = security;
    listener->unseal = lowpan_unseal;
}
