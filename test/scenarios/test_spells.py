"""Links that fail in spells, senders that all talk at once, and radios that misjudge."""

import unittest

from scenario import Scenario

TRAFFIC = {"up": "--up 30", "down": "--down 30", "p2p": "--flows 20 --flow-interval 30"}


def frames_per_packet(run, kind):
    return (run.summary["frames"]["data"] + run.summary["frames"]["control"]) / run.summary[kind]["delivered"]


class SpellsTest(Scenario):
    def test_spells_cost_little_delivery_and_delay(self):
        for burst in (1, 10):
            for (kind, traffic), frames in zip(TRAFFIC.items(), (9, 12, 15)):
                with self.subTest(burst=burst, kind=kind):
                    run = self.simulate(f"--burst {burst} {traffic} --duration 1800")
                    result = run.summary[kind]
                    self.assertGreaterEqual(run.delivery(), 0.998)
                    self.assertLess(result["duplicates"], 0.003 * result["sent"])
                    self.assertLess(result["delay_ms"]["p99"], 5000)
                    self.assertLess(frames_per_packet(run, kind), frames)
                    self.assertLess(run.summary["longest_loop_s"], 10)

    def test_all_may_send_within_one_second(self):
        for traffic in ("--up 30", "--down 30"):
            with self.subTest(traffic=traffic):
                run = self.simulate(f"--nodes 100 --together 1 {traffic} --duration 600")
                self.assertGreaterEqual(run.delivery(), 0.99)

    def test_a_wrong_or_absent_quality_costs_few_frames(self):
        right = frames_per_packet(self.simulate("--up 30 --quality rssi"), "up")
        for flags in ("rssi --rssi-offset 10", "rssi --rssi-offset -10", "none"):
            with self.subTest(flags=flags):
                run = self.simulate(f"--up 30 --quality {flags}")
                self.assertLess(frames_per_packet(run, "up"), 1.1 * right)

    def test_a_crowd_starts_cold(self):
        for nodes, degree, seconds in ((300, 120, 30), (400, 200, 60)):
            with self.subTest(nodes=nodes):
                flags = f"--layout random --nodes {nodes} --degree {degree} --warmup 0"
                run = self.simulate(f"{flags} --duration 300 --up 30")
                self.assertLess(run.summary["joined_s"] or float("inf"), seconds)
                self.assertGreaterEqual(run.delivery(), 0.99)
                self.assertLess(run.summary["longest_loop_s"], 10)


if __name__ == "__main__":
    unittest.main()
