"""What is sent, and how it is measured."""

import unittest

from sim_driver import SimTest, chain

SHORT = "--border 0 --warmup 120 --duration 120"
# 3 and 6 are neighbours, each three hops from the border router.
RING = chain(0, 1, 2, 3, 6, 5, 4, 0)


class TrafficTest(SimTest):
    def test_defaults(self):
        summary = self.simulate("").summary
        self.assertEqual((summary["nodes"], len(summary["flows"])), (48, 5))
        self.assertEqual([summary[kind]["sent"] for kind in ("up", "down")], [47 * 120] * 2)
        self.assertAlmostEqual(summary["p2p"]["sent"], 5 * 1800 * 2, delta=50)
        self.assertEqual(summary["multicast"]["sent"], 0)
        self.assertLess(summary["joined_s"], 600)
        for kind in ("up", "down", "p2p"):
            self.assertGreaterEqual(summary[kind]["delivered"], 0.995 * summary[kind]["sent"])

    def test_one_traffic_flag_replaces_the_defaults(self):
        for flag, kind in (
            ("up 9", "up"),
            ("down 9", "down"),
            ("flows 1", "p2p"),
            ("flow 1:2", "p2p"),
            ("multicast 9", "multicast"),
        ):
            run = self.simulate(f"{SHORT} --{flag}", chain(0, 1, 2))
            self.assertEqual({packet.kind for packet in run.packets}, {kind})
        self.assertEqual(self.simulate(f"{SHORT} --flows 0", chain(0, 1, 2)).packets, [])

    def test_hops_and_limit_along_a_chain(self):
        run = self.simulate(f"{SHORT} --up 10 --down 10", chain(0, 7) | chain(7, 300, 9, ratio=0.8))
        for node, hops in ((7, 1), (300, 2), (9, 3)):
            for rows in (run.select(src=node, dst=None), run.select(src=None, dst=node)):
                self.assertEqual([(row.delivered, row.hops) for row in rows], [(True, hops)] * 12)
        self.assertAlmostEqual(run.summary["up"]["limit"], 12 * (3 + 3 / 0.64), places=2)

    def test_each_ping_gets_its_reply(self):
        run = self.simulate(f"{SHORT} --flow 3:6 --flow-interval 4", RING)
        self.assertEqual([(row.src, row.dst) for row in run.packets], [(3, 6), (6, 3)] * 30)
        self.assertEqual(run.summary["p2p"]["limit"], 60)

    def test_random_flows_spare_border_routers_and_share_no_node(self):
        flows = self.simulate(f"{SHORT} --flows 3", RING).summary["flows"]
        self.assertEqual(sorted(node for flow in flows for node in flow), [1, 2, 3, 4, 5, 6])

    def test_installs_shorten_a_flow(self):
        for mode, hops in (("full", 1), ("hop", 1), ("off", 6)):
            with self.subTest(mode):
                run = self.simulate(f"--border 0 --duration 120 --flow 3:6 --install {mode}", RING)
                self.assertEqual(run.packets[-1].hops, hops)
                self.assertEqual(run.summary["installs"] > 0, mode != "off")

    def test_a_configured_route_is_followed_both_ways(self):
        links = chain(0, 1, 2, 3, 4, 0) | chain(1, 4)
        for mode in ("full", "hop", "off"):
            with self.subTest(mode):
                run = self.simulate(f"{SHORT} --flow 1:4 --route 1:2:3:4 --install {mode}", links)
                self.assertEqual(
                    {(row.delivered, row.hops) for row in run.select(180)}, {(True, 3)}
                )
                self.assertIn([1, 2] if mode == "hop" else [1, 2, 3, 4], run.summary["routes"])

    def test_an_unwilling_relay_is_avoided(self):
        for unwilling, other in ((1, 2), (2, 1)):
            flags = f"--border 0 --duration 600 --up 10 --willingness {unwilling}:0"
            self.assertEqual(self.simulate(flags, chain(0, 1, 3, 2, 0)).router(3)["parent"], other)

    def test_each_receiver_of_a_multicast_counts(self):
        run = self.simulate(f"{SHORT} --multicast 20", chain(0, 1, 2, 3))
        self.assertEqual(run.summary["multicast"]["sent"], 6 * 3)
        self.assertEqual(run.delivery(), 1)
        self.assertEqual(
            [row.hops for row in run.packets], [abs(r.src - r.dst) for r in run.packets]
        )

    def test_reachable_needs_55_percent_each_way(self):
        links = chain(0, 1, ratio=0.55) | {(0, 2): 1, (2, 0): 0.54} | chain(2, 3)
        run = self.simulate(f"{SHORT} --up 30 --down 30 --flow 2:3 --flow 1:3", links)
        reachable = {(row.src, row.dst) for row in run.packets if row.reachable}
        self.assertEqual(reachable, {(1, None), (None, 1), (2, 3), (3, 2)})

    def test_a_node_without_a_route_sends_and_loses(self):
        run = self.simulate(f"{SHORT} --up 30", chain(0, 1) | chain(2, 3))
        self.assertEqual([row.delivered for row in run.select(src=3)], [False] * 4)
        self.assertIsNone(run.summary["joined_s"])

    def test_the_smallest_and_largest_payloads_arrive(self):
        for payload, frames in ((0, 1), (1232, 12)):
            run = self.simulate(f"{SHORT} --up 30 --flow 0:1 --payload {payload}", chain(0, 1))
            self.assertEqual(run.delivery(), 1)
            self.assertIn(min(row.frames for row in run.packets), (frames, frames + 1))

    def test_the_backhaul_joins_two_islands_for_free(self):
        flags = f"{SHORT} --border 5 --flow 2:3 --down 10"
        run = self.simulate(flags, chain(0, 1, 2) | chain(3, 4, 5))
        rows = run.select(kind="p2p")
        self.assertEqual(
            {(row.reachable, row.delivered, row.hops) for row in rows}, {(True, True, 4)}
        )
        self.assertEqual(run.summary["p2p"]["limit"], 4 * len(rows))
        self.assertEqual(run.delivery(kind="down"), 1)


if __name__ == "__main__":
    unittest.main()
