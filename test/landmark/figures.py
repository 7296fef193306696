"""Reads landmark routing's figures out of a simulation, for the tests and the benchmark."""

import csv
import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence
from pathlib import Path

from sim_driver import Packet, Run

LANDMARK = "--protocol landmark"
ROUND_S = 20
GOOD_RATIO = 0.55
PROPAGATIONS = ("constant", "exponential", "vector", "hybrid")

Graph = dict[int, set[int]]


def good_links(trace: Path) -> Graph:
    """The links of a --save-trace file that `reachable` counts: 55% each way."""
    with open(trace, newline="") as file:
        file.readline()
        rows = csv.DictReader(file)
        good = {(int(r["src"]), int(r["dst"])) for r in rows if float(r["pdr"]) >= GOOD_RATIO}
    graph: Graph = defaultdict(set)
    for a, b in good:
        if (b, a) in good:
            graph[a].add(b)
    return graph


def distances(graph: Graph, source: int, dead: frozenset[int] = frozenset()) -> dict[int, int]:
    hops = {source: 0}
    queue = deque([source])
    while queue:
        node = queue.popleft()
        for neighbour in graph[node]:
            if neighbour not in hops and neighbour not in dead:
                hops[neighbour] = hops[node] + 1
                queue.append(neighbour)
    return hops


def stretches(packets: Iterable[Packet], graph: Graph) -> list[float]:
    """For each packet between nodes that arrived, its hops over the fewest possible."""
    by_source: dict[int, dict[int, int]] = {}
    found = []
    for packet in packets:
        if packet.delivered and packet.src is not None and packet.dst is not None:
            if packet.src not in by_source:
                by_source[packet.src] = distances(graph, packet.src)
            found.append(packet.hops / by_source[packet.src][packet.dst])
    return found


def percentile(values: Sequence[float], share: float) -> float:
    return sorted(values)[math.ceil(share * len(values)) - 1]


def label_changes(run: Run) -> list[tuple[float, tuple[int, ...]]]:
    """Each new label, the node itself first, with its time."""
    return [
        (line.time, tuple(int(head) for head in line.text.split()[1].split(".")))
        for line in run.log
        if line.text.startswith("label ")
    ]


def labels(run: Run) -> dict[int, tuple[int, ...]]:
    """The label of each live router at the end, itself first."""
    return {r["id"]: (r["id"], *r["label"]) for r in run.summary["routers"] if r["live"]}


def top_head(run: Run) -> int:
    return Counter(label[-1] for label in labels(run).values()).most_common(1)[0][0]


def bootstrap_s(run: Run) -> float:
    """When 99% of the nodes first had labels that ended in the same head."""
    top: dict[int, int] = {}
    members: Counter[int] = Counter()
    for time, label in label_changes(run):
        if label[0] in top:
            members[top[label[0]]] -= 1
        top[label[0]] = label[-1]
        members[label[-1]] += 1
        if members[label[-1]] + 1 >= 0.99 * run.summary["nodes"]:
            return time
    return math.inf


def purged_s(run: Run, dead: frozenset[int], among: Iterable[int]) -> float:
    """When the last of these nodes stopped naming a dead one in its label."""
    latest: dict[int, tuple[int, ...]] = {node: () for node in among}
    last = 0.0
    for time, label in label_changes(run):
        if label[0] in latest:
            if not dead.isdisjoint(latest[label[0]]):
                last = time
            latest[label[0]] = label
    return last if all(dead.isdisjoint(label) for label in latest.values()) else math.inf


def kills(time: float, nodes: Iterable[int]) -> str:
    return "".join(f" --event {time}:kill:{node}" for node in sorted(nodes))
