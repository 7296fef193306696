"""Reads Matrix's addresses out of a simulation's log, for the tests and the benchmark."""

import math

from sim_driver import LogLine, Run

MATRIX = "--protocol matrix"


def _notes(run: Run) -> list[LogLine]:
    return [line for line in run.log if line.text.startswith("address ")]


def addresses(run: Run, time: float = math.inf) -> dict[int | None, int]:
    """The last address before `time` of each router that had not lost it."""
    words = {line.router: line.text.split()[1] for line in _notes(run) if line.time < time}
    return {router: int(word) for router, word in words.items() if word != "none"}


def renumberings(run: Run, start: float = 0) -> list[LogLine]:
    """Each time from `start` on that a router got an address other than its last."""
    last: dict[int | None, str] = {}
    found = []
    for line in _notes(run):
        if line.text != "address none":
            if last.get(line.router, line.text) != line.text and line.time >= start:
                found.append(line)
            last[line.router] = line.text
    return found
