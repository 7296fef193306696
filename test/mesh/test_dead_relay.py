"""A dead neighbour holds up neither the living nor, for long, the packets that were meant for it.

    0 - 1 - 3       The links lose nothing, and the routers have their default settings.
    0 - 2 - 3
"""

import re
import subprocess
import sys
import unittest
from pathlib import Path

import sandbox
from mesh import HYDRO, MEDIUM, address, status, wire_radios
from sandbox import FOLDER, Host, wait_for

LINKS = [(0, 1), (0, 2), (1, 3), (2, 3)]
PREFIX = "fd00::"
BURST = 20


def ping(host, router, count=1):
    """Starts `count` requests at once, and sends no more."""
    command = host.command("ping", "-n", "-c", count, "-l", count, "-W", 10, address(router, PREFIX))
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def delays(process):
    """Seconds to the first reply, by the number of the request."""
    replies = re.findall(r"icmp_seq=(\d+) .*time=([\d.]+) ms", process.communicate(timeout=30)[0])
    return {int(number): float(ms) / 1000 for number, ms in reversed(replies)}


def taken(router):
    """The packets that it has read from the kernel. Asking for its status would take too long."""
    devices = Path(f"/proc/{router.pid}/net/dev").read_text()
    return int(re.search(r"hydro0:(.*)", devices)[1].split()[9])


def paths():
    """The way down to each node that has reported."""
    return {row["id"]: row["path"] for row in status(0).get("routers", [])
            if row["path"] and row["report_age_s"] is not None}


def is_formed():
    links = {frozenset((link["from"], link["to"])) for link in status(0).get("links", [])}
    # Until a relay has reported, the way to it may lead through the other.
    hops = {router: len(path) - 1 for router, path in paths().items()}
    return links == set(map(frozenset, LINKS)) and hops == {1: 1, 2: 1, 3: 2}


class DeadRelayTest(unittest.TestCase):
    def setUp(self):
        hub, hosts = Host("hub"), {router: Host(f"router{router}") for router in range(4)}
        wire_radios(hub, hosts)
        (FOLDER / "links.csv").write_text(
            "src,dst,pdr\n" + "".join(f"{a},{b},1\n{b},{a},1\n" for a, b in LINKS))
        medium = f"{MEDIUM[0]}:{MEDIUM[1]}"
        self.start(hub, "medium", "--trace", FOLDER / "links.csv", "--listen", medium)
        self.border = hosts[0]
        self.routers = {router: self.start(host, "node" if router else "border", "--id", router,
                                           "--medium", medium) for router, host in hosts.items()}
        wait_for("the border router to know every link", is_formed, 120)

    def start(self, host, *words):
        process = host.start(HYDRO, *words)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def test_a_burst_for_a_dead_relay_delays_nobody(self):
        self.assertEqual(len(delays(ping(self.border, 3))), 1)
        relay = paths()[3][1]
        self.routers[relay].kill()
        self.routers[relay].wait()

        unacknowledged, before = status(0)["counters"]["unacknowledged"], taken(self.routers[0])
        burst = ping(self.border, 3, BURST)
        wait_for("the burst to be queued", lambda: taken(self.routers[0]) >= before + BURST, 10, 0.002)
        bystander, answered = delays(ping(self.border, 3 - relay)), delays(burst)
        print(f"the other relay: {bystander}; the burst: {len(answered)} replies, "
              f"the last after {max(answered.values(), default=None)} s", file=sys.stderr)

        self.assertGreater(status(0)["counters"]["unacknowledged"], unacknowledged)
        self.assertEqual((len(bystander), len(answered)), (1, BURST))
        self.assertLess(bystander[1], 1)
        self.assertLess(max(answered.values()), 5)


if __name__ == "__main__":
    sys.exit(sandbox.run_tests(["ping"]))
