"""Delivery, cost and recovery, beside RPL-lite's figures and Hydro's goals."""

import gzip
from dataclasses import dataclass

from context import Context
from method import Sample, measure, quote
from page import marked, percent, table, verdict


@dataclass(frozen=True)
class Traffic:
    flags: str
    cost_goal: float


UP = Traffic("--up 30", 1.20)
DOWN = Traffic("--down 30", 1.30)
PAIRS = Traffic("--flows 21 --flow-interval 30", 1.35)
BUSY_PAIRS = Traffic("--flows 21 --flow-interval 2", 1.35)
TOGETHER = f"{UP.flags} {DOWN.flags} {PAIRS.flags}"
# Flows' ends are spared, so there is only one flow.
KILLS = "--up 30 --down 30 --flows 1 --flow-interval 30 --kill-random 4:240 --duration 2880"
MULTICAST = "--multicast 30"
TUTORNET_SECONDS = 40 * 3600 - 600

DELIVERY_GOAL = 0.9999
CHANGING_GOAL = 0.999
KILLS_GOAL = 0.995
MULTICAST_GOAL = 0.999
DUPLICATES_GOAL = 0.001
JOIN_GOAL_S = 30
LOOP_GOAL_S = 10


def _size(*samples: Sample) -> str:
    packets = sum(sample.total("reachable") for sample in samples)
    return f"{packets:,.0f} in {sum(len(sample.runs) for sample in samples)}"


def _row(case: str, rpl: str, goal: str, ours: str, met: bool, *samples: Sample) -> list[str]:
    return [case, rpl, goal, ours, verdict(met), _size(*samples)]


def _steady(case: str, rpl: str, sample: Sample, cost_goal: float | None) -> list[str]:
    met = sample.delivery() >= DELIVERY_GOAL and (cost_goal is None or sample.cost <= cost_goal)
    goal = f"{DELIVERY_GOAL:.2%}" + (f", {cost_goal:.2f}" if cost_goal else "")
    return _row(case, rpl, goal, f"{percent(sample.delivery())}, {sample.cost:.2f}", met, sample)


def _delivery(case: str, sample: Sample, goal: float, kind: str) -> list[str]:
    share = sample.delivery(kind)
    size = f"{sample.total('reachable', kind):,.0f} in {len(sample.runs)}"
    return [case, "", f"{goal:.1%}", percent(share), verdict(share >= goal), size]


def goals(context: Context) -> str:
    soda = f"{context.trace('soda')} --border 12"
    grenoble = f"{context.trace('grenoble-348')} --border 174"
    cases = [f"{context.trace('tutornet')} --border 16 {TOGETHER} --duration {TUTORNET_SECONDS}"]
    cases += [f"{soda} {traffic.flags}" for traffic in (UP, DOWN, PAIRS, BUSY_PAIRS)]
    cases += [f"{grenoble} {UP.flags}", f"{grenoble} {DOWN.flags}"]
    cases += [f"{soda} {KILLS}", f"{soda} {MULTICAST}"]
    samples = list(context.pool.map(measure, cases))
    tutornet, up, down, pairs, busy, large_up, large_down, kills, multicast = samples
    joined = sorted(up.joined + down.joined + pairs.joined)
    duplicates = max(sample.duplicates for sample in samples)
    rows = [
        _steady("soda, border 12, up", "99.97%, 1.31", up, UP.cost_goal),
        _steady("… down", "99.97%, 1.36", down, DOWN.cost_goal),
        _steady("… between nodes, 21 flows", "99.89%, 3.1", pairs, PAIRS.cost_goal),
        _steady("… the same, a ping every 2 s", "", busy, BUSY_PAIRS.cost_goal),
        _row(
            "… every node reachable from a cold start",
            "47–60 s",
            f"{JOIN_GOAL_S} s",
            f"{joined[0]:.0f}–{joined[-1]:.0f} s",
            joined[-1] <= JOIN_GOAL_S,
            *(up, down, pairs),
        ),
        _row(
            "… four nodes killed every 4 minutes; longest loop",
            "",
            f"{KILLS_GOAL:.1%}; under {LOOP_GOAL_S} s",
            f"{percent(kills.delivery())}; {kills.longest_loop:.1f} s",
            kills.delivery() >= KILLS_GOAL and kills.longest_loop < LOOP_GOAL_S,
            kills,
        ),
        _delivery("… mesh-wide multicast, receivers", multicast, MULTICAST_GOAL, "multicast"),
        _delivery("tutornet, border 16, 40 hours, all together: up", tutornet, CHANGING_GOAL, "up"),
        _delivery("… down", tutornet, CHANGING_GOAL, "down"),
        _delivery("… between nodes", tutornet, CHANGING_GOAL, "p2p"),
        _steady("grenoble-348, border 174, up", "99.99%, 1.32", large_up, None),
        _steady("… down", "", large_down, None),
        _row(
            "Duplicates delivered, in the worst case above",
            "",
            f"{DUPLICATES_GOAL:.1%}",
            f"{duplicates:.3%}",
            duplicates <= DUPLICATES_GOAL,
            *samples,
        ),
    ]
    return table(("Case", "RPL-lite", "Goal", "Hydro", "Result", "Packets in runs"), rows)


def _network_row(name: str, flags: str) -> list[str]:
    row = [name]
    samples = [measure(f"{flags} {traffic.flags}") for traffic in (UP, DOWN)]
    # A ping and its reply for every two nodes make a packet per node, as on soda.
    first = samples[0].runs[0]
    flows = (first["nodes"] - len(first["borders"])) // 2
    samples += [measure(f"{flags} --flows {flows} --flow-interval 30")]
    for traffic, sample in zip((UP, DOWN, PAIRS), samples):
        delivery = marked(percent(sample.delivery()), sample.delivery() >= DELIVERY_GOAL)
        row += [f"{delivery}, {marked(f'{sample.cost:.2f}', sample.cost <= traffic.cost_goal)}"]
    multicast = measure(f"{flags} {MULTICAST}")
    joined = max(sample.joined[-1] for sample in samples)
    duplicates = max(sample.duplicates for sample in (*samples, multicast))
    return row + [
        marked(percent(multicast.delivery()), multicast.delivery() >= MULTICAST_GOAL),
        marked(f"{joined:.0f} s" if joined < float("inf") else "never", joined <= JOIN_GOAL_S),
        marked(f"{duplicates:.3%}", duplicates <= DUPLICATES_GOAL),
    ]


def _networks(context: Context, networks: dict[str, str]) -> str:
    heading = ("Network", "Up", "Down", "Between nodes", "Multicast", "Slowest start", "Duplicates")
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
    met = kills.delivery() >= KILLS_GOAL and kills.longest_loop < LOOP_GOAL_S
    return (
        f"{networks}\n\nWith four of the building's nodes killed every 4 minutes, "
        f"{percent(kills.delivery())} arrive and the longest loop lasts\n"
        f"{kills.longest_loop:.1f} s: {verdict(met)}."
    )
