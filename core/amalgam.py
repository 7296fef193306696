"""Writes the core as hydro.c and hydro.h, and the link layer as lowpan.c and lowpan.h."""

import argparse
import re
import sys
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

INCLUDE = re.compile(r'^#include "(.+)"\n', re.MULTILINE)
MACRO = re.compile(r"^#define (\w+)", re.MULTILINE)
# These lean on clang-format, which starts whatever has file scope in the first column.
STATIC = re.compile(r"^static\b[^=(;\[{]*?(\w+)\s*[=(;\[]", re.MULTILINE)
TAG = re.compile(r"^(?:struct|enum|union) (\w+) \{", re.MULTILINE)
ENUM = re.compile(r"^enum (?:\w+ )?\{(.*?)^\}", re.MULTILINE | re.DOTALL)
ENUMERATOR = re.compile(r"^    (\w+)", re.MULTILINE)
PROTOTYPE = re.compile(r"^(?!static|typedef)(?=[a-z][\w\s*]*\b(?:hydro|lowpan)_\w+\([^;{]*\);)",
                       re.MULTILINE)
PARAMS_STRUCT = re.compile(r"^struct hydro_params \{(.*?)^\}", re.MULTILINE | re.DOTALL)

SOURCE_OPENING = """\
/* Options that are off leave some private functions without a caller. */
#ifdef __GNUC__
#pragma GCC diagnostic ignored "-Wunused-function"
#endif
"""
PARAMS_MACRO = """
/* Lets the compiler put each parameter's value in its place. */
#define HYDRO_PARAMS_AT(given) (HYDRO_FIXED_PARAMS ? &hydro_params_default : (given))
"""


class Fault(Exception):
    """The sources cannot be joined."""


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def private_names(text: str) -> set[str]:
    enumerators = [name for body in ENUM.findall(text) for name in ENUMERATOR.findall(body)]
    return {*STATIC.findall(text), *enumerators, *(f"tag {tag}" for tag in TAG.findall(text))}


@dataclass
class Library:
    name: str
    root: Path
    folder: Path
    needs: str = ""  # The other library's header.
    copied: set[Path] = field(default_factory=set)

    def files(self, part: str, pattern: str) -> list[Path]:
        return sorted((self.folder / part).rglob(pattern))

    def title(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def refuse_clashes(self) -> None:
        homes = defaultdict(list)
        for path in self.files("src", "*.[ch]"):
            for name in private_names(read(path)):
                homes[name].append(self.title(path))
        clashes = [f"{name} is defined in {' and '.join(paths)}: rename one"
                   for name, paths in sorted(homes.items()) if len(paths) > 1]
        if clashes:
            raise Fault("\n".join(clashes))

    def edit(self, path: Path, text: str) -> str:
        if path.suffix == ".c":
            # A file's macros end with it, as they do when it is compiled alone.
            return text + "".join(f"#undef {name}\n" for name in sorted(set(MACRO.findall(text))))
        return PROTOTYPE.sub("static ", text) if path.is_relative_to(self.folder / "src") else text

    def copy(self, path: Path) -> str:
        """The file, with each header that has not been copied yet in the place of its #include."""
        if path in self.copied:
            return ""
        self.copied.add(path)
        text = self.edit(path, read(path))
        body = INCLUDE.sub(lambda line: self.include(path, line[1]), text)
        return f"\n/* ==== {self.title(path)} ==== */\n{body}"

    def include(self, user: Path, name: str) -> str:
        for place in (user.parent / name, self.folder / "include" / name):
            if place.is_file():
                text = self.copy(place.resolve())
                return text and f"{text}\n/* ==== {self.title(user)}, continued ==== */\n"
        if self.needs and name.startswith("hydro/"):
            return ""
        raise Fault(f"{self.title(user)} includes {name}, which is not there")

    def header(self) -> str:
        guard = f"{self.name.upper()}_AMALGAM_H"
        needs = f'#include "{self.needs}"\n' if self.needs else ""
        # The one named after the library is its manual.
        paths = sorted(self.files("include", "*.h"), key=lambda path: path.stem != self.name)
        return f"#ifndef {guard}\n#define {guard}\n{needs}{''.join(map(self.copy, paths))}\n#endif\n"

    def source(self) -> str:
        """Private headers come first, so that none lands inside a source file's #if."""
        paths = self.files("src", "*.h") + self.files("src", "*.c")
        return f'#include "{self.name}.h"\n\n{SOURCE_OPENING}{"".join(map(self.copy, paths))}'


class Core(Library):
    def edit(self, path: Path, text: str) -> str:
        # That file checks whatever parameters it is given.
        if path.is_relative_to(self.folder / "src") and path.name != "hydro_params.c":
            struct = PARAMS_STRUCT.findall(read(self.folder / "include/hydro/params.h"))[0]
            members = "|".join(re.findall(r"^    \w+ (\w+);", struct, re.MULTILINE))
            text = re.sub(rf"(?<![\w.>])((?:\w+(?:->|\.))*params)(?=->(?:{members})\b)",
                          r"HYDRO_PARAMS_AT(\1)", text)
        return super().edit(path, text)

    def source(self) -> str:
        return super().source().replace(SOURCE_OPENING, SOURCE_OPENING + PARAMS_MACRO, 1)


def join(root: Path) -> dict[str, str]:
    """The text of each file, by its name."""
    licence = "".join(f" * {line}".rstrip() + "\n" for line in read(root / "LICENSE").splitlines())
    notice = f"/*\n * Hydro, as `make amalgam` joins it. Changes belong in the sources.\n *\n{licence} */\n"
    files = {}
    for library in (Core("hydro", root, root / "core"),
                    Library("lowpan", root, root / "adapters/lowpan", needs="hydro.h")):
        library.refuse_clashes()
        files[f"{library.name}.h"] = notice + library.header()
        files[f"{library.name}.c"] = notice + library.source()
    return files


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where to write them; it is made if need be")
    folder = parser.parse_args().folder
    try:
        files = join(Path(__file__).resolve().parents[1])
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8")
    except (Fault, OSError) as fault:
        sys.exit(f"amalgam.py: {fault}")


if __name__ == "__main__":
    main()
