"""Draws the paper's figures from our runs, as SVG that is the same for the same data."""

from dataclasses import dataclass
from pathlib import Path
from statistics import mean, stdev

import matplotlib
from matplotlib.figure import Figure

matplotlib.rcParams.update(
    {
        "svg.fonttype": "none",
        "svg.hashsalt": "hydro",
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "legend.frameon": False,
    }
)
WIDTH = 7.5


@dataclass(frozen=True)
class Trial:
    delivery: float
    frames: float
    installs: float
    upkeep: float


@dataclass(frozen=True)
class Timeline:
    """Shares by minute, and times in seconds after the warm-up."""

    delivery: list[float]
    had_path: list[float]
    installs: list[float]
    upkeep: list[float]
    kills: list[float]


def _save(figure: Figure, path: Path) -> None:
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def collection(curves: dict[str, list[float]], path: Path) -> None:
    figure = Figure(figsize=(WIDTH, 2.6), layout="constrained")
    axes = figure.subplots()
    for (name, shares), style in zip(curves.items(), ("-", "--", ":")):
        levels = [rank / len(shares) for rank in range(len(shares) + 1)]
        axes.step([100 * s for s in shares[:1] + shares], levels, style, where="post", label=name)
    axes.plot([98.4, 99.4], [0.5, 0.5], "kx", label="the paper's medians, on real radios")
    axes.set(
        xlim=(97, 100.05), xlabel="Delivery (%), simulated", ylabel="Share of nodes at or below"
    )
    axes.legend(loc="upper left")
    _save(figure, path)


def flows(trials: dict[str, dict[int, list[Trial]]], path: Path) -> None:
    figure = Figure(figsize=(WIDTH, 4.2), layout="constrained")
    panels = (
        ("delivery", 100, "Delivery (%), simulated"),
        ("frames", 1, "Frames a delivered ping"),
        ("installs", 1, "Installs a flow"),
        ("upkeep", 1, "Other control frames a node a minute"),
    )
    for axes, (field, factor, title) in zip(figure.subplots(2, 2, sharex=True).flat, panels):
        for mode, label, style in (("full", "with installs", "o-"), ("off", "without", "^--")):
            values = [[factor * getattr(t, field) for t in ts] for ts in trials[mode].values()]
            means, spread = [mean(v) for v in values], [stdev(v) for v in values]
            axes.errorbar(
                list(trials[mode]), means, spread, fmt=style, ms=4, capsize=2, label=label
            )
        axes.set(title=title, xticks=list(trials["full"]))
        low, high = axes.get_ylim()
        axes.set_ylim((min(98, low), 100.2) if field == "delivery" else (-0.04 * high, high))
    figure.axes[0].legend(loc="lower left")
    figure.supxlabel("Concurrent flows", fontsize=9)
    _save(figure, path)


def failures(timeline: Timeline, path: Path) -> None:
    figure = Figure(figsize=(WIDTH, 4.2), layout="constrained")
    delivery, installs, upkeep = figure.subplots(3, sharex=True)
    edges = range(0, 60 * len(timeline.delivery) + 1, 60)
    delivery.stairs(
        [100 * s for s in timeline.had_path], edges, fill=True, color="0.88", label="had a path"
    )
    delivery.stairs(
        [100 * s for s in timeline.delivery], edges, baseline=None, lw=1.5, label="delivered"
    )
    delivery.set(title="Pings (%), simulated", ylim=(-4, 104))
    delivery.legend(loc="lower left", frameon=True, framealpha=1)
    for axes, times, title in (
        (installs, timeline.installs, "Frames a minute that carry an install"),
        (upkeep, timeline.upkeep, "Advertisements, solicitations, probes and reports a minute"),
    ):
        axes.hist(times, edges, histtype="stepfilled")
        axes.set(title=title)
    for axes in figure.axes:
        for time in timeline.kills:
            axes.axvline(time, color="0.4", lw=0.6, ls=":")
    upkeep.set(xlabel="Seconds; nodes die at each dotted line", xlim=(0, edges[-1]))
    _save(figure, path)
