"""Addresses choose themselves, and a clash is found."""

import random
import re
import unittest

from scenario import FAULT, SEED, Scenario, logged, star
from sim_driver import chain, hydro

A, B = 3, 4
FORK = chain(0, 1, A) | chain(0, 2, B, 5)
TRAFFIC = "--border 0 --up 2 --down 2 --warmup 0"


def addresses(run):
    return {router["id"]: router["address"] for router in run.summary["routers"]}


def moves(run, **when):
    return [(line.router, int(line.text.split()[1])) for line in logged(run, "address", **when)]


def twins(kind, *nodes):
    return "".join(f" --{kind}-address {node}:7" for node in nodes)


class Addresses(Scenario):
    def assert_named(self, run, start):
        clashes = logged(run, "clash 7", start, start + 120, router=0)
        self.assertTrue(clashes, "the clash was not reported")
        self.assertEqual(len(set(re.findall(r"\b02(?::\w\w){5}:00:07\b", clashes[0].text))), 2)

    def assert_unique(self, run):
        self.assertEqual(len(set(addresses(run).values())), run.summary["nodes"])

    def test_twins_that_start_together_part(self):
        run = self.simulate(f"{TRAFFIC} --duration 600" + twins("first", A, B), FORK)
        self.assert_named(run, 0)
        self.assert_unique(run)
        self.assertEqual(len(moves(run)), 1)
        self.assert_delivers(run, 0.99, 20, dst=5)
        self.assert_delivers(run, 0.99, 20, src=5)
        self.assert_delivers(run, 0.99, 60)

    def test_fixed_twins_stay_and_are_named_and_their_children_are_served(self):
        for links, children in ((FORK, [5]), (FORK | chain(A, 6), [5, 6])):
            run = self.simulate(f"{TRAFFIC} --duration 7200" + twins("fixed", A, B), links)
            self.assert_named(run, 0)
            self.assertEqual(len(logged(run, "clash")), 1)
            self.assertEqual(moves(run), [])
            for child in children:
                self.assert_delivers(run, 0.99, 120, dst=child)
                self.assert_delivers(run, 0.99, 120, src=child)

    def test_the_newcomer_moves_and_others_lose_nothing(self):
        places = {"far": 2, "sibling": 1, "child": A, "grandchild": 5, "further down": 6}
        for place, parent in places.items():
            with self.subTest(place):
                run = self.simulate(
                    f"{TRAFFIC} --duration 1200 --event {FAULT}:boot:{B}" + twins("first", A, B),
                    chain(0, 1, A, 5, 6) | chain(0, 2) | chain(parent, B))
                self.assertEqual([node for node, _ in moves(run)], [B])
                self.assert_delivers(run, 1, FAULT + 20)
                for node in (1, 2, A, 5, 6):
                    self.assert_delivers(run, 1, 60, src=node)
                    self.assert_delivers(run, 1, 60, dst=node)

    def test_a_border_routers_address_is_not_to_be_had(self):
        for node in (1, 2, 3):
            run = self.simulate(f"--border 7 --up 2 --down 2 --warmup 60 --duration 60"
                                + twins("first", node), chain(7, 1, 2, 3))
            self.assert_unique(run)
            self.assert_delivers(run, 1)

    def test_a_node_comes_back_to_its_address(self):
        """Also once its twin has gone, and after the border router's own restart."""
        run = self.simulate(
            f"{TRAFFIC} --duration 900 --event 100:boot:{B} --event 200:reboot:{A} --event "
            f"300:reboot:0 --event 500:kill:{A} --event 600:reboot:{B}" + twins("first", A, B), FORK)
        self.assertEqual(moves(run), [(B, addresses(run)[B])])
        self.assert_delivers(run, 1, 630, dst=B)

    def test_one_that_chose_gives_way_to_a_fixed_address(self):
        run = self.simulate(f"{TRAFFIC} --duration 1200 --event {FAULT}:boot:{A}"
                            + twins("fixed", A) + twins("first", B), FORK)
        self.assertEqual([node for node, _ in moves(run, stop=FAULT + 120)], [B])
        self.assert_delivers(run, 0.99, FAULT + 120)

    def test_a_replaced_board_is_no_clash(self):
        run = self.simulate(f"{TRAFFIC} --duration 4000 --event 500:kill:{A} --event 600:boot:{B}"
                            + twins("fixed", A, B), FORK)
        self.assertEqual(logged(run, "clash"), [])
        self.assert_delivers(run, 0.99, 720, dst=B)

    def test_border_routers_share_their_register(self):
        for late in ("", f"--event 200:boot:{B}"):
            run = self.simulate(f"{TRAFFIC} --border 9 --duration 500 {late}" + twins("first", A, B),
                                star(0, [1]) | chain(1, A) | chain(9, 2, B, 5))
            self.assert_unique(run)
            self.assertTrue(not late or addresses(run)[A] == 7)
            self.assert_delivers(run, 0.99, 320)

    def test_300_nodes_with_ten_clashes_are_unique_and_reachable_in_two_minutes(self):
        nodes = random.Random(SEED).sample(range(1, 301), 20)
        clashes = "".join(f" --first-address {node}:{1000 + i // 2}" for i, node in enumerate(nodes))
        run = self.simulate("--layout random --nodes 301 --border 0 --auto-addresses --down 60 "
                            "--up 60 --warmup 120 --duration 60" + clashes)
        self.assert_unique(run)
        self.assertGreaterEqual(len({node for node, _ in moves(run)}), 10)
        self.assertEqual(moves(run, start=120), [])
        self.assertLess(run.summary["joined_s"], 120)
        self.assertEqual(len({p.dst for p in run.select(kind="down", delivered=True)}), 300)
        self.assert_delivers(run, 1, kind="up")

    def test_bad_flags_are_named(self):
        for flags, why in (("--auto-addresses --protocol matrix", "need --protocol hydro"),
                           ("--border 0 --fixed-address 0:7", "border router's address"),
                           ("--border 0 --first-address 1:65534", "--first-address")):
            result = hydro(f"sim --layout grid --nodes 4 {flags}", self.new_folder())
            self.assertEqual(result.returncode, 2)
            self.assertIn(why, result.stderr)


if __name__ == "__main__":
    unittest.main()
