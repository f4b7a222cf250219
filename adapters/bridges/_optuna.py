"""Results from and to Optuna, where a constraint is met at 0 or below: there False would mean passed."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from asktell import _checks
from asktell._errors import AskTellError, import_extra, show
from asktell.problem._constraints import AtLeast, AtMost, Constraint, PassFail
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Integer, Ordinal, Real, Variable
from asktell.study._study import Study

_DIRECTIONS = {"min": "minimize", "max": "maximize"}


def problem_from_optuna(source: Any) -> Problem:
    """The problem that an Optuna study's trials describe, with the widest range that each parameter has had."""
    trials = _finished(source)
    if not trials:
        raise AskTellError("The Optuna study has no finished trial to take its parameters from. Declare the Problem.")
    distributions: dict[str, list[Any]] = {}
    for trial in trials:
        for name, distribution in trial.distributions.items():
            distributions.setdefault(name, []).append(distribution)
    names = source.metric_names or [f"f{i}" for i in range(len(source.directions))]
    keys = dict.fromkeys(key for trial in trials for key in _constraints_of(trial))
    return Problem(
        {name: _variable(seen) for name, seen in distributions.items()},
        dict(zip(names, _senses(source), strict=True)),
        {f"g{key}" if key.isdecimal() else key: AtMost(0) for key in keys},
    )


def from_optuna(source: Any, study: Study, *, defaults: Mapping[str, Any] | None = None) -> list[int]:
    """Tell `study` the finished trials of the Optuna study `source` as outside results, and return their ids.

    `defaults` gives the values of variables that some trials lack. Trials that were told before change nothing.
    """
    trials = _finished(source)
    problem = study.problem
    names = _objective_names(source, problem)
    designs, F, G, verdicts = [], [], [], []
    for trial in trials:
        designs.append({**(defaults or {}), **trial.params})
        if missing := [name for name in problem.variables if name not in designs[-1]]:
            raise AskTellError(
                f"Optuna's trial {trial.number} has no value for {show(missing)}. "
                f"Give the value that it ran with, as in defaults={{{missing[0]!r}: ...}}."
            )
        F.append(dict(zip(names, trial.values, strict=True)) if trial.state.name == "COMPLETE" else None)
        measured, verdict = _judged(trial, problem.constraints)
        G.append(measured)
        verdicts.append(verdict)
    if not trials:
        return []
    notes = [f"Optuna's trial {trial.number}" for trial in trials]
    return list(study.tell(designs, F, G, feasible=verdicts, note=notes))


def to_optuna(study: Study, **options: Any) -> Any:
    """A new Optuna study with the results of `study`. The `options`, such as `storage`, go to `create_study`."""
    optuna = import_extra("optuna", "optuna")
    if not hasattr(optuna.trial.FrozenTrial, "constraints"):
        raise AskTellError(f"This needs Optuna 5 or later, not {optuna.__version__}. Run: pip install -U optuna")
    problem, results = study.problem, study.results()
    distributions = {
        name: _distribution(optuna.distributions, variable, column)
        for (name, variable), column in zip(problem.variables.items(), results.X.T, strict=True)
    }
    G = np.array(results.G, dtype=np.float64)
    margins = problem._outputs.margins(G)
    trials = []
    for row, params in enumerate(results.params):
        known = [(i, name) for i, name in enumerate(problem.constraints) if not np.isnan(G[row, i])]
        constraints = {name: float(margins[row, i]) for i, name in known}
        if not results.feasible[row] and not any(margin > 0 for margin in constraints.values()):
            constraints["rejected"] = 1.0
        measured = {name: bool(G[row, i]) if problem._outputs.pass_fail[i] else float(G[row, i]) for i, name in known}
        has_values = np.isfinite(results.F[row]).all()
        trials.append(
            optuna.trial.create_trial(
                state=optuna.trial.TrialState.COMPLETE if has_values else optuna.trial.TrialState.PRUNED,
                values=results.F[row].tolist() if has_values else None,
                params=params,
                distributions=distributions,
                constraints=constraints,
                user_attrs={"asktell_id": int(results.ids[row]), **measured},
            )
        )
    target = optuna.create_study(directions=[_DIRECTIONS[sense] for sense in problem.objectives.values()], **options)
    # The user can do nothing about a warning on a call of ours.
    with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
        target.set_metric_names(list(problem.objectives))
    target.add_trials(trials)
    return target


def _finished(source: Any) -> list[Any]:
    """The complete trials, and those that were pruned for breaking a constraint."""
    if not hasattr(source, "get_trials"):
        raise AskTellError(f"Give an Optuna study, such as optuna.load_study(...), not {show(source)}.")
    return [
        trial
        for trial in source.get_trials(deepcopy=False)
        if trial.state.name == "COMPLETE" or (trial.state.name == "PRUNED" and not _passes(_constraints_of(trial)))
    ]


def _constraints_of(trial: Any) -> dict[str, float]:
    if hasattr(trial, "constraints"):
        return dict(trial.constraints)
    return {str(i): value for i, value in enumerate(trial.system_attrs.get("constraints") or ())}  # before Optuna 5


def _passes(constraints: Mapping[str, float]) -> bool:
    return all(value <= 0 for value in constraints.values())


def _senses(source: Any) -> list[str]:
    return ["max" if direction.name == "MAXIMIZE" else "min" for direction in source.directions]


def _objective_names(source: Any, problem: Problem) -> list[str]:
    """The problem's objectives in Optuna's order."""
    named_alike = set(source.metric_names or ()) == set(problem.objectives)
    names = list(source.metric_names if named_alike else problem.objectives)
    if (senses := [problem.objectives[name] for name in names]) != _senses(source):
        raise AskTellError(
            f"The Optuna study's directions are {_senses(source)}, but the objectives {show(names)} are {senses}. "
            "Declare the same objectives, in the same order."
        )
    return names


def _judged(trial: Any, declared: Mapping[str, Constraint]) -> tuple[dict[str, Any], bool | None]:
    """What a trial measured of each declared constraint, and Optuna's verdict where that leaves something open."""
    theirs = _constraints_of(trial)
    if list(theirs) == [str(i) for i in range(len(declared))]:
        theirs = dict(zip(declared, theirs.values(), strict=True))
    measured: dict[str, Any] = {}
    for name, kind in declared.items():
        kept = trial.user_attrs.get(name)
        if _checks.is_bool(kept) if isinstance(kind, PassFail) else _checks.is_number(kept):
            measured[name] = kept
        elif name in theirs and isinstance(kind, PassFail):
            measured[name] = bool(theirs[name] <= 0)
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
    return measured, _passes(unexplained) if unexplained or len(measured) < len(declared) else None


def _variable(seen: list[Any]) -> Variable:
    last = seen[-1]
    if hasattr(last, "choices"):
        return Choice(last.choices)
    low, high = min(each.low for each in seen), max(each.high for each in seen)
    one_grid = all((each.low, each.step) == (low, last.step) for each in seen)
    if isinstance(low, int):
        return Ordinal(range(low, high + 1, last.step)) if one_grid and last.step > 1 else Integer(low, high)
    return Real(low, high, log=last.log, step=last.step if one_grid else None)


def _distribution(distributions: Any, variable: Variable, column: Any) -> Any:
    """Optuna refuses a value outside its distribution, so the range takes in results that lie beyond the bounds."""
    if isinstance(variable, Ordinal | Choice):
        return distributions.CategoricalDistribution(variable.values)
    low, high = float(column.min(initial=variable.low)), float(column.max(initial=variable.high))
    if isinstance(variable, Integer):
        return distributions.IntDistribution(math.floor(low), math.ceil(high))
    return distributions.FloatDistribution(low, high, log=variable.log and low > 0, step=variable.step)
