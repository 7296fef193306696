"""Links one configuration of the core alone, and measures it."""

import fnmatch
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from callgraph import Chain, Graph, depth
from configurations import POLICY_CALLS, Configuration
from toolchains import (CORE, CORE_FLAGS, MEM_FUNCTIONS, Failure, Symbol, Target, core_sources,
                        is_helper, run, symbols)

SIZE_FLAGS = ("-Os", "-ffunction-sections", "-fdata-sections", "-fno-common")


@dataclass(frozen=True)
class Unit:
    """One compiled source file."""

    source: Path
    object: Path
    assembly: str
    stack_usage: str


@dataclass(frozen=True)
class Footprint:
    code: int
    ram: int
    stack: int
    parts: list[Symbol]
    chains: dict[str, Chain]


class Workshop:
    """Builds for one target in `folder`, compiling each file once per set of flags."""

    def __init__(self, target: Target, folder: Path) -> None:
        self.target = target
        self.folder = folder
        self.units: dict[tuple[Path, tuple[str, ...]], Unit] = {}

    def compile(self, source: Path, flags: tuple[str, ...]) -> Unit:
        if (source, flags) not in self.units:
            stem = self.folder / f"{len(self.units)}-{source.stem}"
            assembly, usage, output = (stem.with_suffix(end) for end in (".s", ".su", ".o"))
            run(*self.target.compiler, *CORE_FLAGS, *SIZE_FLAGS, *flags, "-fstack-usage", "-S",
                source, "-o", assembly)
            run(*self.target.compiler, "-c", assembly, "-o", output)
            self.units[source, flags] = Unit(source, output, assembly.read_text(),
                                             usage.read_text() if usage.exists() else "")
        return self.units[source, flags]

    def state_size(self, configuration: Configuration) -> int:
        source = self.folder / f"state_{configuration.key}.c"
        source.write_text("".join(f'#include "hydro/{name}"\n' for name in configuration.headers) +
                          configuration.state + "\n")
        probe = self.compile(source, configuration.flags)
        return sum(symbol.size for symbol in symbols(probe.object))

    def link(self, units: list[Unit], roots: list[str], entry: str, image: Path) -> None:
        absent = set(MEM_FUNCTIONS)
        if self.target.linker:
            absent |= {name for unit in units for name in re.findall(r"#(\w+)", unit.assembly)
                       if is_helper(name)}
        options = ["--gc-sections", f"--entry={entry}", *(f"--undefined={name}" for name in roots),
                   # An alias takes no room, and keeps calls as short as a real neighbour would.
                   *(f"--defsym={name}={entry}" for name in sorted(absent))]
        objects = [unit.object for unit in units]
        if self.target.linker:
            run(*self.target.linker, *options, *objects, "-o", image)
        else:
            run(*self.target.compiler, "-nostdlib", *(f"-Wl,{option}" for option in options),
                *objects, "-lgcc", "-o", image)

    def sources(self, configuration: Configuration) -> list[Path]:
        if not configuration.is_joined:
            return core_sources(configuration.folders)
        run(sys.executable, "-B", CORE / "amalgam.py", self.folder)
        return [self.folder / "hydro.c"]

    def measure(self, configuration: Configuration) -> Footprint:
        units = [self.compile(source, configuration.flags) for source in self.sources(configuration)]
        graph = Graph(self.target)
        for unit in units:
            graph.add_unit(unit.source.name, unit.assembly, unit.stack_usage)
        roots = []
        for pattern in configuration.roots:
            matches = fnmatch.filter(sorted(graph.external), pattern)
            if not matches:
                raise Failure(f"{configuration.key}: no external symbol matches {pattern}")
            roots += matches
        chains = graph.deepest(roots, POLICY_CALLS)

        image = self.folder / f"{configuration.key}.elf"
        called = [name for chain in chains.values() for name, _ in chain]
        try:
            self.link(units, roots, min(graph.external.keys() & called), image)
        except Failure as failure:
            raise Failure(f"{configuration.key} does not link on {self.target.name} from "
                          f"{', '.join(configuration.folders)} alone:\n{failure}") from failure
        text, data = map(int, run("size", image).splitlines()[1].split()[:2])
        parts = [symbol for symbol in symbols(image)
                 if symbol.size > 0 and symbol.name not in MEM_FUNCTIONS]
        # The size of the section would include the linker script's padding.
        zeroed = sum(part.size for part in parts if part.kind in "bBsS")
        return Footprint(text + data, self.state_size(configuration) + data + zeroed,
                         max(map(depth, chains.values())), parts, chains)
