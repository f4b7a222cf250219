"""Where a study stands."""

from dataclasses import dataclass

from asktell.algorithms._registry import explain
from asktell.ledger._settings import current_algorithm
from asktell.problem._space import Space
from asktell.storage._contract import Header


@dataclass(frozen=True, kw_only=True)
class Status:
    budget: int
    asked: int
    """Trials handed out, each counted once. This is what the budget limits."""
    told: int
    """Results that stand, outside ones included."""
    pending: int
    failed: int
    feasible: int
    done: bool
    """Nothing is pending, and nothing is left to hand out."""
    outside: int
    """Results of designs that were never asked."""
    exhausted: bool
    """Every design of a finite space has been handed out or told."""
    queued: int = 0
    """Designs from `enqueue` that are still to be handed out."""
    partial: int = 0
    """Results that lack values. Those of pending trials do not count as told yet."""
    algorithm: str
    strategy: str
    """In words, how the algorithm searches; for `auto`, what it chose and why."""


def finished(header: Header) -> int:
    """The asked trials that are told or have failed for good."""
    return header.asked - header.pending


def status_of(header: Header, space: Space, repeats: bool = False) -> Status:
    """With `repeats`, the trials need not be different designs."""
    distinct = 0 if repeats or header.revisions else header.asked
    exhausted = header.exhausted or (space.size is not None and distinct >= space.size)
    name, _ = current_algorithm(header)
    return Status(
        budget=header.budget,
        asked=header.asked,
        told=header.told,
        pending=header.pending,
        failed=header.failed,
        feasible=header.feasible,
        done=header.pending == 0 and (header.asked >= header.budget or (exhausted and not header.queued)),
        outside=header.told - (finished(header) - header.failed),
        exhausted=exhausted,
        queued=header.queued,
        partial=header.partial,
        algorithm=name,
        strategy=explain(name, space, header.budget),
    )
