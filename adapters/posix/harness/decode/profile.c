#include "decode/profile.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define LINE_SIZE 96U

static bool cannot_write(const char *path, struct input_error *error)
{
    return input_fail(error, INPUT_IO, path, 0, "cannot write: %s", strerror(errno));
}

/* Makes the folders that lead to it too. */
static FILE *open_private(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        const bool made = mkdir(path, S_IRWXU) == 0 || errno == EEXIST;
        *slash = '/';
        if (!made) {
            return NULL;
        }
    }
    const int fd = open(path, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, S_IRUSR | S_IWUSR);
    FILE *file = fd >= 0 && fchmod(fd, S_IRUSR | S_IWUSR) == 0 ? fdopen(fd, "a+") : NULL;
    if (file == NULL && fd >= 0) {
        (void)close(fd);
    }
    return file;
}

/* Takes the lines that `file` has out of `lines`. @return Whether its last line is ended. */
static bool drop_present(FILE *file, json_t *lines)
{
    char *line = NULL;
    size_t capacity = 0;
    bool ended = true;
    for (ssize_t length = 0; (length = getline(&line, &capacity, file)) > 0;) {
        ended = line[length - 1] == '\n';
        line[strcspn(line, "\r\n")] = '\0';
        (void)json_object_del(lines, line);
    }
    free(line);
    return ended;
}

/* Appends the keys of `lines`, and releases it. Of a setting the last line counts, so it repeats.
 */
static bool append(const char *folder, const char *name, json_t *lines, bool is_table,
                   struct input_error *error)
{
    char *path = NULL;
    if (lines == NULL || asprintf(&path, "%s/%s", folder, name) < 0) {
        json_decref(lines);
        return input_out_of_memory(error);
    }
    FILE *file = open_private(path);
    bool written = file != NULL;
    if (written) {
        const char *gap = drop_present(file, is_table ? lines : NULL) ? "" : "\n";
        for (void *at = json_object_iter(lines); at != NULL;
             at = json_object_iter_next(lines, at)) {
            written = fprintf(file, "%s%s\n", gap, json_object_iter_key(at)) > 0 && written;
            gap = "";
        }
        written = fclose(file) == 0 && written;
    }
    written = written || cannot_write(path, error);
    json_decref(lines);
    free(path);
    return written;
}

/* Key identifier mode 0 has no index, which Wireshark takes as 0. Introductions have 1. */
static json_t *key_lines(const uint8_t key[LOWPAN_KEY_SIZE])
{
    char digits[2 * LOWPAN_KEY_SIZE + 1];
    char lines[2][LINE_SIZE];
    for (size_t i = 0; i < LOWPAN_KEY_SIZE; i++) {
        (void)snprintf(digits + 2 * i, sizeof digits - 2 * i, "%02x", key[i]);
    }
    for (size_t index = 0; index < 2; index++) {
        (void)snprintf(lines[index], LINE_SIZE, "\"%s\",\"%zu\",\"No hash\"", digits, index);
    }
    return json_pack("{snsn}", lines[0], lines[1]);
}

/* Wireshark needs the EUI-64 in the nonce, and does not learn it from introductions. */
static json_t *address_lines(json_t *senders)
{
    json_t *lines = json_object();
    for (void *at = json_object_iter(senders); at != NULL;
         at = json_object_iter_next(senders, at)) {
        const char *sender = json_object_iter_key(at);
        char line[LINE_SIZE];
        (void)snprintf(line, sizeof line, "\"0x%.4s\",\"0x%.4s\",%s", sender, sender + 4,
                       json_string_value(json_object_iter_value(at)));
        if (json_object_set_new(lines, line, json_null()) != 0) {
            json_decref(lines);
            return NULL;
        }
    }
    return lines;
}

static json_t *prefix_lines(const uint8_t prefix[HYDRO_PREFIX_SIZE])
{
    uint8_t address[HYDRO_ADDRESS_SIZE] = {0};
    char text[INET6_ADDRSTRLEN];
    char line[LINE_SIZE];
    memcpy(address, prefix, HYDRO_PREFIX_SIZE);
    (void)inet_ntop(AF_INET6, address, text, sizeof text);
    (void)snprintf(line, sizeof line, "6lowpan.context0: %s/64", text);
    return json_pack("{sn}", line);
}

bool decode_profile_write(const char *folder, const uint8_t key[LOWPAN_KEY_SIZE],
                          const struct decoder *decoder, struct input_error *error)
{
    return append(folder, "ieee802154_keys", key_lines(key), true, error) &&
           append(folder, "802154_addresses", address_lines(decoder->senders), true, error) &&
           (!decoder->prefix_is_known ||
            append(folder, "preferences", prefix_lines(decoder->prefix), false, error));
}
