"""Conditions laid out for speed: their leaves as the columns of one matrix, under a tree of gates."""

from collections.abc import Sequence

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.problem.expressions._conditions import Among, Comparison, Condition, Quorum, compare, conjuncts
from asktell.problem.rules._gates import Gate

_COMPLEX_STEP = 1e-100


def _leaves(condition: Condition) -> list[Condition]:
    return (
        [leaf for part in condition.parts for leaf in _leaves(part)] if isinstance(condition, Quorum) else [condition]
    )


class Circuit:
    """The leaves are the `comparisons`, and then the `listings`. Callers silence numpy's warnings."""

    def __init__(self, conditions: Sequence[Condition], width: int) -> None:
        leaves = list(dict.fromkeys(leaf for condition in conditions for leaf in _leaves(condition)))
        self.comparisons = [leaf for leaf in leaves if isinstance(leaf, Comparison)]
        self.listings = [leaf for leaf in leaves if isinstance(leaf, Among)]
        places = {leaf: place for place, leaf in enumerate([*self.comparisons, *self.listings])}
        self.gates = [Gate(1, [condition], places) for condition in conditions]
        parts = list(dict.fromkeys(part for condition in conditions for part in conjuncts(condition)))
        self.root = Gate(len(parts), parts, places)
        self.reads: Bools = np.zeros((len(leaves), width), bool)
        for leaf, place in places.items():
            self.reads[place, list(leaf.reads)] = True
        self.weights: Floats = np.zeros((len(self.comparisons), width))
        for row, leaf in enumerate(self.comparisons):
            self.weights[row, list(leaf.excess.linear)] = list(leaf.excess.linear.values())
        self.constants: Floats = np.array([leaf.excess.constant for leaf in self.comparisons])
        self.linear: Bools = np.array([not leaf.excess.others for leaf in self.comparisons], bool)
        self.strict: Bools = np.array([leaf.operator == "<" for leaf in self.comparisons], bool)
        self.equal: Bools = np.array([leaf.operator == "==" for leaf in self.comparisons], bool)
        self.bounding: Bools = self.linear & (np.count_nonzero(self.weights, axis=1) == 1)
        """Which comparisons are just a bound on one variable."""
        self.shares: Floats = np.array([leaf.rounding.share for leaf in self.comparisons])
        self._undefined = np.array([leaf.undefined for leaf in self.comparisons], bool)
        self._sizes = np.abs(self.weights.T)
        self._floors = np.abs(self.constants) + [leaf.rounding.floor for leaf in self.comparisons]
        self._allowed = np.concatenate([np.empty(0, bool), *(leaf.allowed for leaf in self.listings)])
        self._list_starts = np.cumsum([0, *(len(leaf.allowed) for leaf in self.listings)])[:-1]
        self._list_columns = np.array([leaf.column for leaf in self.listings], np.int64)
        self._curved = np.flatnonzero(~self.linear).tolist()

    def _listed(self, V: Floats) -> Bools:
        listed: Bools = self._allowed[self._list_starts + V[:, self._list_columns].astype(np.int64)]
        return listed

    def measure(self, V: Floats) -> tuple[Floats, Floats]:
        """Each comparison's excess, and the size against which its rounding is judged."""
        excess, size = V @ self.weights.T + self.constants, np.abs(V) @ self._sizes + self._floors
        for place in self._curved:
            excess[:, place], size[:, place] = self.comparisons[place].measure(V)
        return excess, size

    def holds(self, V: Floats, allowance: Floats | float = 0.0) -> Bools:
        """For each leaf. A comparison may be off by `allowance` besides its rounding."""
        excess, size = self.measure(V)
        holds = compare(excess, self.shares * size + allowance, self.strict, self.equal)
        if self._curved:
            holds = np.where(np.isfinite(excess), holds, self._undefined)
        return np.hstack([holds, self._listed(V)]) if self.listings else holds

    def met(self, V: Floats) -> Bools:
        return self.root.holds(self.holds(V))

    def distances(self, V: Floats, widths: Floats) -> Floats:
        """For each leaf, roughly how many ranges away it starts to hold; negative for how far inside a design is."""
        excess, size = self.measure(V)
        reach = np.where(self.linear, np.linalg.norm(self.weights * widths, axis=1), size)
        distances = np.nan_to_num(
            np.where(self.equal, np.abs(excess), excess) / reach, nan=1.0, posinf=1.0, neginf=-1.0
        )
        return np.hstack([distances, np.where(self._listed(V), -1.0, 1.0)])

    def slopes(self, V: Floats, places: Ints) -> Floats:
        """For each design, the gradients of these comparisons' excesses, with 0 where there is none."""
        slopes = np.repeat(self.weights[None, places], len(V), axis=0)
        for row in np.flatnonzero(~self.linear[places]):
            excess = self.comparisons[places[row]].excess
            columns = sorted(excess.reads)
            nudged = np.repeat(V[:, None].astype(complex), len(columns), axis=1)
            nudged[:, range(len(columns)), columns] += _COMPLEX_STEP * 1j
            found = excess(nudged.reshape(-1, V.shape[1])).imag.reshape(len(V), len(columns)) / _COMPLEX_STEP
            # At the edge of a domain, as for sqrt(0), the step gives a huge number that stands for an infinite slope.
            slopes[:, row, columns] = np.where(np.abs(found) < 1e45, found, 0.0)
        return slopes
