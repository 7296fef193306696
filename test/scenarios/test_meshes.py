"""Meshes with different prefixes share a channel and a PAN, and keep apart."""

import math
import unittest

from scenario import FAULT, Scenario, exits, logged, set_link
from sim_driver import chain

RUN = f"--warmup {FAULT} --duration 600 --up 5 --down 5"
ONE, TWO, DEFAULT = "fd01::/64", "fd02::/64", "fd00::/64"
PAIR = f"--border 0 --border 5 --prefix 0:{ONE} --prefix 5:{TWO}"
APART = chain(0, 1, 2) | chain(3, 4, 5)
MEET = set_link(300, 2, 3, 1)
OWN = {0: ONE, 1: ONE, 2: ONE, 3: TWO, 4: TWO, 5: TWO}
# Halves of the default building, each with a border router.
BUILDING = f"--border 5 --border 42 --warmup {FAULT} --duration 400 --up 30 --down 30"


def prefixes(run, time=math.inf):
    """The prefix that each router had at `time`."""
    taken = {line.router: line.text.split()[1] for line in logged(run, "prefix", stop=time)}
    return {router["id"]: taken.get(router["id"], DEFAULT) for router in run.summary["routers"]}


def warnings(run, router):
    return [line.text for line in logged(run, "foreign_prefix", router=router)]


class MeshesTest(Scenario):
    def assert_prefixes_follow_routes(self, run):
        prefix = prefixes(run)
        self.assertEqual([node for node, end in exits(run).items() if prefix[node] != prefix[end]], [])


class NeighboursTest(MeshesTest):
    def test_two_meshes_meet_and_each_keeps_its_prefix(self):
        run = self.simulate(f"{RUN} {PAIR} {set_link(FAULT, 2, 3, 1)} --duration 3000", APART)
        self.assertEqual((prefixes(run), logged(run, "prefix", FAULT)), (OWN, []))
        self.assert_delivers(run, 1)
        self.assertEqual(warnings(run, 0), [f"foreign_prefix at 3: {TWO}"])
        self.assertEqual(warnings(run, 5), [f"foreign_prefix at 2: {ONE}"])

    def test_a_nearer_border_router_of_another_mesh_draws_nobody(self):
        events = f"{set_link(300, 2, 5, 1)} --event {FAULT}:reboot:5 --event {FAULT + 200}:reboot:0"
        run = self.simulate(f"{RUN} {PAIR} {events}", APART)
        self.assertEqual((prefixes(run), exits(run)), (OWN, {1: 0, 2: 0, 3: 5, 4: 5}))
        self.assert_delivers(run, 1, kind="up")
        self.assert_recovers(run, 60, "down", since=FAULT + 200)

    def test_neighbours_cost_next_to_no_frames(self):
        flags = f"{RUN} {PAIR} --warmup 3600 --duration 7200"
        alone = self.simulate(flags, APART)
        beside = self.simulate(f"{flags} {MEET} {set_link(300, 0, 5, 1)}", APART)
        self.assertLess(beside.summary["frames"]["control"], alone.summary["frames"]["control"] + 60)

    def test_a_node_roams_when_it_has_lost_its_mesh_and_then_stays(self):
        events = f"{MEET} --event {FAULT}:cut:0:1 --event {FAULT + 300}:heal:0:1"
        run = self.simulate(f"{RUN} {PAIR} {events}", APART)
        self.assertEqual(prefixes(run), OWN | {1: TWO, 2: TWO})
        self.assertEqual(set(exits(run).values()), {5})
        self.assert_recovers(run, 90, "up", "down")

    def test_it_prefers_a_long_way_home(self):
        links = APART | chain(0, 6, 7, 8, 2)
        run = self.simulate(f"{RUN} {PAIR} {set_link(300, 2, 5, 1)} --event {FAULT}:kill:1", links)
        self.assertEqual((logged(run, "prefix", 300), exits(run)[2]), ([], 0))
        self.assert_recovers(run, 60, "up", "down")

    def test_it_sits_out_a_short_outage(self):
        events = f"{MEET} --event {FAULT}:cut:1:2 --event {FAULT + 12}:heal:1:2"
        run = self.simulate(f"{RUN} {PAIR} {events} --up 0.5", APART)
        self.assertTrue(logged(run, "parent none", FAULT, router=2))
        self.assertEqual(logged(run, "prefix", 300), [])

    def test_a_pinned_node_waits_for_its_own_mesh(self):
        events = f"--event 60:boot:0 --event {FAULT}:cut:1:2 --event {FAULT + 300}:heal:1:2"
        pins = f"--prefix 1:{ONE} --prefix 2:{ONE}"
        run = self.simulate(f"{RUN} {PAIR} {pins} {events}", APART | chain(2, 3))
        self.assertEqual([line.text for line in logged(run, "prefix", router=2)], [f"prefix {ONE}"])
        self.assertEqual(logged(run, "parent 3", router=2), [])
        self.assert_recovers(run, 90, "up", "down", since=FAULT + 300)

    def test_a_multicast_stays_in_its_mesh(self):
        run = self.simulate(f"--warmup {FAULT} --duration 300 --multicast 5 {PAIR} {MEET}", APART)
        for packet in run.packets:
            self.assertEqual(packet.delivered, OWN[packet.src] == OWN[packet.dst], packet)

    def test_two_meshes_with_the_same_short_addresses(self):
        twins = "--fixed-address 3:2 --fixed-address 4:1"
        run = self.simulate(f"{RUN} {PAIR} {twins} {MEET}", APART)
        self.assertEqual((prefixes(run), logged(run, "clash")), (OWN, []))
        self.assert_delivers(run, 1)

    def test_a_node_that_hears_the_twin_of_its_parent_takes_another_way_home(self):
        """Both acknowledge at once, so the link is lost."""
        flags = f"{RUN} {PAIR} --fixed-address 4:1 {set_link(300, 2, 4, 1)} --duration 3000"
        run = self.simulate(flags, APART | chain(0, 6, 7, 2))
        self.assertEqual((logged(run, "prefix", 300), logged(run, "clash")), ([], []))
        self.assert_delivers(run, 0.99)

    def test_a_node_that_roams_gives_way_to_its_twin(self):
        flags = f"{RUN} {PAIR} --first-address 2:6 {MEET} --event {FAULT}:cut:1:2"
        run = self.simulate(flags, APART | chain(5, 6))
        self.assertEqual(prefixes(run), OWN | {2: TWO, 6: TWO})
        self.assert_recovers(run, 120, "up", "down")

    def test_two_meshes_in_one_building(self):
        for faults, share in (("", 0.999), ("--burst 10", 0.9), ("--churn 0.1:40", 0.8)):
            with self.subTest(faults):
                run = self.simulate(f"{BUILDING} --prefix 5:{ONE} --prefix 42:{TWO} {faults}")
                self.assert_prefixes_follow_routes(run)
                self.assertEqual(set(prefixes(run).values()), {ONE, TWO})
                self.assert_delivers(run, share)


class StrayTest(MeshesTest):
    """Border router 9 has the default prefix, and runs for 5 s."""

    FLAGS = (
        f"--border 0 --border 9 --prefix 0:{ONE} --event 300:reboot:0 "
        f"--event {FAULT}:boot:9 --event {FAULT + 5}:kill:9"
    )

    def test_it_does_no_harm_and_is_reported(self):
        for neighbour in (0, 1, 3):
            with self.subTest(neighbour=neighbour):
                run = self.simulate(f"{RUN} {self.FLAGS}", chain(0, 1, 2, 3) | chain(neighbour, 9))
                self.assertEqual(logged(run, "prefix", 400), [])
                self.assert_delivers(run, 1)
                self.assertEqual(warnings(run, 0), [f"foreign_prefix at 9: {DEFAULT}"])

    def test_a_node_that_joined_it_comes_home(self):
        events = f"--event {FAULT}:boot:3 --event {FAULT}:cut:2:3 --event {FAULT + 5}:heal:2:3"
        run = self.simulate(f"{RUN} {self.FLAGS} {events}", chain(0, 1, 2, 3, 9))
        self.assertEqual(exits(run, FAULT + 5)[3], 9)
        self.assertEqual(prefixes(run)[3], ONE)
        self.assert_recovers(run, 60, "up", "down", since=FAULT + 5)


class RenumberingTest(MeshesTest):
    def test_two_border_routers_on_a_backhaul(self):
        for gap in (0, 10, 120):
            with self.subTest(gap=gap):
                events = f"--event {FAULT - gap}:prefix:5:{ONE} --event {FAULT}:prefix:42:{ONE}"
                run = self.simulate(f"{BUILDING} {events}")
                self.assertEqual(set(prefixes(run).values()), {ONE})
                self.assert_recovers(run, 120, "up", "down")

    def test_nodes_that_send_nothing(self):
        flags = f"--warmup {FAULT} --duration 400 --border 0 --down 10"
        run = self.simulate(f"{flags} --event {FAULT}:prefix:0:{ONE}", chain(*range(12)))
        self.assertEqual(set(prefixes(run, FAULT + 60).values()), {ONE})
        self.assert_recovers(run, 90, "down")

    def test_a_node_that_missed_it(self):
        events = f"--event {FAULT - 700}:prefix:0:{ONE} --event {FAULT - 701}:cut:1:2"
        flags = f"--warmup {FAULT} --duration 400 --border 0 --down 10 --up 60"
        run = self.simulate(f"{flags} {events} --event {FAULT}:heal:1:2", chain(0, 1, 2))
        self.assertEqual(prefixes(run, FAULT)[2], DEFAULT)
        self.assert_recovers(run, 120, "up", "down")


if __name__ == "__main__":
    unittest.main()
