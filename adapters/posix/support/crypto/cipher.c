#include "crypto/cipher.h"

#include "crypto/key.h"

#include <limits.h>
#include <mbedtls/ccm.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

/* Mbed TLS does not promise to work in place, so both directions read from a copy. */
static bool encrypt_text(void *context, const struct lowpan_ccm *ccm)
{
    uint8_t input[LOWPAN_MAX_FRAME];
    memcpy(input, ccm->text, ccm->text_length);
    return mbedtls_ccm_encrypt_and_tag(context, ccm->text_length, ccm->nonce, sizeof ccm->nonce,
                                       ccm->header, ccm->header_length, input, ccm->text,
                                       ccm->text + ccm->text_length, LOWPAN_MIC_SIZE) == 0;
}

static bool decrypt_text(void *context, const struct lowpan_ccm *ccm)
{
    uint8_t input[LOWPAN_MAX_FRAME];
    memcpy(input, ccm->text, ccm->text_length);
    return mbedtls_ccm_auth_decrypt(context, ccm->text_length, ccm->nonce, sizeof ccm->nonce,
                                    ccm->header, ccm->header_length, input, ccm->text,
                                    ccm->text + ccm->text_length, LOWPAN_MIC_SIZE) == 0;
}

bool crypto_cipher_open(struct lowpan_cipher *cipher, const uint8_t key[LOWPAN_KEY_SIZE],
                        struct input_error *error)
{
    mbedtls_ccm_context *context = malloc(sizeof *context);
    *cipher = (struct lowpan_cipher){context, encrypt_text, decrypt_text};
    if (context == NULL) {
        return input_out_of_memory(error);
    }
    mbedtls_ccm_init(context);
    if (mbedtls_ccm_setkey(context, MBEDTLS_CIPHER_ID_AES, key, LOWPAN_KEY_SIZE * CHAR_BIT) != 0) {
        crypto_cipher_close(cipher);
        return input_out_of_memory(error);
    }
    return true;
}

bool crypto_cipher_load(struct lowpan_cipher *cipher, const char *path, struct input_error *error)
{
    uint8_t key[LOWPAN_KEY_SIZE];
    *cipher = (struct lowpan_cipher){0};
    const bool opened = crypto_key_load(&crypto_link_key, key, path, error) &&
                        crypto_cipher_open(cipher, key, error);
    sodium_memzero(key, sizeof key);
    return opened;
}

void crypto_cipher_close(struct lowpan_cipher *cipher)
{
    if (cipher->context != NULL) {
        mbedtls_ccm_free(cipher->context);
        free(cipher->context);
    }
    *cipher = (struct lowpan_cipher){0};
}
