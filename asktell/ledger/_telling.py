"""Checks results against the log and appends them; and withdraws them again."""

import time
from collections.abc import Collection

import numpy as np

from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError, ConflictError, show
from asktell.ledger import _partial, _repeats
from asktell.ledger._judging import Values, findings_of, flagged, judged
from asktell.ledger._repeats import Measurement
from asktell.ledger._status import finished
from asktell.ledger.forms._arguments import Report, joined
from asktell.ledger.forms._targets import Targets, look_up
from asktell.problem._problem import Problem
from asktell.storage._contract import FAILED, PENDING, TOLD, WITHDRAWN, Header, Hold, NewResults, ResultRows, Store


def record_each(problem: Problem, store: Store, header: Header, reports: list[Report]) -> list[int]:
    """Like `record`, for single results that were sent together, some by id and some by design."""
    by_design = [place for place, report in enumerate(reports) if report.targets.ids is None]
    groups = [[place] for place, report in enumerate(reports) if report.targets.ids is not None]
    ids: dict[int, int] = {}
    for places in [*groups, by_design] if by_design else groups:
        report = joined([reports[place] for place in places]) if places is by_design else reports[places[0]]
        try:
            ids |= zip(places, record(problem, store, header, report, ids.values()).tolist(), strict=True)
        except _partial.IncompleteError as error:
            where = f"In item {places[error.row]} of the list: " if len(reports) > 1 else ""
            raise AskTellError(where + error.cause) from None
    return [ids[place] for place in range(len(reports))]


def record(
    problem: Problem,
    store: Store,
    header: Header,
    report: Report,
    taken: Collection[int] = (),
    *,
    overrule: bool = False,
) -> Ints:
    """Append the results that are new, and return the id of every row.

    `taken` are the trials that other rows of the same table are about. With `overrule`, the values replace any that
    were told as partial.
    """
    targets = report.targets
    plain = not (header.partial or problem._formulas or problem._records or np.count_nonzero(report.values.details))
    if targets.ids is not None:
        ids = targets.ids.copy()
    else:
        assert targets.X is not None
        alone = report = report.with_designs(problem, targets.X)
        if not plain:
            values = judged(problem, report.built(targets.X), findings_of(problem, report.values), report.partial)
            alone = report._replace(values=values)
        ids = _repeats.identify(problem, store, header, alone, targets.X, taken)
    trials = look_up(problem, store, header, ids, None if targets.ids is None else targets.X)
    state = trials.state
    if (
        plain
        and not report.actual
        and not np.count_nonzero(state != PENDING)
        and len(ids)
        and len(set(ids.tolist())) == len(ids)
    ):
        _append(store, header, ids, report.values, np.arange(1, len(ids) + 1), {}, report.notes)  # the usual case
        return ids
    earlier = store.results_of(np.unique(ids[state == TOLD]))
    known = _repeats.stored(earlier)
    if plain:
        report = report.with_designs(problem, trials.X)
    else:
        earlier = earlier.join(store.pending_results(ids.tolist())) if header.partial else earlier
        report = _partial.completed(problem, report, ids, trials.X, earlier, overrule)
        replaced = _partial.replaced(report, ids, earlier)
        known = _repeats.stored(earlier.take(~np.isin(earlier.ids, replaced.ids)))
        _forget(problem, store, header, replaced)
        state = np.where(np.isin(ids, replaced.ids[replaced.tickets[:, 0] < 0]), WITHDRAWN, state)
    reported = _repeats.reported(report, trials.X if targets.ids is not None or targets.X is None else targets.X)
    rows = _unrepeated(problem, store, reported, known, ids, state)
    waits = np.isin(state, (PENDING, FAILED)) & flagged(report.values.details, "partial") & ~report.values.rejected
    for part, pending in ((rows[~waits[rows]], False), (rows[waits[rows]], True)):
        places = {row: place for place, row in enumerate(part.tolist())}
        actual = {places[row]: x for row, x in report.actual.items() if row in places and (x != trials.X[row]).any()}
        notes = {places[row]: note for row, note in report.notes.items() if row in places}
        if len(part):
            ended = ((state[part] == PENDING) & (not pending)).cumsum()
            _append(store, header, ids[part], report.values.take(part), ended, actual, notes, pending)
    header.partial += int(flagged(report.values.details[rows], "partial").sum())
    rows = rows[~waits[rows]]
    header.failed -= int(np.count_nonzero(state[rows] == FAILED))
    if outside := rows[state[rows] == WITHDRAWN].tolist():
        _repeats.index(problem, store, ids[outside].tolist(), trials.X[outside], [reported[row] for row in outside])
    if edited := [row for row in rows.tolist() if row in report.actual and (report.actual[row] != trials.X[row]).any()]:
        built = np.array([report.actual[row] for row in edited])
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
    pending: bool = False,
) -> None:
    """`ended` counts the pending trials among the results so far. `actual` and `notes` are by row."""
    progress = (ended + finished(header)) / header.budget
    by_id = {int(ids[row]): x for row, x in actual.items()}, {int(ids[row]): note for row, note in notes.items()}
    new = NewResults(ids, values.F, values.G, values.feasible, progress, *by_id, values.rejected, values.details)
    store.add_results(new, pending=pending)
    header.told += 0 if pending else len(ids)
    header.pending -= int(ended[-1])
    header.feasible += int(np.count_nonzero(values.feasible))


def _forget(problem: Problem, store: Store, header: Header, results: ResultRows) -> None:
    """Takes results out of the counts and the index, before they are withdrawn or replaced."""
    still_open = np.isin(results.ids, list(store.holds(results.ids.tolist())))
    header.partial -= int(np.count_nonzero(still_open | flagged(results.details, "partial")))
    if len((seen := results.take(~still_open)).ids):
        _repeats.unindex(problem, store, header, seen)
        header.told -= len(seen.ids)
        header.feasible -= int(np.count_nonzero(seen.feasible))
        header.epoch += 1


def _unrepeated(
    problem: Problem, store: Store, reported: list[Measurement], known: dict[int, Measurement], ids: Ints, state: Ints
) -> Ints:
    """The rows that bring a trial its first result. Any other must repeat that result."""
    rows = []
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
    results = store.results_of(np.unique(targets.ids[trials.state == TOLD]))
    results = results.join(store.pending_results(targets.ids.tolist())) if header.partial else results
    for trial in targets.ids[~np.isin(targets.ids, results.ids)].tolist():
        raise ConflictError(f"Trial {trial} has no result to retract. Check the id.")
    holds = store.holds(results.ids.tolist())
    for trial in results.ids.tolist():
        store.withdraw(trial)
        if trial in holds:
            store.set_holds([trial], holds[trial])
    _forget(problem, store, header, results)
    if reopened := [it for it in results.ids[results.tickets[:, 0] >= 0].tolist() if it not in holds]:
        store.set_holds(reopened, Hold(None, time.time() + header.lease))
        header.pending += len(reopened)
