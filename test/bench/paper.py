"""The experiments of the Hydro paper's figures 2 to 5, from the shipped scenario files."""

import tempfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from statistics import median

import plots
from capture import transmissions
from context import Context
from method import Sample, quote, summarise
from page import delivery, percent, table
from scenario import logged
from sim_driver import ROOT, Packet, Run, simulate

SCENARIOS = ROOT / "docs" / "examples" / "scenarios"
FLOWS = (5, 8, 11, 14, 17, 20, 23)
SEEDS = range(1, 6)
DISCOVERY = (133, 134)
CARRIER = 200


def _scenario(name: str) -> str:
    return f"--scenario {quote(SCENARIOS / f'paper-{name}.ini')}"


def _simulate(context: Context, flags: str) -> Run:
    return simulate(Path(tempfile.mkdtemp(dir=context.scratch)), flags)


def _shares(keys: Iterable[int | None], packets: list[Packet]) -> dict[int | None, float]:
    groups = defaultdict(list)
    for key, packet in zip(keys, packets):
        groups[key].append(packet.delivered)
    return {key: sum(group) / len(group) for key, group in groups.items()}


def _collection(context: Context) -> list[list[str]]:
    networks = {"generated building": ""}
    if context.traces:
        networks["tutornet"] = f"{context.trace('tutornet')} --border 16 --duration 143400"
        networks["grenoble-50"] = f"{context.trace('grenoble-50')} --duration 172200"
    curves = {}
    for name, flags in networks.items():
        packets = _simulate(context, f"{_scenario('fig2-collection')} {flags}").packets
        curves[name] = sorted(_shares((packet.src for packet in packets), packets).values())
    plots.collection(curves, context.images / "paper-fig2.svg")
    medians = "; ".join(f"{name} {percent(median(shares))}" for name, shares in curves.items())
    worst = "; ".join(f"{name} {percent(shares[0])}" for name, shares in curves.items())
    return [
        ["2", "Delivery of the median node", "99.4% on a Saturday, 98.4% on a Monday", medians],
        ["2", "… of the worst node", "", worst],
    ]


def _trial(flows: int, mode: str, seed: int) -> plots.Trial:
    run = summarise(f"{_scenario('fig3-flows')} --flows {flows} --install {mode} --seed {seed}")
    pings, installs = run["p2p"], run["control"]["install"]
    return plots.Trial(
        delivery=pings["delivered"] / pings["sent"],
        frames=pings["frames"] / pings["delivered"],
        installs=run["installs"] / flows,
        upkeep=(run["frames"]["control"] - installs) / run["nodes"] / (run["duration_s"] / 60),
    )


def _flows(context: Context) -> list[list[str]]:
    trials = {
        mode: {flows: [_trial(flows, mode, seed) for seed in SEEDS] for flows in FLOWS}
        for mode in ("full", "off")
    }
    plots.flows(trials, context.images / "paper-fig3.svg")

    def means(mode: str, figure: str) -> list[float]:
        return [sum(getattr(t, figure) for t in ts) / len(ts) for ts in trials[mode].values()]

    def span(mode: str, figure: str) -> str:
        return f"{min(means(mode, figure)):.1f}–{max(means(mode, figure)):.1f}"

    lowest = {mode: percent(min(means(mode, "delivery"))) for mode in trials}
    return [
        ["3", "Lowest delivery, 5 to 23 flows", "above 98.7%", lowest["full"]],
        ["3", "… without installs", "", lowest["off"]],
        [
            "3",
            "Frames a ping or reply; without installs",
            "",
            f"{span('full', 'frames')}; {span('off', 'frames')}",
        ],
        ["3", "Other control frames a node a minute", "low", span("full", "upkeep")],
    ]


def _failures(context: Context, figure: str, name: str, paper: list[str]) -> list[list[str]]:
    flags = _scenario(f"fig{figure}-{name}")
    run = _simulate(context, f"{flags} --pcap pcap")
    start = run.summary["warmup_s"]
    pings = run.select(kind="p2p")
    minutes = [int(packet.time - start) // 60 for packet in pings]
    sent = [t for t in transmissions(run) if t.time >= start]
    timeline = plots.Timeline(
        delivery=list(_shares(minutes, pings).values()),
        had_path=[
            sum(p.reachable for p, m in zip(pings, minutes) if m == minute) / minutes.count(minute)
            for minute in range(minutes[-1] + 1)
        ],
        installs=[t.time - start for t in sent if t.has_install],
        upkeep=[
            t.time - start
            for t in sent
            if t.icmp_type in DISCOVERY or (t.icmp_type == CARRIER and t.report)
        ],
        kills=sorted({line.time - start for line in logged(run, "event kill")}),
    )
    plots.failures(timeline, context.images / f"paper-fig{figure}.svg")
    sample = Sample([summarise(f"{flags} --seed {seed}") for seed in SEEDS])
    return [
        [figure, "Delivery of pings", paper[0], delivery(sample, "p2p")],
        [figure, "Longest loop", paper[1], f"{sample.longest_loop:.1f} s"],
    ]


def paper(context: Context) -> str:
    rows = _collection(context) + _flows(context)
    rows += _failures(context, "4", "one-flow", ["near 100% until the partition", ""])
    rows += _failures(context, "5", "many-flows", ["near 100%, but for a loop", "several minutes"])
    return table(("Figure", "Measure", "The paper, on real radios", "Ours, simulated"), rows)
