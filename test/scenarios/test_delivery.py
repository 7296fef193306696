"""Depth, size, duplicates and multicast."""

import unittest

from scenario import Scenario, logged
from sim_driver import chain

MAX_HOPS = 32


class DeliveryTest(Scenario):
    def test_a_line_of_30_hops(self):
        run = self.simulate("--layout line --nodes 31 --border 0 --up 30 --down 30 --duration 300")
        for end in ({"src": 30}, {"dst": 30}):
            self.assertEqual({packet.hops for packet in run.select(**end)}, {30})
        self.assert_delivers(run, 1)

    def test_the_largest_datagrams_cross_30_hops(self):
        flags = "--layout line --nodes 31 --border 0 --flow 30:0 --flow-interval 30 --payload 1232"
        run = self.simulate(f"{flags} --duration 600")
        self.assertEqual({(packet.src, packet.hops) for packet in run.packets}, {(0, 30), (30, 30)})
        self.assertGreater(min(packet.frames for packet in run.packets), 30 * 1232 / 127)
        self.assert_delivers(run, 1)

    def test_the_largest_datagrams_in_a_building(self):
        run = self.simulate("--up 30 --down 30 --payload 1232 --warmup 120 --duration 300")
        self.assertGreater(min(packet.frames for packet in run.select(delivered=True)), 1232 / 127)
        self.assert_delivers(run, 0.99)

    def test_beyond_the_stated_depth(self):
        flags = "--border 0 --up 30 --down 30 --duration 120"
        run = self.simulate(flags, chain(*range(MAX_HOPS + 3)))
        self.assert_delivers(run, 1, src=MAX_HOPS)
        self.assert_delivers(run, 1, dst=MAX_HOPS)
        for node in (MAX_HOPS + 1, MAX_HOPS + 2):
            for origin, packets, label in (
                (node, run.select(src=node), f" {node}>out"),
                (0, run.select(dst=node), f" out>{node}"),
            ):
                self.assertEqual({(p.delivered, p.frames) for p in packets}, {(False, 0)})
                drops = [line for line in logged(run, "drop", 600) if line.text.endswith(label)]
                self.assertGreaterEqual(len(drops), len(packets))
                self.assertEqual({line.router for line in drops}, {origin})

    def test_lost_acknowledgements_deliver_few_duplicates(self):
        # Frames go up well and acknowledgements come back badly, so both relays often get a copy.
        up = {(3, 1): 1.0, (1, 3): 0.3, (3, 2): 1.0, (2, 3): 0.3}
        run = self.simulate("--border 0 --up 2 --duration 2000", chain(1, 0, 2, 1) | up)
        self.assertGreater(run.summary["drops"].get("duplicate", 0), 20)
        self.assertLessEqual(run.summary["up"]["duplicates"], 0.001 * len(run.select(src=3)))
        self.assertEqual(run.delivery(), 1)

    def test_multicast_reaches_everyone_once(self):
        for network in ("--layout building", "--layout grid --nodes 64 --degree 6"):
            with self.subTest(network=network):
                run = self.simulate(f"{network} --multicast 10 --duration 900")
                summary = run.summary["multicast"]
                self.assertGreaterEqual(max(packet.hops for packet in run.packets), 4)
                self.assert_delivers(run, 0.999)
                self.assertLessEqual(summary["duplicates"], 0.001 * summary["sent"])
                self.assertLess(summary["frames"], 4 * summary["sent"])


if __name__ == "__main__":
    unittest.main()
