"""The runs behind `benchmarks.papers`: each is made once, and kept as the objectives of the designs that it returns."""

from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

import asktell as at
from asktell import adapters, analysis
from benchmarks._cache import cached

PYMOO_CTAEA = "pymoo-ctaea"
IN_FLIGHT = 32


@dataclass(frozen=True)
class Case:
    """A problem with a paper's settings. Options are (name, value) pairs."""

    problem: str
    population: int
    budget: int
    options: tuple = ()

    @property
    def name(self):
        return _key(self.problem, *self.options)

    def simulator(self):
        return adapters.load(self.problem, **dict(self.options))


@dataclass(frozen=True)
class Run:
    case: Case
    algorithm: str
    options: tuple = ()
    step: int = field(default=0, kw_only=True)
    """The results told at a time; 0 for a whole generation."""
    shuffled: bool = field(default=False, kw_only=True)
    """Keeps IN_FLIGHT trials open, and tells `step` of them, drawn at random."""
    front_size: int = field(default=0, kw_only=True)
    """Returns `front(size)` in place of `population()`."""

    def key(self, seed):
        case, manner = self.case, ("shuffled" if self.shuffled else "step", self.step)
        settings = ("N", case.population), ("budget", case.budget), manner, ("front", self.front_size), ("seed", seed)
        return _key(self.algorithm, case.name, *self.options, *settings)

    def __call__(self, seed):
        simulator = self.case.simulator()
        if self.algorithm == PYMOO_CTAEA:
            return _pymoo_ctaea(simulator, self.case, seed)
        options = {"population": self.case.population, **dict(self.options)}
        with at.Study(
            simulator.problem, algorithm=self.algorithm, budget=self.case.budget, seed=seed, options=options
        ) as study:
            if self.shuffled:
                _tell_shuffled(study, simulator, self.step, np.random.default_rng(seed))
            while batch := study.ask(self.step or self.case.population):
                study.tell(batch, *simulator.evaluate(batch.X))
            returned = study.front(self.front_size) if self.front_size else study.population()
        return returned.F[returned.feasible].tolist()


def _key(*parts):
    return ",".join(part if isinstance(part, str) else "{}={}".format(*part) for part in parts)


def _tell_shuffled(study, simulator, step, rng):
    ids, X, unasked = np.empty(0, int), np.empty((0, len(study.problem.variables))), study.budget
    while unasked or len(ids):
        batch = study.ask(min(IN_FLIGHT - len(ids), unasked))
        order = rng.permutation(len(ids) + len(batch))
        ids, X = np.concatenate([ids, batch.ids])[order], np.concatenate([X, batch.X])[order]
        F, G = simulator.evaluate(X[:step])
        study.tell(ids=ids[:step], F=F, G=G)
        ids, X, unasked = ids[step:], X[step:], unasked - len(batch)


def _pymoo_ctaea(simulator, case, seed):
    """Its convergence archive, with its own defaults, on our definition of a problem in the unit box."""
    from pymoo.algorithms.moo.ctaea import CTAEA
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize
    from pymoo.util.ref_dirs import get_reference_directions

    class Wrapped(Problem):
        def _evaluate(self, X, out):
            out["F"], out["G"] = simulator.evaluate(X)

    ours = simulator.problem
    m = len(ours.objectives)
    problem = Wrapped(n_var=len(ours.variables), n_obj=m, n_ieq_constr=len(ours.constraints), xl=0, xu=1)
    algorithm = CTAEA(get_reference_directions("das-dennis", m, n_points=case.population))
    archive = minimize(problem, algorithm, ("n_eval", case.budget), seed=seed).pop
    return archive.get("F")[archive.get("CV")[:, 0] <= 0].tolist()


@cache
def true_front(case):
    """As many points as the MOEA/D-ACDP paper takes."""

    def compute():
        simulator = case.simulator()
        return simulator.true_front(1000 if len(simulator.problem.objectives) == 2 else 10_000).tolist()

    return np.array(cached("papers-fronts", case.name, compute))


def igd(F, case):
    return analysis.igd(F, true_front(case))


def hypervolume_share(F, case):
    """Of the true front's, up to 1.1 times its nadir point."""
    front = true_front(case)
    reference = 1.1 * front.max(axis=0)
    return analysis.hypervolume(F, reference) / analysis.hypervolume(front, reference)


class Scores:
    """Scores the finished runs, and first makes the missing ones of the seeds up to `last_seed`."""

    def __init__(self):
        self.last_seed = 0
        self.counts = set()
        """The numbers of seeds behind the figures so far."""
        self._known = {}

    def __call__(self, run, measure=igd, seeds=5):
        known = self._known.setdefault((run, measure), {})
        for seed in sorted(set(range(1, seeds + 1)) - set(known)):
            F = cached("papers", run.key(seed), partial(run, seed) if seed <= self.last_seed else None)
            if F is not None:
                known[seed] = measure(F, run.case) if F else np.inf if measure is igd else 0.0
        self.counts.add(len(known))
        return list(known.values())
