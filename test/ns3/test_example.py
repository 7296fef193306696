"""hydro-ns3 on 36 nodes, and `hydro sim` on the same links."""

import subprocess
import tempfile
import unittest
from pathlib import Path

from compare import run_all
from sim_driver import HYDRO
from test_command import KINDS, NS3, summary

GRID = ("--nodes=36", "--warmup=60", "--duration=240", "--up=30", "--down=30", "--flows=5",
        "--flow-interval=5")


def frames_per_packet(result, kind):
    return result[kind]["frames"] / result[kind]["delivered"]


class Grid(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.in_ns3, cls.in_sim, cls.adjusted = run_all(Path(NS3), Path(HYDRO), 75, list(GRID[1:]))

    def assert_delivers(self, result, sent="sent"):
        for kind in KINDS:
            self.assertGreater(result[kind][sent], 50, kind)
            self.assertGreaterEqual(result[kind]["delivered"], 0.99 * result[kind][sent], kind)

    def test_each_kind_is_delivered_over_several_hops(self):
        self.assertEqual(self.in_ns3["nodes"], 36)
        self.assert_delivers(self.in_ns3)
        self.assertGreaterEqual(max(router["hops"] for router in self.in_ns3["routers"]), 4)

    def test_installs_save_frames(self):
        without = summary(*GRID, "--install=off")
        self.assert_delivers(without)
        self.assertEqual(without["flows"], self.in_ns3["flows"])
        self.assertLess(self.in_ns3["p2p"]["frames"], 0.75 * without["p2p"]["frames"])

    def test_the_mesh_recovers_from_a_killed_relay(self):
        result = summary(*GRID, "--kill-relay=90")
        relay = result["killed_relay"]
        self.assertGreaterEqual(relay["below"], 8)
        self.assert_delivers(result, "reachable")
        self.assertLess(result["down"]["delivered"], result["down"]["sent"])
        for router in result["routers"][1:]:
            self.assertEqual(router["parent"] is None, router["id"] == relay["id"])
            self.assertNotEqual(router["parent"], relay["id"])

    def test_two_border_routers_share_the_mesh(self):
        result = summary(*GRID[:2], "--duration=120", "--border=0", "--border=35", "--up=30",
                         "--down=30", "--flow=1:34")
        self.assert_delivers(result)
        self.assertLess(frames_per_packet(result, "down"), 0.8 * frames_per_packet(self.in_ns3, "down"))
        self.assertLess(frames_per_packet(result, "p2p"), 2.5)

    def test_hydro_sim_agrees_on_the_same_links(self):
        self.assertEqual(self.in_ns3["flows"], self.in_sim["flows"])
        self.assert_delivers(self.in_sim)
        for kind in KINDS:
            ours, theirs = self.in_sim[kind], self.in_ns3[kind]
            self.assertEqual(list(ours), [*theirs, "refused", "errors"])
            for key in ("sent", "reachable", "limit"):
                self.assertAlmostEqual(ours[key], theirs[key], delta=0.01 * theirs[key])
        # All kinds together, since five flows alone vary with the routes that they happen to get.
        frames = self.in_ns3["frames"]["data"]
        self.assertGreater(self.in_sim["frames"]["data"], frames)
        self.assertAlmostEqual(self.adjusted["frames"]["data"], frames, delta=0.1 * frames)


class Capture(unittest.TestCase):
    def test_wireshark_finds_every_frame_sound(self):
        with tempfile.TemporaryDirectory() as folder:
            capture = Path(folder, "run.pcap")
            flags = ("--nodes=10", "--warmup=0", "--duration=60", "--payload=200", "--pcap", capture)
            result = summary(*flags)
            fields = ("wpan.frame_type", "wpan.fcs_ok", "ipv6.routing.type", "udp.checksum.status",
                      "icmpv6.checksum.status", "_ws.malformed")
            listing = subprocess.run(
                ["tshark", "-r", capture, "-o", "6lowpan.context0:fd00::/64", "-o",
                 "udp.check_checksum:TRUE", "--disable-protocol", "zbee_nwk", "-T", "fields",
                 "-E", "occurrence=f", *(f"-e{field}" for field in fields)],
                capture_output=True, text=True, check=True).stdout
        kind, fcs, routing, udp, icmp, malformed = zip(*(line.split("\t") for line in listing.splitlines()))
        self.assertEqual(kind.count("0x0001"), sum(result["frames"].values()))
        self.assertEqual(set(fcs), {"1"})
        self.assertEqual(set(routing), {"", "253"})
        self.assertEqual(set(udp + icmp) - {"2"}, {"", "1"})  # 2: quoted in an error, unchecked.
        self.assertEqual(set(malformed), {""})


if __name__ == "__main__":
    unittest.main()
