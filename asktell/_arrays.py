"""Names for the array types used throughout, and a reduction that the hot paths share."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Objects: TypeAlias = NDArray[np.object_]
Bools: TypeAlias = NDArray[np.bool_]


def every(truths: Bools) -> Bools:
    """`truths.all(axis=1)`, which numpy is slow at for many short rows. Mostly all of them hold."""
    return np.ones(len(truths), bool) if np.count_nonzero(truths) == truths.size else np.all(truths, axis=1)
