"""Reads which trials or designs a call is about, in every form that `tell` takes."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from asktell import _checks, _limits
from asktell._arrays import Floats, Ints
from asktell._checks import is_frame, is_sequence
from asktell._errors import AskTellError, ConflictError, UnknownTrialError, show
from asktell.ledger._trials import Batch, Trial
from asktell.problem._problem import Problem
from asktell.problem._variables import SINGLE_PRECISION
from asktell.storage._contract import Header, Store, TrialRows


class Targets(NamedTuple):
    """At least one of `ids` and `X` is there. With both, they must agree."""

    ids: Ints | None
    X: Floats | None
    single: bool

    @property
    def size(self) -> int:
        return len(self.ids) if self.ids is not None else len(self.X)  # type: ignore[arg-type]


def check_batch_size(problem: Problem, count: int) -> None:
    most = min(_limits.BATCH_ROWS, _limits.BATCH_VALUES // (len(problem._variables) + len(problem._constraints)))
    if count > most:
        raise AskTellError(f"A batch of {count:,} designs is over the limit of {most:,}. Split it into smaller ones.")


def read_targets(problem: Problem, x: Any, ids: Any = None) -> Targets:
    if x is None and ids is None:
        raise AskTellError("Say which design this is about: give a trial, its id, its values, or ids=[...].")
    if ids is None:
        return _read(problem, x)
    by_id = read_trials(problem, ids)
    if x is None:
        return by_id
    given = _read(problem, x)
    if given.size != by_id.size or (given.ids is not None and not np.array_equal(given.ids, by_id.ids)):  # type: ignore[arg-type]
        raise AskTellError(f"x and ids={show(ids)} name different trials. Give one of the two.")
    return Targets(by_id.ids, given.X, given.single)


def read_trials(problem: Problem, given: Any) -> Targets:
    """Trials or their ids, one or several. Here a sequence of numbers is a list of ids."""
    if isinstance(given, Trial | Batch) or (is_sequence(given) and any(isinstance(item, Trial) for item in given)):
        return _read(problem, given)
    if not is_sequence(given):
        return Targets(np.array([_checks.whole(given, "A trial's id")]), None, True)
    check_batch_size(problem, len(given))
    if type(given) is np.ndarray and given.ndim == 1 and given.dtype.kind == "i":
        return Targets(given.astype(np.int64), None, False)
    return Targets(np.array([_checks.whole(item, "A trial's id") for item in given], np.int64), None, False)


def _read(problem: Problem, x: Any) -> Targets:
    if isinstance(x, Batch):
        return Targets(x.ids, _as_now(problem, x._problem, x.X), False)
    if isinstance(x, Trial):
        return Targets(np.array([x.id]), _as_now(problem, x._problem, x.x[None]), True)
    if isinstance(x, int | np.integer) and not _checks.is_bool(x):
        return read_trials(problem, x)
    if is_frame(x):
        x = x.to_dict("records")
    if not isinstance(x, Mapping) and not is_sequence(x):
        raise AskTellError(f"x must be a trial, its id, or a design as a list or a dict of params, not {show(x)}.")
    if isinstance(x, Mapping):
        return Targets(None, read_designs(problem, [x]), True)
    items = x.tolist() if hasattr(x, "to_dict") else x  # a pandas row is indexed by its labels
    if len(items) and not (isinstance(items[0], Trial | Mapping) or is_sequence(items[0])):
        return Targets(None, read_designs(problem, [x]), True)
    check_batch_size(problem, len(items))
    if len(items) and isinstance(items[0], Trial):
        if not all(isinstance(item, Trial) for item in items):
            raise AskTellError("The list mixes this study's trials with other things. Tell them in separate calls.")
        designs = [_as_now(problem, trial._problem, trial.x[None]) for trial in items]
        if any(X.shape != designs[0].shape for X in designs):
            raise AskTellError("The list mixes this study's trials with other things. Tell them in separate calls.")
        return Targets(np.array([trial.id for trial in items]), np.concatenate(designs), False)
    return Targets(None, read_designs(problem, items), False)


def _as_now(problem: Problem, asked_under: Problem, X: Floats) -> Floats:
    """The designs of trials that were handed out before a revision, with NaN for what they cannot say."""
    if asked_under is problem or asked_under.variables.keys().isdisjoint(problem.variables):
        return X
    then, now = asked_under._designs, problem._designs
    carried, active = np.full((len(X), len(now.names)), np.nan), then.active(X)
    for source, name in enumerate(then.names):
        if name in problem.variables and problem.variables[name].when == asked_under.variables[name].when:
            column, rows = now.names.index(name), active[:, source]
            carried[rows, column] = [now.number(column, then.value(source, value)) for value in X[rows, source]]
    return carried


def read_designs(problem: Problem, rows: Any) -> Floats:
    """A checked matrix from rows that are vectors or dicts of params."""
    designs = problem._designs
    width = len(designs.names)
    if not (type(rows) is np.ndarray and rows.dtype.kind in "fiu" and rows.shape[1:] == (width,)):
        rows = np.array([_read_design(problem, row) for row in rows], np.float64).reshape(-1, width)
    return designs.checked(rows.astype(np.float64))


def read_changes(problem: Problem, rows: list[Any]) -> Floats:
    """Like `read_designs`, but a dict may leave out variables, which are then NaN."""
    X = np.array([_read_design(problem, row, partial=True) for row in rows], np.float64)
    return problem._designs.checked(X, partial=True)


def _read_design(problem: Problem, row: Any, partial: bool = False) -> list[float]:
    names = problem._designs.names
    row = _checks.by_name(row, names)
    if isinstance(row, Mapping):
        if not partial:
            return problem._designs.from_params(row)
        # A conditional variable is None where it does not exist.
        unset = {name for name, it in problem.variables.items() if it.when and name in row and _is_blank(row[name])}
        given: list[float] = problem._designs.read_given({k: v for k, v in row.items() if k not in unset}).tolist()
        return given
    if not is_sequence(row) or len(row) != len(names):
        raise AskTellError(
            f"{show(row)} is not a design: it needs one value for each of {show(names)}. "
            "To name several trials by their ids, use ids=[...]."
        )
    values = [
        math.nan if value is None and it.when else _checks.number(value, f"In a vector, the variable {name!r}")
        for (name, it), value in zip(problem.variables.items(), row, strict=True)
    ]
    return problem._designs.checked(np.array([values]))[0].tolist() if partial else values


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def matches(problem: Problem, given: Floats, stored: Floats) -> Any:
    """For each row, whether the designs are equal to single precision. Discrete values must be equal exactly."""
    slack = SINGLE_PRECISION * np.abs(stored) * problem._designs.rounded
    return (np.abs(given - stored) <= slack).all(axis=-1)


def look_up(problem: Problem, store: Store, header: Header, ids: Ints, X: Floats | None) -> TrialRows:
    """The stored trials, which must exist and, if `X` is given, have those designs."""
    listed = ids.tolist()
    if listed and (min(listed) < 0 or max(listed) >= header.trials):
        unknown = ids[(ids < 0) | (ids >= header.trials)][0]
        known = f"Its ids run from 0 to {header.trials - 1}." if header.trials else "Ask for one first."
        raise UnknownTrialError(f"The study has no trial {unknown}. {known}")
    rows = store.trials(ids)
    if X is not None and (X.shape != rows.X.shape or np.count_nonzero(X != rows.X)):
        X = np.where(np.isnan(X), rows.X, X) if X.shape == rows.X.shape else X
        row = int(np.argmin(matches(problem, X, rows.X))) if X.shape == rows.X.shape else 0
        if X.shape != rows.X.shape or not matches(problem, X[row], rows.X[row]):
            raise ConflictError(
                f"Trial {ids[row]} is the design {show(rows.X[row])}, not {show(X[row])}. If that is what was really "
                "built, give the id and pass it as actual=; if it comes from another study, tell its params."
            )
    return rows
