"""Builds the released commit from git history, in the folder $RELEASE."""

import os
import subprocess
import sys
from pathlib import Path

COMMIT = "c82d287"
ROOT = Path(__file__).resolve().parents[2]
TREE = Path(os.environ["RELEASE"]) / COMMIT
PROGRAM = TREE / "build" / "hydro"
LIBRARY = TREE / "build" / "core" / "libhydro.a"


def main() -> None:
    if not (TREE / "CMakeLists.txt").exists():
        archive = subprocess.run(["git", "-C", ROOT, "archive", COMMIT], capture_output=True,
                                 check=False)
        if archive.returncode != 0:
            sys.exit(f"These tests need commit {COMMIT}; in a shallow clone, run `git fetch "
                     f"--unshallow`.\n{archive.stderr.decode(errors='replace')}")
        TREE.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x", "-C", TREE], input=archive.stdout, check=True)
    subprocess.run(["cmake", "-G", "Ninja", "-S", TREE, "-B", TREE / "build", "-DHYDRO_NS3=OFF",
                    "-DCMAKE_BUILD_TYPE=Debug", "-DCMAKE_C_FLAGS_DEBUG=-O0"], check=True)
    subprocess.run(["cmake", "--build", TREE / "build", "--target", "hydro"], check=True)


if __name__ == "__main__":
    main()
