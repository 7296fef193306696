"""Requests, repeats and senders in step, and what senders learn of their packets."""

import math
import unittest
from collections import Counter

from sim_driver import SimTest, chain, hydro

LINE = chain(0, 1, 2, 3)


class ApplicationsTest(SimTest):
    def test_all_send_together(self):
        flags = "--nodes 12 --warmup 45 --duration 300 --up 30 --down 30 --multicast 30"
        run = self.simulate(f"{flags} --flow 1:2 --flow-interval 30 --together 2")
        first = [p for p in run.packets if (p.kind, p.src) != ("p2p", 2)]
        self.assertEqual({p.kind for p in first}, {"up", "down", "p2p", "multicast"})
        self.assertTrue(1.9 < max(p.time % 30 for p in first) < 2)
        self.assertEqual(len(run.select(kind="up")), 11 * 10)

    def test_requests_start_with_each_address_and_are_answered(self):
        events = "--event 100:boot:3 --event 200:kill:3 --event 250:boot:3"
        for target, kinds in (("3", ("up", "down")), ("3:0", ("p2p", "p2p"))):
            flags = f"--border 0 --warmup 0 --duration 350 --flow-interval 1 --request {target}"
            run = self.simulate(f"{flags} {events}", LINE)
            requests, replies = run.select(src=3), run.select(dst=3)
            self.assertEqual(len(requests) + len(replies), len(run.packets))
            self.assertEqual((requests[0].kind, replies[0].kind), kinds)
            for boot, stop in ((100, 200), (250, 350)):
                joined = next(x.time for x in run.log if x.router == 3 and x.time > boot)
                times = [p.time for p in run.select(boot, stop, src=3)]
                self.assertAlmostEqual(times[0], joined, delta=1)
                self.assertEqual({round(b - a, 6) for a, b in zip(times, times[1:])}, {1})
            self.assertFalse([p for p in requests if 200 < p.time < 250])
            arrivals = sorted(round(p.time + p.delay_ms / 1e3, 6) for p in requests if p.delivered)
            self.assertEqual([p.time for p in replies], arrivals)
            self.assertNotIn("no_address", run.summary["drops"])
            self.assertEqual(run.delivery(320), 1)

    def test_the_same_octets_are_sent_again(self):
        flags = "--border 0 --warmup 0 --duration 300 --up 10 --down 10 --resend 2.5 --pcap pcap"
        run = self.simulate(f"{flags} --flow 1:0", chain(0, 1))
        for kind in ("up", "down"):
            times = {packet.time for packet in run.select(kind=kind)}
            firsts = {time for time in times if round(time - 2.5, 6) not in times}
            self.assertEqual(len(firsts), 30)
            self.assertEqual(times - firsts, {round(t + 2.5, 6) for t in firsts if t < 297.5})
        ends = [f.data[-24:-2] for f in run.frames if 30e6 < f.start < 290e6 and len(f.data) > 35]
        copies = Counter(Counter(end for end in ends if end[2:].isalpha()).values())
        # A reply ends as its ping does.
        self.assertGreater(copies[2], 45)
        self.assertGreater(copies[2] + copies[4], 0.9 * copies.total())

    def test_a_full_border_router_refuses_and_senders_get_errors(self):
        for payload in (0, 20, 600):
            flags = f"--border 0 --border-room 3 --warmup 100 --duration 300 --payload {payload}"
            run = self.simulate(f"{flags} --down 10 --flow 1:3 --flow-interval 10", LINE)
            summary = run.summary
            self.assertEqual(run.router(0)["known"], [0, 1, 2])
            self.assertEqual(run.errors, dict.fromkeys(run.select(dst=3), "address_unreachable"))
            self.assertEqual(+Counter(summary["icmp_errors"]), {"address_unreachable": 60})
            self.assertEqual([summary[kind]["errors"] for kind in ("down", "p2p")], [30, 30])
            self.assertEqual(summary["down"]["refused"], 30)

    def test_a_refused_multicast_is_told_from_a_lost_one(self):
        flags = "--border 0 --warmup 100 --duration 100 --multicast 10"
        lost = self.simulate(f"{flags} --event 100:cut:1:2", LINE).summary["multicast"]
        self.assertLess(lost["delivered"], lost["sent"])
        self.assertEqual(lost["refused"], 0)
        folder = self.simulate(flags, LINE).folder
        result = hydro(f"sim --trace links.csv {flags} --payload 600 --queue-bytes 400", folder)
        self.assertIn("refused   30 multicast", result.stdout)

    def test_only_packets_to_the_dead_are_left_out(self):
        flags = "--border 0 --warmup 100 --duration 300 --down 10 --event 200:kill:2"
        run = self.simulate(flags, LINE)
        down, to_dead = run.summary["down"], run.select(200, dst=2)
        self.assertEqual((down["sent"], down["alive"], down["reachable"]), (90, 70, 50))
        self.assertEqual(down["frames_to_dead"], sum(packet.frames for packet in to_dead))
        self.assertGreater(down["frames_to_dead"], 0)
        table = hydro(f"sim --trace links.csv {flags}", run.folder).stdout
        self.assertRegex(table, rf"\ndown +70 +{down['delivered_alive']} ")
        self.assertIn("Left out: 20 ", table)

    def test_delays_are_ranked_and_agree_with_the_capture(self):
        run = self.simulate("--border 0 --warmup 100 --duration 500 --up 3 --pcap pcap", LINE)
        delays = sorted(packet.delay_ms for packet in run.select(delivered=True))
        ranks = {"median": 0.5, "p99": 0.99, "max": 1}
        expected = {name: delays[math.ceil(rank * len(delays)) - 1] for name, rank in ranks.items()}
        self.assertEqual(run.summary["up"]["delay_ms"], expected)
        self.assertEqual(run.summary["down"]["delay_ms"], dict.fromkeys(ranks))
        ends = {frame.end for frame in run.frames if not frame.is_ack and frame.dst == 0}
        for packet in run.select(delivered=True):
            self.assertIn(round(packet.time * 1e6 + packet.delay_ms * 1e3), ends)


if __name__ == "__main__":
    unittest.main()
