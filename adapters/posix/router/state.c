#include "router/state.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#define MAGIC "HYDRO"
#define HEAD_SIZE (sizeof MAGIC) /* The version stands in place of the terminator. */
#define HASH_SIZE 16U

struct wrapping {
    uint8_t head[HEAD_SIZE];
    uint8_t hash[HASH_SIZE];
};

static struct wrapping wrap(const struct router_state_file *file, uint8_t version)
{
    struct wrapping wrapping = {.head = MAGIC};
    crypto_generichash_state hash;
    wrapping.head[HEAD_SIZE - 1U] = version;
    (void)crypto_generichash_init(&hash, NULL, 0, HASH_SIZE);
    (void)crypto_generichash_update(&hash, wrapping.head, HEAD_SIZE);
    (void)crypto_generichash_update(&hash, file->content, file->size);
    (void)crypto_generichash_final(&hash, wrapping.hash, HASH_SIZE);
    return wrapping;
}

static bool fail(const char *path, const char *verb, const char *what, struct input_error *error)
{
    return input_fail(error, INPUT_IO, path, 0, "cannot %s %s: %s", verb, what, strerror(errno));
}

/* A new folder is lost in a power cut, with all in it, until its parent is on the disk. */
static bool sync_parent(int folder)
{
    const int parent = openat(folder, "..", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (parent < 0) {
        return syncfs(folder) == 0;
    }
    const bool synced = fsync(parent) == 0 || syncfs(folder) == 0;
    (void)close(parent);
    return synced;
}

bool router_state_open(struct router_state *state, const char *path, struct input_error *error)
{
    if (mkdir(path, S_IRWXU) != 0 && errno != EEXIST) {
        return fail(path, "make", "the state folder", error);
    }
    state->folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (state->folder < 0) {
        return fail(path, "open", "the state folder", error);
    }
    state->path = path;
    struct stat folder;
    if (fstat(state->folder, &folder) != 0 || !sync_parent(state->folder)) {
        return fail(path, "use", "the state folder", error);
    }
    if ((folder.st_mode & (S_IWGRP | S_IWOTH)) != 0U) {
        return input_fail(error, INPUT_VALUE, path, 0,
                          "other users may write to the state folder; run `chmod 700` on it");
    }
    if (flock(state->folder, LOCK_EX | LOCK_NB) == 0) {
        return true;
    }
    return errno == EWOULDBLOCK
               ? input_fail(error, INPUT_IO, path, 0, "another router is using this state folder")
               : fail(path, "lock", "the state folder", error);
}

void router_state_close(struct router_state *state)
{
    if (state->path != NULL) {
        (void)close(state->folder);
        state->path = NULL;
    }
}

static bool read_whole(int fd, const char *path, struct router_state_file *file,
                       struct input_error *error)
{
    struct stat about;
    struct wrapping found;
    if (fstat(fd, &about) != 0) {
        return fail(path, "read", file->name, error);
    }
    const size_t size = (size_t)about.st_size;
    if (size < sizeof found || size - sizeof found > file->size) {
        return input_fail(error, INPUT_VALUE, path, 0, "%s is damaged", file->name);
    }
    file->size = size - sizeof found;
    const struct iovec parts[] = {
        {found.head, HEAD_SIZE}, {file->content, file->size}, {found.hash, HASH_SIZE}};
    errno = EIO; /* A short read sets no error. */
    if (readv(fd, parts, sizeof parts / sizeof *parts) != about.st_size) {
        return fail(path, "read", file->name, error);
    }
    const uint8_t version = found.head[HEAD_SIZE - 1U];
    const struct wrapping expected = wrap(file, version);
    if (memcmp(&found, &expected, sizeof found) != 0) {
        return input_fail(error, INPUT_VALUE, path, 0, "%s is damaged", file->name);
    }
    return version == file->version ||
           input_fail(error, INPUT_UNKNOWN, path, 0, "%s has version %u, and this program reads %u",
                      file->name, version, file->version);
}

bool router_state_read(const struct router_state *state, struct router_state_file *file,
                       struct input_error *error)
{
    /* A link to nowhere must not pass for a file that never was. */
    const int fd =
        openat(state->folder, file->name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (fd < 0) {
        return errno == ENOENT
                   ? input_fail(error, INPUT_MISSING, state->path, 0, "%s is missing", file->name)
                   : fail(state->path, "open", file->name, error);
    }
    const bool is_read = read_whole(fd, state->path, file, error);
    (void)close(fd);
    return is_read;
}

bool router_state_write(const struct router_state *state, const struct router_state_file *file,
                        struct input_error *error)
{
    char draft[NAME_MAX + 1];
    snprintf(draft, sizeof draft, "%s.new", file->name);
    const int fd = openat(state->folder, draft,
                          O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, S_IRUSR | S_IWUSR);
    if (fd < 0) {
        return fail(state->path, "write", file->name, error);
    }
    struct wrapping wrapping = wrap(file, file->version);
    const struct iovec parts[] = {
        {wrapping.head, HEAD_SIZE}, {file->content, file->size}, {wrapping.hash, HASH_SIZE}};
    errno = ENOSPC; /* A short write sets no error. */
    bool written = writev(fd, parts, sizeof parts / sizeof *parts) ==
                       (ssize_t)(sizeof wrapping + file->size) &&
                   fsync(fd) == 0;
    written = close(fd) == 0 && written;
    return (written && renameat(state->folder, draft, state->folder, file->name) == 0 &&
            fsync(state->folder) == 0) ||
           fail(state->path, "write", file->name, error);
}
