"""Multicast under load: what an origin takes arrives once, and leaves room for unicast."""

import unittest
from collections import defaultdict

from scenario import Scenario, clique

ENGINES = ("hydro", "matrix", "landmark")


class MulticastTest(Scenario):
    def assert_taken_arrive(self, run, at_least):
        """Multicasts are refused by name or reach 99% of the mesh, once."""
        rows = defaultdict(list)
        for packet in run.select(kind="multicast"):
            rows[packet.time, packet.src].append(packet)
        taken = [row for row in rows.values() if any(p.frames or p.delivered for p in row)]
        arrivals = [packet.delivered for row in taken for packet in row]
        drops = run.summary["drops"]
        self.assertGreaterEqual(len(taken), at_least)
        self.assertLessEqual(
            len(rows) - len(taken), drops.get("table_full", 0) + drops.get("queue_full", 0)
        )
        self.assertGreaterEqual(sum(arrivals) / len(arrivals), 0.99)
        self.assertEqual(run.summary["multicast"]["duplicates"], 0)

    def test_four_short_ones_a_second(self):
        for engine in ENGINES:
            with self.subTest(engine=engine):
                flags = f"--protocol {engine} --border 0 --multicast 0.25 --payload 8"
                run = self.simulate(f"{flags} --warmup 300 --duration 60", clique(range(5), 0.95))
                self.assert_taken_arrive(run, 240)

    def test_four_a_second_along_a_line(self):
        run = self.simulate("--layout line --nodes 15 --multicast 0.25 --warmup 60 --duration 30")
        self.assert_taken_arrive(run, 119)

    def test_too_many_are_refused_at_the_origin(self):
        for flags, at_least in (
            ("--multicast 0.1 --duration 10", 40),
            ("--multicast 1 --payload 300 --duration 60", 20),
            ("--multicast 1 --payload 300 --duration 60 --queue-bytes 1024", 20),
        ):
            with self.subTest(flags=flags):
                run = self.simulate(f"{flags} --warmup 60")
                self.assertIn("table_full", run.summary["drops"])
                self.assert_taken_arrive(run, at_least)

    def test_unicast_gets_through_beside_them(self):
        for flags in ("--payload 600", "--payload 300 --queue-bytes 1024"):
            with self.subTest(flags=flags):
                run = self.simulate(f"--multicast 2 --up 30 {flags} --warmup 60 --duration 150")
                self.assert_delivers(run, 0.99, kind="up")
                self.assert_taken_arrive(run, 15)


if __name__ == "__main__":
    unittest.main()
