"""What happens round a mesh: restarts, uplinks that fail, and multicast by the guide's recipes.

              1 - 11 - 12 - 13 - 14
    outside < :
              2 - 21
"""

import hashlib
import re
import select
import signal
import socket
import struct
import subprocess
import sys
import time
import unittest
from pathlib import Path

import sandbox
from mesh import HYDRO, OUTSIDE, Mesh, address, status
from sandbox import FOLDER, Host, wait_for

LINKS = [(1, 11), (11, 12), (12, 13), (13, 14), (2, 21)]
GUIDE = Path(__file__).resolve().parents[2] / "docs/linux.md"
ROUTER_COUNT = slice(29, 31)
GROUP = ("ff05::77", 7777)


def recipe(word):
    """The guide's block with that word in it. Our LAN is the uplink."""
    block, = [block for block in GUIDE.read_text().split("```")[1::2] if word in block]
    return block.partition("\n")[2].replace("eth0", "uplink")


def answers(host, target):
    return host.run("ping", "-n", "-c", 1, "-W", 0.5, target).returncode == 0


class SiteTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.mesh = Mesh(links=LINKS, has_state=True)
        cls.border, cls.far = cls.mesh.hosts[1], cls.mesh.hosts[14]
        cls.addClassCleanup(cls.mesh.stop)
        cls.mesh.wait_until_formed()

    def restart(self, number):
        self.mesh.processes[1].send_signal(number)
        self.mesh.processes[1].wait()
        self.mesh.start(1)

    def longest_silence(self, number):
        """In seconds, between the replies to pings from outside, across a restart."""
        command = self.mesh.outside.command("ping", "-nD", "-i", 0.1, "-w", 30, address(14))
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as ping:
            times = (float(line[1:line.index("]")]) for line in ping.stdout if "bytes from" in line)
            replies = [next(times)]
            self.restart(number)
            # That covers the request for reports, which comes after 2 s.
            until = time.time() + 3
            while replies[-1] < until:
                replies.append(next(times))
            ping.kill()
        return max(later - earlier for earlier, later in zip(replies, replies[1:]))

    def test_a_restart_or_a_crash_interrupts_pings_for_under_two_seconds(self):
        stored = FOLDER / "state1/mesh"
        wait_for("all 7 routers to be stored",
                 lambda: stored.exists() and stored.read_bytes()[ROUTER_COUNT] == b"\0\7")
        for number in (signal.SIGKILL, signal.SIGTERM):
            silence = self.longest_silence(number)
            print(f"{number.name}: {silence:.2f} s ", end="", file=sys.stderr)
            self.assertLess(silence, 2)
            self.assertEqual(status(1)["drops"]["routing"]["unknown_node"], 0)
        self.assertEqual(self.border.log().count("remembers 6 other routers"), 2)

    def check_stand_in(self, why, cut, mend):
        seen = len(self.border.log())
        cut()
        wait_for(why, lambda: why in self.border.log()[seen:])
        passed = status(2)["counters"]["from_backhaul"]
        wait_for("an answer from outside", lambda: answers(self.far, OUTSIDE))
        self.assertGreater(status(2)["counters"]["from_backhaul"], passed)
        wait_for("an answer from the host itself", lambda: answers(self.far, "2001:db8:f1::2"), 10)
        mend()
        wait_for("the uplink", lambda: "the uplink works" in self.border.log()[seen:])
        passed = status(2)["counters"]["from_backhaul"]
        wait_for("an answer from outside", lambda: answers(self.far, OUTSIDE))
        self.assertEqual(status(2)["counters"]["from_backhaul"], passed)

    def test_a_peer_stands_in_for_an_uplink_without_a_route(self):
        self.check_stand_in("there is no route", lambda: self.border.ip("route delete ::/0"),
                            lambda: self.border.ip("route add default via 2001:db8:f1::1"))

    def test_a_peer_stands_in_for_an_uplink_without_a_carrier(self):
        outside = self.mesh.outside
        outside.sysctl("net/ipv6/conf/to1/keep_addr_on_down", 1)
        self.check_stand_in("its link is down", lambda: outside.ip("link set to1 down"),
                            lambda: outside.ip("link set to1 up"))

    def test_a_peer_stands_in_for_a_silent_gateway(self):
        outside, gateway = self.mesh.outside, "2001:db8:f1::1/64 dev to1"

        def silence():
            outside.ip(f"address delete {gateway}")
            # Or Linux would trust its last answer for up to 53 s.
            self.border.ip("neighbour flush dev uplink")

        self.check_stand_in("its gateway does not answer", silence,
                            lambda: outside.ip(f"address add {gateway}"))

    def follow(self, word):
        done = self.border.run("sh", "-ec", recipe(word))
        self.assertEqual(done.returncode, 0, done.stderr)
        self.addCleanup(self.border.run, "nft", "delete table ip6 hydro")

    def start(self, host, *words):
        process = host.start(*words)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)

    def group_arrives(self, hops=6):
        """Whether a datagram from the LAN reaches a member four hops into the mesh."""
        with self.far.entered():
            member = self.enterContext(socket.socket(socket.AF_INET6, socket.SOCK_DGRAM))
            membership = (socket.inet_pton(socket.AF_INET6, GROUP[0])
                          + struct.pack("I", socket.if_nametoindex("hydro0")))
        with self.mesh.outside.entered():
            sender = self.enterContext(socket.socket(socket.AF_INET6, socket.SOCK_DGRAM))
            lan = socket.if_nametoindex("to1")
        with member:
            member.bind(GROUP)
            member.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP, membership)
            sender.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_IF, lan)
            sender.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_HOPS, hops)
            sender.sendto(b"lights on", GROUP)
            return bool(select.select([member], [], [], 1)[0]) and member.recv(99) == b"lights on"

    def test_nftables_brings_a_group_in_from_the_lan(self):
        self.assertFalse(self.group_arrives())
        self.follow("dup to")
        self.addCleanup(self.border.ip, f"address delete {GROUP[0]}/128 dev uplink")
        self.restart(signal.SIGTERM)
        wait_for("the datagram", self.group_arrives)

    @unittest.skipUnless(Path("/proc/net/ip6_mr_vif").exists(), "no IPv6 multicast routing")
    def test_smcroute_brings_a_group_in_from_the_lan(self):
        (FOLDER / "smcroute.conf").write_text(recipe("mroute"))
        self.assertFalse(self.group_arrives())
        self.start(self.border, "smcrouted", "-n", "-f", FOLDER / "smcroute.conf")
        wait_for("the datagram", self.group_arrives)

    def test_nftables_lets_a_coap_client_reach_beyond_the_neighbours(self):
        def answered(seconds):
            # A server waits up to 5 s before it answers a group.
            command = self.border.command("coap-client-notls", "-N", "-B", seconds,
                                          "coap://[ff03::fd]/time")
            with subprocess.Popen(command, stdout=subprocess.PIPE) as client:
                answer = client.stdout.read1()
                client.kill()
            return re.search(rb"\d\d:\d\d:\d\d", answer)

        self.start(self.far, "coap-server-notls", "-g", "ff03::fd", "-G", "hydro0")
        wait_for("the server", lambda: "ff03::fd" in self.far.run("ip", "maddress").stdout)
        before = status(14)["counters"]["to_host"]
        self.assertFalse(answered(1))
        self.assertEqual(status(14)["counters"]["to_host"], before)
        self.follow("hoplimit set")
        wait_for("the time", lambda: answered(6))


class StoredMeshTest(unittest.TestCase):
    """A border router alone, with a file that knows of node 7."""

    HEAD = "01 0009 fd00000000000000 0005 0002"
    ROUTERS = "0009 06 80 00 0000 00  0007 01 80 00 0003 01  0009 10 a0 04"

    @classmethod
    def setUpClass(cls):
        cls.host, cls.folder = Host("alone"), FOLDER / "state9"
        cls.folder.mkdir(mode=0o700)

    def stored(self, age=0, version=1, routers=ROUTERS):
        octets = (b"HYDRO" + struct.pack(">BQH", version, int((time.time() - age) * 1000), 0x23)
                  + bytes.fromhex(self.HEAD + routers))
        return octets + hashlib.blake2b(octets, digest_size=16).digest()

    def run_with(self, octets, *flags):
        """The routers that it has a path to, and its log."""
        (self.folder / "mesh").write_bytes(octets)
        seen = len(self.host.log())
        router = self.host.start(HYDRO, "border", "--id", 9, "--state", self.folder, *flags)
        known = wait_for("the router", lambda: status(9), pause=0.01)["routers"]
        router.terminate()
        self.assertEqual(router.wait(), 0)
        return [row["id"] for row in known if row["path"]], self.host.log()[seen:]

    def test_a_sound_file_is_used_whatever_the_clock_says(self):
        for age in (0, 3000, -86400):
            known, log = self.run_with(self.stored(age))
            self.assertEqual((known, "warning" in log), ([7], False))

    def test_any_other_is_set_aside_with_a_warning(self):
        for octets, flags, message in [
            (b"", [], "is damaged"),
            (self.stored()[:-1], [], "is damaged"),
            (self.stored(routers=self.ROUTERS + "00"), [], "is damaged"),
            (self.stored(version=2), [], "has version 2"),
            (self.stored(age=3601), [], "is more than an hour old"),
            (self.stored(age=2**32 / 1000 + 5), [], "is more than an hour old"),
            (self.stored(), ["--prefix", "fd01::/64"], "is from another"),
            (self.stored(), ["--pan", 5], "is from another"),
        ]:
            with self.subTest(message):
                known, log = self.run_with(octets, *flags)
                self.assertRegex(log, f"warning: .*mesh {message}.*mesh.refused")
                self.assertEqual((known, (self.folder / "mesh.refused").read_bytes()), ([], octets))

    def test_a_folder_that_takes_no_writes_costs_only_a_warning(self):
        (self.folder / "mesh.new").mkdir()
        self.addCleanup((self.folder / "mesh.new").rmdir)
        known, log = self.run_with(self.stored())
        self.assertEqual((known, log.count("cannot write mesh")), ([7], 1))


if __name__ == "__main__":
    sys.exit(sandbox.run_tests(["ping", "nft", "smcrouted", "coap-client-notls"]))
