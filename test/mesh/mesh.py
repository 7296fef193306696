"""Two border routers, eight nodes and an outside host, each in a namespace of its own.

              1 - 11 - 12 - 13 - 14
    outside < :    |    |    |    |
              2 - 21 - 22 - 23 - 24

Every radio link loses a tenth of its frames each way. The dots are the backhaul.
An address ends in its router's id in hexadecimal: node 14 is 2001:db8:1::ff:fe00:e.
"""

import ipaddress
import json
import os
import socket
import subprocess
from typing import Any

from sandbox import FOLDER, Host, wait_for

HYDRO = os.path.abspath(os.environ["HYDRO"])
BORDERS = [1, 2]
NODES = [11, 12, 13, 14, 21, 22, 23, 24]
LINKS = [(1, 11), (11, 12), (12, 13), (13, 14), (2, 21), (21, 22), (22, 23), (23, 24),
         (11, 21), (12, 22), (13, 23), (14, 24)]
PREFIX = "2001:db8:1::"
OUTSIDE = "2001:db8:ffff::1"
MEDIUM = ("192.0.2.254", 17754)
KEY = FOLDER / "key"

# With the defaults, which spare batteries, the first reports would take half a minute.
SETTINGS = f"""
medium = {MEDIUM[0]}:{MEDIUM[1]}
ack-timeout = 12
param = report_min_log2=9
"""


def address(router: int, prefix: str = PREFIX) -> str:
    return str(ipaddress.IPv6Address(f"{prefix}ff:fe00:{router:x}"))


def status(router: int) -> dict[str, Any]:
    """Empty while the router does not answer."""
    # Tests ask often, and starting `hydro status` each time would take most of their CPU time.
    with socket.socket(socket.AF_UNIX) as client, client.makefile("rb") as answer:
        client.settimeout(30)
        try:
            client.connect(f"/run/hydro/{router}.sock")
            return dict(json.load(answer))
        except (OSError, ValueError):
            return {}


def wire_radios(hub: Host, hosts: dict[int, Host]) -> None:
    """ZEP travels over IPv4 alone, so that IPv6 has no way round the mesh."""
    hub.ip("link add air up type bridge", f"address add {MEDIUM[0]}/24 dev air")
    for router, host in hosts.items():
        hub.ip(f"link add air{router} up master air type veth peer name radio netns {host.name}")
        host.sysctl("net/ipv6/conf/radio/disable_ipv6", 1)
        host.ip(f"address add 192.0.2.{router or 100}/24 dev radio", "link set radio up")


class Mesh:
    def __init__(self, programs: dict[int, str] | None = None,
                 links: list[tuple[int, int]] = LINKS, has_state: bool = False,
                 settings: str = "") -> None:
        """`programs` names the routers that run another program than $HYDRO."""
        routers = {end for link in links for end in link}
        self.borders = sorted(routers & set(BORDERS))
        self.nodes = sorted(routers - set(BORDERS))
        self.has_state = has_state
        self.programs = programs or {}
        self.hub = Host("hub")
        self.outside = Host("outside")
        self.hosts = {router: Host(f"router{router}") for router in self.borders + self.nodes}
        self.processes: dict[int, subprocess.Popen[bytes]] = {}
        wire_radios(self.hub, self.hosts)
        self._wire_borders()
        (FOLDER / "router.ini").write_text(SETTINGS + settings)
        (FOLDER / "links.csv").write_text(
            "src,dst,pdr\n" + "".join(f"{a},{b},0.9\n{b},{a},0.9\n" for a, b in links))
        subprocess.run([HYDRO, "border", "--generate-key", KEY], check=True)
        self.medium = self.hub.start(HYDRO, "medium", "--trace", FOLDER / "links.csv",
                                     "--listen", f"{MEDIUM[0]}:{MEDIUM[1]}",
                                     "--pcap", FOLDER / "air.pcap")
        for router in self.hosts:
            self.start(router)

    def _wire_borders(self) -> None:
        """The outside host prefers border router 2, for as long as the cable to it is live."""
        self.hub.ip("link add backhaul up type bridge mcast_snooping 0")
        self.outside.sysctl("net/ipv6/conf/default/ignore_routes_with_linkdown", 1)
        self.outside.ip(f"address add {OUTSIDE}/128 dev lo")
        for border in self.borders:
            host, cable = self.hosts[border], f"2001:db8:f{border}::"
            host.sysctl("net/ipv6/conf/all/forwarding", 1)
            self.hub.ip(f"link add backhaul{border} up master backhaul type veth "
                        f"peer name backhaul netns {host.name}")
            self.outside.ip(f"link add to{border} up type veth peer name uplink netns {host.name}",
                            f"address add {cable}1/64 dev to{border}")
            host.ip("link set backhaul up", "link set uplink up",
                    f"address add {cable}2/64 dev uplink", f"route add default via {cable}1")
            self.outside.ip(f"route add 2001:db8::/46 via {cable}2 src {OUTSIDE} "
                            f"metric {10 - border}")

    def start(self, router: int, prefix: str = PREFIX, pinned: bool = False) -> None:
        role = ["node", "--pin-prefix", f"{prefix}/64"] if pinned else ["node"]
        if router in BORDERS:
            role = ["border", "--prefix", f"{prefix}/64"]
            role += ["--backhaul", "backhaul", "--key", str(KEY)] if self.borders[1:] else []
            role += ["--state", str(FOLDER / f"state{router}")] if self.has_state else []
        self.processes[router] = self.hosts[router].start(
            self.programs.get(router, HYDRO), *role, "--config", FOLDER / "router.ini",
            "--id", router)

    def kill(self, router: int) -> None:
        process = self.processes.pop(router)
        process.kill()
        process.wait()

    def stop(self) -> list[int]:
        """Sends SIGTERM to all, and gives their exit statuses."""
        running = [*self.processes.values(), self.medium]
        for process in running:
            process.terminate()
        return [process.wait(30) for process in running]

    def status(self, router: int) -> dict[str, Any]:
        return status(router)

    def wait_until_formed(self) -> None:
        def knows_all(border: int) -> bool:
            known = status(border)
            reached = {row["id"] for row in known.get("routers", [])
                       if row["path"] and row["report_age_s"] is not None}
            return reached == set(self.nodes) and len(known["peers"]) == len(self.borders) - 1

        for border in self.borders:
            wait_for(f"border router {border} to know every node", lambda: knows_all(border))

    def logs(self) -> str:
        return "".join(host.log() for host in [self.hub, self.outside, *self.hosts.values()])
