"""A lossy mesh in namespaces, judged with ping, traceroute, socat and tshark.

The tests share one mesh and run in the order of their numbers.
"""

import collections
import os
import random
import re
import select
import signal
import socket
import struct
import subprocess
import sys
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import sandbox
import wire
from mesh import BORDERS, HYDRO, KEY, LINKS, MEDIUM, NODES, OUTSIDE, Mesh, address
from sandbox import FOLDER, wait_for

TOOLS = ["ping", "traceroute", "socat", "dumpcap", "tshark", "dot"]
HYDRO_HEADER = ("ipv6.routing.type == 253 || ipv6.opt.type == 0x1e || ipv6.opt.type == 0x3e"
                " || icmpv6.type == 200 || icmpv6.opt.type == 253")
CHATTER_TYPES = [130, 131, 132, 135, 136, 137, 143]
CHATTER = " || ".join(f"icmpv6.type == {kind}" for kind in CHATTER_TYPES)
FULL_SIZE = ["-s", 1280 - 48, "-M", "do"]
ANY_BORDER = address(0xFFFE)
IDS = {address(router): router for router in BORDERS + NODES}


def read_capture(name, condition):
    """The source and ICMPv6 types of each packet that meets the condition."""
    command = ["tshark", "-n", "-r", FOLDER / name, "--disable-protocol", "tcp", "-Y", condition,
               "-T", "fields", "-e", "ipv6.src", "-e", "icmpv6.type"]
    output = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    return [line.split("\t") for line in output.splitlines()]


def resident_kib(process):
    return int(re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])


def drain(process):
    """Waits until the process has read its UDP sockets, so that none overflows."""
    def is_idle():
        rows = [row.split() for table in ("udp", "udp6")
                for row in Path(f"/proc/{process.pid}/net/{table}").read_text().splitlines()[1:]]
        return all(row[4].endswith(":00000000") for row in rows)

    deadline = time.monotonic() + 30
    while not is_idle() and time.monotonic() < deadline:
        time.sleep(0.001)


class MeshTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.mesh = Mesh()
        cls.outside, cls.hosts = cls.mesh.outside, cls.mesh.hosts
        cls.capture = cls.outside.start("dumpcap", "-q", "-i", "any", "-w", FOLDER / "outside.pcapng")
        cls.mesh.wait_until_formed()
        wait_for("the capture", lambda: "File:" in cls.outside.log())

    def setUp(self):
        self.began = time.monotonic()

    def tearDown(self):
        print(f"{time.monotonic() - self.began:.1f} s ", end="", file=sys.stderr, flush=True)

    def ping(self, host, target, *flags, count=3):
        """With a deadline, ping goes on until it has `count` replies."""
        result = host.run("ping", "-n", "-c", count, "-i", 0.5, "-w", 40, *flags, target)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout

    def answers(self, host, target, *flags):
        return host.run("ping", "-n", "-c", 1, "-W", 1, *flags, target).returncode == 0

    def trace(self, host, target, *flags):
        """The hops, as ids where they are routers of the mesh. Routes may move meanwhile."""
        hops = None
        for _ in range(8):
            earlier = hops
            output = host.run("traceroute", "-n", "-N", 1, "-q", 1, "-m", 12, *flags, target).stdout
            hops = [line.split()[1] for line in output.splitlines()[1:]]
            if "*" not in hops and hops == earlier:
                break
        return [IDS.get(hop, hop) for hop in hops]

    def assert_is_path(self, hops):
        for link in zip(hops, hops[1:]):
            self.assertTrue(link in LINKS or link[::-1] in LINKS, hops)

    def drops(self, router):
        layers = self.mesh.status(router)["drops"]
        return collections.Counter({f"{layer}.{cause}": count for layer, causes in layers.items()
                                    for cause, count in causes.items()})

    def total(self, routers, counter):
        return sum(self.mesh.status(router)["counters"][counter] for router in routers)

    def test_01_routers_set_up_their_own_interfaces(self):
        self.assertGreaterEqual(self.mesh.status(14)["depth"], 4)
        shown = self.hosts[14].run("ip", "address", "show", "hydro0").stdout
        self.assertIn("mtu 1280", shown)
        self.assertEqual(re.findall(r"inet6 (\S+)", shown),
                         [address(14) + "/64", "fe80::ff:fe00:e/64"])
        self.assertIn("dev hydro0", self.hosts[14].run("ip", "route", "get", OUTSIDE).stdout)

    def test_02_ping_inward_outward_and_between_nodes(self):
        journeys = [(self.outside, address(14)), (self.hosts[24], OUTSIDE),
                    (self.hosts[12], address(23))]
        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda journey: self.ping(*journey), journeys))
            for output in pool.map(lambda ends: self.ping(*ends, *FULL_SIZE, count=2), journeys):
                self.assertIn("1240 bytes from", output)
        self.ping(self.hosts[1], address(24), count=1)
        # It enters at border router 2, and is border router 1's neighbour.
        self.ping(self.outside, address(11), *FULL_SIZE, count=1)
        self.ping(self.outside, address(1), count=1)
        self.assertGreater(self.total([2], "to_backhaul"), 0)
        self.assertGreater(self.total([1], "from_backhaul"), 0)

    def test_03_traceroute_shows_each_hop_once(self):
        inward = self.trace(self.outside, address(24))
        self.assertEqual(inward[0], "2001:db8:f2::2")
        self.assertIn(inward[1], (11, 21))
        self.assertEqual(inward[-1], 24)
        self.assert_is_path(inward[1:])
        outward = self.trace(self.hosts[14], OUTSIDE)
        self.assertEqual(outward[-1], OUTSIDE)
        self.assertIn(outward[-2], BORDERS)
        self.assert_is_path([14, *outward[:-1]])

    def test_04_an_unknown_node_is_unreachable(self):
        result = self.outside.run("ping", "-n", "-c", 1, "-w", 10, address(99))
        self.assertIn("Address unreachable", result.stdout)

    def test_04_any_border_router_answers(self):
        self.assertIn(f"from {ANY_BORDER}", self.ping(self.outside, ANY_BORDER, count=1))
        self.assertIn(f"from {ANY_BORDER}", self.ping(self.hosts[13], ANY_BORDER, count=1))
        servers = []
        for border in BORDERS:
            with self.hosts[border].entered():
                servers.append(self.enterContext(socket.socket(socket.AF_INET6, socket.SOCK_DGRAM)))
            servers[-1].bind(("::", 5678))
        with self.hosts[13].entered(), socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as client:
            client.sendto(b"hello", (ANY_BORDER, 5678))
        ready = select.select(servers, [], [], 30)[0]
        self.assertEqual([server.recv(100) for server in ready], [b"hello"])

    def test_04_no_packet_circles_between_the_kernel_and_the_router(self):
        host = self.hosts[2]
        # Now the kernel routes to the mesh what the engine takes to be the kernel's.
        host.ip(f"address del {ANY_BORDER}/64 dev hydro0", "route add 2001:db8:9::/64 dev hydro0")
        before = self.total([2], "from_host"), self.drops(2)["routing.no_route"]
        self.assertFalse(self.answers(self.outside, ANY_BORDER))
        self.assertFalse(self.answers(host, "2001:db8:9::1", "-I", address(2)))
        self.assertLess(self.total([2], "from_host") - before[0], 10)
        self.assertEqual(self.drops(2)["routing.no_route"] - before[1], 2)
        host.ip("route del 2001:db8:9::/64 dev hydro0")

    def test_05_an_installed_route_leaves_the_border_routers_out(self):
        node, target = self.hosts[13], address(24)
        self.assertNotIn(24, self.trace(node, target, "-m", 2))
        installs = self.total(BORDERS, "installs")
        wait_for("the route", lambda: self.answers(node, target) and all(
            any(flow["destination"] == there for flow in self.mesh.status(here)["flows"])
            for here, there in [(13, 24), (24, 13)]))
        self.assertGreater(self.total(BORDERS, "installs"), installs)
        hops = self.trace(node, target, "-I")
        self.assertEqual(hops[-1], 24)
        self.assert_is_path([13, *hops])
        self.assertFalse(set(hops) & set(BORDERS))

        heard = self.total(BORDERS, "from_radio")
        self.ping(node, target, "-i", 0.02, count=50)
        # They would have heard all 100 packets; what they do hear is reports and advertisements.
        self.assertLess(self.total(BORDERS, "from_radio") - heard, 25)

    def test_06_tcp_carries_100_kb_intact(self):
        sent, received = FOLDER / "sent", FOLDER / "received"
        sent.write_bytes(random.Random(1).randbytes(100_000))
        before = {name: self.total(BORDERS + NODES, name) for name in ("frames_sent", "retries")}
        server = self.hosts[24].start("socat", "-u", "TCP6-LISTEN:5000", f"CREATE:{received}")
        client = self.outside.run("socat", "-u", f"OPEN:{sent}",
                                  f"TCP6:[{address(24)}]:5000,retry=20,interval=0.2", seconds=150)
        self.assertEqual(client.returncode, 0, client.stderr)
        self.assertEqual(server.wait(150), 0)
        self.assertEqual(received.read_bytes(), sent.read_bytes())
        frames, retries = (self.total(BORDERS + NODES, name) - before[name] for name in before)
        # The loss is real: a frame or its acknowledgement goes missing 19% of the time.
        self.assertGreater(retries / frames, 0.15)

    def test_07_link_local_and_mesh_wide_multicast(self):
        self.ping(self.hosts[12], "fe80::ff:fe00:d%hydro0", count=1)
        replied = set()

        def all_have_replied():
            output = self.hosts[1].run("ping", "-n", "-t", 16, "-i", 3, "-w", 2, "ff03::1").stdout
            replied.update(IDS.get(sender) for sender in re.findall(r"from (\S+): ", output))
            return replied >= set(NODES)

        wait_for("every node to answer ff03::1", all_have_replied)

        with self.hosts[23].entered():
            member = socket.socket(socket.AF_INET6, socket.SOCK_DGRAM)
            member.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP,
                              socket.inet_pton(socket.AF_INET6, "ff05::fd") + bytes(4))
        with self.hosts[11].entered():
            sender = socket.socket(socket.AF_INET6, socket.SOCK_DGRAM)
        with member, sender:
            member.bind(("::", 5683))
            member.settimeout(2)
            sender.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_HOPS, 16)

            def arrives():
                sender.sendto(b"hello", ("ff05::fd", 5683))
                try:
                    return member.recv(100) == b"hello"
                except TimeoutError:
                    return False

            wait_for("a datagram to ff05::fd", arrives)

    def test_08_status_has_three_forms_and_one_owner(self):
        table = self.hosts[1].run(HYDRO, "status", 1).stdout
        self.assertRegex(table, r"\n  14 +yes +[\d.]+ +\S+ +no +128 +[\d.]+ +[12](>\d+){3,}>14 +no +no\n")
        self.assertEqual([row["id"] for row in self.mesh.status(2)["routers"]], BORDERS + NODES)
        graph = self.hosts[1].run(HYDRO, "status", 1, "--format", "dot").stdout
        drawn = subprocess.run(["dot", "-Tplain"], input=graph, capture_output=True, text=True,
                               check=True).stdout
        self.assertEqual({int(name) for name in re.findall(r"^node (\d+)", drawn, re.M)},
                         set(BORDERS + NODES))
        self.assertEqual(os.stat("/run/hydro/1.sock").st_mode & 0o777, 0o600)
        self.assertIn("give the id of one: 1 2 11", self.outside.run(HYDRO, "status").stderr)

    def test_09_a_router_says_what_it_lacks(self):
        powerless = ["setpriv", "--bounding-set", "-net_admin"]
        for prefix, flags, message in [
            (powerless, ["node", "--id", 7], "CAP_NET_ADMIN"),
            ([], ["node", "--id", 7, "--tun", "hydro0"], "--tun"),
            ([], ["node", "--id", 12], "/run/hydro/12.sock: Address already in use; a router with"),
            ([], ["border", "--id", 7, "--backhaul", "eth9", "--key", KEY], "eth9"),
        ]:
            result = self.hosts[11].run(*prefix, HYDRO, *flags)
            self.assertEqual(result.returncode, 1, result.stderr)
            self.assertIn(message, result.stderr)
        self.assertEqual(self.mesh.status(12)["id"], 12)

    def test_09_a_hangup_cleans_up_unless_it_is_ignored(self):
        path = Path("/run/hydro/7.sock")
        for handling, last in (("default", "SIGHUP"), ("ignore", "SIGTERM")):
            command = self.mesh.hub.command("env", f"--{handling}-signal=HUP", HYDRO, "node", "--id", 7)
            with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
                try:
                    sandbox.wait_for("the socket", path.exists, 20)
                    process.send_signal(signal.SIGHUP)
                    if last == "SIGTERM":
                        self.assertEqual(self.mesh.status(7)["id"], 7)
                        process.terminate()
                    self.assertIn(f"stopping on {last}", process.communicate(timeout=20)[1])
                finally:
                    process.kill()
            self.assertEqual((process.returncode, path.exists()), (0, False))

    def test_10_an_outside_packet_with_a_hydro_header_is_dropped(self):
        packets = wire.with_hydro_headers(OUTSIDE, address(22))
        before = self.drops(2)["routing.foreign_header"]
        with self.outside.entered():
            raw = socket.socket(socket.AF_INET6, socket.SOCK_RAW, socket.IPPROTO_RAW)
        with raw:
            for packet in packets:
                raw.sendto(packet, (address(22), 0))
        wait_for("the count", lambda: self.drops(2)["routing.foreign_header"] == before + 3, 10)

    def test_11_a_dead_relay_is_bypassed(self):
        hops = self.trace(self.outside, address(14))
        self.kill_and_recover(next(hop for hop in hops if hop in (12, 22)))

    def kill_and_recover(self, router):
        self.mesh.kill(router)
        if router in BORDERS:
            self.hosts[router].ip("link set uplink down")
        for host, target in [(self.outside, address(14)), (self.hosts[24], OUTSIDE),
                             (self.hosts[14], address(21))]:
            wait_for(f"{host.name} to reach {target}", lambda: self.answers(host, target), 90)
        self.ping(self.outside, address(14))
        self.assertNotIn(router, self.trace(self.outside, address(14)))

    def test_12_malformed_input_is_counted_and_memory_stays_flat(self):
        key = bytes.fromhex(KEY.read_text())
        port = int(self.mesh.status(1)["radio"].rpartition(":")[2])
        with self.mesh.hub.entered():
            air = self.enterContext(socket.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_UDP))
            link = self.enterContext(socket.socket(socket.AF_INET6, socket.SOCK_DGRAM))
            interface = socket.if_nametoindex("backhaul")
        link.bind(("::", wire.BACKHAUL_PORT))
        link.settimeout(30)
        link.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP, struct.pack(
            "16sI", socket.inet_pton(socket.AF_INET6, wire.BACKHAUL_GROUP), interface))
        genuine = next(package for package in (link.recv(2000) for _ in range(100))
                       if package[3:6] == bytes([wire.PACKAGE, 0, 2]))
        body = genuine[:-32]
        self.assertEqual(wire.seal(key, body), genuine)

        def from_stranger(payload):
            return wire.zep(wire.frame(99, 1, payload))

        sound = from_stranger(b"\x41")
        by_radio = {
            "radio.zep_truncated": sound[:20],
            "radio.zep_bad_magic": b"XX" + sound[2:],
            "radio.zep_bad_length": sound + bytes(3000),
            "radio.zep_bad_fcs": sound[:-1] + bytes([sound[-1] ^ 1]),
            "link.truncated_frame": wire.zep(wire.frame(99, 1, b"")[:6]),
            "link.bad_dispatch": from_stranger(b"\x01" * 20),
            "link.bad_fragment": from_stranger(wire.later_fragment(100, 1, 400, bytes(8))),
            "link.too_long": from_stranger(wire.later_fragment(2047, 1, 400, bytes(8))),
        }
        by_backhaul = {
            "backhaul.malformed": genuine[:40],
            "backhaul.forged": wire.seal(bytes(32), body),
            "backhaul.replayed": genuine,
            "backhaul.unconfirmed": wire.seal(key, body[:4] + b"\0\x07" + body[6:]),
        }
        border = self.mesh.processes[1]

        def assail(rounds):
            for turn in range(rounds):
                unfinished = [from_stranger(wire.later_fragment(1280, turn, 400, bytes([fill]) * 8))
                              for fill in range(1 + turn % 2)]
                for datagram in [*by_radio.values(), *unfinished]:
                    air.sendto(wire.udp(MEDIUM[1], port, datagram), ("192.0.2.1", 0))
                for datagram in by_backhaul.values():
                    link.sendto(datagram, (wire.BACKHAUL_GROUP, wire.BACKHAUL_PORT, 0, interface))
                if turn % 5 == 4:
                    drain(border)

        before = self.drops(1)
        assail(50)
        warm = resident_kib(border)
        assail(950)
        self.assertLess(resident_kib(border) - warm, 64)
        counted = self.drops(1) - before
        for cause in [*by_radio, *by_backhaul]:
            self.assertEqual(counted[cause], 1000, cause)
        self.assertEqual(counted["link.fragment_overlap"], 500)
        self.assertEqual([peer["id"] for peer in self.mesh.status(1)["peers"]], [2])
        self.ping(self.hosts[11], address(1), *FULL_SIZE, count=1)

    def test_13_a_dead_border_router_is_replaced(self):
        self.kill_and_recover(2)
        self.assertEqual(self.trace(self.outside, address(24))[:2], ["2001:db8:f1::2", 11])
        wait_for("the dead peer to be forgotten", lambda: self.mesh.status(1)["peers"] == [], 10)

    def test_14_nodes_follow_a_new_prefix(self):
        prefix = "2001:db8:2::"
        self.mesh.kill(1)
        self.mesh.start(1, prefix)
        wait_for("node 24's new address", lambda: self.answers(self.outside, address(24, prefix)), 90)
        shown = self.hosts[24].run("ip", "address", "show", "hydro0", "scope", "global").stdout
        self.assertEqual(re.findall(r"inet6 (\S+)", shown), [address(24, prefix) + "/64"])

        self.mesh.kill(24)
        self.mesh.start(24, "2001:db8:3::", pinned=True)
        time.sleep(4)
        self.assertIsNone(self.mesh.status(24)["parent"])
        self.mesh.kill(24)
        self.mesh.start(24, prefix, pinned=True)
        wait_for("the pinned node", lambda: self.answers(self.outside, address(24, prefix)), 90)

    def test_15_sigterm_cleans_up(self):
        running = list(self.mesh.processes)
        self.assertEqual(set(self.mesh.stop()), {0})
        for router in running:
            self.assertFalse(os.path.exists(f"/run/hydro/{router}.sock"))
            self.assertNotIn("hydro0", self.hosts[router].run("ip", "link").stdout)

    def test_16_hydro_stays_in_the_mesh_and_the_kernel_out_of_it(self):
        self.capture.terminate()
        self.capture.wait(30)
        with ThreadPoolExecutor() as pool:
            marked, marked_on_air = pool.map(read_capture, ["outside.pcapng", "air.pcap"],
                                             [HYDRO_HEADER, f"{HYDRO_HEADER} || {CHATTER}"])
        # The three are those that this test sent, and show that the filter can see them.
        self.assertEqual([source for source, _ in marked], [OUTSIDE] * 3)
        self.assertGreater(int(re.search(r"Packets captured: (\d+)", self.outside.log())[1]), 100)
        self.assertGreater(len(marked_on_air), 100)
        for source, types in marked_on_air:
            self.assertNotIn(types, map(str, CHATTER_TYPES), source)


if __name__ == "__main__":
    sys.exit(sandbox.run_tests(TOOLS))
