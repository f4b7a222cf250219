"""Checks results against the log and appends them; and withdraws them again."""

import time
from collections.abc import Collection

import numpy as np

from asktell._arrays import Floats, Ints
from asktell._errors import ConflictError, show
from asktell.ledger import _repeats
from asktell.ledger._status import finished
from asktell.ledger.forms._arguments import Report, joined
from asktell.ledger.forms._targets import Targets, look_up
from asktell.ledger.forms._values import Values
from asktell.problem._problem import Problem
from asktell.storage._contract import FAILED, PENDING, TOLD, WITHDRAWN, Header, Hold, NewResults, Store


def _completed(report: Report, suggested: Floats) -> Report:
    """With the suggested values for the variables that `actual` left out."""
    if not report.actual:
        return report
    return report._replace(actual={row: np.where(np.isnan(x), suggested[row], x) for row, x in report.actual.items()})


def record_each(problem: Problem, store: Store, header: Header, reports: list[Report]) -> list[int]:
    """Like `record`, for single results that were sent together, some by id and some by design."""
    ids = {
        place: int(record(problem, store, header, report)[0])
        for place, report in enumerate(reports)
        if report.targets.ids is not None
    }
    if by_design := [place for place in range(len(reports)) if place not in ids]:
        found = record(problem, store, header, joined([reports[place] for place in by_design]), ids.values())
        ids |= dict(zip(by_design, found.tolist(), strict=True))
    return [ids[place] for place in range(len(reports))]


def record(problem: Problem, store: Store, header: Header, report: Report, taken: Collection[int] = ()) -> Ints:
    """Append the results that are new, and return the id of every row.

    `taken` are the trials that other rows of the same table are about.
    """
    targets = report.targets
    if targets.ids is not None:
        ids = targets.ids.copy()
    else:
        assert targets.X is not None
        report = _completed(report, targets.X)
        ids = _repeats.identify(problem, store, header, report, targets.X, taken)
    trials = look_up(problem, store, header, ids, None if targets.ids is None else targets.X)
    report, state = _completed(report, trials.X), trials.state
    if not report.actual and set(state.tolist()) == {PENDING} and len(set(ids.tolist())) == len(ids):
        _append(store, header, ids, report.values, np.arange(1, len(ids) + 1), {}, report.notes)  # the usual case
        return ids
    reported = _repeats.reported(report, trials.X if targets.X is None else targets.X)
    rows = _unrepeated(problem, store, reported, ids, state)
    if not len(rows):
        return ids
    places = {row: place for place, row in enumerate(rows.tolist())}
    actual = {places[row]: x for row, x in report.actual.items() if row in places and (x != trials.X[row]).any()}
    notes = {places[row]: note for row, note in report.notes.items() if row in places}
    values = Values._make(column[rows] for column in report.values)
    _append(store, header, ids[rows], values, (state[rows] == PENDING).cumsum(), actual, notes)
    header.failed -= int(np.count_nonzero(state[rows] == FAILED))
    if outside := rows[state[rows] == WITHDRAWN].tolist():
        _repeats.index(problem, store, ids[outside].tolist(), trials.X[outside], [reported[row] for row in outside])
    if edited := rows[list(actual)].tolist():
        built = np.array(list(actual.values()))
        _repeats.index(problem, store, ids[edited].tolist(), built, [reported[row] for row in edited])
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
    store.add_results(NewResults(ids, values.F, values.G, values.feasible, progress, *by_id, values.rejected))
    header.told += len(ids)
    header.pending -= int(ended[-1])
    header.feasible += int(np.count_nonzero(values.feasible))


def _unrepeated(problem: Problem, store: Store, reported: list[_repeats.Measurement], ids: Ints, state: Ints) -> Ints:
    """The rows that bring a trial its first result. Any other must repeat that result."""
    known, rows = _repeats.stored(store, ids[state == TOLD]), []
    for row, (trial, result) in enumerate(zip(ids.tolist(), reported, strict=True)):
        if trial not in known:
            known[trial] = result
            rows.append(row)
        elif result.equals(problem, known[trial]):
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


def retract(problem: Problem, store: Store, header: Header, targets: Targets) -> None:
    assert targets.ids is not None
    trials = look_up(problem, store, header, targets.ids, targets.X)
    if (trials.state != TOLD).any():
        raise ConflictError(f"Trial {targets.ids[trials.state != TOLD][0]} has no result to retract. Check the id.")
    results = store.results_of(np.unique(targets.ids))
    for row, trial in enumerate(results.ids.tolist()):
        store.withdraw(trial)
        if results.tickets[row, 0] >= 0:
            store.set_holds([trial], Hold(None, time.time() + header.lease))
            header.pending += 1
    _repeats.unindex(problem, store, header, results)
    header.told -= len(results.ids)
    header.feasible -= int(np.count_nonzero(results.feasible))
    header.epoch += bool(len(results.ids))
