"""Copies the library as docs/lowpan.md says, and builds it with that page's command."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
GUIDE = (SOURCE / "docs/lowpan.md").read_text()
MEM_FUNCTIONS = {"memcpy", "memmove", "memset", "memcmp"}


def run(command, folder):
    return subprocess.run(command, shell=True, cwd=folder, stdout=subprocess.PIPE, text=True,
                          timeout=120, check=True).stdout


class VendoringTest(unittest.TestCase):
    def test_it_is_freestanding_c99(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copytree(SOURCE / "core/include", folder / "core/include")
        shutil.copytree(SOURCE / "adapters/lowpan", folder / "lowpan")
        flags = re.search(r"^cc (.*-std=c99 -ffreestanding.*)$", GUIDE, re.M)[1]
        compiler = shlex.quote(os.environ["CC"])
        # Only the compiler's own headers are in sight. A distribution may turn the protector on.
        own = shlex.quote(run(f"{compiler} -print-file-name=include", folder).strip())
        run(f"{compiler} {flags} -nostdinc -isystem {own} -fno-stack-protector "
            "-pedantic-errors -Wall -Wextra -Wvla -Werror", folder)

        symbols = re.findall(r"^(\S+) (\w)\b", run("nm -P *.o", folder), re.M)
        defined = {name for name, kind in symbols if kind in "TR"}
        imported = {name for name, kind in symbols if kind == "U"} - defined
        self.assertLessEqual(set(re.findall(r"\b(lowpan_\w+)\(", GUIDE)), defined)
        self.assertIn("memcpy", imported)
        self.assertEqual(imported - MEM_FUNCTIONS, set())
        self.assertEqual([name for name in defined if not name.startswith("lowpan_")], [])
        self.assertEqual([name for name, kind in symbols if kind in "BbCD"], [])


if __name__ == "__main__":
    unittest.main()
