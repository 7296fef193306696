/* One Matrix router, driven by hand through the functions of engines.h. */
#ifndef TEST_CORE_MATRIX_H
#define TEST_CORE_MATRIX_H

#include "engines.h"
#include "hydro/matrix.h"

#define RANGE(first, size) ((struct hydro_matrix_range){(first), (size)})
#define NO_RANGE RANGE(0, 0)
#define OWN_RANGE RANGE(1000, 1001)
#define MINUTE 60000U
#define ROOT_ENTRIES 4U
#define assert_verdict(verdict, expected)                                                          \
    assert_string_equal(hydro_verdict_name(verdict), hydro_verdict_name(expected))

extern struct hydro_matrix matrix;
extern struct hydro_matrix_params matrix_params;
extern struct hydro_matrix_root matrix_root;

/* The router is NODE, with no neighbours. */
void matrix_start(void);
/* With default routes through 2, 3 and 4, in that order, and a first request sent to 2. */
void matrix_start_asking(void);
/* With OWN_RANGE from 2, and the children 7, which has 1100-1199, and 8, which has 1200-1299. */
void matrix_start_holding(void);
/* With the addresses from 1 on. */
void matrix_start_root(uint16_t addresses);

struct hydro_packet *matrix_message(uint16_t sender, enum hydro_matrix_code code,
                                    struct hydro_matrix_range range, uint16_t value);
enum hydro_verdict matrix_tell(uint16_t sender, enum hydro_matrix_code code,
                               struct hydro_matrix_range range, uint16_t value);
struct hydro_packet *matrix_marked(struct hydro_packet *packet, enum hydro_matrix_mode mode,
                                   uint16_t origin, uint16_t span, uint8_t serial);
struct hydro_matrix_message matrix_read(const struct hydro_packet *packet);
struct hydro_matrix_option matrix_option_of(const struct hydro_packet *packet);

/* Runs the timers, acknowledging all else, until they make this message; NULL if they do not. */
struct hydro_packet *matrix_await(enum hydro_matrix_code code, uint32_t within_ms);
/* The same, where it must come and be for `neighbour`. */
struct hydro_packet *matrix_expect(enum hydro_matrix_code code, uint16_t neighbour,
                                   uint32_t within_ms);
void matrix_wait(uint32_t duration_ms);
void assert_range(struct hydro_matrix_range range, unsigned int first, unsigned int size);

#endif
