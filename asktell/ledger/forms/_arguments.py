"""Reads the arguments of `tell`, in every form that it takes."""

from typing import Any, NamedTuple

import numpy as np

from asktell import _checks
from asktell._arrays import Bools, Floats
from asktell._errors import AskTellError
from asktell.ledger._results import Results
from asktell.ledger.forms import _values
from asktell.ledger.forms._frames import split_frame, without_blanks
from asktell.ledger.forms._outcome import unpacked
from asktell.ledger.forms._targets import Targets, read_changes, read_targets
from asktell.ledger.forms._values import Gaps
from asktell.problem._problem import Problem


class Report(NamedTuple):
    """The arguments of one `tell`, read and checked as far as that is possible without the log."""

    targets: Targets
    values: _values.Values
    actual: dict[int, Floats]
    """By row, like `notes`. NaN stands for a value that was built as suggested."""
    notes: dict[int, str]
    partial: Bools | bool = False
    """Whether the rows, or each of them, may stay incomplete."""

    def with_designs(self, problem: Problem, suggested: Floats) -> "Report":
        """With the suggested values for the variables that `actual` left out."""
        if not (rows := list(self.actual)):
            return self
        built = problem._designs.changed(suggested[rows], np.array(list(self.actual.values())))
        return self._replace(actual=dict(zip(rows, built, strict=True)))

    def built(self, suggested: Floats) -> Floats:
        return np.array([self.actual.get(row, x) for row, x in enumerate(suggested)]) if self.actual else suggested


def read_report(
    problem: Problem,
    x: Any,
    F: Any,
    G: Any,
    ids: Any,
    feasible: Any,
    actual: Any,
    note: Any,
    *,
    partial: Bools | bool | None = None,
) -> Report:
    """If `partial` is None, each row must be whole in itself. If False, it may complete what was told before."""
    F, G = without_blanks(F), without_blanks(G)
    if isinstance(x, Results) or (_checks.is_frame(x) and F is None and G is None):
        if isinstance(x, Results) and not (F is G is feasible is None):
            raise AskTellError("Results carry their own F, G and verdicts. Tell them alone, or tell results.X.")
        if isinstance(x, Results) and x.partial.any():
            partial = x.partial | bool(partial)
        x, F, G, verdicts, notes = x._as_told(problem) if isinstance(x, Results) else split_frame(problem, x, partial)
        feasible, note = verdicts if feasible is None else feasible, notes if note is None else note
    elif G is None and (whole := unpacked(problem, F)) is not None:
        F, G = whole.F, whole.G
        feasible, actual, note = (
            own if given is None else given
            for given, own in ((feasible, whole.feasible), (actual, whole.actual), (note, whole.note))
        )
    targets = read_targets(problem, x, ids)
    gaps = Gaps.REFUSED if partial is None else Gaps.ALLOWED if partial is True else Gaps.DEFERRED
    if targets.single:
        values, actual, note = _values.read_one(problem, F, G, feasible, gaps), [actual], [note]
    else:
        by_row = [Gaps.ALLOWED if it else gaps for it in partial] if isinstance(partial, np.ndarray) else gaps
        values = _values.read_many(problem, targets.size, F, G, feasible, by_row)
        actual = () if actual is None else _values.rows_of(actual, targets.size, "actual")
        note = [note] * targets.size if isinstance(note, str) else note
        note = () if note is None else _values.rows_of(note, targets.size, "note")
    built = {row: design for row, design in enumerate(actual) if design is not None}
    notes = {row: _checks.text(text, "A note") for row, text in enumerate(note) if text is not None}
    exact = dict(zip(built, read_changes(problem, list(built.values())), strict=True)) if built else {}
    report = Report(targets, values, exact, notes, False if partial is None else partial)
    if partial is True:
        _check_something_is_told(report)
    return report


def _check_something_is_told(report: Report) -> None:
    values = report.values
    for row in np.flatnonzero(np.isnan(np.hstack([values.F, values.G])).all(axis=1) & ~values.rejected).tolist():
        if values.details[row].keys() <= {"partial"} and row not in report.actual and row not in report.notes:
            where = "The partial result" if report.targets.single else f"Row {row} of the batch"
            raise AskTellError(f"{where} has no value at all. Give what was measured so far, or leave it out.")


def joined(reports: list[Report]) -> Report:
    """Single results that are told by design, as one batch."""
    X = np.concatenate([report.targets.X for report in reports])
    values = _values.Values._make(map(np.concatenate, zip(*(report.values for report in reports), strict=True)))
    actual = {row: report.actual[0] for row, report in enumerate(reports) if report.actual}
    notes = {row: report.notes[0] for row, report in enumerate(reports) if report.notes}
    return Report(Targets(None, X, False), values, actual, notes, np.array([bool(it.partial) for it in reports]))
