"""RPL-lite and Hydro as cooja motes: one application, one stack, and one radio for both."""

import math
import os
import shlex
import subprocess
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from context import Context
from method import BenchError
from page import table
from routing import first_snapshot
from speed import BUILD

SEEDS = (1, 2, 3)
FAULT_MS = 1_200_000
EACH_WAY = ("up", "down", "p2p")


@dataclass(frozen=True)
class Case:
    flags: str = ""
    period_s: float = 30


@dataclass
class Tally:
    """Over all seeds. Every packet counts, but those to a node that has been killed."""

    sent: int = 0
    frames: int = 0
    nodes: int = 0
    delays_ms: list[int] = field(default_factory=list)
    losses_ms: list[int] = field(default_factory=list)  # when they were sent
    echoes_ms: list[int] = field(default_factory=list)

    def read(self, log: str) -> None:
        waiting: set[tuple[int, ...]] = set()
        dead: set[int] = set()
        for time, mote, kind, *rest in (line.split() for line in log.splitlines()
                                        if line.count(" ") > 1 and line.split()[2:]):
            if kind == "KILLED":
                dead.add(int(mote))
            elif kind == "TX" and int(rest[1]) not in dead:
                waiting.add(tuple(map(int, rest)))
                self.sent += 1
            elif kind == "RX" and (packet := tuple(map(int, rest))) in waiting:
                waiting.remove(packet)
                self.delays_ms.append(int(time) - packet[2])
            elif kind == "ECHO":
                self.echoes_ms.append(int(time))
            elif kind == "AIR":
                self.frames += int(rest[0])
                self.nodes += mote != "1"
        self.losses_ms += [packet[2] for packet in waiting]


def _delivery(tally: Tally) -> str:
    return f"{math.floor(len(tally.delays_ms) / tally.sent * 1e4 + 1e-6) / 100:g}"


def _frames(tally: Tally) -> str:
    return f"{tally.frames / max(len(tally.delays_ms), 1):.2f}"


def _delay(tally: Tally) -> str:
    delays = sorted(tally.delays_ms)
    return f"{delays[len(delays) * 99 // 100]:,}" if delays else "none"


def _lost(tally: Tally) -> str:
    return f"{sum(time >= FAULT_MS for time in tally.losses_ms) / len(SEEDS):,.0f}"


def _last_echo(tally: Tally) -> str:
    return f"{max(tally.echoes_ms) / 1000:.0f}" if len(tally.echoes_ms) == tally.nodes else "never"


def _log(mote: Path, case: Case, mode: str, seed: int) -> str:
    settings = {"MODE": mode, "SIZE": "20", "PERIOD_MS": f"{case.period_s * 1000:.0f}"}
    result = subprocess.run(
        [BUILD / "test/peer/bench_peer", "--mote", mote, f"--seed={seed}", *shlex.split(case.flags)],
        env=os.environ | settings, capture_output=True, text=True, errors="replace", check=False)
    if result.returncode != 0:
        raise BenchError(result.stderr.strip() or f"{mote} has crashed")
    return result.stdout


def peer(context: Context) -> str:
    @cache
    def tally(mote: Path, case: Case, mode: str) -> Tally:
        total = Tally()
        for log in context.pool.map(lambda seed: _log(mote, case, mode, seed), SEEDS):
            total.read(log)
        if mode != "idle" and total.sent == 0:
            raise BenchError(f"{mote} sent nothing: build it from test/peer/firmware/node.c")
        return total

    def row(title: str, case: Case, modes: tuple[str, ...], show: Callable[[Tally], str]) -> list[str]:
        return [title, *(" / ".join(show(tally(mote, case, mode)) for mode in modes)
                         for mote in context.motes)]

    soda = f"{context.trace('soda')} --border 12"
    quiet, kills = Case(soda), Case(f"{soda} --kill 4 --duration 1800")
    spells = Case(f"{soda} --burst 1")
    flood = Case(f"{soda} --duration 120", 0.5)
    low = Case(f"{first_snapshot(context, 'tutornet')} --border 16 --rssi-offset -10")
    return table(["Case", "RPL-lite", "Hydro"], [
        row("Delivery, %", quiet, EACH_WAY, _delivery),
        row("Frames", quiet, EACH_WAY, _frames),
        row("Delay, ms", quiet, EACH_WAY, _delay),
        row("Idle frames a node an hour", quiet, ("idle",), lambda each: f"{each.frames / each.nodes:.0f}"),
        row("Last node's first echo after power-on, s",
            Case(f"{soda} --warmup 0 --duration 300", 2), ("echo",), _last_echo),
        row("Four busiest relays die: packets lost", kills, EACH_WAY, _lost),
        row("… delay, ms", kills, EACH_WAY, _delay),
        row("Root off for 10 s: packets lost", Case(f"{soda} --outage 10 --duration 1800"), EACH_WAY, _lost),
        row("Links fail in spells of 1 s: delivery, %", spells, EACH_WAY, _delivery),
        row("… frames", spells, EACH_WAY, _frames),
        row("… delay, ms", spells, EACH_WAY, _delay),
        row("A new peer for every packet: frames", quiet, ("any",), _frames),
        row("Signals read 10 dB low, on tutornet: frames up", low, ("up",), _frames),
        row("Overload, a packet up every 0.5 s: delivery, %", flood, ("up",), _delivery),
        row("… delay, ms", flood, ("up",), _delay),
    ])
