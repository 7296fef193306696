"""Links that mislead, and more neighbours than a table holds."""

import unittest

from capture import node_of, transmissions
from scenario import FAULT, Scenario, clique, logged, parents, star
from sim_driver import BROADCAST, chain

TRAFFIC = "--border 0 --up 30 --down 30"
# More than a Default Route Table holds.
CROWD = range(10, 22)


class LinksTest(Scenario):
    def test_a_dead_link_is_evicted_and_heard_of_again(self):
        # Node 1 stays audible, and restarts of the border router make everyone advertise.
        links = chain(0, 1, 9) | chain(0, 2) | star(2, CROWD) | star(9, CROWD) | clique(CROWD)
        events = f"--event {FAULT}:link:9:1:0 --event {FAULT}:link:1:9:1"
        events += "".join(f" --event {FAULT + 200 * n}:reboot:0" for n in range(1, 6))
        run = self.simulate(f"{TRAFFIC} --duration 1600 {events} --pcap pcap", links)
        self.assertEqual(parents(run, FAULT)[9], 1)
        left = logged(run, "parent", FAULT, router=9)[0].time
        sent = [t for t in transmissions(run) if t.time > left]
        own = [t for t in sent if t.report and t.sender == node_of(t.source) == 9]
        evicted = [t.time for t in own if 1 not in t.report.neighbours[:8]]
        self.assertTrue(evicted, "it was never evicted")
        self.assertTrue(
            [t for t in sent if (t.sender, t.receiver) == (1, BROADCAST) and t.time > evicted[0]]
        )
        self.assertEqual(logged(run, "parent 1", left, router=9), [])
        self.assertGreaterEqual(min(t.cost for t in sent if t.sender == 9 and t.cost), 3)
        self.assert_delivers(run, 1, src=9)

    def one_way(self, link):
        run = self.simulate(f"{TRAFFIC} --warmup 120", chain(0, 1, 2, 3, 4) | {link: 1.0})
        self.assertEqual(parents(run, 120), {1: 0, 2: 1, 3: 2, 4: 3})
        self.assertEqual(logged(run, "parent", 120), [])
        self.assert_delivers(run, 1)
        self.assertLess(run.summary["frames"]["data"], 1.2 * sum(p.hops for p in run.packets))
        return run

    def test_a_strong_link_works_only_toward_the_node(self):
        run = self.one_way((0, 3))
        self.assertTrue(logged(run, "no_ack to 0", router=3), "it was never tempted")

    def test_a_strong_link_works_only_away_from_the_node(self):
        run = self.one_way((4, 1))
        self.assertEqual({packet.hops for packet in run.select(dst=4)}, {4})

    def test_fifty_neighbours(self):
        run = self.simulate(
            "--nodes 100 --degree 55 --duration 300 --up 30 --down 30 --save-trace k7"
        )
        rows = [line.split(",") for line in (run.folder / "k7").read_text().splitlines()[2:]]
        self.assertGreaterEqual(sum(float(row[5]) >= 0.55 for row in rows), 50 * 100)
        self.assertEqual(len({p.src for p in run.select(kind="up", delivered=True)}), 99)
        self.assertEqual(len({p.dst for p in run.select(kind="down", delivered=True)}), 99)
        self.assert_delivers(run, 0.999)

    def test_a_table_full_of_neighbours_that_cannot_hear(self):
        # They all advertise less than node 2, the only one that works.
        links = star(0, CROWD) | clique(CROWD) | {(node, 9): 1.0 for node in CROWD}
        flags = f"{TRAFFIC} --duration 900 --event {FAULT}:boot:2"
        run = self.simulate(flags, links | chain(0, 1, 2, 9))
        tried = {line.text.split()[2] for line in logged(run, "no_ack to", 0, FAULT, router=9)}
        self.assertGreaterEqual(len(tried), 8)
        self.assertEqual(parents(run, FAULT + 120).get(9), 2)
        self.assert_delivers(run, 1, FAULT + 120)

    def test_a_table_full_of_worse_neighbours(self):
        links = chain(0, 2, 3) | star(3, CROWD) | star(9, CROWD) | clique(CROWD) | chain(0, 1, 9)
        run = self.simulate(f"{TRAFFIC} --duration 900 --event {FAULT}:boot:1", links)
        self.assertEqual({packet.hops for packet in run.select(0, FAULT, src=9)}, {4})
        self.assertEqual(parents(run, FAULT + 120)[9], 1)
        self.assertEqual({packet.hops for packet in run.select(FAULT + 300, dst=9)}, {2})
        self.assert_delivers(run, 1, FAULT + 120)

    def test_an_unwilling_node_relays_only_as_a_last_resort(self):
        # By cost alone, node 1 is the better relay.
        links = chain(0, 1, 3) | chain(0, 2, 3, ratio=0.9) | chain(1, 2)
        flags = f"{TRAFFIC} --warmup 300 --duration 1200 --event {FAULT}:kill:2 --pcap pcap"
        run = self.simulate(f"{flags} --willingness 1:0", links)
        sent = [t for t in transmissions(run) if t.is_udp and t.time > 300]
        relayed = [t for t in sent if 3 in (t.sender, t.receiver)]
        self.assertEqual({t.sender for t in relayed if t.time < FAULT}, {2, 3})
        self.assertEqual({t.receiver for t in relayed if t.time < FAULT}, {2, 3})
        self.assertEqual(parents(run)[3], 1)
        self.assert_delivers(run, 1)


if __name__ == "__main__":
    unittest.main()
