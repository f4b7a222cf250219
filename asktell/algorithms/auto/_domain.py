"""The designs that one ask may hand out."""

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.problem._space import Space


class Domain:
    """`given` is a row of the unit box, NaN where a variable is free. `values` is that row in the user's units."""

    def __init__(self, space: Space, given: Floats | None = None, values: Floats | None = None) -> None:
        self.space, self.given, self._values = space, given, values
        self.free: Bools = (space.levels != 1) & (True if given is None else np.isnan(given))
        self._discrete = np.flatnonzero(space.levels)

    def snapped(self, U: Floats) -> Floats:
        """The nearest designs that exist, whatever the rules."""
        U = np.clip(U, 0.0, 1.0)
        if len(self._discrete):
            levels = self.space.levels[self._discrete]
            U[:, self._discrete] = (np.minimum(np.floor(U[:, self._discrete] * levels), levels - 1) + 0.5) / levels
        if self.given is not None:
            U = np.where(np.isnan(self.given), U, self.given)
        if self.space.conditional:
            U = np.where(self.space.active(U), U, self.space.canonical(U))
        return U

    def nearest(self, U: Floats, rng: np.random.Generator) -> Floats:
        """The nearest designs that exist and meet the rules."""
        U = self.snapped(U)
        return U if self.space.region is None else self.snapped(self.space.region.nearest(U, rng, self._values)[0])

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Designs that are even over what is allowed."""
        if self.space.region is None:
            return self.snapped(rng.random((count, self.space.n_variables)))
        return self.snapped(self.space.region.draw(count, rng, self._values))
