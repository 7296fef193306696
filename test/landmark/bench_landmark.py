"""Measures the figures of docs/landmark.md. `make bench-landmark` builds and runs this."""

import argparse
import math
import random
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import mean

import figures
import page
from context import TRACES
from figures import LANDMARK, PROPAGATIONS, ROUND_S
from method import BenchError, Sample, quote, summarise
from sim_driver import ROOT, Run, simulate

MANUAL = ROOT / "docs" / "landmark.md"
SEEDS = (1, 2, 3)
SIZES = (64, 128, 256, 512, 1024)
FAULT_S = 660
AFTERMATH_S = 780
RECOVERED = 0.98

# The paper's §6.2 and Table V. Its plots give no exact values.
PAPER = {
    "constant": "5–6 rounds; nearly 18 times the messages of vector",
    "exponential": "16 rounds more for one lost beacon; on 55 nodes 24 rounds, 2.07 messages",
    "vector": "The slowest; on 55 nodes 19 rounds, 1.00 messages",
    "hybrid": "5–6 rounds; on 55 nodes 10 rounds, 1.00 messages",
}


@dataclass(frozen=True)
class Bench:
    pool: Executor
    traces: Path | None


def mesh(nodes: int, seed: int) -> str:
    return f"{LANDMARK} --layout random --nodes {nodes} --seed {seed}"


def run(flags: str) -> tuple[Run, figures.Graph]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        result = simulate(folder, f"{flags} --save-trace links.k7")
        _ = result.packets, result.log  # Read while the folder is there.
        return result, figures.good_links(folder / "links.k7")


def span(values: list[float], digits: int = 0) -> str:
    ends = min(values), max(values)
    low, high = ("never" if math.isinf(end) else f"{end:.{digits}f}" for end in ends)
    return low if low == high else f"{low}–{high}"


def routed(nodes: int, seed: int) -> tuple[dict[str, float], list[float], int]:
    result, graph = run(f"{mesh(nodes, seed)} --flows 500 --flow-interval 120 --duration 600")
    stretches = figures.stretches(result.packets, graph)
    return result.summary["entries"], stretches, result.summary["p2p"]["alive"]


def scale(bench: Bench) -> str:
    rows = []
    for nodes in SIZES:
        runs = list(bench.pool.map(partial(routed, nodes), SEEDS))
        stretches = [stretch for _, some, _ in runs for stretch in some]
        entries = mean(entries["mean"] for entries, _, _ in runs)
        worst = figures.percentile(stretches, 0.99)
        delivery = len(stretches) / sum(sent for _, _, sent in runs)
        rows.append([
            f"{nodes:,}",
            page.marked(f"{entries:.1f}", entries <= 45),
            str(max(entries["max"] for entries, _, _ in runs)),
            page.marked(f"{mean(stretches):.3f}", mean(stretches) <= 1.3),
            page.marked(f"{worst:.2f}", worst <= 2),
            page.marked(page.percent(delivery), delivery >= RECOVERED),
        ])
    rows.append(["Goal at 1,024", "≤ 45", "", "≤ 1.30", "≤ 2", "≥ 98%"])
    rows.append(["Paper", "about 4 log₂ N", "< 2 × mean", "about 1.25", "2", "about 98%"])
    heading = ["Nodes", "Entries, mean", "Entries, most", "Stretch, mean",
               "Stretch, 99th percentile", "Delivery"]
    return page.table(heading, rows)


def spread(way: str, seed: int) -> dict[str, float]:
    flags = f"{mesh(SIZES[-1], seed)} --param landmark.propagation={way}"
    warmup = 1400 if way == "vector" else 600
    result, _ = run(f"{flags} --warmup {warmup} --duration 640 --flows 100 --flow-interval 60")
    built_s = figures.bootstrap_s(result)
    control, p2p = result.summary["control"], result.summary["p2p"]
    early = summarise(f"{flags} --flows 0 --warmup 0 --duration {min(built_s, warmup)}")["control"]
    return {
        "rounds": built_s / ROUND_S,
        "early": (early["advertisement"] + early["beacon"]) / SIZES[-1],
        "steady": (control["advertisement"] + control["beacon"]) / SIZES[-1] / (640 / ROUND_S),
        "joined": result.summary["joined_s"] or math.inf,
        "delivery": p2p["delivered"] / p2p["sent"],
    }


def propagation(bench: Bench) -> str:
    rows = []
    for way in PROPAGATIONS:
        runs = list(bench.pool.map(partial(spread, way), SEEDS))
        rows.append([
            f"`{way}`",
            span([each["rounds"] for each in runs]),
            f"{mean(each['early'] for each in runs):.0f}",
            f"{mean(each['steady'] for each in runs):.2f}",
            span([each["joined"] for each in runs]),
            page.percent(mean(each["delivery"] for each in runs)),
            PAPER[way],
        ])
    heading = ["Propagation", "Bootstrap, rounds", "Bootstrap, frames a node",
               "Then frames a node a round", "All joined, s", "Delivery", "Paper"]
    return page.table(heading, rows)


def the_top_head(before: Run, _: int) -> frozenset[int]:
    return frozenset({figures.top_head(before)})


def half_the_nodes(before: Run, seed: int) -> frozenset[int]:
    nodes = sorted(set(figures.labels(before)) - set(before.summary["borders"]))
    return frozenset(random.Random(seed).sample(nodes, before.summary["nodes"] // 2))


def strike(victims: Callable[[Run, int], frozenset[int]], seed: int) -> dict[str, float]:
    flags = f"{mesh(SIZES[-1], seed)} --flows 300 --flow-interval 60"
    before, graph = run(f"{flags} --duration {FAULT_S - 600}")
    dead = victims(before, seed)
    end = FAULT_S + AFTERMATH_S
    result, _ = run(f"{flags} --duration {end - 600}{figures.kills(FAULT_S, dead)}")
    minutes = {t: result.delivery(t, t + 60, alive=True) for t in range(FAULT_S, end, 60)}
    connected = figures.distances(graph, result.summary["borders"][0], dead)
    return {
        "purged": figures.purged_s(result, dead, connected) - FAULT_S,
        "back": max((t + 60 for t in minutes if minutes[t] < RECOVERED), default=FAULT_S) - FAULT_S,
        "worst": min(minutes.values()),
        "last": result.delivery(end - 300, alive=True),
        "last_with_path": result.delivery(end - 300, reachable=True),
    }


def recovery(bench: Bench) -> str:
    rows = []
    faults = {"The top-level head": the_top_head, "Half the nodes": half_the_nodes}
    for title, victims in faults.items():
        runs = list(bench.pool.map(partial(strike, victims), SEEDS))
        last, with_path = (min(each[key] for each in runs) for key in ("last", "last_with_path"))
        rows.append([
            title,
            span([each["purged"] for each in runs]),
            span([each["back"] for each in runs]),
            span([100 * each["worst"] for each in runs], 1) + "%",
            page.marked(page.shares(last, with_path), last >= RECOVERED),
        ])
    heading = ["Killed", "Labels mended, s", "Delivery back at 98%, s", "Worst minute",
               "Last 5 minutes, worst seed"]
    return page.table(heading, rows)


def networks(bench: Bench) -> str:
    cases = {f"{name}, 48": f"--layout {name}" for name in ("building", "grid", "random", "line")}
    if bench.traces is not None:
        cases |= {name: f"--trace {quote(bench.traces / f'{name}.k7.gz')}" for name in TRACES}
    traffic = "--up 120 --down 120 --flows 10 --flow-interval 10"
    rows = []
    for name, summary in zip(
        cases, bench.pool.map(summarise, [f"{LANDMARK} {traffic} {f}" for f in cases.values()])
    ):
        rounds = summary["duration_s"] / ROUND_S
        rows.append([
            name,
            *(page.delivery(Sample([summary]), kind) for kind in ("up", "down", "p2p")),
            f"{summary['entries']['mean']:.1f}",
            f"{summary['frames']['control'] / summary['nodes'] / rounds:.2f}",
            span([summary["joined_s"] or math.inf]),
        ])
    heading = ["Network", "Up", "Down", "Between nodes", "Entries, mean",
               "Control frames a node a round", "All joined, s"]
    return page.table(heading, rows)


PARTS = {"scale": scale, "propagation": propagation, "recovery": recovery, "networks": networks}


def measure(arguments: argparse.Namespace) -> None:
    parts = arguments.parts or list(PARTS)
    for part in parts:
        if part not in PARTS:
            raise BenchError(f"there is no part '{part}'; choose from: {' '.join(PARTS)}")
    if arguments.update and "networks" in parts and arguments.traces is None:
        raise BenchError("updating the part 'networks' needs TRACES=folder")
    traces = arguments.traces and arguments.traces.expanduser().resolve()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for part in parts:
            content = PARTS[part](Bench(pool, traces))
            print(f"## {part}\n\n{content}\n", flush=True)
            if arguments.update:
                draft = MANUAL.with_suffix(".new")
                draft.write_text(page.replace(MANUAL.read_text("utf-8"), part, content), "utf-8")
                draft.replace(MANUAL)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of: {' '.join(PARTS)}; default all")
    parser.add_argument("--traces", type=Path, help="the folder of measured networks")
    parser.add_argument("--update", action="store_true", help="rewrite docs/landmark.md")
    parser.add_argument("--jobs", type=int, default=1, help="simulations at a time")
    try:
        measure(parser.parse_args())
    except (BenchError, OSError) as error:
        print(f"bench-landmark: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
