"""Sequence numbers and clocks: restarts, late reports and wraps."""

import unittest

from capture import node_of, transmissions
from scenario import FAULT, Scenario, logged, parents, set_link
from sim_driver import chain

# Node 4 hangs on node 1, until it is carried to the end of the longer branch.
FORK = chain(0, 1, 4) | chain(0, 2, 3)


def carry(time):
    return f"--event {time}:cut:1:4" + set_link(time, 3, 4, 1)


def reports(sent, origin, receiver):
    return [t for t in sent if t.report and node_of(t.source) == origin and t.receiver == receiver]


class RestartsTest(Scenario):
    def test_a_restarted_node_reuses_sequence_numbers(self):
        # It wakes elsewhere, so nothing reaches it until one of its new reports is believed.
        for time in (40, FAULT):
            with self.subTest(time=time):
                flags = f"--border 0 --warmup {time} --duration 200 --down 2 --pcap pcap"
                run = self.simulate(f"{flags} {carry(time)} --event {time}:reboot:4", FORK)
                heard = reports(transmissions(run), 4, 0)
                before = {t.report.sequence for t in heard if t.time < time}
                self.assertIn(next(t.report.sequence for t in heard if t.time > time), before)
                self.assert_delivers(run, 1, time + 30, dst=4)

    def test_a_restarted_relay_and_those_behind_it(self):
        flags = f"--border 0 --warmup {FAULT} --duration 200 --up 30 --down 30"
        run = self.simulate(f"{flags} --event {FAULT}:reboot:1", chain(0, 1, 2, 3, 4))
        self.assertTrue(logged(run, "parent 0", FAULT, router=1), "it forgot nothing")
        self.assert_delivers(run, 1, FAULT + 30)

    def test_a_late_report_does_not_bring_the_old_path_back(self):
        # Long pauses let node 1 keep a report for as long as node 4 needs to move.
        flags = "--border 0 --warmup 0 --duration 1200 --up 30 --down 5 --pcap pcap"
        flags += " --param retry_log2=14 --param report_max_log2=16"
        rehearsal = reports(transmissions(self.simulate(flags, FORK)), 4, 1)
        time = next(t.time for t in rehearsal if t.time > 400)
        flags += f" --event {time:.6f}:cut:0:1 {carry(round(time + 0.005, 6))}"
        run = self.simulate(f"{flags} --event {time + 170:.0f}:heal:0:1", FORK)
        sent = transmissions(run)
        newer = next(t for t in reports(sent, 4, 0) if t.sender == 2)
        late = [t for t in reports(sent, 4, 0) if t.sender == 1][-1]
        self.assertGreater(late.time, max(newer.time, time + 170))
        self.assertLess(late.report.sequence, newer.report.sequence)
        self.assertIn(1, late.report.neighbours)
        down = [t for t in sent if t.time > late.time and node_of(t.destination) == 4 and t.is_udp]
        # Node 1 may name its old link to 4 itself, which costs a detour. The late report would
        # have erased the new link, and left no other way.
        self.assertLessEqual(len([t for t in down if t.receiver == 1]), 4)
        self.assertEqual({t.receiver for t in down[-20:]}, {2, 3, 4})
        self.assert_delivers(run, 1, late.time, dst=4)

    def test_the_clock_wraps(self):
        flags = "--nodes 24 --border 0 --border 23 --warmup 60 --duration 400 --pcap pcap"
        flags += " --up 30 --down 30 --flows 3 --multicast 30 --event 200:kill:7"
        flags += " --event 250:reboot:0"
        plain = self.simulate(flags)
        self.assert_delivers(plain, 0.99, 320)
        for start in (2**32 - 3_000, 2**32 - 201_000, 2**32 - 252_000, 2**31 - 201_000):
            with self.subTest(start=start):
                run = self.simulate(f"{flags} --clock-start {start}")
                self.assertTrue(run.packets == plain.packets, "the packets' fates differ")
                self.assertTrue(run.frames == plain.frames, "the frames differ")

    def test_the_report_sequence_wraps(self):
        # Reports about every 0.4 s; after the wrap the node moves, which only they can tell.
        flags = "--border 0 --warmup 60 --up 30 --down 5 --param report_max_log2=9"
        flags += " --param report_min_log2=5 --param report_wait_log2=5 --pcap pcap"
        links = chain(0, 4) | chain(0, 3)
        move = "--event 1700:cut:0:4" + set_link(1700, 3, 4, 1)
        run = self.simulate(f"{flags} --duration 1900 {move}", links)
        heard = reports(transmissions(run), 4, 0)
        wraps = [
            b.time for a, b in zip(heard, heard[1:]) if a.report.sequence - b.report.sequence > 4000
        ]
        self.assertEqual(len(wraps), 1)
        self.assertLess(wraps[0], 1690)
        self.assert_delivers(run, 1, 0, 1690)
        self.assertEqual(parents(run)[4], 3)
        self.assert_delivers(run, 1, 1760)


if __name__ == "__main__":
    unittest.main()
