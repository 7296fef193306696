"""Runs `hydro medium` on loopback, with radios that speak ZEP as RIOT's socket_zep does."""

import json
import re
import socket
import struct
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

HYDRO = sys.argv.pop(1)
PATIENCE = 20
BROADCAST = 0xFFFF
# A line 1 - 2 - 3, and 4 beside 2.
LINKS = "src,dst,pdr\n" + "".join(f"2,{n},1\n{n},2,1\n" for n in (1, 3, 4))


def sealed(frame):
    crc = 0
    for octet in frame:
        crc ^= octet
        for _ in range(8):
            crc = crc >> 1 ^ (0x8408 if crc & 1 else 0)
    return frame + struct.pack("<H", crc)


def zep(frame):
    return b"EX\x02\x01\x1a\xbe\xef\x01\xff" + bytes(22) + bytes([len(frame) + 2]) + sealed(frame)


def hello(eui64):
    return b"EX\x02\xff" + bytes(17) + b"HELLO" + bytes(5) + b"\x08" + bytes.fromhex(eui64)


def data(source, destination, sequence=0):
    control = 0x9841 if destination == BROADCAST else 0x9861
    return struct.pack("<HBHHH", control, sequence, 0x23, destination, source) + b"payload"


def ack(sequence):
    return bytes([2, 0, sequence])


class Medium(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def start(self, *flags, links=LINKS):
        (self.folder / "links.csv").write_text(links)
        (self.folder / "medium.ini").write_text(
            "trace = links.csv\nlisten = 127.0.0.1:0\nduration = 120\njson = out.json\n"
        )
        self.process = self.enterContext(
            subprocess.Popen(
                [HYDRO, "medium", self.folder / "medium.ini", *flags],
                stderr=subprocess.PIPE,
                text=True,
            )
        )
        self.addCleanup(self.process.kill)
        # Warnings about the links come first.
        listening = next(line for line in self.process.stderr if "listening" in line)
        self.port = int(re.search(r"127.0.0.1:(\d+)", listening)[1])

    def stop(self):
        self.process.terminate()
        log = self.process.communicate(timeout=PATIENCE)[1]
        self.assertEqual(self.process.returncode, 0, log)
        return json.loads((self.folder / "out.json").read_text())

    def radio(self, node=None, eui64=None):
        radio = self.enterContext(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        radio.connect(("127.0.0.1", self.port))
        radio.settimeout(PATIENCE)
        if node is not None:
            radio.send(hello(eui64 or f"020000fffe00{node:04x}"))
            self.assertIn(f"node {node} joined", self.process.stderr.readline())
        return radio

    def hears(self, radio, frame):
        self.assertEqual(radio.recv(200)[32:], sealed(frame))

    def heard(self, radio):
        """All that is waiting; complete once the medium has stopped."""
        radio.setblocking(False)
        datagrams = []
        try:
            while True:
                datagrams.append(radio.recv(200))
        except BlockingIOError:
            return datagrams

    def test_frames_reach_neighbours_and_acks_only_the_sender(self):
        self.start()
        one, two, three, four = (self.radio(node) for node in (1, 2, 3, 4))
        for radio, node, sequence in (one, 1, 7), (three, 3, 8), (four, 4, 7):
            radio.send(zep(data(node, 2, sequence)))
            self.hears(two, data(node, 2, sequence))
        for sequence in 8, 9, 7:
            two.send(zep(ack(sequence)))
        two.send(zep(data(2, BROADCAST)))
        self.hears(three, ack(8))
        self.hears(one, ack(7))
        for radio in one, three, four:
            self.hears(radio, data(2, BROADCAST))
        counters = self.stop()
        self.assertEqual([self.heard(radio) for radio in (one, two, three, four)], [[]] * 4)
        self.assertEqual([counters[k] for k in ("frames", "acks", "stray_acks")], [4, 3, 1])

    def test_a_restarted_node_takes_over_from_its_old_port(self):
        self.start()
        two, old = self.radio(2), self.radio(1)
        by_hello = self.radio(1)
        two.send(zep(data(2, 1, 1)))
        self.hears(by_hello, data(2, 1, 1))
        by_frame = self.radio()
        by_frame.send(zep(data(1, BROADCAST)))
        two.send(zep(data(2, 1, 2)))
        self.hears(by_frame, data(2, 1, 2))
        self.stop()
        self.assertEqual(self.heard(old) + self.heard(by_hello), [])

    def test_riot_nodes_join_and_talk_by_eui64(self):
        self.start()
        self.radio(3, "0011223344550003")
        first, second = self.radio(1, "beef00000000aaaa"), self.radio(2, "beef00000000bbbb")
        frame = struct.pack("<HBHQQ", 0xDC61, 5, 0x23, 0xBEEF00000000BBBB, 0xBEEF00000000AAAA)
        first.send(zep(frame))
        self.hears(second, frame)
        second.send(zep(ack(5)))
        self.hears(first, ack(5))
        self.radio(2, "beef00000000bbbb")

    def test_a_trace_names_nodes_by_eui64(self):
        a, b = "05-43-32-ff-00-00-10-aa", "05-43-32-ff-00-00-10-bb"
        self.start(links=f"src,dst,pdr\n{a},{b},1\n{b},{a},1\n")
        self.radio().send(hello(b.replace("-", "")))
        node = int(re.search(r"node (\d+) joined", self.process.stderr.readline())[1])
        self.radio(node, f"020000fffe00{node:04x}")
        self.assertNotEqual(node, 0)

    def test_loss_and_quality_follow_the_link(self):
        self.start("--loss", "25%", links="src,dst,pdr\n1,2,0.6\n2,1,1\n")
        one, two = self.radio(1), self.radio(2)
        datagrams = []
        for _ in range(20):
            for _ in range(50):
                one.send(zep(data(1, BROADCAST)))
            # The log line of a new port shows that the medium has caught up.
            one = self.radio(1)
            datagrams += self.heard(two)
        self.assertEqual(self.stop()["lost"], 1000 - len(datagrams))
        self.assertAlmostEqual(len(datagrams), 450, delta=50)
        self.assertAlmostEqual(sum(d[8] for d in datagrams) / len(datagrams), 0.6 * 256, delta=5)

    def test_links_change_in_real_time(self):
        rows = [(0, 1, 2, 0), (0, 2, 1, 1), (1, 1, 2, 1), (1, 2, 1, 0)]
        began = time.monotonic()
        self.start(
            links="datetime,src,dst,channel,pdr\n"
            + "".join(f"2020-01-01 00:00:0{t},{a},{b},26,{p}\n" for t, a, b, p in rows)
        )
        one, two = self.radio(1), self.radio(2)
        while not self.heard(two):
            self.assertLess(time.monotonic() - began, PATIENCE)
            one.send(zep(data(1, BROADCAST)))
            time.sleep(0.05)
        self.assertGreater(time.monotonic() - began, 0.99)
        two.send(zep(data(2, BROADCAST)))
        self.radio(2)
        self.assertEqual(self.heard(one), [])

    def test_malformed_input_is_counted_and_not_passed_on(self):
        self.start()
        one, two = self.radio(1), self.radio(2)
        good = zep(data(1, 2))
        bad = {
            "zep_truncated": [b"", good[:20], good[:-1]],
            "zep_bad_magic": [b"XX" + good[2:]],
            "zep_bad_version": [b"EX\x01" + good[3:]],
            "zep_bad_type": [b"EX\x02\x02" + good[4:]],
            "zep_bad_length": [good + bytes(2000), zep(bytes(126)), zep(b"")],
            "zep_bad_fcs": [good[:-1] + bytes([good[-1] ^ 1])],
            "truncated_frame": [zep(data(1, 2)[:6])],
            "bad_frame": [zep(ack(1) + b"more")],
        }
        for datagram in sum(bad.values(), []):
            one.send(datagram)
        stranger = self.radio()
        for datagram in hello("020000fffe000063"), zep(data(99, 2)), zep(ack(1)):
            stranger.send(datagram)
        one.send(zep(data(1, 2, 9)))
        self.hears(two, data(1, 2, 9))
        counters = self.stop()
        self.assertEqual(counters["malformed"], {cause: len(bad[cause]) for cause in bad})
        self.assertEqual(counters["unknown_sender"], 3)

    def test_the_capture_is_readable_while_running_and_safe_from_a_second_medium(self):
        capture = self.folder / "air.pcap"
        self.start("--pcap", capture)
        one, two = self.radio(1), self.radio(2)
        one.send(zep(data(1, 2)))
        self.hears(two, data(1, 2))
        second = self.run_to_end("--listen", f"127.0.0.1:{self.port}", "--pcap", capture)
        self.assertEqual(second.returncode, 1)
        self.assertIn("address already in use", second.stderr)
        octets = capture.read_bytes()
        self.assertEqual(struct.unpack_from("=I", octets, 20), (195,))
        self.assertEqual(octets[40:], sealed(data(1, 2)))

    def run_to_end(self, *flags):
        command = [HYDRO, "medium", "--nodes", "4", "--duration", "0.05", *flags]
        return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)

    def test_the_duration_ends_the_run(self):
        result = self.run_to_end("--listen", "127.0.0.1:0", "--quiet", "--json", "-")
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        self.assertEqual(json.loads(result.stdout)["frames"], 0)

    def test_faults_are_named(self):
        for flags, status, words in (
            (["--listen", "nowhere:1"], 2, "numeric address"),
            (["--listen", "[::1]:70000"], 2, "port must be"),
            (["--listen", "[::1"], 2, "ADDRESS:PORT"),
            (["--listen", "127.0.0.1:0", "--loss", "2"], 2, "--loss"),
            (["--listen", "127.0.0.1:0", "--pcap", "/dev/full"], 1, "No space left"),
        ):
            result = self.run_to_end(*flags)
            self.assertEqual(result.returncode, status, result.stderr)
            self.assertIn(words, result.stderr)


if __name__ == "__main__":
    unittest.main()
