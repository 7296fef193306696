"""Delivery, cost, delay and recovery, on measured and generated networks."""

import gzip
import math

from context import Context
from method import MIN_PACKETS, Sample, measure, quote
from page import delay, delivery, table

UP = "--up 30"
DOWN = "--down 30"
PAIRS = "--flows 21 --flow-interval 30"
BUSY_PAIRS = "--flows 21 --flow-interval 2"
# Flows' ends are spared, so there is only one flow.
KILLS = "--up 30 --down 30 --flows 1 --flow-interval 30 --kill-random 4:240 --duration 2880"
MULTICAST = "--multicast 30"
TUTORNET_SECONDS = 40 * 3600 - 600


def _start(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < math.inf else "never"


def _row(case: str, sample: Sample, kind: str | None = None, cost: bool = True) -> list[str]:
    return [case, delivery(sample, kind) + (f", {sample.cost:.2f}" if cost else ""), delay(sample, kind)]


def long_runs(context: Context) -> str:
    network = f"{context.trace('soda')} --border 12"
    long_run = f"{UP} {DOWN} {PAIRS} --duration {TUTORNET_SECONDS}"
    cases = [f"{context.trace('tutornet')} --border 16 {long_run}"]
    cases += [f"{network} {flags}" for flags in (BUSY_PAIRS, KILLS)]
    tutornet, busy, kills = context.pool.map(measure, cases)
    return table(("Case", "Delivery, cost", "Delay, ms"), [
        _row("soda: 21 pairs ping every 2 s", busy),
        _row("soda: four nodes killed every 4 minutes, until three are left", kills, cost=False),
        _row("tutornet's 40 hours, all kinds at once", tutornet, cost=False),
    ])


def measure_each_way(flags: str, packets: int = MIN_PACKETS) -> list[Sample]:
    """Up, down and between nodes, each in runs of its own."""
    samples = [measure(f"{flags} {traffic}", packets) for traffic in (UP, DOWN)]
    # A ping and its reply for every two nodes make a packet per node, as on soda.
    first = samples[0].runs[0]
    flows = (first["nodes"] - len(first["borders"])) // 2
    return samples + [measure(f"{flags} --flows {flows} --flow-interval 30", packets)]


def _network_row(name: str, flags: str) -> list[str]:
    samples = measure_each_way(flags)
    multicast = measure(f"{flags} {MULTICAST}")
    return [
        name,
        *(f"{delivery(sample)}, {sample.cost:.2f}" for sample in samples),
        delivery(multicast),
        delay(Sample([run for sample in samples for run in sample.runs])),
        _start(max(sample.joined[-1] for sample in samples)),
    ]


def _networks(context: Context, networks: dict[str, str]) -> str:
    heading = ["Network", "Up", "Down", "Between nodes", "Multicast", "Unicast delay, ms"]
    return table([*heading, "Slowest start"], context.pool.map(_network_row, networks, networks.values()))


def first_snapshot(context: Context, name: str) -> str:
    """The flag that loads a trace's rows of its first date alone."""
    with gzip.open(context.trace_file(name), "rt") as file:
        lines = file.readlines()
    date = lines[2].split(",")[0]
    snapshot = context.scratch / f"{name}.k7"
    snapshot.write_text("".join(lines[:2] + [line for line in lines if line.startswith(date)]))
    return f"--trace {quote(snapshot)}"


def traces(context: Context) -> str:
    soda, snapshot = context.trace("soda"), first_snapshot(context, "tutornet")
    return _networks(
        context,
        {
            **{f"soda, border {border}": f"{soda} --border {border}" for border in (12, 42)},
            "soda, borders 1 and 42": f"{soda} --border 1 --border 42",
            "tutornet's first snapshot, border 16": f"{snapshot} --border 16",
            "grenoble-348, border 174": f"{context.trace('grenoble-348')} --border 174",
            "grenoble-50, central border": context.trace("grenoble-50"),
        },
    )


def generated(context: Context) -> str:
    return _networks(
        context,
        {
            "building of 48": "--layout building",
            "random, 100 nodes of degree 6": "--layout random --nodes 100 --degree 6",
            "random, 300 nodes of degree 30": "--layout random --nodes 300 --degree 30",
        },
    )
