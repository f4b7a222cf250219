"""Finds told values that are far from what the other results lead one to expect: 263 typed for 26.3.

This runs at every `asktell tell`, which must not wait for numba and scipy. So it has a coarse model in numpy alone:
kriging with a linear trend and one length scale, chosen from a few by leave-one-out error.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.insight._outputs import outputs_of
from asktell.problem._problem import Problem
from asktell.tables._values import measurement

FEWEST_OTHERS = 8
_AT_ONCE, _NEIGHBOURS = 50, 80
_LENGTHS, _NUGGETS = (0.25, 0.7, 2.0), (1e-5, 3e-3, 0.3)
_FAR = 8.0  # in standard errors
_SLIP, _FAR_FOR_A_SLIP = 4.0, 5.0  # a value so many times too large or small, as after a lost decimal point


class Surprise(NamedTuple):
    id: int | None
    """None for a result that has no id yet."""
    output: str
    value: float
    expected: float

    def __str__(self) -> str:
        value, expected = measurement(self.value), measurement(self.expected, 3)
        subject = self.output if self.id is None else f"{self.output} of trial {self.id}"
        return f"The {subject} is {value}, but the other results suggest about {expected}."


def surprises(problem: Problem, X: Floats, Y: Floats, new: Bools) -> Iterator[tuple[int, str, float]]:
    """The row, the output and the expected value, for each surprise in the `new` rows of `Y = [F, G]`."""
    U, unordered = np.clip(problem._designs.locate(X), -10, 10), problem._designs.unordered
    measured = [
        (column, it.name) for column, it in enumerate(outputs_of(problem)) if not (it.is_check or it.is_formula)
    ]
    wanted = np.flatnonzero(new)
    for start in range(0, len(wanted), _AT_ONCE):
        batch = wanted[start : start + _AT_ONCE]
        nearness = _squared_distances(U[batch], U, unordered).min(axis=0)
        rows = np.union1d(batch, np.argsort(nearness, kind="stable")[: len(batch) + _NEIGHBOURS])
        precisions = _precisions(U[rows], unordered)
        for column, name in measured:
            for place, expected in _outliers(Y[rows, column], precisions):
                if rows[place] in batch:
                    yield int(rows[place]), name, expected


def _squared_distances(A: Floats, B: Floats, unordered: Bools) -> Floats:
    a, b = A[:, ~unordered], B[:, ~unordered]
    total: Floats = np.maximum(np.square(a).sum(axis=1)[:, None] + np.square(b).sum(axis=1) - 2 * a @ b.T, 0.0)
    for column in np.flatnonzero(unordered):
        total += A[:, column, None] != B[:, column]
    return total


def _precisions(U: Floats, unordered: Bools) -> Callable[[Bools], Floats]:
    """For a subset of the rows, the inverse of the covariance under each of the kernels."""
    ordered = U[:, ~unordered] - U[:, ~unordered].mean(axis=0)
    r, trend = np.sqrt(5 * _squared_distances(U, U, unordered) / U.shape[1]), 10 + ordered @ ordered.T
    smooth = [(1 + r / length + np.square(r / length) / 3) * np.exp(-r / length) for length in _LENGTHS]
    kernels = np.array([it + trend + nugget * np.eye(len(U)) for it in smooth for nugget in _NUGGETS])

    @cache
    def inverted(packed: bytes) -> Floats:
        kept = np.frombuffer(packed, bool)
        return np.asarray(np.linalg.inv(kernels[:, kept][:, :, kept]))

    return lambda kept: inverted(kept.tobytes())


def _outliers(y: Floats, precisions: Callable[[Bools], Floats]) -> Iterator[tuple[int, float]]:
    """The most deviant value is tested against all the rest, and set aside. One slip can hide another."""
    kept = np.abs(y) < 1e150
    for _ in range(2 + len(y) // 20):
        if kept.sum() <= FEWEST_OTHERS or not np.ptp(y[kept]):
            return
        values, inverses = y[kept], precisions(kept)
        scales = [_Scale(values, logarithmic=False)]
        if (values > 0).all() or (values < 0).all():
            scales.append(_Scale(values, logarithmic=True))
        verdicts = [_judged(suspect, scales, inverses) for suspect in {it.most_deviant(inverses) for it in scales}]
        errors, suspect, expected = max(verdicts)
        if errors < 1:
            return
        place = int(np.flatnonzero(kept)[suspect])
        kept[place] = False
        yield place, expected


class _Scale:
    def __init__(self, values: Floats, *, logarithmic: bool) -> None:
        self.values, self._logarithmic = values, logarithmic
        z = np.log(np.abs(values)) if logarithmic else values
        self._centre = np.median(z)
        self.z: Floats = z - self._centre

    def undo(self, z: Floats) -> Floats:
        z = z + self._centre
        return np.sign(self.values[0]) * np.exp(np.minimum(z, 300)) if self._logarithmic else z

    def most_deviant(self, inverses: Floats) -> int:
        weights, diagonals = inverses @ self.z, np.einsum("kii->ki", inverses)
        best = np.abs(weights / diagonals).mean(axis=1).argmin()
        return int((np.abs(weights[best]) / np.sqrt(diagonals[best])).argmax())


def _judged(suspect: int, scales: list[_Scale], inverses: Floats) -> tuple[float, int, float]:
    """How far the suspect is off, where 1 is too far, by the model that best fits the others; and what it expects."""
    others, own = np.arange(inverses.shape[1]) != suspect, inverses[:, suspect, suspect, None]
    pull = inverses[:, suspect, others]
    diagonals = np.einsum("kii->ki", inverses)[:, others] - pull**2 / own  # of the inverses without the suspect
    fits = []
    for scale in scales:
        weights = inverses @ scale.z
        residuals = (weights[:, others] - pull * weights[:, suspect, None] / own) / diagonals
        misfits = np.sqrt(np.abs(scale.undo(scale.z[others] - residuals) - scale.values[others])).mean(axis=1)
        best = int(misfits.argmin())
        error = weights[best, suspect] / own[best, 0]
        usual = np.quantile(np.abs(residuals[best]) * np.sqrt(diagonals[best]), 0.85) / 1.44 / np.sqrt(own[best, 0])
        # However well the model fits, a value within the ordinary run of the others is not worth a question.
        usual = max(usual, np.ptp(np.quantile(scale.z[others], [0.1, 0.9])) / 12, 1e-3 * abs(error))
        fits.append((misfits[best], abs(error) / usual if usual else 0.0, float(scale.undo(scale.z[suspect] - error))))
    _, errors, expected = min(fits)
    small, large = sorted([abs(expected), abs(scales[0].values[suspect])])
    if not np.ptp(scales[0].values[others]):  # equal values say nothing of how much the output can vary
        return 0.0, suspect, expected
    return errors / (_FAR_FOR_A_SLIP if large > _SLIP * small else _FAR), suspect, expected
