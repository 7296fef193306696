/** @file
 * What Matrix and landmark routing keep in order to find a router by its fixed address.
 */
#ifndef HYDRO_DIRECTORY_H
#define HYDRO_DIRECTORY_H

#include "hydro/types.h"

HYDRO_BEGIN_DECLS

/** A directory's record of one router. All members are private. */
struct hydro_record {
    uint16_t node;
    uint16_t place;
    uint16_t gateway;
    uint8_t age;
    bool must_share;
};

HYDRO_END_DECLS

#endif
