"""What the test problems share: a design is a position along the front and a distance from it."""

from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from asktell import _checks, _limits
from asktell._arrays import Floats
from asktell._errors import AskTellError, show
from asktell.analysis._pareto import spread

from .._simulator import VectorizedSimulator
from ._fronts import nearest_feasible

_LARGEST_FRONT = 10_000


class SuiteProblem(VectorizedSimulator):
    """A subclass sets `problem`, and defines `_split`, `_outputs` and `_front_positions`.

    No matrix products are used: their rounding depends on the size of the batch, and a design's result must not.
    """

    _front_distances = (0.0, 0.0)
    """The range of distances within which the feasible front lies."""

    @abstractmethod
    def _split(self, X: Floats) -> tuple[Floats, Floats]:
        """Each design's position and its distance, both with one row for a design."""

    @abstractmethod
    def _outputs(self, P: Floats, d: Floats) -> tuple[Floats, Floats]:
        """`F` and `G` at these positions and distances. No objective falls as the distance grows."""

    @abstractmethod
    def _front_positions(self, count: int) -> Floats:
        """About `count` positions that cover the front."""

    def _evaluate(self, X: Floats) -> tuple[Floats, NDArray[Any]]:
        return self._outputs(*self._split(X))

    def _front_outputs(self, P: Floats, d: Floats) -> tuple[Floats, Floats]:
        """`_outputs` for one column of distances."""
        return self._outputs(P, d)

    def true_front(self, size: int = 1000) -> Floats:
        """The objectives of `size` evenly spread points of the feasible Pareto front, computed from the formulas.

        A front that consists of isolated points gives fewer.
        """
        size = _checks.whole(size, "The size of a true front", 1, _LARGEST_FRONT)
        positions = self._front_positions(max(16_384, 8 * size))
        front = nearest_feasible(self._front_outputs, positions, *self._front_distances)
        return front[np.sort(spread(front, size))]


def objective_count(m: object, name: str, default: int, *, fixed: bool = False) -> int:
    if m is None:
        return default
    count = _checks.whole(m, f"The number of objectives m of {name}", 2, _limits.OBJECTIVES)
    if fixed and count != default:
        raise AskTellError(f"{name} always has {default} objectives, so m cannot be {count}. Leave m out.")
    return count


def variable_count(n: object, name: str, default: int, fewest: int) -> int:
    if n is None:
        return default
    return _checks.whole(n, f"The number of variables n of {name}", fewest, _limits.VARIABLES)


def difficulty(triplet: Any, name: str) -> tuple[float, float, float]:
    """The levels of difficulty (eta, zeta, gamma) of a DAS problem."""
    values = triplet.tolist() if isinstance(triplet, np.ndarray) else triplet
    listed = isinstance(values, list | tuple) and len(values) == 3
    if not listed or not all(_checks.is_number(value) and 0 <= value <= 1 for value in values):
        raise AskTellError(
            f"The triplet of {name} must be three numbers from 0 to 1, such as [0, 0.5, 0.5], not {show(triplet)}."
        )
    return float(values[0]), float(values[1]), float(values[2])
