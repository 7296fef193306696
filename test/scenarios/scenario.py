"""What the scenario tests share. $SEED runs them on other networks and dice; the default is 1."""

import math
import os
from collections.abc import Iterable
from itertools import combinations
from typing import Any

from sim_driver import Links, LogLine, Run, SimTest, both_ways

SEED = int(os.environ.get("SEED", "1"))
# When the fault strikes: late enough for most timers to have backed off.
FAULT = 900


def clique(nodes: Iterable[int], ratio: float = 1.0) -> dict[tuple[int, int], float]:
    return both_ways(combinations(nodes, 2), ratio)


def star(hub: int, nodes: Iterable[int], ratio: float = 1.0) -> dict[tuple[int, int], float]:
    return both_ways(((hub, node) for node in nodes), ratio)


def set_link(time: float, a: int, b: int, ratio: float) -> str:
    """Flags that give a link this ratio both ways."""
    return f" --event {time}:link:{a}:{b}:{ratio} --event {time}:link:{b}:{a}:{ratio}"


def logged(
    run: Run, text: str, start: float = 0, stop: float = math.inf, router: int | None = None
) -> list[LogLine]:
    """The log's lines that begin with the words `text`."""
    return [
        line
        for line in run.log
        if f"{line.text} ".replace(":", " ").startswith(f"{text} ")
        and start <= line.time < stop
        and router in (None, line.router)
    ]


def parents(run: Run, time: float = math.inf) -> dict[int, int]:
    """The primary next hop of each node that had one at `time`."""
    words = {line.router: line.text.split()[1] for line in logged(run, "parent", stop=time)}
    return {node: int(word) for node, word in words.items() if node is not None and word != "none"}


def exits(run: Run, time: float = math.inf) -> dict[int, int]:
    """Where each node's primary routes led at `time`."""
    parent = parents(run, time)
    ends = dict(parent)
    for _ in parent:
        ends = {node: parent.get(end, end) for node, end in ends.items()}
    return ends


class Scenario(SimTest):
    def simulate(self, flags: str, links: Links | None = None) -> Run:
        run = super().simulate(f"{flags} --seed {SEED}", links)
        # Shown only if the test fails.
        table = "".join(f" {a},{b},{ratio}" for (a, b), ratio in (links or {}).items())
        self.last_run = f"hydro sim {flags} --seed {SEED}" + (table and f"\nlinks:{table}")
        return run

    def _formatMessage(self, msg: str | None, standardMsg: str) -> str:
        return f"{standardMsg}{f' ({msg})' if msg else ''}\n{getattr(self, 'last_run', '')}"

    def assert_delivers(
        self, run: Run, share: float, start: float = 0, stop: float = math.inf, **fields: Any
    ) -> None:
        """Of the packets with these values that had a path, at least `share` arrived."""
        packets = run.select(start, stop, reachable=True, **fields)
        lost = [(p.time, p.kind, p.src, p.dst) for p in packets if not p.delivered]
        self.assertGreaterEqual(
            1 - len(lost) / len(packets), share, f"lost {len(lost)}: {lost[:3]} … {lost[-1:]}"
        )

    def assert_recovers(self, run: Run, bound: float, *kinds: str, since: float = FAULT) -> None:
        """Delivery is 99% in the two minutes after the bound, and from there to the end."""
        for kind in kinds:
            self.assert_delivers(run, 0.99, since + bound, since + bound + 120, kind=kind)
            self.assert_delivers(run, 0.99, since + bound, kind=kind)
