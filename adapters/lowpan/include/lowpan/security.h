/*
 * IEEE 802.15.4 frame security: AES-CCM*, level 5 (encrypted, with a 32-bit MIC). The platform
 * gives the cipher and the storage. Either call lowpan_seal() and lowpan_unseal() on whole frames,
 * or let lowpan_transmit_secure() and lowpan_listen_secure() do it.
 *
 * The nonce is the sender's EUI-64, the frame counter and the level, so short addresses may change
 * and clash. Receivers learn the EUI-64 from an introduction: a frame that has it as the key source
 * of key identifier mode 3. Other frames have mode 0. Broadcasts are introductions, and so are the
 * first few frames to a neighbour after either end has started or we have moved, and then one in
 * LOWPAN_INTRODUCTION_PERIOD.
 */
#ifndef LOWPAN_SECURITY_H
#define LOWPAN_SECURITY_H

#include "lowpan/frame.h"

#define LOWPAN_KEY_SIZE 16U
#define LOWPAN_NONCE_SIZE 13U
#define LOWPAN_SENDER_SIZE 8U /**< An EUI-64, highest octet first: the start of the nonce. */
#define LOWPAN_MIC_SIZE 4U
#define LOWPAN_INTRODUCTION_SIZE 9U    /**< What an introduction adds to LOWPAN_SECURITY_SIZE. */
#define LOWPAN_INTRODUCTION_PERIOD 16U /**< Frames. */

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
 * counter, else a neighbour's EUI-64. Both functions are required.
 */
struct lowpan_storage {
    void *context;
    /** Gives what was last stored, or 0 if nothing ever was. @return False if it cannot tell. */
    bool (*load)(void *context, const uint8_t *sender, uint32_t *counter);
    /** @return True only once it is safe. A cut meanwhile must leave the old value or the new. */
    bool (*store)(void *context, const uint8_t *sender, uint32_t counter);
    /**
     * Whether it takes neighbours' counters too. If not, a restart lets a recording in once, and a
     * full table refuses new neighbours. If so, the one heard longest ago gives way, and is not
     * understood until its next introduction.
     */
    bool keeps_neighbours;
};

/** What is known of one sender. */
struct lowpan_neighbour {
    uint8_t sender[LOWPAN_SENDER_SIZE];
    uint32_t next;    /**< Private: the lowest counter that is still fresh. */
    uint16_t address; /**< The short one of its latest frame, or LOWPAN_BROADCAST for none. */
    uint8_t sent;     /**< Private: counts our frames to it, for the introductions. */
};

/** Everything that it points to is kept. */
struct lowpan_security_config {
    const struct lowpan_cipher *cipher;
    const struct lowpan_storage *storage;
    struct lowpan_neighbour *neighbours; /**< The replay table. It needs no initialising. */
    uint16_t neighbour_count;
    /** Ours. No other device with the key may ever have it, unless it gets our counter too. */
    const uint8_t *eui64;
};

struct lowpan_security {
    struct lowpan_security_config config;
    uint32_t counter;   /**< Of our next frame, once one has been sealed. May be read. */
    uint32_t reserved;  /**< Private. */
    uint16_t known;     /**< Private. */
    uint16_t address;   /**< Private. */
    uint8_t broadcasts; /**< Private. */
    bool skips;         /**< Private. */
};

/** Touches neither the storage nor the cipher. */
void lowpan_security_init(struct lowpan_security *security,
                          const struct lowpan_security_config *config);

/**
 * Whether an empty frame must go ahead of a datagram over `hop`: an introduction is due, and would
 * not fit beside `payload` octets. That is the datagram's compressed length, or more.
 */
bool lowpan_needs_empty_frame(const struct lowpan_security *security, const struct lowpan_hop *hop,
                              size_t payload);

/**
 * Secures a plain data frame in place. It grows by LOWPAN_SECURITY_SIZE, and becomes an
 * introduction if one is due and fits. `*length` is without the
 * FCS. Seal a frame once, and send the same octets for each retry. Frames must go out in the order
 * in which they were sealed.
 * @return LOWPAN_OK. Otherwise `*length` is 0, and nothing may be sent: LOWPAN_NOT_STORED,
 *         LOWPAN_COUNTER_SPENT, LOWPAN_CIPHER_FAILED, LOWPAN_TOO_LONG, an error of
 *         lowpan_frame_parse(), or LOWPAN_BAD_FRAME if it has information elements or no short
 * source.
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

/** Whose frames lowpan_decrypt() can read without an introduction. */
struct lowpan_acquaintances {
    const struct lowpan_neighbour *neighbours; /**< Several may have one address. */
    size_t count;
};

/**
 * lowpan_unseal() without the check for replays, for reading captures.
 * @param ccm After LOWPAN_OK, its nonce tells who sent the frame.
 * @return LOWPAN_OK; LOWPAN_UNSECURED, with `frame` parsed and `bytes` unchanged; LOWPAN_FORGED;
 *         LOWPAN_UNKNOWN_SENDER; LOWPAN_SECURED for another level or key mode, or information
 *         elements; LOWPAN_NOT_DATA; or an error of lowpan_frame_parse().
 */
enum lowpan_status lowpan_decrypt(const struct lowpan_cipher *cipher,
                                  struct lowpan_acquaintances known, uint8_t *bytes, size_t *length,
                                  struct lowpan_frame *frame, struct lowpan_ccm *ccm);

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
