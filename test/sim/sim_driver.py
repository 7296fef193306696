"""Runs `hydro sim` for tests and reads its outputs. The program is $HYDRO, or else build/hydro."""

import csv
import json
import os
import re
import shlex
import struct
import subprocess
import tempfile
import unittest
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
HYDRO = str(Path(os.environ.get("HYDRO", ROOT / "build" / "hydro")).resolve())
BROADCAST = 0xFFFF

# Delivery ratios by (sender, receiver).
Links = Mapping[tuple[int, int], float]


def both_ways(pairs: Iterable[tuple[int, int]], ratio: float = 1.0) -> dict[tuple[int, int], float]:
    return {link: ratio for a, b in pairs for link in ((a, b), (b, a))}


def chain(*nodes: int, ratio: float = 1.0) -> dict[tuple[int, int], float]:
    """Links between each node and the next. Join several with `|`."""
    return both_ways(zip(nodes, nodes[1:]), ratio)


@dataclass(frozen=True)
class Packet:
    """A row of --packets. None is the outside host."""

    time: float
    kind: str
    src: int | None
    dst: int | None
    reachable: bool
    delivered: bool
    hops: int
    frames: int
    delay_ms: float | None
    alive: bool  # No event had left its receiver dead when it was sent.


@dataclass(frozen=True)
class Frame:
    """A record of --pcap. Times are microseconds; an acknowledgement has no addresses."""

    start: int
    data: bytes

    @property
    def end(self) -> int:
        return self.start + 32 * (6 + len(self.data))

    @property
    def is_ack(self) -> bool:
        return self.data[0] & 7 == 2

    @property
    def sequence(self) -> int:
        return self.data[2]

    @property
    def dst(self) -> int:
        return int.from_bytes(self.data[5:7], "little")

    @property
    def src(self) -> int:
        return int.from_bytes(self.data[7:9], "little")


@dataclass(frozen=True)
class LogLine:
    time: float
    router: int | None
    text: str


class Run:
    """The outputs of one simulation, in `folder` under the names of their flags."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.summary: dict[str, Any] = json.loads((folder / "json").read_text())

    def router(self, node: int) -> dict[str, Any]:
        return next(router for router in self.summary["routers"] if router["id"] == node)

    @cached_property
    def _power_events(self) -> dict[str, list[tuple[float, str]]]:
        events = defaultdict(list)
        text = (self.folder / "log").read_text()
        for time, node, what in re.findall(r"^(\S+) (\d+) event (kill|boot|reboot)$", text, re.M):
            events[node].append((float(time), what))
        return events

    def _is_alive(self, node: str, now: float) -> bool:
        events = self._power_events.get(node, [])
        past = [what for time, what in events if time <= now]
        return past[-1] != "kill" if past else not events or events[0][1] != "boot"

    @cached_property
    def packets(self) -> list[Packet]:
        with open(self.folder / "packets", newline="") as file:
            return [
                Packet(
                    float(row["time_s"]),
                    row["kind"],
                    int(row["src"]) if row["src"] else None,
                    int(row["dst"]) if row["dst"] else None,
                    row["reachable"] == "1",
                    row["delivered"] == "1",
                    int(row["hops"]),
                    int(row["frames"]),
                    float(row["delay_ms"]) if row.get("delay_ms") else None,
                    self._is_alive(row["dst"], float(row["time_s"])),
                )
                for row in csv.DictReader(file)
            ]

    def select(self, start: float = 0, stop: float = float("inf"), **fields: Any) -> list[Packet]:
        """The packets sent from `start` until `stop` that have these values. There must be some."""
        found = [
            packet
            for packet in self.packets
            if start <= packet.time < stop
            and all(getattr(packet, name) == value for name, value in fields.items())
        ]
        if not found:
            raise AssertionError(f"no packet with {fields} was sent from {start} until {stop} s")
        return found

    def delivery(self, start: float = 0, stop: float = float("inf"), **fields: Any) -> float:
        """The share of those packets that arrived."""
        found = self.select(start, stop, **fields)
        return sum(packet.delivered for packet in found) / len(found)

    @cached_property
    def log(self) -> list[LogLine]:
        rows = (line.split(" ", 2) for line in (self.folder / "log").read_text().splitlines())
        return [LogLine(float(t), None if who == "-" else int(who), text) for t, who, text in rows]

    @cached_property
    def errors(self) -> dict[Packet, str]:
        """The counted packets whose senders got an ICMPv6 error, with its name."""
        lines = (re.fullmatch(r"error (\w+): (\w+) \S+ (\S+) sent at (.*)", x.text) for x in self.log)
        names = {(m[2], m[3], float(m[4])): m[1] for m in lines if m}
        keys = {p: (p.kind, f"{p.src}>{p.dst}".replace("None", "out"), p.time) for p in self.packets}
        return {packet: names[key] for packet, key in keys.items() if key in names}

    @cached_property
    def frames(self) -> list[Frame]:
        """Needs `--pcap pcap`."""
        data = (self.folder / "pcap").read_bytes()
        frames = []
        offset = 24
        while offset < len(data):
            seconds, microseconds, size, _ = struct.unpack_from("=4I", data, offset)
            offset += 16 + size
            frames.append(Frame(seconds * 1_000_000 + microseconds, data[offset - size : offset]))
        return frames


def hydro(arguments: str, folder: Path) -> subprocess.CompletedProcess[str]:
    """Runs the program in `folder`, with `arguments` split as a shell would."""
    return subprocess.run(
        [HYDRO, *shlex.split(arguments)],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=500,
        check=False,
    )


def simulate(folder: Path, flags: str, links: Links | None = None) -> Run:
    """Runs a simulation that must succeed, on `links` if they are given."""
    if links is not None:
        rows = "".join(f"{a},{b},{ratio}\n" for (a, b), ratio in links.items())
        (folder / "links.csv").write_text("src,dst,pdr\n" + rows)
        flags += " --trace links.csv"
    result = hydro(f"sim {flags} --json json --packets packets --log log", folder)
    if result.returncode != 0 or result.stderr:
        raise AssertionError(f"hydro sim {flags}: status {result.returncode}\n{result.stderr}")
    return Run(folder)


class SimTest(unittest.TestCase):
    """Gives each simulation a folder that is removed after the test."""

    def new_folder(self) -> Path:
        return Path(self.enterContext(tempfile.TemporaryDirectory()))

    def simulate(self, flags: str, links: Links | None = None) -> Run:
        return simulate(self.new_folder(), flags, links)
