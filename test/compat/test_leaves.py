"""Relay 11 is the release's and 12 today's. Sleeper 13 hears both, and leaf 14 only the first."""

import sys
import time
import unittest

import release
import sandbox
from mesh import HYDRO, OUTSIDE, Mesh, address, status
from sandbox import FOLDER, wait_for

INTERVAL_S = 3


class LeavesTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.mesh = Mesh({11: str(release.PROGRAM)},
                        links=[(1, 11), (1, 12), (11, 13), (12, 13), (11, 14)])
        for node, flag in ((13, f"--sleep={INTERVAL_S}"), (14, "--leaf")):
            cls.mesh.kill(node)
            cls.mesh.processes[node] = cls.mesh.hosts[node].start(
                HYDRO, "node", "--config", FOLDER / "router.ini", "--id", node, flag)
        wait_for("their roles", lambda: cls.roles() == {13: True, 14: False})

    @staticmethod
    def roles():
        return {row["id"]: row["sleeps"] for row in status(1).get("routers", [])
                if row["leaf"] and row["reachable"]}

    def round_trip(self, host, target):
        began = time.monotonic()
        result = host.run("ping", "-n", "-c", 1, "-W", 30, target)
        self.assertEqual(result.returncode, 0, result.stdout)
        return time.monotonic() - began

    def test_1_only_the_sleeper_needs_a_parent_of_today(self):
        self.assertEqual((status(13)["parent"], status(14)["parent"]), (12, 11))
        self.round_trip(self.mesh.outside, address(14))
        self.round_trip(self.mesh.hosts[14], address(13))

    def test_2_the_sleeper_is_deaf_between_its_asks(self):
        time.sleep(INTERVAL_S)
        self.round_trip(self.mesh.hosts[13], OUTSIDE)
        waits = []
        for _ in range(3):
            time.sleep(1.3)
            waits.append(self.round_trip(self.mesh.outside, address(13)))
        self.assertGreater(max(waits), 0.5)

    def test_3_its_death_is_noticed(self):
        self.mesh.kill(13)
        wait_for("the loss", lambda: 13 not in self.roles(), 2 * INTERVAL_S + 20)


if __name__ == "__main__":
    sys.exit(sandbox.run_tests(["ping"]))
