"""Network namespaces that nothing outside can see, and that end with the script."""

import contextlib
import ctypes
import os
import shutil
import signal
import subprocess
import sys
import time
import unittest
from pathlib import Path
from typing import Callable, Iterator, Optional, TypeVar

Result = TypeVar("Result")

FOLDER = Path("/run/mesh")
SKIPPED = 77
_INSIDE = "HYDRO_SANDBOX"
_CLONE_NEWNET = 0x40000000
_libc = ctypes.CDLL(None, use_errno=True)

os.environ["PATH"] += ":/usr/sbin:/sbin"
os.environ["LC_ALL"] = "C"


def _unshare() -> list[str]:
    # When the first process of a PID namespace ends, even by SIGKILL, the kernel ends the rest.
    user = [] if os.geteuid() == 0 else ["--user", "--map-root-user"]
    return ["unshare", *user, "--net", "--mount", "--pid", "--mount-proc", "--kill-child"]


def what_is_missing(tools: list[str]) -> Optional[str]:
    """Why there can be no sandbox here, or None."""
    needed = ["unshare", "nsenter", "setpriv", "mount", "ip", *tools]
    absent = [tool for tool in needed if not shutil.which(tool)]
    if absent:
        return "these programs are not installed: " + ", ".join(absent)
    if os.environ.get(_INSIDE) and os.getpid() == 1:
        return None
    probe = subprocess.run([*_unshare(), "ip", "tuntap", "add", "mode", "tun"],
                           capture_output=True, text=True, timeout=30, check=False)
    if probe.returncode != 0:
        return ("it takes root, or user namespaces and access to /dev/net/tun: "
                + probe.stderr.strip())
    return None


def enter() -> None:
    """Runs this script again inside new namespaces, with an empty /run; returns there."""
    if not (os.environ.get(_INSIDE) and os.getpid() == 1):
        os.environ[_INSIDE] = "1"
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        # unshare holds SIGTERM back, so this process stays, and takes it along when it ends.
        sys.exit(subprocess.call(["setpriv", "--pdeathsig", "KILL", *_unshare(),
                                  sys.executable, "-B", *sys.argv]))
    # A router that other tests keep from the CPU misses its acknowledgements.
    with contextlib.suppress(PermissionError):
        os.nice(-10)
    subprocess.run(["mount", "-t", "tmpfs", "-o", "mode=755", "tmpfs", "/run"], check=True)
    FOLDER.mkdir()


def run_tests(tools: list[str]) -> int:
    """Runs the script's tests in a sandbox, and shows the logs if one fails. Gives the exit status."""
    missing = what_is_missing(tools)
    if missing:
        print(f"Cannot make a mesh: {missing}")
        return 1 if os.environ.get("CI") == "true" else SKIPPED
    enter()
    passed = unittest.main(exit=False, failfast=True, verbosity=2).result.wasSuccessful()
    if not passed:
        for log in sorted(FOLDER.glob("*.log")):
            print(log.read_text(errors="replace"), end="")
    return 0 if passed else 1


def wait_for(what: str, attempt: Callable[[], Result], seconds: float = 60,
             pause: float = 0.1) -> Result:
    """Repeats `attempt` until its result is true."""
    deadline = time.monotonic() + seconds
    while not (result := attempt()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(pause)
    return result


class Host:
    """A network namespace."""

    def __init__(self, name: str) -> None:
        self.name = name
        subprocess.run(["ip", "netns", "add", name], check=True)
        self.sysctl("net/ipv6/conf/default/accept_dad", 0)
        self.sysctl("net/ipv6/icmp/ratelimit", 0)
        self.ip("link set lo up")

    def command(self, *words: object) -> list[str]:
        return ["nsenter", f"--net=/run/netns/{self.name}", *map(str, words)]

    def run(self, *words: object, seconds: float = 90) -> "subprocess.CompletedProcess[str]":
        return subprocess.run(self.command(*words), stdin=subprocess.DEVNULL, capture_output=True,
                              text=True, timeout=seconds, check=False)

    def start(self, *words: object) -> "subprocess.Popen[bytes]":
        """Starts a program whose output goes to this host's log."""
        with open(FOLDER / f"{self.name}.log", "ab") as log:
            return subprocess.Popen(self.command(*words), stdin=subprocess.DEVNULL, stdout=log,
                                    stderr=log)

    def log(self) -> str:
        path = FOLDER / f"{self.name}.log"
        return path.read_text(errors="replace") if path.exists() else ""

    def ip(self, *lines: str) -> None:
        subprocess.run(self.command("ip", "-batch", "-"), input="\n".join(lines), text=True,
                       check=True)

    def sysctl(self, name: str, value: int) -> None:
        with self.entered():
            Path("/proc/sys", name).write_text(str(value))

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        """Sockets that are made meanwhile belong to this host."""
        with open("/proc/thread-self/ns/net", "rb") as home:
            with open(f"/run/netns/{self.name}", "rb") as target:
                _switch(target.fileno())
            try:
                yield
            finally:
                _switch(home.fileno())


def _switch(namespace: int) -> None:
    if _libc.setns(namespace, _CLONE_NEWNET) != 0:
        raise OSError(ctypes.get_errno(), "setns")
