#include "lowpan/security.h"

#include "lowpan/listen.h"
#include "lowpan/transmit.h"
#include "lowpan_counters.h"
#include "lowpan_introduction.h"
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
/* Mode 3: a key source of 8 octets follows, and an index, which may not be 0. */
#define INTRODUCES 0x18U
#define KEY_INDEX 1U

static size_t auxiliary_size(uint8_t control)
{
    return control == LEVEL ? AUXILIARY_SIZE : AUXILIARY_SIZE + LOWPAN_INTRODUCTION_SIZE;
}

static uint16_t short_or_broadcast(struct lowpan_address address)
{
    return address.mode == LOWPAN_ADDRESS_SHORT ? (uint16_t)address.value : LOWPAN_BROADCAST;
}

/* Of a frame that has its auxiliary header at `at`, and `length` octets with the MIC. The nonce is
 * left without its sender. */
static struct lowpan_ccm describe(uint8_t *bytes, size_t at, size_t length)
{
    const size_t header_length = at + auxiliary_size(bytes[at]);
    uint8_t *const text = bytes + header_length;
    struct lowpan_ccm ccm = {.nonce[LOWPAN_NONCE_SIZE - 1U] = LEVEL,
                             .header = bytes,
                             .header_length = header_length,
                             .text = text,
                             .text_length = length - header_length - LOWPAN_MIC_SIZE};
    for (size_t i = 0; i < COUNTER_SIZE; i++) {
        ccm.nonce[LOWPAN_SENDER_SIZE + i] = bytes[at + COUNTER_SIZE - i];
    }
    return ccm;
}

void lowpan_security_init(struct lowpan_security *security,
                          const struct lowpan_security_config *config)
{
    *security = (struct lowpan_security){.config = *config};
}

bool lowpan_needs_empty_frame(const struct lowpan_security *security, const struct lowpan_hop *hop,
                              size_t payload)
{
    return !lowpan_introduction_fits(payload) && lowpan_introduction_is_due(security, hop);
}

enum lowpan_status lowpan_seal(struct lowpan_security *security, uint8_t bytes[LOWPAN_MAX_FRAME],
                               size_t *length)
{
    const bool fits = *length <= LOWPAN_MAX_FRAME - LOWPAN_FCS_SIZE - LOWPAN_SECURITY_SIZE;
    struct lowpan_frame frame;
    enum lowpan_status status = lowpan_frame_parse(bytes, *length, &frame);
    *length = 0;
    if (status != LOWPAN_OK) {
        return status;
    }
    if (frame.type != LOWPAN_FRAME_DATA || (bytes[1] & HAS_ELEMENTS) ||
        frame.source.mode != LOWPAN_ADDRESS_SHORT) {
        return LOWPAN_BAD_FRAME;
    }
    uint32_t counter = 0;
    status = fits ? lowpan_counters_take(security, &counter) : LOWPAN_TOO_LONG;
    if (status != LOWPAN_OK) {
        return status;
    }
    const size_t at = (size_t)(frame.payload - bytes);
    const struct lowpan_hop hop = {frame.pan, (uint16_t)frame.source.value,
                                   short_or_broadcast(frame.destination)};
    /* A header that is longer than ours takes room as payload does. */
    const size_t plain = at + frame.payload_length;
    const bool introduces = lowpan_introduction_take(
        security, &hop, plain > LOWPAN_HEADER_SIZE ? plain - LOWPAN_HEADER_SIZE : 0U);
    const uint8_t control = introduces ? LEVEL | INTRODUCES : LEVEL;
    const size_t sealed = plain + auxiliary_size(control) + LOWPAN_MIC_SIZE;
    memmove(bytes + at + auxiliary_size(control), bytes + at, frame.payload_length);
    bytes[0] |= SECURITY;
    if ((bytes[1] & VERSION_MASK) == 0U) { /* In a 2003 frame, the bit means another scheme. */
        bytes[1] |= VERSION_2006;
    }
    bytes[at] = control;
    for (size_t i = 1; i <= COUNTER_SIZE; i++, counter >>= 8U) {
        bytes[at + i] = (uint8_t)counter;
    }
    if (introduces) {
        memcpy(bytes + at + AUXILIARY_SIZE, security->config.eui64, LOWPAN_SENDER_SIZE);
        bytes[at + AUXILIARY_SIZE + LOWPAN_SENDER_SIZE] = KEY_INDEX;
    }
    const struct lowpan_cipher *cipher = security->config.cipher;
    struct lowpan_ccm ccm = describe(bytes, at, sealed);
    memcpy(ccm.nonce, security->config.eui64, LOWPAN_SENDER_SIZE);
    if (!cipher->encrypt(cipher->context, &ccm)) {
        return LOWPAN_CIPHER_FAILED;
    }
    *length = sealed;
    return LOWPAN_OK;
}

/* Tries each sender that has `address`, for two may have it at once, or one after the other. */
static enum lowpan_status try_each(const struct lowpan_cipher *cipher,
                                   struct lowpan_acquaintances known, uint16_t address,
                                   struct lowpan_ccm *ccm)
{
    enum lowpan_status status = LOWPAN_UNKNOWN_SENDER;
    uint8_t sealed[LOWPAN_MAX_FRAME];
    memcpy(sealed, ccm->text, ccm->text_length);
    for (size_t i = 0; i < known.count; i++) {
        if (known.neighbours[i].address == address) {
            memcpy(ccm->nonce, known.neighbours[i].sender, LOWPAN_SENDER_SIZE);
            if (cipher->decrypt(cipher->context, ccm)) {
                return LOWPAN_OK;
            }
            memcpy(ccm->text, sealed, ccm->text_length);
            status = LOWPAN_FORGED;
        }
    }
    return status;
}

static enum lowpan_status open_text(const struct lowpan_cipher *cipher,
                                    struct lowpan_acquaintances known,
                                    const struct lowpan_frame *frame, struct lowpan_ccm *ccm)
{
    uint64_t source = frame->source.value;
    if (frame->source.mode == LOWPAN_ADDRESS_LONG) {
        for (size_t i = LOWPAN_SENDER_SIZE; i-- > 0; source >>= 8U) {
            ccm->nonce[i] = (uint8_t)source;
        }
    } else if (frame->payload[0] == LEVEL) {
        return try_each(cipher, known, (uint16_t)source, ccm);
    } else {
        memcpy(ccm->nonce, frame->payload + AUXILIARY_SIZE, LOWPAN_SENDER_SIZE);
    }
    return cipher->decrypt(cipher->context, ccm) ? LOWPAN_OK : LOWPAN_FORGED;
}

enum lowpan_status lowpan_decrypt(const struct lowpan_cipher *cipher,
                                  struct lowpan_acquaintances known, uint8_t *bytes, size_t *length,
                                  struct lowpan_frame *frame, struct lowpan_ccm *ccm)
{
    enum lowpan_status status = lowpan_frame_parse(bytes, *length, frame);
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
    const uint8_t control = frame->payload[0];
    if ((control != LEVEL && control != (LEVEL | INTRODUCES)) || (bytes[1] & HAS_ELEMENTS) ||
        (bytes[1] & VERSION_MASK) == 0U || frame->source.mode == LOWPAN_ADDRESS_NONE) {
        return LOWPAN_SECURED;
    }
    if (frame->payload_length < auxiliary_size(control) + LOWPAN_MIC_SIZE) {
        return LOWPAN_TRUNCATED;
    }
    const size_t at = (size_t)(frame->payload - bytes);
    *ccm = describe(bytes, at, *length);
    status = open_text(cipher, known, frame, ccm);
    if (status != LOWPAN_OK) {
        return status;
    }
    memmove(bytes + at, ccm->text, ccm->text_length);
    bytes[0] &= (uint8_t)~SECURITY;
    *length = at + ccm->text_length;
    frame->payload_length = ccm->text_length;
    frame->is_authentic = true;
    return LOWPAN_OK;
}

enum lowpan_status lowpan_unseal(struct lowpan_security *security, uint8_t *bytes, size_t *length,
                                 struct lowpan_frame *frame)
{
    const struct lowpan_acquaintances known = {security->config.neighbours, security->known};
    struct lowpan_ccm ccm;
    const enum lowpan_status status =
        lowpan_decrypt(security->config.cipher, known, bytes, length, frame, &ccm);
    if (status != LOWPAN_OK) {
        return status;
    }
    if (memcmp(ccm.nonce, security->config.eui64, LOWPAN_SENDER_SIZE) == 0) {
        return LOWPAN_REPLAYED;
    }
    uint32_t counter = 0;
    for (size_t i = 0; i < COUNTER_SIZE; i++) {
        counter = counter << 8U | ccm.nonce[LOWPAN_SENDER_SIZE + i];
    }
    return lowpan_counters_admit(security, ccm.nonce, short_or_broadcast(frame->source), counter);
}

/* Through pointers, so that a program without security links none of it. */
void lowpan_transmit_secure(struct lowpan_transmitter *transmitter,
                            struct lowpan_security *security)
{
    transmitter->security = security;
    transmitter->seal = lowpan_seal;
    transmitter->needs_empty_frame = lowpan_needs_empty_frame;
}

void lowpan_listen_secure(struct lowpan_listener *listener, struct lowpan_security *security)
{
    listener->security = security;
    listener->unseal = lowpan_unseal;
}
