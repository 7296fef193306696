"""Matrix's delivery: its goals on 100 nodes, every layout, and the fallback."""

import json
import unittest

from allocation import MATRIX, renumberings
from sim_driver import SimTest, chain, hydro

HUNDRED = (f"{MATRIX} --layout random --nodes 100 --warmup 240 --duration 600"
           " --up 120 --down 60 --flows 50 --flow-interval 60")


def loss(run, kind):
    return 1 - run.delivery(kind=kind, reachable=True)


class Delivery(SimTest):
    def test_a_hundred_nodes_without_faults(self):
        run = self.simulate(HUNDRED)
        for kind in ("up", "down", "p2p"):
            self.assertGreaterEqual(run.delivery(kind=kind), 0.99, kind)
            self.assertEqual(run.summary[kind]["duplicates"], 0)
        self.assertLessEqual(run.summary["entries"]["max"], 20)
        self.assertEqual(renumberings(run, 240), [])

    def test_a_hundred_nodes_under_the_harshest_churn(self):
        run = self.simulate(f"{HUNDRED} --churn 0.1:40 --seed 2")
        without = self.simulate(f"{HUNDRED} --churn 0.1:40 --seed 2 --param matrix.fallback=0")
        self.assertLessEqual(loss(run, "down"), 0.05)
        self.assertLessEqual(loss(run, "p2p"), 0.10)
        self.assertLessEqual(run.summary["entries"]["max"], 20)
        self.assertLess(loss(run, "down"), loss(without, "down") / 3)
        self.assertEqual(without.summary["control"]["beacon"], 0)

    def test_every_layout_across_the_wrap_of_the_clock(self):
        for layout in ("building", "grid", "random", "line"):
            with self.subTest(layout):
                run = self.simulate(
                    f"{MATRIX} --layout {layout} --nodes 24 --warmup 200 --duration 120 --up 30"
                    " --down 30 --flows 3 --multicast 30 --payload 150 --clock-start 4294950000")
                for kind in ("up", "down", "p2p", "multicast"):
                    self.assertGreaterEqual(run.delivery(kind=kind, reachable=True), 0.95, kind)

    def test_packets_turn_at_the_common_ancestor(self):
        run = self.simulate(f"{MATRIX} --border 0 --warmup 120 --duration 20 --flow 4:6",
                            chain(0, 1, 2, 3, 4) | chain(2, 5, 6))
        first, *others = run.packets
        self.assertEqual(first.hops, 8, "the first asks the root for the way")
        self.assertEqual({packet.hops for packet in others}, {4})
        self.assertIn(run.summary["control"]["lookup"], range(4, 8), "one answer, over 4 hops")

    def test_how_far_each_fallback_reaches(self):
        """Node 3 hangs below 1, which dies, and moves to 4, which the root may or may not hear."""
        near = chain(0, 1, 3, 4) | chain(0, 4)
        far = chain(0, 1, 3, 4, 2, 0)
        for links, needed in ((near, 1), (far, 2)):
            for fallback in (0, 1, 2):
                with self.subTest(needed=needed, fallback=fallback):
                    run = self.simulate(
                        f"{MATRIX} --border 0 --warmup 300 --duration 130 --up 5 --down 5"
                        " --event 150:boot:4 --event 300:kill:1 --param matrix.patience=20"
                        f" --param matrix.fallback={fallback}", links)
                    self.assertEqual(run.delivery(360, kind="down", dst=3), fallback >= needed)

    def test_the_decoder_reads_all_that_goes_on_the_air(self):
        run = self.simulate(f"{MATRIX} --nodes 30 --warmup 100 --duration 200 --up 60 --down 30"
                            " --churn 0.2:30 --pcap pcap")
        text = hydro("decode --json pcap", run.folder).stdout
        for name in ("request", "grant", "confirm", "call", "beacon", "claim", "route", "ends",
                     "register", "answer"):
            self.assertIn(f'"matrix_{name}"', text)
        self.assertNotIn('"unknown"', text)
        self.assertEqual([row for row in map(json.loads, text.splitlines()) if "error" in row], [])

    def test_bad_settings_are_named(self):
        for flags, words in (
            ("--param matrix.fallback=3", "range"),
            ("--param matrix.addresses=0", "matrix.addresses"),
            ("--param matrix.reserve=256", "matrix.reserve"),
            ("--param matrix.nothing=1", "no parameter 'nothing'"),
            ("--border 1 --border 2", "one root"),
        ):
            result = hydro(f"sim {MATRIX} {flags}", self.new_folder())
            self.assertEqual(result.returncode, 2, flags)
            self.assertIn(words, result.stderr)


if __name__ == "__main__":
    unittest.main()
