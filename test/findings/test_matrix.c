/* Faults that fuzzing found in Matrix, each cut down to the events that matter. */
#include "../core/matrix.h"

/* A wide search or a returned packet was held, and sent on with its hop limit unspent. */
TEST(a_packet_for_us_is_delivered_whatever_its_mark)
{
    for (unsigned int mode = HYDRO_MATRIX_SEARCH; mode <= HYDRO_MATRIX_RETURN; mode++) {
        matrix_start_holding();
        struct hydro_packet *const packet =
            matrix_marked(udp(OUTSIDE, OWN_RANGE.first), (enum hydro_matrix_mode)mode, 7, 0, 0);
        assert_verdict(receive(packet, 7), HYDRO_DELIVER);
        assert_false(packet->layout.has_hydro);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_packet_for_us_is_delivered_whatever_its_mark),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
