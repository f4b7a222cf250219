"""Machine parts, each with whole-number or listed variables."""

import numpy as np

from asktell._arrays import Floats
from asktell.problem._constraints import AtLeast, AtMost
from asktell.problem._problem import Problem
from asktell.problem._variables import Integer, Ordinal, Real

from .._simulator import VectorizedSimulator


class DiscBrake(VectorizedSimulator):
    """Least mass (kg) and stopping time (s) of a multiple-disc brake. Radii are in mm and the force in N."""

    problem = Problem(
        variables={
            "inner_radius": Real(55, 80),
            "outer_radius": Real(75, 110),
            "force": Real(1000, 3000),
            "surfaces": Integer(11, 20),
        },
        objectives={"mass": "min", "stopping_time": "min"},
        constraints={
            "ring_width": AtLeast(20),
            "pressure": AtMost(0.4),
            "heat": AtMost(1),
            "torque": AtLeast(900),
        },
    )

    def _evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        inner, outer, force, surfaces = X.T
        ring = outer**2 - inner**2
        lever = (outer**2 + outer * inner + inner**2) / (outer + inner)  # (R³ - r³) / (R² - r²)
        mass = 4.9e-5 * ring * (surfaces - 1)
        stopping_time = 9.82e6 / (force * surfaces * lever)
        with np.errstate(divide="ignore"):  # equal radii leave no ring to press on
            pressure, heat = force / (3.14 * ring), 2.22e-3 * force * lever / ring
        torque = 2.66e-2 * force * surfaces * lever
        return np.column_stack([mass, stopping_time]), np.column_stack([outer - inner, pressure, heat, torque])


class SpeedReducer(VectorizedSimulator):
    """Golinski's gearbox: least volume (cm³) and least stress in the first shaft. Sizes are in cm."""

    problem = Problem(
        variables={
            "face_width": Real(2.6, 3.6),
            "module": Real(0.7, 0.8),
            "teeth": Integer(17, 28),
            "length1": Real(7.3, 8.3),
            "length2": Real(7.3, 8.3),
            "diameter1": Real(2.9, 3.9),
            "diameter2": Real(5, 5.5),
        },
        objectives={"volume": "min", "stress": "min"},
        constraints={
            "bending_strength": AtLeast(27),
            "contact_strength": AtLeast(397.5),
            "stiffness1": AtLeast(1.93),
            "stiffness2": AtLeast(1.93),
            "pinion_diameter": AtMost(40),
            "widest_face": AtMost(12),
            "narrowest_face": AtLeast(5),
            "clearance1": AtLeast(1.9),
            "clearance2": AtLeast(1.9),
            "stress1": AtMost(1300),
            "stress2": AtMost(1100),
        },
    )

    def _evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        face, module, teeth, length1, length2, diameter1, diameter2 = X.T
        pinion = module * teeth
        gears = 0.7854 * face * module**2 * (10 / 3 * teeth**2 + 14.933 * teeth - 43.0934)
        hubs = 7.477 * (diameter1**3 + diameter2**3) - 1.508 * face * (diameter1**2 + diameter2**2)
        shafts = 0.7854 * (length1 * diameter1**2 + length2 * diameter2**2)
        stress1 = 10 * np.sqrt((745 * length1 / pinion) ** 2 + 1.69e7) / diameter1**3
        stress2 = 10 * np.sqrt((745 * length2 / pinion) ** 2 + 1.575e8) / diameter2**3
        measured = [
            face * module * pinion,
            face * pinion**2,
            pinion * diameter1**4 / length1**3,
            pinion * diameter2**4 / length2**3,
            pinion,
            face / module,
            face / module,
            length1 - 1.5 * diameter1,
            length2 - 1.1 * diameter2,
            stress1,
            stress2,
        ]
        return np.column_stack([gears + hubs + shafts, stress1]), np.column_stack(measured)


class CoilSpring(VectorizedSimulator):
    """Least wire volume (in³) and shear stress (psi) of a compression spring for 300 to 1,000 lb."""

    problem = Problem(
        variables={
            "coils": Integer(1, 70),
            "diameter": Real(0.6, 3),
            "wire": Ordinal([0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5]),
        },
        objectives={"volume": "min", "stress": "min"},
        constraints={
            "shear": AtMost(189_000),
            "free_length": AtMost(14),
            "spring_index": AtLeast(3),
            "preload_deflection": AtMost(6),
            "working_travel": AtLeast(1.25),
        },
    )

    def _evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        coils, diameter, wire = X.T
        preload, load, shear_modulus = 300, 1000, 11.5e6
        index = diameter / wire
        wahl_factor = (4 * index - 1) / (4 * index - 4) + 0.615 / index
        rate = shear_modulus * wire / (8 * coils * index**3)
        volume = (np.pi * wire / 2) ** 2 * diameter * (coils + 2)
        stress = 8 * wahl_factor * load * index / (np.pi * wire**2)
        free_length = load / rate + 1.05 * (coils + 2) * wire
        measured = [stress, free_length, index, preload / rate, (load - preload) / rate]
        return np.column_stack([volume, stress]), np.column_stack(measured)


class GearTrain(VectorizedSimulator):
    """The teeth of four gears: a ratio close to 6.931, with the largest gear as small as it can be."""

    problem = Problem(
        variables=dict.fromkeys(["driver1", "driver2", "follower1", "follower2"], Integer(12, 60)),
        objectives={"ratio_error": "min", "largest_gear": "min"},
        constraints={"relative_error": AtMost(0.5)},
    )

    def _evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        driver1, driver2, follower1, follower2 = X.T
        wanted = 6.931
        error = np.abs(follower1 * follower2 / (driver1 * driver2) - wanted)
        return np.column_stack([error, X.max(axis=1)]), error[:, None] / wanted
