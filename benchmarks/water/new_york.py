"""The cheapest feasible design that examples/new_york_tunnels.toml finds, beside the best known.

python -m benchmarks.water.new_york [--seeds 5]
"""

import argparse
import tomllib
from pathlib import Path

import numpy as np

import asktell as at
from asktell import adapters
from benchmarks._cache import SHARED

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "new_york_tunnels.toml"
BEST_KNOWN, MOST_EXCESS = 38_637_600, 0.02


def cheapest_so_far(seed, algorithm):
    example = tomllib.loads(EXAMPLE.read_text())
    options = example["simulator"] | {"network": SHARED / "water" / "public" / "nytun.inp"}
    settings = example["study"] | {"seed": seed} | ({"algorithm": algorithm} if algorithm else {})
    with adapters.load(**options) as simulator, at.Study(simulator.problem, **settings) as study:
        study.optimize(simulator, progress=False)
        results = study.results()
    return np.minimum.accumulate(np.where(results.feasible, results.F[:, 0], np.inf))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--algorithm", help="in place of the example's")
    arguments, missed = parser.parse_args(), 0
    print("| Seed | Cheapest ($) | Above the best known | Evaluations until within 2% |\n|---|---|---|---|")
    for seed in range(1, arguments.seeds + 1):
        costs = cheapest_so_far(seed, arguments.algorithm)
        excess = costs / BEST_KNOWN - 1
        near = excess <= MOST_EXCESS
        missed += not near[-1]
        until = f"{near.argmax() + 1:,}" if near[-1] else "never"
        print(
            f"| {seed} | {costs[-1]:,.0f} | {excess[-1]:.1%} | {until} |",
            flush=True,
        )
    if missed:
        raise SystemExit(f"{missed} of {arguments.seeds} runs missed the target.")


if __name__ == "__main__":
    main()
