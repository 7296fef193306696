"""The small faults that can be made in a C file: in a comparison, a bound or a constant."""

import hashlib
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

COMPARISONS = {"<": "<=", "<=": "<", ">": ">=", ">=": ">", "==": "!=", "!=": "=="}
# Comments, text, assertions, and preprocessor lines but #define. The assertions are the tests'.
NOT_CODE = re.compile(r"""/\*.*?\*/ | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*' | HYDRO_ASSERT\([^;]*;
                          | ^\#(?!define)[^\n]*""", re.S | re.M | re.X)
TOKEN = re.compile(r"->|<<=?|>>=?|[<>=!]=|&&|\|\||\w+|\S")
NUMBER = re.compile(r"(0x[0-9A-F]+|[0-9]+)(U?L*)", re.I)
NAMED_CONSTANT = re.compile(r"[A-Z][A-Z0-9_]+")
ORDERINGS = ("<", "<=", ">", ">=")


@dataclass(frozen=True)
class Mutant:
    file: str
    number: int  # of the line, from 1
    line: str  # as changed
    change: str
    repeat: int  # How many earlier mutants of the file read the same.

    @property
    def name(self) -> str:
        """It outlasts edits to other lines, and so the sample does."""
        again = f" (again: {self.repeat})" if self.repeat else ""
        return f"{Path(self.file).name}: {self.line.strip()}{again}"

    def rank(self, seed: int) -> bytes:
        return hashlib.sha256(f"{seed} {self.name}".encode()).digest()

    def applied_to(self, source: str) -> str:
        lines = source.split("\n")
        lines[self.number - 1] = self.line
        return "\n".join(lines)


def replacements(before: str, token: str, after: str) -> list[str]:
    if token in COMPARISONS:
        return [COMPARISONS[token]]
    if number := NUMBER.fullmatch(token):
        is_hex = token.startswith("0x")
        value = int(number[1], 16 if is_hex else 10)
        return [f"0x{other:02X}{number[2]}" if is_hex else f"{other}{number[2]}"
                for other in (value + 1, value - 1) if other >= 0]
    if NAMED_CONSTANT.fullmatch(token) and after != "(" and {before, after} & set(ORDERINGS):
        return [f"({token} + 1)", f"({token} - 1)"]
    return []


def mutants_of(file: str, source: str) -> Iterator[Mutant]:
    code = NOT_CODE.sub(lambda text: re.sub(r"[^\n]", " ", text[0]), source)
    seen: Counter[str] = Counter()
    for number, (line, bare) in enumerate(zip(source.split("\n"), code.split("\n")), 1):
        tokens = list(TOKEN.finditer(bare))
        words = ["", *(token[0] for token in tokens), ""]
        for token, before, after in zip(tokens, words, words[2:]):
            for other in replacements(before, token[0], after):
                changed = line[:token.start()] + other + line[token.end():]
                yield Mutant(file, number, changed, f"{token[0]} to {other}", seen[changed.strip()])
                seen[changed.strip()] += 1
