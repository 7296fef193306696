"""The joined files, used as the guides say. .ci/steps/amalgam.sh has the slower checks."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
CC = shlex.quote(os.environ["CC"])
STRICT = "-std=c99 -pedantic -Wall -Wextra -Wconversion -Wshadow -Wundef -Werror"


class CopyTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for part in ("core", "adapters/lowpan", "docs/examples", "test/exchange", "test/amalgam"):
            shutil.copytree(SOURCE / part, self.folder / part)
        for name in ("LICENSE", "Makefile"):
            shutil.copy(SOURCE / name, self.folder)

    def attempt(self, command):
        return subprocess.run(command, shell=True, cwd=self.folder, capture_output=True, text=True,
                              timeout=300, check=False)

    def output(self, command):
        result = self.attempt(command)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout


class JoiningTest(CopyTest):
    def test_the_guides_port_is_short_and_prints_what_the_guide_says(self):
        guide = (SOURCE / "docs/porting.md").read_text()
        join, build, printed = re.search(r"```sh\n(.*)\ncc (.*)\n```\n\n```\n([^`]*)", guide).groups()
        self.output(join)
        shutil.rmtree(self.folder / "core")
        self.assertEqual(self.output(f"{CC} {STRICT} {build}"), printed)

        port = (SOURCE / "docs/examples/porting.c").read_text()
        self.assertLess(len(port.splitlines()), 60)
        self.assertEqual([name for name in re.findall(r"\b(?:hydro|HYDRO)_\w+", port)
                          if name not in guide], [])

    def test_the_link_layer_needs_only_the_cores_header(self):
        self.output("make amalgam && rm -r core adapters")
        self.output(f"{CC} {STRICT} -c build-amalgam/lowpan.c")
        for name in ("hydro.c", "hydro.h", "lowpan.c", "lowpan.h"):
            self.assertIn("Copyright", (self.folder / "build-amalgam" / name).read_text())

    def test_a_clash_is_refused_by_name(self):
        twins = "enum kind {\n    FIRST\n};\n\nstatic int twin(void)\n{\n    return FIRST;\n}\n"
        for name in ("node/hydro_a.c", "wire/hydro_b.c"):
            (self.folder / "core/src" / name).write_text(twins)
        result = self.attempt(f"{shlex.quote(sys.executable)} core/amalgam.py out")
        self.assertEqual(result.returncode, 1)
        for name in ("FIRST", "tag kind", "twin"):
            self.assertIn(f"{name} is defined in core/src/node/hydro_a.c and core/src/wire/hydro_b.c",
                          result.stderr)
        self.assertFalse((self.folder / "out").exists())


class FixedParamsTest(CopyTest):
    def test_fixed_parameters_change_nothing_but_refuse_others(self):
        self.output("make amalgam")
        exchange = f"{CC} -Icore/include test/exchange/*.c hydro.o && ./a.out"
        self.output(f"{CC} -c build-amalgam/hydro.c")
        expected = self.output(exchange)
        self.output(f"{CC} {STRICT} -DHYDRO_FIXED_PARAMS=1 -c build-amalgam/hydro.c")
        self.assertEqual(self.output(exchange), expected)

        _, defaults, *others = self.output(
            f"{CC} -Ibuild-amalgam test/amalgam/start.c hydro.o && ./a.out").splitlines()
        self.assertEqual(defaults, "started")
        self.assertGreater(len(others), 20)
        self.assertEqual([line for line in others if len(set(line.split())) != 1], [])

    def test_fixed_values_can_be_chosen_and_are_checked(self):
        self.output("make amalgam")
        for rounds, outcome in (("8", "started"), ("13", "retry_rounds")):
            printed = self.output(
                f"{CC} {STRICT} -DHYDRO_FIXED_PARAMS=1 -DHYDRO_PARAM_VALUES=.retry_rounds={rounds} "
                "-Ibuild-amalgam build-amalgam/hydro.c test/amalgam/start.c && ./a.out")
            self.assertEqual(printed.split()[:2], [rounds, outcome])


if __name__ == "__main__":
    unittest.main()
