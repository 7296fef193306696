"""Border routers restart, are replaced, die, and share a mesh."""

import unittest
from ipaddress import IPv6Network
from itertools import combinations

from capture import node_of, transmissions
from scenario import FAULT, Scenario, exits, logged
from sim_driver import chain

BUILDING = f"--warmup {FAULT} --duration 400"
NODES = set(range(48))


class BordersTest(Scenario):
    def test_restart_while_nodes_send_nothing(self):
        run = self.simulate(f"{BUILDING} --border 20 --down 30 --event {FAULT}:reboot:20")
        self.assertTrue(logged(run, "drop unknown_node", FAULT), "it forgot nothing")
        self.assertEqual({packet.kind for packet in run.packets}, {"down"})
        self.assert_recovers(run, 60, "down")

    def test_restart_after_a_long_outage(self):
        events = f"--event {FAULT - 300}:kill:20 --event {FAULT}:boot:20"
        run = self.simulate(f"{BUILDING} --border 20 --down 30 {events}")
        self.assertTrue(logged(run, "drop no_border", FAULT - 300, FAULT))
        self.assert_recovers(run, 60, "down")

    def replace(self, events):
        run = self.simulate(f"{BUILDING} --border 20 --border 27 --up 30 --down 30 {events}")
        self.assertEqual(set(exits(run, FAULT).values()), {20})
        self.assertEqual({end for node, end in exits(run).items()}, {27})
        self.assert_recovers(run, 120, "up", "down")
        return run

    def assert_all_use(self, run, prefix, nodes):
        sent = [t for t in transmissions(run) if t.is_udp and t.time > FAULT + 120]
        sources = {t.source for t in sent if node_of(t.source) == t.sender and t.sender in nodes}
        sources = {source for source in sources if source.packed[11:13] == b"\xff\xfe"}
        self.assertEqual({node_of(source) for source in sources}, nodes)
        self.assertEqual([source for source in sources if source not in IPv6Network(prefix)], [])

    def test_replaced_by_another_address(self):
        self.replace(f"--event {FAULT}:kill:20 --event {FAULT}:boot:27")

    def test_replaced_by_another_prefix(self):
        event = f"--event {FAULT}:prefix:20:fd01::/64"
        run = self.simulate(f"{BUILDING} --border 20 --up 30 --down 30 {event} --pcap pcap")
        self.assert_recovers(run, 120, "up", "down")
        self.assert_all_use(run, "fd01::/64", NODES - {20})

    def test_replaced_by_another_address_and_prefix(self):
        events = f"--event {FAULT}:kill:20 --event {FAULT}:prefix:27:fd01::/64"
        run = self.replace(f"{events} --event {FAULT}:boot:27 --pcap pcap")
        self.assert_all_use(run, "fd01::/64", NODES - {20, 27})

    def test_one_of_two_dies(self):
        flags = f"{BUILDING} --border 5 --border 42 --up 30 --down 30 --event {FAULT}:kill:5"
        run = self.simulate(flags)
        self.assertGreaterEqual(list(exits(run, FAULT).values()).count(5), 5)
        self.assertEqual(set(exits(run).values()), {42})
        self.assert_recovers(run, 60, "up", "down")

    def talk_in_pairs(self, links):
        flows = " ".join(f"--flow {a}:{b}" for a, b in combinations((1, 3, 4, 5, 6, 8), 2))
        flags = f"--border 0 --border 9 --duration 900 --flow-interval 30 {flows}"
        run = self.simulate(flags, links)
        self.assertEqual([exits(run)[node] for node in (1, 3, 6, 8)], [0, 0, 9, 9])
        self.assertEqual(len({(packet.src, packet.dst) for packet in run.packets}), 30)
        self.assert_delivers(run, 1)
        return run

    def test_two_halves_use_the_backhaul_where_it_is_cheaper(self):
        run = self.talk_in_pairs(chain(*range(10)))
        for src, dst, hops in ((1, 8, 2), (1, 6, 4), (3, 8, 4), (3, 6, 3), (4, 5, 1), (1, 3, 2)):
            for ends in ({"src": src, "dst": dst}, {"src": dst, "dst": src}):
                self.assertEqual({packet.hops for packet in run.select(900, **ends)}, {hops}, ends)

    def test_two_halves_that_only_the_backhaul_joins(self):
        run = self.talk_in_pairs(chain(0, 1, 2, 3, 4) | chain(5, 6, 7, 8, 9))
        self.assertEqual({packet.hops for packet in run.select(src=4, dst=5)}, {8})

    def test_a_second_border_router_shortens_paths(self):
        flags = "--duration 600 --up 30 --down 30 --border 0"
        one, two = self.simulate(flags), self.simulate(f"{flags} --border 47")
        self.assert_delivers(two, 0.999)
        for kind in ("up", "down"):
            self.assertLess(two.summary[kind]["frames"], 0.9 * one.summary[kind]["frames"], kind)


if __name__ == "__main__":
    unittest.main()
