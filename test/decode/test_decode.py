"""`hydro decode` against known bytes."""

import gzip
import random
import struct
import unittest
import zlib

from packets import KNOWN, MALFORMED, NO_FCS, NONE, RAW, REPORT, TAP, WITH_FCS
from packets import decode, frame, hydro, icmp, ipv6, pcap, pcapng, tap, udp, with_fcs, zep

MESSAGES = dict(KNOWN)[REPORT]
FRAME = frame(b"\x41" + REPORT)
OVER_IPV4 = (
    struct.pack(">BBHIBBH", 0x45, 0, 28 + len(zep(FRAME)), 0, 64, 17, 0)
    + bytes([127, 0, 0, 1] * 2)
    + udp(zep(FRAME), 5000)
)
OVER_IPV6 = ipv6(17, udp(zep(FRAME)), "::1", "::1")
LINKS = [
    (WITH_FCS, with_fcs(FRAME)),
    (NO_FCS, FRAME),
    (TAP, tap(FRAME)),
    (TAP, tap(FRAME, 0)),
    (TAP, tap(with_fcs(FRAME), 1)),
    (TAP, tap(FRAME + struct.pack("<I", zlib.crc32(FRAME)), 2)),
    (215, b"\0\0\0\0\xa7" + bytes([len(FRAME) + 2]) + with_fcs(FRAME)),
    (RAW, REPORT),
    (RAW, OVER_IPV4),
    (229, REPORT),
    (1, bytes(12) + b"\x86\xdd" + REPORT + bytes(4)),
    (1, bytes(12) + b"\x81\x00\x00\x05\x08\x00" + OVER_IPV4 + bytes(4)),
    (0, b"\x1e\0\0\0" + OVER_IPV6),
    (113, bytes(14) + b"\x86\xdd" + OVER_IPV6),
    (276, b"\x08\x00" + bytes(18) + OVER_IPV4),
]


def messages(records):
    return [record["messages"] for record in records]


def errors(records):
    return [record.get("error") for record in records]


class Decode(unittest.TestCase):
    def test_every_message(self):
        records = decode(given=pcap(RAW, [packet for packet, _ in KNOWN]))
        self.assertEqual(messages(records), [meaning for _, meaning in KNOWN])
        self.assertEqual(errors(records), [None] * len(KNOWN))

    def test_malformed_messages_name_their_cause(self):
        cases = MALFORMED + [(icmp("c8000000 00000000")[:-1] + b"\1", "bad_checksum")]
        records = decode(given=pcap(RAW, [packet for packet, _ in cases]))
        self.assertEqual(errors(records), [cause for _, cause in cases])

    def test_malformed_frames_name_their_cause(self):
        frames = [FRAME + b"xx", with_fcs(FRAME[:5]), with_fcs(frame(b"\0"))]
        self.assertEqual(
            errors(decode(given=pcap(WITH_FCS, frames))),
            ["bad_fcs", "truncated_frame", "bad_dispatch"],
        )
        self.assertEqual(errors(decode(zep(FRAME)[:-1].hex())), ["zep_truncated"])

    def test_every_link_type(self):
        for link_type, packet in LINKS:
            with self.subTest(link_type):
                records = decode(given=pcap(link_type, [packet]))
                self.assertEqual((messages(records), errors(records)), ([MESSAGES], [None]))
                packed = gzip.compress(pcapng(link_type, [packet] * 2))
                self.assertEqual(messages(decode(given=packed)), [MESSAGES] * 2)

    def test_a_sniffers_header_is_checked(self):
        good = tap(FRAME)
        bad = [tap(FRAME, 3), b"\1" + good[1:], good[:12], good[:6] + b"\x40" + good[7:], bytes(9)]
        packets = [tap(FRAME + b"xx", 1), tap(FRAME + b"xxxx", 2), tap(b"xxx", 2), *bad]
        self.assertEqual(
            errors(decode(given=pcap(TAP, packets))),
            ["bad_fcs", "bad_fcs", "truncated_frame"] + ["bad_tap_header"] * len(bad),
        )

    def test_gzip(self):
        capture = pcap(RAW, [REPORT] * 500)
        members = gzip.compress(capture[:2]) + bytes(3) + gzip.compress(capture[2:], 0) + bytes(9)
        self.assertEqual(decode(given=members), decode(given=capture))
        self.assertEqual(messages(decode(given=gzip.compress(FRAME.hex().encode()))), [MESSAGES])
        packed = gzip.compress(capture)
        for damaged in packed[:-3], packed[:-8] + bytes(8), packed + b"more":
            result = hydro("decode", "--json", given=damaged)
            self.assertEqual((result.returncode, result.stdout.count(b"\n")), (2, 500))
            self.assertIn(b"damaged gzip data", result.stderr)

    def test_a_frame_whose_header_reads_as_an_ipv6_length(self):
        for size, finish in (0, bytes), (2, with_fcs):
            start = bytes.fromhex("6198 6a 2300") + bytes([size]) + bytes.fromhex("00 0100 7a77 3b")
            (record,) = decode(finish(start.ljust(40, b"x")).hex())
            self.assertEqual((record["from"], record["to"], record.get("error")), (1, size, None))
        (record,) = decode(bytes.fromhex("6998 6a 2300 0000 0100 05").ljust(40, b"x").hex())
        self.assertEqual((record["from"], record["error"]), (1, "secured"))
        for start in b"\x61\x98", b"\x69\x98":
            (record,) = decode((start + REPORT[2:]).hex())
            self.assertEqual((record["messages"], record.get("from")), (MESSAGES, None))

    def test_a_frame_of_information_elements_alone_is_valid(self):
        octets = "21ee 07 3412 0100000000000002 0200000000000002 003f 05a8 c9 10000003 00f8"
        self.assertEqual(errors(decode("--as", "frame", octets)), [None])

    def test_other_traffic_shows_only_when_asked(self):
        plain_advert = icmp("86000000 00000000 0000000000000000")
        capture = pcap(RAW, [ipv6(NONE, ""), plain_advert, ipv6(0, "3b05"), REPORT])
        self.assertEqual([record["frame"] for record in decode(given=capture)], [4])
        self.assertEqual(len(decode("--all", given=capture)), 4)

    def test_fragments_in_any_order(self):
        head = struct.pack(">HH", 0xC000 | len(REPORT), 9)
        first = frame(head + b"\x41" + REPORT[:48])
        last = frame(b"\xe0" + head[1:] + b"\x06" + REPORT[48:])
        records = decode(given=pcap(NO_FCS, [last, last, first]))
        self.assertEqual([(r["frame"], r["messages"]) for r in records], [(3, MESSAGES)])

    def test_the_prefix_is_learnt_or_given(self):
        elided = frame(bytes.fromhex("7b77 00") + REPORT[40:]).hex()
        packets = [elided, KNOWN[1][0].hex(), elided]
        sources = [record["source"] for record in decode(*packets)]
        self.assertEqual(sources[::2], ["::ff:fe00:5", "2001:db8:0:1:0:ff:fe00:5"])
        self.assertEqual(decode("--prefix", "fd07::/64", *packets)[2]["source"], "fd07::ff:fe00:5")

    def test_hex_as_people_paste_it(self):
        forms = [
            REPORT.hex(),
            FRAME.hex(":").upper(),
            with_fcs(FRAME).hex(" ", 2),
            ", ".join(f"0x{octet:02x}" for octet in zep(FRAME)),
            "".join(f"\\x{octet:02x}" for octet in REPORT),
        ]
        self.assertEqual(messages(decode(*forms)), [MESSAGES] * len(forms))
        text = "\r\n".join(["", "# From a log", *forms])
        self.assertEqual(messages(decode(given=text.encode("utf-16"))), [MESSAGES] * len(forms))
        self.assertEqual(errors(decode("--as", "frame-fcs", FRAME.hex())), ["bad_fcs"])

    def test_a_packet_that_the_shell_has_split(self):
        words = [*FRAME.hex(" ").split(), REPORT.hex(), *FRAME.hex(" ", -2).split()]
        self.assertEqual(messages(decode(*words)), [MESSAGES] * 3)

    def test_hex_dumps(self):
        def halves(row):
            return f"{row[:8].hex(' ')}  {row[8:].hex(' ')}"

        # The columns of text read as hex too, so they must be left out by their place.
        styles = [
            lambda at, row: f"{at:04x}   {row.hex(' '):47}   {'a' * len(row)}",
            lambda at, row: f"{at:04X}  {halves(row):48}   {'b' * len(row)}",
            lambda at, row: f"{at:08x}: {row.hex(' ', -2):39}  {'c' * len(row)}",
            lambda at, row: f"{at:08x}  {halves(row):48}  |{'d' * len(row)}|",
            lambda at, row: f"\t0x{at:04x}:  {row.hex(' ', -2)}",
            lambda at, row: f"{at:06x} {row.hex(' ')}",
        ]
        lines = []
        for packet in (REPORT, FRAME):
            for style in styles:
                lines += [style(at, packet[at : at + 16]) for at in range(0, len(packet), 16)]
            lines += [f"{len(packet):06x}", packet.hex()]
        records = decode(given="\n".join(lines).encode())
        self.assertEqual(messages(records), [MESSAGES] * 14)
        self.assertEqual(errors(records), [None] * 14)

    def test_text(self):
        frames = [FRAME, frame(b"\x41" + KNOWN[6][0]), frame(b"\0")]
        self.assertEqual(
            hydro("decode", given=pcap(NO_FCS, frames)).stdout.decode(),
            "1  1700000000.000250  5 > 7  fd00::ff:fe00:5 > fd00::ff:fe00:9\n"
            "  report sequence=291 willingness=200\n"
            "    neighbour=7 metric=24 etx=1.50 confidence=5 side\n"
            "    neighbour=300 metric=255 confidence=2 down\n"
            "2  1700000000.000250  5 > 7  fd00::ff:fe00:5 > fd00::ff:fe00:9\n"
            "  install source=9 destination=4 path=8,4 full_path reverse\n"
            "3  1700000000.000250  5 > 7\n"
            "  error: bad_dispatch\n",
        )

    def test_bad_input_is_named(self):
        for arguments, given, words in (
            (["missing.pcap"], b"", "neither a file nor"),
            (["60f"], b"", "pairs of hex digits"),
            (["/"], b"", "cannot read"),
            (["--prefix", "fd00::/48", "60"], b"", "expected a /64"),
            ([], b"", "is empty"),
            ([], b"6000\nhello\n", ":2: expected a capture"),
            ([], pcap(105, []), "802.11"),
            ([], pcap(RAW, [])[:10], "truncated"),
        ):
            result = hydro("decode", *arguments, given=given)
            self.assertEqual(result.returncode, 2, words)
            self.assertIn(words, result.stderr.decode())

    def test_a_cut_capture_is_read_as_far_as_it_goes(self):
        result = hydro("decode", "--json", given=pcap(RAW, [REPORT] * 2)[:-3])
        self.assertEqual((result.returncode, result.stdout.count(b"\n")), (2, 1))
        self.assertIn(b"packet 2", result.stderr)

    def test_damaged_packets_do_not_stop_it(self):
        draw = random.Random(1)
        for link_type, packet in LINKS:
            damaged = [packet[:size] for size in range(len(packet))]
            for _ in range(500):
                at = draw.randrange(len(packet))
                damaged.append(packet[:at] + draw.randbytes(1) + packet[at + 1 :])
            last = decode("--all", given=pcap(link_type, damaged + [packet]))[-1]
            self.assertEqual((last["frame"], last["messages"]), (len(damaged) + 1, MESSAGES))


if __name__ == "__main__":
    unittest.main()
