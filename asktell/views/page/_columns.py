"""Every evaluated design as a row of numbers, so that any column can be plotted, filtered and sorted alike."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from statistics import fmean
from typing import Any, TypeVar, cast

import numpy as np

from asktell import _checks
from asktell._arrays import Bools, Floats, Ints
from asktell._errors import AskTellError, show
from asktell.insight._outputs import Output, outputs_of
from asktell.ledger._judging import flagged
from asktell.ledger._overview import Overview
from asktell.problem._variables import Integer, Real, is_indexed
from asktell.tables import _values
from asktell.views._numbers import ABSENT, settings_column
from asktell.views._numbers import column as aligned
from asktell.views.page._wording import record_text

T = TypeVar("T")
STATES = ("on the front", "feasible", "infeasible", "partial", "outside the problem")
FRONT, FEASIBLE, INFEASIBLE, PARTIAL, OUTSIDE = range(len(STATES))


@dataclass(frozen=True)
class Column:
    values: Floats
    """NaN where there is none. With `labels`, positions among them."""
    labels: Sequence[str] | None = None
    written: Callable[[float], str] = _values.measurement
    missing: str = ""
    whole: bool = False
    aligned: Callable[[list[float]], list[str]] | None = None
    """Writes several values with the same decimals."""

    def texts(self, rows: Ints) -> list[str]:
        if self.labels is None and self.aligned is not None:
            return self.aligned(self.values[rows].tolist())
        return [self.text(row) for row in rows.tolist()]

    def text(self, row: int) -> str:
        if math.isnan(value := float(self.values[row])):
            return self.missing
        return self.written(value) if self.labels is None else _values.shortened(self.labels[int(value)])


@dataclass(frozen=True)
class Filter:
    """A range for numbers; for words, those to leave out or a part that they must contain."""

    column: str
    low: float | None = None
    high: float | None = None
    without: list[str] = field(default_factory=list)
    containing: str = ""

    def keeps(self, column: Column) -> Bools:
        values, kept = column.values, np.ones(len(column.values), bool)
        if self.low is not None:
            kept &= values >= self.low
        if self.high is not None:
            kept &= values <= self.high
        if column.labels is not None and (self.without or self.containing):
            part, unwanted = self.containing.casefold(), set(self.without)
            wanted = [part in label.casefold() and label not in unwanted for label in column.labels]
            kept &= np.array([*wanted, False])[np.nan_to_num(values, nan=-1).astype(np.int64)]
        return kept


class Columns:
    """A row for each design, by id, with the mean of its repeats. A column is made when it is first used."""

    def __init__(self, overview: Overview) -> None:
        self.overview, problem, first = overview, overview.problem, overview.pooled.first
        rows = np.flatnonzero(first == np.arange(len(first)))
        self.rows: Ints = rows[np.argsort(overview.rows.ids[rows])]
        """The overview's row for each design."""
        self.ids: Ints = overview.rows.ids[self.rows]
        self.id, self.status, self.repeats, self.note = map(problem._column, ("id", "status", "results", "note"))
        makers: dict[str, Callable[[], Column]] = {self.id: partial(_counts, self.ids), self.status: self._status}
        if len(rows) < len(first):
            makers[self.repeats] = lambda: _counts(np.bincount(first)[self.rows])
        makers |= {it.name: partial(self._output, place, it) for place, it in enumerate(outputs_of(problem))}
        makers |= {name: partial(self._variable, place) for place, name in enumerate(problem.variables)}
        makers |= {name: partial(self._record, name) for name in problem.records}
        self._makers = makers | ({self.note: self._notes} if overview.rows.notes else {})
        self._made: dict[str, Column] = {}
        self._remembered: dict[str, tuple[object, Any]] = {}
        self.names = list(self._makers)

    def __getitem__(self, name: str) -> Column:
        if name not in self._makers:
            raise AskTellError(f"The study has no column {show(name)}. Reload the page.")
        if name not in self._made:
            self._made[name] = self._makers[name]()
        return self._made[name]

    def remembered(self, name: str, given: object, make: Callable[[], T]) -> T:
        """Made anew only when what is `given` changes, so that a dragged weight does not sort a large front again."""
        if (known := self._remembered.get(name)) is None or known[0] != given:
            known = self._remembered[name] = given, make()
        return cast(T, known[1])

    def kept(self, filters: Iterable[Filter]) -> Bools:
        kept = np.ones(len(self.rows), bool)
        for each in filters:
            kept &= each.keeps(self[each.column]) if each.column in self._makers else True
        return kept

    def places(self, ids: Iterable[int]) -> Ints:
        """The rows of the designs of these results, in their order and once each. Ids without a result are left out."""
        found = (self.overview.pooled.first[self.overview.rows.ids == trial] for trial in ids)
        return np.array(list(dict.fromkeys(self._place[row[0]] for row in found if len(row))), np.int64)

    @cached_property
    def _place(self) -> Ints:
        """For each of the overview's rows, the row of its design here."""
        places = np.empty(len(self.overview.rows.ids), np.int64)
        places[self.rows] = np.arange(len(self.rows))
        return places[self.overview.pooled.first]

    def _status(self) -> Column:
        overview, rows = self.overview, self.overview.pooled.rows
        open_still = (
            flagged(rows.details, "partial") & ~rows.rejected & overview.problem._outputs.within(rows.F, rows.G)
        )
        cases = [rows.feasible & (overview.problem._outside(rows.X) > 0), rows.feasible, open_still]
        states = np.select(cases, [OUTSIDE, FEASIBLE, PARTIAL], INFEASIBLE)
        states[overview.best] = FRONT
        return Column(states[self.rows].astype(float), STATES)

    def _output(self, place: int, output: Output) -> Column:
        rows = self.overview.pooled.rows
        values = rows.F[:, place] if place < rows.F.shape[1] else rows.G[:, place - rows.F.shape[1]]
        labels = ("fail", "pass") if output.is_check else None
        return Column(values[self.rows], labels, aligned=lambda some: aligned(some, *output.limits))

    def _variable(self, place: int) -> Column:
        problem, X = self.overview.problem, self.overview.rows.X
        variable, designs = problem.variables[problem._designs.names[place]], problem._designs
        values = X[self.rows, place]
        if variable.when is not None:
            values = np.where(designs.active(X)[self.rows, place], values, np.nan)
        if is_indexed(variable):
            count = max(int(designs.levels[place]), int(X[:, place].max(initial=0)) + 1)  # some may have been removed
            return Column(values, [str(designs.value(place, it)) for it in range(count)], missing=ABSENT)
        if isinstance(variable, Real):
            return Column(
                values, None, partial(_values.setting, variable), ABSENT, aligned=partial(settings_column, variable)
            )
        return Column(values, None, "{:.15g}".format, ABSENT, isinstance(variable, Integer))

    def _record(self, name: str) -> Column:
        details = self.overview.rows.details
        told = ((row, details[row].get("records", {}).get(name)) for row in details.nonzero()[0].tolist())
        return self._gathered([(row, value) for row, value in told if value is not None])

    def _notes(self) -> Column:
        notes, ids = self.overview.rows.notes, self.overview.rows.ids
        rows = np.flatnonzero(np.isin(ids, list(notes)))
        return self._gathered(list(zip(rows.tolist(), map(notes.get, ids[rows].tolist()), strict=True)))

    def _gathered(self, told: list[tuple[int, Any]]) -> Column:
        """Numbers if all are, and otherwise words. A design gets the mean of its repeats, or all their words."""
        by_design: dict[int, list[Any]] = {}
        places, values = self._place.tolist(), np.full(len(self.rows), np.nan)
        for row, value in told:
            by_design.setdefault(places[row], []).append(value)
        if all(_checks.is_number(value) for _, value in told):
            values[list(by_design)] = [fmean(each) if len(each) > 1 else each[0] for each in by_design.values()]
            return Column(values)
        words = ["; ".join(dict.fromkeys(map(record_text, each))) for each in by_design.values()]
        positions = {label: place for place, label in enumerate(sorted(set(words), key=str.casefold))}
        values[list(by_design)] = [positions[label] for label in words]
        return Column(values, list(positions))


def _counts(values: Ints) -> Column:
    return Column(values.astype(float), written="{:.0f}".format, whole=True)
