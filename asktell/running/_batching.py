"""How many trials of a cheap simulator are evaluated together."""

from collections.abc import Callable
from typing import NamedTuple

from asktell import _limits
from asktell.algorithms import _registry
from asktell.ledger._ledger import Ledger
from asktell.ledger._settings import current_algorithm

_SMALL_BUDGET = 1000  # up to here every result should inform the very next design, and doing so costs little
_FEWEST_BATCHES = 100


class Batching(NamedTuple):
    """It depends on the study alone and never on timing, so that a run can be repeated and resumed exactly."""

    largest: int = 1
    generation: int = 1
    own: Callable[[int], int | None] = lambda finished: None
    """The algorithm's `batch_size`."""

    def in_flight(self, finished: int) -> int:
        """The most trials to have under way at once, however many slots share them."""
        return self.largest if self.own(finished) is None else min(self.largest, 1 + finished // _FEWEST_BATCHES)

    def size(self, finished: int) -> int:
        """A batch never reaches into the next generation, and a broken one is completed before another begins."""
        if (own := self.own(finished)) is not None:
            return min(own, self.largest)
        place = finished % self.generation
        return min(self.largest - place % self.largest, self.generation - place)


def batching_for(ledger: Ledger) -> Batching:
    header, problem = ledger.header(), ledger.problem
    if header.budget <= _SMALL_BUDGET:
        return Batching()
    algorithm = _registry.create(*current_algorithm(header), problem._space, header.budget, header.seed)
    population = algorithm.settings.population
    fits = _limits.BATCH_VALUES // (len(problem.variables) + len(problem.constraints))
    return Batching(min(population, header.budget // _FEWEST_BATCHES, fits), population, algorithm.batch_size)
