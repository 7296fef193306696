"""The outputs repeat exactly, and agree with each other."""

import json
import unittest
from collections import Counter

from sim_driver import SimTest, hydro

BUSY = (
    "--nodes 24 --degree 6 --border 2 --border 20 --warmup 60 --duration 200 --up 20 --down 20"
    " --flows 3 --multicast 30 --churn 0.1:20 --kill-random 1:70 --event 100:reboot:2"
)
KINDS = ("up", "down", "p2p", "multicast")


class OutputsTest(SimTest):
    def all_outputs(self, flags):
        run = self.simulate(f"{flags} --pcap pcap --html html --save-trace k7")
        return {path.name: path.read_bytes() for path in run.folder.iterdir()}

    def test_the_same_seed_gives_the_same_bytes_and_another_does_not(self):
        first, again, other = (self.all_outputs(f"{BUSY} --seed {seed}") for seed in (7, 7, 8))
        self.assertEqual(sorted(first), ["html", "json", "k7", "log", "packets", "pcap"])
        for name in first:
            self.assertTrue(first[name] == again[name], name)
            self.assertTrue(first[name] != other[name], name)

    def test_asking_for_an_output_changes_no_result(self):
        alone = hydro(f"sim {BUSY} --json -", self.new_folder())
        self.assertEqual(alone.stdout.encode(), self.all_outputs(BUSY)["json"])

    def test_a_saved_trace_replays_the_same_run(self):
        first = self.simulate(f"{BUSY} --save-trace k7")
        flags = BUSY.replace("--nodes 24 --degree 6", f"--trace {first.folder / 'k7'}")
        self.assertEqual(self.simulate(flags).summary, first.summary)

    def test_traffic_and_faults_do_not_depend_on_the_routing(self):
        def offered(install):
            run = self.simulate(f"{BUSY} --install {install}")
            return [(p.time, p.src, p.dst, p.reachable) for p in run.packets if p.kind != "p2p"]

        self.assertEqual(offered("full"), offered("off"))

    def test_the_summary_is_the_sum_of_its_parts(self):
        run = self.simulate(BUSY)
        summary = run.summary
        header = (run.folder / "packets").read_text().splitlines()[0]
        self.assertEqual(header, "time_s,kind,src,dst,reachable,delivered,hops,frames,delay_ms")
        self.assertEqual(summary["nodes"], 24)
        self.assertGreaterEqual(run.packets[0].time, 60)
        for kind in KINDS:
            rows = run.select(kind=kind)
            expected = {
                "sent": len(rows),
                "delivered": sum(row.delivered for row in rows),
                "alive": sum(row.alive for row in rows),
                "delivered_alive": sum(row.alive and row.delivered for row in rows),
                "frames_to_dead": sum(row.frames for row in rows if not row.alive),
                "reachable": sum(row.reachable for row in rows),
                "delivered_reachable": sum(row.reachable and row.delivered for row in rows),
                "frames": sum(row.frames for row in rows),
            }
            self.assertEqual({key: summary[kind][key] for key in expected}, expected)
        self.assertEqual(sum(summary["control"].values()), summary["frames"]["control"])
        for part in ("data", "control"):
            by_router = sum(router[f"{part}_frames"] for router in summary["routers"])
            self.assertEqual(by_router, summary["frames"][part])
        lost = sum(not row.delivered for row in run.packets)
        self.assertGreater(lost, 0)
        self.assertEqual(sum(summary["losses"].values()), lost)
        self.assertFalse({"corrupted", "misdelivered"} & set(summary["drops"]))

        counted = [line.text.replace(":", "").split() for line in run.log if line.time >= 60]
        for known_only_at_the_end in ("flood_missed", "unfinished"):
            summary["drops"].pop(known_only_at_the_end, None)
        self.assertEqual(Counter(w[1] for w in counted if w[0] == "drop"), summary["drops"])
        self.assertEqual(sum(w[0] == "parent" for w in counted), summary["parent_changes"])

    def test_the_table_keeps_out_of_an_output_on_standard_output(self):
        folder = self.new_folder()
        short = "sim --nodes 8 --warmup 20 --duration 30"
        self.assertRegex(hydro(short, folder).stdout, r"\nup +\d+ +\d+ +[\d.]+%")
        result = hydro(f"{short} --json -", folder)
        self.assertEqual((json.loads(result.stdout)["nodes"], result.stderr), (8, ""))
        result = hydro(f"{short} --packets -", folder)
        self.assertEqual({line.count(",") for line in result.stdout.splitlines()}, {8})
        self.assertIn("delivered", result.stderr)

    def test_an_empty_run_has_every_output(self):
        outputs = self.all_outputs("--warmup 0 --duration 0")
        self.assertIsNone(json.loads(outputs["json"])["joined_s"])
        self.assertNotIn(b"nan", outputs["html"])


if __name__ == "__main__":
    unittest.main()
