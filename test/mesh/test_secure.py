"""A secured mesh on pretend sticks. Every link loses a tenth of its frames each way.

    1 - 2 - 3 - 4       1 is the border router.

In reach of them all are two more border routers, 5 with another key and 6 with none, and stick 7,
which plays recordings.
"""

import json
import os
import select
import socket
import struct
import subprocess
import sys
import tty
import unittest

import sandbox
import wire
from mesh import HYDRO, address
from sandbox import FOLDER, Host, wait_for

PREFIX = "fd00::"
MEMBERS = [1, 2, 3, 4]
WRONG_KEY, NO_KEY, PLAYER = 5, 6, 7
LINKS = [(1, 2), (2, 3), (3, 4), *((a, b) for a in MEMBERS for b in (WRONG_KEY, NO_KEY, PLAYER))]
KEY, AIR = FOLDER / "link.key", FOLDER / "air.pcap"
PINGS = 5
# The defaults spare batteries, and would keep the test waiting.
HASTE = [f"--param={name}_log2={value}" for name, value in
         [("report_min", 9), ("advert_min", 8), ("advert_max", 11), ("solicit_max", 10)]]


def status(router):
    """From its socket: this is asked so often that starting `hydro status` would take too long."""
    with socket.socket(socket.AF_UNIX) as client:
        client.settimeout(30)
        if client.connect_ex(f"/run/hydro/{router}.sock") != 0:
            return {}
        return json.loads(b"".join(iter(lambda: client.recv(65536), b"")))


def order(line):
    (FOLDER / "control").write_text(line + "\n")


def on_the_air():
    return wire.data_frames(AIR.read_bytes())


def play(frames):
    """Sends them through the spare stick, each once the last is done."""
    stick = os.open(FOLDER / f"stick{PLAYER}", os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    tty.setraw(stick)
    settings = [b"\x20\x01", b"\x21\x1a", b"\x37\x01"]
    for value in settings + [b"\x71" + struct.pack("<H", len(frame) + 2) + frame + b"\0\0\x1a\4\0\1"
                             for frame in frames]:
        os.write(stick, wire.hdlc(b"\x81\x03" + value))
        answer = b""
        while b"\x7e\x81\x06" not in answer:
            assert select.select([stick], [], [], 30)[0], "the stick does not answer"
            answer += os.read(stick, 4096)
    os.close(stick)


def known(border):
    return {row["id"] for row in status(border).get("routers", [])
            if row["path"] and row["report_age_s"] is not None}


def drops(router, cause):
    return status(router)["drops"]["link"][cause]


class SecureTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        for key in (KEY, FOLDER / "other.key"):
            subprocess.run([HYDRO, "border", "--generate-link-key", key], check=True)
        (FOLDER / "links.csv").write_text(
            "src,dst,pdr\n" + "".join(f"{a},{b},0.9\n{b},{a},0.9\n" for a, b in LINKS))
        cls.hub = Host("hub")
        cls.medium = cls.hub.start(
            HYDRO, "medium", "--trace", FOLDER / "links.csv", "--pcap", AIR, "--control",
            FOLDER / "control", *(f"--stick={node}:{FOLDER}/stick{node}"
                                  for node in range(1, PLAYER + 1)))
        wait_for("the sticks", (FOLDER / f"stick{PLAYER}").exists)
        cls.hosts = {router: Host(f"router{router}") for router in range(1, PLAYER)}
        cls.routers = {router: cls.start(router) for router in MEMBERS}
        wait_for("the border router to know every node", lambda: known(1) == {2, 3, 4})

    @classmethod
    def tearDownClass(cls):
        for process in [*cls.routers.values(), cls.medium]:
            process.kill()
            process.wait()

    @classmethod
    def start(cls, router, *role, key=KEY):
        return cls.hosts[router].start(
            HYDRO, *(role or ["border" if router == 1 else "node"]), "--id", router,
            *HASTE, f"--radio=spinel+hdlc+uart://{FOLDER}/stick{router}",
            *(["--link-key", key, "--state", FOLDER / f"state{router}"] if key else []))

    def ping(self, count=1, seconds=2):
        """How many full-size requests, one after another, the far end answers."""
        return sum(self.hosts[1].run("ping", "-c", 1, "-W", seconds, "-s", 1232, "-M", "do",
                                     address(4, PREFIX)).returncode == 0 for _ in range(count))

    def assert_carries_pings(self):
        wait_for("a reply", self.ping)
        self.assertGreaterEqual(self.ping(PINGS, 10), PINGS - 1)

    def test_1_long_pings_cross_three_hops(self):
        self.assert_carries_pings()
        self.assertEqual((status(4)["depth"], status(4)["secured"]), (3, True))
        self.assertGreater(status(2)["counters"]["retries"], 0)

    def test_2_a_stick_is_reset_and_another_unplugged_midway(self):
        stream = self.hosts[1].start("ping", "-q", "-i", 0.5, "-s", 1232, address(4, PREFIX))
        for mishap, router in [("reset", 2), ("unplug", 3)]:
            sent = status(router)["counters"]["frames_sent"]
            wait_for("traffic", lambda: status(router)["counters"]["frames_sent"] > sent, pause=0.01)
            order(f"{mishap} {router}")
            wait_for("the fault", lambda: status(router)["stick"]["last_fault"])
            order(f"restore {router}")
            wait_for("the stick", lambda: status(router)["stick"]["up"])
        stream.terminate()
        stream.wait()
        self.assert_carries_pings()

    def test_3_a_killed_router_refuses_a_recording_and_rejoins(self):
        recording = {frame.octets for frame in on_the_air() if frame.destination == 2}
        introductions = {frame.octets for frame in on_the_air() if frame.eui64} & recording
        wait_for("a reply, after which all of that is stale", self.ping)
        # With its neighbours silent, the router has only its stored counters to go by.
        for neighbour in (1, 3):
            order(f"unplug {neighbour}")
            wait_for("silence", lambda: not status(neighbour)["stick"]["up"])
        self.routers[2].kill()
        self.routers[2].wait()
        self.routers[2] = self.start(2)
        wait_for("the router", lambda: status(2).get("stick", {}).get("up"))
        for frames, cause in [(introductions, "replayed"), (recording - introductions, "unknown_sender")]:
            played = sorted(frames)[::max(1, len(frames) // 30)]
            play(played)
            wait_for("the recording to be refused", lambda: drops(2, cause) >= len(played) // 2)
        self.assertEqual(status(2)["counters"]["from_radio"], 0)
        self.assertEqual(drops(2, "forged"), 0)
        for neighbour in (1, 3):
            order(f"restore {neighbour}")
        self.assert_carries_pings()

    def test_4_a_wrong_key_and_no_key_cannot_renumber_the_mesh(self):
        for router, key in [(WRONG_KEY, FOLDER / "other.key"), (NO_KEY, None)]:
            self.routers[router] = self.start(router, "border", f"--prefix=fd0{router}::/64", key=key)
        for cause in ("forged", "unsecured"):
            wait_for(cause, lambda: all(drops(router, cause) for router in MEMBERS))
        self.assert_carries_pings()
        for node in MEMBERS[1:]:
            self.assertEqual(status(node)["address"], address(node, PREFIX))
            self.assertLessEqual({row["via"] for row in status(node)["default_routes"]}, {*MEMBERS})
        self.assertEqual((known(WRONG_KEY), known(NO_KEY)), (set(), set()))

    def test_5_no_frame_was_plain_and_no_nonce_was_used_twice(self):
        frames = [frame for frame in on_the_air() if frame.source in MEMBERS]
        self.assertEqual([frame for frame in frames if not frame.is_secured], [])
        nonces = {(frame.source, frame.counter) for frame in frames}
        senders = {(frame.source, frame.eui64) for frame in frames if frame.eui64}
        self.assertEqual((len(senders), len({eui64 for _, eui64 in senders})), (4, 4))
        self.assertEqual(len(nonces), len({frame.octets for frame in frames}))
        self.assertGreater(len(frames), len(nonces), "retries are the same octets")
        self.assertLessEqual({(2, 0), (2, 32768)}, nonces, "both runs of router 2 are here")

    def test_6_wireshark_reads_the_capture_with_the_key(self):
        capture, settings = FOLDER / "copy.pcap", FOLDER / "wireshark"
        capture.write_bytes(AIR.read_bytes())
        subprocess.run([HYDRO, "decode", "--link-key", KEY, "--wireshark", settings, capture],
                       capture_output=True, check=False)
        replies = subprocess.run(
            ["tshark", "-n", "-r", capture, "-Y", "icmpv6.type == 129 && wpan.dst16 == 1",
             "-T", "fields", "-e", "ipv6.src"], capture_output=True, text=True, check=False,
            env={**os.environ, "WIRESHARK_CONFIG_DIR": str(settings)}).stdout.split()
        self.assertGreaterEqual(replies.count(address(4, PREFIX)), 4 * PINGS)


if __name__ == "__main__":
    sys.exit(sandbox.run_tests(["ping", "tshark"]))
