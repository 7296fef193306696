#include "cli/commands.h"
#include "crypto/cipher.h"
#include "crypto/key.h"
#include "decode/print.h"
#include "decode/profile.h"
#include "decode/source.h"
#include "input/options.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct settings {
    const char *prefix;
    const char *link_key;
    const char *wireshark;
    enum decode_form form;
    bool json;
    bool all;
    bool decrypt;
};

#define FIELD(member) offsetof(struct settings, member)

static const struct input_option flags[] = {
    {"json", NULL, "Print a line of JSON for each packet", INPUT_OPTION_SWITCH, FIELD(json), 0, 0},
    {"all", NULL, "Also list the datagrams that carry no Hydro message", INPUT_OPTION_SWITCH,
     FIELD(all), 0, 0},
    {"prefix", "PREFIX", "The mesh's /64, which frames leave out (default: the last advertised)",
     INPUT_OPTION_TEXT, FIELD(prefix), 0, 0},
    {"as", DECODE_FORM_NAMES, "What a packet in hex is (default auto)", INPUT_OPTION_CHOICE,
     FIELD(form), 0, 0},
    {"link-key", "FILE", "Read secured frames with the mesh's key", INPUT_OPTION_PATH,
     FIELD(link_key), 0, 0},
    {"decrypt", NULL, "Write the frames, decrypted, as a pcap to standard output",
     INPUT_OPTION_SWITCH, FIELD(decrypt), 0, 0},
    {"wireshark", "DIR",
     "Print no packets, but add the key and the capture's senders to Wireshark's settings in DIR, "
     "usually ~/.config/wireshark",
     INPUT_OPTION_PATH, FIELD(wireshark), 0, 0},
    {0},
};

static const struct input_option_group groups[] = {{"Flags", flags, 0}, {0}};

static const struct input_command command_line = {
    .name = "decode",
    .operands = "[FILE|HEX]...",
    .summary = "Prints the Hydro messages in a pcap, a pcapng or packets in hex; by default, from "
               "standard input.",
    .groups = groups,
    .max_operands = SIZE_MAX,
};

static bool read_prefix(const char *text, uint8_t address[HYDRO_ADDRESS_SIZE],
                        struct input_error *error)
{
    char bare[INET6_ADDRSTRLEN];
    const size_t length = strcspn(text, "/");
    if (length < sizeof bare && (text[length] == '\0' || strcmp(text + length, "/64") == 0)) {
        snprintf(bare, sizeof bare, "%.*s", (int)length, text);
        if (inet_pton(AF_INET6, bare, address) == 1) {
            return true;
        }
    }
    return input_fail(error, INPUT_VALUE, NULL, 0,
                      "--prefix '%.60s': expected a /64, as in 2001:db8::/64", text);
}

static bool teach_wireshark(struct decode_job *job, const struct settings *settings,
                            const struct input_list *operands, struct input_error *error)
{
    struct decoder *decoder = &job->decoder;
    uint8_t key[LOWPAN_KEY_SIZE];
    job->print = NULL;
    decoder->senders = json_object();
    const bool done =
        (decoder->senders != NULL || input_out_of_memory(error)) &&
        decode_sources(job, operands, error) &&
        (decoder->tally.authentic != 0 ||
         input_fail(error, INPUT_VALUE, settings->link_key, 0,
                    "this key opens no frame of the capture, so nothing was written")) &&
        crypto_key_load(&crypto_link_key, key, settings->link_key, error) &&
        decode_profile_write(settings->wireshark, key, decoder, error);
    if (done) {
        printf("Wireshark's settings in %s hold the key, and the EUI-64s of %zu short addresses.\n",
               settings->wireshark, json_object_size(decoder->senders));
    }
    if (done && decoder->has_shared_address) {
        fputs("hydro decode: warning: Wireshark decrypts only the last of the senders that shared "
              "a short address; use --decrypt\n",
              stderr);
    }
    json_decref(decoder->senders);
    return done;
}

static bool run(const struct settings *settings, const struct input_list *operands,
                struct input_error *error)
{
    uint8_t prefix[HYDRO_ADDRESS_SIZE];
    if (settings->prefix != NULL && !read_prefix(settings->prefix, prefix, error)) {
        return false;
    }
    if (operands->count == 0 && isatty(STDIN_FILENO) != 0) {
        return input_fail(error, INPUT_MISSING, NULL, 0, "name a capture, or give a packet in hex");
    }
    if (settings->wireshark != NULL &&
        (settings->link_key == NULL || *settings->wireshark == '\0')) {
        return input_fail(error, INPUT_MISSING, NULL, 0,
                          "--wireshark needs --link-key, and a folder");
    }
    if (settings->decrypt &&
        (settings->link_key == NULL || settings->wireshark != NULL || isatty(STDOUT_FILENO) != 0)) {
        return input_fail(
            error, INPUT_MISSING, NULL, 0,
            "--decrypt needs --link-key, a pipe or file as its output, and no --wireshark");
    }
    struct decode_job *job = calloc(1, sizeof *job);
    if (job == NULL) {
        return input_out_of_memory(error);
    }
    decoder_init(&job->decoder, settings->prefix != NULL ? prefix : NULL, settings->all);
    job->print = settings->json ? decode_print_json : decode_print_text;
    job->print = settings->decrypt ? NULL : job->print;
    job->writes_frames = settings->decrypt;
    job->out = stdout;
    job->hex_form = settings->form;
    job->notes = stderr;
    struct lowpan_cipher cipher = {0};
    job->decoder.cipher = settings->link_key != NULL ? &cipher : NULL;
    const bool read =
        (settings->link_key == NULL || crypto_cipher_load(&cipher, settings->link_key, error)) &&
        (settings->wireshark != NULL ? teach_wireshark(job, settings, operands, error)
                                     : decode_sources(job, operands, error));
    crypto_cipher_close(&cipher);
    free(job);
    return read;
}

enum cli_status cli_decode(int argc, char **argv)
{
    struct settings settings = {0};
    struct input_options options = {0};
    struct input_error error = {0};
    bool done = input_options_parse(&options, &command_line, &settings, argc, argv, &error);
    if (done && options.help) {
        input_options_help(&command_line, stdout);
    } else if (done) {
        done = run(&settings, &options.operands, &error);
    }
    input_options_free(&options);
    if (done) {
        return CLI_SUCCESS;
    }
    (void)fflush(stdout); /* So that the error follows what was read before it. */
    return cli_report("decode", &error, error.cause == INPUT_MEMORY ? CLI_FAILURE : CLI_BAD_INPUT);
}
