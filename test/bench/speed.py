"""Instructions, processor time and memory."""

import json
import math
import platform
import re
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from context import Context
from method import BenchError, Sample
from page import delay, delivery, table
from sim_driver import HYDRO

BUILD = Path(HYDRO).parent
PROGRAMS = BUILD / "test" / "bench"
PACKETS = 1000


def _run(*command: object) -> subprocess.CompletedProcess[str]:
    words = [str(word) for word in command]
    result = subprocess.run(words, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise BenchError(f"{shlex.join(words)}: {result.stderr.strip()}")
    return result


def _instructions(context: Context, destination: str, *functions: str) -> float:
    """A packet's share: a run that only sets the node up is subtracted."""
    profile = context.scratch / "callgrind.out"
    command = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={profile}"]
    command += [f"--toggle-collect={function}" for function in functions]
    totals = []
    for packets in (0, PACKETS):
        _run(*command, PROGRAMS / "bench_forward", destination, packets)
        totals += re.findall(r"^summary: (\d+)", profile.read_text(), re.MULTILINE)
    instructions = (int(totals[1]) - int(totals[0])) / PACKETS
    if instructions <= 0:
        raise BenchError(f"callgrind saw no call of {' or '.join(functions)}")
    return instructions


def _border(nodes: int) -> dict[str, Any]:
    figures: dict[str, Any] = json.loads(_run(PROGRAMS / "bench_border", nodes).stdout)
    return figures


@dataclass(frozen=True)
class Timed:
    sample: Sample
    seconds: float
    megabytes: float


def _simulate(flags: str) -> Timed:
    result = _run("time", "-f", "%U %S %M", HYDRO, "sim", *shlex.split(flags), "--json", "-")
    user, system, kibibytes = map(float, result.stderr.split()[-3:])
    return Timed(Sample([json.loads(result.stdout)]), user + system, kibibytes * 1024 / 1e6)


def _machine() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    compiler = re.findall(
        r"^CMAKE_C_COMPILER:\w+=(.*)", (BUILD / "CMakeCache.txt").read_text(), re.M
    )
    version = _run(compiler[0], "--version").stdout.splitlines()[0]
    return f"Measured on {model[1] if model else 'a processor'} ({platform.machine()}), with {version}."


def speed(context: Context) -> str:
    rows = []
    for destination, name in (("outside", "out of the mesh"), ("node", "to a node")):
        alone = _instructions(context, destination, "hydro_node_receive")
        both = _instructions(context, destination, "hydro_node_receive", "hydro_node_sent")
        case = f"Instructions to forward a packet {name}: `hydro_node_receive`"
        rows += [[case, f"{alone:.0f}"], ["… with the `hydro_node_sent` that follows", f"{both:.0f}"]]
    border = _border(10_000)
    reports = round(border["reports_per_s"], -3)
    rows += [
        ["Border router of 10,000 nodes: reports a second", f"{reports:,}"],
        ["… path between two nodes, mean", f"{border['path_ms']:.2f} ms"],
        ["… worst", f"{border['worst_path_ms']:.2f} ms"],
        ["… bytes a node", f"{border['bytes'] / 10_000:.1f}"],
    ]
    if context.traces:
        hour = _simulate(f"{context.trace('grenoble-348')} --border 174").seconds
        rows += [["An hour of grenoble-348, default traffic", f"{hour:.1f} s"]]
    return table(("Measure", "Hydro"), rows) + "\n\n" + _machine()


def _grid(nodes: int, borders_a_side: int) -> str:
    """A grid with a border router in the middle of each equal square."""
    side = math.ceil(math.sqrt(nodes))
    middles = [side * (2 * i + 1) // (2 * borders_a_side) for i in range(borders_a_side)]
    borders = " ".join(f"--border {row * side + column}" for row in middles for column in middles)
    traffic = "--warmup 300 --duration 300 --up 300 --down 300"
    return f"--layout grid --nodes {nodes} --degree 20 {borders} {traffic}"


def scale(context: Context) -> str:
    borders = [_border(1000), _border(10_000)]
    runs = [_simulate(_grid(1000, 1)), _simulate(_grid(10_000, 4))]
    joined = [run.sample.joined[0] for run in runs]
    rows = [
        ["Border router: memory", *(f"{b['bytes'] / 1e3:,.0f} kB" for b in borders)],
        ["… deepest node", *(f"{b['depth']} hops" for b in borders)],
        ["… a report", *(f"{1e6 / b['reports_per_s']:.1f} µs" for b in borders)],
        ["… rebuilding the tree of paths down", *(f"{b['tree_ms']:.2f} ms" for b in borders)],
        ["… path between two nodes, mean", *(f"{b['path_ms']:.2f} ms" for b in borders)],
        ["… pairs found to be over 32 hops apart", *(f"{b['too_deep']:.0%}" for b in borders)],
        ["Simulator: border routers", *(str(len(r.sample.runs[0]["borders"])) for r in runs)],
        ["… processor time for ten minutes", *(f"{r.seconds:.1f} s" for r in runs)],
        ["… peak memory", *(f"{r.megabytes:.0f} MB" for r in runs)],
        ["… every node reachable", *(f"{s:.0f} s" if s < math.inf else "never" for s in joined)],
        ["… delivery up", *(delivery(r.sample, "up") for r in runs)],
        ["… delivery down", *(delivery(r.sample, "down") for r in runs)],
        ["… delay, ms", *(delay(r.sample) for r in runs)],
    ]
    return table(("Measure", "1,000 nodes", "10,000 nodes"), rows)
