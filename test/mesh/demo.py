"""`make mesh`: starts a mesh, pings across it, and shows a route being installed."""

import signal
import subprocess
import sys

import mesh
import sandbox


def say(text: str) -> None:
    print(f"\n== {text}", flush=True)


def show(host: sandbox.Host, *words: object) -> None:
    typed = " ".join("hydro" if word == mesh.HYDRO else str(word) for word in words)
    print(f"\n{host.name}$ {typed}", flush=True)
    subprocess.run(host.command(*words), timeout=60, check=True)


def tour(network: mesh.Mesh) -> None:
    say("Waiting for the nodes to join and report")
    network.wait_until_formed()
    show(network.hosts[1], mesh.HYDRO, "status", 1)

    say("From outside to node 14, four hops deep")
    show(network.outside, "ping", "-n", "-c", 3, "-i", 0.3, mesh.address(14))
    show(network.outside, "traceroute", "-n", "-N", 1, "-q", 1, mesh.address(14))

    node, target = network.hosts[13], mesh.address(24)
    say("Node 13 has no route to node 24, so its packets head for a border router")
    show(node, "traceroute", "-n", "-N", 1, "-q", 1, "-m", 2, target)

    say("The first packet that gets there makes it install a route")
    show(node, "ping", "-n", "-c", 4, "-i", 0.3, target)
    sandbox.wait_for("the route", lambda: network.status(13)["flows"], 20)
    show(node, mesh.HYDRO, "status", 13)
    show(node, "traceroute", "-n", "-N", 1, "-q", 1, target)


def main() -> int:
    missing = sandbox.what_is_missing(["ping", "traceroute"])
    if missing:
        print(f"Cannot make a mesh: {missing}", file=sys.stderr)
        return 1
    sandbox.enter()
    signal.signal(signal.SIGINT, lambda *_: sys.exit(130))
    print(mesh.__doc__, end="")
    network = mesh.Mesh()
    try:
        tour(network)
    except (subprocess.SubprocessError, TimeoutError) as error:
        print(network.logs(), error, sep="\n", file=sys.stderr)
        return 1
    say("Stopping; the namespaces go with this process")
    return int(any(network.stop()))


if __name__ == "__main__":
    sys.exit(main())
