"""Worst-case stack, from a compiler's assembly and its -fstack-usage file.

Assembly is read because it is the one account of calls that all the compilers give.
"""

import re
from dataclasses import dataclass, field
from typing import Iterable, Mapping, Optional

from toolchains import Failure, Target


@dataclass(eq=False)
class Definition:
    """A function or constant, and the names that it uses."""

    name: str
    unit: str
    is_function: bool
    frame: int = 0
    calls: set[str] = field(default_factory=set)
    tail_calls: set[str] = field(default_factory=set)
    mentions: set[str] = field(default_factory=set)
    calls_pointer: bool = False
    spills_arguments: bool = False


# The frames on the stack at its deepest, outermost first: name and bytes.
Chain = tuple[tuple[str, int], ...]


def depth(chain: Chain) -> int:
    return sum(size for _, size in chain)


def without_clone_number(name: str) -> str:
    """gcc's "f.isra.0" is "f.isra" in its list of frames."""
    return re.sub(r"\.\d+", "", name)


def read_frames(usage: str) -> dict[str, int]:
    frames: dict[str, int] = {}
    for line in usage.splitlines():
        place, size, kind = line.split("\t")
        if kind == "dynamic":
            raise Failure(f"{place} has a frame of unbounded size")
        name = without_clone_number(place.rpartition(":")[2])
        frames[name] = max(frames.get(name, 0), int(size))
    return frames


class Graph:
    def __init__(self, target: Target) -> None:
        self.target = target
        self.local: dict[tuple[str, str], Definition] = {}
        self.external: dict[str, Definition] = {}

    def add_unit(self, unit: str, assembly: str, usage: str) -> None:
        frames = read_frames(usage)
        kinds = dict(re.findall(r"\.type\s+([\w.]+),\s*[%@](function|object)", assembly))
        current: Optional[Definition] = None
        for line in map(str.strip, assembly.splitlines()):
            label = line.partition(":")[0]
            if label in kinds:
                current = self.local[unit, label] = Definition(label, unit,
                                                               kinds[label] == "function")
                if current.is_function:
                    current.frame = (frames[without_clone_number(label)] +
                                     self.target.return_address)
            elif current is not None:
                self.read_line(current, line)
        # gcc folds functions with the same code into one.
        for alias, name in re.findall(r"\.(?:thumb_)?set\s+(\w[\w.]*),\s*(\w[\w.]*)", assembly):
            self.local[unit, alias] = self.local[unit, name]
        for name in re.findall(r"\.globa?l\s+([\w.]+)", assembly):
            if (unit, name) in self.local:
                self.external[name] = self.local[unit, name]

    def read_line(self, current: Definition, line: str) -> None:
        syntax = self.target.syntax
        # On Arm, the part of a struct argument that came in registers is not in the reported frame.
        if spilled := re.match(r"@ args = \d+, pretend = (\d+)", line):
            current.frame += int(spilled[1])
            current.spills_arguments = int(spilled[1]) > 0
        line = re.sub(r"(^|\s)[;@] .*", "", line).strip()
        if current.spills_arguments and line.split() == ["bx", "r3"]:
            return  # That is how such a function returns on Cortex-M0+.
        if re.fullmatch(syntax.indirect, line):
            current.calls_pointer = True
        elif call := re.fullmatch(syntax.call, line):
            current.calls.add(call[1])
        elif jump := re.fullmatch(syntax.jump, line):
            current.tail_calls.add(jump[1])
        elif not re.match(r"\.(?!word|short|long|[24]byte)", line):
            current.mentions.update(re.findall(r"[A-Za-z_][\w.]*", line)[1:])

    def find(self, user: Definition, name: str) -> Optional[Definition]:
        return self.local.get((user.unit, name)) or self.external.get(name)

    def found(self, user: Definition, names: set[str]) -> list[Definition]:
        return [each for name in sorted(names) if (each := self.find(user, name))]

    def address_taken(self, roots: Iterable[Definition]) -> list[Definition]:
        """The functions that a pointer can lead to, in a program made of `roots`."""
        reached = list(roots)
        for user in reached:
            used = self.found(user, user.calls | user.tail_calls | user.mentions)
            reached.extend(each for each in dict.fromkeys(used) if each not in reached)
        return list(dict.fromkeys(each for user in reached
                                  for each in self.found(user, user.mentions) if each.is_function))

    def deepest(self, names: Iterable[str], policies: Mapping[str, set[str]]) -> dict[str, Chain]:
        """The deepest chain below each of the external functions among `names`.

        A pointer leads to any function whose address is taken, unless `policies` has its file.
        """
        roots = [self.external[name] for name in names]
        # A table, such as an engine, stands for its functions.
        tables = [root for root in roots if not root.is_function]
        entries = roots + [each for table in tables for each in self.found(table, table.mentions)]
        pointed_to = self.address_taken(roots)

        def below(function: Definition, path: tuple[Definition, ...], direct_from: int) -> Chain:
            if function in path[direct_from:]:
                raise Failure("recursion: " + " > ".join(each.name for each in (*path, function)))
            if function in path:
                return ()  # Only the guess at a pointer's value closed this loop.
            path = (*path, function)
            own: Chain = ((function.name, function.frame),)

            def through(name: str) -> Chain:
                callee = self.find(function, name)
                if callee is None:
                    return ((name, self.target.library_frame),)
                return below(callee, path, direct_from)

            chains = [own]
            chains += [own + through(name) for name in sorted(function.calls)]
            # The frame is gone by the time of a tail call.
            chains += [((function.name, 0),) + through(name) for name in sorted(function.tail_calls)]
            if function.calls_pointer:
                callees = ([self.external[name] for name in sorted(policies[function.unit])]
                           if function.unit in policies else pointed_to)
                chains += [own + below(callee, path, len(path)) for callee in callees]
            return max(chains, key=depth)

        return {root.name: below(root, (), 0) for root in entries if root.is_function}
