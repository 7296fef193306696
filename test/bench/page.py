"""Markdown tables, and their places in docs/results.md."""

import math
from collections.abc import Iterable, Sequence

from method import BenchError


def table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in (heading, *rows)]
    lines.insert(1, "|" + "---|" * len(heading))
    return "\n".join(lines)


def percent(share: float) -> str:
    """Rounded down, so that only a run without loss shows as 100%."""
    return "100%" if share == 1 else f"{math.floor(share * 1e5 + 1e-6) / 1e3:.3f}%"


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def marked(text: str, met: bool) -> str:
    return text if met else f"**{text}**"


def replace(page: str, part: str, content: str) -> str:
    """The page with `content` between the part's markers."""
    start, stop = f"<!-- bench:{part} -->", f"<!-- /bench:{part} -->"
    before, _, rest = page.partition(start)
    _, found, after = rest.partition(stop)
    if not found:
        raise BenchError(f"docs/results.md lacks the markers {start} and {stop}")
    return f"{before}{start}\n{content}\n{stop}{after}"
