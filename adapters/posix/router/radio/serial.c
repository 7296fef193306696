#include "router/radio/serial.h"

#include "spinel/line.h"
#include "spinel/speed.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <poll.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#define PROBE_MS 250
#define DRAIN_MS 20U
#define NS_PER_MS 1000000U

static void explain_open(const char *device, int code, struct input_error *error)
{
    struct stat file;
    if (code == ENOENT || code == ENODEV || code == ENXIO) {
        (void)input_fail(error, INPUT_IO, device, 0,
                         "no such device; is the stick plugged in? /dev/serial/by-id lists those "
                         "that are");
    } else if (code == EACCES && stat(device, &file) == 0) {
        const struct group *group = getgrgid(file.st_gid);
        (void)input_fail(error, INPUT_IO, device, 0,
                         "permission denied; it has mode %03o and belongs to the group %s",
                         file.st_mode & ACCESSPERMS, group != NULL ? group->gr_name : "(nameless)");
    } else if (code == EACCES || code == EPERM) {
        (void)input_fail(error, INPUT_IO, device, 0,
                         "permission denied, by a folder above it or by a service's DeviceAllow");
    } else if (code == EBUSY || code == EWOULDBLOCK) {
        (void)input_fail(error, INPUT_IO, device, 0, "another program is using it");
    } else if (code == ENOTTY || code == EISDIR) {
        (void)input_fail(error, INPUT_IO, device, 0, "it is not a serial device");
    } else {
        (void)input_fail(error, INPUT_IO, device, 0, "cannot open it: %s", strerror(code));
    }
}

static bool configure(int descriptor, const struct radio_url *url)
{
    struct termios line;
    if (tcgetattr(descriptor, &line) != 0 || flock(descriptor, LOCK_EX | LOCK_NB) != 0) {
        return false;
    }
    cfmakeraw(&line);
    line.c_iflag = 0;
    line.c_cflag = CS8 | CREAD | CLOCAL | HUPCL | (url->has_flow_control ? CRTSCTS : 0U);
    if (cfsetspeed(&line, spinel_speed(url->baud)) != 0 ||
        tcsetattr(descriptor, TCSANOW, &line) != 0) {
        return false;
    }
    if (url->drops_modem_lines && !url->has_flow_control) {
        /* A device without these lines has nothing to drop. */
        (void)ioctl(descriptor, TIOCMBIC, &(int){TIOCM_DTR | TIOCM_RTS});
    }
    return tcflush(descriptor, TCIOFLUSH) == 0;
}

int radio_serial_open(const struct radio_url *url, struct input_error *error)
{
    const int descriptor = open(url->device, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor >= 0 && configure(descriptor, url)) {
        return descriptor;
    }
    explain_open(url->device, errno, error);
    if (descriptor >= 0) {
        close(descriptor);
    }
    return -1;
}

void radio_serial_reset(int descriptor)
{
    struct spinel_writer reset;
    spinel_begin(&reset, SPINEL_UNSOLICITED, SPINEL_RESET, SPINEL_RESET_STACK);
    (void)spinel_line_write(descriptor, &reset);
}

void radio_serial_drain(int descriptor)
{
    int unsent = 0;
    for (unsigned int ms = 0; ioctl(descriptor, TIOCOUTQ, &unsent) == 0 && unsent > 0; ms++) {
        if (ms == DRAIN_MS) {
            (void)tcflush(descriptor, TCOFLUSH);
            return;
        }
        uv_sleep(1);
    }
}

static bool answers(const struct radio_url *url)
{
    struct input_error ignored;
    struct hdlc_decoder decoder = {.size = 0};
    struct spinel_message message;
    struct pollfd line = {.fd = radio_serial_open(url, &ignored), .events = POLLIN};
    if (line.fd < 0) {
        return false;
    }
    radio_serial_reset(line.fd);
    const uint64_t end_ns = uv_hrtime() + (uint64_t)PROBE_MS * NS_PER_MS;
    bool has_answered = false;
    uint8_t octet = 0;
    while (!has_answered && poll(&line, 1, PROBE_MS) > 0 && read(line.fd, &octet, 1) == 1 &&
           uv_hrtime() < end_ns) {
        has_answered = hdlc_decode(&decoder, octet) == HDLC_FRAME &&
                       spinel_parse(&message, decoder.payload, decoder.size) &&
                       spinel_is_reset(&message);
    }
    radio_serial_drain(line.fd);
    close(line.fd);
    return has_answered;
}

void radio_serial_explain(const struct radio_url *url, bool was_noisy, struct input_error *error)
{
    const uint32_t bauds[] = {url->baud, 115200, 460800, 921600, 1000000};
    for (size_t i = 1; i < 2U * sizeof bauds / sizeof *bauds; i++) {
        struct radio_url other = *url;
        other.baud = bauds[i / 2U];
        other.has_flow_control = url->has_flow_control != (i % 2U != 0U);
        if ((i == 1U || other.baud != url->baud) && answers(&other)) {
            (void)input_fail(error, INPUT_IO, url->device, 0,
                             "wrong %s: the stick answers with ?uart-baudrate=%u%s",
                             i == 1U ? "flow control" : "speed", other.baud,
                             other.has_flow_control ? "&uart-flow-control" : "");
            return;
        }
    }
    (void)input_fail(error, INPUT_IO, url->device, 0,
                     "%s at %u baud, and no spinel at other common speeds: it runs other firmware "
                     "than OpenThread's RCP, or needs another uart-baudrate",
                     was_noisy ? "noise" : "silence", url->baud);
}
