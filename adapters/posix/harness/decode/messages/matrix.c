/* Matrix's messages, read with the core's decoders. */
#include "decode/message.h"
#include "hydro/matrix_wire.h"

static enum hydro_verdict read_message(struct decode_message *message)
{
    struct hydro_matrix_message read;
    const enum hydro_verdict verdict = hydro_matrix_message_decode(&read, message->packet);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    decode_put(message, "first", json_integer(read.range.first));
    decode_put(message, "size", json_integer(read.range.size));
    if (read.code == HYDRO_MATRIX_REQUEST || read.code == HYDRO_MATRIX_CONFIRM) {
        decode_put(message, "count", json_integer(read.value));
    } else if (read.code == HYDRO_MATRIX_GRANT && read.value != 0U) {
        decode_put(message, "routers", json_integer(read.value));
    } else if (read.code == HYDRO_MATRIX_REFUSAL) {
        decode_put(message, "reason", json_integer(read.value));
    } else if (read.code == HYDRO_MATRIX_CLAIM) {
        decode_put(message, "serial", json_integer(read.value));
        decode_put_node(message, "searcher", read.searcher);
    }
    return HYDRO_OK;
}

static enum hydro_verdict read_option(struct decode_message *message)
{
    struct hydro_matrix_option option;
    const enum hydro_verdict verdict =
        hydro_matrix_option_decode(&option, message->octets, message->size);
    if (verdict == HYDRO_OK) {
        decode_put(message, "mode", json_integer(option.mode));
        decode_put(message, "serial", json_integer(option.serial));
        decode_put_node(message, "origin", option.origin);
        decode_put(message, "span", json_integer(option.span));
    }
    return verdict;
}

static enum hydro_verdict read_ends(struct decode_message *message)
{
    struct hydro_matrix_ends ends;
    const enum hydro_verdict verdict =
        hydro_matrix_ends_decode(&ends, message->octets, message->size);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    if (ends.source != HYDRO_NO_NODE) {
        decode_put_node(message, "source", ends.source);
    }
    if (ends.destination != HYDRO_NO_NODE) {
        decode_put_node(message, "destination", ends.destination);
    }
    decode_put(message, "checked", json_boolean(ends.is_checked));
    return HYDRO_OK;
}

static enum hydro_verdict read_binding(struct decode_message *message)
{
    struct hydro_matrix_binding binding;
    const enum hydro_verdict verdict = hydro_matrix_binding_decode(&binding, message->packet);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    decode_put_node(message, "node", binding.node);
    decode_put(message, "address", json_integer(binding.address));
    if (binding.code == HYDRO_MATRIX_ANSWER) {
        decode_put(message, "routers", json_integer(binding.routers));
    }
    return HYDRO_OK;
}

const struct decode_kind decode_matrix_kinds[] = {
    {"matrix_request", DECODE_CONTROL, HYDRO_MATRIX_REQUEST, HYDRO_MATRIX_REQUEST, read_message},
    {"matrix_grant", DECODE_CONTROL, HYDRO_MATRIX_GRANT, HYDRO_MATRIX_GRANT, read_message},
    {"matrix_confirm", DECODE_CONTROL, HYDRO_MATRIX_CONFIRM, HYDRO_MATRIX_CONFIRM, read_message},
    {"matrix_refusal", DECODE_CONTROL, HYDRO_MATRIX_REFUSAL, HYDRO_MATRIX_REFUSAL, read_message},
    {"matrix_release", DECODE_CONTROL, HYDRO_MATRIX_RELEASE, HYDRO_MATRIX_RELEASE, read_message},
    {"matrix_call", DECODE_CONTROL, HYDRO_MATRIX_CALL, HYDRO_MATRIX_CALL, read_message},
    {"matrix_beacon", DECODE_CONTROL, HYDRO_MATRIX_BEACON, HYDRO_MATRIX_BEACON, read_message},
    {"matrix_claim", DECODE_CONTROL, HYDRO_MATRIX_CLAIM, HYDRO_MATRIX_CLAIM, read_message},
    {"matrix_route", DECODE_REPORT_OPTION, HYDRO_SUBTYPE_MATRIX, HYDRO_SUBTYPE_MATRIX, read_option},
    {"matrix_ends", DECODE_REPORT_OPTION, HYDRO_SUBTYPE_MATRIX_ENDS, HYDRO_SUBTYPE_MATRIX_ENDS,
     read_ends},
    {"matrix_register", DECODE_DIRECTORY, HYDRO_MATRIX_REGISTER, HYDRO_MATRIX_REGISTER,
     read_binding},
    {"matrix_answer", DECODE_DIRECTORY, HYDRO_MATRIX_ANSWER, HYDRO_MATRIX_ANSWER, read_binding},
    {0},
};
