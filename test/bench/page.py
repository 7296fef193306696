"""Markdown tables, and their places in the manual."""

import math
from collections.abc import Callable, Iterable, Sequence

from method import BenchError, Sample


def table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in (heading, *rows)]
    lines.insert(1, "|" + "---|" * len(heading))
    return "\n".join(lines)


def percent(share: float) -> str:
    """Rounded down, so that only a run without loss shows as 100%."""
    return "100%" if share == 1 else f"{math.floor(share * 1e5 + 1e-6) / 1e3:.3f}%"


def shares(of_all: float, with_path: float, show: Callable[[float], str] = percent) -> str:
    """Delivery of all packets and then, if it differs, of those that had a path."""
    first, second = show(of_all), show(with_path)
    return first if first == second else f"{first} ({second})"


def delivery(
    sample: Sample, kind: str | None = None, show: Callable[[float], str] = percent
) -> str:
    return shares(sample.delivery(kind), sample.delivery_with_path(kind), show)


def delay(sample: Sample, kind: str | None = None) -> str:
    """The median and the 99th percentile, in milliseconds."""
    return " / ".join(f"{sample.delay_ms(rank, kind):,.0f}" for rank in ("median", "p99"))


def replace(page: str, part: str, content: str) -> str:
    """The page with `content` between the part's markers."""
    start, stop = f"<!-- bench:{part} -->", f"<!-- /bench:{part} -->"
    before, _, rest = page.partition(start)
    _, found, after = rest.partition(stop)
    if not found:
        raise BenchError(f"the page lacks the markers {start} and {stop}")
    return f"{before}{start}\n{content}\n{stop}{after}"
