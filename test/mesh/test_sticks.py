"""Routers on pretend sticks, beside one on ZEP. Every link loses a tenth of its frames each way.

    1 - 2 - 3       1 is the border router; 3 is on ZEP.
"""

import os
import subprocess
import sys
import unittest

import sandbox
from mesh import HYDRO, MEDIUM, address, status, wire_radios
from sandbox import FOLDER, Host, wait_for

PREFIX = "fd00::"
ZEP = f"{MEDIUM[0]}:{MEDIUM[1]}"


def url(path, baud=460800):
    return f"spinel+hdlc+uart://{path}?uart-baudrate={baud}&uart-flow-control"


def order(line):
    (FOLDER / "control").write_text(line + "\n")


def stick(router):
    return status(router)["stick"]


def known():
    return {row["id"] for row in status(1).get("routers", [])
            if row["path"] and row["report_age_s"] is not None}


class StickTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.hub, cls.hosts = Host("hub"), {router: Host(f"router{router}") for router in (1, 2, 3)}
        wire_radios(cls.hub, {3: cls.hosts[3]})
        cls.medium = cls.hub.start(
            HYDRO, "medium", "--trace", cls.links(), "--listen", ZEP, "--stick-baudrate", 460800,
            "--control", FOLDER / "control",
            *(f"--stick={node}:{FOLDER}/stick{node}" for node in (1, 2, 8, 9)))
        wait_for("the sticks", (FOLDER / "stick9").exists)
        # It takes some seconds to be refused, so it runs beside the others.
        cls.too_slow = cls.hub.start(HYDRO, "node", "--id", 9, "--radio", url(FOLDER / "stick9", 115200))
        cls.routers = {
            router: host.start(HYDRO, "node" if router > 1 else "border", "--id", router,
                               "--param", "report_min_log2=9", "--pcap", FOLDER / f"{router}.pcap",
                               f"--medium={ZEP}" if router == 3 else
                               f"--radio={url(FOLDER / f'stick{router}')}")
            for router, host in cls.hosts.items()}
        wait_for("the border router to know both nodes", lambda: known() == {2, 3})

    @staticmethod
    def links():
        (FOLDER / "links.csv").write_text("src,dst,pdr\n" + "".join(
            f"{a},{b},0.9\n{b},{a},0.9\n" for a, b in [(1, 2), (2, 3), (8, 9)]))
        return FOLDER / "links.csv"

    def ping(self, size=56):
        wait_for("a reply", lambda: self.hosts[1].run(
            "ping", "-c", 1, "-W", 2, "-s", size, address(3, PREFIX)).returncode == 0)

    def test_1_long_pings_cross_both_radios_and_retries_are_counted(self):
        for _ in range(5):
            self.ping(1232)
        border = status(1)
        self.assertEqual((border["radio"], border["channel"], border["pan"]),
                         (str(FOLDER / "stick1"), 26, 0x23))
        self.assertEqual((border["stick"]["eui64"], border["stick"]["sensitivity_dbm"]),
                         ("020000fffe000001", -100))
        self.assertGreater(border["counters"]["retries"], 0)
        # The stick has kept back what 2 sent to 3.
        self.assertEqual(border["drops"]["link"]["not_for_us"], 0)
        self.assertNotIn("stick", status(3))

    def test_2_a_stick_comes_back_and_the_router_keeps_its_tables(self):
        for mishap, cause in [("reset", "has reset itself"), ("unplug", "no such device"),
                              ("garble", "sends noise"), ("silence", "has fallen silent")]:
            with self.subTest(mishap):
                before = stick(1)["reopened"]
                order(f"{mishap} 1")
                wait_for(cause, lambda: cause in (stick(1)["last_fault"] or ""))
                self.assertEqual(known(), {2, 3})
                order("restore 1")
                wait_for("the stick", lambda: stick(1)["up"] and stick(1)["reopened"] > before)
                self.assertIn(cause, self.hosts[1].log())
                self.ping()
        self.assertIn("has been unplugged", self.hosts[1].log())

    def test_3_a_busy_channel_is_not_a_missing_acknowledgement(self):
        order("jam 1")
        wait_for("the order", lambda: "jam 1" in self.hub.log())
        self.hosts[1].run("ping", "-c", 1, "-W", 0.2, address(2, PREFIX))
        wait_for("a busy channel", lambda: status(1)["drops"]["radio"]["channel_busy"])
        before = status(1)
        self.hosts[1].run("ping", "-c", 3, "-i", 0.2, "-W", 0.2, address(2, PREFIX))
        wait_for("more", lambda: status(1)["drops"]["radio"]["channel_busy"] >=
                 before["drops"]["radio"]["channel_busy"] + 8)
        for counter in ("frames_sent", "unacknowledged"):
            self.assertEqual(status(1)["counters"][counter], before["counters"][counter])
        order("restore 1")
        self.ping()

    def test_4_a_stick_that_cannot_be_used_is_explained(self):
        def refusal(path, *wrapper):
            result = self.hub.run(*wrapper, HYDRO, "node", "--id", 8, "--radio", url(path))
            self.assertEqual(result.returncode, 1, result.stderr)
            return result.stderr

        self.assertIn("no such device", refusal(FOLDER / "absent"))
        self.assertIn("not a serial device", refusal(FOLDER / "links.csv"))
        self.assertIn("another program is using it", refusal(FOLDER / "stick1"))
        os.chmod(FOLDER / "stick8", 0)
        self.assertIn("permission denied", refusal(
            FOLDER / "stick8", "setpriv", "--bounding-set=-dac_override,-dac_read_search"))
        self.assertEqual(self.too_slow.wait(60), 1)
        self.assertIn("wrong speed: the stick answers with ?uart-baudrate=460800", self.hub.log())

    def test_5_each_router_has_recorded_both_ways(self):
        for router in (1, 3):
            self.routers[router].terminate()
            self.assertEqual(self.routers[router].wait(30), 0)
            rows = subprocess.run(
                ["tshark", "-r", FOLDER / f"{router}.pcap", "-T", "fields", "-e", "wpan.src16",
                 "-e", "wpan.fcs_ok"], capture_output=True, text=True, check=True).stdout
            self.assertEqual({tuple(row.replace("True", "1").split("\t")) for row in rows.splitlines()},
                             {(f"0x000{router}", "1"), ("0x0002", "1"), ("", "1")})


if __name__ == "__main__":
    sys.exit(sandbox.run_tests(["ping", "tshark"]))
