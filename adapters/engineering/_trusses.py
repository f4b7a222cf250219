"""Two small trusses."""

import numpy as np

from asktell._arrays import Floats
from asktell.problem._constraints import AtMost
from asktell.problem._problem import Problem
from asktell.problem._variables import Real

from .._simulator import VectorizedSimulator

_ROOT2 = 2**0.5


class FourBarTruss(VectorizedSimulator):
    """Least volume (cm³) and joint displacement (cm) from four cross-sections (cm²). The bounds limit the stress."""

    problem = Problem(
        variables={"area1": Real(1, 3), "area2": Real(_ROOT2, 3), "area3": Real(_ROOT2, 3), "area4": Real(1, 3)},
        objectives={"volume": "min", "displacement": "min"},
    )

    def _evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        a1, a2, a3, a4 = X.T
        length, force, modulus = 200, 10, 2e5
        volume = length * (2 * a1 + _ROOT2 * a2 + np.sqrt(a3) + a4)  # the root of a3 is as published
        displacement = 2 * force * length / modulus * (1 / a1 + _ROOT2 / a2 - _ROOT2 / a3 + 1 / a4)
        return np.column_stack([volume, displacement]), np.empty((len(X), 0))


class TwoBarTruss(VectorizedSimulator):
    """Least volume (m³) and stress (kPa) of two bars that carry 100 kN. Areas are in m² and the height in m."""

    problem = Problem(
        variables={"long_area": Real(1e-5, 0.01), "short_area": Real(1e-5, 0.01), "height": Real(1, 3)},
        objectives={"volume": "min", "stress": "min"},
        constraints={"peak_stress": AtMost(1e5)},
    )

    def _evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        long_area, short_area, height = X.T
        long, short = np.hypot(4, height), np.hypot(1, height)
        stress = np.maximum(20 * long / long_area, 80 * short / short_area) / height
        return np.column_stack([long * long_area + short * short_area, stress]), stress[:, None]
