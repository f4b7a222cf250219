"""What needs no model: the values and slopes of formulas and rules."""

from collections.abc import Callable

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.problem._space import Space

_DIFFERENCE = 1e-6
_CLEARANCE = 1e-9


class Exact:
    """Slopes are in the given `variables`, as `[design, output, variable]`."""

    def __init__(self, space: Space, variables: Ints) -> None:
        self._space, self._variables = space, variables
        tolerances = np.empty(0) if space.known is None else space.tolerances[space.known.margins]
        self.has_equalities = not np.isnan(tolerances).all()
        equal = np.empty(0, dtype=bool) if space.region is None else space.region.equalities
        self.low: Floats = np.append(np.full(len(tolerances), -np.inf), np.where(equal, 0.0, -np.inf))
        self.high: Floats = np.append(-np.fmax(tolerances / 2, _CLEARANCE), np.zeros(len(equal)))
        """The limits of `constraints`."""

    def objectives(self, U: Floats) -> tuple[Floats, Floats]:
        known = self._space.known
        assert known is not None
        return self._tangent(U, lambda V: known(V)[0][:, known.objectives])

    def constraints(self, U: Floats) -> tuple[Floats, Floats]:
        known, region = self._space.known, self._space.region

        def margins(V: Floats) -> Floats:
            formulas = V[:, :0] if known is None else known(V)[1][:, known.margins]
            return formulas if region is None else np.hstack([formulas, region.excess(V)])

        return self._tangent(U, margins)

    def _tangent(self, U: Floats, function: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
        """By differences. Between two levels of a discrete variable, the function is taken to be straight."""
        x, levels, d = U[:, self._variables], self._space.levels[self._variables], len(self._variables)
        counts = np.maximum(levels, 1)
        offsets = np.where(levels > 0, x - (np.minimum(np.floor(x * counts), counts - 1) + 0.5) / counts, 0.0)
        steps = np.where(levels > 0, np.where(offsets < 0, -1, 1) / counts, _DIFFERENCE)
        steps = np.where(np.abs(x + steps - 0.5) > 0.5, -steps, steps)
        V = np.repeat(U[:, None, :], d + 1, axis=1)
        V[:, np.arange(1, d + 1), self._variables] += steps - offsets
        values = function(V.reshape(-1, U.shape[1])).reshape(len(U), d + 1, -1)
        values = np.where(np.abs(values) < 1e100, values, np.nan)
        slopes = np.nan_to_num((values[:, 1:] - values[:, :1]) / steps[:, :, None]).transpose(0, 2, 1)
        return np.nan_to_num(values[:, 0]) + np.einsum("ijk,ik->ij", slopes, offsets), slopes
