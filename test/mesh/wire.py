"""Packets written from the documents alone, sharing no code with the program."""

import collections
import hmac
import socket
import struct

PAN = 0x23
BACKHAUL_GROUP = "ff12::4859:4452"
BACKHAUL_PORT = 17755
PACKAGE = 1


def _fcs(data: bytes, mask: int = 0) -> bytes:
    crc = mask
    for octet in data:
        crc ^= octet
        for _ in range(8):
            crc = crc >> 1 ^ (0x8408 if crc & 1 else 0)
    return struct.pack("<H", crc ^ mask)


def zep(frame: bytes) -> bytes:
    header = b"EX\x02\x01\x1a\0\0\x01\xff".ljust(31, b"\0")
    return header + bytes([len(frame) + 2]) + frame + _fcs(frame)


def hdlc(payload: bytes) -> bytes:
    escaped = (bytes([0x7D, octet ^ 0x20] if octet in b"\x7e\x7d\x11\x13\xf8" else [octet])
               for octet in payload + _fcs(payload, 0xFFFF))
    return b"\x7e" + b"".join(escaped) + b"\x7e"


def frame(source: int, destination: int, payload: bytes) -> bytes:
    """A data frame that asks for no acknowledgement."""
    return struct.pack("<HBHHH", 0x8841, 0, PAN, destination, source) + payload


Frame = collections.namedtuple("Frame", "source destination is_secured counter eui64 octets")


def data_frames(capture: bytes) -> list[Frame]:
    """Those of a pcap, without their FCS. Only an introduction has an `eui64`."""
    at, frames = 24, []
    while at + 16 <= len(capture):
        length, = struct.unpack_from("=I", capture, at + 8)
        octets, at = capture[at + 16:at + 14 + length], at + 16 + length
        if at <= len(capture) and octets[0] & 7 == 1:
            to, source, control, counter = struct.unpack_from("<HHBI", octets.ljust(14), 5)
            frames.append(Frame(source, to, bool(octets[0] & 8), counter,
                                octets[14:22] if control == 0x1D else None, octets))
    return frames


def later_fragment(size: int, tag: int, offset: int, data: bytes) -> bytes:
    return struct.pack(">HHB", 0xE000 | size, tag, offset // 8) + data


def udp(source_port: int, destination_port: int, payload: bytes) -> bytes:
    """With no checksum, as IPv4 allows."""
    return struct.pack(">HHHH", source_port, destination_port, 8 + len(payload), 0) + payload


def ipv6(source: str, destination: str, next_header: int, payload: bytes) -> bytes:
    addresses = b"".join(socket.inet_pton(socket.AF_INET6, end) for end in (source, destination))
    return struct.pack(">IHBB", 6 << 28, len(payload), next_header, 64) + addresses + payload


def with_hydro_headers(source: str, destination: str) -> list[bytes]:
    """A source route, a topology report and a route install, each before an empty UDP datagram."""
    route = bytes([17, 0, 253, 1]) + struct.pack(">HH", 21, 22)
    report = bytes([17, 0, 0x1E, 2, 0x00, 0x01, 1, 0])
    install = bytes([17, 0, 0x3E, 4, 0x28, 0x00, 0, 14])
    return [ipv6(source, destination, kind, header + udp(9, 9, b""))
            for kind, header in [(43, route), (0, report), (60, install)]]


def seal(key: bytes, body: bytes) -> bytes:
    """A backhaul envelope, from all that comes before its tag."""
    return body + hmac.digest(key, body, "sha256")
