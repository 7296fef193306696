"""Measures the figures of docs/results.md. `make bench` builds the programs and runs this."""

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import battery
import hard
import page
import paper
import peer
import routing
import speed
from context import TRACES, Context
from method import BenchError
from sim_driver import ROOT

RESULTS = ROOT / "docs" / "results.md"
PARTS = {
    "peer": peer.peer,
    "traces": routing.traces,
    "generated": routing.generated,
    "long": routing.long_runs,
    "hard": hard.hard,
    "battery": battery.battery,
    "paper": paper.paper,
    "speed": speed.speed,
    "scale": speed.scale,
}
ONLY_TRACES = {"peer", "traces", "long"}
SOME_TRACES = {"hard", "battery", "paper", "speed"}


def choose_parts(asked: list[str], traces: Path | None, update: bool) -> list[str]:
    for part in asked:
        if part not in PARTS:
            raise BenchError(f"there is no part '{part}'; choose from: {' '.join(PARTS)}")
    if traces is not None:
        for name in TRACES:
            if not (traces / f"{name}.k7.gz").is_file():
                raise BenchError(f"TRACES: {traces} has no {name}.k7.gz")
        return asked or list(PARTS)
    parts = asked or [part for part in PARTS if part not in ONLY_TRACES]
    for part in parts:
        if part in ONLY_TRACES or (update and part in SOME_TRACES):
            raise BenchError(f"{'updating ' * update}the part '{part}' needs TRACES=folder")
    print("No TRACES=folder was given, so only generated networks are measured.\n")
    return parts


def update_page(part: str, content: str) -> None:
    path = ROOT / "README.md" if part == "peer" else RESULTS
    draft = path.with_suffix(".new")
    draft.write_text(page.replace(path.read_text("utf-8"), part, content), "utf-8")
    draft.replace(path)


def run(arguments: argparse.Namespace) -> None:
    traces = arguments.traces and arguments.traces.expanduser().resolve()
    parts = choose_parts(arguments.parts, traces, arguments.update)
    motes = tuple(path.expanduser().resolve() for path in arguments.motes or ())
    if "peer" in parts and not motes:
        if arguments.parts:
            raise BenchError("the part 'peer' needs RPL=file and HYDRO_MOTE=file, two cooja motes")
        print("No RPL=file and HYDRO_MOTE=file were given, so RPL-lite is not measured.\n")
        parts.remove("peer")
    images = ROOT / "docs" / "images" if arguments.update else speed.BUILD
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(arguments.jobs) as pool:
        for part in parts:
            content = PARTS[part](Context(pool, traces, Path(scratch), images, motes))
            print(f"## {part}\n\n{content}\n", flush=True)
            if arguments.update:
                update_page(part, content)
    if "paper" in parts:
        print(f"The plots are in {images}.")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of: {' '.join(PARTS)}; default all")
    parser.add_argument("--traces", type=Path, help="the folder of measured networks")
    parser.add_argument("--motes", type=Path, nargs=2, help="RPL-lite's and Hydro's")
    parser.add_argument("--update", action="store_true", help="rewrite docs/results.md")
    parser.add_argument("--jobs", type=int, default=1, help="simulations at a time")
    try:
        run(parser.parse_args())
    except (BenchError, OSError) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
