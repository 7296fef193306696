"""Flags, scenario files, exit statuses and messages."""

import json
import os
import pty
import re
import subprocess
import unittest

from sim_driver import HYDRO, ROOT, SimTest, hydro

SMALL = "--nodes 12 --border 0 --warmup 20 --duration 40"

BAD_FLAGS = {
    "--frobnicate": "frobnicate",
    "--seed": "seed",
    "--duration -1": "duration",
    "--up 0": "up",
    "--up 0.001 --duration 100000": "packets",
    "--payload 1233": "payload",
    "--protocol rpl": "rpl",
    "--install sideways": "sideways",
    "--clock-start 4294967296": "clock-start",
    "--border 12": "no node '12'",
    "--border 1:2": "expected one ID",
    "--flow 1": "expected A:B",
    "--flow 1:2:": "expected A:B",
    "--flow 1:1": "must differ",
    "--request 0": "0 is a border router",
    "--request 1:1": "must differ",
    "--request 1:2:3": "expected A or A:B",
    "--burst 0": "burst",
    "--quality lqi": "lqi",
    "--fixed-quality 256": "fixed-quality",
    "--border-room 1": "border-room",
    "--event 10": "expected T:",
    "--event soon:kill:1": "'soon' is not a time",
    "--event=-1:kill:1": "'-1' is not a time",
    "--event 10:explode:1": "'explode'",
    "--event 10:kill:1:2": "expected T:kill:ID",
    "--event 10:cut:1": "expected T:cut:A:B",
    "--event 10:link:1:2:1.5": "'1.5' is not a ratio",
    "--event 10:prefix:1:fd01::": "1 is no border router",
    "--event 10:prefix:0:fe80::": "routable /64",
    "--event 10:prefix:0:fd01::1": "routable /64",
    "--event 10:prefix:0:fd01::/48": "routable /64",
    "--event 10:kill:" + "9" * 300: "expected T:kill:ID",
    "--churn 2:40": "'2' is not a ratio",
    "--churn 0.1": "expected P:S",
    "--kill-random 4:0": "'0' is not a time",
    "--willingness 1:256": "0 to 255",
    "--willingness 0:5": "0 is a border router",
    "--route 1": "expected A:B:C",
    "--route 1:2:1": "passes 1 twice",
    "--nodes 20 --route 1:2:3:4:5:6:7:8:9:10:11:12": "at most 10 hops",
    "--nodes 20 " + " ".join(f"--border {i}" for i in range(17)): "at most 16 border routers",
    "--nodes 2 --flows 1": "two nodes",
    "--param speed=1": "no parameter 'speed'",
    "--param period_log2": "expected NAME=VALUE",
    "--param period_log2=31": "4 to 28",
    "--packets - --log -": "both write to standard output",
    "--packets ./kept": "both write to",
    "--packets - --log /dev/stdout": "both write to",
    "--pcap no/such/folder": "no/such/folder: cannot write --pcap",
}


class CommandTest(SimTest):
    def setUp(self):
        self.folder = self.new_folder()

    def assert_refused(self, arguments, cause, status=2):
        result = hydro(arguments, self.folder)
        self.assertEqual(result.returncode, status, result.stderr)
        self.assertIn(cause, result.stderr)
        self.assertEqual(result.stderr.count("\n"), 1)

    def test_help_and_version(self):
        self.assertRegex(hydro("--version", self.folder).stdout, r"^hydro \d+\.\d+\.\d+\n$")
        self.assertRegex(hydro("--help", self.folder).stdout, r"\n  sim +\w")
        self.assertIn("Usage: hydro sim ", hydro("help sim", self.folder).stdout)
        self.assertEqual(hydro("", self.folder).returncode, 2)
        self.assert_refused("simulate", "unknown command 'simulate'")

    def test_the_manual_has_every_flag(self):
        flags = set(re.findall(r"--[a-z-]+", hydro("sim --help", self.folder).stdout))
        manual = set(re.findall(r"--[a-z-]+", (ROOT / "docs" / "simulator.md").read_text()))
        self.assertIn("--kill-random", flags)
        self.assertEqual(flags - manual, set())

    def test_a_bad_flag_is_named_and_touches_no_file(self):
        (self.folder / "kept").write_text("earlier results")
        for flags, cause in BAD_FLAGS.items():
            with self.subTest(flags):
                self.assert_refused(f"sim {SMALL} --json kept --html new {flags}", cause)
                self.assertEqual(os.listdir(self.folder), ["kept"])
                self.assertEqual((self.folder / "kept").read_text(), "earlier results")

    def test_a_bad_file_is_named_with_its_line(self):
        (self.folder / "links.csv").write_text("src,dst,pdr\n0,1,1\n1,0,often\n")
        (self.folder / "run.ini").write_text("nodes = 5\n\nevent = 9:kill:1\nevent = 9:kill:5\n")
        self.assert_refused("sim --trace links.csv", "links.csv:3:")
        self.assert_refused("sim --scenario run.ini", "run.ini:4: event '9:kill:5'")
        self.assert_refused("sim --trace absent.k7", "absent.k7")
        self.assert_refused("sim absent.ini", "absent.ini")

    def test_a_clash_of_settings_is_named_with_its_line(self):
        for text, cause in {
            "protocol = matrix\nborder = 1\nborder = 1\nborder = 2": ":4: border '2'",
            "param = landmark.slots=0\nparam = landmark.lifetime=5": ":1: param landmark.slots",
            "seed = 2\nparam = landmark.admit_quality=9": ":2: param landmark.keep_quality",
        }.items():
            (self.folder / "run.ini").write_text(text)
            self.assert_refused("sim run.ini", "run.ini" + cause)

    def test_links_given_as_a_scenario_are_recognised(self):
        (self.folder / "links.csv").write_text("src,dst,pdr\n0,1,1\n1,0,1\n")
        for command in ("sim", "medium"):
            self.assert_refused(f"{command} links.csv", "links.csv: this holds links")

    def test_a_setting_without_effect_gets_a_warning(self):
        flags = "--install hop --route 1:2 --willingness 1:9 --event 60:kill:1"
        flags += " --param matrix.fallback=0 --param landmark.slots=3 --param retry_rounds=2"
        matrix, landmark = "param 'matrix.fallback=0'", "param 'landmark.slots=3'"
        routes = ["route '1:2'", "install 'hop'"]
        for choice, expected in {
            "--protocol hydro": [matrix, landmark],
            "--protocol matrix": [*routes, landmark],
            "--protocol landmark": [*routes, "willingness '1:9'", matrix],
            "--event 99:boot:1 --event 61:kill:2": [matrix, landmark, "event '61:kill:2'"],
        }.items():
            result = hydro(f"sim {SMALL} {flags} {choice} --json -", self.folder)
            self.assertEqual(re.findall(r"warning: --(.*?'): ", result.stderr), expected)
            self.assertEqual(json.loads(result.stdout)["nodes"], 12)

    def test_standard_streams_are_shared_under_their_other_names(self):
        path = self.folder / "all"
        for flag, stream in (("--json", "stdout"), ("--save-trace", "stdout"), ("--log", "stderr")):
            expected = hydro(f"sim {SMALL} {flag} -", self.folder).stdout
            path.write_text("earlier\n")
            with path.open("a") as file:
                streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, stream: file}
                command = [HYDRO, "sim", *SMALL.split(), flag, f"/dev/{stream}"]
                subprocess.run(command, **streams, timeout=60, check=True)
            self.assertEqual(path.read_text(), "earlier\n" + expected)

    def test_a_capture_is_kept_off_the_terminal(self):
        master, slave = pty.openpty()
        self.addCleanup(os.close, master)
        self.addCleanup(os.close, slave)
        command = [HYDRO, "sim", "--warmup", "0", "--duration", "0", "--pcap", "-"]
        result = subprocess.run(command, stdout=slave, stderr=subprocess.PIPE, timeout=60, check=False)
        self.assertEqual(result.returncode, 2)
        self.assertIn(b"binary data to the terminal", result.stderr)

    def test_an_input_is_never_overwritten(self):
        files = {"links.csv": "src,dst,pdr\n0,1,1\n1,0,1\n", "run.ini": "trace = links.csv\n"}
        for name, text in files.items():
            (self.folder / name).write_text(text)
        for name, text in files.items():
            for scenario in ("run.ini", "--scenario run.ini"):
                self.assert_refused(f"sim {scenario} --json ./{name}", "would overwrite")
                self.assertEqual((self.folder / name).read_text(), text)

    def test_a_full_disk_is_reported(self):
        for flag in ("--json", "--packets", "--pcap", "--html", "--log", "--save-trace"):
            with self.subTest(flag):
                self.assert_refused(f"sim {SMALL} {flag} /dev/full", "No space left", status=1)

    def test_a_scenario_holds_the_flags_and_yields_to_them(self):
        scenario = self.folder / "run.ini"
        scenario.write_text(
            "; A relay dies.\n[sim]\nnodes = 12\nborder = 0\nwarmup = 20\nduration = 40\nseed = 5\n"
            "up = 4\nflow = 1:2\nflow = 3:4\nevent = 30:kill:5\nparam = retry_rounds=2\n"
        )
        flags = f"{SMALL} --up 4 --flow 1:2 --flow 3:4 --event 30:kill:5 --param retry_rounds=2"
        self.assertEqual(
            self.simulate(f"--seed 6 --scenario {scenario}").summary,
            self.simulate(f"--seed 6 {flags}").summary,
        )

    def test_nodes_may_be_named_by_eui64(self):
        a, b = "05:43:32:ff:02:d9:21:56", "05:43:32:ff:03:dd:a0:72"
        flags = f"--duration 20 --border {a} --flow {b}:{a} --event 610:cut:{a}:{b}"
        run = self.simulate(flags, {(a, b): 1, (b, a): 1})
        self.assertEqual((run.delivery(0, 609), run.delivery(610)), (1, 0))

    def test_every_parameter_can_be_set(self):
        header = (ROOT / "core" / "include" / "hydro" / "params.h").read_text()
        names = re.findall(r"^ +uint\d+_t (\w+);", header, re.MULTILINE)
        self.assertIn("period_log2", names)
        self.simulate("--warmup 0 --duration 0 " + " ".join(f"--param {name}=5" for name in names))
        usual, chatty = (
            self.simulate(f"{SMALL} {flag}").summary["control"]["advertisement"]
            for flag in ("", "--param advert_min_log2=9 --param advert_max_log2=9")
        )
        self.assertGreater(chatty, 5 * usual)

    def test_a_long_run_shows_progress_on_a_terminal(self):
        master, slave = pty.openpty()
        self.addCleanup(os.close, master)
        command = [HYDRO, "sim", "--duration", "2000000"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=slave) as process:
            os.close(slave)
            try:
                self.assertRegex(os.read(master, 100), rb"\rSimulated \d+ of 2000600 s")
            finally:
                process.kill()


if __name__ == "__main__":
    unittest.main()
