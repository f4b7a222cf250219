"""Equality constraints. Sampling would never hit their thin bands, so candidates are moved onto them."""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from asktell._arrays import Bools, Floats
from asktell.surrogates._regression import Regression

_STEPS = 4


class Equality(NamedTuple):
    model: Regression
    """Of the signed distance from the target."""
    tolerance: float

    def log_chance(self, U: Floats) -> Floats:
        """Even odds for all designs expected in the band. The true chance would pin the search to known designs."""
        mean, spread = self.model.predict(U)
        miss = np.maximum(np.abs(self.model.warp.undo(mean)) - self.tolerance, 0.0)
        log_chance: Floats = log_ndtr(-miss / (self.model.warp.stretch(mean) * np.hypot(spread, self.model.noise)))
        return log_chance


def projected(U: Floats, equalities: list[Equality], continuous: Bools) -> Floats:
    """`U` after Newton's steps in the continuous variables, towards where the models expect all equalities to hold."""
    if not equalities or not continuous.any():
        return U
    free = np.broadcast_to(continuous, U.shape)
    tolerances = np.array([equality.tolerance for equality in equalities])
    for _ in range(_STEPS):
        tangents = [equality.model.tangent(U) for equality in equalities]
        deviations, slopes = (np.stack(parts, axis=1) for parts in zip(*tangents, strict=True))
        slopes *= free[:, None]
        sizes = np.maximum(np.hypot.reduce(np.abs(slopes), axis=2), 1e-100)
        normals, gaps = slopes / sizes[:, :, None], np.where(np.abs(deviations) > tolerances, deviations / sizes, 0.0)
        overlaps = normals @ normals.transpose(0, 2, 1) + 1e-6 * np.eye(len(equalities))
        moved = U - (np.linalg.solve(overlaps, np.clip(gaps, -1, 1)[:, :, None]) * normals).sum(axis=1)
        U = np.clip(moved, 0.0, 1.0)
        free = free & (moved == U)  # a variable that ran into its bound leaves the rest of the way to the others
    return U
