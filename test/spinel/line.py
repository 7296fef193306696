"""Either end of a co-processor's serial line."""

import os
import re
import select
import struct


def crc(data):
    value = 0xFFFF
    for octet in data:
        value ^= octet
        for _ in range(8):
            value = value >> 1 ^ (0x8408 if value & 1 else 0)
    return struct.pack("<H", value ^ 0xFFFF)


class Line:
    def __init__(self, descriptor):
        self.descriptor = descriptor

    def write(self, payload):
        body = re.sub(b"[\x7e\x7d\x11\x13\xf8]", lambda m: bytes([0x7D, m[0][0] ^ 0x20]),
                      payload + crc(payload))
        os.write(self.descriptor, b"\x7e" + body + b"\x7e")

    def read(self, seconds=30):
        """The next payload; None if none comes."""
        body = b""
        while select.select([self.descriptor], [], [], 30 if body else seconds)[0]:
            octet = os.read(self.descriptor, 1)
            assert octet, "the other end has gone"
            if octet != b"\x7e":
                body += octet
            elif body:
                body = re.sub(b"\x7d(.)", lambda m: bytes([m[1][0] ^ 0x20]), body, flags=re.S)
                assert crc(body[:-2]) == body[-2:]
                return body[:-2]
        return None
