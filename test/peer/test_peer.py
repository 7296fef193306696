"""The host for cooja motes, with a pretend one."""

import os
import subprocess
import unittest
from collections import Counter
from statistics import mean

from sim_driver import SimTest, chain


class PeerTest(SimTest):
    def start(self, links, *flags, **environment):
        table = self.new_folder() / "links.csv"
        table.write_text("src,dst,pdr\n" + "".join(f"{a},{b},{r}\n" for (a, b), r in links.items()))
        return subprocess.run(
            [os.environ["PEER"], "--mote", os.environ["MOTE"], "--trace", table, "--border=0",
             "--warmup=10", "--duration=1000", *flags],
            env=os.environ | environment, capture_output=True, text=True, timeout=60, check=False)

    def lines(self, word, *arguments, **environment):
        """The time, mote and other numbers of each line with that word."""
        result = self.start(*arguments, **environment)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return [[float(each) for each in (time, mote, *rest)]
                for time, mote, kind, *rest in map(str.split, result.stdout.splitlines())
                if kind == word]

    def test_frames_arrive_with_their_links_ratio_and_only_at_their_receiver(self):
        links = chain(0, 1, 2) | chain(0, 2, ratio=0.5) | chain(2, 3)
        heard = Counter((mote, sender) for _, mote, sender, _ in self.lines("HEARD", links))
        self.assertEqual(set(heard), {(1, 2), (1, 3)})
        self.assertEqual(heard[1, 2], 1069)
        self.assertAlmostEqual(heard[1, 3], 535, delta=60)
        counted = {mote: rest for _, mote, *rest in self.lines("AIR", links)}
        self.assertEqual(counted[4], [1000, 17000, 1])

    def test_spells_keep_the_ratio_and_lose_frames_in_runs(self):
        times = [line[0] for line in self.lines("HEARD", chain(0, 1, ratio=0.5), "--burst=5")]
        runs = sum(later - earlier > 1500 for earlier, later in zip(times, times[1:]))
        self.assertAlmostEqual(len(times), 535, delta=130)
        self.assertLess(runs, 130)  # Independent losses would make 267.

    def test_frames_that_overlap_are_lost_even_if_one_is_weak(self):
        self.assertEqual(self.lines("HEARD", chain(0, 1) | chain(0, 2, ratio=0.1), TOGETHER="1"), [])

    def test_a_poor_link_reads_weak_and_the_offset_is_added(self):
        plain, low = (mean(line[3] for line in self.lines("HEARD", chain(0, 1, ratio=0.5), flag))
                      for flag in ("--rssi-offset=0", "--rssi-offset=-10"))
        self.assertAlmostEqual(plain, -91, delta=6)
        self.assertAlmostEqual(plain - low, 10)

    def test_the_busiest_relay_dies_unless_it_is_needed(self):
        links = chain(0, 1, 2, 4, 5) | chain(1, 3) | chain(3, 4, ratio=0.8)
        self.assertEqual(self.lines("KILLED", links, "--kill=3", "--at=50"), [[50_000, 3]])

    def test_the_root_restarts_afresh(self):
        flags = chain(0, 1), "--outage=10", "--at=50"
        self.assertIn([60_000, 1], self.lines("BOOT", *flags))
        self.assertEqual([time for time, *_ in self.lines("HEARD", *flags) if 49e3 < time < 61e3],
                         [49_020, 60_020])

    def test_what_is_no_mote_is_refused(self):
        for path, cause in ((__file__, "not a cooja mote"), ("absent", "No such file")):
            result = self.start(chain(0, 1), "--mote", path)
            self.assertEqual(result.returncode, 2)
            self.assertIn(cause, result.stderr)


if __name__ == "__main__":
    unittest.main()
