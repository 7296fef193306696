"""The processors that the core is built for, and how to run their tools."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterable, NoReturn, Optional, TypeVar

ROOT = Path(__file__).resolve().parents[2]
CORE = ROOT / "core"
CORE_FLAGS = ("-std=c99", "-ffreestanding", f"-I{CORE / 'include'}")
WARNINGS = ("-Wall", "-Wextra", "-Wconversion", "-Wpedantic", "-Wshadow", "-Wundef", "-Wvla",
            "-Wcast-align", "-Wstrict-prototypes", "-Wmissing-prototypes", "-Werror")
MEM_FUNCTIONS = frozenset({"memcmp", "memcpy", "memmove", "memset"})
# The optional parts of hydro/config.h.
OPTIONS = ("HYDRO_ROUTE_INSTALL", "HYDRO_MULTICAST")
NO_OPTIONS = tuple(f"-D{option}=0" for option in OPTIONS)


@dataclass(frozen=True)
class Syntax:
    """Patterns for the instructions that leave a function. Group 1 is the callee."""

    call: str
    jump: str
    indirect: str


ARM = Syntax(r"bl(?:[a-z]{2})?\s+(\w[\w.]*)", r"b(?:[a-z]{2})?(?:\.w)?\s+(\w[\w.]*)",
             r"bl?x(?:[a-z]{2})?\s+(?!lr).*")
RISCV = Syntax(r"call\s+(\w[\w.]*)", r"tail\s+(\w[\w.]*)", r"(?:jalr|jr)\s+(?!ra).*")
MSP430 = Syntax(r"call\s+#(\w[\w.]*)", r"br\s+#(\w[\w.]*)", r"call\s+[^#].*")
AVR = Syntax(r"r?call\s+(\w[\w.]*)", r"r?jmp\s+(\w[\w.]*)", r"e?i(?:call|jmp)")


@dataclass(frozen=True)
class Target:
    name: str
    compiler: tuple[str, ...]
    syntax: Syntax
    # Stack allowed for a call of a mem function or compiler helper, which are not compiled here.
    library_frame: int
    # Stack that a call takes beyond what -fstack-usage reports.
    return_address: int = 0
    # For a compiler that cannot link, and so has no helper library either.
    linker: tuple[str, ...] = ()


CORTEX_M0 = Target("Cortex-M0+", ("arm-none-eabi-gcc", "-mcpu=cortex-m0plus", "-mthumb"), ARM, 20)
CORTEX_M3 = Target("Cortex-M3", ("arm-none-eabi-gcc", "-mcpu=cortex-m3", "-mthumb"), ARM, 16)
RV32 = Target("RV32", ("riscv64-unknown-elf-gcc", "-march=rv32imac", "-mabi=ilp32"), RISCV, 16)
MSP = Target("MSP430", ("clang", "--target=msp430"), MSP430, 16, 2,
             ("ld.lld", "--nmagic", "--image-base=0x1000"))
ATMEGA = Target("AVR", ("avr-gcc", "-mmcu=atmega1284p"), AVR, 16)
TARGETS = (CORTEX_M0, CORTEX_M3, RV32, MSP, ATMEGA)


class Failure(Exception):
    """A check did not hold, or a tool failed."""


def run(*command: object, folder: Optional[Path] = None, timeout: float = 300,
        with_errors: bool = False, accepted: tuple[int, ...] = (0,)) -> str:
    """Runs a tool and returns its standard output, or with `with_errors` both its outputs."""
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True,
                              text=True, errors="replace", timeout=timeout, check=False)
    except FileNotFoundError as error:
        raise Failure(f"{words[0]} is missing: .ci/install fetches it") from error
    except subprocess.TimeoutExpired as error:
        raise Failure(f"{words[0]} did not end within {timeout} s") from error
    if done.returncode not in accepted:
        raise Failure(f"{done.stdout[-1000:]}{done.stderr}"
                      f"{words[0]} ended with status {done.returncode}")
    return done.stdout + (done.stderr if with_errors else "")


Item = TypeVar("Item")
Result = TypeVar("Result")


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    with ThreadPoolExecutor(int(os.environ.get("JOBS") or os.cpu_count() or 1)) as pool:
        return list(pool.map(work, items))


def core_sources(folders: Iterable[str] = ("*",)) -> list[Path]:
    return sorted(path for folder in folders for path in CORE.glob(f"src/{folder}/*.c"))


@dataclass(frozen=True)
class Symbol:
    name: str
    kind: str  # nm's letter
    size: int


def symbols(*paths: Path) -> list[Symbol]:
    lines = run("nm", "--portability", *paths).splitlines()
    rows = (line.split() for line in lines if line and not line.endswith(":"))
    return [Symbol(row[0], row[1], int(row[3], 16) if len(row) > 3 else 0) for row in rows]


def is_helper(name: str) -> bool:
    """Whether `name` is reserved for the compiler's own routines."""
    return name.startswith("__")


def main(program: Callable[[], None]) -> NoReturn:
    try:
        program()
    except Failure as failure:
        sys.exit(f"{Path(sys.argv[0]).name}: {failure}")
    sys.exit(0)
