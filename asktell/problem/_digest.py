"""A 64-bit digest of each design, by which a study finds the ones it already has.

Digests are stored, so a change to this function needs a migration.
"""

from collections.abc import Callable

import numpy as np

from asktell._arrays import Bools, Floats, Ints

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX = np.uint64(0xBF58476D1CE4E5B9)
_HALF_WORD = np.uint64(32)
_BITS_BEYOND_SINGLE = 29


class Digest:
    """Equal for designs that are equal, to single precision in the `rounded` variables and exactly in the others."""

    def __init__(self, rounded: Bools, canonical: Callable[[Floats], Floats]) -> None:
        self._canonical = canonical
        self._dropped = np.where(rounded, _BITS_BEYOND_SINGLE, 0).astype(np.uint64)
        self._half = (np.uint64(1) << self._dropped) >> np.uint64(1)
        self._salt = np.arange(1, len(rounded) + 1, dtype=np.uint64) * _GOLDEN

    def __call__(self, X: Floats) -> Ints:
        words = (self._canonical(X) + 0.0).view(np.uint64)  # adding zero makes a copy, and turns -0.0 into 0.0
        words += self._half
        words >>= self._dropped
        words += self._salt
        for _ in range(2):
            words ^= words >> _HALF_WORD
            words *= _MIX
        words ^= words >> _HALF_WORD
        digests: Ints = words.sum(axis=1).view(np.int64)
        return digests
