/* The engines that the modules choose, and the settings that they cannot honour. */
#ifndef GNRC_HYDRO_ENGINE_H
#define GNRC_HYDRO_ENGINE_H

#include "net/gnrc/hydro.h"

#define HYDRO_CHOOSE_MATRIX IS_USED(MODULE_GNRC_HYDRO_MATRIX)
#define HYDRO_CHOOSE_LANDMARK IS_USED(MODULE_GNRC_HYDRO_LANDMARK)
#define HYDRO_CHOOSE_NAMES CONFIG_GNRC_HYDRO_NAMES
#include "hydro/choice.h"

#if HYDRO_CHOOSE_MATRIX && HYDRO_CHOOSE_LANDMARK
#error "gnrc_hydro_matrix cannot be used with gnrc_hydro_landmark"
#endif
#if !GNRC_HYDRO_OWN_ENGINE && CONFIG_GNRC_HYDRO_NAMES
#error "CONFIG_GNRC_HYDRO_NAMES needs Hydro's own engine"
#endif
#if !GNRC_HYDRO_OWN_ENGINE && CONFIG_GNRC_HYDRO_LEAF
#error "CONFIG_GNRC_HYDRO_LEAF needs Hydro's own engine"
#endif
#if !GNRC_HYDRO_OWN_ENGINE && defined(CONFIG_GNRC_HYDRO_ON_EVENT)
#error "CONFIG_GNRC_HYDRO_ON_EVENT needs Hydro's own engine"
#endif

extern const struct hydro_params CONFIG_GNRC_HYDRO_PARAMS;

#ifdef CONFIG_GNRC_HYDRO_MATRIX_PARAMS
extern const struct hydro_matrix_params CONFIG_GNRC_HYDRO_MATRIX_PARAMS;
#define MATRIX_PARAMS (&CONFIG_GNRC_HYDRO_MATRIX_PARAMS)
#else
#define MATRIX_PARAMS NULL
#endif

#ifdef CONFIG_GNRC_HYDRO_LANDMARK_PARAMS
extern const struct hydro_landmark_params CONFIG_GNRC_HYDRO_LANDMARK_PARAMS;
#define LANDMARK_PARAMS (&CONFIG_GNRC_HYDRO_LANDMARK_PARAMS)
#else
#define LANDMARK_PARAMS NULL
#endif

#endif
