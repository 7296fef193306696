"""The IPv6 packets of a capture, as tshark decodes them, with Hydro's options read out."""

import subprocess
from dataclasses import dataclass
from ipaddress import IPv6Address

from sim_driver import Run

ADVERTISEMENT = 134
REPORT_OPTION = 0x1E
INSTALL_OPTION = 0x3E
ETX = 128
NO_ROUTE = 0xFFFF
FIELDS = (
    "frame.time_epoch wpan.src16 wpan.dst16 ipv6.src ipv6.dst udp.dstport icmpv6.type icmpv6.data "
    "ipv6.opt.type ipv6.opt.experimental"
).split()


@dataclass(frozen=True)
class Report:
    sequence: int
    neighbours: list[int]


@dataclass(frozen=True)
class Transmission:
    """One attempt to pass a datagram over one hop."""

    time: float
    sender: int
    receiver: int
    source: IPv6Address
    destination: IPv6Address
    is_udp: bool
    icmp_type: int | None
    has_install: bool
    cost: float | None  # In transmissions; None unless it advertises a route.
    report: Report | None


def node_of(address: IPv6Address) -> int:
    return int(address) & 0xFFFF


def _report(options: list[int], values: str) -> Report | None:
    for kind, value in zip(options, values.split(",")):
        data = bytes.fromhex(value)
        attributes = data[0] >> 4
        if kind == REPORT_OPTION and attributes <= 1:
            starts = range(2 + attributes + 2, len(data), 4)
            neighbours = [int.from_bytes(data[at : at + 2], "big") for at in starts]
            return Report(int.from_bytes(data[:2], "big") & 0xFFF, neighbours)
    return None


def _transmission(line: str) -> Transmission:
    time, sender, receiver, source, destination, port, icmp, body, types, values = line.split("\t")
    cost = int(body[:4], 16) if icmp == str(ADVERTISEMENT) else NO_ROUTE
    # Options of type 0 and 1 are padding, and have no value among `values`.
    options = [kind for text in types.split(",") if text and (kind := int(text, 0)) > 1]
    return Transmission(
        float(time),
        int(sender, 0),
        int(receiver, 0),
        IPv6Address(source.split(",")[0]),
        IPv6Address(destination.split(",")[0]),
        bool(port) and not icmp,
        int(icmp.split(",")[0]) if icmp else None,
        INSTALL_OPTION in options,
        None if cost == NO_ROUTE else cost / ETX,
        _report(options, values),
    )


def transmissions(run: Run) -> list[Transmission]:
    """Needs `--pcap pcap`."""
    command = ["tshark", "-n", "-r", str(run.folder / "pcap"), "-Y", "ipv6", "-T", "fields"]
    command += ["-o", "6lowpan.context0:fd00::/64"]
    command += [word for field in FIELDS for word in ("-e", field)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True)
    return [_transmission(line) for line in result.stdout.splitlines()]
