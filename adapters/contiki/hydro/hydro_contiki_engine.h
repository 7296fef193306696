/* The engines that the settings choose, and the settings that they cannot honour. */
#ifndef HYDRO_CONTIKI_ENGINE_H
#define HYDRO_CONTIKI_ENGINE_H

#include "hydro_contiki.h"

#define HYDRO_CHOOSE_NAMES HYDRO_CONF_NAMES
#include "hydro/choice.h"

#if !HYDRO_CONTIKI_HYDRO
#if HYDRO_CONF_NAMES || HYDRO_CONF_AUTO_ADDRESS
#error "HYDRO_CONF_NAMES and HYDRO_CONF_AUTO_ADDRESS need HYDRO_PROTOCOL = hydro"
#endif
#if HYDRO_CONF_LEAF
#error "HYDRO_CONF_LEAF needs HYDRO_PROTOCOL = hydro"
#endif
#ifdef HYDRO_CONF_ON_EVENT
#error "HYDRO_CONF_ON_EVENT needs HYDRO_PROTOCOL = hydro"
#endif
#endif
#if defined(HYDRO_CONF_PIN_PREFIX) && HYDRO_CHOOSE_LANDMARK
#error "HYDRO_CONF_PIN_PREFIX needs HYDRO_PROTOCOL = hydro or matrix"
#endif

#ifdef HYDRO_CONF_PARAMS
extern const struct hydro_params HYDRO_CONF_PARAMS;
#define PARAMS (&HYDRO_CONF_PARAMS)
#elif MAC_CONF_WITH_TSCH
#define PARAMS hydro_contiki_tsch_params()
#else
#define PARAMS NULL
#endif

#ifdef HYDRO_CONF_MATRIX_PARAMS
#if !HYDRO_CHOOSE_MATRIX
#error "HYDRO_CONF_MATRIX_PARAMS needs HYDRO_PROTOCOL = matrix"
#endif
extern const struct hydro_matrix_params HYDRO_CONF_MATRIX_PARAMS;
#define MATRIX_PARAMS (&HYDRO_CONF_MATRIX_PARAMS)
#else
#define MATRIX_PARAMS NULL
#endif

#ifdef HYDRO_CONF_LANDMARK_PARAMS
#if !HYDRO_CHOOSE_LANDMARK
#error "HYDRO_CONF_LANDMARK_PARAMS needs HYDRO_PROTOCOL = landmark"
#endif
extern const struct hydro_landmark_params HYDRO_CONF_LANDMARK_PARAMS;
#define LANDMARK_PARAMS (&HYDRO_CONF_LANDMARK_PARAMS)
#else
#define LANDMARK_PARAMS NULL
#endif

#endif
