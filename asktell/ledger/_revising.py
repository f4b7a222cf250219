"""Changes a study's problem in place, and carries what was told under one problem over to another."""

import logging
from typing import Any, NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.algorithms import _registry
from asktell.ledger import _repeats
from asktell.ledger._judging import Findings, Values, findings_of, flagged, judged
from asktell.ledger._settings import current_algorithm
from asktell.ledger.forms._arguments import Report, read_report
from asktell.problem._constraints import AtLeast, AtMost, Between, Constraint, EqualTo, PassFail
from asktell.problem._problem import Problem
from asktell.problem._revision import Revision, differences
from asktell.problem._variables import is_indexed
from asktell.storage._contract import TOLD, Header, ResultRows, Store

_log = logging.getLogger("asktell")


class Effects(NamedTuple):
    """What a revision does to a study."""

    changes: list[str]
    """A sentence for each."""
    results: int = 0
    now_feasible: int = 0
    now_infeasible: int = 0
    now_outside: int = 0
    """Results that lie beyond the new bounds or rules, and did not before."""
    now_partial: int = 0
    unqueued: int = 0


def revise(old: Problem, store: Store, header: Header, new: Problem, fill: Any, dry_run: bool) -> Effects:
    if not (changes := differences(old, new)):
        return Effects([])
    revision = Revision(old, new, fill)
    new = revision.problem
    _registry.create(*current_algorithm(header), new._space, header.budget, header.seed)  # it may refuse the problem
    before, trials = store.results().join(store.pending_results()), store.trials(np.arange(header.trials))
    after = _carried(old, revision, before)
    records: list[Any] = [None] * header.trials
    for trial, detail in zip(before.ids.tolist(), before.details, strict=True):
        records[trial] = detail and detail.get("records")
    X, queue = revision.designs(trials.X, records), revision.designs(store.queue())
    allowed, partial = new._outside(queue) == 0, flagged(after.details, "partial")
    effects = Effects(
        changes,
        results=len(after.ids),
        now_feasible=int((after.feasible & ~before.feasible).sum()),
        now_infeasible=int((before.feasible & ~after.feasible & ~partial).sum()),
        now_outside=int(((new._outside(after.X) > 0) & (old._outside(before.X) == 0)).sum()),
        now_partial=int((partial & ~flagged(before.details, "partial")).sum()),
        unqueued=int((~allowed).sum()),
    )
    if dry_run:
        return effects
    filled = new._designs.read_given(fill or {})
    fill = {name: new._designs.value(c, filled[c]) for c, name in enumerate(new.variables) if not np.isnan(filled[c])}
    store.add_event("revised", None, {"changes": changes, "fill": fill, "before": old._to_stored()})
    store.revise(new._to_stored(), X, after)
    store.enqueue(queue[allowed])
    settled = trials.state[after.ids] == TOLD
    _repeats.index_anew(new, store, X, np.flatnonzero(trials.tickets[:, 0] >= 0), after.take(settled))
    # What an open trial lacked may have been dropped, but it stays open until it is told again.
    header.feasible, header.partial = int(after.feasible[settled].sum()), int((partial | ~settled).sum())
    header.epoch, header.exhausted = header.epoch + 1, False
    if effects.unqueued:
        _log.warning("%d queued designs lie outside the revised problem, and have left the queue.", effects.unqueued)
    return effects


def _carried(old: Problem, revision: Revision, rows: ResultRows) -> ResultRows:
    new, found = revision.problem, findings_of(old, Values.of(rows))
    carried = revision.results(rows.X, rows.F, rows.G, rows.feasible, found.records)
    # What the new problem has no place for stays among the records, unseen, until a later revision asks for it.
    used = {*new.variables, *new.objectives, *new.constraints} - set(new._formulas.names)
    records = [
        {name: value for name, value in (dropped | told).items() if name not in used} | shown
        for dropped, told, shown in zip(_dropped(old, used, rows), found.records, carried.records, strict=True)
    ]
    passed = found.passed & _still_vouched_for(old, new, carried.G)
    findings = Findings(carried.F, carried.G, found.vetoed, passed, records)
    values = judged(new, carried.X, findings, flagged(rows.details, "partial"))
    return rows._replace(X=carried.X, **values._asdict())


def _dropped(old: Problem, used: set[str], rows: ResultRows) -> list[dict[str, Any]]:
    outputs = old._outputs
    names = [name for name in (*old.variables, *outputs.told_objectives, *outputs.told_constraints) if name not in used]
    if not names:
        return [{}] * len(rows.ids)
    named = (_named(old, x, F, G) for x, F, G in zip(rows.X, rows.F, outputs.as_told(rows.G), strict=True))
    return [{name: row[name] for name in names if name in row} for row in named]


def _named(problem: Problem, x: Floats | None, F: Floats, G: Any) -> dict[str, Any]:
    """The values that are known."""
    named = dict(zip([*problem.objectives, *problem.constraints], [*F.tolist(), *G.tolist()], strict=True))
    named |= {} if x is None else problem._designs.to_params(x)
    return {name: value for name, value in named.items() if value is not None and value == value}


def _still_vouched_for(old: Problem, new: Problem, G: Floats) -> Bools:
    """A pass that stood in for measurements says nothing about a constraint that is new or has become stricter."""
    harder = [not _implies(old.constraints.get(name), kind) for name, kind in new.constraints.items()]
    vouched: Bools = ~np.any(np.isnan(G[:, np.array(harder, bool)]), axis=1)
    return vouched


def _implies(old: Constraint | None, new: Constraint) -> bool:
    if old is None or getattr(old, "formula", None) != getattr(new, "formula", None):
        return False
    ends = [_ends(kind) for kind in (old, new)]
    return ends[1][0] <= ends[0][0] and ends[0][1] <= ends[1][1] if all(ends) else not any(ends)


def _ends(kind: Constraint) -> tuple[float, ...]:
    """The range of values that meet it, or nothing for a check."""
    if isinstance(kind, AtMost | AtLeast):
        return (-np.inf, kind.value) if isinstance(kind, AtMost) else (kind.value, np.inf)
    if isinstance(kind, Between):
        return kind.low, kind.high
    return (kind.value - kind.tol, kind.value + kind.tol) if isinstance(kind, EqualTo) else ()


def same_layout(one: Problem, other: Problem) -> bool:
    """Whether vectors and sequences mean the same under both, so that a program written for one serves the other."""
    return one is other or _layout(one) == _layout(other)


def _layout(problem: Problem) -> object:
    variables = [
        (name, type(it), it.when, repr(it.values) if is_indexed(it) else "")  # type: ignore[union-attr]
        for name, it in problem.variables.items()
    ]
    checks = [isinstance(problem.constraints[name], PassFail) for name in problem._outputs.told_constraints]
    return variables, problem._outputs.told_objectives, problem._outputs.told_constraints, checks


def carried_report(old: Problem, new: Problem, store: Store, report: Report) -> Report:
    """A report that was read under a problem that another program has since revised. New outputs are still to come."""
    fill: dict[str, Any] = {}
    for event in store.events_of_kind("revised"):
        fill |= event.detail["fill"]
    told = {*new._outputs.told_objectives, *new._outputs.told_constraints}
    found, targets = findings_of(old, report.values), report.targets

    def design(x: Floats, base: dict[str, Any]) -> dict[str, Any]:
        values = {name: old._designs.value(c, x[c]) for c, name in enumerate(old.variables) if not np.isnan(x[c])}
        return {name: value for name, value in (base | values).items() if name in new.variables}

    outcomes = []
    for row, (F, G) in enumerate(zip(found.F, old._outputs.as_told(found.G), strict=True)):
        named = _named(old, None, F, G) | found.records[row]
        outcomes.append({name: value for name, value in named.items() if name in told or name in new.records})
    passed = found.passed & all(_implies(old.constraints.get(name), kind) for name, kind in new.constraints.items())
    verdicts = [False if vetoed else True if ok else None for vetoed, ok in zip(found.vetoed, passed, strict=True)]
    rows = range(targets.size)
    X = None if targets.ids is not None or targets.X is None else [design(x, fill) for x in targets.X]
    actual = [design(report.actual[row], {}) if row in report.actual else None for row in rows]
    grown = not told <= {*old.objectives, *old.constraints}
    notes = [report.notes.get(row) for row in rows]
    partial = np.broadcast_to(report.partial, targets.size) | grown
    return read_report(new, X, outcomes, None, targets.ids, verdicts, actual, notes, partial=partial)
