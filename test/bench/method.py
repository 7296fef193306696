"""How a case is measured: over seeds, until there are enough packets."""

import json
import shlex
from dataclasses import dataclass
from itertools import count
from typing import Any

from sim_driver import ROOT, hydro

MIN_SEEDS = 3
MIN_PACKETS = 50_000
KINDS = ("up", "down", "p2p", "multicast")


class BenchError(Exception):
    """Something that the user can put right."""


def summarise(flags: str) -> dict[str, Any]:
    result = hydro(f"sim {flags} --json -", ROOT)
    if result.returncode != 0:
        raise BenchError(f"hydro sim {flags}: {result.stderr.strip()}")
    summary: dict[str, Any] = json.loads(result.stdout)
    return summary


def quote(path: object) -> str:
    return shlex.quote(str(path))


@dataclass(frozen=True)
class Sample:
    """The summaries of one case's runs. With no `kind`, a figure covers all traffic."""

    runs: list[dict[str, Any]]

    def total(self, key: str, kind: str | None = None) -> float:
        return sum(run[each][key] for run in self.runs for each in ([kind] if kind else KINDS))

    def delivery(self, kind: str | None = None) -> float:
        return self.total("delivered_reachable", kind) / self.total("reachable", kind)

    @property
    def frames(self) -> int:
        return sum(run["frames"]["data"] + run["frames"]["control"] for run in self.runs)

    @property
    def cost(self) -> float:
        return self.frames / self.total("limit")

    @property
    def duplicates(self) -> float:
        return self.total("duplicates") / self.total("delivered")

    @property
    def joined(self) -> list[float]:
        return sorted(run["joined_s"] or float("inf") for run in self.runs)

    @property
    def longest_loop(self) -> float:
        return max(run["longest_loop_s"] for run in self.runs)


def measure(flags: str) -> Sample:
    """Runs seeds 1, 2, 3… until there are MIN_SEEDS, and MIN_PACKETS that had a path."""
    sample = Sample([])
    for seed in count(1):
        sample.runs.append(summarise(f"{flags} --seed {seed}"))
        packets = sample.total("reachable")
        if seed >= MIN_SEEDS and packets == 0:
            raise BenchError(f"hydro sim {flags}: no packet had a path")
        if seed >= MIN_SEEDS and packets >= MIN_PACKETS:
            break
    return sample
