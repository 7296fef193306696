/*
 * IEEE 802.15.4 frame security: AES-CCM*, level 5 (encrypted, with a 32-bit MIC), key identifier
 * mode 0. The platform gives the cipher and the storage. Either call lowpan_seal() and
 * lowpan_unseal() on whole frames, or let lowpan_transmit_secure() and lowpan_listen_secure() do
 * it.
 *
 * The nonce is the sender, the frame counter and the level. The sender is its extended address, as
 * the standard says, or its short address and six zeros, as in Contiki-NG. So two devices with one
 * key must never send from the same address.
 */
#ifndef LOWPAN_SECURITY_H
#define LOWPAN_SECURITY_H

#include "lowpan/frame.h"

#define LOWPAN_KEY_SIZE 16U
#define LOWPAN_NONCE_SIZE 13U
#define LOWPAN_SENDER_SIZE 8U /**< The start of the nonce. */
#define LOWPAN_MIC_SIZE 4U

/*
 * Counters are stored ahead of their use: ours once in a block, a neighbour's once in a step. After
 * a restart we go on from the next block, and take a neighbour's frames from its next step. Whoever
 * hears a sender enter a block skips to its own next step, and so is understood again at once.
 */
#define LOWPAN_COUNTER_BLOCK UINT32_C(32768)
#define LOWPAN_COUNTER_STEP UINT32_C(128)

/** One CCM operation, with a length field of 2 octets. */
struct lowpan_ccm {
    uint8_t nonce[LOWPAN_NONCE_SIZE];
    const uint8_t *header; /**< Authenticated only. */
    size_t header_length;
    uint8_t *text; /**< Changed in place. The MIC, of LOWPAN_MIC_SIZE octets, follows it. */
    size_t text_length;
};

/** The platform's AES-128 CCM. It holds the key. */
struct lowpan_cipher {
    void *context;
    /** Encrypts the text and writes the MIC. @return False if the cipher failed. */
    bool (*encrypt)(void *context, const struct lowpan_ccm *ccm);
    /** Decrypts the text. @return Whether the MIC is right. */
    bool (*decrypt)(void *context, const struct lowpan_ccm *ccm);
};

/**
 * Counters that outlast a power cut, for as long as the key is in use. `sender` is NULL for our own
 * counter, else LOWPAN_SENDER_SIZE octets that name a neighbour. Both functions are required.
 */
struct lowpan_storage {
    void *context;
    /** Gives what was last stored, or 0 if nothing ever was. @return False if it cannot tell. */
    bool (*load)(void *context, const uint8_t *sender, uint32_t *counter);
    /** @return True only once it is safe. A cut meanwhile must leave the old value or the new. */
    bool (*store)(void *context, const uint8_t *sender, uint32_t counter);
    /**
     * Whether it takes neighbours' counters too. If not, a restart lets a recording in once, and a
     * full table refuses new neighbours. If so, the table is a cache, and a small one will do.
     */
    bool keeps_neighbours;
};

/** What is known of one sender. The members are private. */
struct lowpan_neighbour {
    uint8_t sender[LOWPAN_SENDER_SIZE];
    uint32_t next; /* The lowest counter that is still fresh. */
};

/** Everything that it points to is kept. */
struct lowpan_security_config {
    const struct lowpan_cipher *cipher;
    const struct lowpan_storage *storage;
    struct lowpan_neighbour *neighbours; /**< The replay table. It needs no initialising. */
    uint16_t neighbour_count;
    uint16_t address; /**< Our short address: a frame from it is a recording of ours. */
};

struct lowpan_security {
    struct lowpan_security_config config; /**< `address` may be changed. */
    uint32_t counter;  /**< Of our next frame, once one has been sealed. May be read. */
    uint32_t reserved; /**< Private. */
    uint16_t known;    /**< Private. */
    bool skips;        /**< Private. */
};

/** Touches neither the storage nor the cipher. */
void lowpan_security_init(struct lowpan_security *security,
                          const struct lowpan_security_config *config);

/**
 * Secures a plain data frame in place; it grows by LOWPAN_SECURITY_SIZE. `*length` is without the
 * FCS. Seal a frame once, and send the same octets for each retry. Frames must go out in the order
 * in which they were sealed.
 * @return LOWPAN_OK. Otherwise `*length` is 0, and nothing may be sent: LOWPAN_NOT_STORED,
 *         LOWPAN_COUNTER_SPENT, LOWPAN_CIPHER_FAILED, LOWPAN_TOO_LONG, an error of
 *         lowpan_frame_parse(), or LOWPAN_BAD_FRAME if it has information elements or no source.
 */
enum lowpan_status lowpan_seal(struct lowpan_security *security, uint8_t bytes[LOWPAN_MAX_FRAME],
                               size_t *length);

/**
 * Turns a secured frame, any `*length` octets without the FCS, into the plain one in place, if it
 * is authentic and fresh. Check its destination first, or the table fills with strangers.
 * @param frame The plain frame, parsed.
 * @return LOWPAN_OK. Otherwise no state has changed, and `bytes` and `frame` are unspecified: an
 *         error of lowpan_decrypt(), LOWPAN_REPEAT for the sender's latest frame, LOWPAN_REPLAYED
 *         for an earlier one, LOWPAN_TOO_MANY_SENDERS or LOWPAN_NOT_STORED.
 */
enum lowpan_status lowpan_unseal(struct lowpan_security *security, uint8_t *bytes, size_t *length,
                                 struct lowpan_frame *frame);

/**
 * lowpan_unseal() without the check for replays, for reading captures.
 * @return LOWPAN_OK; LOWPAN_UNSECURED, with `frame` parsed and `bytes` unchanged; LOWPAN_FORGED;
 *         LOWPAN_SECURED for another level or key mode, or information elements; LOWPAN_NOT_DATA;
 *         or an error of lowpan_frame_parse().
 */
enum lowpan_status lowpan_decrypt(const struct lowpan_cipher *cipher, uint8_t *bytes,
                                  size_t *length, struct lowpan_frame *frame);

struct lowpan_transmitter;
struct lowpan_listener;

/** After lowpan_transmit_init(): every frame is sealed. Keeps `security`. */
void lowpan_transmit_secure(struct lowpan_transmitter *transmitter,
                            struct lowpan_security *security);

/**
 * After lowpan_listen_init(): only what lowpan_unseal() passes is taken. That stops repeats too, so
 * the listener needs no `heard`. Keeps `security`.
 */
void lowpan_listen_secure(struct lowpan_listener *listener, struct lowpan_security *security);

#endif
