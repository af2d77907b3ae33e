"""What the benchmarks share: the workloads, and ways to run and print them."""

import argparse
import json
import shlex
import statistics
import subprocess
from pathlib import Path
from typing import Any, Optional

ROOT = Path(__file__).resolve().parent.parent

Summary = dict[str, Any]

# The baseline comes first.
THROTTLES = ["none", "window", "dtrd", "mac", "ferscha", "announced", "auto"]

WORKLOADS = {
    "Flock": "boids --set birds=100000 --set width=2372 --until 50",
    "Shuffled flock": "boids --set birds=100000 --set width=2372 --set activation=random "
                      "--until 50",
    "Meadow": "predator-prey --set size=1000 --set sheep=100000 --set wolves=24000 --until 50",
    "Paddock": "predator-prey --set size=100 --set sheep=1000 --set wolves=240 --until 1000",
    "PHOLD A": "phold --until 500",
    "PHOLD B": "phold --set lps=131072 --set start_events=1 --until 60",
    "Thinkers": "boids --set activation=asynchronous --set birds=2000 --set width=335 "
                "--set think_us=20 --until 40",
}
# Town and Outbreak gain nothing from a second worker, so Time Warp is not timed on these.
LIBRARY_WORKLOADS = {
    "Town": "schelling --set size=500 --until 20",
    "Outbreak": "virus --set nodes=200000 --set outbreak=2000 --until 40",
    "Life": "life --until 100",
}
PROGRAMS = {
    name: f"{shlex.quote(str(ROOT / 'bench/programs' / name))}.cc {flags}" for name, flags in {
        "layers": "--set people=300000 --set seeds=300",
        "sir": "--set people=300000",
        "crowd": "--set people=40000 --until 3",
        "epstein": "--set size=200 --set legitimacy=0.6 --until 10",
        "roads": "--set side=50 --set commuters=40000",
        "orderbook": "--set traders=20000 --until 150",
    }.items()
}


def boids(birds: int) -> str:
    """At Flock's density."""
    return f"boids --set birds={birds} --set width={7.5 * birds**0.5:.0f}"


def measure(command: list[str], timeout: Optional[float] = None) -> Summary:
    summary: Summary = json.loads(
        subprocess.run(command, check=True, stdout=subprocess.PIPE, timeout=timeout).stdout)
    return summary


def run_pdesmas(arguments: str, timeout: Optional[float] = None) -> Summary:
    return measure([str(ROOT / "pdesmas"), "run", "--json", *shlex.split(arguments)], timeout)


def build_yardstick(command: str, folder: Path) -> list[str]:
    name, *arguments = command.split()
    source = ROOT / "bench" / "yardsticks" / f"{name}.cc"
    subprocess.run(["g++", "-std=c++20", "-O2", source, "-o", folder / name], check=True)
    return [str(folder / name), *arguments]


def against_target(ratio: float, target: float) -> str:
    return f"{ratio:.2f} ({target}{'' if ratio >= target else ', missed'})"


def rate(summary: Summary) -> float:
    """Cycles a second, or updates of sites if the model has only rules."""
    return float((summary["committed"] or summary["site_updates"]) / summary["wall_seconds"])


def in_turn(choices: list[str], turn: int) -> list[str]:
    """Their order in a round, if they take turns to go first."""
    first = turn % len(choices)
    return choices[first:] + choices[:first]


def speedups(base: str, others: list[str], rounds: int) -> list[str]:
    """The others take turns to go first, so that none always follows the run with an idle core."""
    walls = []
    for turn in range(rounds):
        order = [base, *in_turn(others, turn)]
        walls.append({run: run_pdesmas(run)["wall_seconds"] for run in order})
    return [f"{statistics.median(wall[base] / wall[run] for wall in walls):.2f}" for run in others]


def print_row(cells: list[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_table_head(cells: list[str]) -> None:
    print_row(cells)
    print("|---" * len(cells) + "|")


def parse_rounds(description: Optional[str],
                 parts: Optional[list[str]] = None) -> argparse.Namespace:
    """Reads --rounds, and --only if there are parts to choose from. Builds the program."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--rounds", type=int, default=5)
    if parts:
        parser.add_argument("--only", action="append", choices=parts)
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    run_pdesmas("boids --until 0")
    return options
