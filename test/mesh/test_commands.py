"""What `hydro border`, `hydro node` and `hydro status` do without privilege."""

import json
import os
import re
import socket
import subprocess
import tempfile
import unittest
from pathlib import Path

HYDRO = Path(os.environ["HYDRO"]).resolve()
EXAMPLES = Path(__file__).resolve().parents[2] / "adapters/posix/router/service"
DIGITS = bytes(range(32)).hex()


class CommandTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def hydro(self, *words, status=0):
        result = subprocess.run([HYDRO, *map(str, words)], cwd=self.folder, capture_output=True,
                                text=True, timeout=60, check=False)
        self.assertEqual(result.returncode, status, result.stderr)
        return result.stdout if status == 0 else result.stderr

    def check_key(self, content, mode=0o600, status=0):
        key = self.folder / "key"
        key.write_bytes(content)
        key.chmod(mode)
        return self.hydro("border", "--check", "--id", 1, "--backhaul", "eth1", "--key", key,
                          status=status)

    def test_the_examples_are_sound_and_flags_override_them(self):
        self.assertIn("address fd00::ff:fe00:1/64",
                      self.hydro("border", "--check", "--config", EXAMPLES / "border.ini"))
        self.assertIn("node 26: medium 127.0.0.1:17754, channel 26, PAN 0x0023",
                      self.hydro("node", "--check", "--config", EXAMPLES / "node.ini",
                                 "--id", "0x1a", "--medium", "127.0.0.1"))

    def test_bad_settings_are_named(self):
        self.assertIn("--id is required", self.hydro("node", "--check", status=2))
        for flags, message in [
            ("--id 65534", "65533"),
            ("--prefix fd00::/48", "must be a /64"),
            ("--prefix fd00::1/64", "last 64 bits zero"),
            ("--prefix 10.0.0.0/8", "expected an IPv6 prefix"),
            ("--prefix fe80::/64", "global or unique local"),
            ("--prefix ff03::/64", "global or unique local"),
            ("--tun a/b", "an interface's name"),
            ("--tun " + "a" * 16, "an interface's name"),
            ("--socket /" + "a" * 108, "107 bytes"),
            ("--socket-group no-such-group", "no such group"),
            ("--medium [::1]:0", "port must not be 0"),
            ("--bind 127.0.0.1", "both be IPv6"),
            ("--param nothing=1", "no parameter 'nothing'"),
            ("--param matrix.fallback=0", "it needs --protocol matrix"),
            ("--protocol matrix --param landmark.slots=3", "it needs --protocol landmark"),
            ("--protocol landmark --param landmark.slots=17", "slots is outside the range"),
            ("--protocol rpl", "landmark"),
            ("--route 2", "expected A:B:C"),
            ("--route 2:3:2", "twice"),
            ("--route 2:1:3", "this border router"),
            ("--backhaul eth1", "--insecure-backhaul"),
            ("--key key", "without --backhaul"),
            ("--backhaul eth1 --key key --insecure-backhaul", "contradicts"),
            ("--backhaul eth1 --key absent", "cannot open the key"),
            ("--backhaul eth1 --key .", "regular file"),
        ]:
            with self.subTest(flags):
                self.assertIn(message,
                              self.hydro("border", "--check", "--id", 1, *flags.split(), status=2))

    def test_what_an_engine_lacks_is_refused_by_name(self):
        for role, flags, has_it, feature in [
            ("node", "--id auto", [], "automatic addresses"),
            ("node", "--willingness 0", ["matrix"], "willingness"),
            ("node", "--pin-prefix fd01::/64", ["matrix"], "pinned prefix"),
            ("border", "--install hop", [], "installed routes"),
            ("border", "--install off", ["matrix", "landmark"], None),
            ("border", "--route 2:3", [], "installed routes"),
            ("border", "--backhaul eth1 --insecure-backhaul", ["landmark"], "second border router"),
            ("border", "--uplink 2001:db8::1", [], "stand-in"),
        ]:
            for protocol in ("matrix", "landmark"):
                with self.subTest(flags, protocol=protocol):
                    said = self.hydro(role, "--check", "--id", 1, "--protocol", protocol,
                                      *flags.split(), status=0 if protocol in has_it else 2)
                    self.assertRegex(said, f"\nprotocol {protocol}\n" if protocol in has_it else
                                     f"{flags.split()[0]}.*--protocol {protocol} has no {feature}")

    def test_a_pin_is_checked_like_a_prefix(self):
        self.hydro("node", "--check", "--id", 2, "--pin-prefix", "fd01::/64")
        said = self.hydro("node", "--check", "--id", 2, "--pin-prefix", "fe80::/64", status=2)
        self.assertRegex(said, "pin-prefix.*global or unique local")

    def test_a_fault_in_a_file_has_its_line(self):
        (self.folder / "b.ini").write_text("id = 1\n\nprefix = fd00::/8\n")
        self.assertIn("b.ini:3: prefix", self.hydro("border", "--check", "--config", "b.ini", status=2))

    def test_running_without_a_key_is_explicit(self):
        self.assertIn("NOT authenticated", self.hydro("border", "--check", "--id", 1,
                                                      "--backhaul", "eth1", "--insecure-backhaul"))

    def test_a_generated_key_is_private_fresh_and_never_replaced(self):
        first, second = self.folder / "first", self.folder / "second"
        self.hydro("border", "--generate-key", first)
        self.hydro("border", "--generate-key", second)
        key = first.read_bytes()
        self.assertEqual(first.stat().st_mode & 0o777, 0o600)
        self.assertNotEqual(key, second.read_bytes())
        self.assertIn("exists", self.hydro("border", "--generate-key", first, status=1))
        self.assertEqual(first.read_bytes(), key)
        self.assertIn(", authenticated", self.check_key(key))

    def test_key_files(self):
        for content in [bytes(range(32)), DIGITS.upper().encode(), f"{DIGITS}\r\n".encode("utf-16"),
                        f" {DIGITS}\n\n".encode("utf-8-sig")]:
            self.assertIn(", authenticated", self.check_key(content))
        for content in [b"", DIGITS[:32].encode(), DIGITS[:-1].encode(), DIGITS.encode() + b"00",
                        DIGITS.encode() + b" x", bytes(range(33)), b"ab" * 5000]:
            self.assertIn("64 hexadecimal digits", self.check_key(content, status=2))
        self.assertIn("all zeros", self.check_key(b"0" * 64, status=2))
        for mode in (0o640, 0o604, 0o620):
            self.assertIn("chmod 600", self.check_key(DIGITS.encode(), mode, status=2))

    def ask_mock(self, answer, *flags):
        with socket.socket(socket.AF_UNIX) as server:
            path = self.folder / "mock"
            path.unlink(missing_ok=True)
            server.bind(str(path))
            server.listen()
            server.settimeout(60)
            client = subprocess.Popen([HYDRO, "status", "--socket", path, *flags], text=True,
                                      stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
            with server.accept()[0] as connection:
                connection.sendall(answer.encode())
            return client.communicate(timeout=60)[0], client.returncode

    def test_status_keeps_text_as_text_and_counters_whole(self):
        answer = json.dumps({"role": "node\x1b[2J", "id": '"]; evil', "flows": [1, {"path": "x"}],
                             "drops": {"routing": {"no_route": 2**40, "duplicate": 0}}})
        table, status = self.ask_mock(answer)
        self.assertEqual(status, 0)
        self.assertIn("node?[2J", table)
        self.assertRegex(table, rf"routing no_route +{2**40}\n$")
        self.assertNotIn("evil", self.ask_mock(answer, "--format", "dot")[0])
        self.assertEqual(json.loads(self.ask_mock(answer, "--format", "json")[0]), json.loads(answer))

    def test_pages_and_metrics_keep_text_as_text(self):
        text = '<script>"\\\n'
        answer = json.dumps({
            "role": text, "id": 1, text: {text: text}, "counters": {text: 1, "retries": 2**40},
            "routers": [{"id": 1, "eui64": text, text: text}, {"id": 70000}, {"id": 2, "path": [9]}, 3],
            "links": [{"from": 1, "to": to} for to in (1, 2, 5, text)],
            "flows": [{"path": [1, 2] * 99}, {"path": [1, 7]}], "drops": {text: {text: 1}}})
        page, status = self.ask_mock(answer, "--format", "html")
        self.assertEqual((status, "<script" in page, page[-8:]), (0, False, "</html>\n"))
        self.assertIn("&#60;script&#62;", page)
        metrics = self.ask_mock(answer, "--format", "prometheus")[0]
        self.assertIn(f'hydro_retries_total{{router="1"}} {2**40}\n', metrics)
        for line in metrics.splitlines():
            self.assertRegex(line, r'^(# \w+ \w+ [^<]+|\w+{(\w+="([^"\\]|\\["\\])*",?)+} -?\d+)$')
        self.assertEqual(self.ask_mock('{"role": "node"}', "--format", "html")[1], 0)

    def test_status_takes_json_as_the_other_commands_do(self):
        answer = {"role": "node", "id": 14}
        for flags in ("--json", "--json -", "--json --format=json"):
            output, status = self.ask_mock(json.dumps(answer), *flags.split())
            self.assertEqual((json.loads(output), status), (answer, 0))
        self.assertIn("not both", self.hydro("status", "--json", "--format", "dot", status=2))
        self.assertIn("not both", self.hydro("status", "--follow", "--format", "html", status=2))
        self.assertIn("at most 100 bytes",
                      self.hydro("status", "--follow", "--socket", "a" * 101, status=2))
        self.assertIn("argument 'out'", self.hydro("status", 14, "--json", "out", status=2))

    def test_status_says_when_there_is_no_router(self):
        self.assertIn("no router is listening", self.hydro("status", "--socket", "absent", status=1))
        self.assertIn("not an ID", self.hydro("status", "/run/x", status=2))
        for answer in ("", '{"role": "no', "[]"):
            output, status = self.ask_mock(answer)
            self.assertEqual(status, 1)
            self.assertIn("no status came", output)

    def test_the_manual_has_every_command_and_flag(self):
        made = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", HYDRO.with_name("hydro.1")],
                              capture_output=True, text=True, check=True)
        self.assertEqual(made.stderr, "")
        sections = dict(re.findall(r"^   hydro (\w+)\n(.*?)(?=^ {0,3}\S)", made.stdout, re.M | re.S))
        commands = re.findall(r"^  (\w+) ", self.hydro("--help"), re.M)
        self.assertEqual(list(sections), commands)
        self.assertIn("border", commands)
        for command in commands:
            for flag in re.findall(r"^  (--\S+)", self.hydro(command, "--help"), re.M):
                self.assertRegex(sections[command], rf"\n {{7}}{flag}\s")


if __name__ == "__main__":
    unittest.main()
