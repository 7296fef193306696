"""lwIP routers beside Linux ones, over links that lose a tenth. $CASE picks from CASES.

    outside - 1 - 11 - 12 - 13 - 15     12 has lwIP's thread, and 13 a main loop.
                       |
                       14               A leaf that sleeps, where the engine has them.
"""

import os
import socket
import subprocess
import sys
import unittest

import sandbox
from mesh import HYDRO, MEDIUM, OUTSIDE, PREFIX, Mesh, address, status
from sandbox import FOLDER, wait_for

# The protocol, its parameters, and whether the border router is lwIP's too.
CASES = {
    "hydro": ("hydro", [], False),
    "secured": ("hydro", [], True),
    "matrix": ("matrix", ["matrix.root_log2=11"], True),
    "landmark": ("landmark", ["landmark.round_s=2"], False),
}
PROTOCOL, PARAMS, HAS_LWIP_BORDER = CASES[os.environ["CASE"]]
IS_SECURED = os.environ["CASE"] == "secured"
KEY = FOLDER / "link.key"
FLAGS = {12: ["--thread"], 13: [], 14: ["--sleep=2"] * (PROTOCOL == "hydro")}
if HAS_LWIP_BORDER:
    FLAGS[1] = [f"--prefix={PREFIX}", *["--thread"] * IS_SECURED]


class MixedMesh(Mesh):
    def start(self, router):
        host, state = self.hosts[router], FOLDER / f"state{router}"
        flags = ["--id", router, "--protocol", PROTOCOL, f"--medium={MEDIUM[0]}",
                 *(f"--param={param}" for param in ["report_min_log2=9", *PARAMS]),
                 *["--link-key", KEY] * IS_SECURED]
        if router in FLAGS:
            self.processes[router] = host.start(
                "env", f"HYDRO_STATE={state}", os.environ["LWIP"], *flags, *FLAGS[router])
        else:
            role = ["border", f"--prefix={PREFIX}"] if router == 1 else ["node"]
            self.processes[router] = host.start(HYDRO, *role, *flags, "--state", state,
                                                "--ack-timeout=20")
        if router == 1 and HAS_LWIP_BORDER:
            wait_for("its uplink", lambda: host.run("ip", "link", "show", "lwip0").returncode == 0)
            host.ip("link set lwip0 up", f"route add {PREFIX}/64 dev lwip0")


class LwipTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        subprocess.run([HYDRO, "border", "--generate-link-key", KEY], check=True)
        cls.mesh = MixedMesh(links=[(1, 11), (11, 12), (12, 13), (12, 14), (13, 15)])

    def ping(self, host, target, *flags):
        def answer():
            result = host.run("ping", "-n", "-c", 1, "-W", 4, *flags, target)
            return result.stdout if result.returncode == 0 else None

        return wait_for(f"{host.name} to reach {target}", answer, 120, 0.5)

    def connect(self, kind, router):
        with self.mesh.outside.entered():
            client = self.enterContext(socket.socket(socket.AF_INET6, kind))
        client.settimeout(60)
        client.connect((address(router), 7))
        return client

    def test_1_every_router_answers_pings_from_outside(self):
        for router in self.mesh.hosts:
            self.ping(self.mesh.outside, address(router))
        self.assertIn("1240 bytes", self.ping(self.mesh.outside, address(13), "-s", 1232))
        self.ping(self.mesh.outside, address(0xFFFE))

    def test_2_they_relay_and_each_hop_counts_once(self):
        self.assertEqual(status(15)["parent"], 13)
        self.assertIn(f"ttl={60 - HAS_LWIP_BORDER} ", self.ping(self.mesh.hosts[15], OUTSIDE))
        self.ping(self.mesh.hosts[15], address(14))

    def test_3_udp_and_tcp_three_hops_away(self):
        for router in (12, 13, 14):
            client = self.connect(socket.SOCK_DGRAM, router)
            client.send(b"a datagram")
            self.assertEqual(client.recv(100), b"a datagram")
        stream = self.connect(socket.SOCK_STREAM, 13)
        data = os.urandom(4000)
        stream.sendall(data)
        with stream.makefile("rb") as echo:
            self.assertEqual(echo.read(len(data)), data)

    def test_4_none_has_stopped_and_frames_are_as_secured_as_asked(self):
        self.assertEqual({process.poll() for process in self.mesh.processes.values()}, {None})
        self.assertEqual(status(11)["secured"], IS_SECURED)
        self.assertEqual(status(11)["drops"]["link"]["unsecured"], 0)


if __name__ == "__main__":
    sys.exit(sandbox.run_tests(["ping"]))
