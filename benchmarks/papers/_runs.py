"""One run of a method on a problem, and the measures of the archive or population that it ends with."""

from dataclasses import dataclass, field
from functools import cache
from unittest import mock

import numpy as np

import asktell as at
from asktell import adapters, analysis
from asktell.algorithms import _registry
from benchmarks._cache import cached

IN_FLIGHT = 32
LOW_EFFORT = (("effort", "low"),)


@dataclass(frozen=True)
class Case:
    """A problem with a paper's settings. Options are (name, value) pairs."""

    problem: str
    population: int
    budget: int
    options: tuple = ()
    measures: tuple = field(default=("igd",), kw_only=True)

    @property
    def name(self):
        return _label(self.problem, self.options)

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
    crisp: bool = field(default=False, kw_only=True)
    """Tells only whether all checks passed, as the EADMM paper does to its peers."""

    @property
    def method(self):
        manner = ((name, value) for name in ("step", "shuffled", "crisp") if (value := getattr(self, name)))
        return _label(self.algorithm, (*self.options, *manner))

    def __call__(self, seed):
        """The value of each of the case's measures."""
        from benchmarks.papers._ablations import ABLATIONS

        case, simulator = self.case, self.case.simulator()
        problem, options = simulator.problem, {"population": case.population, **dict(self.options)}
        if self.crisp:
            problem = at.Problem(problem.variables, problem.objectives, {"passed": at.PassFail()})
        with mock.patch.dict(_registry.CATALOGUE, ABLATIONS):
            study = at.Study(problem, algorithm=self.algorithm, budget=case.budget, seed=seed, options=options)
            if self.shuffled:
                _tell_shuffled(study, simulator, self.step, np.random.default_rng(seed))
            while batch := study.ask(self.step or case.population):
                F, G = simulator.evaluate(batch.X)
                study.tell(batch, F, G.all(axis=1, keepdims=True) if self.crisp else G)
            returned = study.population()
        return {name: measure(name, returned.F[returned.feasible], case) for name in case.measures}


def auto(case):
    return Run(case, "auto", LOW_EFFORT)


def _label(name, options):
    return " ".join([name, *(f"{key}={value}".replace(", ", "/") for key, value in options)])


def _tell_shuffled(study, simulator, step, rng):
    ids, X, unasked = np.empty(0, int), np.empty((0, len(study.problem.variables))), study.budget
    while unasked or len(ids):
        batch = study.ask(min(IN_FLIGHT - len(ids), unasked))
        order = rng.permutation(len(ids) + len(batch))
        ids, X = np.concatenate([ids, batch.ids])[order], np.concatenate([X, batch.X])[order]
        F, G = simulator.evaluate(X[:step])
        study.tell(ids=ids[:step], F=F, G=G)
        ids, X, unasked = ids[step:], X[step:], unasked - len(batch)


@cache
def true_front(case):
    """1,000 points, or on LIR-CMOP with three objectives the 10,000 that the MOEA/D-ACDP paper takes."""
    size = 10_000 if case.problem in ("LIR-CMOP13", "LIR-CMOP14") else 1000
    return np.array(cached("papers-fronts", f"{case.name} {size}", lambda: case.simulator().true_front(size).tolist()))


def measure(name, F, case):
    """ "igd", "igd+", "hv" at a fixed reference point, or "hv 1.2" at 1.2 times the true front's nadir point."""
    if name in ("igd", "igd+"):
        return (analysis.igd if name == "igd" else analysis.igd_plus)(F, true_front(case)) if len(F) else np.inf
    if name != "hv":
        return analysis.hypervolume(F, float(name.removeprefix("hv ")) * true_front(case).max(axis=0))
    # The I-beam has its paper's point. No objective i of a DAS-CMaOP problem exceeds 2i + 1.
    return analysis.hypervolume(F, [850, 0.0615] if case.problem == "I-beam" else 2 * np.arange(F.shape[1]) + 3)
