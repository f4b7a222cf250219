"""`auto` with 1,500 to 300,000 evaluations: beside the papers' methods, pymoo and published figures.

python -m benchmarks.auto.large_budgets [peers] [lircmop] [pescara] [--seeds 5] [--methods NAME ...] [--cached]

Finished runs are kept. `--methods` starts runs of those methods only, and `--cached` starts none.
"""

from functools import cache, partial

import moocore
import numpy as np
from scipy.stats import rankdata

import asktell as at
from asktell import adapters, analysis
from asktell.running._batching import batching_for
from benchmarks._arguments import parser_for
from benchmarks._cache import SHARED, cached
from benchmarks.auto._engineering_fronts import REFERENCE, best_front
from benchmarks.auto._generational_peers import PEERS, run_peer

SUITES = ["MW3", "MW5", "MW9", "MW11", "MW13", "DAS-CMOP1", "DAS-CMOP5", "DAS-CMOP9", "C1-DTLZ3", "DC3-DTLZ1"]
ENGINEERING = ["speed-reducer", "welded-beam", "disc-brake", "coil-spring"]
TUNED_ON = {"MW3", "MW9", "MW13", "DAS-CMOP1", "DAS-CMOP9", "C1-DTLZ3", "speed-reducer"}
TUNED_ON |= {f"LIR-CMOP{number}" for number in range(1, 15, 2)}
METHODS = ["auto", "ctaea", "cic-moead", "moead-acdp", "pps-m2m", "eadmm-nsga2", *PEERS]
# The best mean IGD of any method in the MOEA/D-ACDP and PPS-M2M papers, on LIR-CMOP1 to 14.
PUBLISHED = [0.0181, 0.00963, 0.0333, 0.0278, 0.00834, 0.00963, 0.00934, 0.00935, 0.289, 0.0189, 0.0119, 0.0807]
PUBLISHED += [0.0741, 0.0673]
PESCARA = SHARED / "water" / "pescara"


def finished_study(simulator, algorithm, *, budget, seed, verdict=False):
    problem = simulator.problem
    if verdict:
        problem = at.Problem(problem.variables, problem.objectives, {"verdict": at.PassFail()})
    study = at.Study(problem, algorithm=algorithm, budget=budget, seed=seed)
    batching = batching_for(study._ledger)  # the batches of `optimize`
    while batch := study.ask(batching.size(study.status().told)):
        F, G = simulator.evaluate(batch.X)
        study.tell(batch, F, (simulator.problem._outputs.margins(G) <= 0).all(axis=1, keepdims=True) if verdict else G)
    return study


def feasible_front(method, simulator, **settings):
    """The minimised objectives of the front of everything that the method evaluated."""
    if method in PEERS:
        F = run_peer(method, simulator, **settings)
        return (moocore.filter_dominated(F) if len(F) else F).tolist()
    return simulator.problem._outputs.minimised(finished_study(simulator, method, **settings).front().F).tolist()


@cache
def reference_front(name):
    if name in ENGINEERING:
        return best_front(name)
    return np.array(cached("true-fronts", name, lambda: adapters.load(name).true_front(10_000).tolist()))


def share(F, front):
    """The hypervolume of `F` as a share of that of `front`, with the objectives scaled to the range of `front`."""
    low, span, corner = front.min(axis=0), np.ptp(front, axis=0), np.full(front.shape[1], REFERENCE)
    return moocore.hypervolume((F - low) / span, ref=corner) / moocore.hypervolume((front - low) / span, ref=corner)


def kept_run(arguments, method, key, job):
    wanted = not arguments.cached and method in arguments.methods
    return cached("large-budgets", ",".join(map(str, (method, *key))), job if wanted else None)


def print_table(heads, rows):
    print("| " + " | ".join(heads) + " |\n" + "|---" * len(heads) + "|")
    for label, cells in rows.items():
        print(f"| {label}{' †' * (label in TUNED_ON)} | " + " | ".join(cells) + " |")


def peers(arguments):
    names = SUITES + ENGINEERING
    scores = np.full((arguments.seeds, len(METHODS), len(names), 2), np.nan)
    for place in np.ndindex(scores.shape):
        seed, method, name, verdict = place[0] + 1, METHODS[place[1]], names[place[2]], bool(place[3])
        job = partial(feasible_front, method, adapters.load(name), verdict=verdict, budget=20_000, seed=seed)
        front = kept_run(arguments, method, (name, "verdict" if verdict else "margins", seed), job)
        if front is not None:
            scores[place] = share(np.array(front), reference_front(name)) if front else 0.0

    means = np.ma.masked_invalid(scores).mean(axis=0).filled(np.nan)
    held_out = [name not in TUNED_ON for name in names]
    summaries = dict(zip(names, means.swapaxes(0, 1), strict=True))
    summaries |= {"**Mean without †**": means[:, held_out].mean(axis=1), "**Mean**": means.mean(axis=1)}
    rows = {label: [f"{a:.3f} / {b:.3f}" for a, b in cells] for label, cells in summaries.items()}
    ranks = rankdata(-means, axis=0, nan_policy="omit")
    for label, chosen in {"**Mean rank without †**": ranks[:, held_out], "**Mean rank**": ranks}.items():
        rows[label] = [f"{a:.1f} / {b:.1f}" for a, b in chosen.mean(axis=1)]
    rows["Seeds"] = [str(count) for count in np.isfinite(scores).sum(axis=0).min(axis=(1, 2))]
    print_table(["Problem", *(PEERS.get(method, f"`{method}`") for method in METHODS)], rows)


def lircmop(arguments):
    def front(name, seed):
        return finished_study(adapters.load(name), "auto", budget=300_000, seed=seed).front(size=300).F.tolist()

    distances = {f"LIR-CMOP{number}": [] for number in range(1, 15)}
    for seed in range(1, arguments.seeds + 1):
        for name, found in distances.items():
            if (F := kept_run(arguments, "auto", (name, seed), partial(front, name, seed))) is not None:
                found.append(analysis.igd(F, reference_front(name)) if F else np.inf)
    rows = {
        name: [f"{np.median(found):.3g}", f"{max(found):.3g}", str(published), str(len(found))]
        for (name, found), published in zip(distances.items(), PUBLISHED, strict=True)
        if found
    }
    print_table(["Problem", "`auto`, median", "`auto`, worst", "Best published mean", "Seeds"], rows)


def pescara(arguments):
    simulator = adapters.load("pescara", network=PESCARA / "PES.inp", pass_fail=True)
    best = simulator.problem._outputs.minimised(np.loadtxt(PESCARA / "best_known_front.csv", delimiter=",", skiprows=1))
    rows = {}
    for budget in (1500, 30_000):
        scores = []
        for seed in range(1, arguments.seeds + 1):
            job = partial(feasible_front, "auto", simulator, verdict=True, budget=budget, seed=seed)
            if (front := kept_run(arguments, "auto", ("pescara", budget, seed), job)) is not None:
                scores.append(share(np.array(front), best) if front else 0.0)
        if scores:
            rows[f"{budget:,}"] = [f"{np.mean(scores):.3f}", ", ".join(f"{score:.3f}" for score in scores)]
    print_table(["Evaluations", "Mean score", "Each run"], rows)


def main():
    parts = {"peers": peers, "lircmop": lircmop, "pescara": pescara}
    parser = parser_for(__doc__, parts, seeds=5)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    arguments = parser.parse_args()
    for part in arguments.parts:
        parts[part](arguments)
        print()


if __name__ == "__main__":
    main()
