"""The benchmark's arithmetic, and the scenario files that it and the manual rely on."""

import unittest
from unittest.mock import patch

import method
import page
from sim_driver import ROOT, SimTest


def summary(reachable, arrived):
    idle = dict.fromkeys(
        ("reachable", "delivered_reachable", "delivered", "duplicates", "limit"), 0
    )
    up = {"sent": 2 * reachable, "reachable": reachable, "delivered_reachable": arrived}
    up |= {"delivered": arrived + 10, "duplicates": 1, "limit": 200}
    frames = {"data": 220, "control": 30}
    return {"up": up, "down": idle, "p2p": idle, "multicast": idle, "frames": frames}


class MethodTest(SimTest):
    def test_delivery_is_of_packets_with_a_path_and_cost_includes_control(self):
        sample = method.Sample([summary(100, 90), summary(300, 290)])
        self.assertEqual((sample.delivery(), sample.cost, sample.duplicates), (0.95, 1.25, 0.005))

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
