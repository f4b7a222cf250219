"""`auto` beside Optuna, pymoo and random search, with 100 to 500 evaluations.

python -m benchmarks.auto.small_budgets [engineering] [lander] [--seeds 5] [--gp-seeds 3] [--methods ...] [--cached]

Optuna's GP sampler needs torch, which is no dependency of the project: install it, or pass --gp-seeds 0.
"""

from collections import deque
from functools import partial

import numpy as np

import asktell as at
from asktell import adapters, analysis
from asktell.adapters.engineering._catalogue import CATALOGUE
from benchmarks._arguments import parser_for
from benchmarks._cache import cached
from benchmarks.auto._engineering_fronts import score
from benchmarks.auto._sequential_peers import run_peer

TUNED_ON = ["ibeam", "welded-beam", "speed-reducer", "gear-train", "car-side-impact"]
HELD_OUT = [name for name in CATALOGUE if name not in TUNED_ON]
PEERS = {
    "gp": "Optuna GP",
    "tpe": "Optuna TPE",
    "tpe-unchecked": "Optuna TPE, not told the checks",
    "nsga2": "pymoo NSGA-II",
    "random": "Random",
}
LANDER_METHODS = ["auto", "tpe", "tpe-unchecked", "eadmm-nsga2", "eadmm-ibea", "eadmm-moead"]
LANDER_REFERENCE = [0, 1000]  # no reward, and the step limit


def run_study(simulator, algorithm, *, verdict, budget, seed, in_flight=1):
    """With several trials in flight, the oldest is told and a new one asked, as with workers of equal speed."""
    problem = simulator.problem
    if verdict:
        problem = at.Problem(problem.variables, problem.objectives, {"verdict": at.PassFail()})
    study = at.Study(problem, algorithm=algorithm, budget=budget, seed=seed)
    running = deque(study.ask(in_flight))
    for asked in range(in_flight, budget + in_flight):
        trial = running.popleft()
        F, G = simulator.evaluate([trial.x])
        study.tell(trial, F[0], [bool((simulator.problem._outputs.margins(G) <= 0).all())] if verdict else G[0])
        if asked < budget:
            running.append(study.ask())
    results = study.results()
    return {"F": problem._outputs.minimised(results.F).tolist(), "feasible": results.feasible.tolist()}


def run(method, name, verdict, budget, seed, arguments, in_flight=1):
    """One run's `F` and `feasible`, or None if it is not to be made now."""
    if method == "gp" and seed > arguments.gp_seeds:
        return None
    simulator = adapters.load(name)
    verdict = verdict and bool(simulator.problem.constraints)
    key = f"{method},{name},{'verdict' if verdict else 'margins'},{seed}"
    if method in PEERS:
        longest = budget if method == "gp" else max(budget, 300)
        job = partial(run_peer, method, simulator, verdict=verdict, budget=longest, seed=seed)
    else:
        key += f",{budget},{in_flight}"
        job = partial(run_study, simulator, method, verdict=verdict, budget=budget, seed=seed, in_flight=in_flight)
    wanted = not arguments.cached and method in (arguments.methods or [method])
    result = cached("small-budgets", key, job if wanted else None)
    return result and (np.array(result["F"][:budget]), np.array(result["feasible"][:budget]))


def engineering(arguments):
    names = TUNED_ON + HELD_OUT
    columns = [(100, "auto", 1), (100, "auto", 8), *((100, peer, 1) for peer in ("gp", "tpe", "nsga2", "random"))]
    columns += [(300, method, 1) for method in ("auto", "tpe", "nsga2", "random")]
    scores = np.full((arguments.seeds, len(columns), len(names), 2), np.nan)
    for seed, column, row, verdict in np.ndindex(scores.shape):
        budget, method, in_flight = columns[column]
        if result := run(method, names[row], bool(verdict), budget, seed + 1, arguments, in_flight):
            scores[seed, column, row, verdict] = score(names[row], *result)
    # A seed counts once it is finished on every problem, so that an interrupted benchmark favours none.
    finished = ~np.isnan(scores).any(axis=(2, 3))
    scores[~finished] = 0
    table = scores.sum(axis=0).swapaxes(0, 1) / np.where(finished.any(axis=0), finished.sum(axis=0), np.nan)[:, None]

    heads = [f"{PEERS.get(m, f'`{m}`')}, {budget}" + f", {n} in flight" * (n > 1) for budget, m, n in columns]
    print("| Problem | " + " | ".join(heads) + " |\n|---" + "|---" * len(columns) + "|")
    rows = {name + " †" * (name in TUNED_ON): cells for name, cells in zip(names, table, strict=True)}
    rows |= {"**Mean without †**": table[len(TUNED_ON) :].mean(axis=0), "**Mean**": table.mean(axis=0)}
    for label, cells in rows.items():
        pairs = ("-" if np.isnan(margins) else f"{margins:.3f} / {verdict:.3f}" for margins, verdict in cells)
        print(f"| {label} | " + " | ".join(pairs) + " |")
    print("| Seeds | " + " | ".join(map(str, finished.sum(axis=0))) + " |")


def lander(arguments):
    runs = {method: [] for method in LANDER_METHODS}
    for seed in range(1, arguments.seeds + 1):
        for method, finished in runs.items():
            if result := run(method, "lander", False, 500, seed, arguments):
                finished.append(result)
    print("| Method | Runs with a landing | Mean hypervolume | Each run |\n|---|---|---|---|")
    for method, finished in runs.items():
        if finished:
            volumes = [analysis.hypervolume(F[feasible], LANDER_REFERENCE) / 1000 for F, feasible in finished]
            landed = f"{sum(feasible.any() for _, feasible in finished)} of {len(finished)}"
            each = ", ".join(f"{volume:.0f}" for volume in volumes)
            print(f"| {PEERS.get(method, f'`{method}`')} | {landed} | {np.mean(volumes):.0f} | {each} |")


def main():
    parts = {"engineering": engineering, "lander": lander}
    parser = parser_for(__doc__, parts, seeds=5)
    parser.add_argument("--gp-seeds", type=int, default=3)
    parser.add_argument("--methods", nargs="+", choices=sorted({*PEERS, *LANDER_METHODS}), help="start no others")
    arguments = parser.parse_args()
    for part in arguments.parts:
        parts[part](arguments)
        print()


if __name__ == "__main__":
    main()
