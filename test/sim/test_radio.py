"""The radio model, judged from outside: every rule is checked against the capture."""

import unittest
from bisect import bisect_left
from collections import defaultdict

from sim_driver import BROADCAST, SimTest, both_ways, chain

TURNAROUND, CCA, ACK_WAIT, BACKOFF = 192, 128, 864, 320
LONGEST_FRAME = 32 * (6 + 127)


class Air:
    """A capture, with the sender of each acknowledgement worked out."""

    def __init__(self, run):
        self.frames = run.frames
        self.starts = [frame.start for frame in self.frames]
        self.data = [frame for frame in self.frames if not frame.is_ack]
        self.unicasts = [frame for frame in self.data if frame.dst != BROADCAST]
        by_end = {(frame.end + TURNAROUND, frame.sequence): frame for frame in self.unicasts}
        self.answered = {a: by_end[a.start, a.sequence] for a in self.frames if a.is_ack}
        self.ack_of = {frame: ack for ack, frame in self.answered.items()}

    def sender(self, frame):
        return self.answered[frame].dst if frame.is_ack else frame.src

    def during(self, start, end):
        first, last = bisect_left(self.starts, start - LONGEST_FRAME), bisect_left(self.starts, end)
        return [frame for frame in self.frames[first:last] if frame.end > start]

    def attempts(self, sender):
        """The sender's frames, grouped with their retries."""
        groups = []
        for frame in self.data:
            if frame.src == sender:
                if not groups or groups[-1][-1].data != frame.data:
                    groups.append([])
                groups[-1].append(frame)
        return groups


class RadioTest(SimTest):
    def air(self, flags, links):
        run = self.simulate(f"--border 0 --pcap pcap {flags}", links)
        return run, Air(run)

    def test_a_known_link_costs_its_expected_attempts(self):
        run, air = self.air("--up 1 --warmup 60 --duration 6000", {(1, 0): 0.9, (0, 1): 0.7})
        sent = [frame for frame in air.unicasts if frame.src == 1]
        self.assertAlmostEqual(sum(f in air.ack_of for f in sent) / len(sent), 0.9, delta=0.015)
        up = run.summary["up"]
        self.assertAlmostEqual(up["limit"] / up["delivered"], 1 / 0.63, places=3)
        self.assertAlmostEqual(up["frames"] / up["sent"], 1 / 0.63, delta=0.05)
        # A quarter of the packets arrived twice; the MAC's filter hid that from the core.
        self.assertLess(up["duplicates"] + run.summary["drops"].get("duplicate", 0), 15)

    def test_retries_stop_at_eight_and_their_pauses_double(self):
        events = "".join(
            f" --event {t}:link:1:0:0 --event {t + 2}:heal:1:0" for t in range(100, 9000, 60)
        )
        _, air = self.air("--up 1 --warmup 0 --duration 9000" + events, chain(0, 1))
        groups = air.attempts(1)
        self.assertEqual(max(map(len, groups)), 8)
        self.assertEqual({len(g) for g in groups if g[0].dst == BROADCAST}, {1})
        pauses = defaultdict(list)
        for group in groups:
            for index, (failed, retry) in enumerate(zip(group, group[1:])):
                pauses[index].append(retry.start - failed.end - ACK_WAIT - CCA - TURNAROUND)
        for index, longest in enumerate([5000, 10000, 20000, 40000, 80000, 80000, 80000]):
            with self.subTest(retry=index + 1):
                drawn = sorted(pauses[index])
                self.assertGreater(len(drawn), 100)
                self.assertGreaterEqual(drawn[0], 0)
                self.assertLess(drawn[-len(drawn) // 50], longest + 7 * BACKOFF)
                mean = sum(drawn) / len(drawn) - 3.5 * BACKOFF
                self.assertAlmostEqual(mean / longest, 0.5, delta=0.08)

    def collisions(self, links):
        run, air = self.air("--up 0.04 --warmup 30 --duration 30", links)
        spoilt = 0
        for frame in air.unicasts:
            others = [air.sender(f) for f in air.during(frame.start, frame.end) if f is not frame]
            if any(other == frame.dst or links.get((other, frame.dst), 0) > 0 for other in others):
                self.assertNotIn(frame, air.ack_of)
                spoilt += frame.start >= 30e6
            for other in air.during(frame.start - TURNAROUND - CCA, frame.start - TURNAROUND):
                self.assertEqual(links.get((air.sender(other), frame.src), 0), 0)
        self.assertGreaterEqual(run.summary["collisions"], spoilt)
        return spoilt

    def test_hidden_terminals_collide_and_the_faintest_link_prevents_most_of_it(self):
        hidden = self.collisions(chain(1, 0, 2))
        audible = self.collisions(chain(1, 0, 2) | chain(1, 2, ratio=0.01))
        self.assertGreater(hidden, 200)
        self.assertGreater(audible, 0)  # Both may still find the channel clear at once.
        self.assertLess(audible, hidden / 3)

    def test_acknowledgements_collide_too(self):
        # 2 cannot hear 0's acknowledgements, nor 1's frames, but 1 hears 2.
        links = chain(0, 1) | chain(2, 3) | {(2, 1): 0.01}
        _, air = self.air("--border 3 --up 0.04 --warmup 30 --duration 30", links)
        spoilt = 0
        for group in air.attempts(1):
            for frame in group:
                ack = air.ack_of.get(frame)
                if ack and any(air.sender(f) == 2 for f in air.during(ack.start, ack.end)):
                    spoilt += 1
                    self.assertTrue(frame is not group[-1] or len(group) > 5)
        self.assertGreater(spoilt, 20)

    def test_a_radio_does_one_thing_at_a_time(self):
        links = both_ways((a, b) for a in range(5) for b in range(a))
        _, air = self.air("--up 0.3 --down 0.3 --payload 300 --warmup 10 --duration 20", links)
        self.assertLessEqual(max(len(frame.data) for frame in air.frames), 127)
        free_at = defaultdict(int)
        for frame in air.frames:
            self.assertGreaterEqual(frame.start, free_at[air.sender(frame)])
            free_at[air.sender(frame)] = frame.end + TURNAROUND

    def test_queues_have_10_and_64_slots(self):
        for kind, queue in (("up", 10), ("down", 64)):
            with self.subTest(kind):
                run = self.simulate(
                    f"--border 0 --{kind} 0.001 --warmup 30 --duration 1 --event 31:kill:0"
                    " --event 31:kill:1",
                    chain(0, 1),
                )
                self.assertGreater(run.summary["losses"]["queue_full"], 500)
                # What it held when it died. One slot is for control, and one may have come free.
                self.assertIn(run.summary["losses"]["node_killed"], range(queue - 2, queue + 1))


if __name__ == "__main__":
    unittest.main()
