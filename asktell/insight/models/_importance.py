"""Total-effect Sobol indices of the models, by Jansen's estimator, over the designs that the problem allows."""

from typing import NamedTuple

import numpy as np
from scipy.stats import qmc

from asktell._arrays import Bools, Floats
from asktell.insight.models._model import Model
from asktell.problem._problem import Problem

_PREDICTIONS = 40_000
_SAMPLES = (64, 4096)
_SAMPLES_UNDER_RULES = 1024
_TRIES = 30
_TIED = 0.02
_UNEXPLORED = 0.5


class Importance(NamedTuple):
    shares: dict[str, dict[str, float]]
    """By output and variable. They sum to 1, or are all 0 for an output that is constant or has no model."""
    warnings: list[str]


def importance(model: Model) -> Importance:
    problem, rng = model.problem, np.random.default_rng(0)
    U, other = _samples(problem, rng)
    X = problem._designs.from_unit(U)
    Y = model.medians(X)
    effects = np.empty((len(model.outputs), U.shape[1]))
    for column in range(U.shape[1]):
        with np.errstate(all="ignore"):  # a formula may have no value somewhere
            changes = np.square(model.medians(_redrawn(problem, U, other, column, rng)) - Y)
        effects[:, column] = np.where(np.isfinite(changes), changes, 0.0).mean(axis=0)
    effects[[model.is_constant(output.name) for output in model.outputs]] = 0.0
    totals = effects.sum(axis=1, keepdims=True)
    rows = (effects / np.where(totals > 0, totals, 1.0)).tolist()
    shares = {
        it.name: dict(zip(problem.variables, row, strict=True)) for it, row in zip(model.outputs, rows, strict=True)
    }
    return Importance(shares, [*model.warnings.values(), *_unexplored(model, X[:256])])


def _samples(problem: Problem, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Two independent samples of the allowed designs, in the unit box."""
    n_variables = len(problem.variables)
    count = 2 ** int(np.log2(np.clip(_PREDICTIONS / (n_variables + 1), *_SAMPLES)))
    if problem._rules:
        U = problem._region.draw(min(count, _SAMPLES_UNDER_RULES), rng)
        # A variable that does not exist needs a value ready, for when a change of another brings it into being.
        U = np.where(problem._space.active(U), U, rng.random(U.shape))
        return U, rng.permutation(U)
    both = (
        qmc.Sobol(2 * n_variables, seed=rng).random(count)
        if n_variables <= 1000
        else rng.random((count, 2 * n_variables))
    )
    return both[:, :n_variables], both[:, n_variables:]


def _redrawn(problem: Problem, U: Floats, other: Floats, column: int, rng: np.random.Generator) -> Floats:
    """The designs with a new value for one variable, drawn from those that the rules allow beside the others."""
    designs, moved = problem._designs, U.copy()
    moved[:, column] = other[:, column]
    if not problem._rules:
        return designs.from_unit(moved)
    alone, waiting = U.copy(), np.arange(len(U))
    for _ in range(_TRIES):
        tried = U[waiting]
        tried[:, column] = rng.random(len(waiting))
        allowed = problem._region.meets(tried)
        alone[waiting[allowed]], waiting = tried[allowed], waiting[~allowed]
        if not len(waiting):
            break
    X, before = designs.from_unit(alone), designs.from_unit(U)
    exists = designs.active(before)[:, column]
    if (X[:, column] != before[:, column]).sum() >= _TIED * exists.sum():
        return X
    X, found = made_room(problem, designs.from_unit(moved), column, rng)
    return np.where((found & exists)[:, None], X, before)


def made_room(problem: Problem, X: Floats, column: int, rng: np.random.Generator) -> tuple[Floats, Bools]:
    """For a variable that an equality ties to others: the nearest allowed designs that keep its values."""
    given = np.where(np.arange(X.shape[1]) == column, X, np.nan)
    U, found = problem._region.nearest(problem._designs.to_unit(X), rng, given)
    return problem._designs.from_unit(U, given), found


def _unexplored(model: Model, X: Floats) -> list[str]:
    """A search crowds its results near the front, where a model can test well and still be guessing elsewhere."""
    estimates = model.predict(X).outputs
    names = [
        repr(it.name)
        for it in model.outputs
        if not it.is_check
        and it.name not in model.warnings
        and np.median(estimates[it.name].std) > _UNEXPLORED * np.std(estimates[it.name].value)
    ]
    rough = f"The results leave much of the design space unexplored, so the shares for {', '.join(names)} are rough."
    return [rough] if names else []
