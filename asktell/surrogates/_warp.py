"""Monotone changes of scale for outputs. Stresses and deflections span decades, and are smooth as logarithms."""

from dataclasses import dataclass

import numpy as np

from asktell._arrays import Floats

_OFFSETS = 2.0 ** np.arange(-5, 6)
_FEW_OFFSETS = 2.0 ** np.array([-2, 0, 2])  # for outputs that share a kernel, of which there may be hundreds
_TAIL = 0.15
_RELUCTANCE = 0.25


@dataclass(frozen=True)
class Warp:
    """For each output, the logarithm of the distance from a pole below the values (`side` 1) or above (`side` -1)."""

    end: Floats
    """The value nearest to the pole."""
    gap: Floats
    """From `end` to the pole. A wide gap makes the warp a straight line."""
    side: Floats

    def __call__(self, y: Floats) -> Floats:
        return self.side * np.log1p(np.maximum(self.side * (y - self.end) / self.gap, 1e-9 - 1))

    def undo(self, z: Floats) -> Floats:
        return self.end + self.side * self.gap * np.expm1(np.minimum(self.side * z, 50.0))

    def stretch(self, z: Floats) -> Floats:
        """The derivative of `undo`."""
        return self.gap * np.exp(np.clip(self.side * z, -50.0, 50.0))

    def __getitem__(self, index: object) -> "Warp":
        return Warp(self.end[index], self.gap[index], self.side[index])  # type: ignore[call-overload]


def warps(Y: Floats, limit: float | None) -> tuple[Warp, Floats, Floats]:
    """The warps to choose from as `[warp, output]`, `Y` under each, and what each adds to a log likelihood.

    Every warp is defined at `limit` too. None depends on the units of `Y`.
    """
    ordered, columns = np.sort(Y, axis=0), np.arange(Y.shape[1])
    low, middle, high = ordered[0], ordered[len(Y) // 2], ordered[-1]
    if limit is not None:
        low, high = np.minimum(low, limit), np.maximum(high, limit)
    width = np.where(high > low, high - low, np.where(high == 0, 1.0, np.abs(high)))
    offsets = (_OFFSETS if len(columns) == 1 else _FEW_OFFSETS)[:, None]
    below, above = (np.where(r > 0, np.maximum(r, 1e-9 * width), 32 * width) for r in (middle - low, high - middle))
    gaps = np.vstack([1e4 * width, below * offsets, above * offsets])
    sides = np.repeat([1.0, -1.0], [len(offsets) + 1, len(offsets)])[:, None] * np.ones(len(columns))
    ends = np.where(sides > 0, low, high)
    logs = np.log1p(np.abs(Y.T - ends[:, :, None]) / gaps[:, :, None])

    # Values that pile up at one end, as at a natural zero, would pay for any amount of stretching there.
    rank = np.cumsum(np.diff(ordered, axis=0, prepend=ordered[:1]) > 1e-9 * width, axis=0)
    lower, upper = (ordered[(rank >= share * rank[-1]).argmax(axis=0), columns] for share in (_TAIL, 1 - _TAIL))
    least = np.log1p(np.abs(np.where(sides > 0, lower, upper) - ends) / gaps)
    jacobians = -np.maximum(logs, least[:, :, None]).sum(axis=2) - len(Y) * np.log(gaps / width)
    # A search crowds the good values, which flatters a sharp warp. So each result must pay for the bend.
    credits = jacobians - _RELUCTANCE * len(Y) * np.log1p(width / gaps)
    return Warp(ends, gaps, sides), sides[:, :, None] * logs, credits
