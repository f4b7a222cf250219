"""The points of SciPy's scrambled Sobol sequence, without `scipy.stats`, which is slow to import."""

from functools import cache
from pathlib import Path

import numpy as np
import scipy

from asktell._arrays import Floats, Ints

_BITS, _INDEX_BITS = 30, 12
N_POINTS = 2**_INDEX_BITS
_TABLE = Path(scipy.__file__).parent / "stats" / "_sobol_direction_numbers.npz"


def sobol_point(index: int, d: int, seed: int) -> Floats:
    """Point `index`, below `N_POINTS`, under a random linear scramble and a digital shift."""
    if not _TABLE.is_file():  # it is no part of SciPy's interface
        from scipy.stats import qmc

        return np.asarray(qmc.Sobol(d, seed=np.random.default_rng(seed)).random(N_POINTS)[index])
    rng, places = np.random.default_rng(seed).spawn(1)[0], np.arange(_BITS)
    shift = rng.integers(2, size=(d, _BITS), dtype=np.uint32)[:, ::-1]
    scramble = np.tril(rng.integers(2, size=(d, _BITS, _BITS), dtype=np.uint32), -1) + np.eye(_BITS, dtype=np.uint32)
    in_gray_code = (index ^ index >> 1) >> np.arange(_INDEX_BITS) & 1
    plain = np.bitwise_xor.reduce(_direction_numbers(d) * in_gray_code, axis=1)
    digits = np.einsum("ijk,ik->ij", scramble, plain[:, None] >> places[::-1] & 1) + shift
    return np.asarray((digits & 1) @ 0.5 ** (places + 1))


@cache
def _direction_numbers(d: int) -> Ints:
    """From Joe and Kuo's polynomials and initial numbers, by the recurrence of Bratley and Fox."""
    with np.load(_TABLE) as table:
        polynomials, numbers = table["poly"][:d].tolist(), table["vinit"][:d, :_INDEX_BITS].tolist()
    numbers[0] = [1] * _INDEX_BITS
    for polynomial, row in zip(polynomials[1:], numbers[1:], strict=True):
        degree = polynomial.bit_length() - 1
        for j in range(degree, _INDEX_BITS):
            row[j] = row[j - degree]
            for k in range(1, degree + 1):
                row[j] ^= (polynomial >> degree - k & 1) * row[j - k] << k
    return np.array(numbers, dtype=np.int64) << _BITS - 1 - np.arange(_INDEX_BITS)
