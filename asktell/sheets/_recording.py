"""Stores what a sheet reports in one transaction, after checking all of it against the study."""

import math
import zlib
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from asktell._arrays import Floats
from asktell._errors import AskTellError
from asktell.ledger import _open_trials, _telling
from asktell.ledger._judging import Values, findings_of, flagged, judged, records_of
from asktell.ledger._ledger import Ledger
from asktell.ledger._results import Results
from asktell.ledger._trials import Batch
from asktell.ledger.forms._arguments import Report, read_report
from asktell.ledger.forms._targets import Targets, check_batch_size, matches, read_designs
from asktell.problem._problem import Problem
from asktell.sheets._entries import Entry, Fault, Sheet, agrees
from asktell.sheets._feasible_column import FeasibleColumn, drop_computed_verdicts
from asktell.sheets._form import blank_columns, form_of, told_values
from asktell.sheets._writing import to_bytes
from asktell.storage._contract import PENDING, TOLD
from asktell.tables._numbers import is_rounding
from asktell.tables._text import shown
from asktell.tables._values import check_word


@dataclass
class Receipt:
    """What was stored, or would be. With faults, nothing is."""

    faults: list[Fault] = field(default_factory=list)
    left_out: list[Fault] = field(default_factory=list)
    """The faults of the rows that were skipped on request."""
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
    skip_bad_rows: bool = False,
) -> Receipt:
    check_batch_size(ledger.problem, len(sheet.ids))
    receipt, known = Receipt(), _Known(ledger, sorted({trial for trial in sheet.ids.values() if trial is not None}))
    entries = sheet.entries(known.suggested, known.built, known.values)
    faults = [
        Fault(row, sheet.columns.id, f"The study has no trial {trial}. {known.id_range}")
        for row, trial in sheet.ids.items()
        if trial is not None and trial not in known.suggested
    ]
    if feasible is not FeasibleColumn.verdict:
        faults += drop_computed_verdicts(ledger, sheet, entries, feasible is FeasibleColumn.computed)
    doubtful = {fault.row for fault in faults}
    entries = [entry for entry in entries if entry.row not in doubtful]
    by_id = [entry for entry in entries if entry.id is not None]
    new = _new_entries(ledger.problem, by_id, known, replace, sheet.partial, receipt)
    receipt.faults = sorted([*sheet.faults, *faults, *receipt.faults], key=lambda fault: fault.row)
    if skip_bad_rows and all(fault.row != sheet.header_row for fault in receipt.faults):
        receipt.faults, receipt.left_out = [], receipt.faults
    if not receipt.faults:
        by_design = [entry for entry in entries if entry.id is None]
        reports = [_report(ledger.problem, part, part is new, sheet.partial) for part in (new, by_design) if part]
        _store(ledger, reports, known.states, receipt, dry_run)
    return receipt


def sheet_for(ledger: Ledger, batch: Batch, kind: str, decimal: str | None = None) -> bytes:
    """The file to fill in for these trials, with what has been told of them so far."""
    problem, ids = ledger.problem, batch.ids.tolist()
    known = _Known(ledger, ids)
    rows = [known.built.get(trial, known.suggested[trial]) | known.values.get(trial, {}) for trial in ids]
    return to_bytes(blank_columns(problem, ids, rows), kind, decimal=decimal, form=form_of(problem, origin_of(batch)))


def origin_of(batch: Batch) -> str:
    """A mark for a workbook, by which a study knows whether the ids in it are its own."""
    return f"{batch.ids[-1]}:{_checksum(batch.X[-1])}"


def is_foreign(ledger: Ledger, origin: str | None) -> bool:
    trial, _, checksum = (origin or "").partition(":")
    if not trial.isdecimal():
        return False
    with ledger.store.transaction(write=False) as header:
        if int(trial) >= header.trials:
            return True
        x, problem = ledger.store.trials(np.array([int(trial)])).X[0], ledger.problem
        former = [event.detail["before"] for event in ledger.store.events_of_kind("revised")]
    # The sheet may be older than a revision, which has rearranged the design or dropped some of it.
    params = problem._designs.to_params(x)
    for earlier in map(Problem._from_stored, former):
        if not earlier.variables.keys() <= params.keys():
            return False
        with suppress(AskTellError):
            if checksum == _checksum(read_designs(earlier, [{name: params[name] for name in earlier.variables}])[0]):
                return False
    return checksum != _checksum(x)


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
            told = store.results_of(ids[trials.state == TOLD]).join(store.pending_results(ids.tolist()))
        self.id_range = f"Its ids run from 0 to {count - 1}." if count else "It has handed out none yet."
        self.states = dict(zip(ids.tolist(), trials.state.tolist(), strict=True))
        self.results = dict(zip(told.ids.tolist(), _results(told.X, Values.of(told)), strict=True))
        self.values = dict(zip(told.ids.tolist(), told_values(Results(problem, told)), strict=True))
        self.suggested = dict(zip(ids.tolist(), map(problem._designs.to_params, trials.X), strict=True))
        self.built = {trial: problem._designs.to_params(result.x) for trial, result in self.results.items()}


class _Result(NamedTuple):
    x: Floats
    values: list[float]
    feasible: bool
    partial: bool
    records: dict[str, Any]

    def repeats(self, problem: Problem, earlier: "_Result") -> bool:
        """A sheet that a spreadsheet has saved again holds its numbers to 15 digits, and NaN as an empty cell."""
        same = self.feasible == earlier.feasible and all(map(is_rounding, self.values, earlier.values))
        same &= self.partial == earlier.partial
        same &= all(agrees(value, earlier.records.get(name)) for name, value in self.records.items())
        return same and bool(matches(problem, self.x, earlier.x))

    def extends(self, problem: Problem, earlier: "_Result") -> bool:
        """Whether it only fills gaps of a partial result, or adds records."""
        if not earlier.partial:
            return self._replace(records={it: self.records.get(it) for it in earlier.records}).repeats(problem, earlier)
        names = [*problem.objectives, *problem.constraints]
        pairs: list[tuple[str, Any, Any]] = [*zip(names, self.values, earlier.values, strict=True)]
        pairs += [(name, self.records.get(name), value) for name, value in earlier.records.items()]
        return all(old != old or name in problem._formulas.names or agrees(new, old) for name, new, old in pairs)

    def describe(self, problem: Problem, other: "_Result") -> str:
        """The values in which it differs from `other`."""
        outputs, designs = problem._outputs, problem._designs
        is_check = [False] * len(outputs.signs) + outputs.pass_fail.tolist()
        rows = zip((*problem.objectives, *problem.constraints), is_check, self.values, other.values, strict=True)
        words = [
            f"no {name}" if math.isnan(ours) else f"{name} = {check_word(ours) if check else format(ours, '.15g')}"
            for name, check, ours, theirs in rows
            if not is_rounding(theirs, ours) and not (self.partial and math.isnan(ours))
        ]
        words += [
            f"{name} = {shown(it)}" for name, it in self.records.items() if not agrees(other.records.get(name, it), it)
        ]
        built, sent = designs.to_params(self.x), designs.to_params(other.x)
        words += [f"{name} = {shown(value)}" for name, value in built.items() if repr(value) != repr(sent[name])]
        return ", ".join(words[:5]) or ("feasible" if self.feasible else "infeasible")


def _results(X: Floats, values: Values) -> list[_Result]:
    numbers, partial = np.hstack([values.F, values.G]).tolist(), flagged(values.details, "partial").tolist()
    return list(map(_Result, X, numbers, values.feasible.tolist(), partial, records_of(values.details)))


def _new_entries(
    problem: Problem, entries: list[Entry], known: _Known, replace: bool, partial: bool, receipt: Receipt
) -> list[Entry]:
    """Of the entries with an id, those that the study lacks. The others are counted, or are faults."""
    measured = [entry for entry in entries if entry.not_evaluated is None]
    X, told = read_designs(problem, [it.params for it in measured]), _report(problem, measured, True, partial).values
    values = judged(problem, X, findings_of(problem, told), partial)
    results = dict(zip((entry.row for entry in measured), _results(X, values), strict=True))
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
        elif result is None or (stored and _is_known(problem, entry, result, stored)):
            receipt.unchanged += 1
        elif stored and result.extends(problem, stored):
            new.append(entry)
        elif stored and not replace:
            advice = f"If that one is wrong, add --replace, or withdraw it with `asktell retract DB {entry.id}`."
            message = f"The trial already has a different result ({stored.describe(problem, result)}). {advice}"
            receipt.faults.append(Fault(entry.row, None, message))
        else:
            new.append(entry)
            receipt.replaced += [entry.id] if stored else []
    return new


def _is_known(problem: Problem, entry: Entry, result: _Result, stored: _Result) -> bool:
    if stored.partial and not entry.adds_values and entry.feasible is None:
        return bool(matches(problem, result.x, stored.x))
    return result.repeats(problem, stored)


def _report(problem: Problem, entries: list[Entry], by_id: bool, partial: bool) -> Report:
    F, G = (
        [{name: entry.values.get(name) for name in names} for entry in entries]
        for names in ([*problem._outputs.told_objectives, *problem.records], problem._outputs.told_constraints)
    )
    designs, verdicts, notes = ([getattr(entry, part) for entry in entries] for part in ("params", "feasible", "note"))
    may_lack = np.array([partial or not (entry.adds_values or entry.feasible is not None) for entry in entries], bool)
    if by_id:
        return read_report(problem, None, F, G, [it.id for it in entries], verdicts, designs, notes, partial=may_lack)
    return read_report(problem, designs, F, G, None, verdicts, None, notes, partial=may_lack)


def _store(ledger: Ledger, reports: list[Report], named: Collection[int], receipt: Receipt, dry_run: bool) -> None:
    """`named` are the ids in the sheet. A row without an id is a further measurement, even if it equals theirs."""
    problem, store = ledger.problem, ledger.store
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
            _telling.record(ledger.problem, store, header, ledger.as_revised(problem, report), named)
        problem = ledger.problem
        rows = (
            store.results(after=events).join(store.pending_results()) if header.partial else store.results(after=events)
        )
        receipt.results = results = Results(problem, rows, rows.seq > events)
        receipt.unchanged += sum(report.targets.size for report in reports) - len(results)
        outside = results[results.ids >= trials]
        receipt.outside = outside.ids.tolist()
        digests = problem._digest(outside.X).tolist()
        alike = store.find(digests)
        earliest = zip(receipt.outside, (alike[digest][0] for digest in digests), strict=True)
        receipt.repeats = {trial: first for trial, first in earliest if first < trials}
        if dry_run:
            raise _Rehearsed
