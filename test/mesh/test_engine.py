"""The engine that $PROTOCOL names carries pings to fixed addresses, over links that lose a tenth.

              1 - 11 - 13 - 14
    outside < : \\ 12 /
              2 - 21                Not with Matrix, which has one root.
"""

import json
import os
import re
import subprocess
import sys
import time
import unittest
from concurrent.futures import ThreadPoolExecutor

import sandbox
from mesh import HYDRO, OUTSIDE, Mesh, address, status
from sandbox import FOLDER, wait_for

PROTOCOL = os.environ["PROTOCOL"]
LINKS = [(1, 11), (1, 12), (11, 13), (12, 13), (13, 14)] + [(2, 21)] * (PROTOCOL != "matrix")
# Faster clocks, as the defaults take minutes. No refresh may hide a record that a gateway missed.
PARAMS = {"hydro": [], "matrix": ["matrix.root_log2=11"],
          "landmark": ["landmark.round_s=2", "landmark.refresh_rounds=80"]}


def answers(host, target):
    return host.run("ping", "-n", "-c", 1, "-W", 1, target).returncode == 0


def ask(router, *flags):
    return subprocess.run([HYDRO, "status", str(router), *flags], capture_output=True, text=True,
                          timeout=30, check=True).stdout


class EngineTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.mesh = Mesh(links=LINKS, settings=f"protocol = {PROTOCOL}\n" + "".join(
            f"param = {param}\n" for param in PARAMS[PROTOCOL]))

    def setUp(self):
        self.addCleanup(self.keep_tables)

    def keep_tables(self):
        """In the logs, which a failure shows."""
        for router in self.mesh.processes:
            (FOLDER / f"tables{router}.log").write_text(f"{status(router)}\n")

    def carry_pings(self):
        """Gives the seconds until every journey had worked."""
        outside, hosts, began = self.mesh.outside, self.mesh.hosts, time.monotonic()
        journeys = [(outside, address(node)) for node in self.mesh.nodes if node in self.mesh.processes]
        journeys += [(hosts[14], OUTSIDE), *((hosts[14], target) for _, target in journeys
                                             if target != address(14))]

        def travel(journey):
            host, target = journey
            wait_for(f"{host.name} to reach {target}", lambda: answers(host, target), 90, 0.5)
            took = time.monotonic() - began
            result = host.run("ping", "-n", "-c", 3, "-i", 0.5, "-w", 40, target)
            self.assertEqual(result.returncode, 0, result.stdout)
            return took

        with ThreadPoolExecutor(len(journeys)) as pool:
            return max(pool.map(travel, journeys))

    def test_1_pings_go_in_out_and_between_nodes(self):
        print(f"after {self.carry_pings():.1f} s ", end="", file=sys.stderr)
        result = self.mesh.outside.run("ping", "-n", "-c", 1, "-w", 40, "-s", 1232, address(14))
        self.assertIn(f"1240 bytes from {address(14)}", result.stdout)
        self.assertEqual(status(14)["address"], address(14))
        if PROTOCOL != "matrix":
            self.assertGreater(status(1)["counters"]["from_backhaul"], 0)

    def test_2_the_status_has_its_tables_in_every_form(self):
        border, node = (json.loads(ask(router, "--json")) for router in (1, 14))
        self.assertEqual((border["protocol"], node["protocol"]), (PROTOCOL, PROTOCOL))
        self.assertEqual((node["parent"], node["depth"]), (13, 3))
        table, key = ("neighbours", "id") if PROTOCOL == "landmark" else ("default_routes", "via")
        self.assertEqual([row[key] for row in node[table]], [13])
        self.assertGreaterEqual(node[table][0]["link_etx"], 1)
        self.assertRegex(ask(14), rf"\n{table}\n  {key} .*\n  13 ")
        self.assertRegex(ask(14, "--format", "dot"), r'14 -> 13 \[label="[\d.]+"\]')
        self.assertRegex(ask(1, "--format", "dot"), r"1 -> 11\b|11 -> 1\b")
        metrics = ask(14, "--format", "prometheus")
        self.assertIn(f'protocol="{PROTOCOL}"', metrics)
        self.assertIn('hydro_depth{router="14"} 3\n', metrics)
        page = ask(1, "--format", "html")
        self.assertIn("border router 1<", page)
        self.assertLessEqual({"1", "11", "12"}, set(re.findall(r">(\d+)</text>", page)))
        if PROTOCOL != "hydro":
            self.assertIn("other protocols", self.mesh.hub.run(HYDRO, "status", 1, "--follow").stderr)

    def test_3_a_dead_relay_is_bypassed(self):
        self.mesh.kill(wait_for("the relay", lambda: {status(13)["parent"]} & {11, 12}).pop())
        print(f"after {self.carry_pings():.1f} s ", end="", file=sys.stderr)

    def test_4_all_stop_cleanly(self):
        self.assertEqual(set(self.mesh.stop()), {0})


if __name__ == "__main__":
    sys.exit(sandbox.run_tests(["ping"]))
