"""Makes one small fault in core/src/ at a time, and sees whether the core's own tests notice.

The tests are linked once, with the core as a shared library. A mutant is another such library.
"""

import argparse
import json
import os
import resource
import shlex
import subprocess
import sys
import tempfile
import time
from collections import Counter
from enum import Enum
from pathlib import Path

from changes import Mutant, mutants_of

ROOT = Path(__file__).resolve().parents[2]
TEST_FOLDERS = ("test/core", "test/exchange", "test/properties")
GOAL = 0.95
# A test that takes this much more than it did is in an endless loop. Times are the processor's, so
# that a busy machine catches nothing.
PATIENCE = 5
SPARE_SECONDS = 2


class Fate(Enum):
    CAUGHT = "caught"
    SURVIVED = "survived"
    EQUIVALENT = "listed as equivalent"
    SAME_CODE = "skipped: same object code"
    INVALID = "skipped: does not compile"


def read_equivalents() -> set[str]:
    """A mutant's name on one line, and indented below it the reason why nothing can catch it."""
    lines = Path(__file__).with_name("equivalent.txt").read_text().splitlines()
    return {line for line in lines if line and not line.startswith((" ", "#"))}


def seconds_used() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class Bench:
    """A build of the `mutants` preset. Neither it nor the source is ever changed."""

    def __init__(self, build: Path, scratch: Path) -> None:
        self.scratch = scratch
        self.commands: dict[str, list[str]] = {}
        self.objects: dict[str, Path] = {}
        for entry in json.loads((build / "compile_commands.json").read_text()):
            path = Path(entry["file"])
            if path.is_relative_to(ROOT / "core/src"):
                words = shlex.split(entry["command"])
                file = str(path.relative_to(ROOT))
                self.commands[file] = words[:words.index("-o")] + ["-w", "-iquote", str(path.parent)]
                self.objects[file] = build / words[words.index("-o") + 1]
        self.sources = {file: (ROOT / file).read_text() for file in self.commands}
        self.originals: dict[str, bytes | None] = {}
        self.catches: Counter[tuple[str, Path]] = Counter()
        self.seconds: dict[Path, float] = {}
        self.time_tests(build)

    def time_tests(self, build: Path) -> None:
        """By the mutants' own road, lest a fault in that pass for a catch."""
        file = min(self.sources)
        self.link(file, self.sources[file])
        for folder in TEST_FOLDERS:
            listing = subprocess.run(["ctest", "--show-only=json-v1"], cwd=build / folder,
                                     capture_output=True, check=True).stdout
            for test in (Path(test["command"][0]) for test in json.loads(listing)["tests"]):
                started = seconds_used()
                if not self.passes(test, 600):
                    sys.exit(f"{test} fails without any mutant")
                self.seconds[test] = seconds_used() - started

    def compile(self, file: str, source: str, *flags: str) -> Path | None:
        output = self.scratch / "mutant.o"
        done = subprocess.run([*self.commands[file], *flags, "-xc", "-c", "-", "-o", str(output)],
                              input=source, text=True, capture_output=True, check=False)
        return output if done.returncode == 0 else None

    def shipped_code(self, file: str, source: str) -> bytes | None:
        output = self.compile(file, source, "-Os", "-fno-sanitize=all", "-UHYDRO_ASSERTIONS")
        return output.read_bytes() if output else None

    def link(self, file: str, source: str) -> None:
        objects = {**self.objects, file: self.compile(file, source)}
        subprocess.run([self.commands[file][0], "-shared", "-o", self.scratch / "libhydro.so",
                        *map(str, objects.values())], check=True)

    def passes(self, test: Path, seconds: int) -> bool:
        environment = {**os.environ, "LD_LIBRARY_PATH": str(self.scratch), "CMOCKA_TEST_ABORT": "1",
                       "ASAN_OPTIONS": "detect_leaks=0:symbolize=0"}
        return subprocess.run(
            [test], env=environment, cwd=self.scratch, stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL, check=False,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        ).returncode == 0

    def nearest_first(self, file: str) -> list[Path]:
        """Those that have caught most in this file, then its namesakes, then the fastest."""
        words = set(Path(file).stem.split("_"))
        return sorted(self.seconds, key=lambda test: (
            -self.catches[file, test], -len(words & set(test.name.split("_"))), self.seconds[test]))

    def judge(self, mutant: Mutant) -> Fate:
        file = mutant.file
        source = mutant.applied_to(self.sources[file])
        if file not in self.originals:
            self.originals[file] = self.shipped_code(file, self.sources[file])
        code = self.shipped_code(file, source)
        if code is None:
            return Fate.INVALID
        if code == self.originals[file]:
            return Fate.SAME_CODE
        self.link(file, source)
        for test in self.nearest_first(file):
            if not self.passes(test, int(PATIENCE * self.seconds[test]) + SPARE_SECONDS):
                self.catches[file, test] += 1
                return Fate.CAUGHT
        return Fate.SURVIVED


def try_sample(bench: Bench, mutants: list[Mutant], count: int) -> Counter[Fate]:
    equivalents = read_equivalents()
    fates: Counter[Fate] = Counter()
    for mutant in mutants:
        fate = bench.judge(mutant)
        if mutant.name in equivalents and fate == Fate.CAUGHT:
            print(f"{mutant.file}:{mutant.number}: caught, though listed as equivalent")
        elif mutant.name in equivalents and fate == Fate.SURVIVED:
            fate = Fate.EQUIVALENT
        elif fate == Fate.SURVIVED:
            print(f"{mutant.file}:{mutant.number}: {mutant.change} survived\n    {mutant.name}",
                  flush=True)
        fates[fate] += 1
        if fates[Fate.CAUGHT] + fates[Fate.SURVIVED] + fates[Fate.EQUIVALENT] == count:
            break
    return fates


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder of the `mutants` preset")
    parser.add_argument("files", nargs="*", help="only in these, each a FILE or FILE:LINE")
    parser.add_argument("--count", type=int, default=300, help="the size of the sample")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_intermixed_args()
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.build.resolve(), Path(scratch))
        mutants = [mutant for file, source in bench.sources.items()
                   for mutant in mutants_of(file, source)
                   if not options.files or {file, f"{file}:{mutant.number}"} & set(options.files)]
        if not mutants or options.count < 1:
            parser.error("there is nothing to change; name files as core/src/node/hydro_drt.c")
        mutants.sort(key=lambda mutant: mutant.rank(options.seed))
        fates = try_sample(bench, mutants, options.count)
    for fate in Fate:
        print(f"{fates[fate]:5} {fate.value}")
    altering = fates[Fate.CAUGHT] + fates[Fate.SURVIVED]
    share = fates[Fate.CAUGHT] / altering if altering else 1.0
    print(f"Caught {share:.1%} of {altering}, drawn from {len(mutants)} with seed {options.seed}, in "
          f"{time.monotonic() - started:.0f} s. The goal is {GOAL:.0%}.")
    return 0 if share >= GOAL else 1


if __name__ == "__main__":
    sys.exit(main())
