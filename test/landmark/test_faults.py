"""Landmark routing in the simulator, while routers die and links change."""

import random
import unittest

import figures
from figures import LANDMARK
from sim_driver import SimTest, chain

FAULT = 400
MESH = f"{LANDMARK} --layout random --nodes 80 --warmup 300 --flows 40 --flow-interval 40"
TRAFFIC = "--up 30 --down 30 --flows 3 --flow-interval 10"
SMALL = f"{LANDMARK} --nodes 20 --degree 6 --warmup 300 {TRAFFIC}"


class Faults(SimTest):
    def assert_recovers(self, run, bound, *kinds):
        for kind in kinds:
            delivery = run.delivery(FAULT + bound, kind=kind, reachable=True)
            self.assertGreaterEqual(delivery, 0.99, kind)

    def test_the_top_level_head_dies(self):
        before = self.simulate(f"{MESH} --duration {FAULT - 300}")
        top = figures.top_head(before)
        self.assertNotIn(top, before.summary["borders"])
        run = self.simulate(f"{MESH} --duration 560{figures.kills(FAULT, [top])}")
        labels = figures.labels(run)
        self.assertTrue(FAULT < figures.purged_s(run, frozenset({top}), labels) < FAULT + 300)
        self.assertEqual({label[-1] for label in labels.values()}, {figures.top_head(run)})
        self.assert_recovers(run, 300, "p2p")

    def test_half_the_nodes_die(self):
        dead = frozenset(random.Random(1).sample(range(1, 80), 40))
        kills = figures.kills(FAULT, dead)
        run = self.simulate(f"{MESH} --degree 16 --border 0 --duration 800{kills}")
        self.assertLess(figures.purged_s(run, dead, figures.labels(run)), FAULT + 360)
        self.assert_recovers(run, 360, "p2p")

    def test_a_gateway_restarts_with_an_empty_directory(self):
        run = self.simulate(f"{SMALL} --border 3 --duration 400 --event {FAULT}:reboot:3")
        self.assertLess(run.delivery(FAULT, FAULT + 30, kind="down"), 0.5)
        self.assert_recovers(run, 180, "up", "down", "p2p")

    def test_a_gateway_is_replaced_by_one_with_another_prefix(self):
        run = self.simulate(
            f"{SMALL} --border 3 --border 9 --duration 560 --event {FAULT}:kill:3 "
            f"--event {FAULT}:prefix:9:fd01::/64 --event {FAULT}:boot:9"
        )
        self.assert_recovers(run, 300, "up", "down", "p2p")

    def test_one_of_two_gateways_dies(self):
        run = self.simulate(f"{SMALL} --border 3 --border 9 --duration 500 --event {FAULT}:kill:3")
        self.assertEqual(run.delivery(stop=FAULT - 10), 1)
        self.assert_recovers(run, 240, "up", "down", "p2p")

    def test_two_gateways_each_serve_a_part(self):
        run = self.simulate(
            f"{LANDMARK} --border 0 --border 10 --down 30 --flow 3:13 --warmup 300 --duration 120",
            chain(0, 1, 2, 3) | chain(10, 11, 12, 13),
        )
        self.assertEqual(run.delivery(), 1)

    def test_a_node_moves_and_its_peer_follows(self):
        run = self.simulate(
            f"{LANDMARK} --border 4 --flow 5:20 --warmup 300 --duration 500 "
            f"--event {FAULT}:cut:0:20 --event {FAULT}:link:9:20:1 --event {FAULT}:link:20:9:1",
            chain(20, *range(10)),
        )
        self.assertEqual({p.hops for p in run.select(stop=FAULT - 5)}, {6})
        self.assertEqual({(p.delivered, p.hops) for p in run.select(FAULT + 300)}, {(True, 5)})

    def test_a_split_mesh_heals(self):
        run = self.simulate(
            f"{LANDMARK} --border 0 --down 30 --flow 2:11 --warmup 100 --duration 600 "
            f"--event 0:cut:5:6 --event {FAULT}:heal:5:6",
            chain(*range(12)),
        )
        self.assertEqual(len({label[-1] for label in figures.labels(run).values()}), 1)
        self.assert_recovers(run, 200, "down", "p2p")


if __name__ == "__main__":
    unittest.main()
