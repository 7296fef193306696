"""Delivery, cost, delay and recovery, beside RPL-lite's figures and on other networks."""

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


def _row(case: str, rpl: str, sample: Sample, kind: str | None = None, cost: bool = True) -> list[str]:
    ours = delivery(sample, kind) + (f", {sample.cost:.2f}" if cost else "")
    size = f"{sample.total('alive', kind):,.0f} in {len(sample.runs)}"
    return [case, rpl, ours, delay(sample, kind), size]


def goals(context: Context) -> str:
    soda = f"{context.trace('soda')} --border 12"
    grenoble = f"{context.trace('grenoble-348')} --border 174"
    long_run = f"{UP} {DOWN} {PAIRS} --duration {TUTORNET_SECONDS}"
    cases = [f"{context.trace('tutornet')} --border 16 {long_run}"]
    cases += [f"{soda} {flags}" for flags in (UP, DOWN, PAIRS, BUSY_PAIRS, KILLS, MULTICAST)]
    cases += [f"{grenoble} {UP}", f"{grenoble} {DOWN}"]
    samples = list(context.pool.map(measure, cases))
    tutornet, up, down, pairs, busy, kills, multicast, large_up, large_down = samples
    joined = sorted(up.joined + down.joined + pairs.joined)
    rows = [
        _row("soda, border 12, up", "99.97%, 1.31", up),
        _row("… down", "99.97%, 1.36", down),
        _row("… between nodes, 21 flows", "99.89%, 3.1", pairs),
        _row("… the same, a ping every 2 s", "", busy),
        _row("… four nodes killed every 4 minutes", "", kills, cost=False),
        _row("… mesh-wide multicast, receivers", "", multicast, cost=False),
        _row("tutornet, border 16, 40 hours, all at once: up", "", tutornet, "up", cost=False),
        _row("… down", "", tutornet, "down", cost=False),
        _row("… between nodes", "", tutornet, "p2p", cost=False),
        _row("grenoble-348, border 174, up", "99.99%, 1.32", large_up),
        _row("… down", "", large_down),
    ]
    return (
        f"{table(('Case', 'RPL-lite', 'Hydro', 'Delay, ms', 'Packets in runs'), rows)}\n\n"
        f"On soda every node is reachable {_start(joined[0])} to {_start(joined[-1])} after a cold "
        "start; with RPL-lite, 47 s to 60 s.\n"
        f"Among the kills the longest loop lasts {kills.longest_loop:.1f} s. In the worst row, "
        f"{max(sample.duplicates for sample in samples):.3%} of packets arrive twice."
    )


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
        f"{max(sample.duplicates for sample in (*samples, multicast)):.3%}",
    ]


def _networks(context: Context, networks: dict[str, str]) -> str:
    heading = ["Network", "Up", "Down", "Between nodes", "Multicast", "Unicast delay, ms"]
    heading += ["Slowest start", "Duplicates"]
    return table(heading, context.pool.map(_network_row, networks, networks.values()))


def _first_snapshot(context: Context, name: str) -> str:
    """The flag that loads a trace's rows of its first date alone."""
    with gzip.open(context.trace_file(name), "rt") as file:
        lines = file.readlines()
    date = lines[2].split(",")[0]
    snapshot = context.scratch / f"{name}.k7"
    snapshot.write_text("".join(lines[:2] + [line for line in lines if line.startswith(date)]))
    return f"--trace {quote(snapshot)}"


def traces(context: Context) -> str:
    soda, snapshot = context.trace("soda"), _first_snapshot(context, "tutornet")
    return _networks(
        context,
        {
            **{f"soda, border {border}": f"{soda} --border {border}" for border in (1, 21, 42)},
            "soda, borders 1 and 42": f"{soda} --border 1 --border 42",
            "tutornet's first snapshot, border 16": f"{snapshot} --border 16",
            "tutornet's first snapshot, border 0": f"{snapshot} --border 0",
            "grenoble-348, border 1": f"{context.trace('grenoble-348')} --border 1",
            "grenoble-50, central border": context.trace("grenoble-50"),
        },
    )


def generated(context: Context) -> str:
    networks = _networks(
        context,
        {
            "building of 48": "--layout building",
            "building of 48, border in a corner": "--layout building --border 0",
            "grid of 100": "--layout grid --nodes 100",
            "random, 100 nodes of degree 6": "--layout random --nodes 100 --degree 6",
            "random, 300 nodes of degree 30": "--layout random --nodes 300 --degree 30",
        },
    )
    kills = measure(f"--layout building {KILLS}")
    return (
        f"{networks}\n\nWith four of the building's nodes killed every 4 minutes, "
        f"{delivery(kills)} arrive and the longest loop lasts\n{kills.longest_loop:.1f} s."
    )
