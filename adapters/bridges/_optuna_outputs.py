"""Which of an Optuna trial's values and constraints is which output of a problem."""

import math
import re
from collections.abc import Collection, Mapping
from typing import Any

from asktell import _checks
from asktell._errors import AskTellError, show
from asktell.problem._constraints import AtLeast, AtMost, Constraint, PassFail
from asktell.problem._problem import Problem

VERDICT = "asktell_verdict"
"""The user attribute that names the constraint which stands for a verdict on the whole design."""


def senses(source: Any) -> list[str]:
    return ["max" if direction.name == "MAXIMIZE" else "min" for direction in source.directions]


def objective_names(source: Any, problem: Problem) -> list[str]:
    """The problem's objectives in Optuna's order."""
    theirs, names = list(source.metric_names or ()), list(problem.objectives)
    by_key = {_key(name): name for name in names}
    if set(theirs) == set(names):
        names = theirs
    elif len(by_key) == len(names) and sorted(map(_key, theirs)) == sorted(by_key):
        names = [by_key[_key(name)] for name in theirs]
    elif len(theirs) == len(names):
        for metric, in_its_place in zip(theirs, names, strict=True):
            nearest = max(names, key=lambda name, metric=metric: _likeness(metric, name))  # type: ignore[misc]
            if _likeness(metric, nearest) > _likeness(metric, in_its_place):
                raise AskTellError(
                    f"Optuna's metrics {show(theirs)} match the objectives {show(names)} only in part: {metric!r} is "
                    f"in the place of {in_its_place!r}, but looks like {nearest!r}. Give them the same names, in the "
                    "Problem or with set_metric_names()."
                )
    if (declared := ["max" if problem._outputs.senses[name] == "max" else "min" for name in names]) != senses(source):
        raise AskTellError(
            f"The Optuna study's directions are {senses(source)}, but the objectives {show(names)} are {declared}. "
            "Declare the same objectives, in the same order."
        )
    return names


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def _key(name: str) -> str:
    return "".join(_words(name))


def _likeness(one: str, other: str) -> float:
    """The share of their words that two names have in common. "costs" counts as "cost"."""
    ours, theirs = ({word.removesuffix("s") for word in _words(name)} for name in (one, other))
    return len(ours & theirs) / max(len(ours | theirs), 1)


def constraints_of(trial: Any) -> dict[str, float]:
    if hasattr(trial, "constraints"):
        return dict(trial.constraints)
    return {str(i): value for i, value in enumerate(trial.system_attrs.get("constraints") or ())}  # before Optuna 5


def passes(constraints: Mapping[str, float]) -> bool:
    return all(value <= 0 for value in constraints.values())


def name_of(key: str) -> str:
    """A `constraints_func` gives positions in place of names."""
    return f"g{key}" if key.isdecimal() else key


def by_declared_name(trial: Any, declared: Collection[str]) -> dict[str, float]:
    theirs = constraints_of(trial)
    renamed = {key if key in declared else name_of(key): value for key, value in theirs.items()}
    if len(renamed) < len(theirs):
        return theirs
    if list(theirs) == [str(i) for i in range(len(declared))] and renamed.keys() != set(declared):
        return dict(zip(declared, theirs.values(), strict=True))
    return renamed


def judged(
    trial: Any, declared: Mapping[str, Constraint], constrained: Collection[str]
) -> tuple[dict[str, Any], bool | None]:
    """What a trial measured of each declared constraint, and Optuna's verdict where that leaves something open.

    `constrained` are the names for which any trial of its study has a constraint.
    """
    theirs = by_declared_name(trial, declared)
    measured: dict[str, Any] = {}
    for name, kind in declared.items():
        # AtMost(0) is Optuna's own limit, on the margin. An attribute of that name is the value before subtracting.
        kept = None if kind == AtMost(0) and name in constrained else trial.user_attrs.get(name)
        if isinstance(kind, PassFail):
            if name in theirs or _checks.is_bool(kept):
                measured[name] = bool(theirs[name] <= 0) if name in theirs else kept
        elif kept is not None and _checks.is_number(kept) and not math.isnan(kept):
            measured[name] = kept
        elif name in theirs and kind in (AtMost(0), AtLeast(0)):
            # Against any other limit the measured value is unknown, since the margin may have been scaled.
            measured[name] = theirs[name] if isinstance(kind, AtMost) else -theirs[name]
    if not theirs and len(measured) < len(declared):
        raise AskTellError(
            f"Optuna's trial {trial.number} has no constraints, so it is not known whether it meets "
            f"{show([name for name in declared if name not in measured])}. Record each under its name, as a "
            "constraint or a user attribute, or leave the trial out."
        )
    unexplained = {name: value for name, value in theirs.items() if name not in measured}
    return measured, passes(unexplained) if unexplained or len(measured) < len(declared) else None
