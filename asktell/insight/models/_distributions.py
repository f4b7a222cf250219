"""What is believed about one measured output at some designs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from asktell._arrays import Floats
from asktell.insight._outputs import Limits
from asktell.insight._prediction import Estimate
from asktell.surrogates._warp import Warp

Z95, _ONE_SIDED = 1.959964, 1.644854


class Posterior(NamedTuple):
    """Normal on the scale of `warp`, or on the output's own without one."""

    mean: Floats
    spread: Floats
    warp: Warp | None = None

    def at(self, deviates: float | Floats) -> Floats:
        """The values so many standard deviations from the median. A column of `deviates` gives a row for each."""
        z = self.mean + deviates * self.spread
        return z if self.warp is None else self.warp.undo(z)

    def below(self, limit: float) -> Floats:
        """The chance of lying below `limit`."""
        with np.errstate(all="ignore"):
            z = limit if self.warp is None else float(self.warp(np.array(limit)))
            if np.isnan(z):  # beyond the pole of the warp, where no value can be
                return np.asarray(self.at(0.0) < limit, np.float64)
            return np.asarray(ndtr((z - self.mean) / self.spread))

    def estimate(self, limits: Limits) -> Estimate:
        value = self.at(0.0)
        chance = np.where(self.spread > 0, self.below(limits.high) - self.below(limits.low), limits.margin(value) >= 0)
        return _estimate(self.at, limits, np.where(np.isnan(value), np.nan, chance))


def from_draws(value: Floats, draws: Floats, limits: Limits) -> Estimate:
    """For a formula, which is `value` at the medians of its inputs. `draws` has a row for each draw."""
    ordered, known = np.sort(draws, axis=0), (~np.isnan(draws)).sum(axis=0)

    def at(deviate: float) -> Floats:
        rank = np.clip(ndtr(deviate) * known, 0, np.maximum(known - 1, 0)).astype(np.int64)
        return ordered[rank, np.arange(len(value))] if deviate else value

    chance = (limits.margin(draws) >= 0).mean(axis=0)
    return _estimate(at, limits, np.where(np.isnan(value), np.nan, chance))


def _estimate(at: Callable[[float], Floats], limits: Limits, chance: Floats) -> Estimate:
    value, low, high = at(0.0), at(-Z95), at(Z95)
    # On a skewed scale, an interval with equal arms leaves all of its 5% in the long tail.
    arm = np.max([(high - low) / 2, at(_ONE_SIDED) - value, value - at(-_ONE_SIDED)], axis=0)
    return Estimate(value, arm / Z95, low, high, limits.margin(value), chance if limits.any else np.ones(len(value)))


def from_chance(chance: Floats) -> Estimate:
    """For a check. Its spread is that of a verdict which is 1 with that chance, and otherwise 0."""
    return Estimate(chance, np.sqrt(chance * (1 - chance)), chance, chance, np.full(len(chance), np.nan), chance)
