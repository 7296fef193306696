"""Stock Wireshark reads the capture."""

import subprocess
import unittest

from sim_driver import SimTest

FIELDS = (
    "frame.time_epoch wpan.frame_type wpan.fcs_ok _ws.malformed _ws.expert.severity "
    "6lowpan.frag.size udp.dstport udp.length udp.checksum.status icmpv6.type "
    "icmpv6.checksum.status ipv6.routing.type ipv6.dst"
).split()
GOOD = "1"
WARNING = 0x600000


class CaptureTest(SimTest):
    def dissect(self, flags):
        run = self.simulate(f"--nodes 20 --degree 5 --pcap pcap --warmup 40 {flags}")
        command = ["tshark", "-n", "-r", run.folder / "pcap", "-T", "fields"]
        command += ["-o", "6lowpan.context0:fd00::/64", "-o", "udp.check_checksum:TRUE"]
        command += [word for field in FIELDS for word in ("-e", field)]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        rows = [dict(zip(FIELDS, line.split("\t"))) for line in output.splitlines()]

        for row in rows:
            self.assertIn(row["wpan.fcs_ok"], (GOOD, "True"), row)
            self.assertEqual(row["_ws.malformed"], "", row)
            for severity in filter(None, row["_ws.expert.severity"].split(",")):
                self.assertLess(int(severity), WARNING, row)
            if row["icmpv6.type"]:
                self.assertEqual(row["icmpv6.checksum.status"].split(",")[0], GOOD, row)
            elif row["udp.dstport"]:
                self.assertEqual((row["udp.dstport"], row["udp.checksum.status"]), ("61616", GOOD))

        times = [float(r["frame.time_epoch"]) for r in rows if int(r["wpan.frame_type"], 0) == 1]
        self.assertLess(times[0], 2)
        self.assertGreater(len(rows), 1.3 * len(times))  # The rest are acknowledgements.
        self.assertEqual(len(times), run.summary["frames_with_warmup"])
        self.assertEqual(sum(time >= 40 for time in times), sum(run.summary["frames"].values()))
        return {field: {row[field] for row in rows} for field in FIELDS}

    def test_every_kind_of_traffic(self):
        seen = self.dissect("--duration 60 --up 10 --down 10 --flows 4 --multicast 10")
        self.assertLessEqual({"128", "129", "133", "134", "200"}, seen["icmpv6.type"])
        self.assertLessEqual({"2001:db8::1", "ff03::1"}, seen["ipv6.dst"])
        self.assertIn("253", seen["ipv6.routing.type"])
        self.assertIn("28", seen["udp.length"])

    def test_fragments_and_hop_by_hop_installs(self):
        seen = self.dissect(
            "--duration 40 --up 40 --down 40 --flows 2 --flow-interval 10"
            " --payload 1232 --install hop"
        )
        self.assertIn("1280", seen["6lowpan.frag.size"])
        self.assertIn("1240", seen["udp.length"])
        self.assertIn("129", seen["icmpv6.type"])


if __name__ == "__main__":
    unittest.main()
