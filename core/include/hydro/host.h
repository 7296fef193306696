/** @file
 * The host's functions are declared and described in hydro/hydro.h, which this header includes.
 */
#ifndef HYDRO_HOST_H
#define HYDRO_HOST_H

#include "hydro/hydro.h"

#endif
