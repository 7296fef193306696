"""Proves the parsers free of undefined behaviour, with Frama-C's WP and Z3.

Frama-C puts a guard before each operation that could be undefined. The guards, and the contracts
and loop invariants in the source, are the goals. All must be proved.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable

from subjects import FAULTS, SUBJECTS, Fault, Subject

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = ("core", "adapters/lowpan", "test/proof")
PREPROCESSOR = "-Icore/include -Iadapters/lowpan/include"

# Z3's limit is in steps, so that a busy machine gives the same answers. Its search for models only
# slows these goals down.
Z3 = "z3 -smt2 -T:%t smt.auto_config=false smt.mbqi=false rlimit=3000000 -st %f"
PROVER_SECONDS = 120
TOOL_SECONDS = 1800

# Frama-C's own contracts stand for these. It makes a copy, with a suffix, for each type.
LIBRARY = re.compile(r"mem(cmp|cpy|move|set)_\w+")
# ACSL that would be believed without a proof.
UNPROVED_CLAIM = re.compile(r"\b(admit|axiom|axiomatic|inductive|lemma|ghost)\b")


class Failure(Exception):
    """The proof could not be tried."""


@dataclass(frozen=True)
class Task:
    """Some functions of a program that Frama-C has parsed and saved."""

    program: Path
    functions: tuple[str, ...]


@dataclass(frozen=True)
class Outcome:
    goals: int
    unproved: list[str]


def run(*command: object, folder: Path = ROOT) -> str:
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, cwd=folder, env={**os.environ, "PWD": str(folder)},
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, text=True, timeout=TOOL_SECONDS, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Failure(f"{words[0]}: {error}") from error
    # Frama-C warns when it leaves something out, or assumes it.
    if done.returncode != 0 or re.search(r"warning", done.stdout, re.I):
        raise Failure(f"{' '.join(words)}\n{done.stdout}")
    return done.stdout


def configure_prover(scratch: Path) -> None:
    page = scratch / "why3.conf"
    page.touch()
    os.environ["WHY3CONFIG"] = str(page)
    page.write_text(f"""[main]
magic = 14
datadir = "{run("why3", "--print-datadir").strip()}"
libdir = "{run("why3", "--print-libdir").strip()}"

[prover]
name = "Z3"
shortcut = "z3"
version = "{run("z3", "--version").split()[2]}"
driver = "z3_471_nobv"
command = "{Z3}"
""")


def functions_in(path: Path) -> list[str]:
    code = re.sub(r"/\*.*?\*/|//[^\n]*", "", path.read_text(), flags=re.S)
    return re.findall(r"^\w[^(;{}=]*?(\w+)\([^;{}]*\)\s*\{", code, re.M)


def refuse_unproved_claims() -> None:
    for path in (path for folder in FOLDERS for path in (ROOT / folder).rglob("*.[ch]")):
        for annotation in re.findall(r"/\*@.*?\*/|//@[^\n]*", path.read_text(), re.S):
            if claim := UNPROVED_CLAIM.search(annotation):
                raise Failure(f"{path.relative_to(ROOT)}: '{claim[0]}' is not allowed")


def with_callees(roots: Iterable[str], calls: list[tuple[str, str]]) -> list[str]:
    found = list(roots)
    for function in found:
        found += sorted({callee for caller, callee in calls
                         if caller == function and not LIBRARY.fullmatch(callee)} - set(found))
    return found


def parse(subject: Subject, tree: Path, bits: int, scratch: Path) -> Task:
    """A contract is believed at each call, so whatever a reader calls is proved too."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    files = [path for pattern in subject.files for path in sorted(tree.glob(pattern))]
    inlined = ",".join(subject.inlined)
    run("frama-c", "-machdep", f"x86_{bits}", f"-cpp-extra-args={PREPROCESSOR}",
        *(path.relative_to(tree) for path in files if path.suffix == ".c"), "-aggressive-merging",
        "-inline-calls", inlined, "-remove-inlined", inlined, "-warn-invalid-pointer",
        "-instantiate", "-then", "-cg", folder / "calls", "-cg-no-services",
        "-save", folder / "program", folder=tree)
    calls = re.findall(r"(\w+) -> (\w+)", (folder / "calls").read_text())
    readers = [name for path in files for name in functions_in(path)
               if name not in subject.not_readers + subject.inlined]
    return Task(folder / "program", tuple(with_callees(readers, calls)))


def prove(task: Task) -> Outcome:
    # Headers bring in calls that no reader makes. A reader's callee without a body fails below.
    # The model takes it that no argument points into one of the library's own constants.
    output = run("frama-c", "-load", task.program,
                 "-kernel-warn-key", "annot:missing-spec=inactive",
                 "-wp-warn-key", "pedantic-assigns=inactive", "-wp-no-warn-memory-model", "-wp", "-wp-rte",
                 "-wp-fct", ",".join(task.functions), "-wp-prover", "z3", "-wp-par", 1,
                 "-wp-timeout", PROVER_SECONDS, "-wp-cache", "none", "-wp-no-pruning")
    total = re.search(r"Proved goals: +(\d+) / (\d+)", output)
    unproved = re.findall(r"Goal typed_(\w+) : (?!Valid)", output)
    if total is None or int(total[2]) - int(total[1]) != len(unproved):
        raise Failure(f"cannot read Frama-C's answer:\n{output}")
    return Outcome(int(total[2]), unproved)


def prove_all(task: Task, jobs: int) -> dict[str, Outcome]:
    tasks = [Task(task.program, (function,)) for function in task.functions]
    with ThreadPoolExecutor(jobs) as pool:
        return dict(zip(task.functions, pool.map(prove, tasks)))


def is_noticed(fault: Fault, bits: int, scratch: Path) -> bool:
    tree = Path(tempfile.mkdtemp(dir=scratch))
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, tree / folder)
    source = (tree / fault.file).read_text()
    if source.count(fault.right) != 1:
        raise Failure(f"{fault.file} must have '{fault.right}' once, to plant a fault there")
    (tree / fault.file).write_text(source.replace(fault.right, fault.wrong))
    task = parse(fault.subject, tree, bits, scratch)
    return fault.function in task.functions and bool(
        prove(Task(task.program, (fault.function,))).unproved)


def holds(options: argparse.Namespace, scratch: Path) -> bool:
    refuse_unproved_claims()
    configure_prover(scratch)
    outcomes: dict[str, Outcome] = {}
    for subject in SUBJECTS:
        task = parse(subject, ROOT, options.bits, scratch)
        wanted = tuple(name for name in task.functions if name in (options.functions or [name]))
        outcomes |= prove_all(Task(task.program, wanted), options.jobs)
    if unknown := set(options.functions) - set(outcomes):
        raise Failure(f"{min(unknown)} is not among the functions to prove")
    unproved = [goal for outcome in outcomes.values() for goal in outcome.unproved]
    goals = sum(outcome.goals for outcome in outcomes.values())
    print("".join(f"Not proved: {goal}\n" for goal in unproved), end="")
    print(f"Proved {goals - len(unproved)} of {goals} goals, in {len(outcomes)} functions.")
    if unproved or options.functions:
        return not unproved
    with ThreadPoolExecutor(options.jobs) as pool:
        noticed = list(pool.map(lambda fault: is_noticed(fault, options.bits, scratch), FAULTS))
    for fault, was_noticed in zip(FAULTS, noticed):
        print(f"A fault planted in {fault.function} {'fails' if was_noticed else 'PASSES'}.")
    return all(noticed)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("functions", nargs="*", help="only these, and no planted fault")
    parser.add_argument("--bits", type=int, choices=(16, 32, 64), default=32, help="of a size_t")
    parser.add_argument("--jobs", type=int, default=1)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            return 0 if holds(parser.parse_args(), Path(scratch)) else 1
    except Failure as failure:
        print(f"prove: {failure}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
