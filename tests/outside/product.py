"""Runs the product for the comparisons beside this file."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "cli" / "samples"


def run(package: str, binary: str, *arguments: object) -> str:
    command = ["cargo", "run", "--quiet", "--locked", "-p", package, "--bin", binary, "--"]
    done = subprocess.run([*command, *map(str, arguments)], cwd=ROOT, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{binary} {arguments} failed:\n{done.stderr}")
    return done.stdout


def splinestitch(*arguments: object) -> str:
    return run("splinestitch-cli", "splinestitch", *arguments)


def values(path: Path) -> Iterator[tuple[int, tuple[int, int], np.ndarray, np.ndarray]]:
    """For each piece and derivative: the index, the orders, the parameters and the vectors."""
    rows = np.loadtxt(run("splinestitch-tests", "evaluate", path).splitlines())
    for key in np.unique(rows[:, :3], axis=0):
        chosen = rows[(rows[:, :3] == key).all(axis=1)]
        yield int(key[0]), (int(key[1]), int(key[2])), chosen[:, 3:5], chosen[:, 5:]


def check(what: str, error: float, limit: float) -> None:
    print(f"{what}: {error:.1e} (limit {limit:.0e})")
    if not error <= limit:
        raise SystemExit(f"FAILED: {what}")
