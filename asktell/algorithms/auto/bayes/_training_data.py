"""The bounded set of results that the models learn from."""

from dataclasses import dataclass

import moocore
import numpy as np

from asktell._arrays import Bools, Floats
from asktell.algorithms._base import Members
from asktell.problem._space import Space
from asktell.surrogates._kernel import distances

CAPACITY = 200
_RETIRED = 400
_LARGEST = 1e150  # differences and ratios of such values stay finite


@dataclass
class Evidence:
    members: Members
    """Up to `CAPACITY` results, oldest first."""
    margins: Floats
    below: Bools
    """The side on which an equality was missed, which its margin hides."""
    retired: Members
    """The front of the feasible results that had to make room."""

    @classmethod
    def empty(cls, space: Space, n_margins: int) -> "Evidence":
        shape = (0, n_margins)
        return cls(Members.empty(space), np.empty(shape), np.empty(shape, dtype=bool), Members.empty(space))

    @property
    def U(self) -> Floats:
        return self.members.U

    @property
    def feasible(self) -> Bools:
        feasible: Bools = self.members.cv == 0
        return feasible

    def add(self, result: Members, margins: Floats, below: Bools, unordered: Bools) -> None:
        F = np.where(np.isfinite(result.F), np.clip(result.F, -_LARGEST, _LARGEST), np.inf)
        self.members = self.members.join(result._replace(F=F))
        self.margins = np.vstack([self.margins, np.clip(margins, -_LARGEST, _LARGEST)])
        self.below = np.vstack([self.below, below])
        if self.members.size > CAPACITY:
            self._retire(self._most_redundant(unordered))

    def _most_redundant(self, unordered: Bools) -> int:
        """The older of the two closest designs with the same verdict. A pair that disagrees marks a boundary."""
        gaps = distances(self.U, self.U, np.ones(len(unordered)), unordered)
        gaps[(self.feasible[:, None] != self.feasible) | np.tri(len(gaps), dtype=bool)] = np.inf
        return int(gaps.argmin()) // len(gaps)

    def _retire(self, row: int) -> None:
        leaving = self.members.between(row, row + 1)
        if leaving.cv[0] == 0 and not (self.retired.F <= leaving.F).all(axis=1).any():
            front = self.retired.join(leaving)
            kept = moocore.is_nondominated(front.F)
            if kept.sum() > _RETIRED:
                kept[_most_crowded(front.F)] = False
            self.retired = front.take(np.flatnonzero(kept))
        self.members = self.members.between(0, row).join(self.members.between(row + 1))
        self.margins, self.below = np.delete(self.margins, row, axis=0), np.delete(self.below, row, axis=0)


def _most_crowded(F: Floats) -> int:
    widths = np.ptp(F, axis=0)
    scaled = (F - F.min(axis=0)) / np.where(widths > 0, widths, 1.0)
    gaps = distances(scaled, scaled, np.ones(len(widths)), np.zeros(len(widths), dtype=bool))
    np.fill_diagonal(gaps, np.inf)
    gaps[F.argmin(axis=0)] = np.inf
    return int(gaps.argmin()) // len(gaps)
