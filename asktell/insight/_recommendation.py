"""Picks one design: the knee of the front, or the best by weights, within the user's own limits."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from asktell import _checks
from asktell._arrays import Bools, Floats
from asktell._errors import AskTellError, show, suggest
from asktell.analysis._convergence import knee, unit_scaled
from asktell.insight._outputs import Limits, limits_of, outputs_of
from asktell.ledger._overview import front_rows
from asktell.ledger._results import Results
from asktell.problem._constraints import AtLeast, AtMost, Between, EqualTo
from asktell.problem._problem import Problem
from asktell.problem._variables import is_indexed
from asktell.tables._text import shown

_TIE = 1e-9


def recommended(candidates: Results, weights: Any, limits: Any) -> Results:
    """`candidates` are all the designs that could be on a front, since a limit may rule out the one that beats them."""
    problem = candidates.problem
    shares, wanted = read_weights(problem, weights), read_limits(problem, limits)
    allowed = candidates[_within(candidates, wanted)]
    front = allowed[front_rows(problem, allowed._rows, None)]
    F = problem._outputs.minimised(front.F)
    if shares is None:
        return front[best_of(F, F, None)]
    whole = problem._outputs.minimised(candidates.F[front_rows(problem, candidates._rows, None)])
    return front[best_of(F, whole, shares)]


def best_of(F: Floats, whole: Floats, shares: Floats | None) -> int:
    """The row to recommend of the front `F`. `whole` is the front without the user's limits."""
    if shares is None:
        return int(knee(F)[0])
    # On the scale of the whole front, so that a weight means the same whatever the limits are.
    return int((unit_scaled(F, np.vstack([whole, F])) @ (shares + _TIE)).argmin())


def read_weights(problem: Problem, weights: Any) -> Floats | None:
    if weights is None:
        return None
    if not isinstance(weights, Mapping):
        raise AskTellError(f"weights is a dict by objective, such as {{'mass': 2, 'cost': 1}}, not {show(weights)}.")
    for name, weight in weights.items():
        if name not in problem.objectives:
            raise AskTellError(f"There is no objective {show(name)} to weigh. {suggest(name, problem.objectives)}")
        if _checks.finite(weight, f"The weight of {name!r}") < 0:
            raise AskTellError(
                f"The weight of {name!r} is {weight}. Give 0 or more: the study knows which way is better."
            )
    shares = np.array([float(weights.get(name, 0)) for name in problem.objectives])
    if weights and not shares.any():
        raise AskTellError("Every weight is 0. Give at least one objective a weight above 0.")
    return shares / shares.max() if weights else None


def read_limits(problem: Problem, limits: Any) -> dict[str, Limits]:
    if limits is not None and not isinstance(limits, Mapping):
        raise AskTellError(f"limits is a dict by name, such as {{'mass': AtMost(3)}}, not {show(limits)}.")
    names = [it.name for it in outputs_of(problem) if not it.is_check]
    names += [name for name, variable in problem.variables.items() if not is_indexed(variable)]
    for name, limit in (limits or {}).items():
        if name not in names:
            raise AskTellError(f"There is no number {show(name)} to limit. {suggest(name, names)}")
        if not isinstance(limit, AtMost | AtLeast | Between | EqualTo):
            raise AskTellError(
                f"The limit on {name!r} must be AtMost(v), AtLeast(v), Between(low, high) or EqualTo(v), "
                f"not {show(limit)}."
            )
    return {name: limits_of(limit) for name, limit in (limits or {}).items()}


def _within(candidates: Results, wanted: dict[str, Limits]) -> Bools:
    problem, kept = candidates.problem, np.ones(len(candidates), bool)
    names, active = [*problem.variables, *problem.objectives, *problem.constraints], problem._designs.active
    table = np.hstack([np.where(active(candidates.X), candidates.X, np.nan), candidates.F, candidates._rows.G])
    for index, (name, limits) in enumerate(wanted.items()):
        values = table[kept, names.index(name)]
        margins = limits.margin(values)
        # A variable that does not exist in a design breaks no limit, but an output that was not measured may.
        met = ~(margins < 0) if name in problem.variables else margins >= 0
        if not met.any():
            nearest = (
                "it was not measured"
                if np.isnan(values).all()
                else f"the nearest has {shown(values[np.nanargmax(margins)])}"
            )
            others = " and those before it" if index else ""
            raise AskTellError(f"No feasible design meets the limit on {name!r}{others}: {nearest}. Loosen it.")
        kept[kept] = met
    return kept
