"""`asktell history`: the log, retracted results and reasons for failures included."""

from collections import deque
from collections.abc import Iterator
from dataclasses import asdict
from enum import StrEnum
from typing import Annotated, Any

import typer

from asktell._errors import AskTellError
from asktell.cli._common import DEFAULT_NAME, Db, Json, Name, note, open_study, show, show_json
from asktell.ledger._history import Event
from asktell.problem._problem import Problem
from asktell.study._study import Study
from asktell.tables._text import shown
from asktell.tables._values import check_word

_LISTED, _PAGE = 50, 10_000


class Kind(StrEnum):
    asked = "asked"
    told = "told"
    partial = "partial"
    failed = "failed"
    reclaimed = "reclaimed"
    retracted = "retracted"
    enqueued = "enqueued"
    dequeued = "dequeued"
    revised = "revised"
    extended = "extended"
    switched = "switched"
    configured = "configured"
    marked = "marked"


def history(
    db: Db,
    trial: Annotated[int | None, typer.Argument(metavar="[ID]", help="Only this trial.")] = None,
    kind: Annotated[Kind | None, typer.Option("--kind", help=f"Only one of: {', '.join(Kind)}.")] = None,
    last: Annotated[
        int | None,
        typer.Option("--last", metavar="N", min=1, help=f"The last N events. Default: {_LISTED}, and all with --json."),
    ] = None,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Show what has happened, oldest first.

    The log keeps retracted results, and the reason for each failure.

    Examples:
      asktell history beam.db 3
      asktell history beam.db --kind failed
    """
    count = last or (None if as_json else _LISTED)
    with open_study(db, name) as study:
        if trial is not None and not 0 <= trial < study._ledger.header().trials:
            raise AskTellError(f"The study has no trial {trial}. Leave out the id to see them all.")
        unfiltered = count is not None and trial is None and kind is None
        every = _events(study, max(study._ledger.header().events - count, 0) if unfiltered and count else 0)
        events = deque((it for it in every if trial in (None, it.trial) and kind in (None, it.kind)), count)
    if as_json:
        show_json([asdict(event) | {"time": event.time.isoformat()} for event in events])
        return
    for event in events:
        about = "" if event.trial is None else f"trial {event.trial}"
        line = f"{event.time.astimezone():%Y-%m-%d %H:%M:%S}  {event.kind:<10} {about:<12}"
        show(f"{line} {_detail(study.problem, event)}".rstrip().replace("\n", "\n    "))
    if not events:
        note("There are no such events.")
    elif last is None and len(events) == _LISTED:
        note(f"These are the last {_LISTED}. For more, give --last N.")


def _events(study: Study, after: int) -> Iterator[Event]:
    while page := study.history(after=after, limit=_PAGE):
        yield from page
        after = page[-1].number


def _detail(problem: Problem, event: Event) -> str:
    detail = event.detail
    if event.kind == "failed":
        return f"{'(offered again) ' if detail['retry'] else ''}{detail['reason']}"
    if event.kind == "revised":
        return "\n".join(detail["changes"])
    if event.kind in ("enqueued", "dequeued"):
        times = f" (each {detail['times']} times)" if detail["times"] > 1 else ""
        return "\n".join(map(_pairs, detail["designs"])) + times
    if event.kind not in ("told", "partial"):
        return _pairs(detail)
    values = dict(
        zip(
            detail.get("outputs") or (*problem.objectives, *problem.constraints),
            (*detail["F"], *detail["G"]),
            strict=True,
        )
    )
    measured = {name: check_word(it) if isinstance(it, bool) else it for name, it in values.items() if it == it}
    parts = [
        _pairs(measured | detail.get("records", {})),
        None if event.kind == "partial" else "feasible" if detail["feasible"] else "infeasible",
        detail["actual"] and f"built as {_pairs(detail['actual'])}",
        detail["note"] and f"note: {detail['note']}",
    ]
    return "; ".join(filter(None, parts))


def _pairs(values: dict[str, Any]) -> str:
    return " ".join(
        _pairs(value) if isinstance(value, dict) else f"{name}={shown(value)}"
        for name, value in values.items()
        if value is not None
    )
