"""hydro-ns3's flags and outputs, on small meshes. $HYDRO_NS3 names the program."""

import json
import os
import pty
import subprocess
import tempfile
import unittest
from pathlib import Path

NS3 = os.environ["HYDRO_NS3"]
KINDS = ("up", "down", "p2p")
SMALL = ("--nodes=5", "--warmup=40", "--duration=30", "--up=10", "--down=10", "--flow=2:4")


def call(*flags, **options):
    return subprocess.run([NS3, *map(str, flags)], capture_output=True, text=True, **options)


def summary(*flags, **options):
    done = call(*flags, "--json=-", **options)
    if done.returncode != 0:
        raise AssertionError(done.stderr)
    return json.loads(done.stdout)


class Command(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def test_the_smallest_grid_is_four_hops_across(self):
        routes = self.folder / "routes"
        result = summary(*SMALL, "--payload=300", "--routes", routes)
        self.assertEqual([router["hops"] for router in result["routers"]], [0, 1, 2, 3, 4])
        self.assertEqual([result[kind]["delivered"] for kind in KINDS], [12, 12, 30])
        self.assertIn("flow from any to 2 path 3,2\n", routes.read_text())

    def test_the_run_number_can_be_given_in_each_usual_way(self):
        def capture(*flags, **options):
            summary(*SMALL, "--pcap", self.folder / "run.pcap", *flags, **options)
            return (self.folder / "run.pcap").read_bytes()

        second = capture("--seed=2")
        self.assertEqual(capture("--RngRun=2"), second)
        self.assertEqual(capture(env=os.environ | {"NS_GLOBAL_VALUE": "RngRun=2"}), second)
        self.assertNotEqual(capture(), second)

    def test_attributes_can_be_set(self):
        self.assertEqual(summary(*SMALL, "--ns3::HydroRouting::Install=Off")["installs"], 0)

    def test_the_engine_can_be_chosen(self):
        result = summary("--nodes=5", "--warmup=200", "--duration=30", "--protocol=landmark")
        self.assertEqual((result["protocol"], result["installs"]), ("landmark", 0))
        self.assertEqual((result["down"]["sent"], result["down"]["delivered"]), (4, 4))

    def test_a_router_is_off_until_it_boots(self):
        result = summary(*SMALL, "--event=200:boot:3", "--event=50:reboot:1")
        self.assertEqual([router["live"] for router in result["routers"]], [1, 1, 1, 0, 1])
        self.assertEqual((result["down"]["sent"], result["down"]["reachable"]), (12, 6))
        self.assertEqual((result["p2p"]["sent"], result["p2p"]["delivered"]), (15, 0))

    def test_it_says_when_there_is_no_relay_to_kill(self):
        done = call(*SMALL, "--spacing=10", "--kill-relay=50", "--json=-")
        self.assertIsNone(json.loads(done.stdout)["killed_relay"])
        self.assertIn("killed nothing", done.stderr)

    def test_bad_flags_are_named_and_touch_no_output(self):
        kept = self.folder / "kept.json"
        kept.write_text("earlier")
        for flag, cause in {
            "--nodes=4": "--nodes",
            "--nodes=-36": "--nodes",
            "--payload=3": "--payload",
            "--border=36": "36",
            "--event=5:cut:1:2": "cut",
            "--kill-relay=901": "ends at 900 s",
            "--zebra": "hydro-ns3 --help",
            "--RngRun": "=VALUE",
            "--ns3::HydroRouting::RetryRounds=13": "RetryRounds",
            "--ns3::HydroRouting::RetryRounds=many": "RetryRounds",
            "--ns3::HydroRouting::FloodRounds=8": "must add up",
            "--ns3::HydroRouting::NodeQueueBytes=271": "at least 272",
            "--ns3::HydroRouting::Prefix=fd00::1": "no routable /64",
            "--ns3::HydroRouting::Prefix=2001:2::": "outside host",
            "--ns3::HydroRouting::Protocol=Matrix": "use --protocol",
            "--RngSeed=0": "Seed 0",
            "--ns3::HydroRouting::Zebra=1": "Zebra",
            f"--pcap={self.folder}/missing/run.pcap": "--pcap",
        }.items():
            with self.subTest(flag):
                done = call("--json", kept, flag)
                self.assertEqual(done.returncode, 2, done.stderr)
                self.assertIn(cause, done.stderr)
                self.assertEqual(kept.read_text(), "earlier")

    def test_frames_are_counted_by_type_and_by_router(self):
        result = summary(*SMALL, "--warmup=0")
        self.assertEqual(sum(result["control"].values()), result["frames"]["control"])
        self.assertGreater(result["control"]["advertisement"], 0)
        for kind, frames in result["frames"].items():
            self.assertEqual(sum(router[f"{kind}_frames"] for router in result["routers"]), frames)
        self.assertFalse({"joined_s", "losses", "collisions", "routes"} & result.keys())

    def test_standard_output_is_shared_under_its_other_name(self):
        brief = ("--nodes=5", "--warmup=0", "--duration=0")
        path = self.folder / "all"
        path.write_text("earlier\n")
        with path.open("a") as file:
            command = [NS3, *brief, "--save-trace=/dev/stdout"]
            subprocess.run(command, stdout=file, stderr=subprocess.DEVNULL, check=True)
        self.assertEqual(path.read_text(), "earlier\n" + call(*brief, "--save-trace=-").stdout)

    def test_a_capture_is_kept_off_the_terminal(self):
        master, slave = pty.openpty()
        self.addCleanup(os.close, master)
        self.addCleanup(os.close, slave)
        command = [NS3, *SMALL, "--pcap=-"]
        done = subprocess.run(command, stdout=slave, stderr=subprocess.PIPE, timeout=60, check=False)
        self.assertEqual(done.returncode, 2)
        self.assertIn(b"binary data to the terminal", done.stderr)

    def test_a_write_error_is_reported(self):
        done = call(*SMALL, "--json=/dev/full")
        self.assertEqual(done.returncode, 1)
        self.assertIn("cannot write --json", done.stderr)

    def test_help_names_the_program(self):
        self.assertTrue(call("--help").stdout.startswith("Usage: hydro-ns3 "))


if __name__ == "__main__":
    unittest.main()
