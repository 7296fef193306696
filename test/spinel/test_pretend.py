"""The medium's sticks behave as OpenThread's co-processor does."""

import os
import re
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

from line import Line

HYDRO = Path(os.environ["HYDRO"]).resolve()
MEDIUM = [HYDRO, "medium", "--trace", "links.csv", "--listen", "127.0.0.1:0", "--duration", "120"]


def transmission(tid, to, sequence=0, pan=0x23, channel=26):
    frame = struct.pack("<HBHHH", 0x9861, sequence, pan, to, 1) + b"hi\0\0"
    return bytes([0x80 | tid, 3, 0x71, len(frame), 0]) + frame + bytes([channel, 4, 0, 1])


class PretendTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "links.csv").write_text("src,dst,pdr\n1,2,1\n2,1,1\n")
        self.start()
        self.one, self.two = self.plug(1), self.plug(2)

    def start(self):
        self.medium = self.enterContext(subprocess.Popen(
            [*MEDIUM, "--stick", "1:1", "--stick", "2:2", "--control", "control"],
            cwd=self.folder, stderr=subprocess.PIPE, text=True))
        self.addCleanup(self.medium.kill)
        self.assertIn("listening", self.medium.stderr.readline())

    def plug(self, node):
        line = Line(os.open(self.folder / str(node), os.O_RDWR | os.O_NOCTTY))
        self.addCleanup(os.close, line.descriptor)
        for setting in ("2001", "211a", "362300", f"350{node}00", "3701"):
            self.assertEqual(self.ask(line, "8103" + setting), "8106" + setting)
        return line

    def ask(self, line, request):
        line.write(bytes.fromhex(request) if isinstance(request, str) else request)
        return line.read().hex()

    def order(self, text):
        (self.folder / "control").write_text(text + "\n")
        return self.medium.stderr.readline()

    def test_it_filters_and_acknowledges_by_itself(self):
        for stray in (transmission(1, 3), transmission(1, 2, pan=0x24), transmission(1, 2, channel=25)):
            self.assertEqual(self.ask(self.one, stray), "810600110000")
        self.assertRegex(self.ask(self.one, transmission(2, 2, 7)), "^8206000000000500020007")
        self.assertRegex(self.two.read().hex(), "^8006710d00619807")
        self.assertEqual(self.ask(self.two, "81033801"), "81063801")
        self.assertEqual(self.ask(self.one, transmission(3, 2)), "830600110000")

    def test_a_second_frame_overwrites_the_first(self):
        self.one.write(transmission(1, 3)[:-2] + bytes([255, 1]))
        self.assertRegex(self.ask(self.one, transmission(2, 2)), "^82060000")
        self.assertIsNone(self.one.read(0.3))

    def test_a_reset_turns_it_off(self):
        self.order("reset 2")
        self.assertEqual(self.two.read().hex(), "80060070")
        self.assertEqual(self.ask(self.two, "8103211a"), "81060004")
        self.assertEqual(self.ask(self.two, transmission(2, 1)), "82060004")
        self.assertEqual(self.ask(self.two, "830260"), "8306000d")
        self.assertEqual(self.ask(self.one, transmission(1, 2)), "810600110000")

    def test_bad_orders_and_flags_are_named_and_harm_nothing(self):
        for text, message in [("melt 1", "expected reset"), ("reset", "ACTION NODE"), ("jam 7", "7")]:
            self.assertRegex(self.order(text), f"--control '{text}': .*{message}")
        for flags, status, message in [
            ("--stick 1", 2, "NODE:PATH"), ("--stick 1:a --stick 1:b", 2, "already"),
            ("--stick-baudrate 7", 2, "speed"), ("--stick 1:links.csv", 1, "exists"),
            ("--stick 1:1", 1, "exists"), ("--control control", 1, "another medium"),
            ("--control links.csv", 1, "something else"),
        ]:
            result = subprocess.run([*MEDIUM, *flags.split()], cwd=self.folder, text=True,
                                    capture_output=True, check=False)
            self.assertEqual((result.returncode, bool(re.search(message, result.stderr))),
                             (status, True), result.stderr)
        self.assertEqual(sorted(os.listdir(self.folder)), ["1", "2", "control", "links.csv"])

    def test_paths_outlast_only_a_kill_and_are_then_taken_over(self):
        self.medium.kill()
        self.medium.wait()
        self.start()
        self.plug(1)
        self.medium.terminate()
        self.assertEqual((self.medium.wait(30), os.listdir(self.folder)), (0, ["links.csv"]))


if __name__ == "__main__":
    unittest.main()
