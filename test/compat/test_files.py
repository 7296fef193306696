"""What the release wrote or read still opens, and its flags and outputs are still there."""

import json
import re
import subprocess
import unittest

import release
from sim_driver import HYDRO, SimTest

OLD, NEW = release.PROGRAM, HYDRO
SHORT = ["--warmup", "40", "--duration", "20"]
COMMANDS = ["sim", "border", "node", "status", "medium", "decode"]


def paths(value, prefix=""):
    """Each member of a JSON document, with the kind of its value."""
    if isinstance(value, dict):
        return {path for key, item in value.items() for path in paths(item, f"{prefix}.{key}")}
    if isinstance(value, list):
        return {path for item in value for path in paths(item, f"{prefix}[]")}
    return set() if value is None else {(prefix, isinstance(value, str))}


class Files(SimTest):
    def setUp(self):
        self.folder = self.new_folder()

    def run_program(self, program, *words):
        result = subprocess.run([program, *words], cwd=self.folder, capture_output=True, text=True,
                                stdin=subprocess.DEVNULL, timeout=300, check=False)
        self.assertEqual(result.returncode, 0, f"{words}: {result.stderr}")
        return result.stdout

    def both(self, *words):
        return [self.run_program(program, *words) for program in (OLD, NEW)]

    def test_every_flag_is_still_there(self):
        for command in COMMANDS:
            old, new = (set(re.findall(r"^  (?:-\w, )?(--[\w-]+)", text, re.M))
                        for text in self.both(command, "--help"))
            self.assertGreater(len(old), 1)
            self.assertEqual(old - new, set(), command)

    def test_its_scenarios_send_the_same_traffic(self):
        scenarios = sorted(release.TREE.glob("docs/examples/scenarios/*.ini"))
        self.assertEqual(len(scenarios), 4)
        for scenario in scenarios:
            old, new = map(json.loads, self.both("sim", scenario, *SHORT, "--json", "-"))
            self.assertEqual([router["id"] for router in new["routers"]],
                             [router["id"] for router in old["routers"]])
            for kind in ("up", "down"):
                self.assertEqual(new[kind]["sent"], old[kind]["sent"])

    def test_its_traces_give_the_same_links(self):
        for name in ("saved.k7", "saved.k7.gz"):
            self.run_program(OLD, "sim", "--nodes", "12", *SHORT, "--save-trace", name)
            old, new = self.both("sim", "--trace", name, *SHORT, "--save-trace", "-")
            self.assertGreater(old.count("\n"), 50)
            self.assertEqual(new, old)

    def test_its_captures_decode_as_they_did(self):
        for protocol in ("hydro", "matrix", "landmark"):
            self.run_program(OLD, "sim", "--nodes", "9", "--protocol", protocol, "--payload", "200",
                             *SHORT, "--pcap", "air.pcap")
            old, new = self.both("decode", "air.pcap")
            self.assertGreater(old.count("\n"), 200)
            self.assertEqual(new, old)

    def test_its_settings_and_keys_mean_the_same(self):
        self.run_program(OLD, "border", "--generate-key", "key")
        for role, more in (("node", []), ("border", ["--backhaul", "eth0", "--key", "key"])):
            settings = release.TREE / f"adapters/posix/service/{role}.ini"
            old, new = self.both(role, "--config", settings, *more, "--check")
            self.assertEqual(new.splitlines()[:old.count("\n")], old.splitlines())

    def test_outputs_only_gain_members_and_last_columns(self):
        flags = ["sim", "--nodes", "12", *SHORT, "--up", "5", "--down", "5", "--flows", "2",
                 "--multicast", "10"]
        old, new = (paths(json.loads(text)) for text in self.both(*flags, "--json", "-"))
        # Causes are listed only if they occur.
        self.assertEqual({path for path in old - new
                          if not path[0].startswith((".drops.", ".losses."))}, set())
        old, new = (text.splitlines()[0].split(",") for text in self.both(*flags, "--packets", "-"))
        self.assertEqual(new[:len(old)], old)


if __name__ == "__main__":
    unittest.main()
