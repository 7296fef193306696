"""--queue-bytes: the size of a node's pool."""

import json
import re
import unittest

from sim_driver import SimTest, hydro

LINE = "--layout line --nodes 4 --degree 2 --border 0 --warmup 60 --duration 60"


class Queue(SimTest):
    def run_line(self, flags):
        result = hydro(f"sim {LINE} {flags} --json -", self.new_folder())
        self.assertEqual(result.returncode, 0, result.stderr)
        return json.loads(result.stdout), result.stderr

    def test_the_default_is_that_of_a_board_until_seven_datagrams_outgrow_it(self):
        for flags, size in {"": 1024, "--payload 62": 1024, "--payload 63": 1025}.items():
            self.assertEqual(self.run_line(flags)[0]["queue_bytes"], size)

    def test_the_range(self):
        for size in (272, 1000000):
            for flags in ("", "--border 3", "--protocol matrix", "--protocol landmark"):
                summary, warnings = self.run_line(f"--queue-bytes {size} --up 10 {flags}")
                self.assertEqual((summary["queue_bytes"], warnings), (size, ""))
                self.assertGreater(summary["up"]["delivered"], 0, (size, flags))
        for size in (0, 271, 1000001):
            result = hydro(f"sim {LINE} --queue-bytes {size}", self.new_folder())
            self.assertEqual(result.returncode, 2)
            self.assertRegex(result.stderr, "queue-bytes.*272.*1000000")

    def test_a_smaller_pool_holds_fewer_packets(self):
        def held(size):
            # The node makes a packet each millisecond, faster than it can send them.
            flags = "--nodes 2 --warmup 5 --duration 0.5 --up 0.001 --event 5.4:kill:1"
            summary, _ = self.run_line(f"{flags} --queue-bytes {size}")
            return summary["drops"]["node_killed"]

        small, usual, large = held(400), held(1024), held(4096)
        self.assertLess(small, usual)
        self.assertLess(usual, large)
        self.assertLessEqual(small, (400 - 136) // 68)

    def test_the_longest_payload_needs_no_flag(self):
        summary, warnings = self.run_line("--payload 1232 --up 20 --down 20 --flow 1:3")
        self.assertEqual(warnings, "")
        for kind in ("up", "down", "p2p"):
            self.assertGreater(summary[kind]["sent"], 0)
            self.assertEqual(summary[kind]["delivered"], summary[kind]["sent"])

    def test_a_pool_too_small_for_the_payload_gets_a_warning_that_names_a_cure(self):
        traffic = "--payload 900 --up 20"
        summary, warnings = self.run_line(f"{traffic} --queue-bytes 1024")
        self.assertRegex(warnings, "warning: --queue-bytes '1024': too small .* --payload 900")
        self.assertEqual(summary["losses"], {"no_room": summary["up"]["sent"]})

        enough = re.search(r"(\d+) is enough", warnings)[1]
        summary, warnings = self.run_line(f"{traffic} --queue-bytes {enough}")
        self.assertEqual(warnings, "")
        self.assertNotIn("no_room", summary["drops"])
        self.assertGreater(summary["up"]["delivered"], 0)


if __name__ == "__main__":
    unittest.main()
