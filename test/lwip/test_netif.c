/* The interface in a main loop, on a radio that the test plays. */
#include "hydro_lwip.h"

#include "lwip/init.h"
#include "lwip/ip6.h"
#include "lwip/sys.h"
#include "lwip/timeouts.h"
#include "lwip/udp.h"

#include <setjmp.h>
#include <stdarg.h>
#include <unistd.h>

#include <cmocka.h>

#define TEST(name) static void name(__attribute__((unused)) void **state)

static struct hydro_lwip mesh;
static struct {
    unsigned int frames;
    uint16_t address;
    bool is_asleep;
} radio;

static void send_frame(void *context, const uint8_t *frame, size_t length)
{
    (void)context, (void)frame, (void)length;
    assert_false(radio.is_asleep);
    radio.frames++;
    hydro_lwip_sent(&mesh, HYDRO_ACKED);
}

static void set_address(__attribute__((unused)) void *context, uint16_t address)
{
    radio.address = address;
}

static void set_sleep(__attribute__((unused)) void *context, bool asleep)
{
    radio.is_asleep = asleep;
}

static struct hydro_lwip_config leaf_config(void)
{
    static struct hydro_node node;
    static struct hydro_host_slot slots[4];
    static uint8_t pool[HYDRO_QUEUE_BYTES];
    return (struct hydro_lwip_config){
        .router = {.engine = &hydro_engine_leaf, .address = 7, HYDRO_MEMORY(node, slots, pool)},
        .radio = {NULL, send_frame, set_address, set_sleep},
        .input = ip6_input};
}

static void run_until(const bool *flag, bool value)
{
    for (const uint32_t start_ms = sys_now(); *flag != value; usleep(1000)) {
        assert_in_range(sys_now() - start_ms, 0, 30000);
        sys_check_timeouts();
    }
}

static void assert_refused(const struct hydro_lwip_config *config, const char *fault)
{
    assert_string_equal(hydro_lwip_fault(config), fault);
    assert_int_equal(hydro_lwip_add(&mesh, config), ERR_ARG);
    assert_null(netif_list);
}

TEST(a_wrong_setting_is_refused_by_name)
{
    struct hydro_lwip_config config = leaf_config();
    config.router.engine = &hydro_engine_matrix;
    assert_refused(&config, "state_size");
    config.router.backhaul = true;
    assert_refused(&config, "backhaul");
    config.input = NULL;
    assert_refused(&config, "input");
    config.radio.send = NULL;
    assert_refused(&config, "send");
}

TEST(a_leaf_without_a_mesh_refuses_datagrams_and_switches_its_radio)
{
    const struct hydro_lwip_config config = leaf_config();
    assert_int_equal(hydro_lwip_add(&mesh, &config), ERR_OK);
    assert_int_equal(radio.address, 7);
    assert_ptr_equal(netif_default, &mesh.netif);

    struct udp_pcb *const socket = udp_new_ip_type(IPADDR_TYPE_V6);
    struct pbuf *const data = pbuf_alloc(PBUF_TRANSPORT, 0, PBUF_RAM);
    ip_addr_t peer;
    assert_true(ipaddr_aton("fd00::1", &peer));
    assert_int_equal(udp_sendto(socket, data, &peer, 7), ERR_RTE);
    (void)pbuf_free(data);
    udp_remove(socket);

    assert_int_equal(hydro_lwip_set_sleep(&mesh, HYDRO_MAX_SLEEP_MS + 1U), ERR_ARG);
    assert_int_equal(hydro_lwip_set_sleep(&mesh, 1000), ERR_OK);
    run_until(&radio.is_asleep, true);
    const unsigned int frames = radio.frames;
    run_until(&radio.is_asleep, false);
    assert_int_equal(radio.frames, frames + 1U);
    hydro_lwip_remove(&mesh);
    assert_null(netif_list);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_wrong_setting_is_refused_by_name),
        cmocka_unit_test(a_leaf_without_a_mesh_refuses_datagrams_and_switches_its_radio),
    };
    lwip_init();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
