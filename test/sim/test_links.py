"""Spells, judged from the packets and the capture. test_air.c has their statistics."""

import unittest
from itertools import groupby
from statistics import mean

from sim_driver import BROADCAST, SimTest, chain

# Node 1's link to the border router comes and goes.
LINKS = chain(0, 1) | {(1, 0): 0.6}


class SpellsTest(SimTest):
    def outcomes(self, flags, links):
        """Whether each of node 1's frames to the border router was acknowledged, by its time."""
        run = self.simulate(f"--border 0 --warmup 0 --pcap pcap {flags}", links)
        acks = {frame.start - 192 for frame in run.frames if frame.is_ack}
        sent = [f for f in run.frames if not f.is_ack and f.src == 1 and f.dst != BROADCAST]
        return [(frame.start / 1e6, frame.end in acks) for frame in sent]

    def test_losses_come_in_runs(self):
        def mean_run(flags):
            acked = [ok for _, ok in self.outcomes(f"--up 1 --duration 600 {flags}", LINKS)]
            return mean(len(list(group)) for ok, group in groupby(acked) if not ok)

        self.assertLess(mean_run(""), 2)
        self.assertGreater(mean_run("--burst 1"), 8)

    def test_spells_do_not_depend_on_what_is_sent(self):
        def by_moment(flags):
            outcomes = self.outcomes(f"--burst 20 --duration 2000 {flags}", LINKS)
            return {round(time, 1): ok for time, ok in outcomes}

        first, second = by_moment("--up 0.5"), by_moment("--up 0.7 --protocol matrix")
        both = first.keys() & second.keys()
        self.assertGreater(sum(not first[time] for time in both), 10)
        self.assertGreater(mean(first[time] == second[time] for time in both), 0.98)

    def test_the_limit_and_paths_go_by_the_mean_ratio(self):
        up = self.simulate("--border 0 --up 5 --duration 600 --burst 5", LINKS).summary["up"]
        self.assertEqual(up["reachable"], up["sent"])
        self.assertAlmostEqual(up["limit"] / up["delivered"], 1 / 0.6, places=3)

    def test_events_override_spells(self):
        events = "--event 50:link:1:0:1 --event 300:cut:0:1 --event 400:heal:0:1"
        outcomes = self.outcomes(f"--up 1 --duration 900 --burst 2 {events}", LINKS)

        def seen(start, stop):
            return [ok for time, ok in outcomes if start < time < stop]

        self.assertGreater(mean(seen(50, 300)), 0.97)
        self.assertEqual(set(seen(300, 400)), {False})
        self.assertTrue(0 < mean(seen(400, 900)) < 0.6)


if __name__ == "__main__":
    unittest.main()
