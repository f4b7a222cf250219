"""C-DTLZ (Jain and Deb) and DC-DTLZ (Li, Chen, Fu and Yao), the latter with the constants of its authors' code."""

import math

import numpy as np

from asktell import _checks
from asktell._arrays import Floats
from asktell._errors import AskTellError

from . import _positions
from ._dtlz import ConstrainedDTLZ
from ._shapes import beside, row_sums, squares_to_landmarks


def wedge(F: Floats) -> Floats:
    """C1-DTLZ1's constraint, which leaves a thin wedge behind the front."""
    last = F[:, -1:]
    return last / 0.6 + (row_sums(F) - last) / 0.5 - 1.0


def caps(F: Floats, radius: float) -> Floats:
    """C2-DTLZ2's constraint, which leaves a ball around each corner of the front and around its middle."""
    nearest: Floats = np.minimum.reduce(squares_to_landmarks(F), axis=1, keepdims=True)
    return nearest - radius * radius


def _radius(r: object, name: str, default: float, above: float, most: float) -> float:
    radius = default if r is None else _checks.finite(r, f"The radius r of {name}")
    if not above < radius <= most:
        raise AskTellError(f"The radius r of {name} must be above {above} and at most {most}, not {radius}.")
    return radius


class C1DTLZ1(ConstrainedDTLZ):
    def __init__(self, *, n: int | None = None, m: int | None = None) -> None:
        super().__init__("C1-DTLZ1", 1, n, m)
        self._declare(1)

    def _constraints(self, P: Floats, d: Floats, F: Floats) -> Floats:
        return wedge(F)


class C1DTLZ3(ConstrainedDTLZ):
    """The shell between the radii 4 and `r` is infeasible."""

    def __init__(self, *, n: int | None = None, m: int | None = None, r: float | None = None) -> None:
        super().__init__("C1-DTLZ3", 3, n, m)
        self._r = _radius(r, "C1-DTLZ3", 9.0 if self._m < 5 else 12.5 if self._m < 10 else 15.0, 4, 10_000)
        self._declare(1)

    def _constraints(self, P: Floats, d: Floats, F: Floats) -> Floats:
        R = np.square(1.0 + d)
        G: Floats = (16.0 - R) * (R - self._r**2)
        return G


class C2DTLZ2(ConstrainedDTLZ):
    """Only balls of radius `r` on the front are feasible."""

    def __init__(self, *, n: int | None = None, m: int | None = None, r: float | None = None) -> None:
        super().__init__("C2-DTLZ2", 2, n, m)
        self._r = _radius(r, "C2-DTLZ2", {2: 0.2, 3: 0.4}.get(self._m, 0.5), 0, 2)
        self._declare(1)

    def _constraints(self, P: Floats, d: Floats, F: Floats) -> Floats:
        return caps(F, self._r)

    def _front_positions(self, count: int) -> Floats:
        return _positions.on_caps(self._m, count, self._r)


class C3(ConstrainedDTLZ):
    """The front without constraints is infeasible, and the true one lies on their boundaries."""

    _front_distances = (0.0, 1.25)

    def __init__(self, base: int, *, n: int | None = None, m: int | None = None) -> None:
        super().__init__(f"C3-DTLZ{base}", base, n, m)
        self._declare(self._m)

    def _constraints(self, P: Floats, d: Floats, F: Floats) -> Floats:
        G: Floats = 0.5 - 0.5 * d - F if self._base == 1 else 1.0 - np.square(1.0 + d) + 0.75 * F * F
        return G


class DC1(ConstrainedDTLZ):
    """Narrow ranges of the first position are feasible."""

    def __init__(self, base: int, *, n: int | None = None, m: int | None = None) -> None:
        super().__init__(f"DC1-DTLZ{base}", base, n, m)
        self._declare(1)

    def _constraints(self, P: Floats, d: Floats, F: Floats) -> Floats:
        G: Floats = 0.95 - np.cos(5 * math.pi * P[:, :1])
        return G

    def _front_positions(self, count: int) -> Floats:
        P = super()._front_positions(count)
        return beside(_positions.into_crests(P[:, :1], 5, 0.95), P[:, 1:])


class DC2(ConstrainedDTLZ):
    """Only small distances are feasible, and the violation rises and falls on the way there."""

    def __init__(self, base: int, *, n: int | None = None, m: int | None = None) -> None:
        super().__init__(f"DC2-DTLZ{base}", base, n, m)
        self._declare(2)

    def _constraints(self, P: Floats, d: Floats, F: Floats) -> Floats:
        return 0.9 - beside(np.cos(0.03 * math.pi * d), np.exp(-0.01 * d))


class DC3(ConstrainedDTLZ):
    """Ranges of the distance and of every position are feasible."""

    def __init__(self, base: int, *, n: int | None = None, m: int | None = None) -> None:
        super().__init__(f"DC3-DTLZ{base}", base, n, m)
        self._declare(self._m)

    def _constraints(self, P: Floats, d: Floats, F: Floats) -> Floats:
        G: Floats = 0.5 - np.cos(5 * math.pi * beside(d, P))
        return G

    def _front_positions(self, count: int) -> Floats:
        return _positions.into_crests(super()._front_positions(count), 5, 0.5)
