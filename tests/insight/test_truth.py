"""The models against functions whose answers are known."""

import numpy as np
import pytest
from scipy.stats import norm

import asktell as at
from asktell.insight.models._calibration import Calibration
from benchmarks.insight import coverage
from tests.support.sobol import FUNCTIONS, sampled


def told(function, count, width=2, seed=0, **more):
    study = at.Study(at.Problem({f"x{i}": at.Real(0, 1) for i in range(width)}, {"y": "min"}, **more), budget=1)
    X = np.random.default_rng(seed).random((count, width))
    study.tell(X, function(X)[:, None])
    return study


@pytest.mark.parametrize("name", FUNCTIONS)
def test_importances_are_the_total_effect_sobol_indices(name):
    shares = sampled(FUNCTIONS[name], 300).importance()["f0"]
    assert list(shares.values()) == pytest.approx(FUNCTIONS[name].shares, abs=0.05)
    assert sum(shares.values()) == pytest.approx(1)


@pytest.mark.parametrize("noisy", [False, True])
@pytest.mark.parametrize("searched", [False, True])
def test_95_percent_intervals_cover_about_that_many_unseen_designs(searched, noisy):
    seeds = range(3 if searched and noisy else 1)  # where a search goes under noise varies much
    shares = [coverage(name, searched, noisy, seed) for name in ("ibeam", "two-bar-truss") for seed in seeds]
    assert 0.88 <= np.mean(shares) <= 0.99


def test_an_interval_widens_beyond_the_crowd_in_which_it_was_tested():
    rng = np.random.default_rng(0)
    spreads = 1e-3 * rng.lognormal(size=60)
    calibration = Calibration(spreads * rng.normal(size=60), spreads, 0 * spreads, spreads)
    near, remote = calibration(np.array([1e-3, 2e-2]))
    assert 0.8 < near < 1.3 < 1.5 * near < remote


def test_predictions_are_in_the_users_units_and_signs(beam):
    predicted = beam.predict([{"height": 5, "width": 3, "paint": "red"}, {"height": 7.5, "width": 1.2, "paint": "red"}])
    assert predicted.F[0] == pytest.approx([15, 375], rel=0.02)
    assert predicted.G[0, 0] == pytest.approx(4, rel=0.03)
    assert predicted.G[0, 1] > 0.9 > 0.1 > predicted.G[1, 1]
    assert predicted.chance[0] > 0.9 > 0.1 > predicted.chance[1]
    assert min(beam.model_quality().values()) > 0.6
    assert max(shares["paint"] for shares in beam.importance().values()) < 0.05


def test_the_spread_leaves_out_the_noise():
    rng = np.random.default_rng(1)
    study = told(lambda X: 10 * X[:, 0] + rng.normal(size=len(X)), 300)
    assert study.predict([0.5, 0.5]).F_std[0, 0] < 0.4
    assert study._insight.model().noise["y"] == pytest.approx(1, rel=0.2)


@pytest.mark.parametrize(("count", "width"), [(15, 6), (40, 3), (200, 2)])
def test_a_model_of_pure_noise_is_called_poor(count, width, caplog):
    study = told(lambda X: np.random.default_rng(5).normal(size=len(X)), count, width)
    assert study.model_quality()["y"] < 0.2
    assert "The model of 'y' is poor" in caplog.text
    assert "poor" in repr(study.predict([0.5] * width))


def test_repeats_do_not_flatter_the_quality():
    rng = np.random.default_rng(2)
    study, X, y = told(np.ravel, 0, 1), rng.random((25, 1)), rng.normal(size=(25, 1))
    for _ in range(3):
        study.tell(X, y + 0.01 * rng.normal(size=y.shape))
    assert study.model_quality()["y"] < 0.3


def test_a_fickle_check_gets_its_true_chance():
    rng = np.random.default_rng(3)
    study = at.Study(at.Problem({"x": at.Real(0, 1)}, {"y": "min"}, {"holds": at.PassFail()}), budget=1)
    X = rng.random((250, 1))
    study.tell(X, X, rng.random((250, 1)) < 0.2 + 0.6 * X)
    grid = np.linspace(0.1, 0.9, 17)[:, None]
    assert np.abs(study.predict(grid).G - (0.2 + 0.6 * grid)).mean() < 0.1


@pytest.mark.parametrize("count", [80, 3000])
def test_a_lucky_measurement_does_not_win_the_estimated_front(count):
    rng = np.random.default_rng(4)

    def true(X):
        return 20 + 60 * np.square(X - [0.6, 0.4]).sum(axis=1)

    study = told(lambda X: true(X) + 5 * rng.normal(size=len(X)), count)
    estimated = study.front(estimated=True)
    assert study.front().F[0, 0] < 15
    assert estimated.F[0, 0] == pytest.approx(true(estimated.X)[0], abs=2.5)
    assert true(estimated.X)[0] < 21.5
    assert study.recommend(estimated=True).ids == estimated.ids


def test_without_noise_the_estimated_front_is_the_measured_one(beam):
    estimated, measured = beam.front(estimated=True), beam.front()
    assert estimated.ids.tolist() == measured.ids.tolist()
    assert pytest.approx(measured.F, rel=0.01) == estimated.F


def test_robustness_matches_the_normal_law():
    problem = at.Problem({"a": at.Real(0, 1), "b": at.Real(0, 1, step=0.25)}, {"y": "min"}, {"gap": at.AtMost(2.6)})
    study = at.Study(problem, budget=40, algorithm="random", seed=1)
    study.optimize(lambda p: {"y": -p["a"], "gap": 3 * p["a"] + 2 * p["b"]})
    found = study.robustness({"a": 0.5, "b": 0.5}, {"a": 0.02, "b": 0.04})
    assert found.std == pytest.approx({"y": 0.02, "gap": 0.1}, rel=0.05)
    assert found.mean["gap"] == pytest.approx(2.5, abs=0.01)
    assert found.chance == found.passing["gap"] == pytest.approx(norm.cdf(1), abs=0.02)
    assert study.robustness({"a": 1, "b": 0.5}, {"a": 0.02}).std["y"] == pytest.approx(0.02, rel=0.1)  # on a bound


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_units_do_not_matter(unit):
    plain, scaled = (told(lambda X, k=k: k * np.sin(3 * X).sum(axis=1), 25).predict([0.3, 0.6]) for k in (1, unit))
    assert pytest.approx(plain.F, rel=1e-3) == scaled.F / unit
    assert scaled.F_std / unit == pytest.approx(plain.F_std, rel=0.2)
