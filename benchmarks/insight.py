"""Whether predictions, importances and the check for slips are true, and what they cost.

python -m benchmarks.insight [intervals] [importance] [slips] [noise] [speed] [--seeds 3]
"""

import logging
import statistics
import time
from functools import cache

import numpy as np

import asktell as at
from asktell import adapters
from asktell.adapters.engineering._catalogue import CATALOGUE
from benchmarks._arguments import parser_for
from tests.support.sobol import FUNCTIONS, sampled

PROBLEMS = ["ibeam", *CATALOGUE, "mw2", "c2-dtlz2"]
RESULTS, UNSEEN, NOISE = 60, 400, 0.05


def table(headings, rows):
    print(f"\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def truth(simulator, X):
    return np.hstack(simulator.evaluate(X)).astype(float)


def random_designs(problem, count, rng):
    return problem._designs.from_unit(rng.random((count, len(problem.variables))))


@cache
def evaluated(name, searched, noisy, seed):
    """A study of `RESULTS` results, with noise in every output if `noisy`, and its simulator."""
    simulator, rng = adapters.load(name), np.random.default_rng(seed)
    problem, split = simulator.problem, [len(simulator.problem.objectives)]
    low, high = np.quantile(truth(simulator, random_designs(problem, UNSEEN, rng)), [0.16, 0.84], axis=0)
    study = at.Study(problem, budget=RESULTS, algorithm="auto" if searched else "random", seed=seed)
    while batch := study.ask(2):
        Y = truth(simulator, batch.X)
        study.tell(batch, *np.hsplit(Y + noisy * NOISE * (high - low) / 2 * rng.normal(size=Y.shape), split))
    return study, simulator


def coverage(name, searched, noisy, seed):
    study, simulator = evaluated(name, searched, noisy, seed)
    X = random_designs(study.problem, UNSEEN, np.random.default_rng(1000 + seed))
    predicted = study.predict(X)
    errors = np.abs(np.hstack([predicted.F, predicted.G]) - truth(simulator, X))
    return (errors <= 1.96 * np.hstack([predicted.F_std, predicted.G_std])).mean()


def intervals(seeds):
    cases = [(searched, noisy) for searched in (False, True) for noisy in (False, True)]
    shares = np.array([[np.mean([coverage(name, *it, seed) for seed in seeds]) for it in cases] for name in PROBLEMS])
    rows = zip([*(f"`{name}`" for name in PROBLEMS), "Mean"], [*shares, shares.mean(axis=0)], strict=True)
    headings = ["Problem", "Random designs", "with noise", "A search", "with noise"]
    table(headings, [[name, *(f"{share:.1%}" for share in row)] for name, row in rows])


def importance(seeds):
    def error(function, count, noise, seed):
        shares = sampled(function, count, noise, seed).importance()["f0"]
        return np.abs(np.array(list(shares.values())) - function.shares).max()

    cases = [(100, 0.0), (300, 0.0), (300, 0.2)]
    rows = (
        [name, *(f"{np.mean([error(function, *case, seed) for seed in seeds]):.3f}" for case in cases)]
        for name, function in FUNCTIONS.items()
    )
    table(["Function", "100 results", "300 results", "300, with 20% noise"], rows)


def slips(seeds):
    """Each result is checked against those before it: as it was, and with one value ten times too large or small."""
    rows = []
    for first, last in ((10, 20), (40, 60)):
        found = {1: [], 10: [], 0.1: []}
        for study, _ in (
            evaluated(n, s, z, seed) for n in PROBLEMS[:-2] for s in (0, 1) for z in (0, 1) for seed in seeds
        ):
            results, replay = study.results(), at.Study(study.problem, budget=1)
            replay.tell(results[:first])
            for row in range(first, last):
                result, column = results[row], row % len(study.problem.objectives)
                for factor, flags in found.items():
                    Y = np.hstack([result.F, result.G])
                    Y[0, column] *= factor
                    flagged = [it.output for it in replay._insight.surprises(result.X, Y, [None])]
                    flags.append(list(study.problem.objectives)[column] in flagged)
                replay.tell(result)
        rows.append([f"{first} to {last}", *(f"{np.mean(flags):.1%}" for flags in found.values())])
    table(
        ["Earlier results", "Right values questioned", "10 times too large: found", "10 times too small: found"], rows
    )


def noise(seeds):
    """One objective, whose true best is 80, measured with a standard deviation of 5."""
    rows, problem = [], at.Problem({"a": at.Real(0, 1), "b": at.Real(0, 1)}, {"yield": "max"})

    def true(X):
        return 80 - 60 * np.square(X - [0.6, 0.4]).sum(axis=1)

    for count in (60, 300, 3000):
        found = []
        for seed in range(5 * len(seeds)):
            study, rng = at.Study(problem, budget=1), np.random.default_rng(seed)
            X = rng.random((count, 2))
            study.tell(X, (true(X) + 5 * rng.normal(size=count))[:, None])
            fronts = study.front(), study.front(estimated=True)
            found.append([value for front in fronts for value in (front.F[0, 0], true(front.X)[0])])
        rows.append([f"{count:,}", *(f"{value:.1f}" for value in np.mean(found, axis=0))])
    table(["Results", "`front()` shows", "and it is truly", "`front(estimated=True)` shows", "and it is truly"], rows)


def timed(action, *arguments):
    start = time.process_time()
    action(*arguments)
    return time.process_time() - start


def speed(_):
    evaluated("ibeam", False, False, 0)[0].importance()  # loads the libraries
    rows, rng = [], np.random.default_rng(0)
    for count, variables, outputs in ((100, 10, 4), (100_000, 10, 4), (100_000, 30, 13)):
        study = at.Study(at.Problem.box([0] * variables, [1] * variables, 2, outputs - 2), budget=1)
        X = rng.random((count, variables))
        Y = np.sin(X @ rng.normal(size=(variables, outputs)) / 2)
        study.tell(X, Y[:, :2].copy(), Y[:, 2:].copy())
        insight = study._insight
        seconds = [timed(insight.model), timed(insight.importance)]
        seconds += [statistics.median(timed(insight.profile, x) for x in X[:7])]
        seconds += [timed(insight.surprises, X[:1], Y[:1], [None])]
        rows.append([f"{count:,}", str(variables), str(outputs), *(f"{it:.2f} s" for it in seconds)])
    table(["Results", "Variables", "Outputs", "Fit", "Importance", "Profiler move", "Check for a slip"], rows)


def main():
    parts = {it.__name__: it for it in (intervals, importance, slips, noise, speed)}
    parser = parser_for(__doc__, parts)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    logging.getLogger("asktell").setLevel(logging.ERROR)
    for part in arguments.parts:
        parts[part](range(arguments.seeds))


if __name__ == "__main__":
    main()
