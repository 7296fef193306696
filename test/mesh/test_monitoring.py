"""What an operator is told: the log, the status in each form, and who may ask.

    1 - 2 - 3       The links lose nothing. Border router 9 shares only a backhaul with 1.
    1 - 4
"""

import datetime
import json
import re
import shutil
import socket
import subprocess
import sys
import time
import unittest
from pathlib import Path

import sandbox
from mesh import HYDRO, MEDIUM, SETTINGS, address, status, wire_radios
from sandbox import FOLDER, Host, wait_for

LINKS = [(1, 2), (2, 3), (1, 4), (9, 8)]
NODES = [2, 3, 4]
PREFIX = "fd00::"
GROUP, STRANGER = 4242, 4243
SOCKET = Path("/run/hydro/1.sock")
EVENTS = Path("/run/hydro/1.sock.events")
PROMTOOL = shutil.which(Path(__file__).parents[2] / "build-tools/promtool") or shutil.which("promtool")
HAS_USERS = Path("/proc/self/uid_map").read_text().split()[2] != "1"


def ask(*words, before=()):
    return subprocess.run([*map(str, before), FOLDER / "hydro", "status", *map(str, words)],
                          capture_output=True, text=True, timeout=30, check=False)


def user(*groups):
    """Another user, whose own folder for sockets is empty."""
    further = ["--groups", groups[1]] if groups[1:] else ["--clear-groups"]
    return ["env", "XDG_RUNTIME_DIR=/run/none", "setpriv", "--reuid", STRANGER,
            "--regid", groups[0], *further]


def row(router):
    return next(row for row in status(1)["routers"] if row["id"] == router)


def followed():
    return [json.loads(line) for line in (FOLDER / "events").read_text().split("\n")[:-1]]


def told(router):
    return [event["event"] for event in followed() if event["id"] == router]


def listen():
    client = socket.socket(socket.AF_UNIX)
    client.settimeout(30)
    client.connect(str(EVENTS))
    return client


class MonitoringTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        shutil.copy(HYDRO, FOLDER / "hydro")  # Where other users can run it.
        hub, cls.routers = Host("hub"), {}
        cls.hosts = {router: Host(f"router{router}") for router in [1, 9, *NODES]}
        wire_radios(hub, cls.hosts)
        cls.hosts[1].ip("link add backhaul up type veth peer name backhaul netns router9")
        cls.hosts[9].ip("link set backhaul up")
        (FOLDER / "router.ini").write_text(SETTINGS)
        (FOLDER / "links.csv").write_text(
            "src,dst,pdr\n" + "".join(f"{a},{b},1\n{b},{a},1\n" for a, b in LINKS))
        cls.medium = hub.start(HYDRO, "medium", "--trace", FOLDER / "links.csv", "--listen", MEDIUM[0])
        cls.start(1, "--socket-group", GROUP if HAS_USERS else "root")
        wait_for("the border router", EVENTS.exists)
        with open(FOLDER / "events", "wb") as events:
            cls.follower = subprocess.Popen([HYDRO, "status", "1", "--follow"], stdout=events,
                                            stderr=subprocess.PIPE, text=True)
        wait_for("the follower", lambda: status(1).get("followers") == 1)

    @classmethod
    def start(cls, router, *flags):
        role = (["node"] if router in NODES else
                ["border", "--backhaul", "backhaul", "--insecure-backhaul"])
        cls.routers[router] = cls.hosts[router].start(
            HYDRO, *role, "--config", FOLDER / "router.ini", "--id", router, *flags)

    def kill(self, router):
        self.routers[router].kill()
        self.routers[router].wait()

    def metrics(self, router):
        text = ask(router, "--format", "prometheus").stdout
        samples = re.findall(rf'^hydro_(\w+){{router="{router}"(.*)}} (.+)$', text, re.M)
        metrics = {name + labels.replace('"', ""): float(value) for name, labels, value in samples}
        self.assertEqual(len(metrics), len(re.findall("^[^#]", text, re.M)))
        return metrics

    def ping(self, router):
        return self.hosts[1].run("ping", "-c", 1, "-W", 1, address(router, PREFIX)).returncode == 0

    @unittest.skipUnless(HAS_USERS, "the sandbox has one user")
    def test_1_a_group_may_read_and_nobody_else(self):
        for member in (user(GROUP), user(STRANGER, GROUP)):
            for words in (["--json"], ["--json", 1]):
                self.assertEqual(json.loads(ask(*words, before=member).stdout)["id"], 1)
        self.assertEqual(ask(1, "--follow", before=["timeout", 1, *user(GROUP)]).returncode, 124)
        for words in ([1], [1, "--follow"]):
            self.assertIn("and its --socket-group", ask(*words, before=user(STRANGER)).stderr)
        for path in (SOCKET, EVENTS):
            self.assertEqual((path.stat().st_mode & 0o777, path.stat().st_gid), (0o660, GROUP))
            path.chmod(0o666)
        self.assertIn("no status came", ask(1, before=user(STRANGER)).stderr)
        self.assertIn("sent us away", ask(1, "--follow", before=user(STRANGER)).stderr)
        self.assertEqual(SOCKET.parent.stat().st_mode & 0o777, 0o755)

    def test_2_followers_are_bounded_and_give_their_places_back(self):
        for _ in range(2):
            clients = [listen() for _ in range(15)]
            clients[0].sendall(b"it is never read\n")
            with listen() as one_too_many:
                self.assertEqual(one_too_many.recv(1), b"")
            self.assertEqual(status(1)["followers"], 16)
            for client in clients:
                client.close()
            self.assertEqual(status(1)["followers"], 1)

    def test_3_a_peer_is_found_and_lost(self):
        self.start(9)
        wait_for("the peer", lambda: told(9))
        self.kill(9)
        wait_for("its loss", lambda: told(9) == ["peer_found", "peer_lost"])
        self.assertRegex(self.hosts[1].log(), r"(?s)9 is on the backhaul.*9 has fallen silent")
        self.assertEqual(status(1)["events"], followed())
        age = datetime.datetime.now(datetime.UTC) - datetime.datetime.fromisoformat(followed()[1]["time"])
        self.assertTrue(-1 < age.total_seconds() < 60, age)

    def test_4_nodes_join(self):
        for node in NODES:
            self.start(node)
        wait_for("all to join", lambda: all(told(node) == ["joined"] for node in NODES))
        wait_for("an answer", lambda: self.ping(3) and self.ping(4))
        self.assertIn("has joined", self.hosts[1].log())
        self.assertEqual([(row(router)["reachable"], row(router)["path"]) for router in (1, 3, 9)],
                         [(True, None), (True, [1, 2, 3]), (False, None)])
        self.assertIn("nodes have no events", ask(2, "--follow").stderr)

    @unittest.skipUnless(PROMTOOL, "run .ci/promtool first")
    def test_6_promtool_accepts_the_metrics(self):
        for router in (1, 3):
            text = ask(router, "--format", "prometheus").stdout
            self.assertIn("hydro_drops_total", text)
            checked = subprocess.run([PROMTOOL, "check", "metrics"], input=text, capture_output=True,
                                     text=True, timeout=60, check=False)
            self.assertEqual((checked.returncode, checked.stdout + checked.stderr), (0, ""))

    def test_6_the_metrics_are_the_status(self):
        border, node = self.metrics(1), self.metrics(3)
        self.assertEqual([border[name] for name in ("router_hops,id=3", "events_total,event=peer_lost",
                                                    "drops_total,layer=link,cause=forged")], [2, 1, 0])
        self.assertGreater(border["frames_sent_total"], 0)
        self.assertEqual([node[name] for name in ("joined", "parent", "depth")], [1, 2, 2])

    def test_7_the_page_draws_the_mesh(self):
        page = ask(1, "--format", "html").stdout
        self.assertLessEqual({"1", "2", "3", "4"}, set(re.findall(r">(\d+)</text>", page)))
        self.assertEqual(re.search(r'<path class="parent" d="(.*?)"', page)[1].count("M"), 3)
        self.assertEqual(re.findall(r">(\d+)</text>", ask(3, "--format", "html").stdout), ["2", "3"])

    def test_8_a_dead_node_is_unreachable_and_logged_until_it_is_back(self):
        eui64 = status(3)["eui64"]
        wait_for("its claim", lambda: row(3)["eui64"] == eui64)
        self.kill(3)
        died = time.monotonic()
        wait_for("packets to it to fail", lambda: not self.ping(3) and "lost" in told(3), 90)
        silent = time.monotonic() - died
        print(f"lost after {silent:.1f} s", file=sys.stderr)
        self.assertIn(f"node 3 ({eui64}) is unreachable", self.hosts[1].log())
        self.assertEqual(followed()[-1]["eui64"], eui64)
        self.assertEqual((row(3)["reachable"], row(3)["path"]), (False, None))
        self.assertGreater(row(3)["last_heard_s"], silent - 1)
        self.assertLess(row(2)["last_heard_s"], row(3)["last_heard_s"])
        metrics = self.metrics(1)
        self.assertEqual([metrics[f"router_reachable,id={node}"] for node in NODES], [1, 0, 1])
        self.assertIn('class="node dead"><title>Node 3', ask(1, "--format", "html").stdout)

        self.start(3)
        wait_for("its return", lambda: len(told(3)) == 3 and row(3)["reachable"])
        self.assertEqual((told(3), told(2)), (["joined", "lost", "joined"], ["joined"]))

    def test_9_following_ends_with_the_router(self):
        for process in (*self.routers.values(), self.medium):
            process.terminate()
            process.wait(30)
        self.assertEqual(self.routers[1].returncode, 0)
        self.assertIn("the router has stopped", self.follower.communicate(timeout=30)[1])
        self.assertEqual((self.follower.returncode, EVENTS.exists()), (1, False))


if __name__ == "__main__":
    sys.exit(sandbox.run_tests(["ping"]))
