"""Runs hydro-ns3 and `hydro sim` on the same links and flows, and prints the table in docs/ns-3.md.

Usage: compare.py FOLDER, which holds both programs.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

Result = dict[str, Any]

KINDS = ("up", "down", "p2p")
SEEDS = range(1, 6)
# Octets on the air: the data frame that the saved ratios are for, and an acknowledgement.
DATA_OCTETS = 66
ACK_OCTETS = 11

# By name: the grid's spacing, and the flags that both programs take.
CASES = {
    "Default": (75, ""),
    "Relay killed": (75, "--event 300:kill:7"),
    "85 m, 500-byte payloads": (85, "--payload 500"),
    "85 m, overloaded": (85, "--up 1 --down 1 --flows 5 --warmup 60 --duration 60"),
}


def run(*command: str | Path) -> Result:
    done = subprocess.run([*command, "--json=-"], stdout=subprocess.PIPE, check=True)
    result: Result = json.loads(done.stdout)
    return result


def with_short_acks(links: Path) -> Path:
    """Links on which a frame and its acknowledgement both arrive as often as they do in ns-3."""
    lines = links.read_text().splitlines()[2:]
    power = (DATA_OCTETS + ACK_OCTETS) / DATA_OCTETS / 2
    rows = (line.split(",") for line in lines)
    table = links.with_suffix(".csv")
    table.write_text("".join(f"{row[1]},{row[2]},{float(row[5]) ** power}\n" for row in rows))
    return table


def run_all(ns3: Path, hydro: Path, spacing: int, flags: list[str]) -> tuple[Result, ...]:
    """The results of ns-3, of `hydro sim`, and of `hydro sim` with short acknowledgements."""
    flags = ["--border=0", "--warmup=300", "--duration=600", *flags]
    with tempfile.TemporaryDirectory() as folder:
        links = Path(folder, "links.k7")
        return (
            run(ns3, f"--spacing={spacing}", "--save-trace", links, *flags),
            run(hydro, "sim", "--trace", links, *flags),
            run(hydro, "sim", "--trace", with_short_acks(links), *flags),
        )


def row(case: str, simulator: str, results: tuple[Result, ...]) -> str:
    def total(group: str, key: str) -> float:
        return sum(result[group][key] for result in results)

    delivery = (100 * total(kind, "delivered_alive") / total(kind, "alive") for kind in KINDS)
    frames = (total(kind, "frames") / total(kind, "delivered") for kind in KINDS)
    cells = (
        case,
        simulator,
        " / ".join(f"{share:.2f}" for share in delivery),
        " / ".join(f"{count:.2f}" for count in frames),
        f"{total('frames', 'control') / len(results):.0f}",
        f"{sum(result['parent_changes'] for result in results) / len(results):.0f}",
    )
    return f"| {' | '.join(cells)} |"


def main(folder: Path) -> None:
    print("| Case | Simulator | Delivered, % | Frames per packet | Control frames | Parent changes |")
    print("|---|---|---|---|---|---|")
    for case, (spacing, flags) in CASES.items():
        runs = [
            run_all(folder / "hydro-ns3", folder / "hydro", spacing, [*flags.split(), f"--seed={seed}"])
            for seed in SEEDS
        ]
        in_ns3, in_sim, adjusted = zip(*runs)
        print(row(case, "ns-3", in_ns3))
        print(row("", "`hydro sim`", in_sim), flush=True)
        if case == "Default":
            print(row("", "… with short acknowledgements", adjusted))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
