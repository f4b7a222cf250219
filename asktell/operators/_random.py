"""Random numbers as a function of position, so that there is no generator to save (SplitMix64)."""

import inspect
import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from asktell._arrays import Floats, Ints
from asktell.operators._jit import kernel

Stream: TypeAlias = NDArray[np.uint64]

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@kernel
def _mix(word: np.uint64) -> np.uint64:
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@kernel
def for_trial(seed: int, trial: int, attempt: int) -> Stream:
    """The numbers that `propose` may use for one attempt at one trial."""
    rng = np.empty(1, np.uint64)
    rng[0] = _mix(_mix(_mix(np.uint64(seed) + _GOLDEN) + np.uint64(trial)) + np.uint64(attempt + 1))
    return rng


@kernel
def for_result(seed: int, ordinal: int) -> Stream:
    """The numbers that `observe` may use for one result, or for the selection that it sets off."""
    return for_trial(seed, ordinal, np.int64(-1))  # type: ignore[arg-type]  # a literal would compile a second copy


@kernel
def uniform(rng: Stream) -> float:
    """The next number, strictly between 0 and 1."""
    rng[0] += _GOLDEN
    return (float(np.int64(_mix(rng[0]) >> np.uint64(12))) + 0.5) * 2.0**-52


def first_uniforms(seed: int, trials: Ints, attempt: int, count: int) -> Floats:
    """The first numbers of each trial's stream, with nothing to compile."""
    mix = inspect.unwrap(_mix)
    starts = mix(mix(mix(np.array([seed], np.uint64) + _GOLDEN) + trials.astype(np.uint64)) + np.uint64(attempt + 1))
    words = mix(starts[:, None] + _GOLDEN * np.arange(1, count + 1, dtype=np.uint64))
    return np.asarray(((words >> np.uint64(12)) + 0.5) * 2.0**-52)


@kernel
def below(rng: Stream, count: int) -> int:
    """One of 0 to `count` - 1."""
    return min(int(uniform(rng) * count), count - 1)


@kernel
def normal(rng: Stream) -> float:
    return math.sqrt(-2.0 * math.log(uniform(rng))) * math.cos(2.0 * math.pi * uniform(rng))


@kernel
def shuffle(rng: Stream, items: Ints) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = below(rng, last + 1)
        items[last], items[other] = items[other], items[last]
