"""Matrix's addresses: late joiners, restarts, deaths, and running out."""

import unittest

from allocation import MATRIX, addresses, renumberings
from sim_driver import SimTest, both_ways, chain

TREE = chain(0, 1, 2, 3, 4) | chain(2, 5) | chain(0, 6, 7)
WATCH = f"{MATRIX} --border 0 --warmup 300 --up 20 --down 10"


class Addresses(SimTest):
    def assert_distinct(self, run, count):
        self.assertEqual(len(set(addresses(run).values())), count)

    def test_late_joiners_disturb_nobody(self):
        boots = "".join(f" --event {300 + 60 * i}:boot:{node}" for i, node in enumerate((6, 7, 4, 5)))
        run = self.simulate(f"{WATCH} --duration 360{boots}", TREE)
        self.assert_distinct(run, 8)
        self.assertEqual(renumberings(run), [])
        self.assertEqual(run.delivery(540), 1)

    def test_restarts_are_mended_and_a_single_one_changes_no_address(self):
        for nodes in ((0,), (2,), (4,), (0, 1, 2)):
            with self.subTest(nodes):
                events = "".join(f" --event 900:reboot:{node}" for node in nodes)
                run = self.simulate(f"{WATCH} --duration 720{events}", TREE)
                self.assertEqual(run.delivery(930 if len(nodes) == 1 else 990), 1)
                self.assert_distinct(run, 8)
                if len(nodes) == 1:
                    self.assertEqual(renumberings(run), [])

    def test_a_new_prefix_reaches_everyone(self):
        run = self.simulate(f"{WATCH} --duration 120 --event 300:prefix:0:fd01::", TREE)
        self.assertEqual(run.delivery(330), 1)

    def test_a_subtree_renumbers_after_its_parent_dies_even_if_it_must_turn_over(self):
        run = self.simulate(f"{WATCH} --duration 900 --event 0:cut:4:7 --event 300:heal:4:7"
                            " --event 300:kill:1", TREE | chain(4, 7))
        self.assertEqual({line.router for line in renumberings(run)}, {2, 3, 4, 5})
        self.assertEqual(run.delivery(900, reachable=True), 1)

    def test_too_few_addresses_are_named_and_none_is_given_twice(self):
        for space in (8, 5):
            run = self.simulate(f"{WATCH} --duration 600 --param matrix.addresses={space}", TREE)
            self.assertEqual(sorted(addresses(run).values()), list(range(1, space + 1)))
            self.assertEqual("address_space" in run.summary["drops"], space < 8)
            self.assertEqual(run.summary["joined_s"] is None, space < 8)
            for node in set(addresses(run)) - {0}:
                self.assertEqual(run.delivery(kind="down", dst=node), 1)

    def test_a_full_table_is_named_and_sends_children_to_another_parent(self):
        leaves = range(10, 26)
        crowded = chain(2, 0, 1) | both_ways((1, leaf) for leaf in leaves)
        flags = f"{MATRIX} --border 0 --warmup 300 --duration 600 --down 60"
        run = self.simulate(flags, crowded)
        self.assert_distinct(run, 3 + 12)
        self.assertIn("table_full", run.summary["drops"])
        run = self.simulate(flags, crowded | both_ways(((2, leaf) for leaf in leaves), 0.7))
        self.assert_distinct(run, 3 + len(leaves))
        self.assertGreaterEqual(run.delivery(), 0.99)


if __name__ == "__main__":
    unittest.main()
