"""The values that each variable can take, in the form `V` that expressions read."""

import math
from fractions import Fraction

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.problem._axes import nearest
from asktell.problem._designs import Designs
from asktell.problem._variables import Choice, Ordinal
from asktell.problem.expressions._scope import Scope, as_numbers

_HAIR = 1e-9  # of a step


class Domain:
    def __init__(self, designs: Designs, scope: Scope) -> None:
        self.designs, self.scope = designs, scope
        self.low, self.high, self.step = designs.low.copy(), designs.high.copy(), designs.step.copy()
        self.tables: dict[int, Floats] = {}
        """For each list of numbers, its values in ascending order."""
        for column, variable in enumerate(scope.variables):
            if isinstance(variable, Ordinal | Choice) and column not in scope.labels:
                self.tables[column] = table = np.sort(as_numbers(variable.values))
                self.low[column], self.high[column], self.step[column] = table[0], table[-1], 0.0
        self._grid = np.flatnonzero(self.step)
        self.high = np.where(self.step > 0, self.rounded(self.high[None], -1)[0], self.high)
        self.widths: Floats = self.high - self.low
        self.continuous: Bools = designs.continuous
        self.log: Bools = designs.log
        self._decades = np.log(np.where(self.log, self.high, 1.0) / np.where(self.log, self.low, 1.0))

    def decode(self, U: Floats, given: Floats | None = None) -> Floats:
        return self.scope.values(self.designs.decoded(U, given))

    def encode(self, V: Floats) -> Floats:
        X = V.copy() if self.scope.numbers else V
        for column, numbers in self.scope.numbers.items():
            X[:, column] = nearest(numbers[: self.designs.levels[column]], V[:, column])
        return self.designs.to_unit(X)

    def rounded(self, V: Floats, direction: int) -> Floats:
        """With each discrete value taken to the next possible one below (-1) or above (1), or to infinity."""
        V, grid = V.copy(), self._grid
        steps = direction * (V[:, grid] - self.low[grid]) / self.step[grid]
        V[:, grid] = self.low[grid] + direction * np.ceil(steps - _HAIR) * self.step[grid]
        for column, table in self.tables.items():
            values = V[:, column] - direction * 1e-12 * np.abs(np.clip(V[:, column], table[0], table[-1]))
            places = np.searchsorted(table, values, "left" if direction > 0 else "right")
            V[:, column] = np.concatenate([[-np.inf], table, [np.inf]])[places + (direction > 0)]
        return V

    def spare(self, weights: Floats, constant: float, strict: bool) -> float:
        """How far below 0 a linear excess must be at least, as its variables move in steps: 1 for whole a < b."""
        columns = np.flatnonzero(weights)
        moves = [Fraction(move).limit_denominator(10**6) for move in (weights * self.step)[columns].tolist()]
        if (
            not moves
            or not all(moves)
            or not np.allclose(np.array(moves, float), (weights * self.step)[columns], 1e-13, 0)
        ):
            return 0.0
        pitch = math.gcd(*(move.numerator for move in moves)) / math.lcm(*(move.denominator for move in moves))
        start = float(constant + weights @ self.low) / pitch if pitch else 0.0
        return pitch * (strict if abs(start - round(start)) < 1e-6 else math.ceil(start) - start)

    def stretch(self, V: Floats) -> Floats:
        """How much each value changes across the unit box, at the rate that it has in these designs."""
        return np.where(self.log, np.abs(V) * self._decades, self.widths)

    def distance(self, U: Floats, other: Floats) -> Floats:
        """Squared, in the unit box, where any two values of a Choice are a whole range apart."""
        apart = np.abs(U - other)
        levels = np.maximum(self.designs.levels, 1)
        squared: Floats = (np.where(self.designs.unordered, apart > 0.5 / levels, apart) ** 2).sum(axis=-1)
        return squared
