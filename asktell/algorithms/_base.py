"""What an algorithm is: a state machine over plain data. This base is provisional, and may change in any release.

The rules, which the suite in tests/scenarios checks for every registered algorithm:

- `propose` changes nothing. Its randomness is `for_trial(seed, trial id, attempt)`.
- `observe` is the only transition, and `observe(a + b)` equals `observe(a)` then `observe(b)`. Its randomness is
  `for_result(seed, ordinal)`.
- The state is a dataclass of arrays, numbers, `Members` and further such dataclasses, of bounded size.
- Results come in any order, some never come, and any may lack a ticket or carry one that no longer makes sense.
- Schedules run on `progress`, which falls when a study is extended. No stage is entered twice.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.algorithms._settings import Settings
from asktell.problem._space import Space

TICKET_SIZE = 3
NO_TICKET = -1


class Members(NamedTuple):
    """Evaluated designs in the canonical form, one row each. Kernels can take it whole."""

    ids: Ints
    U: Floats
    """The designs, in the unit box."""
    F: Floats
    """Minimised objectives. A design without usable objectives has infinity in all of them, and is infeasible."""
    cv: Floats
    """The summed violation: 0 if feasible, the count of failed checks under pass/fail, and WORST if of unknown size."""

    @classmethod
    def empty(cls, space: Space) -> "Members":
        return cls(
            np.empty(0, np.int64), np.empty((0, space.n_variables)), np.empty((0, space.n_objectives)), np.empty(0)
        )

    @property
    def size(self) -> int:
        return len(self.ids)

    def take(self, rows: Ints) -> "Members":
        return Members(self.ids[rows], self.U.take(rows, axis=0), self.F.take(rows, axis=0), self.cv[rows])

    def between(self, start: int, stop: int | None = None) -> "Members":
        """A view of a run of rows."""
        return Members(self.ids[start:stop], self.U[start:stop], self.F[start:stop], self.cv[start:stop])

    def join(self, other: "Members") -> "Members":
        return Members._make(map(np.concatenate, zip(self, other, strict=True)))


class Observations(NamedTuple):
    """New results, in the order in which they were told. The arrays belong to the algorithm."""

    members: Members
    margins: Floats
    """For each constraint: at most 0 where met, -1 and 1 for passed and failed, NaN where unknown. May be infinite."""
    inside: Bools
    """False for a design beyond the bounds or rules. It is given as the nearest one in the box, and as infeasible."""
    tickets: Ints
    """TICKET_SIZE integers for each result, as `propose` gave them, or all NO_TICKET."""
    progress: Floats
    """The share of the budget that was finished once each result was in."""
    first: int
    """The ordinal of the first result: how many were observed before it."""
    below: Bools | None = None
    """If the problem has equalities: for each constraint, whether its value lay under the limit."""
    signed: Floats | None = None
    """Each objective on its own: NaN where unknown, and a target's miss with its sign.

    This and the next three are None where they would say nothing beyond `members`."""
    located: Floats | None = None
    """The designs where they really lie, also beyond the unit box. NaN for one with a value no longer listed."""
    partial: Bools | None = None
    """Values are missing, which makes a result infeasible and says nothing against its design."""
    rejected: Bools | None = None
    """Infeasible by its own outputs or verdict."""


class Pending(NamedTuple):
    """The trials that have been handed out and have no result yet, by id."""

    ids: Ints
    U: Floats
    tickets: Ints
    signed: Floats | None = None
    """Like `margins`, what has been told of them so far, with NaN for the rest. None if nothing has."""
    margins: Floats | None = None


class Request(NamedTuple):
    ids: Ints
    """The trials to propose designs for. Asking for several must give what asking for each in turn would."""
    attempt: int
    """Rises from 0 each time that the design proposed for these trials turns out to be one the study already has."""
    progress: float
    pending: Callable[[], Pending]
    """Reads the pending trials, which costs a query."""
    failed: Callable[[int], Floats]
    """Reads the latest designs, before a trial id, whose evaluation has failed for good. They are not infeasible."""
    given: Floats | None = None
    """A point of the unit box, NaN where free. The study sets these values and enforces the rules in any case."""
    given_values: Floats | None = None
    """The same in the user's units, as `Space.region` takes it."""


class Proposal(NamedTuple):
    U: Floats
    tickets: Ints | None = None


SettingsT = TypeVar("SettingsT", bound=Settings)
StateT = TypeVar("StateT")


class Algorithm(ABC, Generic[SettingsT, StateT]):
    version: ClassVar[int] = 1
    """Raise it when the meaning of the tickets changes. A stored state is rebuilt after any change to the code."""
    settings_type: ClassVar[type[Settings]] = Settings

    def __init__(self, space: Space, settings: SettingsT, seed: int) -> None:
        """Derive whatever is constant, and raise AskTellError if this method cannot serve `space`."""
        self.space = space
        self.settings = settings
        self.seed = seed

    @classmethod
    def defaults(cls, space: Space, budget: int) -> dict[str, Any]:
        """The defaults of the options that depend on the study. They are resolved once, and stored."""
        return {"population": population_for(budget, usual=100)}

    @abstractmethod
    def start(self) -> StateT:
        """The state before any result."""

    @abstractmethod
    def propose(self, state: StateT, request: Request) -> Proposal: ...

    @abstractmethod
    def observe(self, state: StateT, results: Observations) -> None:
        """Change `state` in place."""

    def can_wait(self, state: StateT) -> int:
        """How many further results would leave `propose` as it is. The study gathers them, for one `observe`."""
        return 0

    def batch_size(self, position: int) -> int | None:
        """How many trials `optimize` may evaluate together after so many, or None to go by the population."""
        return None

    @abstractmethod
    def population(self, state: StateT) -> Ints:
        """The ids of the set that the method's paper returns."""


def population_for(budget: int, usual: int) -> int:
    """The `usual` size, or less where the budget would otherwise allow fewer than 25 generations."""
    return min(usual, max(10, budget // 25))
