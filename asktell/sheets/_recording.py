"""Stores what a sheet reports in one transaction, after checking all of it against the study."""

import math
import zlib
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.ledger import _open_trials, _telling
from asktell.ledger._ledger import Ledger
from asktell.ledger._results import Results
from asktell.ledger._trials import Batch
from asktell.ledger.forms._arguments import Report, read_report
from asktell.ledger.forms._targets import Targets, check_batch_size, matches, read_designs
from asktell.problem._problem import Problem
from asktell.sheets._entries import Entry, Fault, Sheet
from asktell.sheets._feasible_column import FeasibleColumn, drop_computed_verdicts
from asktell.storage._contract import PENDING, TOLD
from asktell.tables._numbers import is_rounding
from asktell.tables._text import shown
from asktell.tables._values import check_word


@dataclass
class Receipt:
    """What was stored, or would be. With faults, nothing is."""

    faults: list[Fault] = field(default_factory=list)
    results: Results | None = None
    """The new ones."""
    outside: list[int] = field(default_factory=list)
    replaced: list[int] = field(default_factory=list)
    not_evaluated: dict[int, str] = field(default_factory=dict)
    repeats: dict[int, int] = field(default_factory=dict)
    """For an outside result, an earlier trial of the same design."""
    unchanged: int = 0

    @property
    def is_empty(self) -> bool:
        return not (self.results or self.not_evaluated)


class _Rehearsed(Exception):
    """Ends a transaction without keeping it."""


def record_sheet(
    ledger: Ledger,
    sheet: Sheet,
    *,
    replace: bool = False,
    dry_run: bool = False,
    feasible: FeasibleColumn | None = None,
) -> Receipt:
    check_batch_size(ledger.problem, len(sheet.ids))
    receipt, known = Receipt(), _Known(ledger, sorted({trial for trial in sheet.ids.values() if trial is not None}))
    entries = sheet.entries(known.suggested, known.built)
    faults = [
        Fault(row, sheet.columns.id, f"The study has no trial {trial}. {known.id_range}")
        for row, trial in sheet.ids.items()
        if trial is not None and trial not in known.suggested
    ]
    if feasible is not FeasibleColumn.verdict:
        faults += drop_computed_verdicts(ledger, sheet, entries, feasible is FeasibleColumn.computed)
    new = _new_entries(ledger.problem, [it for it in entries if it.id in known.suggested], known, replace, receipt)
    receipt.faults = sorted([*sheet.faults, *faults, *receipt.faults], key=lambda fault: fault.row)
    if not receipt.faults:
        _store(ledger, new, [entry for entry in entries if entry.id is None], known.states, receipt, dry_run)
    return receipt


def origin_of(batch: Batch) -> str:
    """A mark for a workbook, by which a study knows whether the ids in it are its own."""
    return f"{batch.ids[-1]}:{_checksum(batch.X[-1])}"


def is_foreign(ledger: Ledger, origin: str | None) -> bool:
    trial, _, checksum = (origin or "").partition(":")
    if not trial.isdecimal():
        return False
    with ledger.store.transaction(write=False) as header:
        return int(trial) >= header.trials or checksum != _checksum(ledger.store.trials(np.array([int(trial)])).X[0])


def _checksum(x: Floats) -> str:
    return f"{zlib.crc32(x.astype('<f8').tobytes()):08x}"


class _Known:
    """What the study holds about some trials."""

    def __init__(self, ledger: Ledger, wanted: list[int]) -> None:
        problem, store = ledger.problem, ledger.store
        with store.transaction(write=False) as header:
            count = header.trials
            ids = np.array([trial for trial in wanted if 0 <= trial < count], np.int64)
            trials = store.trials(ids)
            told = store.results_of(ids[trials.state == TOLD])
        self.id_range = f"Its ids run from 0 to {count - 1}." if count else "It has handed out none yet."
        self.states = dict(zip(ids.tolist(), trials.state.tolist(), strict=True))
        self.results = dict(zip(told.ids.tolist(), _results(told.X, told.F, told.G, told.feasible), strict=True))
        self.suggested = dict(zip(ids.tolist(), map(problem._designs.to_params, trials.X), strict=True))
        self.built = {trial: problem._designs.to_params(result.x) for trial, result in self.results.items()}


class _Result(NamedTuple):
    x: Floats
    values: list[float]
    feasible: bool

    def repeats(self, problem: Problem, earlier: "_Result") -> bool:
        """A sheet that a spreadsheet has saved again holds its numbers to 15 digits, and NaN as an empty cell."""
        same = self.feasible == earlier.feasible and all(map(is_rounding, self.values, earlier.values))
        return same and bool(matches(problem, self.x, earlier.x))

    def describe(self, problem: Problem, other: "_Result") -> str:
        """The values in which it differs from `other`."""
        outputs, designs = problem._outputs, problem._designs
        is_check = [False] * len(outputs.signs) + outputs.pass_fail.tolist()
        rows = zip((*problem.objectives, *problem.constraints), is_check, self.values, other.values, strict=True)
        words = [
            f"no {name}" if math.isnan(ours) else f"{name} = {check_word(ours) if check else format(ours, '.15g')}"
            for name, check, ours, theirs in rows
            if not is_rounding(theirs, ours)
        ]
        built, sent = designs.to_params(self.x), designs.to_params(other.x)
        words += [f"{name} = {shown(value)}" for name, value in built.items() if repr(value) != repr(sent[name])]
        return ", ".join(words[:5]) or ("feasible" if self.feasible else "infeasible")


def _results(X: Floats, F: Floats, G: Floats, feasible: Bools) -> list[_Result]:
    return list(map(_Result, X, np.hstack([F, G]).tolist(), feasible.tolist()))


def _new_entries(problem: Problem, entries: list[Entry], known: _Known, replace: bool, receipt: Receipt) -> list[Entry]:
    """Of the entries with an id, those that the study lacks. The others are counted, or are faults."""
    measured = [entry for entry in entries if entry.not_evaluated is None]
    X, values = read_designs(problem, [it.params for it in measured]), _report(problem, measured, True).values
    results = dict(
        zip((entry.row for entry in measured), _results(X, values.F, values.G, values.feasible), strict=True)
    )
    new: list[Entry] = []
    first_rows: dict[int, int] = {}
    for entry in entries:
        assert entry.id is not None
        result, stored = results.get(entry.row), known.results.get(entry.id)
        if (first := first_rows.setdefault(entry.id, entry.row)) != entry.row:
            earlier = results.get(first)
            if not (result is earlier is None or (result and earlier and result.repeats(problem, earlier))):
                advice = "Keep one, or empty this id if it is a repeat measurement."
                receipt.faults.append(Fault(entry.row, None, f"Row {first} has another result for this id. {advice}"))
        elif result is None and known.states[entry.id] == PENDING:
            receipt.not_evaluated[entry.id] = entry.not_evaluated or ""
        elif result is None and stored and replace:
            receipt.replaced.append(entry.id)
            receipt.not_evaluated[entry.id] = entry.not_evaluated or ""
        elif result is None or (stored and result.repeats(problem, stored)):
            receipt.unchanged += 1
        elif stored and not replace:
            advice = f"If that one is wrong, add --replace, or withdraw it with `asktell retract DB {entry.id}`."
            message = f"The trial already has a different result ({stored.describe(problem, result)}). {advice}"
            receipt.faults.append(Fault(entry.row, None, message))
        else:
            new.append(entry)
            receipt.replaced += [entry.id] if stored else []
    return new


def _report(problem: Problem, entries: list[Entry], by_id: bool) -> Report:
    F, G = (
        [{name: entry.values.get(name) for name in names} for entry in entries]
        for names in (problem.objectives, problem.constraints)
    )
    designs, verdicts, notes = ([getattr(entry, part) for entry in entries] for part in ("params", "feasible", "note"))
    if by_id:
        return read_report(problem, None, F, G, [entry.id for entry in entries], verdicts, designs, notes)
    return read_report(problem, designs, F, G, None, verdicts, None, notes)


def _store(
    ledger: Ledger, by_id: list[Entry], by_design: list[Entry], named: Collection[int], receipt: Receipt, dry_run: bool
) -> None:
    """`named` are the ids in the sheet. A row without an id is a further measurement, even if it equals theirs."""
    problem, store = ledger.problem, ledger.store
    reports = [_report(problem, entries, entries is by_id) for entries in (by_id, by_design) if entries]
    if not (reports or receipt.not_evaluated):
        return
    with suppress(_Rehearsed), store.transaction(write=True) as header:
        events, trials = header.events, header.trials
        if receipt.replaced:
            _telling.retract(problem, store, header, Targets(np.array(receipt.replaced), None, False))
        for trial, reason in receipt.not_evaluated.items():
            # A retry would be used up each time that the same file is sent.
            _open_trials.fail(store, header, store.holds([trial]), reason, retry=False)
        for report in reports:
            _telling.record(problem, store, header, report, named)
        receipt.results = results = Results(problem, store.results(after=events))
        receipt.unchanged += len(by_id) + len(by_design) - len(results)
        outside = results[results.ids >= trials]
        receipt.outside = outside.ids.tolist()
        digests = problem._digest(outside.X).tolist()
        alike = store.find(digests)
        earliest = zip(receipt.outside, (alike[digest][0] for digest in digests), strict=True)
        receipt.repeats = {trial: first for trial, first in earliest if first < trials}
        if dry_run:
            raise _Rehearsed
