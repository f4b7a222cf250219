"""A study in a few words and small tables: for a notebook, the report and the page."""

from collections.abc import Mapping
from typing import Any

from asktell.ledger._improvement import Improvement
from asktell.ledger._overview import Overview, why_no_front
from asktell.ledger._revising import Effects
from asktell.ledger._status import Status
from asktell.problem._problem import Problem
from asktell.tables._html import Table, escaped
from asktell.tables._text import counted
from asktell.tables._values import describe_constraint, describe_objective, describe_variable

_NAMES_OF_A_KIND = 12


def counts(status: Status) -> dict[str, str]:
    shown = {"Results": status.told, "Feasible": status.feasible, "Pending": status.pending}
    shown |= {"Not evaluated": status.failed} if status.failed else {}
    used = {"Budget used": f"{status.asked:,} of {status.budget:,}"}
    return {name: f"{count:,}" for name, count in shown.items()} | used


def front_in_words(overview: Overview) -> str:
    size = len(overview.best)
    if size == 1:
        return "One feasible design is better than all others."
    if size:
        return f"{size:,} feasible designs that no other beats."
    return f"The front is empty: {why_no_front(overview)}."


def improvement_in_words(improvement: Improvement, subject: str = "It") -> str | None:
    """Whether more budget would help, or None while it is too early to say."""
    if improvement.improving is None:
        return None
    since = counted(improvement.results_since, "result")
    if not improvement.improving:
        return f"{subject} has not improved in the last {since}, so more budget may not help."
    when = f"{since} ago" if improvement.results_since else "with the latest result"
    return f"{subject} improved {when}, so more budget would probably help."


def effects_in_words(effects: Effects) -> list[str]:
    if not effects.changes:
        return ["The problem is the same, so there is nothing to revise."]
    counts = {
        "Newly feasible": effects.now_feasible,
        "Newly infeasible": effects.now_infeasible,
        "Outside the new bounds or rules, and so off the front": effects.now_outside,
        "Partial until the missing values are told": effects.now_partial,
        "Queued designs that are no longer allowed, and leave the queue": effects.unqueued,
    }
    return [f"Results kept: {effects.results:,}.", *(f"{what}: {count:,}." for what, count in counts.items() if count)]


def problem_table(problem: Problem, most_of_a_kind: int) -> Table:
    kinds: list[tuple[str, Mapping[str, Any], Any]] = [
        ("objective", problem.objectives, describe_objective),
        ("constraint", problem.constraints, describe_constraint),
        ("variable", problem.variables, describe_variable),
    ]
    rows = []
    for kind, declared, describe in kinds:
        rows += [[name, kind, describe(declared[name])] for name in list(declared)[:most_of_a_kind]]
        if len(declared) > most_of_a_kind:
            rows.append([f"and {len(declared) - most_of_a_kind:,} more", kind, ""])
    return Table(["Name", "Role", "Declared as"], rows)


def study_html(title: str, problem: Problem, status: Status) -> str:
    shown = counts(status) | {"Algorithm": status.algorithm}
    tables = Table(list(shown), [list(shown.values())]), problem_table(problem, _NAMES_OF_A_KIND)
    return f"<p><b>{escaped(title)}</b></p>{''.join(table.to_html() for table in tables)}"
