"""The Anytown trade-offs as a table, and C-TAEA's as a picture. 10,000 evaluations take about six minutes.

python -m benchmarks.water.anytown [--algorithm nsga3] [--budget 10000]
"""

import argparse
from itertools import combinations
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import asktell as at
from asktell import adapters
from benchmarks._cache import folder

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
LABELS = ["Cost (million dollars)", "Resilience", "Flow entropy", "Water age (h)"]
SCALE = np.array([1e-6, 1, 1, 1])
SIGNS = np.array([1, -1, -1, 1])


def draw(F, path):
    figure = Figure(figsize=(10, 5.6), layout="constrained")
    for axes, (x, y) in zip(figure.subplots(2, 3).flat, combinations(range(4), 2), strict=True):
        dots = axes.scatter(F[:, x], F[:, y], c=F[:, 0], s=9, linewidths=0)
        axes.set(xlabel=LABELS[x], ylabel=LABELS[y])
    figure.colorbar(dots, ax=figure.axes, label=LABELS[0], shrink=0.6)
    figure.savefig(path, dpi=85)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--algorithm", default="ctaea")
    parser.add_argument("--budget", type=int, default=10_000)
    settings = vars(parser.parse_args())
    path = folder("water") / "anytown-{algorithm}-{budget}.db".format(**settings)
    simulator, fine = adapters.load("anytown"), adapters.load("anytown", step_minutes=1)
    with at.Study(simulator.problem, path, seed=1, **settings) as study:
        study.optimize(simulator)
        results, front, sample = study.results(), study.front(), study.front(30)
    F = front.F * SCALE
    print(f"{results.feasible.sum():,} of {len(results):,} designs are feasible, and {len(front):,} are on the front.")
    if not len(front):
        return
    if settings["algorithm"] == "ctaea":
        draw(F, IMAGES / "water-anytown.png")
    confirmed = (fine.evaluate(sample.X)[1] <= 0).all(axis=1)
    print(f"Of {len(sample)} that cover the front, {confirmed.sum()} are feasible at a step of 1 minute too.\n")
    print("| Best in | " + " | ".join(LABELS) + " |\n" + "|---" * 5 + "|")
    for label, row in zip(LABELS, F[(F * SIGNS).argmin(axis=0)], strict=True):
        print(f"| {label.partition(' (')[0]} | {row[0]:.2f} | {row[1]:.3f} | {row[2]:.2f} | {row[3]:.1f} |")


if __name__ == "__main__":
    main()
