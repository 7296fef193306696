"""The command line of a benchmark that fills in the tables of one page in docs/."""

import argparse
import math
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import page
from context import TRACES, Context
from method import BenchError, Sample
from sim_driver import ROOT, Run, simulate

Parts = Mapping[str, Callable[[Context], str]]


@contextmanager
def simulation(flags: str) -> Iterator[Run]:
    with tempfile.TemporaryDirectory() as folder:
        yield simulate(Path(folder), flags)


def span(values: Iterable[float]) -> str:
    ends = ["never" if math.isinf(value) else f"{value:,.0f}" for value in sorted(values)]
    return ends[0] if ends[0] == ends[-1] else f"{ends[0]}–{ends[-1]}"


def percent(share: float) -> str:
    """Rounded down, so that only a run without loss shows as 100%."""
    return "100%" if share == 1 else f"{math.floor(share * 1e4 + 1e-6) / 100:.2f}%"


def delivery(sample: Sample, kind: str) -> str:
    return page.delivery(sample, kind, percent)


def _measure(manual: Path, parts: Parts, arguments: argparse.Namespace) -> None:
    names = arguments.parts or list(parts)
    traces = arguments.traces and arguments.traces.expanduser().resolve()
    if unknown := set(names) - set(parts):
        raise BenchError(f"there is no part '{min(unknown)}'; choose from: {' '.join(parts)}")
    if traces is None and arguments.update and "networks" in names:
        raise BenchError("updating the part 'networks' needs TRACES=folder")
    if missing := [name for name in TRACES if traces and not (traces / f"{name}.k7.gz").is_file()]:
        raise BenchError(f"TRACES: {traces} has no {missing[0]}.k7.gz")
    images = manual.parent / "images" if arguments.update else ROOT / "build"
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for name in names:
            content = parts[name](Context(pool, traces, ROOT / "build", images))
            print(f"## {name}", content, sep="\n\n", end="\n\n", flush=True)
            if arguments.update:
                draft = manual.with_suffix(".new")
                draft.write_text(page.replace(manual.read_text("utf-8"), name, content), "utf-8")
                draft.replace(manual)


def main(name: str, parts: Parts) -> None:
    parser = argparse.ArgumentParser(description=f"Measures the figures of docs/{name}.md.")
    parser.add_argument("--jobs", type=int, default=1, help="simulations at a time")
    parser.add_argument("--traces", type=Path, help="the folder of measured networks")
    parser.add_argument("--update", action="store_true", help="rewrite the page")
    parser.add_argument("parts", nargs="*", help=f"any of: {' '.join(parts)}; default all")
    try:
        _measure(ROOT / "docs" / f"{name}.md", parts, parser.parse_args())
    except (BenchError, OSError) as error:
        parser.exit(2, f"bench-{name}: {error}\n")
