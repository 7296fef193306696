"""Secured captures, in `hydro decode` and in tshark. Another library has secured their frames."""

import os
import pathlib
import struct
import subprocess
import tempfile
import unittest

from packets import KNOWN, NO_FCS, REPORT, TAP, decode, frame, hydro, pcap, tap, with_fcs, zep

KEY = "c0c1c2c3c4c5c6c7c8c9cacbcccdcecf"
MESSAGES = dict(KNOWN)[REPORT]
HEAD = struct.pack(">HH", 0xC000 | len(REPORT), 9)
PLAIN_LAST = frame(b"\xe0" + HEAD[1:] + b"\x06" + REPORT[48:])

# Made by AESCCM of Python's `cryptography`, with KEY and a tag of 4 octets.
ADVERT = bytes.fromhex(
    "6998012300070005000501800000b6a532ac7c11f7315ec0b7cbff376afad034cc101375e52a5b281a89ce40c42f"
    "744cf6cbc350b09816ef259cd02095dd4e38eb7abf842ff19e7d50025deb344a7b83be4d2ba2386ef3f46fe81c1e"
    "dfc25d5e0741bb729f341464595dfe2428310ea0488767"
)
WHOLE = bytes.fromhex(
    "699802230007002c01050280000090446c9041e5abd4b8bb1e937085ec653e67e5e7e28c0d18b57f994db591f463"
    "f03aa5c2e1f1970b1fa9c4d5225ba80b87f8940d23f47336d47d207435"
)
FIRST = bytes.fromhex(
    "6998032300070005000503800000b66e03dfd26966412cdf7038662ee592acd8d3c0299de93797dece638e22964d"
    "71179be3661fd88b9e8c2ff403cfa4521adfc323c927968665"
)
LAST = bytes.fromhex(
    "699804230007000500050480000019f904c0abefb0024c7ad9722c4acd76f1"
)
FROM_LONG = bytes.fromhex(
    "69d80523000700020100000000000205058000000294e01468d2d70f1a46a0d91074e77f296a1e561be07b00d7c7"
    "4832ca39dacc89919dca81df4fb91dde8e95f59c584257e641008db21bda58c7ac3564"
)
NO_CHECKSUM = bytes.fromhex("699806230007000500050680000076c39f447b16f20c")
CAPTURE = pcap(TAP, [tap(with_fcs(f), 1) for f in (ADVERT, WHOLE, FIRST, LAST, FROM_LONG)])


class Secured(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.home = pathlib.Path(folder.name)
        self.key = self.key_flag("link.key", KEY)

    def key_flag(self, name, digits):
        (self.home / name).touch(0o600)
        (self.home / name).write_text(digits + "\n")
        return f"--link-key={self.home / name}"

    def errors(self, frames, *flags):
        return [record.get("error") for record in decode(*flags, given=pcap(NO_FCS, frames))]

    def said(self, frames, *flags):
        return hydro("decode", *flags, given=pcap(NO_FCS, frames)).stderr.decode()

    def test_the_key_opens_frames_and_fragments(self):
        records = decode(self.key, given=CAPTURE)
        self.assertEqual([record["messages"] for record in records], [KNOWN[1][1]] + [MESSAGES] * 3)
        self.assertEqual({(r["secured"], r.get("error")) for r in records}, {(True, None)})
        self.assertEqual(self.said([WHOLE], self.key), "")
        typed = decode(self.key, WHOLE.hex(), with_fcs(WHOLE).hex(), zep(WHOLE).hex())
        self.assertEqual([record["messages"] for record in typed], [MESSAGES] * 3)

    def test_without_the_key_it_says_how(self):
        (record,) = decode(WHOLE.hex())
        self.assertEqual((record["from"], record["error"]), (300, "secured"))
        self.assertEqual(self.said([WHOLE] * 3).count("--link-key FILE"), 1)

    def test_a_wrong_key_is_told_from_a_forged_frame(self):
        wrong = self.key_flag("wrong.key", KEY[::-1])
        self.assertEqual(self.errors([WHOLE, FIRST], wrong), ["forged"] * 2)
        self.assertIn("wrong key", self.said([WHOLE, FIRST], wrong))
        places = [2, 5, 7, *range(10, len(WHOLE))]
        changed = [WHOLE[:at] + bytes([WHOLE[at] ^ 1]) + WHOLE[at + 1 :] for at in places]
        self.assertEqual(self.errors(changed, self.key), ["forged"] * len(changed))
        self.assertIn("1 of 3 secured frames", self.said([WHOLE, changed[0], WHOLE], self.key))
        other_level = WHOLE[:9] + b"\6" + WHOLE[10:]
        self.assertIn("level 5", self.said([other_level], self.key))

    def test_plain_frames_are_marked_and_kept_apart(self):
        text = hydro("decode", self.key, frame(b"\x41" + REPORT).hex()).stdout.decode()
        self.assertIn("  unsecured\n  report", text)
        self.assertEqual(decode(self.key, given=pcap(NO_FCS, [FIRST, PLAIN_LAST])), [])
        stray = frame(b"\x41" + KNOWN[1][0])
        records = decode(self.key, "--all", given=pcap(NO_FCS, [WHOLE, stray, NO_CHECKSUM]))
        self.assertEqual(records[2]["source"], "::ff:fe00:5")

    def test_only_a_secured_frame_may_leave_out_the_udp_checksum(self):
        frames = [frame(bytes.fromhex("7e77 f312 0001")), frame(bytes.fromhex("7e77 f712"))]
        self.assertEqual(self.errors(frames, "--all"), [None, "no_checksum"])
        self.assertEqual(self.errors([NO_CHECKSUM], "--all", self.key), [None])

    def tshark(self, *flags, capture=CAPTURE):
        script = "lua_script:" + os.environ["HYDRO_DISSECTOR"]
        command = ["tshark", "-n", "-X", script, "-r-", "-Tfields", "-eframe.number", *flags]
        environment = {"PATH": os.environ["PATH"], "HOME": str(self.home)}
        result = subprocess.run(
            command, input=capture, capture_output=True, timeout=120, check=True, env=environment
        )
        return result.stdout.decode().split()

    def test_wireshark_reads_it_once_told(self):
        wanted = "hydro.report.neighbour == 300 || hydro.advertisement"
        self.assertEqual(self.tshark("-Y", wanted), [])
        folder = self.home / ".config" / "wireshark"
        result = hydro("decode", self.key, f"--wireshark={folder}", given=CAPTURE)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertEqual(self.tshark("-Y", wanted), ["1", "2", "4", "5"])
        self.assertEqual((folder / "preferences").read_text(), "6lowpan.context0: 2001:db8:0:1::/64\n")

    def test_a_decrypted_copy_needs_no_key(self):
        plain = hydro("decode", self.key, "--decrypt", given=CAPTURE).stdout
        self.assertEqual(self.tshark("-Y", "hydro", capture=plain), ["1", "2", "4", "5"])

    def test_wiresharks_settings_are_kept_and_the_key_is_private(self):
        keys, theirs = self.home / "ieee802154_keys", f'"{KEY[::-1]}","1","Thread hash"'
        keys.write_text(theirs)
        keys.chmod(0o644)
        for _ in range(2):
            hydro("decode", self.key, f"--wireshark={self.home}", given=CAPTURE)
        self.assertEqual(keys.read_text().splitlines(), [theirs, f'"{KEY}","0","No hash"'])
        self.assertEqual(keys.stat().st_mode & 0o777, 0o600)
        self.assertEqual(len((self.home / "802154_addresses").read_text().splitlines()), 2)

    def test_bad_input_is_named(self):
        folder = f"--wireshark={self.home / 'new'}"
        for flags, words in (
            (["--decrypt"], "needs --link-key"),
            ([folder], "needs --link-key"),
            ([self.key, "--wireshark="], "wireshark"),
            ([self.key_flag("wrong.key", KEY[::-1]), folder], "opens no frame"),
            ([self.key_flag("short.key", KEY[2:])], "32 hexadecimal digits"),
            ([self.key, f"--wireshark={self.home / 'link.key'}"], "cannot write"),
        ):
            result = hydro("decode", *flags, given=CAPTURE)
            self.assertEqual(result.returncode, 2, words)
            self.assertIn(words, result.stderr.decode())
        self.assertFalse((self.home / "new").exists())


if __name__ == "__main__":
    unittest.main()
