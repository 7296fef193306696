"""Nodes at the edge of a mesh: barely in range, walking, new, dead or cut off."""

import unittest

from scenario import FAULT, Scenario, logged, set_link, star
from sim_driver import chain

LINE = chain(0, 1, 2, 3)


class EdgesTest(Scenario):
    def test_a_weak_link_is_kept_when_it_is_the_only_one(self):
        links = chain(0, 1, ratio=0.3) | chain(1, 2, 3, ratio=0.95)
        run = self.simulate("--border 0 --up 30 --down 30", links)
        self.assertGreaterEqual(min(run.delivery(kind="up"), run.delivery(kind="down")), 0.95)

    def test_a_walker_is_followed(self):
        links = chain(0, 1, 2, 3, 4, 5, 6, ratio=0.95) | chain(1, 20, ratio=0.95)
        stops = [1, 2, 3, 4, 5, 6, 5, 4, 3, 2] * 2 + [1]
        flags = "--border 0 --up 5 --down 5 --duration 1260"
        for step, (last, place) in enumerate(zip(stops, stops[1:])):
            time = 660 + 60 * step
            flags += f" --event {time}:heal:20:{place}{set_link(time, 20, place, 0.95)}"
            flags += f" --event {time + 20}:cut:20:{last}"
        run = self.simulate(flags, links)
        self.assertGreaterEqual(min(run.delivery(src=20), run.delivery(dst=20)), 0.95)

    def test_a_new_nodes_first_request_is_answered(self):
        for target in ("3", "3:0"):
            with self.subTest(target=target):
                flags = f"--border 0 --duration 400 --event {FAULT}:boot:3 --request {target}"
                run = self.simulate(f"{flags} --flow-interval 1 --payload 80", LINE)
                self.assertEqual(run.delivery(), 1)
                self.assertLess(run.select(dst=3)[0].delay_ms, 1000)

    def test_whoever_polls_a_dead_node_is_told(self):
        run = self.simulate(f"--border 0 --down 30 --event {FAULT}:kill:3", LINE)
        polls = run.select(FAULT, dst=3)
        self.assertEqual(run.errors, dict.fromkeys(polls, "address_unreachable"))
        self.assertLess(sum(poll.frames for poll in polls) / len(polls), 5)

    def test_the_dead_take_few_of_the_frames(self):
        kills = "".join(f" --event {FAULT}:kill:{node}" for node in (3, 11, 30, 41))
        summary = self.simulate(f"--up 30 --down 30{kills}").summary
        frames = summary["frames"]["data"] + summary["frames"]["control"]
        self.assertLess(summary["down"]["frames_to_dead"], 0.03 * frames)

    def test_a_newcomer_takes_a_dead_nodes_room(self):
        links = chain(0, 1, 2, 3, 1) | star(4, (1, 2))
        flags = f"--border 0 --border-room 4 --event {FAULT}:kill:3 --event {FAULT + 1}:boot:4"
        for traffic in ("--down 30", "--flow 1:4 --flow-interval 30 --install off"):
            with self.subTest(traffic=traffic):
                run = self.simulate(f"{flags} {traffic} --duration 1200", links)
                self.assertEqual(run.delivery(FAULT + 300, dst=4), 1)
                self.assertEqual(run.router(0)["known"], [0, 1, 2, 4])

    def test_a_dead_node_is_forgotten(self):
        flags = f"--border 0 --up 30 --event {FAULT}:kill:3 --duration {FAULT + 7200 - 600}"
        run = self.simulate(flags, chain(0, 1, 2, 3, 1))
        self.assertEqual(run.router(0)["known"], [0, 1, 2])

    def test_neighbours_talk_without_a_border_router(self):
        run = self.simulate("--border 0 --flow 2:3 --event 400:kill:0 --duration 600", LINE)
        self.assertGreaterEqual(run.delivery(), 0.99)

    def test_a_repeated_request_is_no_duplicate(self):
        # Half of the acknowledgements are lost, so that many packets are sent again.
        links = chain(0, 1, 2) | {(0, 1): 0.4, (2, 1): 0.4}
        run = self.simulate("--border 0 --up 10 --down 10 --resend 2.5", links)
        self.assertTrue(logged(run, "no_ack"))
        self.assertNotIn("duplicate", run.summary["losses"])
        for kind in ("up", "down"):
            self.assertGreaterEqual(run.delivery(kind=kind), 0.995)
            self.assertLess(run.summary[kind]["duplicates"], 0.01 * run.summary[kind]["sent"])


if __name__ == "__main__":
    unittest.main()
