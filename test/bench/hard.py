"""Links that fail in spells, senders in step, poor link qualities, silence and load."""

from statistics import mean

from context import Context
from method import MIN_SEEDS, Sample, measure, summarise
from page import delivery, table
from routing import measure_each_way

PACKETS = 15_000
SPELLS_S = (1, 10)
HUNDRED = "--layout random --nodes 100"
QUALITIES = {
    "10 dB too low": "--quality rssi --rssi-offset -10",
    "10 dB too high": "--quality rssi --rssi-offset 10",
    "absent": "--quality none",
}
HEADING = ("Case", "Up", "Down", "Between nodes", "Frames a packet", "99th-percentile delay, s",
           "Duplicates", "Longest loop")


def _row(case: str, samples: list[Sample]) -> list[str]:
    """`samples` are up, down and between nodes, or the first of them."""
    return [
        case,
        *(delivery(sample) for sample in samples),
        *[""] * (3 - len(samples)),
        " / ".join(f"{sample.frames_a_packet:.2f}" for sample in samples),
        " / ".join(f"{sample.delay_ms('p99') / 1000:.2f}" for sample in samples),
        f"{max(sample.duplicates for sample in samples):.2%}",
        f"{max(sample.longest_loop for sample in samples):.1f} s",
    ]


def _each_way(case: str, flags: str) -> list[str]:
    return _row(case, measure_each_way(flags, PACKETS))


def _spells(name: str, network: str) -> dict[str, str]:
    return {f"{name}: spells of {s} s": f"{network} --burst {s}" for s in SPELLS_S}


def _together() -> list[str]:
    sample = measure(f"{HUNDRED} --up 30 --down 30 --together 1", PACKETS)
    row = _row("random, 100 nodes: up and down at once, all within 1 s", [sample])
    row[1:3] = delivery(sample, "up"), delivery(sample, "down")
    return row


def _idle(network: str) -> str:
    runs = [summarise(f"{network} --flows 0 --seed {seed + 1}") for seed in range(MIN_SEEDS)]
    rates = [run["frames"]["control"] / run["nodes"] / (run["duration_s"] / 3600) for run in runs]
    return f"{mean(rates):.0f} control frames an hour, and in the worst run {max(rates):.0f}"


def hard(context: Context) -> str:
    name, network = "building", "--layout building"
    if context.traces:
        name, network = "soda", f"{context.trace('soda')} --border 12"
    cases = {f"{name}: quiet": network} | _spells(name, network)
    cases |= {f"{name}: quality {kind}": f"{network} {flags}" for kind, flags in QUALITIES.items()}
    cases["100 nodes of degree 30: spells of 10 s"] = f"{HUNDRED} --degree 30 --burst 10"
    cases |= _spells("100 of degree 6", f"{HUNDRED} --degree 6")
    if context.traces:
        cases["grenoble-50: spells of 10 s"] = f"{context.trace('grenoble-50')} --burst 10"
    rows = list(context.pool.map(_each_way, cases, cases.values()))
    load = measure(f"{network} --up 1 --duration 600", PACKETS)
    rows += [_together(), _row(f"{name}: a packet a second from each node", [load])]
    return (
        f"{table(HEADING, rows)}\n\nThe spells are a harsh case, not a measurement of any building.\n"
        f"With no traffic, a router ({name}) sends {_idle(network)}."
    )
