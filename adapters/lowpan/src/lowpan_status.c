#include "lowpan/status.h"

const char *lowpan_status_name(enum lowpan_status status)
{
    static const char *const names[LOWPAN_STATUS_COUNT] = {
        [LOWPAN_OK] = "ok",
        [LOWPAN_INCOMPLETE] = "incomplete",
        [LOWPAN_TRUNCATED] = "truncated_frame",
        [LOWPAN_TOO_LONG] = "too_long",
        [LOWPAN_BAD_FCS] = "bad_fcs",
        [LOWPAN_BAD_FRAME] = "bad_frame",
        [LOWPAN_NOT_DATA] = "not_data",
        [LOWPAN_SECURED] = "secured",
        [LOWPAN_BAD_DISPATCH] = "bad_dispatch",
        [LOWPAN_BAD_COMPRESSION] = "bad_compression",
        [LOWPAN_UNKNOWN_CONTEXT] = "unknown_context",
        [LOWPAN_BAD_DATAGRAM] = "bad_datagram",
        [LOWPAN_BAD_FRAGMENT] = "bad_fragment",
        [LOWPAN_OVERLAP] = "fragment_overlap",
        [LOWPAN_NO_SLOT] = "no_reassembly_slot",
        [LOWPAN_REPEAT] = "repeat",
        [LOWPAN_NOT_FOR_US] = "not_for_us",
        [LOWPAN_NO_CHECKSUM] = "no_checksum",
        [LOWPAN_UNSECURED] = "unsecured",
        [LOWPAN_FORGED] = "forged",
        [LOWPAN_REPLAYED] = "replayed",
        [LOWPAN_TOO_MANY_SENDERS] = "too_many_senders",
        [LOWPAN_NOT_STORED] = "not_stored",
        [LOWPAN_COUNTER_SPENT] = "counter_spent",
        [LOWPAN_CIPHER_FAILED] = "cipher_failed",
        [LOWPAN_UNKNOWN_SENDER] = "unknown_sender",
    };
    return (unsigned)status < LOWPAN_STATUS_COUNT ? names[status] : "unknown";
}
