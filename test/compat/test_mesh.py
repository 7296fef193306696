"""A lossy mesh in which every other router, and one of the two border routers, is the release's."""

import json
import os
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor

import release
import sandbox
from mesh import BORDERS, HYDRO, NODES, OUTSIDE, Mesh, address
from sandbox import wait_for

# Like the squares of a chessboard, so that each hop is from one release to the other.
RELEASED = [1, 12, 14, 21, 23]


class MixedMesh(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.mesh = Mesh({router: str(release.PROGRAM) for router in RELEASED})
        cls.mesh.wait_until_formed()

    def ping_all(self, journeys, *flags):
        def ping(journey):
            return journey[0].run("ping", "-n", "-c", 3, "-i", 0.5, "-w", 60, *flags, journey[1])

        with ThreadPoolExecutor(2) as pool:
            for result in pool.map(ping, journeys):
                self.assertEqual(result.returncode, 0, result.stdout + result.stderr)

    def test_each_router_runs_its_release(self):
        self.assertEqual([router for router, process in self.mesh.processes.items()
                          if os.path.samefile(f"/proc/{process.pid}/exe", release.PROGRAM)], RELEASED)

    def test_status_reads_a_released_router(self):
        asked = self.mesh.hub.run(HYDRO, "status", 1, "--json")
        self.assertEqual([row["id"] for row in json.loads(asked.stdout)["routers"]], BORDERS + NODES)

    def test_the_outside_reaches_every_router_through_both_border_routers(self):
        self.ping_all([(self.mesh.outside, address(router)) for router in BORDERS + NODES])
        self.assertGreater(self.mesh.status(1)["counters"]["from_backhaul"], 0)

    def test_long_datagrams_cross_it(self):
        self.ping_all([(self.mesh.hosts[14], OUTSIDE), (self.mesh.hosts[24], OUTSIDE)], "-s", 1232)

    def test_routes_are_installed_between_releases(self):
        def has_route():
            self.ping_all([(self.mesh.hosts[13], address(14)), (self.mesh.hosts[24], address(12))])
            return all(any(flow["destination"] == there for flow in self.mesh.status(here)["flows"])
                       for here, there in [(13, 14), (14, 13), (24, 12), (12, 24)])

        wait_for("the routes", has_route)

    def test_when_it_is_renumbered_both_releases_follow(self):
        prefix = "2001:db8:2::"
        for border in BORDERS:
            self.mesh.kill(border)
        self.mesh.start(2, prefix)
        for node in NODES:
            ping = ["ping", "-n", "-c", 1, "-W", 1, address(node, prefix)]
            wait_for(f"node {node}", lambda: self.mesh.hosts[2].run(*ping).returncode == 0, 90)


if __name__ == "__main__":
    sys.exit(sandbox.run_tests(["ping"]))
