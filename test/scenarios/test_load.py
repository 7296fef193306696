"""Congestion, and large meshes that start all at once."""

import unittest

from scenario import Scenario, logged


class LoadTest(Scenario):
    def test_congestion_makes_estimates_noisy(self):
        # Four nodes ping through the border router as fast as they can, and are then switched off.
        talkers = (0, 7, 40, 47)
        flows = " ".join(f"--flow {node}:{47 - node}" for node in talkers)
        stop = " ".join(f"--event 720:kill:{node}" for node in talkers)
        flags = f"--border 20 --up 30 --install off --flow-interval 0.1 {flows} {stop}"
        run = self.simulate(f"{flags} --duration 1020")
        self.assertLess(run.delivery(600, 720, kind="p2p"), 0.9, "it was not congested")
        self.assertGreater(len(logged(run, "no_ack", 600, 720)), 100)
        self.assertLess(len(logged(run, "parent", 600, 720)) / 47 / 2, 3, "a node a minute")
        self.assertLess(len(logged(run, "parent", 1020)) / 43, 1, "a node in ten minutes")
        self.assert_recovers(run, 60, "up", since=720)
        self.assertLess(run.summary["longest_loop_s"], 10)

    def test_a_dense_mesh_starts_cold(self):
        flags = "--layout random --nodes 400 --degree 45 --warmup 120 --duration 180"
        run = self.simulate(f"{flags} --up 30 --down 30")
        self.assertLess(run.summary["joined_s"] or float("inf"), 100)
        self.assert_delivers(run, 0.999, kind="up")
        self.assert_delivers(run, 0.999, kind="down")
        self.assertLess(run.summary["frames"]["control"] / 400 / 3, 3, "a node a minute")

    def test_first_reports_do_not_jam_a_mesh_whose_nodes_are_silent(self):
        flags = "--layout random --nodes 400 --degree 45 --warmup 30 --duration 10"
        run = self.simulate(f"{flags} --down 30")
        self.assertLess(run.summary["joined_s"] or float("inf"), 30)


if __name__ == "__main__":
    unittest.main()
