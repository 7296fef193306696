"""Sets the three protocols side by side for docs/choosing.md. `make bench-choosing` runs this."""

import math
import re
from dataclasses import dataclass
from functools import partial
from statistics import mean
from typing import Any

import page
import plots
from context import Context
from manual import delivery, main, simulation, span
from matplotlib.figure import Figure
from method import Sample, summarise
from sim_driver import Run

PROTOCOLS = {"hydro": "Hydro", "matrix": "Matrix", "landmark": "Landmark"}
SEEDS = (1, 2, 3)
TRAFFIC = "--duration 1200 --up 120 --down 120 --flows 20 --flow-interval 20"
HUNDRED = "--layout random --nodes 100"
SIZES = (32, 64, 128, 256, 512, 1024)
FAULT_S, AFTERMATH_S, WINDOW_S = 720, 600, 20
# A frame has 9 octets of MAC header, and the applications' 20 letters before its checksum.
MAC_HEADER, PAYLOAD, FCS = 9, 20, 2
LETTERS = re.compile(rb"[a-p]{%d}" % PAYLOAD)
FRAGMENT = 0xC0


@dataclass(frozen=True)
class Figures:
    sample: Sample
    headers: list[int]

    def mean_of(self, figure: str) -> float:
        return mean(run["entries"][figure] for run in self.sample.runs)

    @property
    def frames(self) -> float:
        return self.sample.frames / self.sample.total("delivered")

    @property
    def control(self) -> float:
        return mean(run["frames"]["control"] / run["nodes"] / run["duration_s"] * 60
                    for run in self.sample.runs)

    def hop_frames(self, kind: str) -> float:
        return self.sample.total("frames", kind) / self.sample.total("delivered", kind)


def header_sizes(run: Run) -> list[int]:
    """What lies between the MAC header and the payload, in each whole datagram of the traffic."""
    start = run.summary["warmup_s"] * 1e6
    return [
        len(frame.data) - MAC_HEADER - PAYLOAD - FCS
        for frame in run.frames
        if frame.start >= start and LETTERS.fullmatch(frame.data[-PAYLOAD - FCS : -FCS])
        and frame.data[MAC_HEADER] < FRAGMENT
    ]


def one_run(flags: str, seed: int) -> tuple[dict[str, Any], list[int]]:
    """Captures are large, so only the first seed gives header sizes."""
    if seed != SEEDS[0]:
        return summarise(f"{flags} --seed {seed}"), []
    with simulation(f"{flags} --seed {seed} --pcap pcap") as run:
        return run.summary, header_sizes(run)


def compare(context: Context, flags: str) -> dict[str, Figures]:
    found = {}
    for protocol, title in PROTOCOLS.items():
        runs = list(context.pool.map(partial(one_run, f"--protocol {protocol} {flags}"), SEEDS))
        found[title] = Figures(Sample([summary for summary, _ in runs]), runs[0][1])
    return found


def networks(context: Context) -> str:
    cases = {
        "random, 100": HUNDRED,
        "random, 100, churn": f"{HUNDRED} --churn 0.1:40",
        "line, 48": "--layout line",
    }
    if context.traces is not None:
        cases |= {name: context.trace(name) for name in ("soda", "tutornet", "grenoble-348")}
    rows = []
    for name, network in cases.items():
        for title, figures in compare(context, f"{network} {TRAFFIC}").items():
            rows.append([
                name if title == "Hydro" else "",
                title,
                *(delivery(figures.sample, kind) for kind in ("up", "down", "p2p")),
                f"{figures.frames:.1f}",
                f"{figures.control:.2f}",
                f"{figures.mean_of('mean'):.1f} / {max(r['entries']['max'] for r in figures.sample.runs)}",
                f"{mean(figures.headers):.1f} / {max(figures.headers)}",
                span(figures.sample.joined),
            ])
    heading = ["Network", "Protocol", "Up", "Down", "Between", "Frames", "Control", "Entries",
               "Header", "Joined, s"]
    return page.table(heading, rows)


def scale(context: Context) -> str:
    results = [compare(context, f"--layout random --nodes {nodes} {TRAFFIC}") for nodes in SIZES]
    panels = {
        "Delivery (%)": lambda each: 100 * each.sample.delivery(),
        "Data frames a packet, down": lambda each: each.hop_frames("down"),
        "Data frames a packet, between nodes": lambda each: each.hop_frames("p2p"),
        "Control frames a node a minute": lambda each: each.control,
        "Entries a node": lambda each: each.mean_of("mean"),
        "Header octets a data frame": lambda each: mean(each.headers),
    }
    figure = Figure(figsize=(plots.WIDTH + 1, 4.8), layout="constrained")
    for axes, (name, read) in zip(figure.subplots(2, 3, sharex=True).flat, panels.items()):
        for title, style in zip(PROTOCOLS.values(), ("o-", "s--", "^:")):
            axes.plot(SIZES, [read(each[title]) for each in results], style, ms=4, label=title)
        axes.set_xscale("log", base=2)
        axes.set_xticks(SIZES, [str(nodes) for nodes in SIZES])
        axes.set_title(name, fontsize=9)
        low, high = axes.get_ylim()
        axes.set_ylim((min(99, low), 100.05) if axes is figure.axes[0] else (0, high))
    figure.axes[0].legend(loc="lower left")
    figure.supxlabel("Nodes in a random mesh, simulated", fontsize=9)
    figure.savefig(context.images / "choosing.svg", metadata={"Date": None, "Creator": None})
    rows = [[name, *(f"{read(each):.2f}" for each in results[-1].values())]
            for name, read in panels.items()]
    return page.table([f"At {SIZES[-1]:,} nodes", *PROTOCOLS.values()], rows)


def strike(protocol: str, event: str, seed: int) -> tuple[int, float]:
    """The packets that the event cost, and the seconds until delivery stayed at 98%."""
    flags = f"--protocol {protocol} {HUNDRED} --up 30 --down 30 --flows 20 --flow-interval 10 --seed {seed}"
    before = summarise(f"{flags} --duration {FAULT_S - 600}")
    border = before["borders"][0]
    load = {each["id"]: each["data_frames"] for each in before["routers"] if each["id"] != border}
    event = event.format(border=border, relay=max(load, key=load.__getitem__))
    end = FAULT_S + AFTERMATH_S
    with simulation(f"{flags} --duration {end - 600} --event {FAULT_S}:{event}") as run:
        lost = sum(not packet.delivered for packet in run.select(FAULT_S, alive=True))
        poor = [start + WINDOW_S for start in range(FAULT_S, end, WINDOW_S)
                if run.delivery(start, start + WINDOW_S, alive=True) < 0.98]
    return lost, math.inf if end in poor else max(poor, default=FAULT_S) - FAULT_S


def recovery(context: Context) -> str:
    events = {
        "The busiest relay dies": "kill:{relay}",
        "The busiest relay restarts": "reboot:{relay}",
        "The border router restarts": "reboot:{border}",
    }
    rows = []
    for title, event in events.items():
        rows.append([title])
        for protocol in PROTOCOLS:
            lost, seconds = zip(*context.pool.map(partial(strike, protocol, event), SEEDS))
            rows[-1].append(f"{span(lost)} lost; {span(seconds)} s")
    return page.table(["Event", *PROTOCOLS.values()], rows)


if __name__ == "__main__":
    main("choosing", {"networks": networks, "scale": scale, "recovery": recovery})
