"""Packets written out from the wire format, what they mean, and captures to hold them."""

import ipaddress
import json
import os
import struct
import subprocess

HOP, ROUTING, ICMP, NONE, DESTINATION = 0, 43, 58, 59, 60
RAW, WITH_FCS, NO_FCS, TAP = 101, 195, 230, 283


def ipv6(protocol, payload, source="fd00::ff:fe00:5", destination="fd00::ff:fe00:9"):
    payload = bytes.fromhex(payload) if isinstance(payload, str) else payload
    ends = ipaddress.ip_address(source).packed + ipaddress.ip_address(destination).packed
    return struct.pack(">IHBB", 6 << 28, len(payload), protocol, 255) + ends + payload


def seal(datagram):
    """Writes the checksum of an ICMPv6 message that follows the fixed header."""
    body = datagram[40:42] + b"\0\0" + datagram[44:]
    summed = datagram[8:40] + struct.pack(">II", len(body), ICMP) + body + bytes(len(body) % 2)
    checksum = -int.from_bytes(summed, "big") % 0xFFFF
    return datagram[:42] + struct.pack(">H", checksum) + datagram[44:]


def icmp(message):
    return seal(ipv6(ICMP, message, "fe80::ff:fe00:5", "ff02::2"))


def advert(option, custody=0):
    prefix = f"03044040 ffffffffffffffff 000{custody}0000 20010db8000000010000000000000000"
    return icmp("86000000 00000000 0000000000000000" + option + prefix)


def link(neighbour, metric, confidence, side=False):
    etx = {} if metric == 255 else {"etx": metric / 16}
    return dict(
        neighbour=neighbour, metric=metric, confidence=confidence, side=side, down=not etx, **etx
    )


def install(kind, full_path=False, reverse=False, per_hop=False, **fields):
    return dict(type=kind, full_path=full_path, reverse=reverse, per_hop=per_hop, **fields)


ADVERTISED = dict(type="advertisement", hops=3, willingness=200, prefix="2001:db8:0:1::/64")
ROUTE = dict(type="route", path=[7, 300, 9], segments_left=2)
REPORT = ipv6(HOP, "3b01 1e0b 1123 c8 18850007 ff02012c 00")

KNOWN = [
    (icmp("85000000 00000000"), [dict(type="solicitation")]),
    (
        advert("fd01 01c0 c8 03 0102"),
        [dict(ADVERTISED, cost=448, etx=3.5, withdrawn=False, version=258)],
    ),
    (advert("fd01 ffff c8 03 0000"), [dict(ADVERTISED, cost=65535, withdrawn=True, version=0)]),
    (ipv6(ROUTING, "3b01 fd02 0007 012c 0009 ffff ffff ffff"), [ROUTE]),
    (
        REPORT,
        [
            dict(
                type="report",
                sequence=0x123,
                willingness=200,
                links=[link(7, 24, 5, side=True), link(300, 255, 2)],
            )
        ],
    ),
    (ipv6(HOP, "3b00 1e02 0fff 0100"), [dict(type="report", sequence=4095, links=[])]),
    (
        ipv6(DESTINATION, "3b01 3e0a 4502 0004 0009 0008 0004 0100"),
        [install("install", full_path=True, reverse=True, destination=4, source=9, path=[8, 4])],
    ),
    (
        ipv6(HOP, "2b00 3e04 2000 0009 3b01 fd02 0007 012c 0009 ffff ffff ffff"),
        [install("install", per_hop=True, destination=9, path=[]), ROUTE],
    ),
    (ipv6(DESTINATION, "3b00 3e04 2800 0004"), [install("uninstall", destination=4, path=[])]),
    (
        ipv6(HOP, "3b01 1e06 f201 0007 012c 1e04 e00a 0005"),
        [
            {"type": "notice", "from": 7, "to": 300, "detours": 1}
            | dict(retried=False, on_flow=True),
            dict(type="multicast", origin=5, sequence=10),
        ],
    ),
    (
        ipv6(HOP, "3b00 1e02 f100 0100"),
        [dict(type="notice", detours=0, retried=True, on_flow=False)],
    ),
    (icmp("c8000000 00000000"), [dict(type="control")]),
    (ipv6(HOP, "3b00 1e04 7001 0203"), [dict(type="unknown", octets="1e0470010203")]),
]

HEAD = dict(gateway=False, withdrawn=False)
KNOWN += [
    (
        icmp("c8200000 01020200 0005012c020009 0001beefff0380 0007 0009 20010db800000001"),
        [
            dict(
                type="landmark_heartbeat",
                adverts=[
                    dict(HEAD, head=5, parent=300, level=2, hops=0, sequence=9),
                    dict(HEAD, head=1, gateway=True, epoch=0xBEEF, hops=3, sequence=128),
                ],
                neighbours=[7, 9],
                prefix="2001:db8:0:1::/64",
            )
        ],
    ),
    (
        icmp("c8210000 00010000 012cffff05ff01"),
        [
            dict(
                type="landmark_beacon",
                adverts=[dict(HEAD, head=300, level=5, withdrawn=True, sequence=1)],
                neighbours=[],
            )
        ],
    ),
    (icmp("c8220000 00020005 0007012c"), [dict(type="landmark_register", node=5, label=[7, 300])]),
    (icmp("c8230000 00000005"), [dict(type="landmark_confirm", node=5, label=[])]),
    (icmp("c8240000 00010007 0007"), [dict(type="landmark_lookup", node=7, label=[7])]),
    (icmp("c8250000 01000009"), [dict(type="landmark_answer", node=9, label=[], unknown=True)]),
    (
        icmp("c8260000 01020000 00050007 012cffff"),
        [
            dict(type="landmark_share", wants_all=True)
            | dict(records=[dict(node=5, parent=7), dict(node=300)])
        ],
    ),
    (
        ipv6(HOP, "3b01 1e06 d213 0007 012c 0104 00000000"),
        [
            dict(type="landmark_route", label=[7, 300], aim=1, detours=3)
            | dict(to_gateway=False, relabelled=True)
        ],
    ),
]


def matrix(code, fields, kind, **more):
    return icmp(f"c8{code}0000 {fields}"), [dict(type=f"matrix_{kind}", first=300, size=64) | more]


KNOWN += [
    matrix("10", "00000000 01070000", "request", first=0, size=0, count=263),
    matrix("11", "012c0040 00000000", "grant"),
    matrix("11", "012c0040 01070000", "grant", routers=263),
    matrix("12", "012c0040 00010000", "confirm", count=1),
    matrix("13", "012c0040 00020000", "refusal", reason=2),
    matrix("14", "012c0040 00000000", "release"),
    matrix("15", "0001fffd 00000000", "call", first=1, size=65533),
    matrix("16", "012c0040 00000000", "beacon"),
    matrix("17", "012c0040 001f0107", "claim", serial=31, searcher=263),
    (
        ipv6(HOP, "3b01 1e06 c11f 0107 0040 0104 00000000"),
        [dict(type="matrix_route", mode=1, serial=31, origin=263, span=64)],
    ),
    (ipv6(HOP, "3b00 1e04 b100 0107"), [dict(type="matrix_ends", source=263, checked=False)]),
    (ipv6(HOP, "3b00 1e04 b600 0107"), [dict(type="matrix_ends", destination=263, checked=True)]),
    (
        ipv6(HOP, "3b01 1e06 b300 0107 0040 0104 00000000"),
        [dict(type="matrix_ends", source=263, destination=64, checked=False)],
    ),
    (icmp("c9180000 0107 1001 0000"), [dict(type="matrix_register", node=263, address=4097)]),
    (
        icmp("c9190000 0107 1001 0040"),
        [dict(type="matrix_answer", node=263, address=4097, routers=64)],
    ),
]

KNOWN += [
    (
        icmp(f"c8{code}0000 0010 0007 fc21 0002 02aa000000000007"),
        [
            dict(type=kind, address=7, eui64="02:aa:00:00:00:00:00:07", tenure=0)
            | dict(sender=0xFC21, parent=2, metric=16)
        ],
    )
    for code, kind in (("02", "claim"), ("03", "answer"))
]

KNOWN += [
    (
        icmp("c8040000 012c0000 20010db800000002"),
        [dict(type="sighting", router=300, prefix="2001:db8:0:2::/64")],
    ),
    (icmp("c8050000 00017530"), [dict(type="ask", interval_ms=95536)]),
    (
        advert("fd01 0080 c8 03 0001", custody=2),
        [dict(ADVERTISED, cost=128, etx=1.0, withdrawn=False, version=1, custody=2)],
    ),
    (
        ipv6(HOP, "3b01 1e0a 0001 18050007 07000007 0100"),
        [dict(type="report", sequence=1, role=7, links=[link(7, 24, 5)])],
    ),
]

MALFORMED = [
    (icmp("c8040000 012c0000"), "truncated"),
    (icmp("c8050000"), "truncated"),
    (icmp("c8020000 0010 0007 fc21 0002"), "truncated"),
    (icmp("c8020000 0310 0007 fc21 0002 02aa000000000007"), "bad_message"),
    (icmp("c8110000 012c0040"), "truncated"),
    (icmp("c8110000 ffc0003f 00000000"), "bad_message"),
    (ipv6(HOP, "3b01 1e06 c400 0107 0040 0104 00000000"), "bad_option"),
    (ipv6(ROUTING, "3b00 fd01 0007 0007"), "bad_route"),
    (ipv6(ROUTING, "3b00 fd02 0007 0009"), "bad_route"),
    (ipv6(ROUTING, "3b01 fd01 0007 0009"), "truncated"),
    (ipv6(HOP, "3b00 1e08 0001 1000"), "truncated"),
    (ipv6(HOP, "3b01 1e06 0001 00050007 010400000000"), "bad_option"),
    (ipv6(HOP, "3b01 1e02 0001 1e02 0002 010400000000"), "bad_option"),
    (ipv6(DESTINATION, "3b00 1e02 0001 0100"), "bad_option"),
    (ipv6(DESTINATION, "3b00 3e04 2101 0004"), "bad_option"),
    (advert("fd00 01c0 c8 03 0102"), "bad_option"),
    (icmp("85010000 00000000"), "bad_message"),
]


def with_fcs(frame):
    crc = 0
    for octet in frame:
        crc ^= octet
        for _ in range(8):
            crc = crc >> 1 ^ (0x8408 if crc & 1 else 0)
    return frame + struct.pack("<H", crc)


def frame(payload):
    """From node 5 to node 7, without the FCS."""
    return bytes.fromhex("6198 01 2300 0700 0500") + payload


def zep(octets):
    return b"EX\2\1\x1a\0\0\1\xff" + bytes(22) + bytes([len(octets) + 2]) + with_fcs(octets)


def tap(octets, fcs_type=None):
    """A sniffer's header: the channel, a field of no known type, and perhaps the FCS's type."""
    fields = bytes.fromhex("0300 0300 1a000000  6300 0500 0000010002000000")
    fields += b"" if fcs_type is None else struct.pack("<HHI", 0, 1, fcs_type)
    return struct.pack("<HH", 0, 4 + len(fields)) + fields + octets


def udp(payload, port=17754):
    return struct.pack(">HHHH", 40000, port, 8 + len(payload), 0) + payload


def pcap(link_type, packets):
    records = (struct.pack("<IIII", 1700000000, 250, len(p), len(p)) + p for p in packets)
    return struct.pack("<IHHIIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link_type) + b"".join(records)


def pcapng(link_type, packets):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        size = struct.pack(">I", len(body) + 12)
        return struct.pack(">I", kind) + size + body + size

    return (
        block(0x0A0D0D0A, struct.pack(">IHHq", 0x1A2B3C4D, 1, 0, -1))
        + block(1, struct.pack(">HHI", link_type, 0, 65535))
        + b"".join(block(6, struct.pack(">IQII", 0, 0, len(p), len(p)) + p) for p in packets)
    )


def hydro(*arguments, given=b""):
    command = [os.environ["HYDRO"], *arguments]
    return subprocess.run(command, input=given, capture_output=True, timeout=120, check=False)


def decode(*arguments, given=b""):
    result = hydro("decode", "--json", *arguments, given=given)
    assert result.returncode == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]
