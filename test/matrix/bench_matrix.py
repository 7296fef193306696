"""Measures the figures of docs/matrix.md. `make bench-matrix` builds and runs this."""

from functools import partial
from statistics import mean

import page
from allocation import MATRIX, renumberings
from context import Context
from manual import delivery, main, simulation
from method import Sample, summarise

SEEDS = range(1, 11)
HUNDRED = (f"{MATRIX} --layout random --nodes 100 --duration 1200"
           " --up 60 --down 60 --flows 50 --flow-interval 60")
FALLBACKS = (0, 1, 2)
HARSHEST = "0.1:40"
KINDS = {"down": "Down", "p2p": "Between nodes"}
# The paper's §4.2 gives a range for its nine scenarios, and figures for the harshest.
PAPER = {"": {"down": "99%", "p2p": "99%"},
         "0.05:20": {"down": "95–99%", "p2p": "90–100%"},
         HARSHEST: {"down": "85% without, 95% with", "p2p": "90% or more"}}


def faults(context: Context) -> str:
    rows = []
    for churn, paper in PAPER.items():
        flags = HUNDRED + (churn and f" --churn {churn}")
        samples = [
            Sample(list(context.pool.map(summarise, (
                f"{flags} --param matrix.fallback={fallback} --seed {seed}" for seed in SEEDS))))
            for fallback in FALLBACKS
        ]
        rows += [[f"`{churn}`" if churn else "None", name,
                  *(delivery(each, kind) for each in samples), paper[kind]]
                 for kind, name in KINDS.items()]
    return page.table(["Churn", "Traffic", "No search", "1 hop", "2 hops", "Paper"], rows)


def address_changes(event: str, seed: int) -> int:
    flags = f"{HUNDRED} --seed {seed}"
    before = summarise(f"{flags} --duration 120")
    root = before["borders"][0]
    relay = max((router for router in before["routers"] if router["id"] != root),
                key=lambda router: router["data_frames"])["id"]
    with simulation(f"{flags} {event.format(root=root, relay=relay)}") as run:
        return len(renumberings(run, run.summary["warmup_s"]))


def stability(context: Context) -> str:
    events = {
        "Nothing": "",
        f"Churn `{HARSHEST}`": f"--churn {HARSHEST}",
        "The root restarts": "--event 720:reboot:{root}",
        "The busiest relay restarts": "--event 720:reboot:{relay}",
        "The busiest relay dies": "--event 720:kill:{relay}",
    }
    rows = []
    for title, event in events.items():
        counts = list(context.pool.map(partial(address_changes, event), SEEDS))
        rows.append([title, f"{mean(counts):.1f}", str(max(counts))])
    return page.table(["What happens", "Address changes, mean", "Most"], rows)


if __name__ == "__main__":
    main("matrix", {"faults": faults, "stability": stability})
