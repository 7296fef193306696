"""Nodes whose addresses clash. Each is in a namespace of its own, named by its place:

    1 - 2 - 3       1 is the border router. 5 is on a pretend stick.
    |
    4 - 5 - 6
"""

import json
import subprocess
import sys
import unittest

import sandbox
import wire
from mesh import HYDRO, MEDIUM, address, wire_radios
from sandbox import FOLDER, Host, wait_for

ZEP = f"{MEDIUM[0]}:{MEDIUM[1]}"
KEY, AIR = FOLDER / "link.key", FOLDER / "air.pcap"
EUI64 = {3: "02aa000000000007", 5: "02bb000000000007"}


def ask(place):
    asked = subprocess.run([HYDRO, "status", "--socket", FOLDER / f"{place}.sock", "--format=json"],
                           capture_output=True, timeout=30, check=False)
    return json.loads(asked.stdout) if asked.returncode == 0 else {}


def holders():
    return {row["eui64"]: row["id"] for row in ask(1).get("routers", []) if row["path"]}


class AddressTest(unittest.TestCase):
    is_secured = False

    @classmethod
    def setUpClass(cls):
        cls.hub, cls.hosts = Host("hub"), {place: Host(f"place{place}") for place in range(1, 7)}
        wire_radios(cls.hub, cls.hosts)
        (FOLDER / "links.csv").write_text("src,dst,pdr\n" + "".join(
            f"{a},{b},1\n{b},{a},1\n" for a, b in [(1, 2), (2, 3), (1, 4), (4, 5), (5, 6)]))
        cls.hub.start(HYDRO, "medium", "--trace", FOLDER / "links.csv", "--listen", ZEP,
                      f"--stick=5:{FOLDER}/stick", "--pcap", AIR)
        subprocess.run([HYDRO, "border", "--generate-link-key", KEY], check=True)
        wait_for("the stick", (FOLDER / "stick").exists)

    def start(self, place, *flags):
        radio = f"--radio=spinel+hdlc+uart://{FOLDER}/stick" if place == 5 else f"--medium={ZEP}"
        key = ["--link-key", KEY, "--state", FOLDER / f"secured{place}"] if self.is_secured else []
        process = self.hosts[place].start(
            HYDRO, "node" if place > 1 else "border", radio, "--socket", FOLDER / f"{place}.sock",
            "--compress-prefix", "--param", "report_min_log2=9", "--param", "advert_min_log2=8",
            *key, *(flags or ("--id", place)))
        self.addCleanup(self.stop, process)
        wait_for(f"router {place}", lambda: ask(place))
        return process

    def stop(self, process):
        process.terminate()
        self.assertEqual(process.wait(30), 0)

    def start_twin(self, place, *flags):
        return self.start(place, "--eui64", EUI64[place], *flags)

    def assert_answers(self, router):
        ping = ["ping", "-c1", "-W2", address(router, "fd00::")]
        wait_for(f"{router} to answer", lambda: self.hosts[1].run(*ping).returncode == 0)

    def test_the_newcomer_moves_and_comes_back(self):
        border = self.start(1)
        for place in (2, 4, 6):
            self.start(place)
        first = self.start_twin(3, "--id", "auto")
        wait_for("the first to hold 7", lambda: holders().get(EUI64[3]) == 7)
        flags = ("--id", "auto", "--state", FOLDER / "state")
        second = self.start_twin(5, *flags)
        wait_for("the second to have an address", lambda: ask(5)["address"])
        moved = ask(5)["id"]
        self.assertNotEqual(moved, 7)
        self.assertEqual((ask(3)["id"], holders()[EUI64[5]]), (7, moved))
        for router in (7, moved, 6):
            self.assert_answers(router)
        shown = self.hosts[5].run("ip", "-6", "-br", "address", "show", "hydro0").stdout
        self.assertEqual({word for word in shown.split() if "ff:fe00" in word},
                         {f"{address(moved, prefix)}/64" for prefix in ("fd00::", "fe80::")})

        # With nobody left who remembers, only the stored address brings it back.
        for process in (first, second, border):
            self.stop(process)
        self.start(1)
        self.start_twin(5, *flags)
        self.assert_answers(moved)

    def test_under_a_key_a_clash_is_mended_and_no_nonce_repeats(self):
        self.is_secured = True
        for place in (1, 2, 4, 6):
            self.start(place)
        self.start_twin(3, "--id", "auto")
        self.assert_answers(7)
        # A fixed address displaces the holder, so for a while both send from it.
        self.start_twin(5, "--id", 7)
        moved = wait_for("the first to move", lambda: {holders().get(EUI64[3], 7)} - {7}).pop()
        for router in (moved, 7, 6):
            self.assert_answers(router)
        self.assertEqual((ask(3)["id"], holders()[EUI64[5]]), (moved, 7))

        frames = {frame for frame in wire.data_frames(AIR.read_bytes()) if frame.is_secured}
        senders = {(frame.source, frame.eui64) for frame in frames if frame.eui64}
        self.assertEqual(len({eui64 for _, eui64 in senders}), 6)
        self.assertEqual(len({eui64 for source, eui64 in senders if source == 7}), 2)
        nonces = [(frame.eui64, frame.counter) for frame in frames if frame.eui64]
        self.assertEqual(len(nonces), len(set(nonces)))
        for place in range(1, 7):
            drops = ask(place)["drops"]["link"]
            self.assertEqual((drops["forged"], drops["unknown_sender"]), (0, 0), place)
        decoded = subprocess.run([HYDRO, "decode", "--link-key", KEY, AIR], capture_output=True,
                                 text=True, timeout=30, check=False)
        self.assertIn(f"answer address={moved} ", decoded.stdout)
        self.assertNotIn("secured frames", decoded.stderr)

    def test_fixed_twins_are_reported(self):
        for place in (1, 2, 4, 6):
            self.start(place)
        earlier = len(self.hosts[1].log())
        for place in EUI64:
            self.start_twin(place, "--id", 7)
        wait_for("the clash", lambda: any(all(eui64 in line for eui64 in EUI64.values())
                                          for line in self.hosts[1].log()[earlier:].splitlines()))
        self.assertEqual([ask(place)["id"] for place in EUI64], [7, 7])
        self.assert_answers(6)

    def test_what_cannot_work_is_refused(self):
        for words, why in (
            (["border", "--id=auto"], "border router"),
            (["node", "--id=automatic"], "--id"),
            (["node", "--id=auto", "--eui64=02aa"], "16 hexadecimal digits"),
        ):
            result = subprocess.run([HYDRO, *words, "--check"], capture_output=True, text=True,
                                    timeout=30, check=False)
            self.assertEqual(result.returncode, 2, words)
            self.assertIn(why, result.stderr)


if __name__ == "__main__":
    sys.exit(sandbox.run_tests(["ping"]))
