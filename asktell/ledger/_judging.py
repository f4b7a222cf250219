"""Judges measured values against a problem's formulas and limits, in a way that can be done again under others."""

from typing import Any, NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats, Objects
from asktell.problem._problem import Problem
from asktell.storage._contract import ResultRows


class Values(NamedTuple):
    """Results in the user's units, one row each. In `G`, 1 and 0 are passed and failed; NaN is unknown."""

    F: Floats
    G: Floats
    feasible: Bools
    rejected: Bools
    """The verdict was False although a limit is broken or values are to come, so `feasible` alone would not show it."""
    details: Objects
    """None, or a dict with the row's "records" and with flags such as "partial"."""

    @classmethod
    def of(cls, rows: ResultRows) -> "Values":
        return cls(rows.F, rows.G, rows.feasible, rows.rejected, rows.details)

    def take(self, rows: Any) -> "Values":
        return Values._make(column[rows] for column in self)


class Findings(NamedTuple):
    """What was found out about each design, apart from any limit."""

    F: Floats
    G: Floats
    vetoed: Bools
    """Infeasible whatever the limits are."""
    passed: Bools
    """A verdict stands in for the constraints that were not measured."""
    records: list[dict[str, Any]]


def flagged(details: Objects, flag: str) -> Bools:
    found, rows = np.zeros(len(details), bool), details.nonzero()[0]
    found[rows] = [flag in details[row] for row in rows]
    return found


def records_of(details: Objects) -> list[dict[str, Any]]:
    return [detail.get("records", {}) if detail else {} for detail in details]


def findings_of(problem: Problem, values: Values) -> Findings:
    outputs = problem._outputs
    unexplained = ~values.feasible & outputs.within(values.F, values.G) & ~flagged(values.details, "partial")
    passed = (values.feasible & _gaps(problem, values.F, values.G)[1].any(axis=1)) | flagged(values.details, "passed")
    return Findings(values.F, values.G, values.rejected | unexplained, passed, records_of(values.details))


def judged(problem: Problem, X: Floats, findings: Findings, partial: Bools | bool) -> Values:
    """A row with gaps is partial where that is wanted, and also wherever its values settle nothing."""
    outputs, formulas = problem._outputs, problem._formulas
    F, G = formulas.computed(X, findings.F, findings.G, findings.records)
    lacks_F, lacks_G = (gaps.any(axis=1) for gaps in _gaps(problem, F, G))
    if formulas.records:
        lacks_F |= np.array([not records.keys() >= set(formulas.records) for records in findings.records], bool)
    within, gaps = outputs.within(F, G), lacks_F | lacks_G
    # A formula may have no value although all that it reads was told, as after a division by zero.
    vetoed = findings.vetoed | np.isinf(F).any(axis=1) | (~gaps & ~outputs.complete(F, G))
    unsettled = ~vetoed & ((lacks_G & ~findings.passed) | ((lacks_F | np.isnan(F).any(axis=1)) & within))
    is_partial = (gaps & partial) | unsettled
    details = np.empty(len(F), object)
    for row, records in enumerate(findings.records):
        flags = {"partial": is_partial[row], "passed": is_partial[row] and findings.passed[row]}
        details[row] = ({"records": records} if records else {}) | {flag: True for flag in flags if flags[flag]} or None
    return Values(F, G, within & ~vetoed & ~is_partial, vetoed & (~within | is_partial), details)


def unmeasured(problem: Problem, values: Values, row: int) -> list[str]:
    """The outputs that a row lacks for a full result."""
    outputs, one = problem._outputs, values.take([row])
    names, gaps = [*outputs.told_objectives, *outputs.told_constraints], np.hstack(_gaps(problem, one.F, one.G))[0]
    lacking = [name for name, is_gap in zip(names, gaps, strict=True) if is_gap]
    if flagged(one.details, "passed")[0]:
        lacking = [name for name in lacking if name not in problem.constraints]
    return lacking + [name for name in problem._formulas.records if name not in records_of(one.details)[0]]


def _gaps(problem: Problem, F: Floats, G: Floats) -> tuple[Bools, Bools]:
    """Of the objectives and of the constraints that are told, which are unknown."""
    formulas = problem._formulas.names
    told_F, told_G = ([name not in formulas for name in names] for names in (problem.objectives, problem.constraints))
    return np.isnan(F[:, np.array(told_F, bool)]), np.isnan(G[:, np.array(told_G, bool)])
