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

# Made by AESCCM of Python's `cryptography`, with KEY and a tag of 4 octets. HELLO is an empty
# introduction of node 5, and HEIR one of another device with that address.
HELLO = bytes.fromhex("6998042300070005001d0080000002aa000000000005010daccb6f")
ADVERT = bytes.fromhex(
    "69980123000700050005018000003cb1502e23aca65d2b0fc5e3b66968565ad814c3b4f6ef12d7002c3f2bbdce09"
    "c3ba576e5cd7c3f1aa1340fb9439704e3c622952c197a2233b2ad3bedc893f88a458999f43d57ec6190ea1762775"
    "46fd2e691d63a05da751ded0321f0bbf6257f3a70de1bb"
)
WHOLE = bytes.fromhex(
    "699802230007002c011d0280000002aa00000000012c01ccdeb3ea8e21b36d611183f5954a1bb6d23926bcde1b43"
    "e833e357a40c851e9356f582c30edd3f9b8809f92704a6f45116fa4778f9d14144973b8a9610"
)
FIRST = bytes.fromhex(
    "6998032300070005000503800000ac3ba6ef853fb4d4796b99d2cdf524a2bbe983eccfeb9f5215acdffea652f213"
    "96b2223720260f38816ba68e273f6703ff19be1cb161f4d12c"
)
LAST = bytes.fromhex("69980423000700050005048000002e97b3a862320d1fcaae9a052dbbeac693")
NO_CHECKSUM = bytes.fromhex("6998062300070005001d0680000002aa00000000000501901862edb68b5252")
HEIR = bytes.fromhex("6998042300070005001d0080000002bb000000000005019af820d5")
FROM_LONG = bytes.fromhex(
    "69d80523000700020100000000000205058000000294e01468d2d70f1a46a0d91074e77f296a1e561be07b00d7c7"
    "4832ca39dacc89919dca81df4fb91dde8e95f59c584257e641008db21bda58c7ac3564"
)
CAPTURE = pcap(TAP, [tap(with_fcs(f), 1) for f in (HELLO, ADVERT, WHOLE, FIRST, LAST, FROM_LONG)])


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
        self.assertEqual(self.errors([HELLO, WHOLE], wrong), ["forged"] * 2)
        self.assertIn("wrong key", self.said([WHOLE, FIRST], wrong))
        places = [2, 5, 7, *range(10, len(WHOLE))]
        changed = [WHOLE[:at] + bytes([WHOLE[at] ^ 1]) + WHOLE[at + 1 :] for at in places]
        self.assertEqual(self.errors(changed, self.key), ["forged"] * len(changed))
        self.assertIn("1 of 3 secured frames", self.said([WHOLE, changed[0], WHOLE], self.key))
        other_level = WHOLE[:9] + b"\6" + WHOLE[10:]
        self.assertIn("level 5", self.said([other_level], self.key))

    def test_a_sender_is_read_from_its_introduction_on_even_beside_a_twin(self):
        self.assertEqual(self.errors([ADVERT, HELLO, ADVERT], self.key), ["unknown_sender", None])
        self.assertIn("1 secured frames came before", self.said([ADVERT, HELLO], self.key))
        self.assertEqual(self.errors([HEIR, ADVERT, HELLO, HEIR, ADVERT], self.key), ["forged", None])
        flags = (self.key, f"--wireshark={self.home}")
        self.assertIn("shared a short address", self.said([HELLO, HEIR], *flags))

    def test_plain_frames_are_marked_and_kept_apart(self):
        text = hydro("decode", self.key, frame(b"\x41" + REPORT).hex()).stdout.decode()
        self.assertIn("  unsecured\n  report", text)
        self.assertEqual(decode(self.key, given=pcap(NO_FCS, [HELLO, FIRST, PLAIN_LAST])), [])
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
        self.assertEqual(self.tshark("-Y", wanted), ["2", "3", "5", "6"])
        self.assertEqual((folder / "preferences").read_text(), "6lowpan.context0: 2001:db8:0:1::/64\n")

    def test_a_decrypted_copy_needs_no_key(self):
        plain = hydro("decode", self.key, "--decrypt", given=CAPTURE).stdout
        self.assertEqual(self.tshark("-Y", "hydro", capture=plain), ["2", "3", "5", "6"])

    def test_wiresharks_settings_are_kept_and_the_key_is_private(self):
        keys, theirs = self.home / "ieee802154_keys", f'"{KEY[::-1]}","1","Thread hash"'
        keys.write_text(theirs)
        keys.chmod(0o644)
        for _ in range(2):
            hydro("decode", self.key, f"--wireshark={self.home}", given=CAPTURE)
        self.assertEqual(keys.read_text().splitlines(),
                         [theirs, *(f'"{KEY}","{index}","No hash"' for index in (0, 1))])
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
