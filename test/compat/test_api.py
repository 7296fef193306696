"""A program written against the release compiles, links and runs with this tree."""

import os
import re
import subprocess
import unittest

import declarations
import release
from sim_driver import SimTest

OLD = ["-I", release.TREE / "core/include", release.LIBRARY]
NEW = ["-I", release.ROOT / "core/include", os.environ["LIBRARY"],
       *(["-fsanitize=address,undefined"] if os.environ["SANITIZE"] == "1" else [])]
PORT = release.TREE / "docs/examples/porting.c"


class Api(SimTest):
    def build(self, source, *flags):
        folder = self.new_folder()
        (folder / "user.c").write_text(source)
        result = subprocess.run([os.environ["CC"], "-Wall", "-Werror", "user.c", *flags],
                                cwd=folder, capture_output=True, text=True, check=False)
        return result, folder / "a.out"

    def output(self, source, *flags):
        result, program = self.build(source, *flags)
        self.assertEqual(result.returncode, 0, result.stderr)
        return subprocess.run([program], capture_output=True, text=True, timeout=60,
                              check=True).stdout

    def test_the_porting_example_prints_the_same(self):
        printed = self.output(PORT.read_text(), "-std=c99", *NEW)
        self.assertIn('deliver "welcome"', printed)
        self.assertEqual(printed, self.output(PORT.read_text(), "-std=c99", *OLD))

    def test_the_folders_that_a_port_compiled_are_still_enough(self):
        sources = [path for folder in ("wire", "common", "node", "border", "host")
                   for path in (release.ROOT / "core/src" / folder).glob("*.c")]
        self.assertIn('deliver "welcome"', self.output(PORT.read_text(), *NEW[:2], *sources))

    def test_every_public_declaration_keeps_its_type_and_value(self):
        source = declarations.program(release.TREE / "core/include", self.new_folder())
        self.assertGreater(source.count("*volatile function"), 150)
        self.assertGreater(source.count("_Static_assert"), 250)
        self.assertEqual(self.output(source, *NEW).splitlines(),
                         self.output(source, *OLD).splitlines())

    def test_each_header_alone_still_declares_what_it_did(self):
        for header in sorted((release.TREE / "core/include/hydro").glob("*.h")):
            old, new = (set(re.findall(r"\b(?:hydro|HYDRO)_\w+", subprocess.run(
                ["gcc", "-E", "-P", "-dD", *side[:2], "-xc", "-"], text=True, capture_output=True,
                input=f"#include <hydro/{header.name}>", check=True).stdout)) for side in (OLD, NEW))
            self.assertEqual({name for name in old - new if not name.endswith("_H")}, set(),
                             header.name)

    def test_a_changed_declaration_would_be_noticed(self):
        source = declarations.program(release.TREE / "core/include", self.new_folder())
        for old, new in [("typedef uint8_t expected", "typedef uint16_t expected"),
                         ("uint32_t  (*volatile", "uint16_t  (*volatile")]:
            self.assertIn(old, source)
            self.assertNotEqual(self.build(source.replace(old, new), *NEW)[0].returncode, 0)


if __name__ == "__main__":
    unittest.main()
