"""A router against a scripted stick."""

import os
import subprocess
import sys
import unittest

import sandbox
from line import Line
from mesh import HYDRO

SCHEME = "spinel+hdlc+uart://"
VALUES = {"01": "0403", "02": b"MOCK\x1b\0".hex(), "05": "2281044041", "b001": "0b", "b101": "04",
          "8b24": "0d", "08": "18b4300000000001", "27": "9c"}


class DriverTest(unittest.TestCase):
    def start(self):
        near, far = os.openpty()
        self.line = Line(near)
        self.router = self.enterContext(subprocess.Popen(
            [HYDRO, "border", "--id", "5", "--channel", "15", "--pan", "0xabcd",
             "--radio", SCHEME + os.ttyname(far)], stderr=subprocess.PIPE, text=True))
        self.addCleanup(self.router.kill)

    def serve(self, **changes):
        """Gives the settings that came before the first frame, and that frame's request."""
        settings = []
        while self.router.poll() is None:
            request = self.line.read(0.05)
            if request is None:
                continue
            body = request[2:].hex()
            if request[1] == 1:
                self.line.write(bytes.fromhex("80060070"))
            elif request[2] == 0x71:
                return settings, request
            else:
                settings += [body] if request[1] == 3 else []
                value = changes.get(f"p{body}", VALUES.get(body, "01" if body == "20" else ""))
                self.line.write(b"\x80\x06\x70debug text")
                self.line.write(bytes([request[0], 6]) + bytes.fromhex(body + value))
        return settings, None

    def test_the_radio_is_enabled_first_tries_once_and_is_off_at_the_end(self):
        self.start()
        settings, request = self.serve()
        self.assertEqual(settings,
                         ["2001", "210f", "36cdab", "3418b4300000000001", "350500", "3701"])
        self.assertEqual(request[-9:].hex(), "0000" "0f040001" "010001")
        self.assertNotEqual(request[0] & 15, 0)
        self.router.terminate()
        self.assertEqual(self.line.read().hex(), "800102")
        self.assertIn("MOCK?, sensitivity -100 dBm", self.router.communicate()[1])

    def test_other_firmware_is_named(self):
        for changes, message in [({"p05": "218104"}, "is not a radio co-processor"),
                                 ({"p01": "0500"}, "speaks another spinel"),
                                 ({"pb001": "03"}, "is too old"),
                                 ({"pb101": "0c"}, "needs a newer host"),
                                 ({"p8b24": "04"}, "does no CSMA"),
                                 ({"p08": "18"}, "does not tell its EUI-64")]:
            self.start()
            self.assertEqual(self.serve(**changes), ([], None))
            self.assertIn(f"other firmware: 'MOCK?' {message}", self.router.communicate()[1])
            self.assertEqual(self.router.returncode, 1)

    def test_firmware_without_spinel_is_named(self):
        self.start()
        while self.router.poll() is None:
            if self.line.read(0.05):
                os.write(self.line.descriptor, b"Error 35: InvalidCommand\r\n> ")
        self.assertRegex(self.router.communicate()[1], "noise at 115200 baud.*other firmware")
        self.assertEqual(self.router.returncode, 1)

    def test_bad_urls_are_named(self):
        for flags, message in [("/dev/x", "expected a URL"), (SCHEME, "expected a URL"),
                               (SCHEME + "x?uart-baudrate=7", "expected a speed"),
                               (SCHEME + "x?baud=9600", "no parameter 'baud=9600'"),
                               (SCHEME + "x" * 300, "too long"),
                               (SCHEME + "x --channel 27", "11 to 26"),
                               (SCHEME + "x --medium ::1", "either")]:
            result = subprocess.run([HYDRO, "node", "--check", "--id", "1", "--radio", *flags.split()],
                                    capture_output=True, text=True, check=False)
            self.assertEqual(result.returncode, 2)
            self.assertIn(message, result.stderr)


if __name__ == "__main__":
    sys.exit(sandbox.run_tests([]))
