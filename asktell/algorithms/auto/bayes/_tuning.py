"""Which outputs share a kernel, and the hyperparameters of each kernel, which carry over from fit to fit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.algorithms.auto.bayes._training_data import TrainingData
from asktell.problem._space import Space
from asktell.surrogates import _classifier, _regression
from asktell.surrogates._classifier import Classifier
from asktell.surrogates._hyperparameters import COLD_STEPS
from asktell.surrogates._kernel import LINEAR
from asktell.surrogates._regression import GaussianProcess

OBJECTIVES, MEASURED, CHECK = range(3)

_OWN_KERNELS = 4  # of objectives, and again of measured constraints; the others share one
_SHARED = -1
_REMEMBERED = 24
_MOST_VERDICTS = 120  # in the search for a classifier's hyperparameters


class Task(NamedTuple):
    """Outputs that share a kernel, with the rows at which any of them is known."""

    kind: int
    owner: int
    """The one column, or _SHARED."""
    columns: Ints
    rows: Bools
    Y: Floats
    basis: Floats | None

    @property
    def key(self) -> int:
        return 3 * self.owner + self.kind


def tasks(data: TrainingData, space: Space) -> Iterator[Task]:
    """A constraint that no design broke needs no model. Those broken most often get kernels of their own."""
    modelled = ~np.isnan(data.F).all(axis=0) & (True if space.known is None else ~space.known.objectives)
    broken = data.violated.sum(axis=0)
    order = np.lexsort((-broken, np.isnan(data.tolerances)))
    order = order[broken[order] > 0]
    for kind, columns, Y, own in [
        (OBJECTIVES, np.flatnonzero(modelled), data.F, _OWN_KERNELS),
        (MEASURED, order[~data.pass_fail[order]], data.constraints, _OWN_KERNELS),
        (CHECK, order[data.pass_fail[order]], data.constraints, len(order)),
    ]:
        own += len(columns) == own + 1
        for owner, group in [
            *((int(c), columns[i : i + 1]) for i, c in enumerate(columns[:own])),
            (_SHARED, columns[own:]),
        ]:
            if len(group):
                rows = np.logical_not(np.isnan(Y[:, group]).all(axis=1))
                yield Task(
                    kind,
                    owner,
                    group,
                    rows,
                    Y[:, group],
                    None if kind != OBJECTIVES or data.bases is None else data.bases[owner],
                )


class Tuning(NamedTuple):
    """A row for each kernel, the latest used last."""

    keys: Ints
    searches: Floats
    """See `Prior.start`."""
    passed_only: Bools
    """Whether an objective's values at infeasible designs are better left out."""

    @classmethod
    def empty(cls, n_variables: int) -> "Tuning":
        return cls(np.empty(0, np.int64), np.empty((0, 3, n_variables - LINEAR)), np.empty(0, dtype=bool))

    def after(self, data: TrainingData, space: Space, steps: int) -> "Tuning":
        """With further `steps` for each kernel that `data` calls for, and a whole search for each new one."""
        entries = {int(key): (search, bool(only)) for key, search, only in zip(*self, strict=True)}
        for task in tasks(data, space):
            if (entry := entries.pop(task.key, None)) is None:
                entries[task.key] = _from_the_prior(task, data, space.unordered)
            else:
                rows = rows_of(task, data, entry[1])
                entries[task.key] = _climbed(task, data.U, rows, space.unordered, entry[0], steps), entry[1]
        if not entries:
            return self
        kept = list(entries)[-max(_REMEMBERED, len(list(tasks(data, space)))) :]
        return Tuning(np.array(kept), *(np.array([entries[key][part] for key in kept]) for part in (0, 1)))

    def of(self, task: Task) -> tuple[Floats, bool]:
        row = int((self.keys == task.key).argmax())
        return self.searches[row, 0], bool(self.passed_only[row])

    def relevance(self) -> Floats:
        """For each variable, its weight in a squared distance: near 0 if no output depends on it, and at most 1."""
        if not len(self.keys):
            return np.ones(self.searches.shape[2] + LINEAR)
        lengths = self.searches[:, 0, :LINEAR]
        relevance: Floats = np.exp(-2 * np.maximum(lengths - lengths.min(axis=1, keepdims=True) - 1, 0)).max(axis=0)
        return relevance


def rows_of(task: Task, data: TrainingData, passed_only: bool) -> Bools:
    rows = task.rows & data.passed
    return rows if passed_only and (~np.isnan(task.Y[rows])).sum(axis=0).min() >= 3 else task.rows


def climbed_check(U: Floats, passed: Bools, unordered: Bools, search: Floats | None, steps: int) -> Floats:
    """Verdicts are dear to fit, so the search sees the first few of either kind: a fit lists the nearest first."""
    places = (
        np.where(passed, np.cumsum(passed), np.cumsum(~passed)) / np.where(passed, passed.sum(), (~passed).sum()) ** 0.5
    )
    rows = np.sort(np.argsort(places, kind="stable")[:_MOST_VERDICTS])
    search = _classifier.PRIOR.start(U.shape[1]) if search is None else search
    return Classifier.climb(U[rows], passed[rows], unordered, search, steps)


def _climbed(task: Task, U: Floats, rows: Bools, unordered: Bools, search: Floats | None, steps: int) -> Floats:
    if search is not None and not steps:
        return search
    if task.kind == CHECK:
        return climbed_check(U[rows], task.Y[rows, 0] <= 0, unordered, search, steps)
    search = _regression.PRIOR.start(U.shape[1]) if search is None else search
    U = U[rows] if task.basis is None else U[rows] @ task.basis
    return GaussianProcess.climb(U, task.Y[rows], unordered, search, steps, limit=0.0 if task.kind else None)


def _from_the_prior(task: Task, data: TrainingData, unordered: Bools) -> tuple[Floats, bool]:
    """Many simulators return zeros or noise for a design that fails. Those spoil the predictions for the others."""
    search, clean = _climbed(task, data.U, task.rows, unordered, None, COLD_STEPS), rows_of(task, data, True)
    if task.kind != OBJECTIVES or clean.sum() < 5 or clean.sum() == task.rows.sum():
        return search, False

    def error(rows: Bools, found: Floats) -> float:
        predicted = GaussianProcess(data.U[rows], task.Y[rows], found[0], unordered, basis=task.basis).left_out()
        return float(np.nanmedian(np.abs(predicted - task.Y[rows])[clean[rows]]))

    other, spoilt = _climbed(task, data.U, clean, unordered, None, COLD_STEPS // 3), error(task.rows, search)
    if error(clean, other) < spoilt:
        other = _climbed(task, data.U, clean, unordered, other, COLD_STEPS - COLD_STEPS // 3)
    return (other, True) if error(clean, other) < spoilt / 2 else (search, False)
