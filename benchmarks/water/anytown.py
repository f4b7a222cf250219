"""C-TAEA beside NSGA-III on Anytown, as a table and a picture. A design takes about 40 ms, and runs resume.

python -m benchmarks.water.anytown [--budget 4000] [--population 40]
"""

import argparse
from itertools import combinations
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import asktell as at
from asktell import adapters, analysis
from benchmarks._cache import folder

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
LABELS = ["Cost (million dollars)", "Resilience", "Flow entropy", "Water age (h)"]
SCALE = np.array([1e-6, 1, 1, 1])
SIGNS = np.array([1, -1, -1, 1])


def run(algorithm, budget, population):
    """The number of feasible results, and their front."""
    simulator, path = adapters.load("anytown"), folder("water") / f"anytown-{algorithm}-{budget}-{population}.db"
    settings = {"algorithm": algorithm, "budget": budget, "seed": 1, "options": {"population": population}}
    with at.Study(simulator.problem, path, **settings) as study:
        study.optimize(simulator)
        return study.status().feasible, study.front().F * SCALE


def draw(fronts, path):
    figure = Figure(figsize=(10, 5.6), layout="constrained")
    for axes, (x, y) in zip(figure.subplots(2, 3).flat, combinations(range(4), 2), strict=True):
        for (algorithm, F), marker in zip(fronts.items(), "o^", strict=True):
            axes.scatter(F[:, x], F[:, y], s=14, marker=marker, linewidths=0, label=algorithm)
        axes.set(xlabel=LABELS[x], ylabel=LABELS[y])
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(path, dpi=85)


def hypervolume(F, everyone):
    """As in the C-TAEA paper, at 1.1 on a normalised scale. Ours runs over the designs of both fronts."""
    low, extent = (everyone * SIGNS).min(axis=0), np.ptp(everyone, axis=0)
    return analysis.hypervolume((F * SIGNS - low) / np.where(extent > 0, extent, 1), 1.1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budget", type=int, default=4000)
    parser.add_argument("--population", type=int, default=40)
    arguments = parser.parse_args()
    runs = {algorithm: run(algorithm, arguments.budget, arguments.population) for algorithm in ("ctaea", "nsga3")}
    fronts = {algorithm: F for algorithm, (_, F) in runs.items()}
    print("| Algorithm | Feasible | Hypervolume | " + " | ".join(LABELS) + " |\n" + "|---" * 7 + "|")
    for algorithm, (feasible, F) in runs.items():
        cells = [""] * 5
        if len(F):
            best = (F * SIGNS).min(axis=0) * SIGNS
            cells = [f"{value:#.3g}" for value in (hypervolume(F, np.vstack(list(fronts.values()))), *best)]
        print(f"| `{algorithm}` | {feasible:,} | {' | '.join(cells)} |")
    draw(fronts, IMAGES / "water-anytown.png")


if __name__ == "__main__":
    main()
