"""The measurements and the rules, tried on code whose answers and faults are known."""

import tempfile
import unittest
from pathlib import Path

import linkage
from callgraph import Graph, depth
from measure import Workshop
from toolchains import CORTEX_M3, TARGETS, Failure, symbols

CALLS = """
extern unsigned place;
#define FRAME(size) volatile char room[size]; room[place] = 1
#define KEEP __attribute__((noinline))
KEEP static int leaf(void) { FRAME(200); return room[0]; }
KEEP int middle(void) { FRAME(100); return leaf() + room[0]; }
int top(void) { FRAME(50); return middle() + room[0]; }
int tail(void) { return middle(); }
static int callback(void) { FRAME(400); return room[0]; }
int (*const table[])(void) = {callback};
int pointer(int (*const *functions)(void)) { FRAME(50); return functions[0]() + room[0]; }
KEEP int loop(int n) { FRAME(10); return n > 0 ? loop(n - 1) + room[0] : 0; }
"""

FAULTS = """
void *malloc(unsigned);
void *memset(void *, int, unsigned);
int hydro_test_count;
int hydro_test_next(void) { static int calls = 1; return calls++; }
void *hydro_test_new(void) { return malloc(1); }
float hydro_test_half(float x) { return x / 2; }
void hydro_start(void) {}
const int hydro_test_sound = 1;
long long hydro_test_ratio(char *to, long long a, unsigned b) { memset(to, 0, b); return a / b; }
"""

SAVED_REGISTERS = 24  # at most, in any one of these small functions


class Checks(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def compile(self, target, code):
        source = self.folder / "sample.c"
        source.write_text(code)
        return Workshop(target, self.folder).compile(source, ())

    def test_stack_follows_calls_and_pointers(self):
        expected = {"top": (["top", "middle", "leaf"], 350), "tail": (["tail", "middle", "leaf"], 300),
                    "pointer": (["pointer", "callback"], 450)}
        for target in TARGETS:
            with self.subTest(target.name):
                unit = self.compile(target, CALLS)
                graph = Graph(target)
                graph.add_unit("sample.c", unit.assembly, unit.stack_usage)
                chains = graph.deepest([*expected, "table"], {})
                for root, (names, arrays) in expected.items():
                    self.assertEqual([name for name, _ in chains[root]], names)
                    self.assertIn(depth(chains[root]) - arrays,
                                  range(SAVED_REGISTERS * len(names) + 1))
                with self.assertRaisesRegex(Failure, "recursion: loop > loop"):
                    graph.deepest(["loop"], {})

    def test_a_call_outside_the_configuration_fails_the_link(self):
        code = "void hydro_border_poll(void); void node(void) { hydro_border_poll(); }"
        for target in TARGETS:
            with self.subTest(target.name), self.assertRaisesRegex(Failure, "hydro_border_poll"):
                Workshop(target, self.folder).link([self.compile(target, code)], ["node"], "node",
                                                   self.folder / "image")

    def test_symbol_faults(self):
        faults = linkage.symbol_faults(symbols(self.compile(CORTEX_M3, FAULTS).object),
                                       linkage.compiler_helpers(CORTEX_M3.compiler))
        self.assertEqual(faults, ["__aeabi_fmul means floating point",
                                  "calls.0 is neither code nor a constant",
                                  "hydro_start is external, and not named hydro_<module>_...",
                                  "hydro_test_count is neither code nor a constant",
                                  "malloc is imported"])

    def test_source_faults(self):
        files = {"src/a/hydro_same.c": "", "src/b/hydro_same.c": "", "src/a/timer.c": "",
                 "src/a/b/hydro_deep.c": "", "include/hydro/x.h": "int hydro_hash_of(void);"}
        for name, text in files.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(text)
        self.assertEqual(linkage.source_faults(self.folder),
                         ["2 files are called hydro_same.c", "timer.c does not start with hydro",
                          "hydro_deep.c is missed by src/*/*.c",
                          "x.h uses hydro_hash_of, which is libhydrogen's"])


if __name__ == "__main__":
    unittest.main()
