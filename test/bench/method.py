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
        """Of all packets but those to dead nodes."""
        return self.total("delivered_alive", kind) / self.total("alive", kind)

    def delivery_with_path(self, kind: str | None = None) -> float:
        """If none had a path, this adds nothing to `delivery`."""
        packets = self.total("reachable", kind)
        return self.total("delivered_reachable", kind) / packets if packets else self.delivery(kind)

    def delay_ms(self, rank: str, kind: str | None = None) -> float:
        """The highest of any run and kind; infinite if nothing arrived."""
        kinds = [kind] if kind else KINDS
        delays = (run[each]["delay_ms"][rank] for run in self.runs for each in kinds)
        return max((delay for delay in delays if delay is not None), default=float("inf"))

    @property
    def frames(self) -> int:
        return sum(run["frames"]["data"] + run["frames"]["control"] for run in self.runs)

    @property
    def frames_a_packet(self) -> float:
        return self.frames / self.total("delivered")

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


def measure(flags: str, packets: int = MIN_PACKETS) -> Sample:
    """Runs seeds 1, 2, 3… until there are MIN_SEEDS, and so many packets."""
    sample = Sample([])
    for seed in count(1):
        sample.runs.append(summarise(f"{flags} --seed {seed}"))
        if seed >= MIN_SEEDS and sample.total("delivered") == 0:
            raise BenchError(f"hydro sim {flags}: no packet arrived")
        if seed >= MIN_SEEDS and sample.total("alive") >= packets:
            break
    return sample
