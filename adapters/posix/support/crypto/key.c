#include "crypto/key.h"

#include "input/text.h"
#include "lowpan/security.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_FILE_SIZE 1024U

const struct crypto_key_kind crypto_backhaul_key = {CRYPTO_MAX_KEY_SIZE, "--generate-key"};
const struct crypto_key_kind crypto_link_key = {LOWPAN_KEY_SIZE, "--generate-link-key"};

/* Even 16 random octets are all text only once in 3 million times; a password always is. */
static bool is_raw(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        if (isprint(bytes[i]) == 0 && isspace(bytes[i]) == 0) {
            return true;
        }
    }
    return false;
}

static bool parse_digits(uint8_t *key, size_t key_size, const char *name, const uint8_t *bytes,
                         size_t size)
{
    struct input_text text;
    struct input_error ignored;
    size_t length = 0;
    if (size > MAX_FILE_SIZE || !input_text_decode(&text, name, bytes, size, &ignored)) {
        return false;
    }
    const bool parsed = sodium_hex2bin(key, key_size, text.bytes + text.next, text.size - text.next,
                                       " \t\r\n", &length, NULL) == 0;
    sodium_memzero(text.bytes, text.size);
    input_text_free(&text);
    return parsed && length == key_size;
}

static bool parse(const struct crypto_key_kind *kind, uint8_t *key, const char *name,
                  const uint8_t *bytes, size_t size, struct input_error *error)
{
    if (size == kind->size && is_raw(bytes, size)) {
        memcpy(key, bytes, size);
    } else if (!parse_digits(key, kind->size, name, bytes, size)) {
        return input_fail(error, INPUT_VALUE, name, 0,
                          "a key is %zu hexadecimal digits or %zu random octets; make one with "
                          "`hydro border %s FILE`",
                          2U * kind->size, kind->size, kind->generator);
    }
    return sodium_is_zero(key, kind->size) == 0 ||
           input_fail(error, INPUT_VALUE, name, 0, "a key of all zeros is no secret");
}

static bool read_private(int fd, const char *path, const struct crypto_key_kind *kind, uint8_t *key,
                         struct input_error *error)
{
    struct stat file;
    if (fstat(fd, &file) != 0 || !S_ISREG(file.st_mode)) {
        return input_fail(error, INPUT_IO, path, 0, "the key must be a regular file");
    }
    if ((file.st_mode & (S_IRWXG | S_IRWXO)) != 0U) {
        return input_fail(error, INPUT_VALUE, path, 0,
                          "the key is open to other users (mode %03o); run `chmod 600` on it",
                          file.st_mode & ACCESSPERMS);
    }
    uint8_t bytes[MAX_FILE_SIZE + 1U];
    const ssize_t size = read(fd, bytes, sizeof bytes);
    const bool parsed =
        size < 0 ? input_fail(error, INPUT_IO, path, 0, "cannot read the key: %s", strerror(errno))
                 : parse(kind, key, path, bytes, (size_t)size, error);
    sodium_memzero(bytes, sizeof bytes);
    return parsed;
}

bool crypto_key_load(const struct crypto_key_kind *kind, uint8_t *key, const char *path,
                     struct input_error *error)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0) {
        return input_fail(error, INPUT_IO, path, 0, "cannot open the key: %s", strerror(errno));
    }
    const bool loaded = read_private(fd, path, kind, key, error);
    (void)close(fd);
    return loaded;
}

bool crypto_key_generate(const struct crypto_key_kind *kind, const char *path,
                         struct input_error *error)
{
    if (strcmp(path, "-") == 0) {
        return input_fail(error, INPUT_VALUE, NULL, 0, "a key is written only to a file");
    }
    const int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (fd < 0) {
        return input_fail(error, INPUT_IO, path, 0, "cannot create the key: %s", strerror(errno));
    }
    uint8_t key[CRYPTO_MAX_KEY_SIZE];
    char line[2U * CRYPTO_MAX_KEY_SIZE + 1U];
    const size_t length = 2U * kind->size + 1U;
    randombytes_buf(key, kind->size);
    (void)sodium_bin2hex(line, sizeof line, key, kind->size);
    line[length - 1U] = '\n';
    /* A short write sets no error. */
    errno = ENOSPC;
    bool written = write(fd, line, length) == (ssize_t)length && fsync(fd) == 0;
    written = close(fd) == 0 && written;
    sodium_memzero(key, sizeof key);
    sodium_memzero(line, sizeof line);
    if (!written) {
        (void)input_fail(error, INPUT_IO, path, 0, "cannot write the key: %s", strerror(errno));
        (void)unlink(path);
    }
    return written;
}
