"""Bayesian optimization over the whole box, or within a trust region about one part of the front."""

import math
from dataclasses import dataclass

import numpy as np

from asktell._arrays import Bools, Ints
from asktell.algorithms.auto._archive import Archive, Columns
from asktell.algorithms.auto._methods import ALIGNED, LOCAL, WIDE
from asktell.algorithms.auto._settings import Effort
from asktell.algorithms.auto.bayes._metric import Metric, rows_wanted
from asktell.algorithms.auto.bayes._region import local_rows, wide_rows
from asktell.algorithms.auto.bayes._training_data import TrainingData
from asktell.algorithms.auto.bayes._tuning import Tuning
from asktell.problem._space import Space

_RADII = (2e-3, 0.5)
_SUCCESS_RATE = 0.2  # at which the trust region keeps its size
_RETUNING = 1.7  # the least growth of the results at which hyperparameters start afresh, to leave a poor optimum


@dataclass
class Scope:
    """What carries over between the fits of one kind. In a neighbourhood an output can look quite different."""

    tuning: Tuning
    radius: float = _RADII[1]
    """Of the trust region."""


@dataclass
class BayesState:
    rows: Ints
    """Of the archive: the training data of the latest fit."""
    metric: Metric
    wide: Scope
    local: Scope
    aligned: Scope
    method: int = WIDE
    """Which of those three the latest fit is."""
    blind: bool = False
    """Whether nothing is feasible, and some constraint gives no hint of where it is met."""
    retuning: int = 0

    def scope(self, method: int) -> Scope:
        return {WIDE: self.wide, LOCAL: self.local, ALIGNED: self.aligned}[method]

    def tuned_scope(self, archive: Archive) -> Scope:
        """That of the latest fit. A neighbourhood that holds every result needs no hyperparameters of its own."""
        return self.wide if self.method == LOCAL and len(self.rows) == archive.size else self.scope(self.method)


class Bayes:
    def __init__(self, space: Space, columns: Columns, effort: Effort) -> None:
        self._space, self._columns, self.effort = space, columns, effort
        self._wide_rows = 3 * effort.rows // 4
        self._local_rows = min(effort.rows * (space.n_variables + 3) // 28, effort.rows)

    def start(self) -> BayesState:
        wide, local, aligned = (Scope(Tuning.empty(self._space.n_variables)) for _ in range(3))
        return BayesState(
            np.empty(0, np.int64), Metric.plain(self._space.unordered, self._space.n_objectives), wide, local, aligned
        )

    def can_align(self, state: BayesState, archive: Archive) -> bool:
        """Directions take more results to learn than length scales do."""
        return len(state.metric.bases) > 0 and archive.size >= max(0.65 * rows_wanted(self._space.unordered), 40)

    def note(self, state: BayesState, methods: Ints, successes: Bools) -> None:
        """Grow or shrink each trust region by how its designs did. One that has shrunk to nothing starts again."""
        for method in (LOCAL, ALIGNED):
            if len(own := successes[methods == method]):
                scope = state.scope(method)
                radius = scope.radius * math.exp(0.5 * min(len(own), 4) * (own.mean() - _SUCCESS_RATE))
                scope.radius = radius if _RADII[0] < radius < _RADII[1] else _RADII[1]

    def prepare(
        self, state: BayesState, archive: Archive, method: int, position: int, rng: np.random.Generator, *, tune: bool
    ) -> None:
        """Choose the training data of the next fit, and bring its hyperparameters up to date.

        Without `tune` they are dropped, and left to the planner: a log of outside results replays without any fit.
        """
        if method == ALIGNED and tune:
            rows = self._aligned_rows(state, archive, rows_wanted(self._space.unordered), rng)
            rows = rows[~np.isnan(archive.signed[rows]).any(axis=1)]
            state.metric = state.metric.after(archive.U[rows], archive.signed[rows], self._space.unordered)
        state.method, state.rows = method, self.rows(state, archive, method, rng)
        if not tune or position >= state.retuning:
            state.wide.tuning = state.local.tuning = state.aligned.tuning = Tuning.empty(self._space.n_variables)
            state.retuning = int(max(_RETUNING, min(position / 30, 5)) * position) + 1
        if not tune and archive.any_feasible:
            state.blind = False
            return
        data = self.training_data(state, archive.take(state.rows), method)
        state.blind = not data.passed.any() and bool(data.uninformative().any())
        if tune:
            data, scope = data.without(data.uninformative()), state.tuned_scope(archive)
            # The more results there are, the less a few more change the hyperparameters.
            steps = 2 if position < 64 else int(position < 128 or rng.random() < 0.6)
            scope.tuning = scope.tuning.after(data, self._space, steps)

    def training_data(self, state: BayesState, results: Archive, method: int) -> TrainingData:
        return TrainingData.of(results, self._columns, state.metric.bases if method == ALIGNED else None)

    def rows(self, state: BayesState, archive: Archive, method: int, rng: np.random.Generator) -> Ints:
        if method == ALIGNED:
            return self._aligned_rows(state, archive, self._local_rows, rng)
        relevance = (state.wide if len(state.wide.tuning.keys) else state.local).tuning.relevance()
        if method == WIDE:
            return wide_rows(archive, self._wide_rows, relevance, rng)
        return local_rows(archive, archive.U, self._local_rows, relevance, self._space.unordered, rng)

    def _aligned_rows(self, state: BayesState, archive: Archive, count: int, rng: np.random.Generator) -> Ints:
        unordered = self._space.unordered
        U = archive.U @ state.metric.shared(unordered)[0]
        return local_rows(archive, U, count, np.ones(len(unordered)), unordered, rng)
