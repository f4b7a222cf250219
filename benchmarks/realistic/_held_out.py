"""The half that is run only to report. Do not read on if you are tuning `auto`.

Each problem has its counterpart at the same place in the tuning half. Objectives are minimised, and units are SI.
"""

import math

import fluids
import ht
import numpy as np
import tmm

import asktell as at
from benchmarks.realistic._coco import coco, on_an_island, on_log_scales, with_crashes
from benchmarks.realistic._task import Task, numbered


def bulk_carrier():
    """Sen and Yang's ship, in tonnes and knots: the cost of a tonne carried, the empty weight and the yearly cargo.

    The suite's code multiplies the distance by the speed for the days at sea, and leaves the speed out of the Froude
    number. Both are mended here.
    """

    def simulate(x):
        length, beam, depth, draught, knots, block = x.tolist()
        displacement = 1.025 * length * beam * draught * block
        froude = 0.5144 * knots / math.sqrt(9.8065 * length)
        admiralty = 4977.06 * block**2 - 8105.61 * block + 4456.51
        admiralty += (12_817 * block - 10_847.2 * block**2 - 6960.32) * froude
        power = displacement ** (2 / 3) * knots**3 / admiralty
        steel = 0.034 * length**1.7 * beam**0.6 * depth**0.4 * block**0.5
        outfit = length**0.8 * beam**0.6 * depth**0.3 * block**0.1
        empty = steel + outfit + 0.17 * power**0.9
        deadweight = displacement - empty
        daily_fuel, days = 0.19 * 24 * power / 1000 + 0.2, 5000 / (24 * knots)
        cargo = deadweight - daily_fuel * (days + 5) - 2 * math.sqrt(deadweight)
        trips = 350 / (days + 2 * (cargo / 8000 + 0.5))
        cost = 0.26 * (2000 * steel**0.85 + 3500 * outfit + 2400 * power**0.8) + 40_000 * deadweight**0.3
        cost += (105 * daily_fuel * days + 6.3 * deadweight**0.8) * trips
        metacentre = 0.53 * draught + (0.085 * block - 0.002) * beam**2 / (draught * block) - 1 - 0.52 * depth
        G = [6 - length / beam, length / depth - 15, length / draught - 19, draught - 0.45 * deadweight**0.31]
        G += [draught - 0.7 * depth - 0.7, froude - 0.32, 0.07 * beam - metacentre, 3000 - deadweight]
        return [cost / (cargo * trips), empty, -cargo * trips], [*G, deadweight - 500_000]

    ranges = {"length": (150, 274.32), "beam": (20, 32.31), "depth": (13, 25), "draught": (10, 11.71)}
    ranges |= {"knots": (14, 18), "block": (0.63, 0.75)}
    return Task(
        name="bulk-carrier",
        source="CEC 2021 RCM17",
        variables={name: at.Real(*ends) for name, ends in ranges.items()},
        simulate=simulate,
        n_objectives=3,
        n_inequalities=9,
    )


def reactors():
    """Two stirred tanks in a row: yield and size. The balances hold to 1e-3, where the suite has 1e-4."""
    k1, k3 = 0.09755988, 0.0391908

    def simulate(x):
        a1, a2, b1, b2, first, second = x.tolist()
        size = math.sqrt(first) + math.sqrt(second)
        feed = [k1 * first * a2 + a1 - 1, 0.99 * k1 * second * a2 - a1 + a2]
        product = [k3 * first * b1 + b1 + a1 - 1, 0.9 * k3 * second * b2 + a2 - a1 + b2 - b1]
        return [-b2, size], [size - 4, *feed, *product]

    return Task(
        name="reactors",
        source="CEC 2021 RCM23",
        variables=numbered("concentration", 4, at.Real(0, 1)) | numbered("volume", 2, at.Real(1e-5, 16)),
        simulate=simulate,
        n_objectives=2,
        n_inequalities=1,
        tolerances=(1e-3,) * 4,
    )


def air_cooler():
    """Fans and finned tubes take 3.2 MW from 25 kg/s of hot water: price, and the power of fans and pump."""
    metals = {"aluminium": (205, 1.0), "copper": (385, 1.9), "steel": (50, 0.7)}

    def simulate(x):
        length, height, density, clearance, wind, rows, columns, tube, passes, metal = x.tolist()
        conductivity, price = list(metals.values())[int(metal)]
        bank = fluids.AirCooledExchanger(
            tube_rows=int(rows),
            tube_passes=int(passes),
            tubes_per_row=int(columns),
            tube_length=length,
            tube_diameter=tube,
            fin_thickness=4e-4,
            pitch_normal=clearance * (tube + 2 * height),
            pitch_parallel=0.866 * clearance * (tube + 2 * height),
            fin_height=height,
            fin_density=density,
        )
        air, bore, flow = 1.15 * wind * bank.A_face, 0.85 * tube, 25 * passes / (rows * columns)
        areas = (bank.A, bank.A_min, bank.A_increase, bank.A_fin, bank.A_tube_showing)
        fins = (tube, bank.fin_diameter, 4e-4, bank.bare_length)
        outside = ht.h_Briggs_Young(air, *areas, *fins, 1.15, 1007, 1.9e-5, 0.027, conductivity)
        pitches = (bank.pitch_parallel, bank.pitch_normal)
        contraction = bank.flow_area_contraction_ratio
        air_loss = ht.dP_ESDU_high_fin(air, *areas[1:3], contraction, tube, *pitches, int(rows), 1.15, 1.9e-5)
        speed = flow / (975 * math.pi / 4 * bore**2)
        inside = ht.turbulent_Dittus_Boelter(975 * speed * bore / 3.8e-4, 2.4, heating=False) * 0.66 / bore
        water_loss = passes * (fluids.one_phase_dP(flow, 975, 3.8e-4, bore, 2e-5, length) + 1200 * speed**2)
        conductance = bank.A_bare_tube / (1 / outside + (2e-4 + 1 / inside) / 0.85)
        least, most = sorted([1007 * air, 25 * 4190])
        duty = ht.effectiveness_from_NTU(conductance / least, least / most, "crossflow approximate") * least * 55
        power = air_loss * air / (1.15 * 0.65) + water_loss * 25 / (975 * 0.7)
        F = [120 * bank.A_bare_tube + 6 * price * bank.A_fin + 500 * bank.A_face + 20 * rows * columns, power]
        return F, [3.2e6 - duty, 0.6 - speed, speed - 2.5, water_loss - 70e3, bank.A_face - 55, power - 50e3]

    variables = {"length": at.Real(3, 14), "height": at.Real(0.006, 0.022), "density": at.Real(180, 500)}
    variables |= {"clearance": at.Real(1.03, 1.6), "wind": at.Real(1, 5), "rows": at.Integer(2, 9)}
    variables |= {"columns": at.Integer(20, 110), "tube": at.Ordinal([0.016, 0.019, 0.025, 0.032, 0.038])}
    return Task(
        name="air-cooler",
        source="`ht` and `fluids`",
        variables=variables | {"passes": at.Ordinal([1, 2, 3, 4, 6]), "metal": at.Choice(list(metals))},
        simulate=simulate,
        n_objectives=2,
        n_inequalities=6,
    )


def coating():
    """Eight layers on glass, in nanometres, reflect blue and red and pass green, and are thin and free of stress."""
    indices, stresses = [1, *[2.35, 1.46] * 4, 1.52], np.array([1.0, -0.6] * 4)

    def simulate(x):
        layers = [math.inf, *x, math.inf]
        blue, green, red = (tmm.coh_tmm("s", indices, layers, 0, colour)["R"] for colour in (450, 540, 640))
        return [-blue, green, -red, x.sum(), abs(stresses @ x)], [green - 0.3, 0.8 - blue - red]

    return Task(
        name="coating",
        source="`tmm`",
        variables=numbered("layer", 8, at.Real(10, 250)),
        simulate=simulate,
        n_objectives=5,
        n_inequalities=2,
    )


def dampers():
    """Three tuned masses calm a structure: their mass and its peak sway. It passes if they and it move little."""
    frequencies = np.linspace(0.55, 1.45, 120)[:, None]

    def simulate(x):
        masses, tunings, dampings = x.reshape(3, 3)
        link = tunings**2 + 2j * dampings * tunings * frequencies
        following = link / (link - frequencies**2)
        sway = 1 / np.abs(1 + 0.02j * frequencies - frequencies**2 * (1 + following @ masses[:, None]))
        peak, stroke = sway.max(), (sway * np.abs(following - 1)).max()
        return [masses.sum(), peak], [peak - 7.5, stroke - 24, masses.sum() - 0.11]

    variables = numbered("mass", 3, at.Real(0.002, 0.07)) | numbered("tuning", 3, at.Real(0.6, 1.5))
    return Task(
        name="dampers",
        source="Frequency response",
        variables=variables | numbered("damping", 3, at.Real(0.02, 0.5, log=True)),
        simulate=simulate,
        n_objectives=2,
        n_inequalities=3,
        feedback="verdict",
    )


def mast():
    """The 100 bars of a cross-braced steel mast of 20 storeys in the wind: its mass and the sway of its top."""
    nodes = np.array([(3.0 * side, 2.0 * level) for level in range(21) for side in (0, 1)])
    storey = np.array([(0, 2), (1, 3), (2, 3), (0, 3), (1, 2)])
    starts, ends = np.concatenate([storey + 2 * level for level in range(20)]).T
    spans = nodes[ends] - nodes[starts]
    lengths = np.linalg.norm(spans, axis=1)
    stretch = np.zeros((100, 42, 2))
    stretch[np.arange(100), ends] = spans / lengths[:, None]
    stretch[np.arange(100), starts] = -spans / lengths[:, None]
    stretch = stretch[:, 2:].reshape(100, 80)  # the feet are fixed
    loads = np.tile([1500.0, -4000.0], 40)
    loads[-4:] += [8000, -30_000, 8000, -30_000]

    def simulate(areas):
        moves = np.linalg.solve((stretch.T * (210e9 * areas / lengths)) @ stretch, loads)
        stresses = np.abs(210e9 * (stretch @ moves) / lengths)
        usage = (stresses / np.minimum(160e6, 210e9 * 4 * areas / lengths**2)).reshape(20, 5)  # yield, or buckling
        mass = 7850 * areas @ lengths
        G = np.concatenate([usage[:, :3].ravel() - 1, usage[:, 3:].max(axis=1) - 1, [mass - 14_000]])
        return [mass, moves[-2]], G

    return Task(
        name="mast",
        source="Finite elements",
        variables=numbered("area", 100, at.Real(1e-4, 4e-2, log=True)),
        simulate=simulate,
        n_objectives=2,
        n_inequalities=81,
    )


def tasks():
    return [
        bulk_carrier(),
        reactors(),
        air_cooler(),
        coating(),
        dampers(),
        on_an_island(coco("ridge-island", "bbob-biobj", function=5, dimension=5, instance=4), share=0.01, seed=2),
        with_crashes(coco("crashing-ridge", "bbob-biobj", function=5, dimension=40, instance=5), share=0.3),
        mast(),
        coco("noisy-rosenbrock", "bbob-biobj", function=4, dimension=5, instance=6, noise=0.07),
        on_log_scales(coco("rotated-discus-ridge", "bbob-biobj-ext", function=75, dimension=10, instance=7)),
        coco("schaffer", "bbob", function=18, dimension=10, instance=2),
        coco("constrained-cigar", "bbob-constrained", function=34, dimension=10, instance=2, decades=4),
        coco("mixed-powers", "bbob-mixint", function=14, dimension=20, instance=2, decades=4),
    ]
