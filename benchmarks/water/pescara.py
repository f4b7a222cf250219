"""Pescara with pass/fail checks: EADMM's fronts beside the best known one, and each form against its Module 1.

python -m benchmarks.water.pescara fronts [--best-known PES.reference]
python -m benchmarks.water.pescara modules [FORM...] [--seeds 20] [--best-known PES.reference]
"""

import argparse
from pathlib import Path

import numpy as np

import asktell as at
from asktell import adapters
from asktell.analysis import hypervolume, rank_sum
from benchmarks._cache import SHARED, cached

DATA = SHARED / "water" / "pescara"
FORMS = ("eadmm-nsga2", "eadmm-ibea", "eadmm-moead")
REFERENCE = [20, 0]  # dearer than the dearest design, and no resilience


def run(algorithm, budget, seed=1, **options):
    def compute():
        network = DATA / "PES.inp" if DATA.exists() else None  # or else it is downloaded
        simulator = adapters.load("pescara", network=network, pass_fail=True)
        settings = {"population": 50, **options}
        with at.Study(simulator.problem, algorithm=algorithm, budget=budget, seed=seed, options=settings) as study:
            study.optimize(simulator)
            return {"front": study.front().F.tolist(), "feasible": study.status().feasible}

    result = cached("water", f"pescara {algorithm} {budget} True {seed} {options}", compute)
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
    print("| Evaluations | Designs on the front | Cheapest | Most resilient | Hypervolume |\n" + "|---" * 5 + "|")
    found = {f"{budget:,}": run("eadmm-nsga2", budget)[0] for budget in (1500, 30_000)}
    for label, F in (found | {"Best known": best}).items():
        print(f"| {label} | {len(F)} | {F[:, 0].min():.2f} | {F[:, 1].max():.3f} | {share(F, best):.3f} |")


def modules(best, forms, seeds):
    print("| Form | Hypervolume: EADMM | Module 1 alone | p | Feasible designs: EADMM | Module 1 alone |")
    print("|---" * 6 + "|")
    for form in forms:
        pair = [
            [run(form, 1500, seed, **options) for seed in range(1, seeds + 1)]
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
