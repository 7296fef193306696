"""Routes between nodes: installed, configured, broken and too many."""

import unittest

from scenario import FAULT, Scenario, logged
from sim_driver import chain

MODES = ("full", "hop")
# From 5 to 6 it is 2 hops through 3, 3 through 4 and 7, and 6 through the border router.
RING = chain(5, 1, 8, 0, 9, 2, 6) | chain(5, 3, 6) | chain(5, 4, 7, 6)
RING_FLOW = "--border 0 --flow 5:6 --up 30 --duration 600"


def hops(run, start, stop=float("inf")):
    return {packet.hops for packet in run.select(start, stop, kind="p2p")}


class FlowsTest(Scenario):
    def test_installs_take_fewer_frames(self):
        flags = "--flows 10 --duration 300 --install"
        without = self.simulate(f"{flags} off").summary
        self.assertEqual((without["installs"], without["routes"]), (0, []))
        for mode in MODES:
            with self.subTest(mode=mode):
                run = self.simulate(f"{flags} {mode}")
                self.assert_delivers(run, 0.999)
                self.assertLess(
                    sum(run.summary["frames"].values()), 0.9 * sum(without["frames"].values())
                )

    def test_a_link_on_an_installed_route_breaks(self):
        for mode in MODES:
            for link in ("5:3", "3:6"):
                with self.subTest(mode=mode, link=link):
                    flags = f"{RING_FLOW} --install {mode} --event {FAULT}:cut:{link}"
                    run = self.simulate(flags, RING)
                    self.assertEqual(hops(run, 660, FAULT - 1), {2})
                    self.assertTrue(logged(run, "no_ack", FAULT))
                    self.assertGreaterEqual(max(hops(run, FAULT - 1)), 6, "none took the detour")
                    self.assert_delivers(run, 1, kind="p2p")
                    self.assertEqual(hops(run, FAULT + 60), {3})

    def test_neighbours_find_their_direct_link(self):
        flags = "--layout random --nodes 50 --degree 40 --flows 25 --flow-interval 30"
        summary = self.simulate(flags).summary
        frames = summary["frames"]["data"] + summary["frames"]["control"]
        self.assertLess(frames, 1.25 * summary["p2p"]["limit"])

    def test_a_configured_route_is_used_though_it_is_longer(self):
        for mode in MODES:
            with self.subTest(mode=mode):
                run = self.simulate(f"{RING_FLOW} --install {mode} --route 5:4:7:6", RING)
                self.assertEqual(hops(run, 660), {3})
                self.assert_delivers(run, 1)

    def test_a_configured_route_returns_after_a_restart(self):
        run = self.simulate(f"{RING_FLOW} --route 5:4:7:6 --event {FAULT}:reboot:5", RING)
        self.assertIn(6, hops(run, FAULT), "it was never lost")
        self.assertEqual(hops(run, FAULT + 120), {3})

    def test_more_flows_than_slots(self):
        peers = range(1, 15)
        flows = " ".join(f"--flow 0:{peer}" for peer in peers)
        for mode in MODES:
            for interval in (2, 30):
                with self.subTest(mode=mode, interval=interval):
                    flags = f"--border 47 {flows} --flow-interval {interval} --duration 600"
                    run = self.simulate(f"{flags} --install {mode}")
                    held = [route for route in run.summary["routes"] if route[0] == 0]
                    self.assertTrue(0 < len(held) < len(peers) <= run.summary["installs"])
                    self.assert_delivers(run, 0.999)
                    self.assertLess(run.summary["installs"] / len(peers) / 10, 1, "a flow a minute")


if __name__ == "__main__":
    unittest.main()
