"""What the page shows, as text that is ready to display. No view grows with the length of the study."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError
from asktell.ledger._ledger import Ledger
from asktell.ledger._overview import Overview
from asktell.ledger._results import Results
from asktell.ledger._status import Status, status_of
from asktell.ledger.forms._targets import look_up
from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Ordinal
from asktell.storage._contract import FAILED, PENDING, TOLD, WITHDRAWN, Header, Store
from asktell.tables import _values
from asktell.views import _figures, _summary
from asktell.views._assets import title_of
from asktell.views._plotly import range_ends

Limits = Sequence[tuple[int, float | None, float | None]]

_FRONT_ROWS = 12
_LATEST_ROWS = 8
_RECENT_EVENTS = 500
_STATES = {PENDING: "pending", FAILED: "could not be evaluated", WITHDRAWN: "withdrawn"}


def problem_view(ledger: Ledger) -> dict[str, Any]:
    problem = ledger.problem
    objectives = [
        {"name": name, "hint": _values.describe_objective(sense)} for name, sense in problem.objectives.items()
    ]
    constraints = [
        {"name": name, "hint": _values.describe_constraint(kind), "check": isinstance(kind, PassFail)}
        for name, kind in problem.constraints.items()
    ]
    variables = [
        {"name": name, "choices": _choices(kind) if isinstance(kind, Ordinal | Choice) else None}
        for name, kind in problem.variables.items()
    ]
    return {"title": title_of(ledger), "variables": variables, "objectives": objectives, "constraints": constraints}


def _choices(variable: Ordinal | Choice) -> list[str]:
    return [_values.setting(variable, value) for value in variable.values]


def _settings(problem: Problem, x: Floats) -> list[str]:
    return list(map(_values.setting, problem.variables.values(), problem._designs.to_params(x).values()))


def card(problem: Problem, trial: int, x: Floats) -> dict[str, Any]:
    return {"id": trial, "design": _settings(problem, x)}


def work_view(ledger: Ledger, cards: int) -> dict[str, Any]:
    """The counts, the first `cards` pending designs that no run has taken, and the latest entries."""
    problem, store = ledger.problem, ledger.store
    with store.transaction(write=False) as header:
        status, holds = status_of(header, problem._space), store.holds()
        events, epoch = header.events, header.epoch
        waiting = [trial for trial, hold in holds.items() if not hold.failed and hold.holder is None]
        designs = store.trials(np.array(waiting[:cards], np.int64)).X
        latest = store.results(after=max(events - _RECENT_EVENTS, 0))
        failed = _reasons(store, header, [trial for trial, hold in holds.items() if hold.failed])
    newest = Results(problem, latest)[: -_LATEST_ROWS - 1 : -1]
    return {
        "results": f"{status.told} {epoch}",
        "counts": _summary.counts(status),
        "advice": _advice(status, len(waiting)),
        "left": 0 if status.exhausted else status.budget - status.asked,
        "waiting": waiting,
        "cards": [card(problem, trial, x) for trial, x in zip(waiting, designs, strict=False)],
        "latest": newest._table(0)._asdict() | {"entries": _entries(newest)},
        "failed": [{"id": trial, "reason": reason} for trial, reason in failed.items()],
    }


def _reasons(store: Store, header: Header, failed: list[int]) -> dict[int, str]:
    """The latest failures, with the reasons that are still near the end of the log."""
    events = store.events(max(header.events - _RECENT_EVENTS, 0)) if failed else []
    recent = {event.trial: event for event in events if event.kind == "failed"}
    newest = sorted(failed, key=lambda trial: (recent[trial].seq if trial in recent else 0, trial), reverse=True)
    return {
        trial: _values.shortened(recent[trial].detail["reason"]) if trial in recent else ""
        for trial in newest[:_LATEST_ROWS]
    }


def _entries(results: Results) -> list[dict[str, Any]]:
    """What undoing each result takes."""
    rows = results._rows
    return [
        {"id": trial, "event": event, "outside": stamp < 0}
        for trial, event, stamp in zip(rows.ids.tolist(), rows.seq.tolist(), rows.tickets[:, 0].tolist(), strict=True)
    ]


def _advice(status: Status, waiting: int) -> str:
    running = (
        f"A run has taken {status.pending - waiting:,} of the pending designs. " if status.pending > waiting else ""
    )
    if status.exhausted:
        return f"{running}Every possible design has been handed out."
    if status.asked >= status.budget:
        return f"{running}The budget is used up. The command “asktell extend” raises it."
    return running if status.pending else "Nothing is waiting. Ask for designs to evaluate."


def within(overview: Overview, limits: Limits) -> Ints:
    """The rows of the front that keep the limits."""
    rows = overview.best
    for column, low, high in limits:
        if not 0 <= column < len(overview.problem.objectives):
            raise AskTellError(f"The study has no objective number {column}. Reload the page.")
        values = overview.pooled.rows.F[rows, column]
        rows = rows[(values >= (-np.inf if low is None else low)) & (values <= (np.inf if high is None else high))]
    return rows


def front_view(overview: Overview, limits: Limits) -> dict[str, Any]:
    chosen, F = within(overview, limits), overview.pooled.rows.F[overview.best]
    reasons = _figures.highlights(overview, chosen)
    listed = np.isin(chosen, [*_figures.listed(overview, chosen, _FRONT_ROWS), *reasons])
    rows = chosen[listed] if len(F) else overview.nearest
    table = overview.results(rows)._table()
    if reasons:
        table = table.with_first_column("worth a look", [reasons.get(row, "") for row in rows.tolist()])
    return {
        "summary": _summary.front_in_words(overview),
        "caption": _caption(len(F), len(chosen), len(rows)),
        "size": len(F),
        "ranges": [range_ends(float(column.min()), float(column.max())) for column in F.T if len(column)],
        "figures": _figures.figures(overview, chosen),
        "table": table._asdict() | {"ids": overview.rows.ids[rows].tolist()},
    }


def _caption(front: int, chosen: int, listed: int) -> str:
    if not front:
        return "These come closest. All of them are infeasible." if listed else ""
    filtered = f"{chosen:,} of {front:,} within the filters. " if chosen < front else ""
    return filtered + (f"The table lists {listed}, evenly spread. The export has all." if listed < chosen else "")


def design_view(ledger: Ledger, trial: int) -> dict[str, Any]:
    problem, store, ids = ledger.problem, ledger.store, np.array([trial])
    with store.transaction(write=False) as header:
        asked = look_up(problem, store, header, ids, None)
        state = int(asked.state[0])
        result = Results(problem, store.results_of(ids)) if state == TOLD else None
        note = _reasons(store, header, [trial])[trial] if state == FAILED else None
    design = {"variable": list(problem.variables), "value": _settings(problem, asked.X[0])}
    if result is None:
        entry = {"id": trial, "event": None} if state == FAILED else None
        return {"state": _STATES[state], "design": _table(design), "values": None, "note": note, "entry": entry}
    if not np.array_equal(result.X, asked.X):
        design = {
            "variable": design["variable"],
            "built": _settings(problem, result.X[0]),
            "suggested": design["value"],
        }
    overview = ledger.overview()
    on_front = np.isin(overview.pooled.first[overview.rows.ids == trial], overview.best).any()
    return {
        "state": "on the front" if on_front else "feasible" if result.feasible[0] else "infeasible",
        "design": _table(design),
        "values": _table(_measured(result)),
        "note": result.notes[0],
        "entry": _entries(result)[0],
    }


def _measured(result: Results) -> dict[str, list[str]]:
    problem = result.problem
    broken = (problem._outputs.margins(result._rows.G)[0] > 0).tolist()
    limits = map(_values.describe_constraint, problem.constraints.values())
    return {
        "measured": [*problem.objectives, *problem.constraints],
        "result": [_values.measurement(value, 12) for value in (*result.F[0].tolist(), *result.G[0].tolist())],
        "wanted": [
            *map(_values.describe_objective, problem.objectives.values()),
            *(f"{limit}: not met" if failed else limit for limit, failed in zip(limits, broken, strict=True)),
        ],
    }


def _table(columns: dict[str, list[str]]) -> dict[str, Any]:
    return {"headings": list(columns), "rows": list(zip(*columns.values(), strict=True))}
