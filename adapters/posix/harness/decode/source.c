#include "decode/source.h"

#include "decode/dump.h"
#include "decode/gzip.h"
#include "decode/hex.h"
#include "input/text.h"

#include <errno.h>
#include <inttypes.h>
#include <pcap/pcap.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define WARNING "hydro decode: warning: "
#define MAGIC_SIZE 4U
#define MAX_PIECE 2U /* Octets; the shortest frame has three. */

static void write_file_header(FILE *out)
{
    const struct pcap_file_header header = {.magic = 0xA1B2C3D4,
                                            .version_major = PCAP_VERSION_MAJOR,
                                            .version_minor = PCAP_VERSION_MINOR,
                                            .snaplen = LOWPAN_MAX_FRAME,
                                            .linktype = DLT_IEEE802_15_4_NOFCS};
    (void)fwrite(&header, sizeof header, 1, out);
}

static void write_frame(const struct decoder *decoder, uint64_t time_us, FILE *out)
{
    const uint32_t size = (uint32_t)decoder->frame_size;
    const uint32_t header[] = {(uint32_t)(time_us / 1000000U), (uint32_t)(time_us % 1000000U), size,
                               size};
    (void)fwrite(header, sizeof header, 1, out);
    (void)fwrite(decoder->frame, 1, size, out);
}

static bool show(struct decode_job *job, const struct decode_packet *packet,
                 struct input_error *error)
{
    json_t *record = NULL;
    const uint64_t unread = job->decoder.tally.unread;
    if (!decoder_take(&job->decoder, packet, &record)) {
        return input_out_of_memory(error);
    }
    if (record != NULL && job->print != NULL) {
        job->print(record, job->out);
    }
    json_decref(record);
    if (job->writes_frames && job->decoder.frame_size != 0) {
        write_frame(&job->decoder, packet->time_us, job->out);
    }
    if (unread == 0 && job->decoder.tally.unread != 0) {
        (void)fflush(job->out);
        fprintf(job->notes, WARNING "frame %" PRIu64 " is secured%s\n", packet->number,
                job->decoder.cipher == NULL
                    ? "; to read it, give the mesh's key with --link-key FILE"
                    : ", but not as Hydro does it, with level 5 and key identifier mode 0 or 3");
    }
    return true;
}

/* One frame cannot tell a wrong key from a forgery, but a capture can. */
static void note_forgeries(const struct decode_job *job)
{
    const struct decode_tally *tally = &job->decoder.tally;
    if (tally->forged != 0) {
        (void)fflush(job->out);
        fprintf(job->notes,
                WARNING "%" PRIu64 " of %" PRIu64 " secured frames failed the check: %s\n",
                tally->forged, tally->forged + tally->authentic,
                tally->authentic == 0 ? "this is the wrong key, or all are forged"
                                      : "they are forged, damaged or under another key");
    }
    if (tally->unknown != 0 && (tally->authentic != 0 || tally->forged == 0)) {
        (void)fflush(job->out);
        fprintf(job->notes,
                WARNING "%" PRIu64
                        " secured frames came before any that tells their sender's EUI-64\n",
                tally->unknown);
    }
}

static bool show_typed(struct decode_job *job, const uint8_t *octets, size_t size,
                       struct input_error *error)
{
    if (size == 0) {
        return true;
    }
    const enum decode_form form =
        job->hex_form != DECODE_OTHER ? job->hex_form : decode_guess_form(octets, size);
    const struct decode_packet packet = {.content = {form, octets, size}, .number = ++job->typed};
    return show(job, &packet, error);
}

static bool read_argument(struct decode_job *job, const char *text, struct input_error *error)
{
    uint8_t *octets = malloc(strlen(text) / 2 + 1);
    if (octets == NULL) {
        return input_out_of_memory(error);
    }
    size_t size = 0;
    const bool read = decode_hex(text, octets, &size) == NULL && size != 0
                          ? show_typed(job, octets, size, error)
                          : input_fail(error, INPUT_VALUE, NULL, 0,
                                       "'%.200s' is neither a file nor pairs of hex digits", text);
    free(octets);
    return read;
}

/* A packet is one line, or the rows of a dump. `octets` has room for all of `text`. */
static bool read_lines(struct decode_job *job, struct input_text *text, uint8_t *octets,
                       struct input_error *error)
{
    size_t dumped = 0;
    for (char *line = NULL; (line = input_text_line(text)) != NULL;) {
        char *row = decode_dump_after_offset(line, dumped);
        if (row == NULL && dumped != 0) {
            if (!show_typed(job, octets, dumped, error)) {
                return false;
            }
            dumped = 0;
            row = decode_dump_after_offset(line, 0);
        }
        size_t size = 0;
        const char *fault = row != NULL ? decode_dump_row(row, octets + dumped, &size)
                                        : decode_hex(line, octets, &size);
        if (fault != NULL) {
            return input_fail(error, INPUT_VALUE, text->name, text->line,
                              "expected a capture, or pairs of hex digits, at '%.20s'; start a "
                              "comment with #",
                              fault);
        }
        if (row != NULL) {
            dumped += size;
        } else if (!show_typed(job, octets, size, error)) {
            return false;
        }
    }
    return show_typed(job, octets, dumped, error);
}

static bool read_text(struct decode_job *job, FILE *in, const char *name, struct input_error *error)
{
    char *bytes = NULL;
    size_t size = 0;
    FILE *copy = open_memstream(&bytes, &size);
    if (copy == NULL) {
        return input_out_of_memory(error);
    }
    char block[BUFSIZ];
    bool copied = true;
    /* Text that is over the limit is refused below. */
    for (size_t total = 0, got = 1; copied && got != 0 && total <= INPUT_MAX_BYTES; total += got) {
        got = fread(block, 1, sizeof block, in);
        copied = fwrite(block, 1, got, copy) == got;
    }
    const int read_error = ferror(in) != 0 ? errno : 0;
    struct input_text text = {0};
    bool read = (fclose(copy) == 0 && copied) || input_out_of_memory(error);
    read = read && (read_error == 0 ||
                    input_fail(error, INPUT_IO, name, 0, "cannot read: %s", strerror(read_error)));
    read = read && input_text_decode(&text, name, bytes, size, error);
    free(bytes);
    if (!read) {
        return error->cause == INPUT_ENCODING &&
               input_fail(error, INPUT_ENCODING, name, 0,
                          "not a pcap, a pcapng or text; unpack any compression but gzip first");
    }
    const uint64_t before = job->typed;
    uint8_t *octets = malloc(text.size / 2 + 1);
    read = octets != NULL ? read_lines(job, &text, octets, error) : input_out_of_memory(error);
    free(octets);
    input_text_free(&text);
    return read && (job->typed != before || input_fail(error, INPUT_MISSING, name, 0, "is empty"));
}

static bool read_packets(struct decode_job *job, pcap_t *capture, bool live, const char *name,
                         struct input_error *error)
{
    const int link_type = pcap_datalink(capture);
    if (!decode_knows_link(link_type)) {
        return input_fail(error, INPUT_VALUE, name, 0,
                          "its link type, %s, is not 802.15.4, IP, Ethernet or Linux cooked",
                          pcap_datalink_val_to_description_or_dlt(link_type));
    }
    for (uint64_t number = 1; ferror(job->out) == 0; number++) {
        struct pcap_pkthdr *header = NULL;
        const u_char *octets = NULL;
        const int status = pcap_next_ex(capture, &header, &octets);
        if (status != 1) {
            return status == PCAP_ERROR_BREAK ||
                   input_fail(error, INPUT_IO, name, 0, "packet %llu: %s",
                              (unsigned long long)number, pcap_geterr(capture));
        }
        struct decode_packet packet = {
            .content = decode_unwrap(link_type, octets, header->caplen),
            .number = number,
            .time_us = (uint64_t)header->ts.tv_sec * 1000000U + (uint64_t)header->ts.tv_usec,
            .timed = true,
            .is_cut = header->caplen < header->len,
        };
        /* Sniffers that cannot see the FCS count it in the length alone. */
        if ((packet.content.form == DECODE_FRAME_FCS || link_type == DLT_IEEE802_15_4_NOFCS) &&
            header->caplen + LOWPAN_FCS_SIZE == header->len) {
            packet.content.form = DECODE_FRAME;
            packet.is_cut = false;
        }
        if (!show(job, &packet, error)) {
            return false;
        }
        if (live && fflush(job->out) != 0) {
            break;
        }
    }
    return true;
}

/* Looks at the first octets and puts them back, since a pipe cannot be rewound. */
static void peek(FILE *in, uint8_t start[MAGIC_SIZE])
{
    memset(start, 0, MAGIC_SIZE);
    for (size_t got = fread(start, 1, MAGIC_SIZE, in); got > 0; got--) {
        (void)ungetc(start[got - 1], in);
    }
}

static bool is_capture(FILE *in)
{
    static const uint32_t magics[] = {0xA1B2C3D4, 0xA1B23C4D, 0xA1B2CD34, 0x0A0D0D0A};
    uint8_t start[MAGIC_SIZE];
    peek(in, start);
    uint32_t big = 0;
    uint32_t little = 0;
    for (size_t i = 0; i < MAGIC_SIZE; i++) {
        big = big << 8U | start[i];
        little = little << 8U | start[MAGIC_SIZE - 1 - i];
    }
    for (size_t i = 0; i < sizeof magics / sizeof *magics; i++) {
        if (magics[i] == big || magics[i] == little) {
            return true;
        }
    }
    return false;
}

static void close_input(FILE *in)
{
    if (in != stdin) {
        (void)fclose(in);
    }
}

/* Closes `in`. */
static bool read_stream(struct decode_job *job, FILE *in, bool live, const char *name,
                        struct input_error *error)
{
    bool read = false;
    if (is_capture(in)) {
        char reason[PCAP_ERRBUF_SIZE];
        pcap_t *capture = pcap_fopen_offline(in, reason);
        if (capture != NULL) {
            read = read_packets(job, capture, live, name, error);
            pcap_close(capture); /* And with it, `in`. */
            return read;
        }
        input_fail(error, INPUT_IO, name, 0, "%s", reason);
    } else {
        read = read_text(job, in, name, error);
    }
    close_input(in);
    return read;
}

static bool read_source(struct decode_job *job, const char *name, struct input_error *error)
{
    const bool is_standard = strcmp(name, "-") == 0;
    FILE *in = is_standard ? stdin : fopen(name, "rb");
    if (in == NULL) {
        return errno == ENOENT || errno == ENAMETOOLONG
                   ? read_argument(job, name, error)
                   : input_fail(error, INPUT_IO, name, 0, "cannot open: %s", strerror(errno));
    }
    name = is_standard ? "standard input" : name;
    struct stat file;
    const bool live = fstat(fileno(in), &file) != 0 || !S_ISREG(file.st_mode);
    uint8_t start[MAGIC_SIZE];
    peek(in, start);
    if (memcmp(start, "\x1F\x8B", 2) != 0) {
        return read_stream(job, in, live, name, error);
    }
    const char *damage = NULL;
    FILE *unpacked = decode_gzip_open(in, &damage);
    const bool read = unpacked != NULL ? read_stream(job, unpacked, live, name, error)
                                       : input_out_of_memory(error);
    close_input(in);
    return damage == NULL ? read
                          : input_fail(error, INPUT_IO, name, 0, "damaged gzip data: %s", damage);
}

/* The octets of an operand that is too short for a packet; 0 for any other. */
static size_t read_piece(const char *text, uint8_t out[MAX_PIECE])
{
    uint8_t octets[sizeof "0x00,0x00," / 2];
    size_t size = 0;
    if (strlen(text) / 2 > sizeof octets || decode_hex(text, octets, &size) != NULL ||
        size > MAX_PIECE || access(text, F_OK) == 0) {
        return 0;
    }
    memcpy(out, octets, size);
    return size;
}

static bool read_operands(struct decode_job *job, const struct input_list *names,
                          struct input_error *error)
{
    uint8_t *joined = calloc(names->count, MAX_PIECE);
    if (joined == NULL) {
        return input_out_of_memory(error);
    }
    size_t size = 0;
    bool read = true;
    for (size_t i = 0; read && i < names->count; i++) {
        const size_t piece = read_piece(names->items[i].text, joined + size);
        size += piece;
        if (piece == 0) {
            read = show_typed(job, joined, size, error) &&
                   read_source(job, names->items[i].text, error);
            size = 0;
        }
    }
    read = read && show_typed(job, joined, size, error);
    free(joined);
    return read;
}

bool decode_sources(struct decode_job *job, const struct input_list *names,
                    struct input_error *error)
{
    if (job->writes_frames) {
        write_file_header(job->out);
    }
    const bool read =
        names->count == 0 ? read_source(job, "-", error) : read_operands(job, names, error);
    note_forgeries(job);
    return read;
}
