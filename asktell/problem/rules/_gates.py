"""The logic above a circuit's leaves. Every matrix here has a row for each design and a column for each leaf."""

from collections.abc import Mapping, Sequence

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.problem.expressions._conditions import Condition, Quorum


def _cheapest(costs: Floats, needed: int) -> Bools:
    """Along the last axis."""
    return np.argsort(np.argsort(costs, axis=-1, kind="stable"), axis=-1) < needed


class _Clauses:
    """Gates of one shape that have only leaves, such as forbidden pairs, taken together. Each has a column."""

    def __init__(self, needed: int, leaves: list[list[int]]) -> None:
        self._needed, self._leaves, self.width = needed, np.array(leaves, np.int64), len(leaves)

    def holds(self, leaves: Bools) -> Bools:
        holds: Bools = leaves[:, self._leaves].sum(axis=2) >= self._needed
        return holds

    def cost(self, costs: Floats) -> Floats:
        total: Floats = np.sort(costs[:, self._leaves], axis=2)[..., : self._needed].sum(axis=2)
        return total

    def choose(self, costs: Floats, wanted: Bools, chosen: Bools) -> None:
        rows, clauses, places = np.nonzero(wanted[..., None] & _cheapest(costs[:, self._leaves], self._needed))
        chosen[rows, self._leaves[clauses, places]] = True


class Gate:
    """At least `needed` of the `parts` hold. `places` gives the column of each leaf."""

    width = 1

    def __init__(self, needed: int, parts: Sequence[Condition], places: Mapping[Condition, int]) -> None:
        self._needed, self._count = needed, len(parts)
        self.leaves = np.array([places[part] for part in parts if not isinstance(part, Quorum)], np.int64)
        self.gates: list[Gate | _Clauses] = []
        shapes: dict[tuple[int, int], list[list[int]]] = {}
        for part in parts:
            if isinstance(part, Quorum) and part.parts and all(inner in places for inner in part.parts):
                shapes.setdefault((part.needed, len(part.parts)), []).append([places[leaf] for leaf in part.parts])
            elif isinstance(part, Quorum):
                self.gates.append(Gate(part.needed, part.parts, places))
        self.gates += [_Clauses(needed, leaves) for (needed, _), leaves in shapes.items()]

    def holds(self, leaves: Bools) -> Bools:
        count = leaves[:, self.leaves].sum(axis=1)
        for gate in self.gates:
            count += gate.holds(leaves).reshape(len(leaves), gate.width).sum(axis=1)
        holds: Bools = count >= self._needed
        return holds

    def _parts(self, costs: Floats) -> Floats:
        return np.column_stack([costs[:, self.leaves], *(gate.cost(costs) for gate in self.gates)])

    def cost(self, costs: Floats) -> Floats:
        """The summed cost of the cheapest way to hold."""
        if self._needed > self._count:
            return np.ones(len(costs))
        total: Floats = np.sort(self._parts(costs), axis=1)[:, : self._needed].sum(axis=1)
        return total

    def choose(self, costs: Floats, wanted: Bools, chosen: Bools) -> None:
        """Mark the leaves of the cheapest way to hold, in the rows where the one column of `wanted` is true."""
        taken = np.repeat(wanted, self._count, axis=1)
        if self._needed < self._count:
            taken &= _cheapest(self._parts(costs), self._needed)
        start = len(self.leaves)
        chosen[:, self.leaves] |= taken[:, :start]
        for gate in self.gates:
            gate.choose(costs, taken[:, start : start + gate.width], chosen)
            start += gate.width
