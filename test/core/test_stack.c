/* What passes between the engine and a stack that takes the mesh for an ordinary link. */
#include "hydro/hydro.h"
#include "packets.h"

enum {
    SELF = 1,
    NODE = 7
};

static const uint8_t mesh[HYDRO_PREFIX_SIZE] = {0xFD};
static uint8_t data[HYDRO_BUFFER_SIZE];

static struct hydro_packet message(const uint8_t *prefix, uint16_t source, uint8_t type)
{
    struct hydro_packet packet = {.data = data, .capacity = sizeof data};
    hydro_packet_start_icmp(&packet, prefix, source, NODE + 1, 8)[0] = type;
    return packet;
}

static void discovery_and_mld_are_chatter(void **state)
{
    (void)state;
    for (unsigned int type = 1; type <= UINT8_MAX; type++) {
        struct hydro_packet packet = message(NULL, SELF, (uint8_t)type);
        assert_int_equal(hydro_stack_is_chatter(&packet),
                         (type >= 130U && type <= 137U) || type == 143U);
        packet.length--;
        assert_false(hydro_stack_is_chatter(&packet));
    }
}

static uint8_t limit_of(const uint8_t *prefix, uint16_t source, uint8_t limit)
{
    uint8_t own[HYDRO_ADDRESS_SIZE];
    const struct hydro_packet packet = message(prefix, source, 128);
    hydro_address_make(own, mesh, SELF);
    data[HYDRO_IPV6_HOP_LIMIT] = limit;
    return hydro_stack_hop_limit(&packet, own);
}

static void only_what_is_forwarded_gets_a_hop_back(void **state)
{
    (void)state;
    static const uint8_t outside[HYDRO_PREFIX_SIZE] = {0x20, 0x01, 0x0D, 0xB8};
    assert_int_equal(limit_of(mesh, NODE, 9), 10);
    assert_int_equal(limit_of(outside, SELF, 9), 10);
    assert_int_equal(limit_of(mesh, NODE, UINT8_MAX), UINT8_MAX);
    assert_int_equal(limit_of(mesh, SELF, 9), 9);
    assert_int_equal(limit_of(mesh, HYDRO_ANY_BORDER, 9), 9);
    assert_int_equal(limit_of(NULL, NODE, 9), 9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(discovery_and_mld_are_chatter),
        cmocka_unit_test(only_what_is_forwarded_gets_a_hop_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
