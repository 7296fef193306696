/*
 * A mesh forms, carries traffic, loses a relay and recovers. The output must be the same on every
 * processor, and its last line says whether the traffic arrived.
 */
#include "mesh.h"

#include <stdio.h>

#define SETTLE_SECONDS 300U
#define PACKET_SECONDS 10U
#define WARM_UP_PACKETS 6U

static unsigned passed;
static unsigned failed;

static void expect(bool holds, const char *what)
{
    printf("%s: %s\n", holds ? "ok" : "FAILED", what);
    passed += holds ? 1U : 0U;
    failed += holds ? 0U : 1U;
}

static bool arrives(uint8_t from, uint8_t to)
{
    return mesh_send(from, to, PACKET_SECONDS)->intact[to] == 1U;
}

/* Traffic is what finds a better route or a broken one, so the first packets may go astray. */
static void warm_up(uint8_t from, uint8_t to)
{
    for (unsigned i = 0; i < WARM_UP_PACKETS; i++) {
        mesh_send(from, to, PACKET_SECONDS);
    }
}

static bool form(void)
{
    for (uint8_t i = 0; i < ROUTERS; i++) {
        if (!mesh_boot(i)) {
            expect(false, "start");
            return false;
        }
    }
    mesh_run(SETTLE_SECONDS);
    for (uint8_t i = 1; i < ROUTERS; i++) {
        expect(arrives(i, ROOT), "up");
        expect(arrives(ROOT, i), "down");
    }
    return true;
}

static void talk_between_nodes(const struct mesh_kind *kind)
{
    warm_up(3, 6);
    const struct mesh_tally *const tally = mesh_send(3, 6, PACKET_SECONDS);
    expect(tally->intact[6] == 1U, "across");
    expect((tally->carried[ROOT] == 0U) == kind->has_shortcuts, "shortcut");
    expect(arrives(6, 3), "back");
    if (kind->explains_drops) {
        expect(mesh_send(5, NOBODY, SETTLE_SECONDS)->errors[5] == 1U, "unreachable");
    }
}

static void multicast(const struct mesh_kind *kind)
{
    const struct mesh_tally *const tally = mesh_send(5, EVERYONE, PACKET_SECONDS);
    if (!kind->has_multicast) {
        expect(tally->intact[2] == 0U, "no multicast");
        return;
    }
    for (uint8_t i = 0; i < ROUTERS; i++) {
        expect(tally->intact[i] == (i == 5U ? 0U : 1U), "multicast");
    }
}

static void lose_a_relay(void)
{
    mesh_kill(1);
    warm_up(5, ROOT);
    warm_up(ROOT, 3);
    mesh_run(SETTLE_SECONDS);
    expect(arrives(3, ROOT), "up, around a failure");
    expect(arrives(ROOT, 3), "down, around a failure");

    expect(mesh_boot(1), "restart");
    mesh_run(SETTLE_SECONDS);
    expect(arrives(1, ROOT), "up, after a restart");
    expect(arrives(ROOT, 1), "down, after a restart");
}

static void restart_the_root(void)
{
    expect(mesh_boot(ROOT), "restart of the root");
    mesh_run(SETTLE_SECONDS);
    expect(arrives(5, ROOT), "up, to a restarted root");
    expect(arrives(ROOT, 5), "down, from a restarted root");
}

int main(void)
{
    for (size_t i = 0; i < mesh_kind_count; i++) {
        printf("mesh %s\n", mesh_kinds[i].name);
        mesh_reset(&mesh_kinds[i]);
        if (form()) {
            talk_between_nodes(&mesh_kinds[i]);
            multicast(&mesh_kinds[i]);
            lose_a_relay();
            mesh_print();
            restart_the_root();
        }
    }
    printf("%u passed, %u failed\n", passed, failed);
    return failed == 0U ? 0 : 1;
}
