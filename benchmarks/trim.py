"""From a first build to a pass: seeded first builds of the three example lines, on the built-in bench.

    python benchmarks/trim.py [BUILDS] [--first-seed SEED] [--towers]

Each is measured, trimmed and measured again, twice at most. A build that passes with a sequence value
beyond 2 % is trimmed all the same, as with `--tighten`. All of it is simulated.
"""

import argparse
import os
import sys
import time
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from scaleline.schemas.design import Design
from scaleline.schemas.trim import Trim
from support.cases import LINES
from support.designs import design_of, example_design
from support.first_builds import Round, trimmed_rounds
from support.towers import random_tower

NEAR = 0.02


@dataclass
class Tally:
    builds: list[list[Round]] = field(default_factory=list)

    def report(self, name: str) -> None:
        builds = self.builds
        untrimmed = sum(rounds[0].verdict == "pass" for rounds in builds)
        passing = sum(any(one.verdict == "pass" for one in rounds) for rounds in builds)
        near = [sum(is_done(rounds[min(k, len(rounds) - 1)]) for rounds in builds) for k in range(3)]
        truly = [sum(is_truly_near(rounds[min(k, len(rounds) - 1)]) for rounds in builds) for k in range(3)]
        pairs = [pair for rounds in builds for pair in pairwise(rounds)]
        covered = [hit for before, after in pairs if before.trim for hit in covers(before.trim, after)]
        first = [len(rounds[0].trim.changes) for rounds in builds if rounds[0].trim]
        seconds = [one.trim_seconds for rounds in builds for one in rounds if one.trim]
        print(
            f"{name}: {len(builds)} builds, {untrimmed} pass untrimmed and {passing} within two trims. "
            f"Passing and within 2 % as measured, after 0, 1 and 2 trims: {near}; by the hidden truth: "
            f"{truly}. Changes in a first trim: median {np.median(first):g}, most {max(first)}. "
            f"Predictions cover {100 * np.mean(covered):.1f} % of sequence values. "
            f"Slowest trim {max(seconds):.1f} s of CPU."
        )


def is_done(one: Round) -> bool:
    return one.verdict == "pass" and one.worst <= NEAR


def is_truly_near(one: Round) -> bool:
    return one.verdict == "pass" and bool(one.true_worst <= NEAR)


def covers(trim: Trim, after: Round) -> list[bool]:
    predicted = (value for value in trim.values if value.group == "sequence")
    return [abs(after.deviations[value.key] - value.predicted) <= value.uncertainty for value in predicted]


def example(seed: int) -> tuple[str, Design]:
    name = LINES[seed % len(LINES)]
    return name, example_design(name)


def tower(seed: int) -> tuple[str, Design]:
    construction, megahertz = "ladder" if seed % 4 == 3 else "wires", (5, 2, 8)[seed % 3]
    return construction, design_of(
        random_tower(seed), construction=construction, model_frequency=f"{megahertz} MHz"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("builds", nargs="?", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--towers", action="store_true", help="random towers, in place of the examples")
    asked = parser.parse_args()
    start, tallies, whole = time.perf_counter(), defaultdict[str, Tally](Tally), Tally()
    for seed in range(asked.first_seed, asked.first_seed + asked.builds):
        name, design = (tower if asked.towers else example)(seed)
        rounds = trimmed_rounds(design, seed, is_done)
        tallies[name].builds.append(rounds)
        whole.builds.append(rounds)
    for name, tally in (*tallies.items(), ("All", whole)):
        tally.report(name)
    print(
        f"Targets: 95 % in two trims; 90 % covered; a trim in 10 s. Took {time.perf_counter() - start:.0f} s."
    )


if __name__ == "__main__":
    main()
