"""What a router with a link key makes of its state folder. A socket stands in for the medium."""

import hashlib
import socket
import struct
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import sandbox
from mesh import HYDRO, status
from sandbox import FOLDER, Host, wait_for

BLOCK = 32768


def rewrapped(octets):
    """With a hash that suits its other octets."""
    return octets[:-16] + hashlib.blake2b(octets[:-16], digest_size=16).digest()


class StateTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.host = Host("router")

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(dir=FOLDER)))
        self.state = self.folder / "state"
        self.key = self.generate("link.key")
        with self.host.entered():
            self.air = self.enterContext(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        self.air.bind(("127.0.0.1", 0))

    def generate(self, name):
        subprocess.run([HYDRO, "border", "--generate-link-key", self.folder / name], check=True)
        return self.folder / name

    def words(self, *flags):
        return [HYDRO, "border", "--id", 1, "--medium", "%s:%d" % self.air.getsockname(),
                "--link-key", self.key, "--state", self.state, "--param=advert_min_log2=6", *flags]

    def start(self, *flags):
        router = self.host.start(*self.words(*flags))
        self.addCleanup(router.wait)
        self.addCleanup(router.kill)
        return router

    def heard(self, seconds):
        """The counter of the next frame, which must be an introduction; None if none comes."""
        self.air.settimeout(seconds)
        try:
            while len(frame := self.air.recv(200)[32:]) < 14:
                pass
        except (TimeoutError, BlockingIOError):
            return None
        self.assertEqual((frame[0] & 8, frame[9]), (8, 0x1D))
        self.sender = frame[14:22]
        return struct.unpack_from("<I", frame, 10)[0]

    def first_counter(self, *flags):
        """Of a run that SIGKILL ends at its first frame."""
        router = self.start(*flags)
        counter = self.heard(30)
        router.kill()
        router.wait()
        while self.heard(0) is not None:
            pass
        return counter

    def refusal(self, *flags, code=1):
        result = self.host.run(*self.words(*flags), seconds=30)
        self.assertEqual(result.returncode, code, result.stderr)
        return result.stderr

    def test_each_run_goes_on_and_each_key_has_its_own_counters(self):
        other = self.generate("other.key")
        self.assertEqual([self.first_counter("--link-key", key)
                          for key in (self.key, self.key, other, self.key)],
                         [0, BLOCK, 0, 2 * BLOCK])
        self.assertEqual({path.stat().st_mode & 0o77 for path in (self.state, *self.state.iterdir())},
                         {0})

    def test_a_damaged_file_stops_the_start_and_is_kept(self):
        self.first_counter()
        file, = self.state.glob("counters-*")
        good = file.read_bytes()
        for octets, message in [
            (b"", "is damaged"),
            (good[:-1], "is damaged"),
            (good + bytes(100_000), "is damaged"),
            (good[:32] + b"\0" + good[33:], "is damaged"),
            (rewrapped(good + b"\0"), "is damaged"),
            (rewrapped(good[:5] + b"\1" + good[6:]), "has version 1"),
            (rewrapped(good[:6] + bytes(8) + good[14:]), "is another key's"),
        ]:
            with self.subTest(message):
                file.write_bytes(octets)
                self.assertRegex(self.refusal(), f"{file.name} {message}.*older copy")
                self.assertEqual((file.read_bytes(), self.heard(0)), (octets, None))

    def test_a_lost_or_copied_file_gives_other_nonces(self):
        def first_nonce(*flags):
            return self.first_counter(*flags), self.sender

        first = first_nonce()
        self.assertEqual(first_nonce(), (BLOCK, first[1]))
        copied = first_nonce("--id", 2)
        next(self.state.glob("counters-*")).unlink()
        lost = first_nonce("--id", 2)
        self.assertEqual((lost[0], len({first[1], copied[1], lost[1]})), (0, 3))

    def test_a_draft_left_by_a_crash_is_harmless(self):
        self.first_counter()
        file, = self.state.glob("counters-*")
        file.with_suffix(".new").write_bytes(b"HYD")
        self.assertEqual(self.first_counter(), BLOCK)

    def test_a_folder_that_will_not_do_is_named(self):
        self.assertIn("cannot make the state folder", self.refusal("--state", self.folder / "a/b"))
        self.assertIn("cannot open the state folder", self.refusal("--state", self.key))
        self.first_counter()
        next(self.state.glob("counters-*")).with_suffix(".new").mkdir()
        self.assertIn("cannot write counters-", self.refusal())
        self.state.chmod(0o777)
        self.assertIn("other users may write", self.refusal())
        self.assertIsNone(self.heard(0))

    def test_a_second_router_is_locked_out(self):
        self.start()
        self.assertEqual(self.heard(30), 0)
        self.assertIn("another router is using", self.refusal("--socket", self.folder / "socket"))

    def set_counter(self, counter):
        self.first_counter()
        file, = self.state.glob("counters-*")
        good = file.read_bytes()
        file.write_bytes(rewrapped(good[:30] + struct.pack(">I", counter) + good[34:]))
        return file

    def test_a_spent_counter_stops_the_router(self):
        self.set_counter(2**32 - 2)
        self.assertIn("the frame counter has run out", self.refusal())
        self.assertEqual((self.heard(0), self.heard(0)), (2**32 - 2, None))

    def test_nothing_is_sent_while_storing_fails(self):
        draft = self.set_counter(BLOCK - 1).with_suffix(".new")
        self.start("--param=advert_min_log2=11")  # Time to step in between two frames.
        self.assertEqual(self.heard(30), BLOCK - 1)
        draft.mkdir()
        self.host.run("ping", "-c", 1, "-W", 0.1, "-I", "hydro0", "fe80::ff:fe00:2")
        wait_for("a frame to be held back", lambda: status(1)["drops"]["link"]["not_stored"])
        self.assertIsNone(self.heard(0))
        self.assertIn("frames that need it are dropped", self.host.log())
        draft.rmdir()
        self.host.run("ping", "-c", 1, "-W", 0.1, "-I", "hydro0", "fe80::ff:fe00:2")
        self.assertEqual(self.heard(30), BLOCK)

    def test_the_key_is_private_whole_and_needs_a_folder(self):
        self.assertRegex(self.key.read_text(), r"\A[0-9a-f]{32}\n\Z")
        self.assertIn("File exists", self.refusal("--generate-link-key", self.key))
        result = self.host.run(HYDRO, "node", "--id", 1, "--link-key", self.key)
        self.assertEqual(result.returncode, 2)
        self.assertIn("--link-key needs --state", result.stderr)
        for text, message in [("ab" * 32, "32 hexadecimal digits"), ("0" * 32, "all zeros"),
                              ("sixteen letters!", "--generate-link-key")]:
            self.key.write_text(text)
            self.assertIn(message, self.refusal(code=2))
        self.key.chmod(0o640)
        self.assertIn("open to other users", self.refusal(code=2))


if __name__ == "__main__":
    sys.exit(sandbox.run_tests(["ping"]))
