"""The half that `auto` may be tuned on. All objectives are minimised, and units are SI unless stated."""

import math

import composites
import fluids
import ht
import numpy as np

import asktell as at
from benchmarks.realistic._coco import coco, on_an_island, on_log_scales
from benchmarks.realistic._task import Crash, Task, numbered


def batch_plant():
    """Three stages make two products: the cost of the vessels, the cost of running them, and the hours needed."""
    sizes, hours = np.array([[2, 3, 4], [4, 6, 3]]), np.array([[8, 20, 8], [16, 4, 4]])
    demand = np.array([40_000, 20_000])

    def simulate(x):
        units, volumes, cycles, batches = x[:3], x[3:6], x[6:8], x[8:]
        runs = demand / batches
        busy = runs @ cycles
        F = [250 * units @ volumes**0.6, 65 * runs.sum() + demand @ [0.08, 0.1], busy]
        return F, [busy - 6000, *(batches @ sizes - volumes), *(hours - np.outer(cycles, units)).ravel()]

    variables = numbered("units", 3, at.Integer(1, 3)) | numbered("volume", 3, at.Real(250, 2500))
    variables |= {"cycle0": at.Real(6, 20), "cycle1": at.Real(4, 16)}
    variables |= {"batch0": at.Real(40, 700), "batch1": at.Real(10, 450)}
    return Task(
        name="batch-plant",
        source="CEC 2021 RCM19",
        variables=variables,
        simulate=simulate,
        n_objectives=3,
        n_inequalities=10,
    )


def pooling():
    """Haverly's blending of three crudes through one pool. The balances hold to 0.1, where the suite has 1e-4."""

    def simulate(x):
        sold0, sold1, sour, sweet, direct0, direct1, pooled0, pooled1, sulphur = x
        F = [6 * sour + 16 * sweet - 9 * sold0 - 15 * sold1, 10 * (direct0 + direct1)]
        qualities = [sulphur * pooled0 + 2 * direct0 - 2.5 * sold0, sulphur * pooled1 + 2 * direct1 - 1.5 * sold1]
        flows = [pooled0 + pooled1 - sour - sweet, sold0 - direct0 - pooled0, sold1 - direct1 - pooled1]
        return F, [*qualities, *flows, sulphur * (pooled0 + pooled1) - 3 * sour - sweet]

    highs = [100, 200, 100, 100, 100, 100, 200, 100, 200]
    return Task(
        name="pooling",
        source="CEC 2021 RCM22",
        variables={f"x{i}": at.Real(0, high) for i, high in enumerate(highs)},
        simulate=simulate,
        n_objectives=2,
        n_inequalities=2,
        tolerances=(0.1,) * 4,
    )


def shell_and_tube():
    """Water in the tubes cools 28 kg/s of methanol by 4.3 MW, rated by Kern's method: price and pumping power."""
    metals = {"steel": (50, 1.0, 1.6), "cupronickel": (45, 1.25, 2.5), "titanium": (20, 1.5, 4.0)}
    angles = {"triangular": 30, "rotated square": 45, "square": 90}

    def simulate(x):
        shell, length, baffles, pitch, tube, passes, layout, metal = x.tolist()
        conductivity, price, fastest = list(metals.values())[int(metal)]
        angle, bore, spacing = list(angles.values())[int(layout)], 0.8 * tube, baffles * shell
        count = ht.Ntubes(shell - 0.03, tube, pitch * tube, Ntp=int(passes), angle=angle, Method="HEDH")
        flow = 69 * passes / count
        speed = flow / (995 * math.pi / 4 * bore**2)
        inside = ht.turbulent_Dittus_Boelter(995 * speed * bore / 8e-4, 5.7) * 0.59 / bore
        tube_loss = passes * (fluids.one_phase_dP(flow, 995, 8e-4, bore, 2e-5, length) + 1244 * speed**2)
        cell = 0.866 if angle == 30 else 1.0
        hydraulic = tube * (4 * cell * pitch**2 / math.pi - 1)
        flux = 28 / (shell * spacing * (1 - 1 / pitch))
        outside = 0.36 * (flux * hydraulic / 3.4e-4) ** 0.55 * 5.1 ** (1 / 3) * 0.19 / hydraulic
        shell_loss = ht.dP_Kern(28, 750, 3.4e-4, shell, spacing, pitch * tube, tube, max(length / spacing - 1, 0))
        area = count * math.pi * tube * length
        resistance = 1 / outside + 3e-4 + tube * math.log(1.25) / (2 * conductivity) + 1.25 * (2e-4 + 1 / inside)
        capacity = 28 * 2840
        duty = ht.effectiveness_from_NTU(area / resistance / capacity, capacity / (69 * 4200), "S&T") * capacity * 70
        power = (tube_loss * 69 / 995 + shell_loss * 28 / 750) / 0.7
        F = [8000 + 260 * price * area**0.91 + 2500 * shell * length, power]
        return F, [4.3e6 - duty, 0.6 - speed, speed - fastest, 0.25 - flux / 750, length / shell - 10, power - 15_000]

    variables = {"shell": at.Real(0.4, 1.6), "length": at.Real(1.5, 9), "baffles": at.Real(0.15, 1.2)}
    variables |= {"pitch": at.Real(1.2, 1.8), "tube": at.Ordinal([0.012, 0.016, 0.019, 0.025, 0.032, 0.038])}
    variables |= {"passes": at.Ordinal([2, 4, 6, 8]), "layout": at.Choice(list(angles))}
    return Task(
        name="shell-and-tube",
        source="`ht` and `fluids`",
        variables=variables | {"metal": at.Choice(list(metals))},
        simulate=simulate,
        n_objectives=2,
        n_inequalities=6,
    )


def laminate():
    """The angles of a symmetric carbon plate of 24 plies: three stiffnesses, buckling load and first frequency."""
    ply, half_waves = (142e9, 8.7e9, 0.28, 5.1e9, 5.1e9, 3.2e9), np.arange(1, 6) / 0.6

    def simulate(x):
        stack = x.tolist()
        plate = composites.laminated_plate(stack + stack[::-1], plyt=1.25e-4, laminaprop=ply, shear_correction=None)
        A, D = np.asarray(plate.A), np.asarray(plate.D)
        moduli = 1 / (np.diag(np.linalg.inv(A)) * 3e-3)
        bending = D[0, 0] * half_waves**4 + 2 * (D[0, 1] + 2 * D[2, 2]) * (half_waves / 0.4) ** 2 + D[1, 1] / 0.4**4
        buckling = math.pi**2 * (bending / half_waves**2).min()
        frequency = math.pi / 2 * math.sqrt(bending[0] / 4.8)
        couplings = [math.hypot(M[0, 2], M[1, 2]) / (M[0, 0] + M[1, 1]) for M in (A, D)]
        return [*-moduli, -buckling, -frequency], [couplings[0] - 0.05, couplings[1] - 0.1]

    return Task(
        name="laminate",
        source="`composites`",
        variables=numbered("angle", 12, at.Real(-70, 110)),
        simulate=simulate,
        n_objectives=5,
        n_inequalities=2,
    )


def pipeline():
    """Sixteen compressors and pipes deliver gas: steel and power. The flow equation raises if a pipe is too thin."""
    flows, sound_squared = np.linspace(110, 50, 16).tolist(), 135_000

    def simulate(x):
        pressure, power, peaks = 50e5, 0.0, []
        for flow, bore, ratio in zip(flows, x[:16].tolist(), x[16:].tolist(), strict=True):
            power += flow * sound_squared * (ratio**0.23 - 1) / (0.23 * 0.8)
            pressure *= ratio
            peaks.append(pressure / 1e5 - 100)
            try:
                pressure = fluids.Weymouth(0.6, 288, L=60e3, D=bore, P1=pressure, Q=flow / 0.735)
            except ValueError as error:
                raise Crash from error
        return [60e3 * 500 * (x[:16] ** 2).sum(), power], [*peaks, 45 - pressure / 1e5]

    return Task(
        name="pipeline",
        source="`fluids`",
        variables=numbered("bore", 16, at.Real(0.6, 1.1)) | numbered("ratio", 16, at.Real(1, 1.25)),
        simulate=simulate,
        n_objectives=2,
        n_inequalities=17,
    )


def controller():
    """A PID controller with a notch, for a resonant plant with a delay: integrated error and amplified noise.

    Both are on log scales. It passes if the loop is stable and robust, and rejects a load well enough.
    """
    s = 1j * np.geomspace(0.01, 100, 240)
    plant = np.exp(-0.2 * s) / ((s + 1) * (0.5 * s + 1) * (s**2 / 36 + 0.16 * s / 6 + 1))

    def simulate(x):
        gain, reset, rate, lag, notch, width, depth = x
        control = gain * (1 + 1 / (reset * s) + rate * s) / (1 + lag * s) ** 2
        control *= (s**2 + 2 * depth * width * notch * s + notch**2) / (s**2 + 2 * width * notch * s + notch**2)
        difference = 1 + plant * control
        turn = np.angle(difference[0]) + np.angle(difference[1:] / difference[:-1]).sum()  # 0 if stable, by Nyquist
        sensitivity = 1 / np.abs(difference)
        noise = math.sqrt((np.abs(control) * sensitivity)[1:] ** 2 @ np.diff(s.imag) / 100)
        load = (np.abs(plant) * sensitivity).max()
        return np.log([reset / gain, noise]), [
            abs(turn) - math.pi,
            sensitivity.max() - 2.5,
            load - 0.75,
            reset / gain - 3,
        ]

    ranges = {"gain": (0.4, 15), "reset": (0.2, 6), "rate": (0.03, 2), "lag": (0.01, 0.5), "notch": (2, 30)}
    ranges |= {"width": (0.05, 2), "depth": (0.02, 1)}
    return Task(
        name="controller",
        source="Frequency response",
        variables={name: at.Real(*ends, log=True) for name, ends in ranges.items()},
        simulate=simulate,
        n_objectives=2,
        n_inequalities=4,
        feedback="verdict",
    )


def cantilever():
    """Vanderplaats's stepped beam, in newtons and centimetres, with 48 steps: volume and deflection of the tip."""
    arms = np.linspace(500, 0, 49)
    moments, flexibility = 50_000 * arms[:-1], -50_000 * np.diff(arms**3) / (3 * 2e7)

    def simulate(x):
        widths, heights = x[:48], x[48:]
        volume = widths @ heights * 500 / 48
        stresses = 6 * moments / (widths * heights**2)
        G = np.concatenate([stresses - 14_000, heights - 20 * widths, [volume - 200_000]])
        return [volume, flexibility @ (12 / (widths * heights**3))], G

    return Task(
        name="cantilever",
        source="Beam theory",
        variables=numbered("width", 48, at.Real(0.5, 10)) | numbered("height", 48, at.Real(10, 130)),
        simulate=simulate,
        n_objectives=2,
        n_inequalities=97,
    )


def tasks():
    return [
        batch_plant(),
        pooling(),
        shell_and_tube(),
        laminate(),
        controller(),
        on_an_island(coco("island", "bbob-biobj", function=6, dimension=5, instance=2), share=0.01, seed=1),
        pipeline(),
        cantilever(),
        coco("noisy-powers", "bbob-biobj", function=6, dimension=5, instance=3, noise=0.07),
        on_log_scales(coco("rotated-pair", "bbob-biobj-ext", function=73, dimension=10, instance=1)),
        coco("rastrigin", "bbob", function=15, dimension=10, instance=1),
        coco("constrained-ellipsoid", "bbob-constrained", function=22, dimension=10, instance=1, decades=4),
        coco("mixed-rosenbrock", "bbob-mixint", function=8, dimension=20, instance=1, decades=4),
    ]
