"""The optimizer's own cost for each evaluation in memory, beside pymoo and pygmo."""

from functools import partial
from importlib.util import find_spec

import numpy as np

import asktell as at
from benchmarks.speed._case import EVALUATIONS, POPULATION, VARIABLES, Run, Sphere, clock, gap, problem

MOEAD_FAMILY = ["moead-acdp", "cic-moead", "moead-cdp", "moead-epsilon", "moead-sr", "cmoead", "pps-moead"]
# Ours, pymoo's counterpart, and how many times as fast ours should be with two objectives.
CASES = [("nsga2", "nsga2", 15), ("ctaea", "ctaea", 30), *((name, "moead", 50) for name in MOEAD_FAMILY)]
CONVERGED = 0.05
# At their papers' rate of 1 these move every variable at once, and with five objectives converge far more slowly.
BY_DIFFERENCES = {name: {"crossover_rate": 0.2} for name in MOEAD_FAMILY if name != "cic-moead"}


def own_options(algorithm, n_objectives):
    return BY_DIFFERENCES.get(algorithm, {}) if n_objectives > 2 else {}


def run_ours(algorithm, n_objectives, seed, evaluations=EVALUATIONS):
    function, started = Sphere(n_objectives), clock()
    options = {"population": POPULATION} | own_options(algorithm, n_objectives)
    study = at.Study(problem(n_objectives), algorithm=algorithm, budget=evaluations, seed=seed, options=options)
    while batch := study.ask(POPULATION):
        study.tell(batch, *function(batch.X))
    seconds = clock() - started - function.seconds
    return Run(seconds / evaluations, gap(study.population().F))


def run_pymoo(algorithm, n_objectives, seed, evaluations=EVALUATIONS):
    from pymoo.algorithms.moo.ctaea import CTAEA
    from pymoo.algorithms.moo.moead import MOEAD
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    from asktell.operators._weights import weight_vectors

    function, constrained = Sphere(n_objectives), algorithm != "moead"  # pymoo's MOEA/D takes no constraints

    class Wrapped(Problem):
        def _evaluate(self, X, out):
            out["F"], G = function(X)
            if constrained:
                out["G"] = G

    vectors = weight_vectors(n_objectives, POPULATION)
    method = NSGA2(POPULATION) if algorithm == "nsga2" else {"ctaea": CTAEA, "moead": MOEAD}[algorithm](vectors)
    wrapped = Wrapped(n_var=VARIABLES, n_obj=n_objectives, n_ieq_constr=int(constrained), xl=0.0, xu=1.0)
    started = clock()
    result = minimize(wrapped, method, ("n_eval", evaluations), seed=seed, copy_algorithm=False)
    seconds = clock() - started - function.seconds
    return Run(seconds / evaluations, gap(result.pop.get("F")))


def run_pygmo(n_objectives, seed):
    """All in C++, with its own DTLZ2 and no constraint. The function's time is included."""
    import pygmo

    started = clock()
    population = pygmo.population(pygmo.dtlz(prob_id=2, dim=VARIABLES, fdim=n_objectives), POPULATION, seed=seed)
    method = pygmo.nsga2(gen=EVALUATIONS // POPULATION - 1, cr=0.9, eta_c=20, m=1 / VARIABLES, eta_m=20, seed=seed)
    population = pygmo.algorithm(method).evolve(population)
    return Run((clock() - started) / EVALUATIONS, gap(population.get_f()))


def median_of(run, repeats):
    return Run(*np.median([run(seed) for seed in range(1, repeats + 1)], axis=0))


def rows(n_objectives):
    """Case, ours, peer, ratio, target and verdict. A run counts only if it converged about as well as the peer's."""
    peers = {}
    for algorithm, counterpart, target in CASES:
        if counterpart not in peers:
            run_pymoo(counterpart, n_objectives, 1, 2 * POPULATION)
            peers[counterpart] = median_of(partial(run_pymoo, counterpart, n_objectives), 1 if target > 15 else 3)
        run_ours(algorithm, n_objectives, 1)  # loads the kernels of every stage
        ours = median_of(partial(run_ours, algorithm, n_objectives), 7)
        rivals = [("pymoo", peers[counterpart], target if n_objectives == 2 else None)]
        if algorithm == "nsga2" and find_spec("pygmo"):
            rivals.append(("pygmo", median_of(partial(run_pygmo, n_objectives), 7), None))
        for name, peer, least in rivals:
            ratio, converged = peer.seconds / ours.seconds, ours.gap <= max(CONVERGED, 2 * peer.gap)
            yield (
                f"`{algorithm}`, {n_objectives} objectives"
                + ", `crossover_rate=0.2`" * bool(own_options(algorithm, n_objectives)),
                f"{ours.seconds * 1e6:.1f} µs (gap {ours.gap:.3f})",
                f"{name} {peer.seconds * 1e6:.1f} µs (gap {peer.gap:.3f})",
                f"{ratio:.{int(ratio < 10)}f} times as fast",
                f"{least} or more" if least else "converges",
                converged and ratio >= (least or 0),
            )
