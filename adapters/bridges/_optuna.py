"""Results from and to Optuna, where a constraint is met at 0 or below: there False would mean passed."""

import logging
import math
import warnings
from collections.abc import Mapping
from itertools import compress
from typing import Any

import numpy as np

from asktell._errors import AskTellError, import_extra, show
from asktell.problem._constraints import AtMost
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Integer, Ordinal, Real, Variable, identity
from asktell.study._study import Study

from ._optuna_outputs import VERDICT, by_declared_name, constraints_of, judged, name_of, objective_names, passes, senses

_log = logging.getLogger("asktell")
_NOTE, _VALUES = "asktell_note", "asktell_values"
_DIRECTIONS = {"min": "minimize", "max": "maximize", "target": "minimize"}


def problem_from_optuna(source: Any) -> Problem:
    """The problem that an Optuna study's trials describe, with the widest range that each parameter has had.

    Each constraint is `AtMost(0)`, so the study holds Optuna's margins.
    """
    trials = _finished(source)
    if not trials:
        raise AskTellError("The Optuna study has no finished trial to take its parameters from. Declare the Problem.")
    distributions: dict[str, list[Any]] = {}
    for trial in trials:
        for name, distribution in trial.distributions.items():
            distributions.setdefault(name, []).append(distribution)
    names = source.metric_names or [f"f{i}" for i in range(len(source.directions))]
    keys = dict.fromkeys(
        key for trial in trials for key in constraints_of(trial) if key != trial.user_attrs.get(VERDICT)
    )
    return Problem(
        {name: _variable(seen) for name, seen in distributions.items()},
        dict(zip(names, senses(source), strict=True)),
        {name_of(key): AtMost(0) for key in keys},
    )


def from_optuna(source: Any, study: Study, *, defaults: Mapping[str, Any] | None = None) -> list[int]:
    """Tell `study` the finished trials of the Optuna study `source` as outside results, and return their ids.

    `defaults` gives the values of variables that some trials lack. Trials that were told before change nothing.

    Complete trials come in, and so do pruned ones that broke a constraint. Objectives are matched by Optuna's metric
    names, whatever their case and spacing, or else in order, and their directions must agree. Names that match only in
    part and suggest another order are refused. Constraints are matched by name, or in order where a `constraints_func`
    gave as many as you declare. Each constraint takes the first of these that applies:

    1. A `PassFail` passes if the trial's constraint is at most 0.
    2. An `AtMost(0)` gets the trial's margin.
    3. A user attribute of its name is taken as measured. A warning names the trials that your limit judges otherwise
       than Optuna did.
    4. An `AtLeast(0)` gets the negative of the margin.
    5. If the trial has other constraints, it gets no value, since a margin may have been scaled. Optuna's verdict
       stands for the design.
    6. A trial without constraints is an error: a design is never assumed feasible.
    """
    trials = _finished(source)
    problem = study.problem
    names = objective_names(source, problem)
    constrained = {name for trial in trials for name in by_declared_name(trial, problem.constraints)}
    designs, F, G, verdicts = [], [], [], []
    for trial in trials:
        designs.append({**(defaults or {}), **trial.params})
        if missing := [name for name, it in problem.variables.items() if name not in designs[-1] and not it.when]:
            raise AskTellError(
                f"Optuna's trial {trial.number} has no value for {show(missing)}. "
                f"Give the value that it ran with, as in defaults={{{missing[0]!r}: ...}}."
            )
        values = trial.values if trial.state.name == "COMPLETE" else trial.user_attrs.get(_VALUES)
        F.append(_told(problem, trial, {} if values is None else dict(zip(names, values, strict=True))))
        measured, verdict = judged(trial, problem.constraints, constrained)
        G.append({name: value for name, value in measured.items() if name not in problem._formulas.names})
        verdicts.append(verdict)
    if not trials:
        return []
    notes = [trial.user_attrs.get(_NOTE, f"Optuna's trial {trial.number}") for trial in trials]
    ids = list(study.tell(designs, F, G, feasible=verdicts, note=notes))
    results = study.results()
    ours = results.feasible[np.searchsorted(results.ids, ids)].tolist()
    judged_by_both = [(trial, passed) for trial, passed in zip(trials, ours, strict=True) if constraints_of(trial)]
    if changed := [trial.number for trial, passed in judged_by_both if passed != passes(constraints_of(trial))]:
        _log.warning(
            "Optuna's trials %s are judged otherwise here, by their values and user attributes against your limits.",
            show(changed),
        )
    return ids


def _told(problem: Problem, trial: Any, objectives: dict[str, Any]) -> dict[str, Any]:
    """The objectives that have no formula, and the records."""
    told = {name: value for name, value in objectives.items() if name not in problem._formulas.names}
    for name in (name for name in told if problem._outputs.senses[name] == "target" and told[name] is not None):
        if name not in trial.user_attrs:
            raise AskTellError(
                f"{name!r} has a target, and Optuna's trial {trial.number} may hold only the distance from it. "
                "Give the measured value as a user attribute of that name."
            )
        told[name] = trial.user_attrs[name]
    return told | {name: trial.user_attrs[name] for name in problem.records if name in trial.user_attrs}


def to_optuna(study: Study, **options: Any) -> Any:
    """A new Optuna study with the results of `study`. The `options`, such as `storage`, go to `create_study`.

    - A measured constraint becomes its margin relative to the limit, and a check -1 for passed and 1 for failed. A
      target becomes the distance from it. The values as told are user attributes.
    - So are records, and the trial's `asktell_id` and `asktell_note`.
    - A verdict that the constraints do not show is the constraint `rejected`: 1 for infeasible and -1 for feasible.
    - A result without finite objectives is a pruned trial, with the finite ones in `asktell_values`. A partial result
      is a failed trial.
    - An inactive variable has no parameter. Optuna has no rules, so they stay behind.
    """
    optuna = import_extra("optuna", "optuna")
    if not hasattr(optuna.trial.FrozenTrial, "constraints"):
        raise AskTellError(f"This needs Optuna 5 or later, not {optuna.__version__}. Run: pip install -U optuna")
    problem, results = study.problem, study.results()
    # Optuna leaves out a parameter where it does not exist.
    active = problem._designs.active(results.X)
    designs = [dict(compress(params.items(), row)) for params, row in zip(results.params, active, strict=True)]
    distributions = {
        name: _distribution(optuna.distributions, variable, [it[name] for it in designs if name in it])
        for name, variable in problem.variables.items()
    }
    G = np.array(results.G, dtype=np.float64)
    margins = problem._outputs.margins(G)
    F, records = problem._outputs.with_misses(results.F), results.records
    trials = []
    verdict = problem._column("rejected")
    for row, (params, note) in enumerate(zip(designs, results.notes, strict=True)):
        known = [(i, name) for i, name in enumerate(problem.constraints) if not np.isnan(G[row, i])]
        constraints = {name: float(margins[row, i]) for i, name in known}
        attributes: dict[str, Any] = {"asktell_id": int(results.ids[row])}
        attributes |= {
            name: bool(G[row, i]) if problem._outputs.pass_fail[i] else float(G[row, i]) for i, name in known
        }
        targets = compress(zip(problem.objectives, results.F[row].tolist(), strict=True), problem._outputs.targets)
        attributes |= {name: value for name, value in targets if math.isfinite(value)}
        attributes |= {name: column[row] for name, column in records.items() if column[row] is not None}
        waits = results.partial[row] and not results._rows.rejected[row]
        has_values = np.isfinite(results.F[row]).all() and not waits
        if results.feasible[row]:
            needs_verdict = len(known) < len(problem.constraints)
        else:
            needs_verdict = passes(constraints) or results._rows.rejected[row]
        if needs_verdict:
            constraints[verdict], attributes[VERDICT] = -1.0 if results.feasible[row] else 1.0, verdict
        if not has_values:
            attributes[_VALUES] = [value if math.isfinite(value) else None for value in results.F[row].tolist()]
        if note is not None:
            attributes[_NOTE] = note
        trials.append(
            optuna.trial.create_trial(
                state=optuna.trial.TrialState["COMPLETE" if has_values else "FAIL" if waits else "PRUNED"],
                values=F[row].tolist() if has_values else None,
                params=params,
                distributions={name: distributions[name] for name in params},
                constraints=constraints,
                user_attrs=attributes,
            )
        )
    directions = [_DIRECTIONS[sense] for sense in problem._outputs.senses.values()]
    target = optuna.create_study(directions=directions, **options)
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
        if trial.state.name == "COMPLETE" or (trial.state.name == "PRUNED" and not passes(constraints_of(trial)))
    ]


def _variable(seen: list[Any]) -> Variable:
    last = seen[-1]
    if hasattr(last, "choices"):
        return Choice(last.choices)
    low, high = min(each.low for each in seen), max(each.high for each in seen)
    one_grid = all((each.low, each.step) == (low, last.step) for each in seen)
    if isinstance(low, int):
        return Ordinal(range(low, high + 1, last.step)) if one_grid and last.step > 1 else Integer(low, high)
    return Real(low, high, log=last.log, step=last.step if one_grid else None)


def _distribution(distributions: Any, variable: Variable, values: list[Any]) -> Any:
    """Optuna refuses a value outside its distribution, so that takes in results beyond the bounds or off the grid."""
    if isinstance(variable, Ordinal | Choice):
        return distributions.CategoricalDistribution(
            [*{identity(it): it for it in (*variable.values, *values)}.values()]
        )
    low, high = min([variable.low, *values]), max([variable.high, *values])
    if isinstance(variable, Integer) and all(float(value).is_integer() for value in values):
        return distributions.IntDistribution(int(low), int(high), log=variable.log and low > 0)
    step = getattr(variable, "step", None)
    on_grid = step and all(abs(math.remainder(value - variable.low, step)) < 1e-9 * step for value in values)
    return distributions.FloatDistribution(low, high, log=variable.log and low > 0, step=step if on_grid else None)
