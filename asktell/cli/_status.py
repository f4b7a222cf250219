"""`asktell status`: where the study stands and what to do next, in plain words."""

from dataclasses import asdict
from typing import Any

from asktell.cli._common import DEFAULT_NAME, Db, Json, Name, command_line, open_study, show, show_json
from asktell.ledger._status import Status
from asktell.problem._objectives import Target
from asktell.problem._problem import Problem
from asktell.storage._urls import as_shown
from asktell.study._study import Study
from asktell.tables._text import counted, listed_ids
from asktell.views._summary import improvement_in_words
from asktell.views._terminal import one_line, wrapped

_READ_FOR_STATUS = 100_000  # reading more results than this, to see whether the front improves, would take seconds


def status(db: Db, name: Name = DEFAULT_NAME, as_json: Json = False) -> None:
    """Say where a study stands, and what to do next.

    Example:
      asktell status beam.db
    """
    with open_study(db, name) as study:
        if as_json:
            show_json(status_as_json(study))
        else:
            show_status(study, db)


def status_as_json(study: Study) -> dict[str, Any]:
    now = study.status()
    known = now.told <= _READ_FOR_STATUS
    return asdict(now) | {name: getattr(now, name) if known else None for name in ("improving", "since_improvement")}


def show_status(study: Study, db: str) -> None:
    now, problem = study.status(), study.problem
    title = as_shown(db) + ("" if study.name == DEFAULT_NAME else f", study {study.name!r}")
    aims = ", ".join(_aim(problem, name) for name in problem.objectives)
    outside = f", of which {now.outside:,} from outside the budget" if now.outside else ""
    rules = f", {counted(len(problem.rules), 'rule')}" if problem.rules else ""
    lines = {
        "Problem": f"{aims}; {counted(len(problem.variables), 'variable')}, "
        f"{counted(len(problem.constraints), 'constraint')}{rules}",
        "Algorithm": f"{now.algorithm}. {now.strategy}",
        "Budget": f"{now.asked:,} of {counted(now.budget, 'design')} handed out",
        "Results": f"{now.told:,}{outside}; {f'{now.feasible:,} feasible' if now.feasible else 'none feasible yet'}",
    }
    if now.told and not now.feasible and any((closest := study.closest(1)).notes):
        lines["Closest"] = f"id {closest.ids[0]}: {one_line(closest.notes[0])}"
    if now.feasible and now.told <= _READ_FOR_STATUS and (trend := improvement_in_words(now._improvement)):
        lines["Front"] = trend
    if now.partial:
        results = study.results()
        lines["Partial"] = f"{now.partial:,} lack values ({listed_ids(results.ids[results.partial].tolist())})"
    if now.queued:
        lines["Queued"] = f"{counted(now.queued, 'design')}, to be handed out next"
    if now.pending:
        lines["Pending"] = f"{now.pending:,} waiting for a result ({listed_ids(study.pending().ids.tolist())})"
    if now.failed:
        lines["Failed"] = f"{now.failed:,} could not be evaluated ({listed_ids(study.failed().ids.tolist())})"
    show(f"{title}: {_headline(now)}")
    for label, text in lines.items():
        show(wrapped(f"  {label:<10} ", text))
    if in_runs := sum(hold.holder is not None for hold in study._ledger.holds().values()):
        text = f"{in_runs:,} of the pending. If the run has stopped, start it again: it takes them back."
        show(wrapped(f"  {'In a run':<10} ", text))
    steps = _next_steps(now, db, study.name, by_hand=now.pending > in_runs)
    if steps:
        show("\nNext:")
    for purpose, command in steps.items():
        show(f"  {purpose:<{max(map(len, steps))}}  {command}")


def _aim(problem: Problem, name: str) -> str:
    aim = problem._outputs.aims[name]
    return (
        f"{name} near {aim.value:g}"
        if isinstance(aim, Target)
        else f"{'least' if aim._sense == 'min' else 'most'} {name}"
    )


def _headline(now: Status) -> str:
    if now.done:
        return "finished, for every possible design has been tried." if now.exhausted else "finished."
    if now.pending:
        return f"waiting for {counted(now.pending, 'result')}."
    return "under way." if now.asked else "ready to start."


def _next_steps(now: Status, db: str, name: str, *, by_hand: bool) -> dict[str, str]:
    """Commands by their purpose, the most useful first."""
    steps = {}

    def add(purpose: str, word: str, *rest: object) -> None:
        steps[purpose] = command_line(word, db, name, *rest)

    if by_hand:
        add("Send a filled-in sheet", "tell", "--file", "sheet.xlsx")
        add("Or type the results in", "tell", "--interactive")
        add("List the pending designs", "ask", "--pending")
        add("Offer abandoned ones again", "reclaim")
    if now.asked < now.budget and (now.queued or not now.exhausted) and (by_hand or not now.pending):
        add("Get designs to evaluate", "ask", "-n", min(10, now.budget - now.asked), "--out", "sheet.xlsx")
    if now.told:
        add("See the best designs" if now.feasible else "See the closest designs", "front")
    if now.failed:
        add("See why trials failed", "history", "--kind", "failed")
        add("Offer the failed ones again", "reclaim", "--failed")
    if now.done and now.feasible:
        add("Pick one design", "recommend")
    if now.done and now.told:
        add("Write a report", "report")
    if now.asked >= now.budget and not now.exhausted:
        add("Raise the budget", "extend", 2 * now.budget)
    return steps
