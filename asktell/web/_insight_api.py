"""The routes that lead from results to a decision. docs/http.md describes them."""

from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Body, Response
from fastapi.responses import HTMLResponse

from asktell import _checks
from asktell._arrays import Floats
from asktell._errors import AskTellError, show
from asktell.insight._insight import Insight
from asktell.ledger._improvement import improvement as improvement_of
from asktell.ledger._ledger import Ledger
from asktell.ledger._results import Results
from asktell.problem._constraints import AtLeast, AtMost, Between
from asktell.views._insight_json import importance_as_json, prediction_as_json, robustness_as_json
from asktell.views._report import report_html
from asktell.web import _insight_messages as messages
from asktell.web._api import api_router, results_in_reply
from asktell.web._messages import Surprises
from asktell.web._replies import Reply, plain
from asktell.web._second_look import in_reply

# As a page of this server, its scripts would be blocked by the content security policy.
_DOWNLOAD = {"Content-Disposition": 'attachment; filename="report.html"'}


def insight_routes(ledger: Ledger, insight: Insight) -> APIRouter:
    router = api_router(ledger)

    @router.post("/predict", response_model=messages.Predictions)
    def predict(designs: Annotated[messages.Designs, Body()]) -> Reply:
        """The outputs to expect of a design or a list of them, and the chance of being feasible."""
        X = _designs(insight, designs)
        return Reply(plain(prediction_as_json(insight.model().predict(X))))

    @router.get("/importance", response_model=messages.Importance)
    def importance() -> Reply:
        """Which variables matter to each output."""
        return Reply(importance_as_json(insight.importance(), insight.model(fresh=False).quality))

    @router.get("/model_quality", response_model=messages.ModelQuality)
    def model_quality() -> Reply:
        """How well each output's model predicts results that it has not seen."""
        model = insight.model()
        return Reply({"model_quality": model.quality, "warnings": list(model.warnings.values())})

    @router.post("/recommend", response_model=messages.Recommendation)
    def recommend(body: messages.Recommend | None = None) -> Reply:
        """One design: the knee of the front, or the best by `weights`, within `limits`."""
        body = body or messages.Recommend()
        limits = {name: _limit(name, limit) for name, limit in body.limits.items()}
        best = insight.recommend(body.weights, limits, estimated=body.estimated)
        warnings = insight.model(fresh=False).warnings.values() if body.estimated else ()
        return Reply(results_in_reply(best)[0] | {"warnings": list(warnings)})

    @router.post("/robustness", response_model=messages.Robustness)
    def robustness(body: messages.Tolerances) -> Reply:
        """How the parts made to one design would scatter, and how many would pass."""
        return Reply(plain(robustness_as_json(insight.robustness(_design(body), body.tolerances))))

    @router.post("/mark", response_model=messages.Marks)
    def mark(body: messages.Mark) -> Reply:
        """Name a result. A label names one result, so giving it again moves it."""
        ledger.mark(body.id, _checks.name(body.label, "The label"))
        return Reply({"marks": ledger.marks()})

    @router.get("/marks", response_model=messages.Marks)
    def marks() -> Reply:
        """The results that have a name."""
        return Reply({"marks": ledger.marks()})

    @router.get("/improvement", response_model=messages.Improvement)
    def improvement() -> Reply:
        """Whether the front still improves. Unlike the status, this takes reading every result."""
        trend = improvement_of(ledger.overview())
        return Reply({"improving": trend.improving, "since_improvement": trend.results_since})

    @router.get("/surprises", response_model=Surprises)
    def surprises() -> Reply:
        """The values among the latest 500 results that are far from what the others suggest."""
        overview = ledger.overview()
        return Reply({"warnings": in_reply(insight.surprises_in(Results(overview.problem, overview.rows)))})

    @router.get("/report", response_class=Response, responses={200: {"content": {"text/html": {}}}})
    def report() -> HTMLResponse:
        """The report, as one HTML file to save."""
        return HTMLResponse(report_html(ledger, insight), headers=_DOWNLOAD)

    return router


def _design(design: messages.Design) -> Any:
    if len(given := [it for it in (design.params, design.id, design.mark) if it is not None]) != 1:
        raise AskTellError("Say which design this is about with one of the fields 'params', 'id' and 'mark'.")
    return given[0]


def _designs(insight: Insight, designs: list[messages.Design]) -> Floats:
    X = []
    for index, design in enumerate(designs):
        try:
            X.append(insight.design(_design(design)))
        except AskTellError as error:
            raise (type(error)(f"In item {index} of the list: {error}") if len(designs) > 1 else error) from None
    return np.array(X)


def _limit(name: str, limit: messages.Limit) -> AtLeast | AtMost | Between:
    low, high = limit.at_least, limit.at_most
    if low is not None and high is not None:
        return Between(low, high)
    if low is not None:
        return AtLeast(low)
    if high is None:
        raise AskTellError(f"The limit on {show(name)} is empty. Give 'at_least', 'at_most' or both.")
    return AtMost(high)
