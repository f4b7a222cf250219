"""Designs side by side, and the one that is recommended."""

import math
from typing import Any

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell._errors import AskTellError
from asktell.insight._assessment import Assessment, Reading, assess
from asktell.insight._insight import Insight
from asktell.insight._outputs import Output, outputs_of
from asktell.insight._recommendation import best_of, read_weights
from asktell.ledger._ledger import Ledger
from asktell.ledger._overview import front_rows, why_no_front
from asktell.ledger.forms._requests import objection
from asktell.ledger.forms._targets import look_up
from asktell.storage._contract import FAILED, PENDING, TOLD, WITHDRAWN
from asktell.tables._text import counted
from asktell.views._numbers import number, percent
from asktell.views.figures import _measured
from asktell.views.page._columns import FEASIBLE, FRONT, OUTSIDE, Columns, Filter
from asktell.views.page._wording import settings
from asktell.views.page._work import entry_of, reasons, row_of

_MOST_DESIGNS, _MOST_REPEATS, _WORTH_A_LOOK = 12, 20, 5
_WITHOUT_RESULT = {PENDING: "pending", FAILED: "could not be evaluated", WITHDRAWN: "withdrawn"}


def decide_view(
    columns: Columns,
    insight: Insight,
    marks: dict[str, int],
    picked: list[int],
    filters: list[Filter],
    weights: dict[str, float] | None,
    estimated: bool,
) -> dict[str, Any]:
    """The marked designs, the recommended one, and those that the reader has picked or else those worth a look."""
    overview, front = columns.overview, columns.remembered("front", filters, lambda: _front_within(columns, filters))
    named = [
        (trial, label)
        for label, trial in sorted(marks.items(), key=lambda it: (it[0] != "baseline", it[0] != "chosen"))
    ]
    warnings: list[str] = []
    recommended = None
    try:
        recommended, advice = _recommended(columns, insight, front, filters, weights, estimated)
        named.append((recommended, "recommended"))
        warnings = list(insight.model(fresh=False).warnings.values()) if estimated else []
    except AskTellError as error:
        advice = str(error)
    named += [(trial, "") for trial in picked]
    if not picked and len(overview.problem.objectives) > 1:
        worth = list(_measured.highlights(overview, front).items())[:_WORTH_A_LOOK]
        named += [(int(overview.rows.ids[row]), why) for row, why in worth if why.startswith("Best")]
    if not picked:
        named += [(trial, "closest") for trial in overview.rows.ids[overview.nearest[:3]].tolist()]
    tags: dict[int, list[str]] = {}
    for trial, tag in named[: 4 * _MOST_DESIGNS]:
        for row in columns.places([trial]).tolist():
            tags.setdefault(row, []).extend([tag] if tag else [])
    designs = [_compared(columns, row, marks) | {"tags": tags[row]} for row in list(tags)[:_MOST_DESIGNS]]
    more = f"The first {_MOST_DESIGNS} are shown." if len(tags) > _MOST_DESIGNS else ""
    return {"advice": advice, "recommended": recommended, "warnings": warnings, "designs": designs, "caption": more}


def _front_within(columns: Columns, filters: list[Filter]) -> Ints:
    """A filter may rule out the design that beats another, and so bring that one to the fore."""
    overview, kept = columns.overview, columns.kept(filters)
    states = columns[columns.status].values
    if kept[states == FRONT].all():
        return overview.best
    rows = columns.rows[kept & (states <= FEASIBLE)]
    return rows[front_rows(overview.problem, overview.pooled.rows.take(rows), None)]


def _estimated_front(columns: Columns, insight: Insight, kept: Bools) -> tuple[Ints, Floats, Floats]:
    """Its ids and minimised objectives within the filters, and the objectives of the whole one."""
    problem, designs = columns.overview.problem, insight._candidates(estimated=True, fresh=False)
    front = whole = designs[front_rows(problem, designs._rows, None)]
    if not np.isin(whole.ids, columns.ids[kept]).all():
        designs = designs[np.isin(designs.ids, columns.ids[kept])]
        front = designs[front_rows(problem, designs._rows, None)]
    return front.ids, problem._outputs.minimised(front.F), problem._outputs.minimised(whole.F)


def _recommended(
    columns: Columns,
    insight: Insight,
    front: Ints,
    filters: list[Filter],
    weights: dict[str, float] | None,
    estimated: bool,
) -> tuple[int, str]:
    overview, problem, kept = columns.overview, columns.overview.problem, columns.kept(filters)
    if not len(overview.best):
        raise AskTellError(f"There is no design to recommend: {why_no_front(overview)}.")
    ids, F, whole = overview.rows.ids[front], overview.minimised[front], overview.minimised[overview.best]
    if estimated:
        given = filters, insight.model(fresh=False)
        ids, F, whole = columns.remembered("estimates", given, lambda: _estimated_front(columns, insight, kept))
    if not len(ids):
        raise AskTellError(
            f"There is no design to recommend: {why_no_front(overview)}."
            if kept.all()
            else "No feasible design is within the filters. Loosen them."
        )
    trial = int(ids[best_of(F, whole, read_weights(problem, weights))])
    among = f"the {counted(len(ids), 'design')} that no other beats"
    how = f"the best by your weights of {among}" if weights else f"the best compromise of {among}"
    where = ("" if kept.all() else " within the filters") + (", going by the models' estimates" if estimated else "")
    return trial, f"Design {trial} is {how if len(ids) > 1 else 'the best feasible design'}{where}."


def _compared(columns: Columns, row: int, marks: dict[str, int]) -> dict[str, Any]:
    overview, problem = columns.overview, columns.overview.problem
    baseline = columns.places([marks["baseline"]] if "baseline" in marks else [])
    against = int(columns.ids[baseline[0]]) if len(baseline) and baseline[0] != row else None
    it, x = assess(overview, int(columns.ids[row]), against), overview.rows.X[columns.rows[row]]
    ours = settings(problem, x)
    theirs = ours if against is None else settings(problem, overview.rows.X[columns.rows[baseline[0]]])
    status = columns[columns.status]
    return {
        "id": it.id,
        "state": status.text(row),
        "objection": objection(problem, x) if status.values[row] == OUTSIDE else None,
        "results": len(it.repeats),
        "marks": [label for label, trial in marks.items() if trial in it.repeats.ids],
        "outputs": [_output(output, it) for output in outputs_of(problem)],
        "variables": [
            {"text": text, "bound": it.on_bound.get(name), "differs": text != other}
            for name, text, other in zip(problem.variables, ours, theirs, strict=True)
        ],
        "records": [columns[name].text(row) for name in problem.records],
        "note": "; ".join(dict.fromkeys(filter(None, it.repeats.notes))),
    }


def _output(output: Output, design: Assessment) -> dict[str, Any]:
    it = design.outputs[output.name]
    if not it.count:
        return {"text": "", "broken": False}
    if output.is_check:
        passes = f"{round(it.value * it.count)} of {it.count} passed" if it.count > 1 else None
        return {"text": "pass" if it.value == 1 else "fail", "spread": passes, "broken": it.value < 1}
    return {
        "text": number(it.value, it.limit, it.value - it.change),
        "spread": f"± {number(it.std, digits=2)}" if it.std > 0 else None,
        "change": _change(it),
        "better": it.better,
        "margin": margin_text(it.margin, it.margin_percent),
        "binds": bool(it.binds),
        "broken": bool(it.margin < 0),
    }


def _change(it: Reading) -> str | None:
    if not math.isfinite(it.change) or not it.change:
        return None
    size = percent(it.change_percent) if math.isfinite(it.change_percent) else number(abs(it.change), digits=3)
    return ("+" if it.change > 0 else "\u2212") + size.replace("under ", "<")


def margin_text(margin: float, share: float = math.nan) -> str | None:
    if math.isnan(margin):
        return None
    size = number(abs(margin), digits=3) + (f" ({percent(share)})" if math.isfinite(share) and margin else "")
    return f"{size} to spare" if margin > 0 else f"misses by {size}" if margin else "on the limit"


def design_view(ledger: Ledger, columns: Columns, trial: int) -> dict[str, Any]:
    """Everything about one trial, beside the baseline if it has a result."""
    problem, store, marks = columns.overview.problem, ledger.store, ledger.marks()
    with store.transaction(write=False) as header:
        state = int(look_up(problem, store, header, np.array([trial]), None).state[0])
        reason = reasons(store, header, [trial])[trial] if state == FAILED else None
    suggested, result = ledger.trial(trial)
    view = {
        "row": row_of(problem, trial, suggested, result),
        "partial": bool(result and result.partial[0]),
        "built": settings(problem, result.X[0]) if result and (suggested != result.X).any() else None,
    }
    if state != TOLD or not len(places := columns.places([trial])):
        entries = [entry_of(result)] if result else []
        return view | {"state": _WITHOUT_RESULT.get(state, ""), "reason": reason, "designs": [], "entries": entries}
    repeats = assess(columns.overview, trial, None).repeats[-_MOST_REPEATS:]
    rows = columns.places([trial, *([marks["baseline"]] if "baseline" in marks else [])])
    designs = [_compared(columns, row, marks) for row in rows.tolist()]
    return view | {
        "state": columns[columns.status].text(places[0]),
        "designs": [design | {"tags": design["marks"]} for design in designs],
        "entries": [entry_of(repeats[row]) for row in range(len(repeats))],
    }
