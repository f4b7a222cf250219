"""The options of `auto`, and the pace that its effort sets. Creating a study reads them, so no numba here."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from asktell import _limits
from asktell.algorithms._settings import Settings, option


@dataclass(frozen=True, kw_only=True)
class AutoSettings:
    """The population stays open unless the user sets it, so that it can follow an extended budget."""

    population: int | None = option(None, 4, _limits.POPULATION)
    normalize: bool = option(True)
    effort: str = option("normal", choices=("low", "normal", "high"))


@dataclass(frozen=True, kw_only=True)
class Sizes(Settings):
    """`AutoSettings` as worked out for one study."""

    effort: str = option("normal", choices=("low", "normal", "high"))
    start: int = option(4, 1)
    """The number of space-filling designs."""


class Step(NamedTuple):
    """A run of results, at whose end the search takes stock."""

    start: int
    end: int
    cycle: int
    """If models are fitted at its start, the number of results until their next fit. Otherwise 0."""

    @property
    def length(self) -> int:
        return self.end - self.start


class Effort(NamedTuple):
    """How much computing the models may take. It goes by position and never by the clock, so that runs repeat."""

    pace: int
    """They are fitted again whenever the results have grown by one part in so many, and later by up to two.

    So their cost grows with the logarithm of the run."""
    rows: int
    """The most results in a fit."""
    designs: int
    """The most results for which a fit is used."""
    candidates: int

    def step_at(self, position: int) -> Step:
        """The step that the result with this ordinal belongs to."""
        fits = _fits(self.pace)
        place = bisect_right(fits, position)
        start, end = fits[place - 1], fits[place]
        modelled = min(start + self.designs, end)
        if position < modelled:
            return Step(start, modelled, end - start)
        length = max(16, math.isqrt(start) // 7)
        start = position - (position - modelled) % length
        return Step(start, min(start + length, end), 0)


EFFORTS = {
    "normal": Effort(pace=64, rows=256, designs=32, candidates=192),
    "high": Effort(pace=320, rows=512, designs=32, candidates=512),
}


@cache
def _fits(pace: int) -> list[int]:
    positions = [0]
    while positions[-1] < 10 * _limits.BUDGET:
        last = positions[-1]
        positions.append(last + 1 + max(last, 2 * last - 4 * pace) // pace)
    return positions
