"""Pescara: fronts beside the best known one, and each form of EADMM against its Module 1 alone.

python -m benchmarks.water.pescara fronts [--best-known PES.reference]
python -m benchmarks.water.pescara modules [FORM...] [--seeds 20] [--best-known PES.reference]
"""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import asktell as at
from asktell import adapters
from asktell.analysis import hypervolume, rank_sum
from benchmarks._cache import SHARED, cached

DATA = SHARED / "water" / "pescara"
IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
FORMS = ("eadmm-nsga2", "eadmm-ibea", "eadmm-moead")
REFERENCE = [20, 0]  # dearer than the dearest design, and no resilience
RUNS = [
    ("eadmm-nsga2", 1500, True, {}),
    ("eadmm-nsga2", 30_000, True, {}),
    ("auto", 30_000, False, {"effort": "low"}),
]


def run(algorithm, budget, pass_fail, seed=1, **options):
    def compute():
        network = DATA / "PES.inp" if DATA.exists() else None  # or else it is downloaded
        simulator = adapters.load("pescara", network=network, pass_fail=pass_fail)
        settings = {"population": 50, **options} if algorithm in FORMS else options
        with at.Study(simulator.problem, algorithm=algorithm, budget=budget, seed=seed, options=settings) as study:
            study.optimize(simulator)
            return {"front": study.front().F.tolist(), "feasible": study.status().feasible}

    result = cached("water", f"pescara {algorithm} {budget} {pass_fail} {seed} {options}", compute)
    return np.reshape(result["front"], (-1, 2)), result["feasible"]


def read_front(path):
    """Lines of cost and resilience, in order of cost. The published file has the resilience negated."""
    lines = (line.replace(",", " ") for line in path.read_text().splitlines() if line[:1].isdigit())
    front = abs(np.loadtxt(lines))
    return front[front[:, 0].argsort()]


def share(front, best):
    """The hypervolume as a share of that of the best known front."""
    ours, theirs = (hypervolume(F, REFERENCE, maximize=[False, True]) for F in (front, best))
    return ours / theirs


def fronts(best):
    figure = Figure(figsize=(8, 4.6), layout="constrained")
    axes = figure.add_subplot(xlabel="Cost (million euros)", ylabel="Network resilience", title="Pescara")
    axes.plot(*best.T, color="black", linewidth=1.2, label="Best known (Wang et al. 2015)")
    print("| Algorithm | Constraints | Evaluations | Designs on the front | Cheapest | Most resilient | Hypervolume |")
    print("|---" * 7 + "|")
    for (algorithm, budget, pass_fail, options), marker in zip(RUNS, "so^", strict=True):
        front, _ = run(algorithm, budget, pass_fail, **options)
        told = "pass/fail" if pass_fail else "measured"
        axes.scatter(*front.T, s=10, marker=marker, linewidths=0, label=f"{algorithm}, {told}, {budget:,} evaluations")
        extremes = f"{front[:, 0].min():.2f} | {front[:, 1].max():.3f}"
        print(f"| `{algorithm}` | {told} | {budget:,} | {len(front)} | {extremes} | {share(front, best):.3f} |")
    print(f"| Best known | | | {len(best)} | {best[:, 0].min():.2f} | {best[:, 1].max():.3f} | 1 |")
    axes.legend(frameon=False, loc="lower right", markerscale=2)
    figure.savefig(IMAGES / "water-pescara.png", dpi=95)


def modules(best, forms, seeds):
    print("| Form | Hypervolume: EADMM | Module 1 alone | p | Feasible designs: EADMM | Module 1 alone |")
    print("|---" * 6 + "|")
    for form in forms:
        pair = [
            [run(form, 1500, True, seed, **options) for seed in range(1, seeds + 1)]
            for options in ({}, {"module_1_only": True})
        ]
        shares = [[share(front, best) for front, _ in runs] for runs in pair]
        cells = [f"{np.median(values):.3f} ({min(values):.3f} to {max(values):.3f})" for values in shares]
        cells.append(f"{rank_sum(*shares)[0]:.3f}")
        cells += [f"{np.median([feasible for _, feasible in runs]):.0f}" for runs in pair]
        print(f"| `{form}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["fronts", "modules"])
    parser.add_argument("forms", nargs="*", default=FORMS)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--best-known", type=Path, default=DATA / "best_known_front.csv")
    arguments = parser.parse_args()
    if not arguments.best_known.exists():
        parser.error("--best-known needs PES.reference, from the repository MOEAFramework/RealWorldBenchmarks")
    best = read_front(arguments.best_known)
    fronts(best) if arguments.part == "fronts" else modules(best, arguments.forms, arguments.seeds)
