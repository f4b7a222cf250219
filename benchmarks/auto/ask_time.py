"""The time of an ask under `auto`: beside Optuna's GP sampler at 100 results, and at 5,000 results against 300.

python -m benchmarks.auto.ask_time [--asks 20] [--no-gp]

Optuna's GP sampler needs torch, which is no dependency of the project.
"""

import argparse
import time

import numpy as np

import asktell as at
from asktell import adapters
from benchmarks.auto._sequential_peers import Judge, optuna_ask, optuna_study, optuna_tell

PROBLEMS = ["ibeam", "welded-beam"]


def timed_asks(study, simulator, count):
    """The mean time of an ask, which includes taking in the result before it and any refitting that falls due."""
    total = 0.0
    for _ in range(count):
        started = time.perf_counter()
        trial = study.ask()
        total += time.perf_counter() - started
        outcome = simulator(trial.params)
        study.tell(trial, outcome.F, outcome.G)
    return total / count


def auto_time(simulator, results, asks, *, imported=0):
    """The asks around a count of `results`, the first `imported` of which are random designs told from outside."""
    study = at.Study(simulator.problem, budget=results - imported + asks, seed=1)
    if imported:
        unit = np.random.default_rng(1).random((imported, len(simulator.problem.variables)))
        X = simulator.problem._designs.from_unit(unit)
        study.tell(X, *simulator.evaluate(X))
    timed_asks(study, simulator, results - imported - asks // 2)
    return timed_asks(study, simulator, asks), study


def gp_time(simulator, earlier, asks):
    """Optuna goes on from the designs that `auto` tried, which spares minutes of asks that would not be timed."""
    judge = Judge(simulator, verdict=False)
    study = optuna_study(judge, "gp", seed=1)
    for params in earlier:
        study.enqueue_trial(params)
    times = []
    for _ in range(len(earlier) + 1 + asks):
        started = time.perf_counter()
        trial, params = optuna_ask(study, judge)
        times.append(time.perf_counter() - started)
        optuna_tell(study, judge, trial, params)
    return np.mean(times[-asks:])  # its first own ask imports torch and fits from cold, and is left out


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--asks", type=int, default=20)
    parser.add_argument("--no-gp", action="store_true")
    arguments = parser.parse_args()
    asks = arguments.asks
    print(
        "| Problem | Optuna GP at 100 | `auto` at 100 | Ratio | At 300 | At 5,000 | At 5,000, imported | Worse ratio |"
    )
    print("|---|---|---|---|---|---|---|---|")
    for name in PROBLEMS:
        simulator = adapters.load(name)
        at_100, study = auto_time(simulator, 100, asks)
        gp = np.nan if arguments.no_gp else gp_time(simulator, study.results().params[: 99 - asks // 2], asks)
        at_300, at_5000 = (auto_time(simulator, results, asks)[0] for results in (300, 5000))
        imported = auto_time(simulator, 5000, asks, imported=4950)[0]
        print(
            f"| {name} | {gp * 1e3:.0f} ms | {at_100 * 1e3:.1f} ms | {at_100 / gp:.3f} | {at_300 * 1e3:.1f} ms "
            f"| {at_5000 * 1e3:.1f} ms | {imported * 1e3:.1f} ms | {max(at_5000, imported) / at_300:.2f} |"
        )


if __name__ == "__main__":
    main()
