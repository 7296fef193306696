"""The rules for what the core defines and imports, and what its files are called."""

import re
from collections import Counter
from pathlib import Path
from typing import Sequence

from toolchains import MEM_FUNCTIONS, Symbol, run, symbols

EXTERNAL_NAME = re.compile(r"hydro_[a-z0-9]+_[a-z0-9_]+")
# libhydrogen, a cryptography library for the same devices, has the same prefix.
LIBHYDROGEN = re.compile(r"\b(?:hydro_(?:(?:hash|kdf|kx|mem|pwhash|random|secretbox|sign|x25519)_\w+|"
                         r"bin2hex|compare|equal|hex2bin|increment|init|memzero|pad|unpad)|"
                         r"HYDRO_VERSION_M(?:AJ|IN)OR)\b")
FLOATING_POINT_HELPER = re.compile(r"__aeabi_(?:c?[df]\w+|\w+2[df])|__[a-z]+[sdt]f(?:[sdt]i|\d)?")
CODE_OR_CONSTANT = "TtRr"


def compiler_helpers(compiler: Sequence[str]) -> set[str]:
    library = Path(run(*compiler, "-print-libgcc-file-name").strip())
    return {symbol.name for symbol in symbols(library) if symbol.kind in "TW"}


def symbol_faults(found: list[Symbol], helpers: set[str]) -> list[str]:
    """What is wrong with the symbols of all the core's objects, taken together."""
    defined = {symbol.name for symbol in found if symbol.kind != "U" and symbol.kind.isupper()}
    available = defined | MEM_FUNCTIONS | helpers
    faults = []
    for symbol in found:
        if symbol.kind == "U":
            if FLOATING_POINT_HELPER.fullmatch(symbol.name):
                faults.append(f"{symbol.name} means floating point")
            elif symbol.name not in available:
                faults.append(f"{symbol.name} is imported")
        elif symbol.kind not in CODE_OR_CONSTANT and symbol.size > 0:
            faults.append(f"{symbol.name} is neither code nor a constant")
        elif symbol.kind.isupper() and not EXTERNAL_NAME.fullmatch(symbol.name):
            faults.append(f"{symbol.name} is external, and not named hydro_<module>_...")
    return sorted(set(faults))


def source_faults(core: Path) -> list[str]:
    """Contiki-NG builds every object in one folder, and firmware may include hydrogen.h too."""
    sources = sorted(core.glob("src/**/*.[ch]"))
    faults = [f"{count} files are called {name}"
              for name, count in Counter(path.name for path in sources).items() if count > 1]
    faults += [f"{path.name} does not start with hydro"
               for path in sources if not path.name.startswith("hydro")]
    faults += [f"{path.name} is missed by src/*/*.c"
               for path in sources if path.suffix == ".c" and path.parents[1] != core / "src"]
    faults += [f"{path.name} uses {name}, which is libhydrogen's"
               for path in sorted(core.glob("**/*.[ch]"))
               for name in sorted(set(LIBHYDROGEN.findall(path.read_text())))]
    return faults
