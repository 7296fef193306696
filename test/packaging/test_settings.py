"""A program whose table sizes differ from its library's does not link."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

CORE = Path(__file__).resolve().parents[2] / "core"
SETTINGS = dict(re.findall(r"#ifndef (HYDRO_\w+)\n#define \1 (\w+)",
                           (CORE / "include/hydro/config.h").read_text()))
STARTS = ["hydro_node_init", "hydro_border_init", "hydro_matrix_init", "hydro_landmark_init",
          "hydro_host_init", "hydro_host_start", "hydro_flow_install"]


class Settings(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def compile(self, body, *flags):
        (self.folder / "user.c").write_text(
            f"#include <hydro/hydro.h>\n#include <stdio.h>\nint main(void) {{ {body} }}\n")
        return subprocess.run([os.environ["CC"], "-I", CORE / "include", "user.c", *flags],
                              cwd=self.folder, capture_output=True, text=True, check=False)

    def links(self, function, *flags):
        result = self.compile(f"void (*volatile f)(void) = (void (*)(void)){function}; return !f;",
                              *flags)
        self.assertTrue(result.returncode == 0 or "undefined" in result.stderr, result.stderr)
        return result.returncode == 0

    def sizes(self, *flags):
        structs = re.findall(r"^struct (\w+) \{", "".join(
            header.read_text() for header in sorted(CORE.glob("include/hydro/*.h"))), re.M)
        self.compile("".join(f'printf("%zu ", sizeof(struct {name}));' for name in structs),
                     "-fpack-struct", *flags)
        return subprocess.check_output([self.folder / "a.out"])

    def test_each_setting_that_changes_a_struct_is_caught(self):
        library = [os.environ["LIBRARY"], *os.environ["LINK_FLAGS"].split()]
        usual = self.sizes()
        caught = 0
        for name, value in SETTINGS.items():
            value = SETTINGS.get(value, value)
            flag = f"-D{name}={int(value, 0) - 1 if value != '2' else 3}"
            changes_a_struct = self.sizes(flag) != usual
            self.assertEqual(self.links("hydro_node_init", flag, *library), not changes_a_struct, flag)
            caught += changes_a_struct
        self.assertGreater(caught, 15)
        for function in STARTS:
            self.assertTrue(self.links(function, *library), function)
            self.assertFalse(self.links(function, "-DHYDRO_MULTICAST=0", *library), function)

    def test_the_same_values_link_however_they_are_written(self):
        subprocess.run([os.environ["CC"], "-c", "-DHYDRO_FLOWS=2", "-I", CORE / "include",
                        *(path for part in ("wire", "common", "node")
                          for path in CORE.glob(f"src/{part}/*.c"))], cwd=self.folder, check=True)
        objects = list(self.folder.glob("*.o"))
        self.assertTrue(self.links("hydro_node_init", "-DHYDRO_FLOWS=(1U+1)", *objects))
        self.assertFalse(self.links("hydro_node_init", "-DHYDRO_FLOWS=3", *objects))
        self.assertFalse(self.links("hydro_node_init", *objects))


if __name__ == "__main__":
    unittest.main()
