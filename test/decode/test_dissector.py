"""The Wireshark dissector against known bytes, and against `hydro decode`."""

import collections
import json
import os
import random
import subprocess
import tempfile
import unittest

from packets import ICMP, KNOWN, MALFORMED, RAW, REPORT
from packets import decode, frame, hydro, icmp, ipv6, pcap, seal, udp, zep


def normal(value):
    if isinstance(value, str):
        return value.removesuffix("/64")
    return round(float(value), 4)


def is_table(value):
    return isinstance(value, list) and any(isinstance(row, dict) for row in value)


def fields_of(messages):
    """The dissector's fields for these messages, as lists of values by name."""
    fields = collections.defaultdict(list)
    for message in messages:
        fields["hydro.type"].append(message["type"])
        rows = [row for value in message.values() if is_table(value) for row in value]
        for group in [message, *rows]:
            for name, value in group.items():
                for item in value if isinstance(value, list) else [value]:
                    if name != "type" and not is_table(value):
                        fields[f"hydro.{message['type']}.{name}"].append(normal(item))
    return dict(fields)


def gather(pairs, fields):
    for name, value in pairs:
        if isinstance(value, list):
            gather(value, fields)
        elif name.endswith(".octets"):
            fields[name].append(value.replace(":", ""))
        elif name.endswith((".type", ".error", ".eui64", ".prefix")):
            fields[name].append(value)
        elif value and name.startswith("hydro."):
            fields[name].append(normal(json.loads(value.lower())))
    return fields


def tshark(capture, *flags):
    with tempfile.TemporaryDirectory() as home:
        result = subprocess.run(
            ["tshark", "-n", "-X", "lua_script:" + os.environ["HYDRO_DISSECTOR"], "-r-", *flags],
            input=capture,
            capture_output=True,
            timeout=120,
            check=True,
            env=os.environ | {"HOME": home},
        )
    assert b"Lua" not in result.stderr, result.stderr
    return result.stdout.decode()


def dissect(capture):
    """The fields of each frame that the filter `hydro` matches, by frame number."""
    text = tshark(capture, "-Y", "hydro", "-T", "json", "-J", "frame hydro _ws.lua.error")
    assert "Lua Error" not in text
    frames = {}
    for packet in json.loads(text, object_pairs_hook=list):
        layers = dict(dict(dict(packet)["_source"])["layers"])
        fields = gather(layers["hydro"], collections.defaultdict(list))
        frames[int(dict(layers["frame"])["frame.number"])] = dict(fields)
    return frames


class Dissector(unittest.TestCase):
    maxDiff = None

    def agree(self, capture):
        records = {record["frame"]: record for record in decode(given=capture)}
        frames = dissect(capture)
        self.assertEqual(frames.keys() ^ records.keys(), set())
        for number, record in records.items():
            if "error" in record:
                self.assertEqual(frames[number].get("hydro.error"), [record["error"]], number)
            else:
                self.assertEqual(frames[number], fields_of(record["messages"]), number)
        return records.values()

    def test_known_bytes(self):
        frames = list(dissect(pcap(RAW, [packet for packet, _ in KNOWN + MALFORMED])).values())
        self.assertEqual(frames[: len(KNOWN)], [fields_of(meaning) for _, meaning in KNOWN])
        self.assertEqual(
            [fields.get("hydro.error") for fields in frames[len(KNOWN) :]],
            [[cause] for _, cause in MALFORMED],
        )

    def test_filters_see_into_zep_but_not_into_quoted_packets(self):
        carried = ipv6(17, udp(zep(frame(b"\x41" + REPORT))), "::1", "::1")
        quoted = icmp("03000000 00000000" + REPORT.hex())
        capture = pcap(RAW, [KNOWN[5][0], carried, quoted])
        wanted = "hydro.report && hydro.report.neighbour == 300"
        lines = tshark(capture, "-Y", wanted).splitlines()
        self.assertEqual([line.split()[0] for line in lines], ["2"])
        self.assertIn("[Hydro: report]", lines[0])

    def test_a_second_copy_stands_back(self):
        again = "lua_script:" + os.environ["HYDRO_DISSECTOR"]
        self.assertEqual(tshark(pcap(RAW, [REPORT]), "-X", again).count("[Hydro: report]"), 1)

    def test_a_simulated_mesh(self):
        flags = (
            "--nodes 12 --degree 4 --warmup 30 --duration 60 --flows 4 --multicast 20 "
            "--payload 150 --kill-random 1:25 --pcap -"
        )
        records = self.agree(hydro("sim", *flags.split()).stdout)
        self.assertEqual([record for record in records if "error" in record], [])
        self.assertLessEqual(
            {"solicitation", "advertisement", "report", "route", "install", "multicast", "notice"},
            {message["type"] for record in records for message in record["messages"]},
        )

    def test_damaged_messages(self):
        draw = random.Random(1)
        damaged = []
        for packet, _ in KNOWN:
            for at in range(40, len(packet)):
                for value in 0, 255, packet[at] ^ 1 << draw.randrange(8):
                    changed = packet[:at] + bytes([value]) + packet[at + 1 :]
                    damaged.append(seal(changed) if packet[6] == ICMP else changed)
        causes = {record.get("error") for record in self.agree(pcap(RAW, damaged))}
        self.assertLessEqual({None, "truncated", "bad_option", "bad_route", "bad_message"}, causes)


if __name__ == "__main__":
    unittest.main()
