"""What a profiler draws: every output along each variable, through one design."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.insight._prediction import Prediction
from asktell.insight.models._importance import made_room
from asktell.insight.models._model import Model
from asktell.problem._problem import Problem

POINTS = 21
_MOST_CHOICES = 50


class Curve(NamedTuple):
    values: list[Any]
    """The variable's values, as in `params`."""
    prediction: Prediction
    """A row for each value. Where an equality ties the variable to others, its `X` shows how they gave way."""
    allowed: Bools
    """Whether each of those designs meets the rules."""


class Profile(NamedTuple):
    at: Prediction
    """One row, for the design itself."""
    curves: dict[str, Curve]
    """By variable. One that does not exist at this design has none."""


def profile(model: Model, x: Floats, variables: Sequence[str], points: int = POINTS) -> Profile:
    problem, designs = model.problem, model.problem._designs
    columns = {name: designs.names.index(name) for name in variables}
    active = designs.active(x[None])[0]
    lines = {name: _line(problem, x, column, points) for name, column in columns.items() if active[column]}
    prediction, curves, start = model.predict(np.vstack([x, *lines.values()])), {}, 1
    for name, X in lines.items():
        allowed = problem._rules.met(X, told=True) if problem._rules else np.ones(len(X), bool)
        values = [designs.to_params(row)[name] for row in X]
        curves[name], start = Curve(values, prediction[start : start + len(X)], allowed), start + len(X)
    return Profile(prediction[0], curves)


def _line(problem: Problem, x: Floats, column: int, points: int) -> Floats:
    designs, levels = problem._designs, int(problem._designs.levels[column])
    every = 0 < levels <= (_MOST_CHOICES if designs.unordered[column] else points)
    U = np.tile(designs.to_unit(x[None]), (levels if every else points, 1))
    U[:, column] = (np.arange(levels) + 0.5) / levels if every else np.linspace(0, 1, points)
    free = np.arange(len(x)) == column
    X = np.where(free, designs.from_unit(U), x)
    X = X[np.unique(X[:, column], return_index=True)[1]]
    if designs.conditional:  # a variable that this one brings into being starts in the middle of its range
        middle = designs.from_unit(np.where(designs.active(x[None]), U, 0.5))
        middle = middle[np.unique(middle[:, column], return_index=True)[1]]
        X = designs.canonical(np.where(designs.active(x[None]), X, middle))
    if problem._rules and not designs.unordered[column]:
        others = X[:, column] != x[column]
        if others.any() and not problem._rules.met(X[others]).any():
            moved, found = made_room(problem, X, column, np.random.default_rng(0))
            X = np.where(found[:, None], moved, X)
    return X
