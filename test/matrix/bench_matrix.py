"""Measures the figures of docs/matrix.md. `make bench-matrix` builds and runs this."""

import math
from functools import partial
from statistics import mean
from typing import Any

import page
from allocation import MATRIX, renumberings
from context import TRACES, Context
from manual import delivery, main, percent, simulation, span
from method import Sample, summarise

SEEDS = range(1, 11)
HUNDRED = (f"{MATRIX} --layout random --nodes 100 --duration 1200"
           " --up 60 --down 60 --flows 50 --flow-interval 60")
FALLBACKS = (0, 1, 2)
HARSHEST = "0.1:40"
CHURNS = [f"{chance}:{seconds}" for chance in (0.01, 0.05, 0.1) for seconds in (10, 20, 40)]
# Down, and between nodes. The paper's §4.2 gives a range for all nine and figures for the last.
PAPER = {"": "99%", HARSHEST: "Down 85% without, 95% with; between 90% or more"}
PAPER_RANGE = "Down 95–99%; between 90–100%"
GOALS = {"": (0.99, 0.99), HARSHEST: (0.95, 0.90)}
KINDS = ("down", "p2p")


def faults(context: Context) -> str:
    rows, costs = [], []
    for churn in ("", *CHURNS):
        flags = HUNDRED + (churn and f" --churn {churn}")
        samples = [
            Sample(list(context.pool.map(summarise, (
                f"{flags} --param matrix.fallback={fallback} --seed {seed}" for seed in SEEDS))))
            for fallback in FALLBACKS
        ]
        title = f"`{churn}`" if churn else "None"
        rows.append([title, *(delivery(each, kind) for kind in KINDS for each in samples),
                     PAPER.get(churn, PAPER_RANGE)])
        if churn in GOALS:
            costs += [cost_row(title, *each, GOALS[churn]) for each in zip(FALLBACKS, samples)]
    heading = ["Churn", "Down, off", "1 hop", "2 hops", "Between, off", "1 hop", "2 hops", "Paper"]
    details = ["Churn", "`fallback`", "Down, worst seed", "Between, worst seed", "Entries, mean",
               "Entries, most", "Data frames a packet", "Control frames a node a minute"]
    return f"{page.table(heading, rows)}\n\n{page.table(details, costs)}"


def worst_seed(sample: Sample, kind: str, goal: float) -> str:
    """The goal is for packets with a path: a node whose radio is off has none."""
    seeds = [Sample([run]) for run in sample.runs]
    with_path = min(seed.delivery_with_path(kind) for seed in seeds)
    text = page.shares(min(seed.delivery(kind) for seed in seeds), with_path, percent)
    return page.marked(text, with_path >= goal)


def cost_row(title: str, fallback: int, sample: Sample, goals: tuple[float, float]) -> list[str]:
    runs = sample.runs
    return [
        title,
        str(fallback),
        *(worst_seed(sample, kind, goal) for kind, goal in zip(KINDS, goals)),
        f"{mean(run['entries']['mean'] for run in runs):.1f}",
        str(max(run["entries"]["max"] for run in runs)),
        f"{sample.total('frames') / sample.total('sent'):.1f}",
        f"{mean(control_rate(run) for run in runs):.2f}",
    ]


def control_rate(summary: dict[str, Any]) -> float:
    return float(summary["frames"]["control"] / summary["nodes"] / summary["duration_s"] * 60)


def network_row(name: str, network: str) -> list[str]:
    traffic = "--up 120 --down 120 --flows 10 --flow-interval 10"
    with simulation(f"{MATRIX} {network} {traffic}") as run:
        summary = run.summary
        return [
            name,
            *(delivery(Sample([summary]), kind) for kind in ("up", *KINDS)),
            f"{summary['entries']['mean']:.1f}",
            f"{control_rate(summary):.2f}",
            span([summary["joined_s"] or math.inf]),
            str(len(renumberings(run, summary["warmup_s"]))),
        ]


def networks(context: Context) -> str:
    cases = {f"{name}, 48": f"--layout {name}" for name in ("building", "grid", "random", "line")}
    cases["random, 1,024"] = "--layout random --nodes 1024"
    if context.traces is not None:
        cases |= {name: context.trace(name) for name in TRACES}
    heading = ["Network", "Up", "Down", "Between nodes", "Entries, mean",
               "Control frames a node a minute", "All joined, s", "Address changes"]
    return page.table(heading, context.pool.map(network_row, cases, cases.values()))


def address_changes(event: str, seed: int) -> int:
    flags = f"{HUNDRED} --seed {seed}"
    before = summarise(f"{flags} --duration 120")
    root = before["borders"][0]
    relay = max((router for router in before["routers"] if router["id"] != root),
                key=lambda router: router["data_frames"])["id"]
    with simulation(f"{flags} {event.format(root=root, relay=relay)}") as run:
        return len(renumberings(run, run.summary["warmup_s"]))


def stability(context: Context) -> str:
    events = {
        "Nothing": "",
        f"Churn `{HARSHEST}`": f"--churn {HARSHEST}",
        "The root restarts": "--event 720:reboot:{root}",
        "The busiest relay restarts": "--event 720:reboot:{relay}",
        "The busiest relay dies": "--event 720:kill:{relay}",
    }
    rows = []
    for title, event in events.items():
        counts = list(context.pool.map(partial(address_changes, event), SEEDS))
        rows.append([title, f"{mean(counts):.1f}", str(max(counts))])
    return page.table(["What happens", "Address changes, mean", "Most"], rows)


if __name__ == "__main__":
    main("matrix", {"faults": faults, "stability": stability, "networks": networks})
