"""Scores the runs of several algorithms on one problem against a common reference front."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.analysis._indicators import HYPERVOLUME_OBJECTIVES, hypervolume, igd, igd_plus
from asktell.analysis._pareto import nondominated, spread

INDICATORS = {"igd+": "IGD+", "igd": "IGD", "hypervolume": "Hypervolume"}
_REFERENCE_POINT = 1.1
_MOST_POINTS = 1000


@dataclass(frozen=True)
class Run:
    """What one algorithm found with one seed. All points are feasible, and in the user's units and signs.

    An objective that has a target is the distance from it.
    """

    found: Floats
    """The set that is judged."""
    evaluations: Ints
    fronts: list[Floats]
    """The front after each number of `evaluations`."""
    failed: int = 0


@dataclass(frozen=True)
class Contest:
    name: str
    objectives: Mapping[str, str]
    runs: Mapping[str, list[Run]]
    """For each algorithm, its runs in the order of their seeds."""
    true_front: Floats | None = None

    @cached_property
    def signs(self) -> Floats:
        return np.array([-1.0 if sense == "max" else 1.0 for sense in self.objectives.values()])

    @cached_property
    def reference(self) -> Floats:
        """The true front or, where there is none, the best of what all runs found."""
        if self.true_front is not None:
            return self.true_front
        best = self._pooled[nondominated(self._pooled * self.signs)]
        return thinned(np.unique(best, axis=0))

    def scores(self, indicator: str) -> dict[str, Floats]:
        return {name: np.array([self.score(run.found, indicator) for run in runs]) for name, runs in self.runs.items()}

    def score(self, F: Floats, indicator: str) -> float:
        if not len(F) or not len(self.reference):
            return 0.0 if indicator == "hypervolume" else np.inf
        if indicator == "hypervolume":
            return hypervolume(self._scaled(F), _REFERENCE_POINT)
        distance = igd if indicator == "igd" else igd_plus
        if self.true_front is not None:  # in the objectives' own units, as papers report it
            return distance(F * self.signs, self.true_front * self.signs)
        return distance(self._scaled(F), self._scaled(self.reference))

    @cached_property
    def _pooled(self) -> Floats:
        return np.vstack([F for runs in self.runs.values() for run in runs for F in (run.found, run.fronts[-1])])

    @cached_property
    def _box(self) -> tuple[Floats, Floats]:
        """The reference front's best values and its extent."""
        best = (self.reference * self.signs).min(axis=0)
        extent = np.ptp(self.reference, axis=0)
        if self.true_front is None:  # a front of one point has no extent, but the other runs give one
            extent = np.where(extent > 0, extent, np.ptp(self._pooled, axis=0))
        return best, np.where(extent > 0, extent, np.where(best != 0, np.abs(best), 1.0))

    def _scaled(self, F: Floats) -> Floats:
        best, extent = self._box
        return (F * self.signs - best) / extent


def thinned(F: Floats) -> Floats:
    """A front cut down to a size that can be scored many times over."""
    if len(F) <= _MOST_POINTS:
        return F
    extent = np.ptp(F, axis=0)
    return F[spread((F - F.min(axis=0)) / np.where(extent > 0, extent, 1.0), _MOST_POINTS)]


def indicators_for(objective_counts: list[int]) -> list[str]:
    """The indicators that can be computed for all of these problems."""
    return [name for name in INDICATORS if name != "hypervolume" or max(objective_counts) <= HYPERVOLUME_OBJECTIVES]


def quartiles(scores: Floats) -> tuple[Floats, Floats, Floats]:
    """The lower quartile, median and upper quartile over the first axis. Scores may be infinite."""
    # Interpolating towards infinity would give NaN.
    shares = [0.25, 0.5, 0.75]
    infinite = np.isinf(np.quantile(scores, shares, axis=0, method="higher"))
    finite = np.quantile(np.nan_to_num(scores), shares, axis=0)
    lower, median, upper = np.where(infinite, np.inf, finite)
    return lower, median, upper
