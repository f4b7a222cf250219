"""Welded and pressed steel structures."""

import numpy as np

from asktell._arrays import Floats
from asktell.problem._constraints import AtLeast, AtMost
from asktell.problem._problem import Problem
from asktell.problem._variables import Real

from .._simulator import VectorizedSimulator


class WeldedBeam(VectorizedSimulator):
    """Least cost and end deflection of a welded cantilever under 6,000 lb. Sizes are in inches, stresses in psi."""

    problem = Problem(
        variables={
            "weld": Real(0.125, 5),
            "weld_length": Real(0.1, 10),
            "height": Real(0.1, 10),
            "thickness": Real(0.125, 5),
        },
        objectives={"cost": "min", "deflection": "min"},
        constraints={
            "shear": AtMost(13_600),
            "bending": AtMost(30_000),
            "weld_overhang": AtMost(0),
            "buckling_load": AtLeast(6_000),
        },
    )

    def _evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        weld, weld_length, height, thickness = X.T
        load, span, young, shear_modulus = 6_000, 14, 30e6, 12e6
        cost = 1.10471 * weld**2 * weld_length + 0.04811 * height * thickness * (span + weld_length)
        deflection = 4 * load * span**3 / (young * thickness * height**3)

        throat = 2**0.5 * weld * weld_length
        radius = np.hypot(weld_length, weld + height) / 2
        polar_moment = 2 * throat * (weld_length**2 / 12 + (weld + height) ** 2 / 4)
        direct, torsional = load / throat, load * (span + weld_length / 2) * radius / polar_moment
        shear = np.sqrt(direct**2 + direct * torsional * weld_length / radius + torsional**2)
        bending = 6 * load * span / (thickness * height**2)
        buckling = 4.013 * young * height * thickness**3 / (6 * span**2)
        buckling *= 1 - height / (4 * span) * (young / shear_modulus) ** 0.5
        return np.column_stack([cost, deflection]), np.column_stack([shear, bending, weld - thickness, buckling])


class PressureVessel(VectorizedSimulator):
    """Least cost and most volume of a cylinder with hemispherical heads. Plates come in sixteenths of an inch."""

    problem = Problem(
        variables={
            "shell": Real(0.0625, 6.1875, step=0.0625),
            "head": Real(0.0625, 6.1875, step=0.0625),
            "radius": Real(10, 200),
            "length": Real(10, 200),
        },
        objectives={"cost": "min", "volume": "max"},
        constraints={"shell_to_spare": AtLeast(0), "head_to_spare": AtLeast(0)},
    )

    def _evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        shell, head, radius, length = X.T
        material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
        welding = shell**2 * (3.1661 * length + 19.84 * radius)
        volume = np.pi * radius**2 * (length + 4 / 3 * radius)
        to_spare = [shell - 0.0193 * radius, head - 0.00954 * radius]
        return np.column_stack([material + welding, volume]), np.column_stack(to_spare)


class CarSideImpact(VectorizedSimulator):
    """Least weight, force on the passenger and pillar speed in a side impact: response surfaces of seven gauges."""

    problem = Problem(
        variables={
            "pillar_inner": Real(0.5, 1.5),
            "pillar_reinforcement": Real(0.45, 1.35),
            "floor_side": Real(0.5, 1.5),
            "cross_members": Real(0.5, 1.5),
            "door_beam": Real(0.875, 2.625),
            "door_beltline": Real(0.4, 1.2),
            "roof_rail": Real(0.4, 1.2),
        },
        objectives={"weight": "min", "force": "min", "speed": "min"},
        constraints={
            "abdomen_load": AtMost(1),
            "upper_chest_speed": AtMost(0.32),
            "middle_chest_speed": AtMost(0.32),
            "lower_chest_speed": AtMost(0.32),
            "upper_rib_deflection": AtMost(32),
            "middle_rib_deflection": AtMost(32),
            "lower_rib_deflection": AtMost(32),
            "pubic_force": AtMost(4),
            "pillar_speed": AtMost(9.9),
            "door_speed": AtMost(15.7),
        },
    )

    def _evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        a, b, c, d, e, f, g = X.T
        weight = 1.98 + 4.9 * a + 6.67 * b + 6.98 * c + 4.01 * d + 1.78 * e + 1e-5 * f + 2.73 * g
        force = 4.72 - 0.5 * d - 0.19 * b * c
        pillar = 10.58 - b * (0.674 * a + 0.67275)
        door = 16.45 - 0.489 * c * g - 0.843 * e * f
        injuries = [
            1.16 - 0.3717 * b * d - 0.0092928 * c,
            0.261 - 0.06486 * a - b * (0.0159 * a + 0.019 * g) + 0.0144 * c * e + 0.0154464 * f,
            0.214 - 0.0587118 * a + b * (0.03099 * f - 0.018 * (b + g)) + 0.030408 * c + e * (0.00817 - 0.00364 * f),
            0.74 + b * (0.227 * b - 0.61) - 0.031296 * c - 0.031872 * g,
            28.98 - 4.2 * a * b + 3.818 * c + 1.27296 * f - 2.68065 * g,
            35.31728 - b * (5.057 * a + 3.795) + 2.95 * c - 3.4431 * g,
            46.36 - 4.4505 * a - 9.9 * b,
        ]
        return np.column_stack([weight, force, (pillar + door) / 2]), np.column_stack([*injuries, force, pillar, door])
