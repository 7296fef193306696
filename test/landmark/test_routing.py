"""Landmark routing in the simulator, without faults."""

import unittest
from statistics import mean

import figures
from figures import LANDMARK, PROPAGATIONS, ROUND_S
from sim_driver import SimTest, both_ways, chain, hydro

TRAFFIC = "--up 120 --down 120 --flows 10 --flow-interval 20"


class Routing(SimTest):
    def assert_delivers(self, run, share, *kinds):
        for kind in kinds:
            self.assertGreaterEqual(run.delivery(kind=kind), share, kind)

    def test_state_and_stretch_are_small(self):
        run = self.simulate(
            f"{LANDMARK} --layout random --nodes 200 --warmup 300 --duration 120 --flows 200 "
            "--flow-interval 60 --save-trace links.k7"
        )
        stretches = figures.stretches(run.packets, figures.good_links(run.folder / "links.k7"))
        self.assert_delivers(run, 0.99, "p2p")
        self.assertTrue(1 < mean(stretches) <= 1.3, mean(stretches))
        self.assertLessEqual(figures.percentile(stretches, 0.99), 2)
        self.assertLessEqual(run.summary["entries"]["mean"], 32)
        self.assertGreater(run.summary["control"]["lookup"], 0)
        labels = figures.labels(run)
        for label in labels.values():
            self.assertEqual(label[-1], figures.top_head(run))
            self.assertTrue(len(label) == 1 or label[1:] == labels[label[1]], label)

    def test_every_layout_carries_every_kind_of_traffic(self):
        for layout in "building", "grid", "random", "line":
            with self.subTest(layout):
                run = self.simulate(
                    f"{LANDMARK} --layout {layout} --nodes 36 {TRAFFIC} --multicast 60 "
                    "--warmup 1200 --duration 240 --clock-start 4293667296"
                )
                self.assertLess(run.summary["joined_s"], 600)
                self.assert_delivers(run, 0.99, "up", "down", "p2p")
                self.assert_delivers(run, 0.95, "multicast")

    def test_the_ways_of_propagation_trade_speed_for_messages(self):
        rounds, beacons = {}, {}
        for way in PROPAGATIONS:
            run = self.simulate(
                f"{LANDMARK} --layout grid --nodes 49 --degree 6 --flows 10 --flow-interval 20 "
                f"--warmup 800 --duration 320 --param landmark.propagation={way}"
            )
            self.assert_delivers(run, 0.98, "p2p")
            rounds[way] = figures.bootstrap_s(run) / ROUND_S
            beacons[way] = run.summary["control"]["beacon"]
        self.assertLess(max(rounds["hybrid"], rounds["constant"]), min(12, rounds["vector"]))
        self.assertEqual(beacons["vector"], 0)
        self.assertLess(10 * beacons["hybrid"], beacons["constant"])
        self.assertLess(2 * beacons["exponential"], beacons["constant"])

    def test_wider_radii_cost_more_entries(self):
        flags = f"{LANDMARK} --layout line --nodes 30 --flows 5 --flow-interval 20 --duration 100"
        usual = self.simulate(flags)
        wide = self.simulate(f"{flags} --param landmark.radius=4:16:64:127:127:127:127")
        self.assert_delivers(wide, 1, "p2p")
        self.assertGreater(wide.summary["entries"]["mean"], 1.2 * usual.summary["entries"]["mean"])

    def test_a_one_way_link_is_not_used(self):
        links = chain(0, 1, 2, 3, 4) | {(0, 4): 1.0, (3, 0): 1.0}
        run = self.simulate(f"{LANDMARK} --border 0 --up 30 --down 30 --duration 200", links)
        for packet in run.packets:
            self.assertEqual((packet.delivered, packet.hops), (True, packet.src or packet.dst))

    def test_more_neighbours_than_the_table_holds(self):
        crowd = both_ways((a, b) for a in range(64) for b in range(a))
        run = self.simulate(
            f"{LANDMARK} --border 0 --up 100 --down 100 --warmup 300 --duration 100",
            crowd | chain(63, 64, 65, ratio=0.9),
        )
        self.assert_delivers(run, 1, "up", "down")

    def test_datagrams_of_full_size(self):
        run = self.simulate(f"{LANDMARK} --nodes 16 {TRAFFIC} --duration 120 --payload 1232")
        self.assert_delivers(run, 0.97, "up", "down", "p2p")

    def test_bad_parameters_are_named(self):
        for value, cause in (
            ("propagation=gossip", "expected hybrid, vector, constant or exponential"),
            ("radius=2:4", "for each level from 1 to 7"),
            ("radius=2:2:8:16:32:64:127", "landmark.radius is outside the range"),
            ("join=1:2:3:6:12:24:48:96", "for each level from 1 to 7"),
            ("join=1:3:3:6:12:24:48", "landmark.join is outside the range"),
            ("round_s=0", "landmark.round_s is outside the range"),
            ("slots=256", "255"),
            ("colour=1", "has no parameter 'colour'"),
        ):
            result = hydro(f"sim {LANDMARK} --param landmark.{value}", self.new_folder())
            self.assertEqual(result.returncode, 2, value)
            self.assertIn(cause, result.stderr)


if __name__ == "__main__":
    unittest.main()
