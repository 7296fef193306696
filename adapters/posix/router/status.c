#include "router/status.h"

#include "router/sockets.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

struct reader {
    int fd;
    int failure;
};

static size_t read_more(void *buffer, size_t size, void *context)
{
    struct reader *reader = context;
    const ssize_t count = read(reader->fd, buffer, size);
    if (count < 0) {
        reader->failure = errno;
    }
    return (size_t)count;
}

json_t *router_status_fetch(const char *path, struct input_error *error)
{
    struct reader reader = {.fd = router_socket_connect(path)};
    if (reader.fd < 0) {
        (void)input_fail(error, INPUT_IO, path, 0, "%s; %s", strerror(errno),
                         errno == EACCES ? "only a router's owner may ask it"
                                         : "no router is listening there");
        return NULL;
    }
    json_t *status = json_load_callback(read_more, &reader, 0, NULL);
    (void)close(reader.fd);
    if (json_is_string(json_object_get(status, "role"))) {
        return status;
    }
    json_decref(status);
    (void)input_fail(error, INPUT_IO, path, 0, "%s",
                     reader.failure == EAGAIN
                         ? "the router does not answer"
                         : "no status came; it is not a router's socket, or we are not its owner");
    return NULL;
}
