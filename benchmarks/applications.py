"""The papers' methods beside their baselines, on the lunar lander and on product selection.

python -m benchmarks.applications [lander] [toybox] [--seeds 5] [--cached] [--per-terrain] [--model PATH]
"""

from functools import partial
from pathlib import Path

import numpy as np

import asktell as at
from asktell import adapters, analysis
from benchmarks._arguments import parser_for
from benchmarks._cache import SHARED, cached

MODULE_1 = " module 1"
# Each method, and what it is compared with.
LANDER_PAIRS = {form: form + MODULE_1 for form in ("eadmm-nsga2", "eadmm-ibea", "eadmm-moead")}
TOYBOX_PAIRS = {"cic-moead": "nsga2"}
SOLVED_REWARD, MAX_STEPS = 200, 500  # Gymnasium calls an episode solved from a reward of 200
TOYBOX_OBJECTIVES = (["left_out", "cost"], ["left_out", "cost", "untried", "defects"])


def run(simulator, method, budget, population, seed):
    """One design at a time, so that each method runs in the order of its paper."""
    algorithm = method.removesuffix(MODULE_1)
    options = {"population": population} if population else {}
    if algorithm != method:
        options["module_1_only"] = True
    study = at.Study(simulator.problem, algorithm=algorithm, budget=budget, seed=seed, options=options)
    while trial := study.ask():
        outcome = simulator(trial.params)
        study.tell(trial, outcome.F, outcome.G, actual=outcome.actual)
    return {"front": study.front().F.tolist(), "feasible": float(study.results().feasible.mean())}


def runs(case, simulator, pairs, budget, population, arguments):
    """The finished runs of each algorithm. Seeds go round by round, so that a part of the whole is balanced."""
    results = {algorithm: [] for pair in pairs.items() for algorithm in pair}
    for seed in range(1, arguments.seeds + 1):
        for algorithm, finished in results.items():
            skipped = arguments.cached or arguments.only not in (None, algorithm)
            job = None if skipped else partial(run, simulator, algorithm, budget, population, seed)
            if result := cached("applications", f"{case},{algorithm},{budget},{seed}", job):
                finished.append(result)
    return results


def print_table(results, pairs, hypervolume, digits):
    print("| Algorithm | Runs | Runs with a front | Hypervolume: median (least to most) | Feasible share | p |")
    print("|---|---|---|---|---|---|")
    volumes = {name: [hypervolume(r["front"]) if r["front"] else 0.0 for r in rs] for name, rs in results.items()}
    for name, finished in results.items():
        if not finished:
            continue
        median, least, most = (f"{value:,.{digits}f}" for value in np.percentile(volumes[name], [50, 0, 100]))
        peer = volumes.get(pairs.get(name))
        p = f"{analysis.rank_sum(volumes[name], peer)[0]:.2f}" if peer else ""
        fronts, share = sum(bool(r["front"]) for r in finished), np.median([r["feasible"] for r in finished])
        label = f"`{name.removesuffix(MODULE_1)}`" + ", Module 1 alone" * name.endswith(MODULE_1)
        print(f"| {label} | {len(finished)} | {fronts} | {median} ({least} to {most}) | {share:.0%} | {p} |")


def lander(arguments):
    simulator = adapters.load("lander", terrains=3, max_steps=MAX_STEPS, per_terrain=arguments.per_terrain)
    results = runs("lander" + "-per-terrain" * arguments.per_terrain, simulator, LANDER_PAIRS, 2500, 50, arguments)
    hypervolume = partial(analysis.hypervolume, reference=[SOLVED_REWARD, MAX_STEPS], maximize=[True, False])
    reward, steps = stock = simulator(simulator.stock).F
    print(f"\nThe stock weights: reward {reward:.1f} in {steps:.1f} steps, hypervolume {hypervolume([stock]):,.0f}\n")
    print_table(results, LANDER_PAIRS, hypervolume, 0)


def toybox(arguments):
    load = partial(adapters.load, "osps", model=arguments.model)
    free = load()
    # The limits lie halfway between the products that the repair makes of "nothing" and of "everything".
    ends, _ = free.evaluate(np.outer([0, 1], np.ones(len(free.problem.variables))))
    ends = dict(zip(free.problem.objectives, np.sort(ends.T), strict=True))
    limits = {f"max_{name}": ends[name].mean() for name in ("untried", "defects")}
    for objectives in TOYBOX_OBJECTIVES:
        simulator = load(objectives=objectives, **limits)
        results = runs(f"toybox-{len(objectives)}", simulator, TOYBOX_PAIRS, 10_000, None, arguments)
        print(f"\ntoybox with {', '.join(objectives)}; {', '.join(f'{k} = {v:g}' for k, v in limits.items())}\n")
        low, high = np.transpose([ends[name] for name in objectives])
        print_table(results, TOYBOX_PAIRS, partial(scaled_hypervolume, low=low, high=high), 3)


def scaled_hypervolume(front, low, high):
    return analysis.hypervolume((np.array(front) - low) / (high - low), np.full(len(low), 1.1))


def main():
    cases = {"lander": lander, "toybox": toybox}
    parser = parser_for(__doc__, cases, seeds=5)
    parser.add_argument("--per-terrain", action="store_true", help="the lander has one check for each terrain")
    parser.add_argument("--only", metavar="METHOD", help="start no run of another")
    parser.add_argument("--model", type=Path, default=SHARED / "problems" / "feature-models" / "toybox.dimacs")
    arguments = parser.parse_args()
    for case in arguments.parts:
        cases[case](arguments)


if __name__ == "__main__":
    main()
