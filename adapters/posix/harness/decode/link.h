/* What a captured packet holds, under the headers of its link. */
#ifndef DECODE_LINK_H
#define DECODE_LINK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum decode_form {
    DECODE_OTHER,
    DECODE_IPV6,
    DECODE_FRAME,     /**< 802.15.4 without its FCS. */
    DECODE_FRAME_FCS, /**< With it. */
    DECODE_ZEP,
    DECODE_FRAME_FCS32, /**< With the 32-bit FCS of the sub-GHz radios. */
    DECODE_BAD_TAP      /**< A sniffer's header that cannot be read. */
};

/** In the order of the enum; a user who names no form has it guessed. */
#define DECODE_FORM_NAMES "auto|ipv6|frame|frame-fcs|zep"

struct decode_content {
    enum decode_form form;
    const uint8_t *octets;
    size_t size;
};

/** Whether decode_unwrap() knows this DLT_ value of libpcap. */
bool decode_knows_link(int link_type);

struct decode_content decode_unwrap(int link_type, const uint8_t *octets, size_t size);

/** The likeliest form of bare octets; never DECODE_OTHER. */
enum decode_form decode_guess_form(const uint8_t *octets, size_t size);

#endif
