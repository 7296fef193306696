"""Builds the core for every processor and option, and runs one exchange on several of them."""

import itertools
import re
import tempfile
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Callable

import linkage
from toolchains import (ATMEGA, CORE, CORE_FLAGS, CORTEX_M3, MSP, NO_OPTIONS, OPTIONS, ROOT, RV32,
                        WARNINGS, Failure, core_sources, in_parallel, main, run, symbols)

EXCHANGE = ROOT / "test" / "exchange"
Flags = tuple[str, ...]


@dataclass(frozen=True)
class Machine:
    name: str
    compiler: Flags
    emulator: Flags = ()
    board: Flags = ()  # further arguments for the link
    prints_through_uart: bool = False
    warnings: Flags = WARNINGS


HOST = Machine("host", ("gcc", "-fno-pie", "-no-pie"))
EMULATED = (
    Machine("AVR", ATMEGA.compiler, ("simavr", "--mcu", "atmega1284p", "--freq", "16000000"),
            (str(EXCHANGE / "boards" / "avr.c"),), prints_through_uart=True,
            # gcc 5 takes every |= on an octet for a conversion; clang for MSP430 checks 16-bit int.
            warnings=(*WARNINGS, "-Wno-conversion")),
    Machine("Cortex-M3", CORTEX_M3.compiler,
            ("qemu-system-arm", "-M", "mps2-an385", "-nodefaults", "-display", "none",
             "-semihosting", "-kernel"),
            ("--specs=rdimon.specs", "-Wl,--section-start=.vectors=0",
             str(EXCHANGE / "boards" / "cortex_m3.c"))),
    Machine("big-endian PowerPC", ("powerpc-linux-gnu-gcc-12", "-fno-pie", "-no-pie"),
            ("qemu-ppc",), ("-static",)),
)

COMBINATIONS = [tuple(f"-D{option}=0" for option in off)
                for count in range(len(OPTIONS) + 1)
                for off in itertools.combinations(OPTIONS, count)]
# Seven routers with the default tables would not fit the AVR's RAM.
EXCHANGE_TABLES = ("-DHYDRO_LANDMARK_NEIGHBOURS=4", "-DHYDRO_LANDMARK_ROUTES=8",
                   "-DHYDRO_LANDMARK_CACHE=2", "-DHYDRO_MATRIX_ENTRIES=4", "-DHYDRO_BORDER_FLOWS=8",
                   "-DHYDRO_MATRIX_CACHE=1")
# The ends of the ranges that hydro/config.h allows.
TABLE_SIZES = {
    "smallest tables": dict(DEFAULT_ROUTES=2, SIDE_LINKS=1, NEXT_CHOICES=1, FLOWS=1, FLOW_HOPS=2,
                            RECENT_PACKETS=1, RECENT_FLOODS=1, BORDER_LINKS=3, BORDER_FLOWS=1,
                            BORDER_RECENT=1, BORDER_PEERS=1, LANDMARK_NEIGHBOURS=4,
                            LANDMARK_ROUTES=8, LANDMARK_CACHE=1, MATRIX_ENTRIES=1,
                            MATRIX_SEARCHES=1),
    "largest tables": dict(DEFAULT_ROUTES=12, SIDE_LINKS=4, NEXT_CHOICES=12, FLOWS=255, FLOW_HOPS=16,
                           FLOW_CHOICES=4, BORDER_LINKS=255, BORDER_RECENT=255,
                           LANDMARK_NEIGHBOURS=254, LANDMARK_ROUTES=254, LANDMARK_CACHE=254,
                           MATRIX_ENTRIES=255),
}


def describe(flags: Flags) -> str:
    return " ".join(flags) or "defaults"


def refuse(faults: list[str]) -> None:
    if faults:
        raise Failure("\n".join(faults))


def uart_text(log: str) -> str:
    """simavr prints each line in green, with a dot for its line feed."""
    return "".join(line + "\n" for line in re.findall(r"\x1b\[32m(.*?)\.*\n", log))


def build_and_run(machine: Machine, flags: Flags) -> str:
    """Checks the core's symbols on the way, and returns the exchange's output."""
    flags = (*flags, *EXCHANGE_TABLES)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run(*machine.compiler, *CORE_FLAGS, *machine.warnings, "-Os", *flags, "-c", *core_sources(),
            folder=folder)
        objects = sorted(folder.glob("*.o"))
        refuse(linkage.symbol_faults(symbols(*objects), linkage.compiler_helpers(machine.compiler)))
        run(*machine.compiler, "-std=c99", f"-I{CORE / 'include'}", *machine.warnings, "-Os", *flags,
            *sorted(EXCHANGE.glob("*.c")), *machine.board, *objects, "-o", folder / "exchange")
        output = run(*machine.emulator, folder / "exchange", timeout=300, accepted=(0, 1),
                     with_errors=machine.prints_through_uart)
    return uart_text(output) if machine.prints_through_uart else output


@cache
def host_output(flags: Flags) -> str:
    return build_and_run(HOST, flags)


def check_host(flags: Flags) -> str:
    output = host_output(flags)
    refuse(re.findall(r"^FAILED.*", output, re.MULTILINE))
    ending = re.search(r"^(\d+) passed, 0 failed\n\Z", output, re.MULTILINE)
    if ending is None:
        raise Failure("it stopped early")
    return f"{ending[1]} expectations met"


def check_emulated(machine: Machine, flags: Flags) -> str:
    output = build_and_run(machine, flags)
    lines = itertools.zip_longest(host_output(flags).splitlines(), output.splitlines())
    for number, (expected, seen) in enumerate(lines, 1):
        if expected != seen:
            raise Failure(f"line {number} differs\nhost: {expected}\nhere: {seen}")
    return f"{output.count(' send ')} datagrams, the same as on the host"


def check_builds(compiler: Flags, flags: Flags) -> str:
    with tempfile.TemporaryDirectory() as folder:
        run(*compiler, *CORE_FLAGS, *WARNINGS, *flags, *core_sources(), folder=Path(folder))
    return "no warnings"


def check_headers(compiler: Flags, flags: Flags) -> str:
    headers = sorted(CORE.glob("include/hydro/*.h"))
    with tempfile.TemporaryDirectory() as folder:
        users = [Path(folder) / f"{header.stem}.c" for header in headers]
        for header, user in zip(headers, users):
            user.write_text(f'#include "hydro/{header.name}"\n' * 2 + "typedef int not_empty;\n")
        run(*compiler, f"-I{CORE / 'include'}", "-Wall", "-Wextra", "-Wconversion", "-Wpedantic",
            "-Werror", "-fsyntax-only", *flags, *users)
    return f"{len(headers)} headers, each alone"


def check_sources() -> str:
    faults = linkage.source_faults(CORE)
    for header in sorted(CORE.glob("include/hydro/*.h")):
        declares = re.search(r"^[a-z].*\bhydro_\w+(\(|;)", header.read_text(), re.MULTILINE)
        if declares and "HYDRO_BEGIN_DECLS" not in header.read_text():
            faults.append(f"{header.name} would give C++ linkage to what it declares")
    refuse(faults)
    return "names are sound"


def attempt(check: tuple[str, Callable[[], str]]) -> bool:
    title, work = check
    try:
        print(f"ok      {title}: {work()}", flush=True)
    except Failure as failure:
        print(f"FAILED  {title}:\n{failure}", flush=True)
        return False
    return True


def program() -> None:
    # These come first, because the emulated runs are compared with them.
    on_host = [(f"exchange on the host, {describe(flags)}", partial(check_host, flags))
               for flags in COMBINATIONS]
    checks = [(f"exchange on {machine.name}, {describe(flags)}",
               partial(check_emulated, machine, flags))
              for machine in EMULATED for flags in ((), NO_OPTIONS)]
    checks += [(f"clang for {MSP.name}, {describe(flags)}",
                partial(check_builds, (*MSP.compiler, "-fsyntax-only"), flags))
               for flags in COMBINATIONS]
    checks.append((f"gcc for {RV32.name}", partial(check_builds, RV32.compiler, ("-fsyntax-only",))))
    checks += [(f"gcc, {title}",
                partial(check_builds, ("gcc", "-O2", "-S"),
                        tuple(f"-DHYDRO_{name}={value}" for name, value in sizes.items())))
               for title, sizes in TABLE_SIZES.items()]
    checks += [(f"{' '.join(compiler)}, {describe(flags)}", partial(check_headers, compiler, flags))
               for compiler, flags in ((("gcc", "-std=c99"), ()), (("gcc", "-std=c99"), NO_OPTIONS),
                                       (("g++", "-xc++", "-std=c++11"), ()),
                                       (("clang++", "-xc++", "-std=c++20"), NO_OPTIONS))]
    checks.append(("source files", partial(check_sources)))
    results = in_parallel(attempt, on_host) + in_parallel(attempt, checks)
    print(f"{results.count(True)} passed, {results.count(False)} failed")
    if not all(results):
        raise Failure("the core is not portable")


if __name__ == "__main__":
    main(program)
