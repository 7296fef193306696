"""Measures the figures of docs/landmark.md. `make bench-landmark` builds and runs this."""

import math
import random
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean

import figures
import page
from context import Context
from figures import LANDMARK, PROPAGATIONS, ROUND_S
from manual import main, span
from method import summarise
from sim_driver import Run, simulate

SEEDS = (1, 2, 3)
SIZES = (64, 256, 1024)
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


def mesh(nodes: int, seed: int) -> str:
    return f"{LANDMARK} --layout random --nodes {nodes} --seed {seed}"


def run(flags: str) -> tuple[Run, figures.Graph]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        result = simulate(folder, f"{flags} --save-trace links.k7")
        _ = result.packets, result.log  # Read while the folder is there.
        return result, figures.good_links(folder / "links.k7")


def routed(nodes: int, seed: int) -> tuple[dict[str, float], list[float], int]:
    result, graph = run(f"{mesh(nodes, seed)} --flows 500 --flow-interval 120 --duration 600")
    stretches = figures.stretches(result.packets, graph)
    return result.summary["entries"], stretches, result.summary["p2p"]["alive"]


def scale(context: Context) -> str:
    rows = []
    for nodes in SIZES:
        runs = list(context.pool.map(partial(routed, nodes), SEEDS))
        stretches = [stretch for _, some, _ in runs for stretch in some]
        entries = mean(entries["mean"] for entries, _, _ in runs)
        worst = figures.percentile(stretches, 0.99)
        delivery = len(stretches) / sum(sent for _, _, sent in runs)
        rows.append([
            f"{nodes:,}",
            f"{entries:.1f}",
            str(max(entries["max"] for entries, _, _ in runs)),
            f"{mean(stretches):.3f}",
            f"{worst:.2f}",
            page.percent(delivery),
        ])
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


def propagation(context: Context) -> str:
    rows = []
    for way in PROPAGATIONS:
        runs = list(context.pool.map(partial(spread, way), SEEDS))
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


def recovery(context: Context) -> str:
    rows = []
    faults = {"The top-level head": the_top_head, "Half the nodes": half_the_nodes}
    for title, victims in faults.items():
        runs = list(context.pool.map(partial(strike, victims), SEEDS))
        last, with_path = (min(each[key] for each in runs) for key in ("last", "last_with_path"))
        rows.append([
            title,
            span([each["purged"] for each in runs]),
            span([each["back"] for each in runs]),
            span([100 * each["worst"] for each in runs]) + "%",
            page.shares(last, with_path),
        ])
    heading = ["Killed", "Labels mended, s", "Delivery back at 98%, s", "Worst minute",
               "Last 5 minutes, worst seed"]
    return page.table(heading, rows)


if __name__ == "__main__":
    main("landmark", {"scale": scale, "propagation": propagation, "recovery": recovery})
