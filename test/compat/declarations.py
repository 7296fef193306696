"""Turns a release's headers into a program that uses each of their public declarations.

It compiles only where every function, constant and member has its type, and prints the values that
callers depend on.
"""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

COMMENT = r"/\*.*?\*/"
# Of these, as of the table sizes in config.h, only the name is promised.
FREE_VALUES = re.compile(r"HYDRO_(VERSION|BEGIN_DECLS|END_DECLS|\w+_H)")


def same_type(declaration: str, name: str, other: str) -> str:
    local = re.sub(rf"\b{name}(?=[)[]|$)", "expected", declaration, count=1)
    return (f"{{ typedef {local}; _Static_assert(__builtin_types_compatible_p(expected, "
            f'__typeof__({other})), "{other}"); }}')


def functions(includes: str, folder: Path, work: Path) -> Iterator[str]:
    subprocess.run(["gcc", "-I", folder, "-aux-info", work / "aux", "-fsyntax-only", "-xc", "-"],
                   input=includes, text=True, check=True)
    for result, name, arguments in re.findall(
            r"\*/ (?:extern|static) (.*?)(hydro_\w+) (\(.*?\));", (work / "aux").read_text()):
        yield f"{{ {result} (*volatile function){arguments} = {name}; (void)function; }}"


def constants(text: str) -> Iterator[str]:
    for declaration, name in re.findall(r"^extern (const struct \w+ (\w+));", text, re.M):
        yield same_type(declaration, name, name)
        yield f"{{ const void *volatile address = &{name}; (void)address; }}"


def values(text: str, settings: set[str]) -> Iterator[str]:
    plain = re.sub(COMMENT, "", text, flags=re.S)
    names = [name for body in re.findall(r"^enum \w+ \{(.*?)\}", plain, re.M | re.S)
             for name in re.findall(r"^\s*(HYDRO_\w+)", body, re.M)]
    for name, parameter in re.findall(r"^#define (HYDRO_\w+)(\()?", plain, re.M):
        if parameter or name in settings or FREE_VALUES.fullmatch(name):
            yield f"\n#ifndef {name}\n#error {name}\n#endif"
        else:
            names.append(name)
    yield from (f'printf("{name} %ld\\n", (long)({name}));' for name in names)


def members(text: str) -> Iterator[str]:
    pattern = r"/\*\*((?:(?!\*/).)*)\*/\nstruct (\w+) \{\n(.*?)^\};"
    for about, struct, body in re.findall(pattern, text, re.M | re.S):
        yield f"(void)sizeof(struct {struct});"
        if re.search(r"^ Private|members are private", about):
            continue
        public = body.partition("/* Private from here on. */")[0]
        end = "0"  # Of the member before, which may have grown at its own end.
        is_plain_data = "Private" not in body
        public = re.sub(r"^.*/\*\*< Private.*$|^#.*$", "", public, flags=re.M)
        for declaration in re.sub(COMMENT, "", public, flags=re.S).split(";")[:-1]:
            declaration = " ".join(declaration.split())
            name = re.findall(r"\(\*(\w+)\)|(\w+)(?:\[.*\])?$", declaration)[0]
            member = name[0] or name[1]
            yield same_type(declaration, member, f"((struct {struct} *)0)->{member}")
            # Users may fill such a struct by position, so new members must come last.
            if is_plain_data:
                place = f"offsetof(struct {struct}, {member})"
                yield f'printf("{struct}.{member} %zu\\n", {place} - ({end}));'
                end = f"{place} + sizeof(((struct {struct} *)0)->{member})"


def program(folder: Path, work: Path) -> str:
    headers = sorted(folder.glob("hydro/*.h"))
    text = "".join(header.read_text() for header in headers)
    includes = "".join(f"#include <hydro/{header.name}>\n" for header in headers)
    sizes = (folder / "hydro/config.h").read_text().partition("/** Routing Type")[0]
    lines = [*functions(includes, folder, work), *constants(text),
             *values(text, set(re.findall(r"#define (\w+)", sizes))), *members(text)]
    return f"{includes}#include <stdio.h>\nint main(void)\n{{\n" + "\n".join(lines) + "\n}\n"
