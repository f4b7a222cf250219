"""The page's files, and the routes that only it calls. They are internal, and change with the page."""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Annotated, Any, Literal

import numpy as np
from fastapi import APIRouter, Depends, Query, Response
from pydantic import BaseModel, Field

from asktell._errors import AskTellError, StorageError
from asktell.insight._insight import Insight
from asktell.ledger._improvement import improvement
from asktell.ledger._ledger import Ledger
from asktell.ledger._results import Results
from asktell.sheets._writing import to_bytes
from asktell.tables._columns import Columns as Headings
from asktell.views._assets import asset, page_files, plotly_script, title_of
from asktell.views.figures import _measured
from asktell.views.page import _decide, _explore, _predict, _work
from asktell.views.page._columns import Columns, Filter
from asktell.views.page._wording import problem_view
from asktell.web._messages import Id
from asktell.web._replies import Reply
from asktell.web.forms import _profiler, _requests, _result, _revision, _sheet
from asktell.web.forms._fields import Faults

_SHARED = {f"/{name}": name for name in ("plotly.js", "style.css", "draw.js")}
FILES = {"/": "page/page.html"} | _SHARED | {f"/{name}": f"page/{name}" for name in page_files()}
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}


class Choosing(BaseModel):
    picked: list[Id] = []
    filters: list[Filter] = []
    weights: dict[str, float] | None = None
    estimated: bool = False


class Export(BaseModel):
    what: Literal["front", "results"]
    format: Literal["csv", "xlsx"]
    filters: list[Filter] = []


class Undo(BaseModel):
    id: Id
    event: int | None
    """The result's number in the log, or None for a trial that could not be evaluated."""


class Mark(BaseModel):
    id: Id | None
    label: Literal["baseline", "chosen"]


class Budget(BaseModel):
    budget: Annotated[int, Field(ge=1, le=10**9)]


def page_routes(ledger: Ledger, insight: Insight) -> APIRouter:
    router = APIRouter(include_in_schema=False)
    for path, name in FILES.items():
        router.add_api_route(path, _serving(name))
    # Reading the header brings in a revision that another program has made.
    calls = APIRouter(prefix="/page", dependencies=[Depends(lambda: ledger.header())])
    _add_views(calls, ledger, insight)
    _add_forms(calls, ledger, insight)
    router.include_router(calls)
    return router


def _add_views(router: APIRouter, ledger: Ledger, insight: Insight) -> None:
    columns_of = lru_cache(maxsize=1)(Columns)

    @router.get("/problem")
    def problem() -> Reply:
        return Reply(problem_view(ledger.problem) | {"title": title_of(ledger), "id": ledger.problem._column("id")})

    @router.get("/work")
    def work(rows: Annotated[int, Query(ge=1, le=1000)] = 1) -> Reply:
        return Reply(_work.work_view(ledger, rows))

    @router.post("/explore")
    def explore(look: _explore.Look) -> Reply:
        return Reply(_explore.explore_view(columns_of(ledger.overview()), look, ledger.marks()))

    @router.get("/progress")
    def progress() -> Reply:
        overview = ledger.overview()
        figures = {"progress": _measured.progress(overview), "constraints": _measured.constraints(overview)}
        return Reply(
            {"figures": figures, "improvement": _measured.outlook(overview, improvement(overview), figures["progress"])}
        )

    @router.get("/importance")
    def importance() -> Reply:
        return _by_models(lambda: _predict.importance_view(insight))

    @router.get("/luck")
    def luck(id: Id) -> Reply:
        return _by_models(lambda: {"warnings": _predict.luck_of(ledger.overview(), insight, id)})

    @router.post("/profile")
    def profile(form: _profiler.Profile) -> Reply:
        return _answer(_profiler.profile, ledger, insight, form)

    @router.post("/decide")
    def decide(wishes: Choosing) -> Reply:
        return Reply(_decide.decide_view(columns_of(ledger.overview()), insight, ledger.marks(), **dict(wishes)))

    @router.get("/design")
    def design(id: Id) -> Reply:
        return Reply(_decide.design_view(ledger, columns_of(ledger.overview()), id))

    @router.post("/export")
    def export(wanted: Export) -> Response:
        columns = columns_of(overview := ledger.overview())
        kept = columns.rows[columns.kept(wanted.filters)]
        if wanted.what == "front":
            results = overview.results(overview.best[np.isin(overview.best, kept)])
        else:
            rows = np.flatnonzero(np.isin(overview.pooled.first, kept))
            results = Results(overview.problem, overview.rows, rows[np.argsort(overview.rows.ids[rows])])
        return _file(to_bytes(Headings(overview.problem).with_units(results._columns()), wanted.format))


def _add_forms(router: APIRouter, ledger: Ledger, insight: Insight) -> None:
    @router.post("/ask")
    def ask(form: _requests.Ask) -> Reply:
        return _answer(_requests.ask, ledger, form)

    @router.post("/enqueue")
    def enqueue(design: _requests.Design) -> Reply:
        return _answer(_requests.enqueue, ledger, design)

    @router.post("/own")
    def own(design: _requests.Design) -> Reply:
        return _answer(lambda: _work.row_of(ledger.problem, None, design.read(ledger)))

    @router.post("/save")
    def save(form: _result.Form) -> Reply:
        return _answer(_result.save, ledger, insight, form)

    @router.post("/undo")
    def undo(entry: Undo) -> Reply:
        return _answer(_result.undo, ledger, entry.id, entry.event)

    @router.post("/sheet")
    def sheet(wanted: _sheet.Blank) -> Response:
        return _file(_sheet.blank(ledger, wanted))

    @router.post("/upload")
    def upload(form: _sheet.Upload) -> Reply:
        return _answer(_sheet.upload, ledger, insight, form)

    @router.post("/mark")
    def mark(form: Mark) -> Reply:
        return _answer(ledger.mark, form.id, form.label)

    @router.post("/extend")
    def extend(form: Budget) -> Reply:
        return _answer(ledger.extend, form.budget)

    @router.get("/revision")
    def revision() -> Reply:
        return Reply({"revision": ledger.header().revisions} | _revision.editable(ledger.problem))

    @router.post("/revise")
    def revise(form: _revision.Revision) -> Reply:
        return _answer(_revision.revise, ledger, form)


def _answer(action: Callable[..., dict[str, Any] | None], *arguments: Any) -> Reply:
    """What a person typed wrongly is an ordinary answer, which the page shows beside the form."""
    try:
        return Reply(action(*arguments) or {})
    except Faults as refusal:
        return Reply({"faults": refusal.faults})
    except StorageError:
        raise
    except AskTellError as error:
        return Reply({"faults": [{"field": None, "text": str(error)}]})


def _by_models(view: Callable[[], dict[str, Any]]) -> Reply:
    try:
        return Reply(view())
    except StorageError:
        raise
    except AskTellError as error:  # too few results, which is no fault of the request
        return Reply({"notice": str(error)})


def _file(content: bytes) -> Response:
    return Response(content, 200, None, "application/octet-stream")


def _serving(name: str) -> Any:
    ours = name != "plotly.js"
    content = cache(lambda: (asset(name) if ours else plotly_script()).encode())
    headers = {"Cache-Control": "no-cache" if ours else "max-age=86400"}
    return lambda: Response(content(), 200, headers, _TYPES[name.rpartition(".")[2]])
