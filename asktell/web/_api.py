"""The routes that programs call. docs/http.md describes them."""

import dataclasses
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Body, Depends, Query

from asktell import _checks
from asktell._arrays import Floats
from asktell._errors import AskTellError, show, suggest
from asktell.insight._insight import Insight
from asktell.ledger._ledger import Ledger
from asktell.ledger._results import Results
from asktell.ledger._settings import checked_lease
from asktell.ledger._status import Status
from asktell.ledger._trials import Batch
from asktell.ledger.forms._arguments import Report, read_report
from asktell.ledger.forms._targets import Targets, read_designs, read_trials
from asktell.problem._problem import Problem
from asktell.web import _messages
from asktell.web._replies import Reply, plain
from asktell.web._second_look import SecondLook, in_reply

_NOT_FINITE = ("NaN", "Infinity", "-Infinity")
_REFUSALS: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": _messages.Refusal, "description": "Refused. Nothing was stored."},
    503: {"model": _messages.Refusal, "description": "The database cannot be used at the moment. Try again."},
}


def api_router(ledger: Ledger) -> APIRouter:
    def follow_revisions() -> None:
        ledger.header()

    return APIRouter(
        prefix="/api",
        dependencies=[Depends(follow_revisions)],
        responses=_REFUSALS,
        generate_unique_id_function=lambda route: route.name,
    )


def api_routes(ledger: Ledger, insight: Insight) -> APIRouter:
    router, second_look = api_router(ledger), SecondLook(ledger, insight)

    @router.post("/ask", response_model=_messages.Asked)
    def ask(body: _messages.Ask | None = None) -> Reply:
        """Hand out up to `n` trials. Never waits: the list is empty when there is nothing to hand out."""
        body = body or _messages.Ask()
        key = None if body.key is None else _checks.name(body.key, "The key")
        batch = ledger.ask(body.n, lease=body.lease, key=key, given=body.given, same=body.same)
        return Reply({"trials": _trials(batch), "done": not len(batch) and ledger.status().done})

    @router.post("/tell", response_model=_messages.Told)
    def tell(results: Annotated[_messages.Tells, Body()]) -> Reply:
        """Store a result, or a list of them whole or not at all. Sending the same result again changes nothing.

        The check for slips gets about 3% of the server's time, so some go unchecked when results come more often than
        about once a second. /api/surprises checks all of the latest 500.
        """
        ids = _tell(ledger, results)
        warnings = in_reply(second_look.at(ids))
        return Reply({"ids": ids, "warnings": warnings} if warnings else {"ids": ids})

    @router.post("/enqueue", response_model=_messages.Queue)
    def enqueue(designs: Annotated[_messages.Enqueues, Body()]) -> Reply:
        """Have a design or a repeat handed out next, or a list of them."""
        problem = ledger.problem
        X = [x for it in designs for x in [_queued(ledger, problem, it)] * it.times]
        ledger.enqueue(problem, Targets(None, np.reshape(X, (len(X), len(problem.variables))), False), 1)
        return Reply({"queued": ledger.queued()})

    @router.get("/queue", response_model=_messages.Queue)
    def queue() -> Reply:
        """The designs that wait to be handed out."""
        return Reply({"queued": ledger.queued()})

    @router.post("/revise", response_model=_messages.Revised)
    def revise(body: _messages.Revise) -> Reply:
        """Change the problem. Every result is kept, and is judged anew."""
        return Reply(ledger.revise(Problem.from_dict(body.problem), body.fill, dry_run=body.dry_run)._asdict())

    @router.post("/fail", response_model=_messages.Stored)
    def fail(body: _messages.Fail) -> Reply:
        """Report that an evaluation broke, which says nothing about the design. Each call uses up a retry."""
        ledger.fail(read_trials(ledger.problem, body.id), body.reason, retry=body.retry)
        return Reply({"ids": body.id})

    @router.post("/renew", response_model=_messages.Stored)
    def renew(body: _messages.Renew) -> Reply:
        """Say that a trial is still being evaluated, so that it is not offered to another worker."""
        lease = None if body.lease is None else checked_lease(body.lease)
        ledger.renew(read_trials(ledger.problem, body.id), lease)
        return Reply({"ids": body.id})

    @router.post("/retract", response_model=_messages.Stored)
    def retract(body: _messages.Retract) -> Reply:
        """Withdraw a wrong result. The trial is pending again, and the history keeps both entries."""
        ledger.retract(read_trials(ledger.problem, body.id))
        return Reply({"ids": body.id})

    @router.get("/status", response_model=Status)
    def status() -> Reply:
        """Where the study stands."""
        return Reply(dataclasses.asdict(ledger.status()))

    @router.get("/front", response_model=_messages.Front)
    def front(
        size: Annotated[int | None, Query(ge=1, le=_messages.BATCH_ROWS)] = None, estimated: bool = False
    ) -> Reply:
        """The whole front, or `size` designs that keep its extremes and cover it evenly.

        With `estimated`, the models' estimates stand in for the measured values.
        """
        overview = ledger.overview()
        best = insight.estimated_front(size) if estimated else overview.front(size)
        reply: dict[str, Any] = {"front": results_in_reply(best), "closest": results_in_reply(overview.closest())}
        if estimated:
            reply["warnings"] = list(insight.model(fresh=False).warnings.values()) if len(overview.best) else []
        return Reply(reply)

    @router.get("/pending", response_model=_messages.Trials)
    def pending() -> Reply:
        """The trials that were handed out and have neither a result nor failed for good."""
        return Reply({"trials": _trials(ledger.open_trials(failed=False))})

    @router.get("/problem", response_model=dict[str, Any])
    def problem() -> Reply:
        """The variables, outputs and rules, laid out as in a study file."""
        return Reply(ledger.problem.to_dict())

    return router


def _trials(batch: Batch) -> list[dict[str, Any]]:
    return [{"id": trial.id, "params": trial.params} for trial in batch]


def results_in_reply(results: Results) -> list[dict[str, Any]]:
    names = [*results.problem.objectives, *results.problem.constraints, *results.problem.records]
    records = list(results.records.values())
    columns = results.ids.tolist(), results.params, results.F.tolist(), results.G.tolist(), results.feasible.tolist()
    return [
        {
            "id": trial,
            "params": params,
            "values": dict(zip(names, map(plain, F + G + [column[row] for column in records]), strict=True)),
            "feasible": feasible,
            "note": note,
        }
        for row, (trial, params, F, G, feasible, note) in enumerate(zip(*columns, results.notes, strict=True))
    ]


def _queued(ledger: Ledger, problem: Problem, wanted: _messages.Enqueue) -> Floats:
    if (wanted.id is None) == (wanted.params is None):
        raise AskTellError("Give one of the fields 'params', for a design, and 'id', for a repeat.")
    if wanted.id is None:
        return read_designs(problem, [wanted.params])[0]  # type: ignore[no-any-return]
    suggested, result = ledger.trial(wanted.id)
    return result.X[0] if result else suggested


def _tell(ledger: Ledger, results: list[_messages.Tell]) -> list[int]:
    """Row by row in one transaction, because a list may mix trials with outside results."""
    problem, reports = ledger.problem, []
    for index, result in enumerate(results):
        try:
            reports.append(_report(problem, result))
        except AskTellError as error:
            raise AskTellError(f"In item {index} of the list: {error}" if len(results) > 1 else str(error)) from None
    return ledger.tell_each(problem, reports)


def _report(problem: Problem, result: _messages.Tell) -> Report:
    if result.id is None and result.params is None:
        raise AskTellError("Say which design this is about: give the field 'id', or 'params' for an outside result.")
    F: dict[str, Any] = {}
    G: dict[str, Any] = {}
    for name, value in result.values.items():
        if name not in (known := [*problem.objectives, *problem.constraints, *problem.records]):
            raise AskTellError(f"There is no objective or constraint {show(name)}. {suggest(name, known)}")
        is_number = value in _NOT_FINITE and name not in problem.records
        (G if name in problem.constraints else F)[name] = float(value) if is_number else value
    told = result.id, result.feasible, result.actual, result.note
    return read_report(problem, result.params, F, G, *told, partial=result.partial)
