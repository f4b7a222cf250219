"""Joins a new report with what was told of the same trials before."""

from typing import Any

import numpy as np

from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError, ConflictError, show
from asktell.ledger._judging import Findings, Values, findings_of, flagged, judged, unmeasured
from asktell.ledger.forms._arguments import Report
from asktell.ledger.forms._values import lacking
from asktell.problem._problem import Problem
from asktell.storage._contract import ResultRows


class IncompleteError(AskTellError):
    def __init__(self, cause: str, row: int = 0, alone: bool = True) -> None:
        super().__init__(cause if alone else f"In row {row} of the batch: {cause} Nothing was stored.")
        self.cause, self.row = cause, row


def completed(problem: Problem, report: Report, ids: Ints, X: Floats, earlier: ResultRows, overrule: bool) -> Report:
    """The report, judged, with its gaps filled from the `earlier` results. `X` holds the trials' designs.

    With `overrule` its values win over those of a partial result, and otherwise they must agree.
    """
    new, old = findings_of(problem, report.values), findings_of(problem, Values.of(earlier))
    new = Findings._make([column.copy() for column in new])
    broken, was_partial = flagged(report.values.details, "broken"), flagged(earlier.details, "partial")
    places = {trial: place for place, trial in enumerate(earlier.ids.tolist())}
    actual, notes, wanted = dict(report.actual), dict(report.notes), np.broadcast_to(report.partial, len(ids)).copy()
    for row, trial in enumerate(ids.tolist()):
        place = places.get(trial, -1)
        if place < 0 or not (was_partial[place] or report.values.details[row] or old.records[place]):
            continue
        if not overrule:
            _check_agreement(problem, trial, _named(problem, old, place), _named(problem, new, row))
        for ours, theirs in ((new.F, old.F), (new.G, old.G)):
            ours[row] = np.where(np.isnan(ours[row]), theirs[place], ours[row])
        new.records[row] = old.records[place] | new.records[row]
        # A NaN in the place of a value that was told before means "see there", and not that the design broke.
        mended = broken[row] and len(_named(problem, new, row).keys() - new.records[row].keys()) == _told(problem)
        new.vetoed[row] = (new.vetoed[row] and not mended) or (old.vetoed[place] and not overrule)
        new.passed[row] |= old.passed[place]
        wanted[row] &= was_partial[place]
        if (earlier.X[place] != X[row]).any():
            actual[row] = (
                np.where(np.isnan(actual[row]), earlier.X[place], actual[row]) if row in actual else earlier.X[place]
            )
        if (before := earlier.notes.get(trial)) and before not in notes.get(row, ""):
            notes[row] = before if notes.get(row, "") in before else f"{before}; {notes[row]}"
    report = report._replace(actual=actual, notes=notes).with_designs(problem, X)
    values = judged(problem, report.built(X), new, wanted)
    for row in np.flatnonzero(flagged(values.details, "partial") & ~wanted).tolist():
        raise IncompleteError(lacking(problem, unmeasured(problem, values, row)), row, report.targets.single)
    return report._replace(values=values)


def replaced(report: Report, ids: Ints, earlier: ResultRows) -> ResultRows:
    """The earlier results that the `completed` report adds to: partial ones, and whole ones that get more records."""
    rows, values, chosen = {trial: row for row, trial in enumerate(ids.tolist())}, report.values, []
    for place, trial in enumerate(earlier.ids.tolist()):
        row, detail = rows[trial], earlier.details[place] or {}
        same = all(
            np.array_equal(a[row], b[place], equal_nan=True)
            for a, b in zip(values[:4], Values.of(earlier), strict=False)
        )
        same_design = np.array_equal(report.actual.get(row, earlier.suggested[place]), earlier.X[place])
        if "partial" not in detail:
            adds = same and same_design and (values.details[row] or {}) != detail
        else:
            adds = not (
                same
                and same_design
                and values.details[row] == detail
                and report.notes.get(row) == earlier.notes.get(trial)
            )
        chosen.append(adds)
    return earlier.take(np.array(chosen, bool))


def _told(problem: Problem) -> int:
    return len(problem._outputs.told_objectives) + len(problem._outputs.told_constraints)


def _named(problem: Problem, findings: Findings, row: int) -> dict[str, Any]:
    """The values that were told."""
    values = zip([*problem.objectives, *problem.constraints], [*findings.F[row], *findings.G[row]], strict=True)
    told = {name: float(value) for name, value in values if not np.isnan(value) and name not in problem._formulas.names}
    return told | findings.records[row]


def _check_agreement(problem: Problem, trial: int, old: dict[str, Any], new: dict[str, Any]) -> None:
    checks = {name for name, is_check in zip(problem.constraints, problem._outputs.pass_fail, strict=True) if is_check}
    for name in (name for name in new if old.get(name, new[name]) != new[name]):
        stored, told = (show(bool(values[name]) if name in checks else values[name]) for values in (old, new))
        raise ConflictError(
            f"Trial {trial} already has a different result: its {name!r} is {stored}, not {told}. If that is wrong, "
            f"retract({trial}) it and tell again. For a repeat measurement, tell the design without its id."
        )
