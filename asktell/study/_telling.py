"""Checks results against the log and appends them; and withdraws them again."""

import time
from typing import Any, NamedTuple

import numpy as np

from asktell._arrays import Floats, Ints
from asktell._errors import ConflictError, show
from asktell.problem._problem import Problem
from asktell.storage._contract import FAILED, PENDING, TOLD, WITHDRAWN, Header, Hold, NewResults, Store
from asktell.study._report import Report
from asktell.study._status import finished
from asktell.study._targets import Targets, look_up, matches
from asktell.study._values import Values


def _completed(report: Report, suggested: Floats) -> Report:
    """With the suggested values for the variables that `actual` left out."""
    if not report.actual:
        return report
    return report._replace(actual={row: np.where(np.isnan(x), suggested[row], x) for row, x in report.actual.items()})


def record(problem: Problem, store: Store, header: Header, report: Report) -> Ints:
    """Append the results that are new, and return the id of every row."""
    targets = report.targets
    if targets.ids is not None:
        ids = targets.ids.copy()
    else:
        assert targets.X is not None
        report = _completed(report, targets.X)
        ids = _identify(problem, store, header, report, targets.X)
    trials = look_up(problem, store, header, ids, None if targets.ids is None else targets.X)
    report, state = _completed(report, trials.X), trials.state
    if not report.actual and set(state.tolist()) == {PENDING} and len(set(ids.tolist())) == len(ids):
        _append(store, header, ids, report.values, np.arange(1, len(ids) + 1), {}, report.notes)  # the usual case
        return ids
    rows = _unrepeated(problem, store, report, ids, trials.X, state)
    if not len(rows):
        return ids
    places = {row: place for place, row in enumerate(rows.tolist())}
    actual = {places[row]: x for row, x in report.actual.items() if row in places and (x != trials.X[row]).any()}
    notes = {places[row]: note for row, note in report.notes.items() if row in places}
    values = Values._make(column[rows] for column in report.values)
    _append(store, header, ids[rows], values, (state[rows] == PENDING).cumsum(), actual, notes)
    header.failed -= int(np.count_nonzero(state[rows] == FAILED))
    outside = rows[state[rows] == WITHDRAWN]
    store.index(problem._digest(trials.X[outside]).tolist(), ids[outside].tolist())
    if actual:
        store.index(problem._digest(np.array(list(actual.values()))).tolist(), ids[rows][list(actual)].tolist())
    return ids


def _append(
    store: Store,
    header: Header,
    ids: Ints,
    values: Values,
    ended: Ints,
    actual: dict[int, Floats],
    notes: dict[int, str],
) -> None:
    """`ended` counts the pending trials among the results so far. `actual` and `notes` are by row."""
    progress = (ended + finished(header)) / header.budget
    by_id = {int(ids[row]): x for row, x in actual.items()}, {int(ids[row]): note for row, note in notes.items()}
    store.add_results(NewResults(ids, *values, progress, *by_id))
    header.told += len(ids)
    header.pending -= int(ended[-1])
    header.feasible += int(np.count_nonzero(values.feasible))


class _Result(NamedTuple):
    built: Floats
    values: bytes
    """Equal exactly when F, G and the verdict are."""

    def repeats(self, problem: Problem, earlier: "_Result") -> bool:
        return self.values == earlier.values and bool(matches(problem, self.built, earlier.built))


def _comparable(X: Floats, F: Floats, G: Floats, feasible: Any, actual: dict[int, Floats]) -> list[_Result]:
    numbers = np.column_stack([F, G, feasible]) + 0.0
    numbers[np.isnan(numbers)] = np.nan  # one bit pattern for every NaN
    return [_Result(actual.get(row, X[row]), numbers[row].tobytes()) for row in range(len(X))]


def _stored(store: Store, ids: Ints) -> dict[int, _Result]:
    rows = store.results_of(ids)
    return dict(zip(ids.tolist(), _comparable(rows.X, rows.F, rows.G, rows.feasible, {}), strict=True))


def _unrepeated(problem: Problem, store: Store, report: Report, ids: Ints, X: Floats, state: Ints) -> Ints:
    """The rows that bring a trial its first result. Any other must repeat that result."""
    known, rows = _stored(store, ids[state == TOLD]), []
    reported = _comparable(X if report.targets.X is None else report.targets.X, *report.values, report.actual)
    for row, (trial, result) in enumerate(zip(ids.tolist(), reported, strict=True)):
        if trial not in known:
            known[trial] = result
            rows.append(row)
        elif result.repeats(problem, known[trial]):
            continue
        elif state[row] == TOLD:
            old = store.results_of(ids[row : row + 1])
            built = f", built as {show(old.X[0])}" if result.values == known[trial].values else ""
            raise ConflictError(
                f"Trial {trial} already has a different result (F={show(old.F[0])}, "
                f"G={show(problem._outputs.as_told(old.G)[0])}, feasible={old.feasible[0]}{built}). If that one is "
                f"wrong, retract({trial}) it and tell again. For a repeat measurement, tell the design without its id."
            )
        else:
            raise ConflictError(f"The batch has two different results for trial {trial}. Keep the right one.")
    return np.array(rows, np.int64)


def _identify(problem: Problem, store: Store, header: Header, report: Report, X: Floats) -> Ints:
    """The trial of each design: one that has this very result, else an open one, else a new one, which is added."""
    digests = problem._digest(X).tolist()
    found = store.find(digests)
    candidates = np.array(sorted({trial for trials in found.values() for trial in trials}), np.int64)
    told = _stored(store, candidates[store.trials(candidates).state == TOLD])
    for row, trial in _nearby(
        problem, store, X, [r for r, digest in enumerate(digests) if digest not in found]
    ).items():
        found[digests[row]] = [trial]
        store.index([digests[row]], [trial])  # so that telling this rounded form again changes nothing either
    ids: list[int] = []
    fresh: list[int] = []
    for row, result in enumerate(_comparable(X, *report.values, report.actual)):
        trials = found.setdefault(digests[row], [])
        suitable = [t for t in trials if t in told and result.repeats(problem, told[t])] or [
            t for t in trials if t not in told
        ]
        if not suitable:
            suitable.append(header.trials + len(fresh))
            trials += suitable
            fresh.append(row)
        told.setdefault(suitable[0], result)
        ids.append(suitable[0])
    if fresh:
        store.add_trials(X[fresh], None)
    return np.array(ids, np.int64)


def _nearby(problem: Problem, store: Store, X: Floats, rows: list[int]) -> dict[int, int]:
    """For those `rows` that match an open trial although rounding has changed their digest, that trial."""
    if not rows or not problem._designs.rounded.any() or not (held := store.holds()):
        return {}
    ids = np.array(list(held), np.int64)
    designs = store.trials(ids).X
    close = {row: ids[matches(problem, X[row], designs)] for row in rows}
    return {row: int(trials[0]) for row, trials in close.items() if len(trials)}


def retract(problem: Problem, store: Store, header: Header, targets: Targets) -> None:
    assert targets.ids is not None
    trials = look_up(problem, store, header, targets.ids, targets.X)
    if (trials.state != TOLD).any():
        raise ConflictError(f"Trial {targets.ids[trials.state != TOLD][0]} has no result to retract. Check the id.")
    results = store.results_of(np.unique(targets.ids))
    asked_as, built_as = problem._digest(results.suggested).tolist(), problem._digest(results.X).tolist()
    for row, trial in enumerate(results.ids.tolist()):
        store.withdraw(trial)
        was_asked = results.tickets[row, 0] >= 0
        if was_asked:
            store.set_holds([trial], Hold(None, time.time() + header.lease))
            header.pending += 1
        # A mistyped design must not keep the search from the real one of those values.
        for digest in {asked_as[row], built_as[row]} - ({asked_as[row]} if was_asked else set()):
            store.unindex(digest, trial)
            header.exhausted = False
    header.told -= len(results.ids)
    header.feasible -= int(np.count_nonzero(results.feasible))
    header.epoch += bool(len(results.ids))
