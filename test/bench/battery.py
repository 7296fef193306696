"""A third of the nodes sleep, and ask every 30 s."""

from statistics import mean

from context import Context
from method import measure
from page import delay, delivery, table

TRAFFIC = "--sleepy 33%:30 --up 300 --down 300 --duration 14400"
PACKETS = 40_000


def _row(name: str, network: str) -> list[str]:
    sample = measure(f"{network} {TRAFFIC}", PACKETS)
    shares = [router["radio_on"] for run in sample.runs for router in run["routers"]
              if router.get("sleep_s")]
    return [name, delivery(sample, "up"), delivery(sample, "down"), delay(sample, "down"),
            f"{mean(shares):.3%} / {max(shares):.3%}"]


def battery(context: Context) -> str:
    networks = {"soda": f"{context.trace('soda')} --border 12"} if context.traces else {}
    networks["building of 48"] = "--layout building"
    heading = ["Network", "Up", "Down", "Delay down, ms", "A sleeper's radio is on, mean / most"]
    return table(heading, context.pool.map(_row, networks, networks.values()))
