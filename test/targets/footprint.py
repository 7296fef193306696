"""Prints the core's code, RAM and worst-case stack, and holds docs/footprint.md to them."""

import argparse
import difflib
import re
import tempfile
from pathlib import Path
from typing import Sequence

from callgraph import depth
from configurations import CONFIGURATIONS, Configuration
from measure import Footprint, Workshop
from toolchains import CORE, CORTEX_M3, ROOT, TARGETS, Failure, Target, in_parallel, main

PAGE = ROOT / "docs" / "footprint.md"
GENERATED = re.compile(r"(?<=<!-- make size-update: begin -->\n).*(?=<!-- make size-update: end -->)",
                       re.DOTALL)
FIGURES = {"code": "Code", "ram": "RAM", "stack": "Stack"}

# By the target's name, then the configuration's key.
Results = dict[str, dict[str, Footprint]]


def measure(targets: Sequence[Target], configurations: Sequence[Configuration]) -> Results:
    """Beside Cortex-M3, the other processors get only the default node."""
    def on(target: Target) -> dict[str, Footprint]:
        with tempfile.TemporaryDirectory() as folder:
            workshop = Workshop(target, Path(folder))
            return {each.key: workshop.measure(each) for each in configurations
                    if target is CORTEX_M3 or each.key == "node"
                    or (len(targets) == 1 and not each.is_joined)}

    return dict(zip((target.name for target in targets), in_parallel(on, targets)))


def table(rows: list[list[str]], text_columns: int) -> str:
    """Markdown that also reads well in a terminal. The first row is the heading."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    rule = ["-" * (width - 1) + ("-" if i < text_columns else ":") for i, width in enumerate(widths)]
    return "".join("| " + " | ".join(cell.ljust(width) if i < text_columns else cell.rjust(width)
                                     for i, (cell, width) in enumerate(zip(row, widths))) + " |\n"
                   for row in (rows[0], rule, *rows[1:]))


def report(results: Results) -> str:
    titles = {each.key: each.title for each in CONFIGURATIONS}
    sizes = [["Configuration", "Processor", *FIGURES.values()]]
    sizes += [[title, name, *(f"{getattr(measured[key], figure):,}" for figure in FIGURES)]
              for key, title in titles.items()
              for name, measured in results.items() if key in measured]
    return table(sizes, 2)


def listing(footprint: Footprint) -> str:
    lines = [f"{part.size:6}  {part.name}"
             for part in sorted(footprint.parts, key=lambda part: (-part.size, part.name))]
    lines += ["", "Deepest stack below each function; a frame of 0 may be a tail call:"]
    lines += [f"{depth(chain):6}  " + " > ".join(f"{name} {size}" for name, size in chain)
              for chain in sorted(footprint.chains.values(), key=depth, reverse=True)]
    return "\n".join(lines) + "\n"


def check_every_folder_is_measured() -> None:
    measured = {folder for each in CONFIGURATIONS for folder in each.folders}
    for folder in sorted(CORE.glob("src/*/")):
        if folder.name not in measured:
            raise Failure(f"core/src/{folder.name} has no row in test/targets/configurations.py")


def hold_page(tables: str, update: bool) -> None:
    page = PAGE.read_text()
    held = GENERATED.search(page)
    if held is None:
        raise Failure("docs/footprint.md has lost the comments that mark its tables")
    if update:
        PAGE.write_text(page[:held.start()] + tables + page[held.end():])
    elif held[0] != tables:
        changes = difflib.unified_diff(held[0].splitlines(), tables.splitlines(),
                                       "docs/footprint.md", "measured", n=0, lineterm="")
        raise Failure("the sizes have changed. If that is meant, run `make size-update`.\n" +
                      "\n".join(changes))


def program() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--check", action="store_true", help="fail if the page differs")
    action.add_argument("--update", action="store_true", help="rewrite the page's tables")
    action.add_argument("--functions", choices=[each.key for each in CONFIGURATIONS],
                        help="list one configuration by function, on Cortex-M3 unless --cpu")
    parser.add_argument("--cpu", type=str.lower, choices=[each.name.lower() for each in TARGETS])
    arguments = parser.parse_args()
    holding = arguments.check or arguments.update
    if holding and arguments.cpu:
        parser.error("the page covers every processor: leave out --cpu")
    if holding:
        check_every_folder_is_measured()

    if arguments.cpu not in (None, CORTEX_M3.name.lower()) and any(
            each.is_joined for each in CONFIGURATIONS if each.key == arguments.functions):
        parser.error(f"{arguments.functions} is measured on {CORTEX_M3.name} alone")

    cpu = arguments.cpu or (CORTEX_M3.name.lower() if arguments.functions else None)
    targets = [each for each in TARGETS if cpu in (None, each.name.lower())]
    results = measure(targets, [each for each in CONFIGURATIONS
                                if arguments.functions in (None, each.key)])
    if arguments.functions:
        print(listing(results[targets[0].name][arguments.functions]))
    tables = report(results)
    print(tables, end="", flush=True)
    if holding:
        hold_page(tables, arguments.update)


if __name__ == "__main__":
    main(program)
