"""Partitions and worsening uplinks, where distance vectors loop and count to infinity."""

import unittest

from capture import transmissions
from scenario import FAULT, Scenario, clique, exits, logged, parents, set_link
from sim_driver import chain

# Ten nodes with many cycles among them, whose only way out is the link from 2 to 1.
REGION = set(range(2, 12))
MESH = clique((2, 3, 4), 0.95) | clique((4, 5, 6, 7), 0.9) | clique((7, 8, 9, 10), 0.9)
MESH |= chain(3, 11, 10, ratio=0.85) | chain(0, 1, 2)
TRAFFIC = "--border 0 --up 30 --down 30 --pcap pcap"


class LoopsTest(Scenario):
    def test_a_region_loses_its_way_out(self):
        run = self.simulate(f"{TRAFFIC} --duration 1020 --event {FAULT}:cut:1:2", MESH)
        self.assertLessEqual(REGION, set(parents(run, FAULT)))
        self.assertEqual(run.delivery(FAULT, reachable=False), 0)
        sent = [t for t in transmissions(run) if t.sender in REGION]
        self.assertEqual({t.sender for t in sent if t.cost}, REGION)
        quiet = [t for t in sent if t.time > FAULT + 120]
        self.assertEqual([(t.time, t.sender, t.cost) for t in quiet if t.cost][:5], [])
        for node in REGION:
            control = sum(t.sender == node and not t.is_udp for t in quiet)
            self.assertLess(control / 10, 2, f"control frames a minute from {node}")
        self.assertLess(run.summary["longest_loop_s"], 10)

    def test_the_way_comes_back_with_its_estimate_stuck_high(self):
        cut, healed = FAULT + 300, FAULT + 900
        events = set_link(FAULT, 1, 2, 0.35) + f" --event {cut}:cut:1:2 --event {healed}:heal:1:2"
        run = self.simulate(f"{TRAFFIC} --duration 1600 {events}", MESH)
        costs = [t for t in transmissions(run) if t.sender == 2 and t.cost]
        self.assertGreater(max(t.cost for t in costs if t.time < healed), 2 * costs[0].cost)
        self.assertFalse(REGION & set(parents(run, healed)))
        self.assertEqual({exits(run, healed + 120).get(node) for node in REGION}, {0})
        self.assert_recovers(run, 120, "up", "down", since=healed)

    def worsen_uplink(self, links):
        steps = enumerate((0.7, 0.5, 0.4, 0.3, 0.2))
        events = "".join(set_link(FAULT + 120 * step, 1, 2, ratio) for step, ratio in steps)
        run = self.simulate(f"{TRAFFIC} --duration 1400 {events}", links)
        self.assertEqual([parents(run, FAULT)[node] for node in (2, 3)], [1, 2])
        costs = [t for t in transmissions(run) if t.cost]
        child = [t.cost for t in costs if t.sender == 3 and t.time < FAULT][-1]
        own = max(t.cost for t in costs if t.sender == 2 and t.time > FAULT)
        self.assertGreater(own, child + 1, "the child never looked better")
        self.assertLess(run.summary["longest_loop_s"], 10)
        self.assertEqual(logged(run, "drop hop_limit"), [])
        return run

    def test_a_child_looks_better_and_has_no_other_way(self):
        self.worsen_uplink(MESH)

    def test_a_child_looks_better_and_finds_another_way(self):
        run = self.worsen_uplink(MESH | chain(0, 12, 13, 14, 15, 3))
        self.assertEqual([parents(run)[node] for node in (2, 3)], [3, 15])
        self.assert_recovers(run, 120, "up", "down", since=FAULT + 480)

    def test_nodes_die_until_the_mesh_splits(self):
        run = self.simulate("--up 30 --down 30 --flows 2 --kill-random 4:240 --duration 2880")
        self.assertGreaterEqual(len(logged(run, "event kill")), 40)
        self.assertTrue(run.select(kind="up", reachable=False), "it never split")
        self.assert_delivers(run, 0.995)
        self.assertLess(run.summary["longest_loop_s"], 10)


if __name__ == "__main__":
    unittest.main()
