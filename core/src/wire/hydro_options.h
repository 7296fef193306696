/*
 * The layouts of Hydro's options, for the codecs and for the engines, which read and write them in
 * place. Every option here is known to lie within its buffer, and to have two data octets or more.
 */
#ifndef HYDRO_OPTIONS_H
#define HYDRO_OPTIONS_H

#include "../common/hydro_private.h"
#include "hydro/wire.h"

#define HYDRO_OPTION_KIND 2U /* A sub-type or match length above, and flags or a number below. */

#define HYDRO_REPORT_FIXED 4U

#define HYDRO_NOTICE_DETOURS 3U
#define HYDRO_NOTICE_FROM 4U
#define HYDRO_NOTICE_TO 6U
#define HYDRO_NOTICE_SHORT 4U
#define HYDRO_NOTICE_LONG 8U
#define HYDRO_NOTICE_FLAGS 0x0FU
/* In hydro_layout::notice, above the flags: the notice names a broken link. */
#define HYDRO_NOTICE_TURNED_BACK 0x10U

#define HYDRO_SERIAL_SIZE 4U

#define HYDRO_FLOOD_ORIGIN 4U

#define HYDRO_INSTALL_COUNT 3U
#define HYDRO_INSTALL_MATCH 4U
#define HYDRO_INSTALL_RESERVED_METHOD 0x02U

static inline unsigned int hydro_option_subtype(const uint8_t *option)
{
    return option[HYDRO_OPTION_KIND] >> 4U;
}

/*@ requires readable(option, option[1] + 2) && option[1] >= 2;
    assigns \nothing; */
static inline bool hydro_report_is_sound(const uint8_t *option)
{
    /* The sub-type is the length of the attributes. Links fill the rest, so read from the end. */
    size_t left = option[1] - 2U;
    /*@ loop invariant left <= option[1] - 2;
        loop assigns left;
        loop variant left; */
    for (; left >= HYDRO_REPORT_LINK_SIZE; left -= HYDRO_REPORT_LINK_SIZE) {
        if (option[left] == 0U || !hydro_is_node(hydro_wire_get16(option + left + 2U))) {
            return false;
        }
    }
    return left == hydro_option_subtype(option);
}

/* A long notice and a multicast option both name a node after their first two data octets. */
/*@ requires readable(option, option[1] + 2) && size >= HYDRO_NOTICE_FROM + 2;
    assigns \nothing;
    ensures \result ==> option[1] + 2 == size; */
static inline bool hydro_option_names_node(const uint8_t *option, size_t size)
{
    return option[1] == size - 2U && hydro_is_node(hydro_wire_get16(option + HYDRO_NOTICE_FROM));
}

static inline void hydro_option_start(uint8_t *option, size_t size, enum hydro_subtype subtype,
                                      unsigned int low_bits)
{
    option[0] = HYDRO_OPTION_REPORT;
    option[1] = (uint8_t)(size - 2U);
    hydro_wire_put16(option + HYDRO_OPTION_KIND,
                     (uint16_t)((unsigned int)subtype << 12U | low_bits));
}

/* Writes an install option up to its path, and returns where that goes. */
static inline uint8_t *hydro_install_start(uint8_t *option, uint16_t destination, uint16_t source,
                                           uint8_t count, uint8_t flags)
{
    const unsigned int match = source == HYDRO_NO_NODE ? 2U : 4U;
    option[0] = HYDRO_OPTION_INSTALL;
    option[1] = (uint8_t)(2U + match + 2U * count);
    option[HYDRO_OPTION_KIND] = (uint8_t)(match << 4U | flags);
    option[HYDRO_INSTALL_COUNT] = count;
    /* In a short match the destination takes the source's place. */
    hydro_wire_put16(option + HYDRO_INSTALL_MATCH + match - 2U, source);
    hydro_wire_put16(option + HYDRO_INSTALL_MATCH, destination);
    return option + HYDRO_INSTALL_MATCH + match;
}

#endif
