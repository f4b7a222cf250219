"""Finds allowed designs near given ones: by local steps, then from scattered starts, then by an exact solver."""

from __future__ import annotations  # or naming np.random would import it

from collections.abc import Sequence

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.problem.expressions._conditions import Condition
from asktell.problem.rules._circuit import Circuit
from asktell.problem.rules._descent import Descent
from asktell.problem.rules._domain import Domain

_SCATTERS = (0.02, 0.1, 0.3, 1.0)
_STARTS = 16  # for one design; a batch shares them, since a step costs about the same for one row as for many
_BLIND_ROUNDS = 10
_BISECTIONS = 10
_CELLS_AT_ONCE = 2_000_000


class Repair:
    """Works in the unit box. `given` has a row for each design, which is NaN but for the values that must stay."""

    def __init__(self, conditions: Sequence[Condition], domain: Domain) -> None:
        self.conditions, self.domain = conditions, domain
        self.circuit = Circuit(conditions, len(domain.low))
        self.descent = Descent(self.circuit, domain)
        self.involved: Bools = np.logical_or.reduce(self.circuit.reads, axis=0)

    def meets(self, U: Floats, given: Floats | None) -> Bools:
        return self.circuit.met(self.domain.decode(U, given))

    def descend(self, U: Floats, given: Floats, rng: np.random.Generator, noise: float) -> tuple[Floats, Bools]:
        rows = self.circuit.weights[~self.circuit.bounding]
        at_once = max(1, _CELLS_AT_ONCE // max(rows.size, len(rows) ** 2, 1))
        V, fixed = self.domain.decode(U, given), ~np.isnan(given)
        parts = [slice(start, start + at_once) for start in range(0, len(U), at_once)]
        moved = np.concatenate([self.descent(V[part], fixed[part], rng, noise) for part in parts])
        U = np.where(moved == V, U, self.domain.encode(moved))
        return U, self.meets(U, given)

    def nearby(self, U: Floats, given: Floats, rng: np.random.Generator) -> tuple[Floats, Bools]:
        """The designs, moved as little as local steps manage, and which of them now meet the rules."""
        best, found = self.descend(U, given, rng, 0.0)
        for scatter in _SCATTERS:
            if not len(rows := np.flatnonzero(~found)):
                break
            copies = max(2, _STARTS // len(rows))
            each = np.repeat(rows, copies)
            # Half go on from where the last try ended, which has often mended all but one rule.
            starts = np.where((np.arange(len(each)) % 2 == 0)[:, None], U[each], best[each])
            moved, met = self.descend(self._scattered(starts, given[each], rng, scatter), given[each], rng, scatter)
            distances = np.where(met, self.domain.distance(moved, U[each]), np.inf).reshape(len(rows), copies)
            picks = np.arange(len(rows)) * copies + distances.argmin(axis=1)
            best[rows], found[rows] = moved[picks], met[picks]
        if (~self.circuit.linear & ~self.circuit.equal).any():
            best[found] = self._drawn_back(best[found], U[found], given[found])
        return best, found

    def _drawn_back(self, allowed: Floats, U: Floats, given: Floats) -> Floats:
        """Newton's steps overshoot a curved limit, often into one corner. This returns towards `U`, by bisection."""
        step = (U - allowed) * self.domain.continuous
        for _ in range(_BISECTIONS):
            step /= 2
            allowed = np.where(self.meets(allowed + step, given)[:, None], allowed + step, allowed)
        return allowed

    def _scattered(self, U: Floats, given: Floats, rng: np.random.Generator, scatter: float) -> Floats:
        """With the variables of the broken rules shaken, and some of them drawn anew."""
        circuit = self.circuit
        holds = circuit.holds(self.domain.decode(U, given))
        blamed = np.zeros(U.shape, bool)
        for gate, condition in zip(circuit.gates, self.conditions, strict=True):
            blamed[:, list(condition.reads)] |= ~gate.holds(holds)[:, None]
        redrawn = rng.random(U.shape) < np.maximum(scatter, 0.7 / np.maximum(blamed.sum(axis=1, keepdims=True), 1))
        shaken = np.abs(1 - np.abs(1 - U - scatter * rng.normal(size=U.shape)) % 2)
        shaken = np.where(self.domain.designs.unordered, U, shaken)
        if scatter < 0.2:
            redrawn &= ~self.domain.continuous
        return np.where(blamed & np.isnan(given), np.where(redrawn, rng.random(U.shape), shaken), U)

    def exactly(self, u: Floats, given: Floats, rng: np.random.Generator) -> tuple[Floats | None, bool]:
        """One design, mended by the exact solver if it can be, and whether it certainly cannot."""
        from asktell.problem.rules._mixed_integer import Program  # scipy is slow to import, and rarely needed

        V, impossible = Program(
            self.conditions, self.domain, self.domain.decode(u[None], given)[0], ~np.isnan(given)
        ).solve()
        if V is None:
            return None, impossible
        start = np.where(self.involved & np.isnan(given), self.domain.encode(V[None]), u)
        moved, found = self.nearby(start, given[None], rng)
        return moved[0] if found[0] else None, False

    def examples(
        self, count: int, given: Floats, rng: np.random.Generator, exact_tries: int, thorough: bool = True
    ) -> Floats:
        """Up to `count` allowed designs from all over the box, for one row `given`. It."""
        width = len(given)
        for starts in (count, 8 * max(count, 32))[: 1 + thorough]:
            U, found = self.nearby(rng.random((starts, width)), np.tile(given, (starts, 1)), rng)
            missing = np.flatnonzero(~found & (found.sum() < exact_tries))
            for row in missing[:exact_tries]:
                design, impossible = self.exactly(rng.random(width), given, rng)
                if impossible:
                    return U[found]
                if design is not None:
                    U[row], found[row] = design, True
            if found.any():
                return U[found][:count]
        # Rules that are flat or have no value in most of the box give steps nothing to go by.
        for _ in range(_BLIND_ROUNDS * thorough):
            U = rng.random((max(_CELLS_AT_ONCE // 10 // max(self.circuit.reads.shape), 1), width))
            if (found := self.meets(U, given)).any():
                break
        return U[found][:count]
