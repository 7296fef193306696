#include "matrix.h"

struct hydro_matrix matrix;
struct hydro_matrix_params matrix_params;
struct hydro_matrix_root matrix_root;

void matrix_start(void)
{
    reset_params();
    now = BEFORE_WRAP;
    matrix_params = hydro_matrix_params_default;
    drive(&hydro_engine_matrix, &matrix);
    assert_verdict(hydro_matrix_init(&matrix, &matrix_params, &params, NODE, 1, now), HYDRO_OK);
}

void matrix_start_asking(void)
{
    matrix_start();
    for (uint16_t above = 2; above <= 4U; above++) {
        assert_verdict(receive(advert_from(above, (uint16_t)(112U + 8U * above), 1, 1), above),
                       HYDRO_OK);
    }
    (void)matrix_expect(HYDRO_MATRIX_REQUEST, 2, MINUTE);
}

void matrix_start_holding(void)
{
    matrix_start_asking();
    assert_verdict(matrix_tell(2, HYDRO_MATRIX_GRANT, OWN_RANGE, 0), HYDRO_OK);
    (void)matrix_expect(HYDRO_MATRIX_CONFIRM, 2, 0);
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_CONFIRM, RANGE(1100, 100), 3), HYDRO_OK);
    assert_verdict(matrix_tell(8, HYDRO_MATRIX_CONFIRM, RANGE(1200, 100), 1), HYDRO_OK);
}

void matrix_start_root(uint16_t addresses)
{
    static struct hydro_matrix_entry entries[ROOT_ENTRIES];
    matrix_start();
    matrix_root.entries = entries;
    matrix_root.capacity = ROOT_ENTRIES;
    matrix_root.space = RANGE(1, addresses);
    memcpy(matrix_root.prefix, mesh_prefix, HYDRO_PREFIX_SIZE);
    assert_verdict(hydro_matrix_serve(&matrix, &matrix_root, now), HYDRO_OK);
}

struct hydro_packet *matrix_message(uint16_t sender, enum hydro_matrix_code code,
                                    struct hydro_matrix_range range, uint16_t value)
{
    const struct hydro_matrix_message message = {range, value, NODE, (uint8_t)code};
    struct hydro_packet *const packet = empty_packet();
    hydro_matrix_message_encode(packet, sender, code == HYDRO_MATRIX_CALL ? HYDRO_BROADCAST : NODE,
                                &message);
    return packet;
}

enum hydro_verdict matrix_tell(uint16_t sender, enum hydro_matrix_code code,
                               struct hydro_matrix_range range, uint16_t value)
{
    return receive(matrix_message(sender, code, range, value), sender);
}

struct hydro_packet *matrix_marked(struct hydro_packet *packet, enum hydro_matrix_mode mode,
                                   uint16_t origin, uint16_t span, uint8_t serial)
{
    const struct hydro_matrix_option option = {origin, span, (uint8_t)mode, serial};
    uint8_t encoded[HYDRO_MATRIX_OPTION_SIZE];
    hydro_matrix_option_encode(&option, encoded);
    assert_true(hydro_packet_add_option(packet, HOP, encoded));
    return packet;
}

struct hydro_matrix_message matrix_read(const struct hydro_packet *packet)
{
    struct hydro_matrix_message message;
    assert_verdict(hydro_matrix_message_decode(&message, packet), HYDRO_OK);
    return message;
}

struct hydro_matrix_option matrix_option_of(const struct hydro_packet *packet)
{
    struct hydro_matrix_option option;
    assert_true(has_part(packet, HYDRO_PART_ENGINE));
    assert_verdict(hydro_matrix_option_decode(&option, part_of(packet, HYDRO_PART_ENGINE),
                                              HYDRO_MATRIX_OPTION_SIZE),
                   HYDRO_OK);
    return option;
}

struct hydro_packet *matrix_await(enum hydro_matrix_code code, uint32_t within_ms)
{
    const uint32_t end_ms = now + within_ms;
    struct hydro_packet *packet = NULL;
    while ((packet = await(CONTROL, end_ms - now)) != NULL && matrix_read(packet).code != code) {
        assert_verdict(hydro_matrix_sent(&matrix, packet, HYDRO_ACKED, 1, now), HYDRO_OK);
    }
    return packet;
}

struct hydro_packet *matrix_expect(enum hydro_matrix_code code, uint16_t neighbour,
                                   uint32_t within_ms)
{
    struct hydro_packet *const packet = matrix_await(code, within_ms);
    assert_non_null(packet);
    assert_int_equal(packet->next_hop, neighbour);
    return packet;
}

void matrix_wait(uint32_t duration_ms)
{
    (void)matrix_await((enum hydro_matrix_code)0, duration_ms);
}

void assert_range(struct hydro_matrix_range range, unsigned int first, unsigned int size)
{
    assert_int_equal(range.first, first);
    assert_int_equal(range.size, size);
}
