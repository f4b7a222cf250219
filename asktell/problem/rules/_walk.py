"""Metropolis walks among the allowed designs, which tend to an even spread over them in the unit box.

No one move serves all rules, so several take turns. Each is as likely as its reverse; for `_slide` that holds only
as far as the surface is evenly curved.
"""

from __future__ import annotations  # or naming np.random would import it

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.problem.rules._repair import Repair

_HAIR = 1e-13


class Walk:
    def __init__(self, repair: Repair, given: Floats) -> None:
        self._repair, self._circuit, self._domain = repair, repair.circuit, repair.domain
        circuit, domain = self._circuit, self._domain
        self._given = None if np.isnan(given).all() else given
        self._movable: Bools = repair.involved & np.isnan(given) & (domain.widths > 0)
        self._columns = np.flatnonzero(self._movable)
        self._deciding = sorted(set().union(*(condition.reads for condition in domain.scope.conditions.values())))
        reads = circuit.reads[: len(circuit.comparisons)] & self._movable
        self._surfaces: Bools = circuit.equal & (reads & domain.continuous).any(axis=1)
        optional = self._surfaces.copy()
        optional[circuit.root.leaves[circuit.root.leaves < len(optional)]] = False
        self.thin: Ints = np.flatnonzero(optional)
        """Equalities under an `or`. They have no volume, so a walk that could leave one would never return."""
        sums = reads.sum(axis=1) > 1
        self._sums = np.flatnonzero(sums)
        self._members = _Groups(reads[sums])
        rules = np.zeros((len(repair.conditions), len(given)), bool)
        for row, condition in enumerate(repair.conditions):
            rules[row, list(condition.reads)] = True
        rules &= self._movable
        self._related = _Groups(rules[rules.sum(axis=1) > 1])
        self._moves = [self._single, self._difference]
        self._moves += [self._transfer, self._transfer] if len(self._sums) else []
        self._moves += [self._swap] if self._related.count else []
        surfaces = self._surfaces & ~circuit.bounding
        if (surfaces & ~circuit.linear).any() or (reads[surfaces].sum(axis=0) > 1).any():
            self._moves.append(self._slide)
        # Every move changes only a few variables, so a walk needs longer the more there are.
        self.mixing_steps = min(300 + 30 * len(self._columns), 3000)

    def __call__(self, U: Floats, crowd: Floats | None, steps: int, rng: np.random.Generator) -> Floats:
        """Move allowed designs. A `crowd` of allowed ones sets the size of the moves; without one, `U` itself does."""
        if not len(self._columns):
            return U
        U, V = U.copy(), self._decode(U)
        thin = self._circuit.holds(V)[:, self.thin].sum(axis=1)
        for step in range(steps):
            if step == 0 or (crowd is None and step % 25 == 0):
                others = U if crowd is None else crowd
                levels = self._domain.designs.levels
                self._spread = np.maximum(others.std(axis=0), np.where(levels > 0, 1 / np.maximum(levels, 1), 1e-4))
                self._crowd = self._decode(others)
            start, moved = self._moves[step % len(self._moves)](U, V, rng)
            self._accept(U, V, start, moved, thin, rng)
        return U

    def gathered(self, U: Floats, rng: np.random.Generator) -> Floats:
        """Designs moved towards each other where that is allowed. It frees them from corners, where walks stick."""
        U, V = U.copy(), self._decode(U)
        thin = self._circuit.holds(V)[:, self.thin].sum(axis=1)
        for _ in range(3):
            moved = np.where(self._movable & self._domain.continuous, 0.7 * V + 0.3 * rng.permutation(V), V)
            self._accept(U, V, moved, moved, thin, rng)
        return U

    def _decode(self, U: Floats) -> Floats:
        return self._domain.decode(U, self._given)

    def _accept(self, U: Floats, V: Floats, start: Floats, moved: Floats, thin: Ints, rng: np.random.Generator) -> None:
        """A move goes from `V` to `start` in the unit box, and from there to `moved` in the user's units."""
        domain = self._domain
        hair = _HAIR * np.where(domain.log, moved, domain.widths)
        good = np.all((moved >= domain.low - hair) & (moved <= domain.high + hair) | ~self._movable, axis=1)
        changed = (moved != V) & good[:, None]
        proposed = np.where(changed, domain.encode(np.where(changed, moved, V)), U)
        values = self._decode(proposed)
        holds = self._circuit.holds(values)
        good &= self._circuit.root.holds(holds)
        if len(self.thin):
            good &= holds[:, self.thin].sum(axis=1) == thin
        if domain.log.any():
            good &= rng.random(len(U)) < np.prod(start / moved, axis=1, where=domain.log & self._movable)
        U[good], V[good] = proposed[good], values[good]

    def _nudged(self, U: Floats, V: Floats, columns: Ints, rng: np.random.Generator) -> Floats:
        """With one variable of each design moved in the unit box, by a step of its usual size or to anywhere."""
        rows, (far, anywhere, size) = np.arange(len(U)), rng.random((3, len(U)))
        near = U[rows, columns] + self._spread[columns] * 10 ** (1.3 * size - 0.8) * rng.normal(size=len(U))
        wanted, nudged = np.where(far < 0.15, anywhere, near), U.copy()
        nudged[rows, columns] = np.where((wanted >= 0) & (wanted <= 1), wanted, U[rows, columns])
        return self._decode(nudged)

    def _single(self, U: Floats, V: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        moved = self._nudged(U, V, self._columns[rng.integers(len(self._columns), size=len(U))], rng)
        return moved, moved

    def _transfer(self, U: Floats, V: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Move one variable of a comparison, and another so that its sum stays as it is."""
        rows, (groups, first, second) = np.arange(len(U)), self._members.pairs(len(U), rng)
        start = self._nudged(U, V, first, rng)
        weights = self._circuit.weights[self._sums[groups], [first, second]]
        ratio = np.where(np.all(weights != 0, axis=0), weights[0] / weights[1], 1.0)
        moved = start.copy()
        moved[rows, second] -= ratio * (start - V)[rows, first]
        return start, moved

    def _swap(self, U: Floats, V: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Exchange the values of two variables of one rule, which changes what a recipe is made of."""
        rows, (_, first, second) = np.arange(len(U)), self._related.pairs(len(U), rng)
        moved = V.copy()
        moved[rows, first], moved[rows, second] = V[rows, second], V[rows, first]
        return V, moved

    def _difference(self, U: Floats, V: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Add the difference of two other designs, which keeps linear equalities and follows long thin shapes."""
        first, second = self._crowd[rng.integers(len(self._crowd), size=(2, len(U)))]
        share = np.minimum(10 ** (2.2 * rng.random((len(U), 1)) - 2), 1.0)
        return V, V + share * (first - second) * self._movable * (self._domain.continuous | (share == 1))

    def _slide(self, U: Floats, V: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Step in any direction, and return to the equalities that held. Variables at a bound stay there."""
        circuit, domain = self._circuit, self._domain
        free = self._movable & domain.continuous & (domain.low < V) & (domain.high > V)
        size = self._spread.mean(where=self._movable) * 10 ** (1.3 * rng.random((len(U), 1)) - 1.3)
        stepped = U + free * size * rng.normal(size=U.shape)
        start = self._nudged(U, V, self._columns[rng.integers(len(self._columns), size=len(U))], rng)
        start[:, self._deciding] = V[:, self._deciding]  # it is easier to lose a variable than to gain it back
        # Beyond the box a design must be refused, not pushed back, or designs would gather at the bounds.
        beyond = (stepped - np.clip(stepped, 0, 1)) * domain.widths * ~domain.log
        start = np.where(free, self._decode(np.clip(stepped, 0, 1)) + beyond, np.where(domain.continuous, V, start))
        low = np.where(free, np.where(domain.log, domain.low / 10, domain.low - domain.widths), start)
        high = np.where(free, domain.high + domain.widths, start)
        held = (circuit.holds(V)[:, : len(circuit.equal)] & self._surfaces)[:, ~circuit.bounding]
        moved, reached = self._repair.descent.project(start, low, high, held, 0.0)
        moved = np.where(reached[:, None], moved, V)
        return moved, moved


class _Groups:
    """Sets of at least two columns, from which pairs are drawn."""

    def __init__(self, members: Bools) -> None:
        self.count = len(members)
        self._sizes = members.sum(axis=1)
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._groups, self._columns = np.nonzero(members)

    def pairs(self, count: int, rng: np.random.Generator) -> tuple[Ints, Ints, Ints]:
        """A group, and two different columns of it."""
        first = rng.integers(len(self._columns), size=count)
        groups = self._groups[first]
        starts, sizes = self._starts[groups], self._sizes[groups]
        second = starts + (first - starts + 1 + (rng.random(count) * (sizes - 1)).astype(np.int64)) % sizes
        return groups, self._columns[first], self._columns[second]
