"""Leaves, sleeping leaves and their parents."""

import unittest

from scenario import FAULT, Scenario, logged, parents, star
from sim_driver import BROADCAST, chain

# Node 3 hears both relays.
DIAMOND = chain(0, 1, 3, 2, 0)


def asks(run, node, start, stop):
    """When the node woke to send, in seconds."""
    times = [f.start / 1e6 for f in run.frames if not f.is_ack and f.src == node]
    return [b for a, b in zip([-1, *times], times) if b - a > 0.1 and start <= b < stop]


class LeavesTest(Scenario):
    def test_a_leaf_neither_advertises_nor_relays(self):
        flags = "--border 0 --warmup 120 --duration 600 --up 30 --down 30 --pcap pcap"
        run = self.simulate(f"{flags} --leaf 1", chain(0, 1, 2))
        self.assertEqual(run.delivery(src=1), 1)
        self.assertEqual(run.delivery(dst=1), 1)
        self.assertEqual(parents(run), {1: 0})
        self.assertFalse([f for f in run.frames if not f.is_ack and f.src == 1
                          and f.dst == BROADCAST and f.start > 120e6])
        self.assertEqual(run.router(1)["radio_on"], 1)

    def test_routes_go_round_a_leaf_and_end_at_one(self):
        # Through 5 would be shorter, and through the border router longer.
        links = chain(0, 1, 2, 3, 4, 6) | chain(2, 5, 6) | chain(6, 7, 8, 0)
        flags = "--border 0 --warmup 300 --duration 120 --leaf 5 --leaf 2 --request 2:4"
        run = self.simulate(flags, links | chain(1, 3))
        late = run.select(360)
        self.assertTrue(all(packet.delivered for packet in late))
        self.assertEqual({packet.hops for packet in late}, {2})

    def test_a_third_of_a_building_sleeps(self):
        flags = "--nodes 43 --border 0 --sleepy 33%:30 --up 300 --down 300 --duration 7200"
        run = self.simulate(flags)
        sleepers = [router for router in run.summary["routers"] if router.get("sleep_s")]
        self.assertEqual(len(sleepers), 14)
        self.assertLess(max(router["radio_on"] for router in sleepers), 0.001)
        for kind in ("up", "down"):
            self.assertGreaterEqual(run.delivery(kind=kind), 0.999)
        delays = sorted(packet.delay_ms for packet in run.select(kind="down", delivered=True))
        self.assertLess(delays[len(delays) * 99 // 100], 32_000)
        self.assertGreater(delays[-1], 20_000)

    def test_a_request_is_answered_within_a_second(self):
        flags = "--border 0 --warmup 120 --duration 1800 --sleepy 4:60 --request 4 --flow-interval 47"
        run = self.simulate(flags, chain(0, 1, 2, 3, 4, ratio=0.95))
        trips = [up.delay_ms + down.delay_ms
                 for up, down in zip(run.select(kind="up"), run.select(kind="down"), strict=True)]
        self.assertGreater(len(trips), 30)
        self.assertLess(max(trips), 1000)

    def test_a_parents_death_loses_only_what_it_held(self):
        flags = f"--border 0 --warmup {FAULT - 100} --duration 500 --sleepy 3:30 --up 20 --down 20"
        parent = parents(self.simulate(flags, DIAMOND), FAULT)[3]
        for fault in ("kill", "reboot"):
            with self.subTest(fault):
                run = self.simulate(f"{flags} --event {FAULT}:{fault}:{parent}", DIAMOND)
                self.assertEqual(run.delivery(src=3), 1)
                self.assertEqual(run.delivery(0, FAULT - 30, dst=3), 1)
                self.assertEqual(run.delivery(FAULT, dst=3), 1)

    def test_an_orphan_backs_off_and_comes_back(self):
        flags = "--border 0 --warmup 7200 --duration 7200 --up 3000 --sleepy 2:30 --pcap pcap"
        run = self.simulate(f"{flags} --event 600:kill:1 --event 13000:boot:1", chain(0, 1, 2))
        self.assertLess(len(asks(run, 2, 7200, 10800)), 8)
        self.assertLess(run.router(2)["radio_on"], 0.002)
        self.assertTrue(logged(run, "parent 1", 13000, router=2))

    def test_only_a_sleeper_that_stops_asking_is_lost(self):
        flags = "--border 0 --warmup 0 --duration 9000 --sleepy 2:600 --sleepy 3:30"
        run = self.simulate(f"{flags} --event 8000:kill:3", chain(0, 1) | star(1, (2, 3)))
        (lost,) = logged(run, "lost")
        self.assertEqual(lost.text, "lost 3")
        self.assertTrue(8000 < lost.time < 8000 + 2 * 30 + 10, lost)

    def test_a_full_parent_tells_the_sender_and_goes_on_relaying(self):
        flags = "--border 0 --warmup 300 --duration 300 --sleepy 2:120 --down 2"
        run = self.simulate(flags, chain(0, 1) | star(1, (2, 3)))
        self.assertEqual(run.delivery(dst=3), 1)
        lost = run.select(stop=450, dst=2, delivered=False)
        self.assertGreater(len(lost), 50)
        self.assertEqual({run.errors.get(packet) for packet in lost}, {"address_unreachable"})

    def test_a_leaf_gets_multicast_only_if_it_is_awake(self):
        flags = "--border 0 --warmup 120 --duration 600 --multicast 30 --leaf 2 --sleepy 3:30"
        run = self.simulate(flags, chain(0, 1) | star(1, (2, 3)))
        self.assertEqual(run.delivery(dst=2), 1)
        self.assertLess(run.delivery(dst=3), 0.2)


if __name__ == "__main__":
    unittest.main()
