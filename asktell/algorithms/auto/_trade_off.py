"""One value for several objectives, for the methods that follow one point of the front at a time."""

from typing import NamedTuple

import numpy as np

from asktell._arrays import Floats
from asktell.algorithms._base import Members
from asktell.algorithms.auto._archive import Archive, scale_of


class TradeOff(NamedTuple):
    origin: Floats
    weights: Floats

    @classmethod
    def none(cls) -> "TradeOff":
        return cls(np.empty(0), np.empty(0))

    @classmethod
    def drawn(cls, archive: Archive, rng: np.random.Generator) -> "TradeOff":
        """Half of them go after one objective, since an end of the front is where it is most often short."""
        front = archive.F[archive.leading]
        m, scale = front.shape[1], scale_of(front, archive.F[:64])
        taste = rng.dirichlet(np.ones(m)) if rng.random() < 0.5 else np.eye(m)[rng.integers(m)]
        return cls(front.min(axis=0) - 0.1 * scale, (taste + 1e-3) / scale)

    def __call__(self, F: Floats) -> Floats:
        """The augmented Chebyshev function."""
        scaled = (F - self.origin) * self.weights
        values: Floats = scaled.max(axis=1) + 0.05 * scaled.sum(axis=1)
        return values

    def leader(self, archive: Archive) -> Members:
        rows = np.flatnonzero(archive.leading)
        return archive.take(rows[self(archive.F[rows]).argmin(axis=0, keepdims=True)]).members
