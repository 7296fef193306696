"""The benchmark's arithmetic, and the scenario files that it and the manual rely on."""

import unittest
from unittest.mock import patch

import method
import page
from sim_driver import ROOT, SimTest


def summary(alive, arrived, p99=40):
    up = {"sent": 2 * alive, "alive": alive, "delivered_alive": arrived}
    up |= {"reachable": arrived, "delivered_reachable": arrived}
    up |= {"delivered": arrived + 10, "duplicates": 1, "limit": 200}
    idle = dict.fromkeys(up, 0) | {"delay_ms": {"median": None, "p99": None}}
    up |= {"delay_ms": {"median": 9, "p99": p99}}
    frames = {"data": 220, "control": 30}
    return {"up": up, "down": idle, "p2p": idle, "multicast": idle, "frames": frames}


class MethodTest(SimTest):
    def test_delivery_is_of_all_packets_to_the_living_and_cost_includes_control(self):
        sample = method.Sample([summary(100, 90), summary(300, 290)])
        self.assertEqual((sample.delivery(), sample.cost, sample.duplicates), (0.95, 1.25, 0.005))

    def test_delivery_with_a_path_comes_second_and_only_if_it_differs(self):
        shown = [page.delivery(method.Sample([summary(100, arrived)])) for arrived in (90, 100, 0)]
        self.assertEqual(shown, ["90.000% (100%)", "100%", "0.000%"])

    def test_delay_is_the_worst_runs(self):
        sample = method.Sample([summary(9, 9, p99) for p99 in (40, 1500, 70)])
        self.assertEqual(page.delay(sample), "9 / 1,500")

    def test_seeds_are_added_until_there_are_three_and_enough_packets(self):
        for packets, seeds in ((60_000, 3), (5_040, 10)):
            with patch("method.summarise", return_value=summary(packets, packets)) as summarise:
                method.measure("--up 30")
            flags = [call.args[0] for call in summarise.call_args_list]
            self.assertEqual(flags, [f"--up 30 --seed {seed + 1}" for seed in range(seeds)])

    def test_a_loss_is_never_rounded_away(self):
        shown = [page.percent(share) for share in (1, 0.9999999, 0.9999, 0.999899)]
        self.assertEqual(shown, ["100%", "99.999%", "99.990%", "99.989%"])

    def test_only_the_text_between_the_markers_is_replaced(self):
        text = "a\n<!-- bench:x -->\nold\n<!-- /bench:x -->\nb"
        self.assertEqual(page.replace(text, "x", "new"), text.replace("old", "new"))
        with self.assertRaisesRegex(method.BenchError, "lacks the markers"):
            page.replace(text, "y", "new")

    def test_the_shipped_scenarios_run(self):
        files = sorted((ROOT / "docs" / "examples" / "scenarios").glob("paper-*.ini"))
        self.assertEqual(len(files), 4)
        for file in files:
            with self.subTest(file=file.name):
                run = self.simulate(f"--scenario {method.quote(file)} --duration 100")
                self.assertGreater(run.delivery(), 0.99)


if __name__ == "__main__":
    unittest.main()
