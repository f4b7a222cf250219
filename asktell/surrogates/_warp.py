"""Monotone changes of scale for an output. Stresses and deflections span decades, and are smooth as logarithms."""

from dataclasses import dataclass

import numpy as np

from asktell._arrays import Floats

_OFFSETS = 2.0 ** np.arange(-5, 6)
_TAIL = 0.15
_RELUCTANCE = 0.25


@dataclass(frozen=True)
class Warp:
    """The logarithm of the distance from a pole below the values (`side` 1) or above them (`side` -1)."""

    end: float
    """The value nearest to the pole."""
    gap: float
    """From `end` to the pole. A wide gap makes the warp a straight line."""
    side: float

    def __call__(self, y: Floats) -> Floats:
        return self.side * np.log1p(self.side * (y - self.end) / self.gap)

    def undo(self, z: Floats) -> Floats:
        return self.end + self.side * self.gap * np.expm1(np.minimum(self.side * z, 50.0))

    def stretch(self, z: Floats) -> Floats:
        """The derivative of `undo`."""
        return self.gap * np.exp(np.minimum(self.side * z, 50.0))


def warps(y: Floats, limit: float | None) -> tuple[list[Warp], Floats, Floats]:
    """The warps to choose from, `y` under each as a row, and what each adds to a log likelihood.

    Every warp is defined at `limit` too. None depends on the units of `y`.
    """
    low, high = (y.min(), y.max()) if limit is None else (min(y.min(), limit), max(y.max(), limit))
    middle, width = np.median(y), (high - low) or abs(high) or 1.0
    below, above = (max(reach, 1e-9 * width) if reach else 32 * width for reach in (middle - low, high - middle))
    gaps = np.concatenate([[1e4 * width], below * _OFFSETS, above * _OFFSETS])
    sides = np.repeat([1.0, -1.0], [len(_OFFSETS) + 1, len(_OFFSETS)])
    ends = np.where(sides > 0, low, high)
    logs = np.log1p(np.abs(y - ends[:, None]) / gaps[:, None])
    choices = [Warp(*values) for values in zip(ends, gaps, sides, strict=True)]
    # Values that pile up at one end, as at a natural zero, would pay for any amount of stretching there.
    lower, upper = low + width * np.quantile(np.unique(np.round((y - low) / width, 9)), [_TAIL, 1 - _TAIL])
    inner = np.where(sides[:, None] > 0, np.maximum(y, lower), np.minimum(y, upper))
    jacobians = -np.log(np.abs(inner - ends[:, None]) + gaps[:, None]).sum(axis=1)
    # A search crowds the good values, which flatters a sharp warp. So each result must pay for the bend.
    return choices, sides[:, None] * logs, jacobians - _RELUCTANCE * len(y) * np.log1p(width / gaps)
