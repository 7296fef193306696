/** @file
 * For adapters whose engine is chosen when they are compiled, so that no other is linked.
 *
 * Before this is included, at most one of HYDRO_CHOOSE_MATRIX, HYDRO_CHOOSE_LANDMARK and
 * HYDRO_CHOOSE_NAMES, for the engines of hydro/names.h, may be defined as 1.
 */
#ifndef HYDRO_CHOICE_H
#define HYDRO_CHOICE_H

#include "hydro/hydro.h"

#if defined(HYDRO_CHOOSE_MATRIX) && HYDRO_CHOOSE_MATRIX
#define HYDRO_CHOSEN_NAME "Matrix"
#define HYDRO_CHOSEN_NODE (&hydro_engine_matrix)
#define HYDRO_CHOSEN_LEAF NULL
#define HYDRO_CHOSEN_BORDER (&hydro_engine_matrix_root)
#define HYDRO_CHOSEN_NODE_STATE struct hydro_matrix
#define HYDRO_CHOSEN_BORDER_STATE HYDRO_MATRIX_ROOT_STATE
#elif defined(HYDRO_CHOOSE_LANDMARK) && HYDRO_CHOOSE_LANDMARK
#define HYDRO_CHOSEN_NAME "Landmark"
#define HYDRO_CHOSEN_NODE (&hydro_engine_landmark)
#define HYDRO_CHOSEN_LEAF NULL
#define HYDRO_CHOSEN_BORDER (&hydro_engine_landmark_gateway)
#define HYDRO_CHOSEN_NODE_STATE struct hydro_landmark
#define HYDRO_CHOSEN_BORDER_STATE HYDRO_LANDMARK_GATEWAY_STATE
#elif defined(HYDRO_CHOOSE_NAMES) && HYDRO_CHOOSE_NAMES
#define HYDRO_CHOSEN_NAME "Hydro"
#define HYDRO_CHOSEN_NODE (&hydro_engine_named_node)
#define HYDRO_CHOSEN_LEAF (&hydro_engine_named_leaf)
#define HYDRO_CHOSEN_BORDER (&hydro_engine_named_border)
#define HYDRO_CHOSEN_NODE_STATE struct hydro_named_node
#define HYDRO_CHOSEN_BORDER_STATE HYDRO_NAMED_BORDER_STATE
#else
#define HYDRO_CHOSEN_NAME "Hydro"                    /**< For people. */
#define HYDRO_CHOSEN_NODE (&hydro_engine_node)       /**< A relaying node's engine. */
#define HYDRO_CHOSEN_LEAF (&hydro_engine_leaf)       /**< A leaf's, or NULL if there is none. */
#define HYDRO_CHOSEN_BORDER (&hydro_engine_border)   /**< A border router's. */
#define HYDRO_CHOSEN_NODE_STATE struct hydro_node    /**< The state of the first two. */
#define HYDRO_CHOSEN_BORDER_STATE HYDRO_BORDER_STATE /**< Takes the number of routers. */
#endif

#endif
