"""Dependencies point one way, between layers and between the files of the host's code."""

import collections
import functools
import graphlib
import json
import os
import re
import shlex
import subprocess
import unittest
from pathlib import Path

SOURCE = Path(os.environ["HYDRO_SOURCE"]).resolve()
BUILD = Path(os.environ["HYDRO_BUILD"]).resolve()

FOLDERS = {"core": "core", "lowpan": "adapters/lowpan",
           **{name: f"adapters/posix/{name}" for name in ("support", "router", "harness", "cli")}}
MAY_USE = {
    "core": set(),
    "lowpan": {"core"},
    "support": {"core", "lowpan"},
    "router": {"core", "lowpan", "support"},
    "harness": {"core", "lowpan", "support"},
    "cli": {"core", "lowpan", "support", "router", "harness"},
}

Unit = collections.namedtuple("Unit", "source object search_path")


@functools.cache
def name_of(path):
    """From the top of the project. A generated file counts as in the folder that makes it."""
    root = next((root for root in (BUILD, SOURCE) if path.is_relative_to(root)), path.anchor)
    return path.relative_to(root).as_posix()


@functools.cache
def layer_of(name):
    return next((layer for layer, folder in FOLDERS.items()
                 if f"{name}/".startswith(f"{folder}/")), None)


@functools.cache
def resolved(path):
    return Path(path).resolve()


def read_units():
    """What the layers' own folders compile; tests may compile the same sources otherwise."""
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        output = Path(entry["directory"], words[words.index("-o") + 1]).resolve()
        if layer_of(name_of(output)):
            yield Unit(Path(entry["file"]).resolve(), output,
                       tuple(resolved(word[2:]) for word in words if word.startswith("-I")))


def read_uses(units):
    """For each file, the files whose functions or data it names, with one such symbol."""
    names = {str(unit.object): name_of(unit.source) for unit in units}
    listing = subprocess.run([os.environ["NM"], "-APg", *names], stdout=subprocess.PIPE, text=True,
                             timeout=120, check=True).stdout
    rows = re.findall(r"^(.+): (\S+) (\w)", listing, re.M)
    homes = {symbol: names[path] for path, symbol, kind in rows if kind in "BDRT"}
    uses = {name: {} for name in names.values()}
    for path, symbol, kind in rows:
        if kind == "U" and symbol in homes:
            uses[names[path]][homes[symbol]] = symbol
    return uses


@functools.cache
def headers_of(path, search_path):
    """The project's headers that a file names."""
    names = re.findall(r'^#\s*include\s*["<](.+?)[">]', path.read_text(), re.M)
    found = (next(filter(os.path.isfile, (f"{folder}/{name}" for folder in (path.parent, *search_path))),
                  None) for name in names)
    return [resolved(header) for header in found if header]


def read_includes(unit):
    """Each file that the unit reads, with each of its headers."""
    waiting, seen = [unit.source], {unit.source}
    while waiting:
        path = waiting.pop()
        for header in headers_of(path, unit.search_path):
            yield name_of(path), name_of(header)
            if header not in seen:
                seen.add(header)
                waiting.append(header)


def against_the_grain(pairs):
    layers = {pair: tuple(map(layer_of, pair)) for pair in set(pairs)}
    return sorted(pair for pair, (user, used) in layers.items()
                  if used not in {None, user, *MAY_USE[user]})


def find_circle(uses):
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        files = error.args[1][::-1]
        return [f"{user} uses {uses[user][used]}" for user, used in zip(files, files[1:])]
    return []


class LayoutTest(unittest.TestCase):
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        cls.units = list(read_units())
        cls.uses = read_uses(cls.units)
        cls.calls = [(user, used) for user in cls.uses for used in cls.uses[user]]
        cls.includes = {pair for unit in cls.units for pair in read_includes(unit)}

    def test_every_source_is_seen(self):
        sources = {name_of(path) for folder in ("adapters/posix", "adapters/lowpan/src")
                   for path in (SOURCE / folder).rglob("*.c")}
        self.assertEqual(sources - set(self.uses), set())
        for pairs in (self.calls, self.includes):
            self.assertLessEqual({("cli", "router"), ("harness", "support"), ("router", "lowpan")},
                                 {tuple(map(layer_of, pair)) for pair in pairs})

    def test_calls_point_one_way(self):
        self.assertEqual(against_the_grain(self.calls), [])

    def test_includes_point_one_way(self):
        self.assertEqual(against_the_grain(self.includes), [])

    def test_libraries_are_linked_one_way(self):
        # Linking a library puts its folder on the search path.
        self.assertEqual(against_the_grain((name_of(unit.source), name_of(folder))
                                           for unit in self.units for folder in unit.search_path), [])

    def test_the_router_includes_one_header_of_the_core(self):
        self.assertEqual({used for user, used in self.includes
                          if (layer_of(user), layer_of(used)) == ("router", "core")},
                         {"core/include/hydro/hydro.h"})

    def test_no_files_call_one_another_in_a_circle(self):
        self.assertEqual(find_circle({user: used for user, used in self.uses.items()
                                      if layer_of(user) != "core"}), [])

    def test_the_checks_see_faults(self):
        router, harness = "adapters/posix/router/a.c", "adapters/posix/harness/sim/b.c"
        self.assertEqual(against_the_grain([(router, harness), (router, "core/src/c.c")]),
                         [(router, harness)])
        self.assertCountEqual(find_circle({"a": {"b": "f"}, "b": {"c": "g"}, "c": {"a": "h"}}),
                              ["a uses f", "b uses g", "c uses h"])


if __name__ == "__main__":
    unittest.main()
