"""What every part of the benchmark is given."""

from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

from method import quote

TRACES = ("soda", "tutornet", "grenoble-348", "grenoble-50")


@dataclass(frozen=True)
class Context:
    pool: Executor
    traces: Path | None
    scratch: Path
    images: Path
    motes: tuple[Path, ...] = ()  # RPL-lite's and Hydro's

    def trace_file(self, name: str) -> Path:
        assert self.traces is not None
        return self.traces / f"{name}.k7.gz"

    def trace(self, name: str) -> str:
        """The flag that loads it."""
        return f"--trace {quote(self.trace_file(name))}"
