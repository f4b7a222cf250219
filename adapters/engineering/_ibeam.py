"""Osyczka's simply supported I-beam, with the constants used in the MOEA/D-ACDP paper."""

import numpy as np

from asktell._arrays import Floats
from asktell.problem._constraints import AtMost
from asktell.problem._problem import Problem
from asktell.problem._variables import Real

from .._simulator import VectorizedSimulator


class IBeam(VectorizedSimulator):
    """Least cross-section (cm²) and deflection (cm), with a bending stress of at most 16 kN/cm². Sizes are in cm."""

    problem = Problem(
        variables={"height": Real(10, 80), "width": Real(10, 50), "web": Real(0.9, 5), "flange": Real(0.9, 5)},
        objectives={"area": "min", "deflection": "min"},
        constraints={"stress": AtMost(16)},
    )

    def _evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        height, width, web, flange = X.T
        web_height = height - 2 * flange
        # Twelve times the second moment of area about the strong axis, and about the weak one.
        strong = web * web_height**3 + 2 * width * flange * (4 * flange**2 + 3 * height * web_height)
        weak = web_height * web**3 + 2 * flange * width**3
        area = 2 * width * flange + web * web_height
        stress = 180_000 * height / strong + 15_000 * width / weak
        return np.column_stack([area, 60_000 / strong]), stress[:, None]
