"""The page's files, and the routes that only it calls. They are internal, and change with the page."""

from functools import cache
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel

from asktell.ledger._ledger import Ledger
from asktell.sheets._writing import to_bytes
from asktell.views import _page
from asktell.views._assets import asset, plotly_script
from asktell.web import _forms
from asktell.web._messages import Id
from asktell.web._replies import Reply

_OURS = ("style.css", "draw.js", "page.js", "server.js", "elements.js", "cards.js", "front.js", "details.js")
FILES = {"/": "page.html", "/plotly.js": "plotly.js"} | {f"/{name}": name for name in _OURS}
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}


class Look(BaseModel):
    limits: list[tuple[int, float | None, float | None]] = []
    """For each objective that is filtered, its position, and its lowest and highest value."""


class Export(Look):
    what: Literal["front", "results"]
    format: Literal["csv", "xlsx"]


class Undo(BaseModel):
    id: Id
    event: int | None
    """The result's number in the log, or None for a trial that could not be evaluated."""


def page_routes(ledger: Ledger) -> APIRouter:
    router = APIRouter(include_in_schema=False)
    for path, name in FILES.items():
        router.add_api_route(path, _serving(name))

    @router.get("/page/problem")
    def problem() -> Reply:
        return Reply(_page.problem_view(ledger))

    @router.get("/page/work")
    def work(cards: Annotated[int, Query(ge=1, le=1000)] = 1) -> Reply:
        return Reply(_page.work_view(ledger, cards))

    @router.post("/page/front")
    def front(look: Look) -> Reply:
        return Reply(_page.front_view(ledger.overview(), look.limits))

    @router.get("/page/design")
    def design(id: Id) -> Reply:
        return Reply(_page.design_view(ledger, id))

    @router.post("/page/save")
    def save(form: _forms.Form) -> Reply:
        return Reply(_forms.save(ledger, form))

    @router.post("/page/undo")
    def undo(entry: Undo) -> Reply:
        return Reply(_forms.undo(ledger, entry.id, entry.event))

    @router.post("/page/export")
    def export(wanted: Export) -> Response:
        overview = ledger.overview()
        results = (
            overview.results(_page.within(overview, wanted.limits)) if wanted.what == "front" else ledger.results()
        )
        return Response(to_bytes(results._columns(), wanted.format), 200, None, "application/octet-stream")

    return router


def _serving(name: str) -> Any:
    ours = name != "plotly.js"
    content = cache(lambda: (asset(name) if ours else plotly_script()).encode())
    headers = {"Cache-Control": "no-cache" if ours else "max-age=86400"}
    return lambda: Response(content(), 200, headers, _TYPES[name.rpartition(".")[2]])
