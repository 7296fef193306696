"""The fault flags do to the network what they say. How well routing copes is tested elsewhere."""

import unittest

from sim_driver import SimTest, chain

RUN = "--border 0 --warmup 60 --duration 540 --up 5 --down 5 --pcap pcap"


def send_times(run, node):
    return [frame.start / 1e6 for frame in run.frames if not frame.is_ack and frame.src == node]


class FaultsTest(SimTest):
    def assert_outage(self, run, start, stop, **fields):
        rows = run.select(**fields)
        self.assertEqual([r.reachable for r in rows], [not start <= r.time < stop for r in rows])

    def test_kill_and_boot(self):
        run = self.simulate(f"{RUN} --event 300:boot:1 --event 200:kill:1", chain(0, 1, 2))
        self.assertEqual([time for time in send_times(run, 1) if 200 < time < 300], [])
        self.assertEqual([r for r in run.select(src=1) if 200 < r.time < 300], [])
        self.assert_outage(run, 200, 300, src=2)
        self.assert_outage(run, 200, 300, dst=1)
        self.assertEqual(run.delivery(450), 1)

    def test_a_reboot_forgets_the_parent(self):
        run = self.simulate(f"{RUN} --event 200:reboot:1", chain(0, 1))
        adopted = [line.time for line in run.log if line.text.startswith("parent 0")]
        self.assertEqual([time > 200 for time in adopted], [False, True])

    def test_a_router_whose_first_event_is_boot_waits_for_it(self):
        run = self.simulate(f"{RUN} --event 200:boot:2", chain(0, 1, 2))
        self.assertGreaterEqual(send_times(run, 2)[0], 200)
        self.assertLess(run.summary["joined_s"], 200)

    def test_a_kill_before_the_first_boot_holds(self):
        run = self.simulate(f"{RUN} --event 0:kill:2", chain(0, 1, 2))
        self.assertEqual((send_times(run, 2), run.router(2)["live"]), ([], False))

    def test_without_a_border_router_nothing_enters(self):
        run = self.simulate(f"{RUN} --event 300:kill:0", chain(0, 1))
        self.assertEqual(run.summary["losses"]["no_border"], len(run.select(300, kind="down")))

    def test_cut_and_heal(self):
        run = self.simulate(f"{RUN} --event 200:cut:2:1 --event 300:heal:1:2", chain(0, 1, 2))
        self.assert_outage(run, 200, 300, src=2)
        unanswered = [l.time for l in run.log if l.router == 2 and l.text.startswith("no_ack to 1")]
        self.assertTrue(200 < unanswered[0] < unanswered[-1] < 301)
        self.assertEqual(run.delivery(450), 1)
        self.assertTrue(all(row.reachable for row in run.select(src=1)))

    def test_link_sets_one_direction_and_may_be_new(self):
        events = "--event 100:link:0:2:90% --event 200:link:2:0:1"
        run = self.simulate(f"{RUN} {events}", chain(0, 1) | chain(2, 3))
        self.assert_outage(run, 0, 200, src=3)
        self.assertEqual(run.delivery(450), 1)
        self.assertTrue(100 < next(l.time for l in run.log if l.router == 2 and "parent" in l.text))

    def test_a_trace_changes_over_time_beneath_a_cut(self):
        trace = self.new_folder() / "changing.k7"
        rows = [
            (0, 0, 1, 1),
            (0, 1, 0, 1),
            (2, 1, 0, 0),
            (3, 1, 0, 1),
            (6, 1, 0, 0.5),
            (7, 1, 0, 0.8),
        ]
        trace.write_text(
            '{"location": "lab", "channels": [26]}\n'
            "datetime,src,dst,channel,mean_rssi,pdr,tx_count\n"
            + "".join(f"2020-01-01 00:0{m}:00,{a},{b},26,,{pdr},\n" for m, a, b, pdr in rows)
        )
        run = self.simulate(f"{RUN} --trace {trace} --event 300:cut:0:1 --event 480:heal:0:1")
        for row in run.packets:
            self.assertEqual(row.reachable, not (120 <= row.time < 180 or 300 <= row.time < 480))

    def test_a_border_router_can_bring_another_prefix(self):
        run = self.simulate(f"{RUN} --event 200:prefix:0:2001:db8:77:1::/64", chain(0, 1, 2))
        prefix = bytes.fromhex("20010db800770001")
        uses = [
            f.start / 1e6 for f in run.frames if not f.is_ack and f.src == 2 and prefix in f.data
        ]
        self.assertGreater(uses[0], 200)
        self.assertEqual(run.delivery(400), 1)

    def test_each_prefix_is_a_mesh_of_its_own(self):
        flags = f"{RUN} --border 5 --prefix 0:fd01::/64 --prefix 5:fd02::/64"
        run = self.simulate(flags, chain(0, 1, 2) | chain(3, 4, 5))
        prefixes = {l.router: l.text for l in run.log if l.text.startswith("prefix")}
        self.assertEqual(prefixes, {node: f"prefix fd0{1 + node // 3}::/64" for node in range(6)})
        self.assertEqual(run.delivery(), 1)
        self.assertLess(run.summary["joined_s"], 60)

    def test_churn_silences_radios_for_about_its_time(self):
        flags = (
            "--nodes 21 --border 0 --warmup 0 --duration 1230 --up 10 --churn 0.25:20 --pcap pcap"
        )
        run = self.simulate(flags)
        outages = []
        for node in range(21):
            times = [l.time for l in run.log if l.router == node and l.text.startswith("radio")]
            sent = send_times(run, node)
            for start, stop in zip(times[::2], times[1::2]):
                outages.append(stop - start)
                self.assertEqual((node > 0, start % 60), (True, 0))
                self.assertEqual([time for time in sent if start < time < stop], [])
                self.assertFalse(
                    any(row.reachable for row in run.select(src=node) if start < row.time < stop)
                )
        self.assertAlmostEqual(len(outages), 20 * 20 * 0.25, delta=30)
        self.assertTrue(15 <= min(outages) < 17 and 23 < max(outages) <= 25)

    def test_random_kills_spare_border_routers_and_flows(self):
        flags = "--nodes 12 --border 0 --warmup 60 --duration 500 --flow 3:9 --kill-random 4:100"
        run = self.simulate(flags)
        kills = [line.time for line in run.log if line.text == "event kill"]
        self.assertEqual(kills, [160] * 4 + [260] * 4 + [360])
        self.assertEqual([r["id"] for r in run.summary["routers"] if r["live"]], [0, 3, 9])


if __name__ == "__main__":
    unittest.main()
