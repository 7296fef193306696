/** @file
 * Makes a program fail to link with a library that has other table sizes, where it would otherwise
 * overrun its structs. Unless the sizes are the defaults, each function that starts an engine, or
 * uses a table that needs no start, gets a digest of them in its name. An undefined reference to
 * one of those means: compile both with the same settings of hydro/config.h. Nothing here is
 * public.
 */
#ifndef HYDRO_CONFIG_GUARD_H
#define HYDRO_CONFIG_GUARD_H

/** @cond */

/* The factors are odd, so two configurations that differ in one setting never share a digest. */
#define HYDRO_SIZES                                                                                \
    (((HYDRO_ROUTE_INSTALL != 0) - 1) * 33481 + ((HYDRO_MULTICAST != 0) - 1) * 46993 +             \
     ((HYDRO_DEFAULT_ROUTES)-8) * 3801 + ((HYDRO_SIDE_LINKS)-4) * 61031 +                          \
     ((HYDRO_NEXT_CHOICES)-3) * 32643 + ((HYDRO_FLOWS)-6) * 6797 +                                 \
     ((HYDRO_FLOW_HOPS)-10) * 20559 + ((HYDRO_FLOW_CHOICES)-2) * 14839 +                           \
     ((HYDRO_RECENT_PACKETS)-3) * 48731 + ((HYDRO_RECENT_FLOODS)-5) * 61481 +                      \
     ((HYDRO_BORDER_LINKS)-15) * 32319 + ((HYDRO_BORDER_FLOWS)-64) * 49907 +                       \
     ((HYDRO_BORDER_RECENT)-64) * 13365 + ((HYDRO_BORDER_PEERS)-15) * 32681 +                      \
     ((HYDRO_MATRIX_ENTRIES)-12) * 1719 + ((HYDRO_MATRIX_SEARCHES)-6) * 28407 +                    \
     ((HYDRO_LANDMARK_NEIGHBOURS)-48) * 53497 + ((HYDRO_LANDMARK_ROUTES)-56) * 36633 +             \
     ((HYDRO_LANDMARK_CACHE)-8) * 23865 + ((HYDRO_MATRIX_CACHE)-8) * 42187)

#if HYDRO_SIZES & 0xFFFF
/* The preprocessor can paste only digits that it has been given. */
#if HYDRO_SIZES & 0x0001
#define HYDRO_SIZES_0 1
#else
#define HYDRO_SIZES_0 0
#endif
#if HYDRO_SIZES & 0x0002
#define HYDRO_SIZES_1 1
#else
#define HYDRO_SIZES_1 0
#endif
#if HYDRO_SIZES & 0x0004
#define HYDRO_SIZES_2 1
#else
#define HYDRO_SIZES_2 0
#endif
#if HYDRO_SIZES & 0x0008
#define HYDRO_SIZES_3 1
#else
#define HYDRO_SIZES_3 0
#endif
#if HYDRO_SIZES & 0x0010
#define HYDRO_SIZES_4 1
#else
#define HYDRO_SIZES_4 0
#endif
#if HYDRO_SIZES & 0x0020
#define HYDRO_SIZES_5 1
#else
#define HYDRO_SIZES_5 0
#endif
#if HYDRO_SIZES & 0x0040
#define HYDRO_SIZES_6 1
#else
#define HYDRO_SIZES_6 0
#endif
#if HYDRO_SIZES & 0x0080
#define HYDRO_SIZES_7 1
#else
#define HYDRO_SIZES_7 0
#endif
#if HYDRO_SIZES & 0x0100
#define HYDRO_SIZES_8 1
#else
#define HYDRO_SIZES_8 0
#endif
#if HYDRO_SIZES & 0x0200
#define HYDRO_SIZES_9 1
#else
#define HYDRO_SIZES_9 0
#endif
#if HYDRO_SIZES & 0x0400
#define HYDRO_SIZES_A 1
#else
#define HYDRO_SIZES_A 0
#endif
#if HYDRO_SIZES & 0x0800
#define HYDRO_SIZES_B 1
#else
#define HYDRO_SIZES_B 0
#endif
#if HYDRO_SIZES & 0x1000
#define HYDRO_SIZES_C 1
#else
#define HYDRO_SIZES_C 0
#endif
#if HYDRO_SIZES & 0x2000
#define HYDRO_SIZES_D 1
#else
#define HYDRO_SIZES_D 0
#endif
#if HYDRO_SIZES & 0x4000
#define HYDRO_SIZES_E 1
#else
#define HYDRO_SIZES_E 0
#endif
#if HYDRO_SIZES & 0x8000
#define HYDRO_SIZES_F 1
#else
#define HYDRO_SIZES_F 0
#endif

#define HYDRO_SIZED_PASTE(name, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p)                    \
    name##_for_config_h_##a##b##c##d##e##f##g##h##i##j##k##l##m##n##o##p
#define HYDRO_SIZED_EXPAND(...) HYDRO_SIZED_PASTE(__VA_ARGS__)
#define HYDRO_SIZED(name)                                                                          \
    HYDRO_SIZED_EXPAND(name, HYDRO_SIZES_0, HYDRO_SIZES_1, HYDRO_SIZES_2, HYDRO_SIZES_3,           \
                       HYDRO_SIZES_4, HYDRO_SIZES_5, HYDRO_SIZES_6, HYDRO_SIZES_7, HYDRO_SIZES_8,  \
                       HYDRO_SIZES_9, HYDRO_SIZES_A, HYDRO_SIZES_B, HYDRO_SIZES_C, HYDRO_SIZES_D,  \
                       HYDRO_SIZES_E, HYDRO_SIZES_F)

#define hydro_border_init HYDRO_SIZED(hydro_border_init)
#define hydro_drt_init HYDRO_SIZED(hydro_drt_init)
#define hydro_flood_accept HYDRO_SIZED(hydro_flood_accept)
#define hydro_flood_resume HYDRO_SIZED(hydro_flood_resume)
#define hydro_flow_install HYDRO_SIZED(hydro_flow_install)
#define hydro_flow_match HYDRO_SIZED(hydro_flow_match)
#define hydro_forward_may_try HYDRO_SIZED(hydro_forward_may_try)
#define hydro_forward_next_hop HYDRO_SIZED(hydro_forward_next_hop)
#define hydro_forward_sent HYDRO_SIZED(hydro_forward_sent)
#define hydro_host_init HYDRO_SIZED(hydro_host_init)
#define hydro_host_start HYDRO_SIZED(hydro_host_start)
#define hydro_landmark_count_entries HYDRO_SIZED(hydro_landmark_count_entries)
#define hydro_landmark_find_gateway HYDRO_SIZED(hydro_landmark_find_gateway)
#define hydro_landmark_find_link HYDRO_SIZED(hydro_landmark_find_link)
#define hydro_landmark_find_route HYDRO_SIZED(hydro_landmark_find_route)
#define hydro_landmark_init HYDRO_SIZED(hydro_landmark_init)
#define hydro_linkdb_init HYDRO_SIZED(hydro_linkdb_init)
#define hydro_matrix_init HYDRO_SIZED(hydro_matrix_init)
#define hydro_node_init HYDRO_SIZED(hydro_node_init)
#define hydro_engine_node HYDRO_SIZED(hydro_engine_node)
#define hydro_engine_leaf HYDRO_SIZED(hydro_engine_leaf)
#define hydro_engine_named_leaf HYDRO_SIZED(hydro_engine_named_leaf)
#define hydro_engine_border HYDRO_SIZED(hydro_engine_border)
#define hydro_engine_named_node HYDRO_SIZED(hydro_engine_named_node)
#define hydro_engine_named_border HYDRO_SIZED(hydro_engine_named_border)
#define hydro_engine_matrix HYDRO_SIZED(hydro_engine_matrix)
#define hydro_engine_landmark HYDRO_SIZED(hydro_engine_landmark)
#endif

/** @endcond */

#endif
