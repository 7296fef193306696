/* Claims to addresses and their answers, read with the core's decoder. */
#include "hydro/names.h"
#include "decode/message.h"

static enum hydro_verdict read_claim(struct decode_message *message)
{
    struct hydro_claim claim;
    char eui64[3U * HYDRO_EUI64_SIZE + 1U];
    if (!hydro_claim_decode(&claim, message->packet)) {
        return message->size < HYDRO_CLAIM_SIZE ? HYDRO_DROP_TRUNCATED : HYDRO_DROP_BAD_MESSAGE;
    }
    for (size_t i = 0; i < HYDRO_EUI64_SIZE; i++) {
        snprintf(eui64 + 3U * i, sizeof ":00", ":%02x", claim.eui64[i]);
    }
    decode_put_node(message, "address", claim.address);
    decode_put(message, "eui64", json_string(eui64 + 1));
    decode_put(message, "tenure", json_integer(claim.tenure));
    decode_put_node(message, "sender", claim.sender);
    decode_put_node(message, "parent", claim.parent);
    decode_put(message, "metric", json_integer(claim.metric));
    return HYDRO_OK;
}

const struct decode_kind decode_names_kinds[] = {
    {"claim", DECODE_CONTROL, HYDRO_CODE_CLAIM, HYDRO_CODE_CLAIM, read_claim},
    {"answer", DECODE_CONTROL, HYDRO_CODE_ANSWER, HYDRO_CODE_ANSWER, read_claim},
    {0},
};
