"""The --html page."""

import json
import unittest
from collections import Counter, defaultdict
from html.parser import HTMLParser

from sim_driver import SimTest

VOID = {"meta", "br"}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.open = []
        self.elements = []
        self.text = defaultdict(str)  # By the id, or else the name, of each enclosing element.
        self.source = path.read_text(encoding="utf-8")
        self.feed(self.source)
        assert not self.open, self.open

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        if tag not in VOID:
            self.open.append((tag, dict(attrs).get("id", tag)))

    def handle_endtag(self, tag):
        assert self.open.pop()[0] == tag

    def handle_data(self, data):
        for name in {name for _, name in self.open}:
            self.text[name] += data + " "

    def shapes(self, name):
        return [a for tag, a in self.elements if a.get("class") == name and tag != "i"]


class ReportTest(SimTest):
    def test_the_page_shows_the_run_and_needs_nothing_else(self):
        run = self.simulate(
            "--nodes 30 --border 0 --warmup 200 --duration 300 --up 20 --down 20 --flows 4"
            " --event 300:kill:7 --event 400:cut:3:4 --html html"
        )
        page, summary = Page(run.folder / "html"), run.summary
        self.assertEqual(
            [len(page.shapes(name)) for name in ("node", "node dead", "border")], [28, 1, 1]
        )
        parents = sum(router["parent"] is not None for router in summary["routers"])
        self.assertEqual(page.shapes("parent")[0]["d"].count("M"), parents)
        self.assertGreater(len(summary["routes"]), 0)
        for route in summary["routes"]:
            self.assertIn("Installed: " + " ".join(map(str, route)), page.text["mesh"])
        for chart in ("delivery", "control"):
            self.assertIn("300 s: kill 7", page.text[chart])
            self.assertIn("400 s: cut 3\u20134", page.text[chart])
        self.assertGreater(page.shapes("series up")[0]["d"].count("L"), 50)
        self.assertIn("took longer", page.text["delay"])
        self.assertEqual(len(page.shapes("series up")), 2)
        down = summary["down"]
        self.assertLess(down["alive"], down["sent"])
        share = 100 * down["delivered_alive"] / down["alive"]
        self.assertIn(f"down {down['alive']} {share:.3f}% ", page.text["table"])
        self.assertIn(f"{down['delay_ms']['p99']:.0f}\u00a0ms", page.text["table"])
        self.assertEqual(page.text["distribution"].count("Node "), 29)
        self.assertGreater(len(summary["drops"]), 0)
        for cause, count in summary["drops"].items():
            self.assertIn(f"{cause} {summary['losses'].get(cause, 0)} {count} ", page.text["drops"])
        self.assertNotRegex(
            page.source, r"<script|<link|<img|src=|href=|url\(|@import|\bnan\b|\binf\b"
        )

    def page_of_trace(self, location):
        trace = self.new_folder() / "named.k7"
        links = [(0, 1), (1, 2), (2, 3), (1, 3), (4, 5)]
        trace.write_text(
            json.dumps({"location": location, "channels": [26]})
            + "\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n"
            + "".join(
                f"2020-01-01 00:00:00,{a},{b},26,,1,\n" for p in links for a, b in (p, p[::-1])
            )
        )
        run = self.simulate(f"--trace {trace} --warmup 20 --duration 60 --html html")
        return Page(run.folder / "html")

    def test_text_from_a_trace_stays_text(self):
        location = "</title><script>alert('x')</script> \"R&amp;D\" <!-- Z\u00fcrich"
        page, plain = self.page_of_trace(location), self.page_of_trace("lab")
        self.assertEqual(page.text["h1"], f"Hydro simulation: {location} ")
        self.assertEqual(
            Counter(t for t, _ in page.elements), Counter(t for t, _ in plain.elements)
        )

    def test_a_trace_without_positions_is_laid_out(self):
        circles = [a for tag, a in self.page_of_trace("lab").elements if tag == "circle"]
        places = [complex(float(a["cx"]), float(a["cy"])) for a in circles]
        self.assertEqual(len(places), 5)
        self.assertGreater(min(abs(a - b) for i, a in enumerate(places) for b in places[:i]), 20)


if __name__ == "__main__":
    unittest.main()
