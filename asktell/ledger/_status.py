"""Where a study stands."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from asktell.algorithms._registry import explain
from asktell.ledger._improvement import Improvement
from asktell.ledger._settings import current_algorithm
from asktell.problem._space import Space
from asktell.storage._contract import Header


class _Trend:
    """The part of a status that takes reading every result, and so is worked out only if it is wanted."""

    __slots__ = ("_source",)  # which keeps it out of vars(status)

    @property
    def improving(self) -> bool | None:
        """Whether the front has improved in the latest fifth of the results. None while it is too early to say."""
        return self._improvement.improving

    @property
    def since_improvement(self) -> int:
        """How many results have come in since the last one that improved the front."""
        return self._improvement.results_since

    @property
    def _improvement(self) -> Improvement:
        source = getattr(self, "_source", None) or Improvement(0, None)
        known = source if isinstance(source, Improvement) else source()
        self._draw_on(known)
        return known

    def _draw_on(self, source: Improvement | Callable[[], Improvement] | None) -> None:
        object.__setattr__(self, "_source", source)

    def __getstate__(self) -> tuple[dict[str, Any], Improvement]:
        return vars(self), self._improvement

    def __setstate__(self, state: tuple[dict[str, Any], Improvement]) -> None:
        vars(self).update(state[0])
        self._draw_on(state[1])


@dataclass(frozen=True, kw_only=True)
class Status(_Trend):
    """The counts of a study at one moment.

    `told` can exceed `asked`. `improving` and `since_improvement` read every result, so they are worked out on first
    use and are not in `asdict`.
    """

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


def status_of(
    header: Header, space: Space, repeats: bool = False, improvement: Callable[[], Improvement] | None = None
) -> Status:
    """With `repeats`, the trials need not be different designs."""
    distinct = 0 if repeats or header.revisions else header.asked
    exhausted = header.exhausted or (space.size is not None and distinct >= space.size)
    name, options = current_algorithm(header)
    status = Status(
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
        strategy=explain(name, options),
    )
    status._draw_on(improvement)
    return status
