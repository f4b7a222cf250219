import numpy as np
import pytest

from asktell import adapters
from asktell.adapters.engineering._catalogue import CATALOGUE


def evaluate(name, x):
    simulator = adapters.load(name)
    F, G = simulator.evaluate([x])
    names = list(simulator.problem.constraints)
    return F[0], dict(zip(names, simulator.problem._outputs.margins(G)[0], strict=True))


@pytest.mark.parametrize(
    ("name", "x", "least", "active"),
    [
        ("coil-spring", [9, 1.223041, 0.283], 2.65856, {"working_travel"}),
        ("pressure-vessel", [0.8125, 0.4375, 42.0984, 176.6366], 6059.714, {"shell_to_spare"}),
        (
            "welded-beam",
            [0.20573, 3.470489, 9.036624, 0.20573],
            1.724852,
            {"shear", "bending", "weld_overhang", "buckling_load"},
        ),
        (
            "speed-reducer",
            [3.5, 0.7, 17, 7.3, 7.71532, 3.350215, 5.286654],
            2994.4,
            {"narrowest_face", "clearance2"},
        ),
    ],
)
def test_the_classic_single_objective_optimum_has_its_value_and_active_constraints(name, x, least, active):
    F, margins = evaluate(name, x)
    assert F[0] == pytest.approx(least, rel=5e-5)
    assert max(margins.values()) < 1e-5
    assert {constraint for constraint, margin in margins.items() if margin > -1e-4} == active


@pytest.mark.parametrize(
    ("name", "x", "F", "G"),
    [
        ("four-bar-truss", [1, 2, 2.25, 2], [200 * (5.5 + 8**0.5), 0.01 * (3 + 2**0.5 - 8**0.5 / 2.25)], []),
        ("gear-train", [16, 19, 43, 49], [6.931 - 2107 / 304, 49], [1 - 2107 / 304 / 6.931]),
        (
            "disc-brake",
            [60, 90, 2000, 11],
            [2.205, 9.82e6 * 4500 / (22_000 * 513_000)],
            [30, 2000 / (3.14 * 4500), 4.44 * 513_000 / 4500**2, 585.2 * 114],
        ),
        (
            "car-side-impact",
            [1] * 7,
            [29.05001, 4.03, 12.175625],
            [0.7790072, 0.1910864, 0.1852162, 0.293832, 27.19031, 25.97218, 32.0095, 4.03, 9.23325, 15.118],
        ),
    ],
)
def test_values_worked_out_from_the_published_formulas(name, x, F, G):
    objectives, measured = adapters.load(name).evaluate([x])
    assert objectives[0] == pytest.approx(F)
    assert measured[0] == pytest.approx(G)


def test_the_two_bar_truss_agrees_with_pymoo():
    from pymoo.problems import get_problem

    X = np.random.default_rng(0).uniform([1e-5, 1e-5, 1], [0.01, 0.01, 3], (50, 3))
    F, G = adapters.load("two-bar-truss").evaluate(X)
    expected_F, expected_G = get_problem("truss2d").evaluate(X)
    assert np.allclose(F, expected_F)
    assert np.allclose(G - 1e5, expected_G)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CATALOGUE)
def test_every_design_in_the_box_has_objectives_and_some_are_feasible(name):
    simulator = adapters.load(name)
    problem = simulator.problem
    U = np.clip(np.random.default_rng(0).uniform(-0.3, 1.3, (3000, len(problem.variables))), 0, 1)
    F, G = simulator.evaluate(problem._designs.from_unit(U))
    assert np.isfinite(F).all()
    assert not np.isnan(G).any()
    assert (problem._outputs.margins(G) <= 0).all(axis=1).any()


@pytest.mark.filterwarnings("error")
def test_a_disc_with_no_ring_is_infeasible_and_not_an_error():
    F, margins = evaluate("disc-brake", [80, 80, 1000, 11])
    assert np.isfinite(F).all()
    assert margins["pressure"] == np.inf
