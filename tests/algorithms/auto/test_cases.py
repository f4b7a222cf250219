"""Situations in which `auto` must not waste its budget."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import asktell as at
from tests.support.studies import run

pytestmark = pytest.mark.filterwarnings("error")
TWO = {"f": "min", "h": "min"}


def reals(count, low=0, high=1):
    return {f"x{i}": at.Real(low, high) for i in range(count)}


@pytest.mark.parametrize("seed", [1, 2])
def test_a_round_of_noisy_experiments_has_no_near_twins(seed):
    noise, study = np.random.default_rng(seed), at.Study(at.Problem(reals(4), {"y": "max"}), budget=48, seed=seed)
    while batch := study.ask(8):
        assert pdist(batch.X, "chebyshev").min() > 0.01
        study.tell(
            batch, 80 * np.exp(-np.square(batch.X - 0.6).sum(axis=1, keepdims=True) / 0.3) + noise.normal(0, 2, (8, 1))
        )


@pytest.mark.parametrize("seed", [1, 2])
def test_a_region_of_crashes_where_the_objectives_lead_costs_under_half_of_the_budget_and_few_retries(seed):
    calls = []

    def simulate(p):
        calls.append(p)
        if p["x0"] > 0.7:
            raise RuntimeError(f"diverged at {p['x0']}")
        shared = 1 - p["x0"] + p["x2"] ** 2
        return [shared + p["x1"] ** 2, shared + (1 - p["x1"]) ** 2]

    study = at.Study(at.Problem(reals(3), TWO), budget=40, seed=seed)
    study.optimize(simulate, progress=False)
    assert study.status().feasible >= 20
    assert len(calls) <= 52


@pytest.mark.parametrize(("n", "budget", "count"), [(4, 1001, 30), (40, 500, 70)])
def test_a_measured_equality_is_met_whatever_the_budget_and_the_number_of_variables(n, budget, count):
    a = np.linspace(1, 2, n) / np.linspace(1, 2, n).sum()
    b = a[::-1] ** 3 / (a**3).sum()
    study = at.Study(at.Problem(reals(n), TWO, {"total": at.EqualTo(1)}), budget=budget, seed=1)
    run(
        study, lambda X: (np.square(X[:, None] - [a, b]).sum(axis=2), X.sum(axis=1, keepdims=True)), size=1, count=count
    )
    assert study.status().feasible >= 10


def test_an_island_of_passes_is_found_sooner_than_by_random_search():
    def first_pass(algorithm, seed):
        study = at.Study(at.Problem(reals(3), TWO), budget=100, algorithm=algorithm, seed=seed)
        while (trial := study.ask()) and np.linalg.norm(trial.x - [0.3, 0.35, 0.6]) >= 0.21:
            a, b, c = trial.x
            study.tell(trial, [a + 0.2 * c, b + 0.2 * (1 - c)], False)
        return study.status().told

    assert sum(first_pass("auto", seed) for seed in range(10)) < sum(first_pass("random", seed) for seed in range(10))


def test_the_best_setting_for_a_given_condition_is_learnt():
    weather, misses = np.random.default_rng(1), []
    study = at.Study(at.Problem({"humidity": at.Real(0, 1), "x": at.Real(0, 1)}, {"error": "min"}), budget=30, seed=1)
    while trial := study.ask(given={"humidity": (humidity := weather.random())}):
        misses.append(abs(trial.params["x"] - humidity))
        study.tell(trial, [misses[-1] ** 2 + 0.2 * humidity])
    assert np.mean(misses[15:]) < 0.05


def test_a_batch_that_shares_a_variable_is_still_spread_and_good():
    study = at.Study(at.Problem(reals(3), TWO), budget=32, seed=1)
    while batch := study.ask(4, same=["x0"]):
        last, shared = batch.X, np.square(batch.X[:, :1] - 0.7) + np.square(batch.X[:, 2:] - 0.2)
        study.tell(batch, shared + np.column_stack([last[:, 1], 1 - np.sqrt(last[:, 1])]))
    assert np.abs(np.median(last[:, [0, 2]], axis=0) - [0.7, 0.2]).max() < 0.05
    assert pdist(last).min() > 0.01


def test_a_mixture_is_searched_within_its_sum():
    best = np.array([2, 3, 4, 5, 6]) / 20
    study = at.Study(at.Problem(reals(5), {"f": "min"}, rules=["x0 + x1 + x2 + x3 + x4 == 1"]), budget=30, seed=1)
    designs = run(study, lambda X: (np.square(X - best).sum(axis=1, keepdims=True), None), size=5)
    assert designs.sum(axis=1) == pytest.approx(1, abs=1e-8)
    assert study.front().F.min() < 1e-4


def test_formulas_need_no_results_to_be_known():
    objectives = {"cost": at.Minimize(formula="abs(x0 - 0.37) + abs(x1 - 0.62) + x2")}
    problem = at.Problem(reals(3), objectives, {"room": at.AtLeast(0.3, formula="x2 * 2"), "load": at.AtMost(2)})
    study = at.Study(problem, budget=14, seed=1)
    study.optimize(lambda p: {"load": p["x0"]}, progress=False)
    assert study.results().feasible[4:].all()
    assert study.front().F.min() == pytest.approx(0.15, abs=0.01)


def test_a_target_is_hit_from_either_side():
    study = at.Study(at.Problem(reals(3), {"gloss": at.Target(60)}), budget=20, seed=1)
    study.optimize(lambda p: [40 + 30 * p["x0"] + 10 * p["x1"] * p["x2"]], progress=False)
    assert study.front().F[0, 0] == pytest.approx(60, abs=0.01)


def test_old_results_with_gaps_are_used_and_are_not_taken_for_failures():
    X = np.random.default_rng(0).random((60, 4))
    study = at.Study(at.Problem(reals(4), TWO), budget=4, seed=1)
    for row, x in enumerate(X):
        value = np.square(x[1:] - 0.3).sum() + (x[0] if row % 2 else 1 - x[0])
        study.tell(x, {"f" if row % 2 else "h": value}, partial=True)
    assert np.median(np.abs(study.ask(4).X[:, 1:] - 0.3)) < 0.05


def test_a_partial_result_of_a_pending_trial_steers_the_next_ask():
    def next_design(value):
        study = at.Study(at.Problem(reals(2), TWO), budget=30, seed=1)
        run(study, lambda X: (np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1]]), None), size=6, count=6)
        study.tell(study.ask(), {"f": value}, partial=True)
        return study.ask().x

    assert not np.allclose(next_design(0.0), next_design(3.0))


def test_a_part_that_lacks_a_variable_is_not_built_twice():
    variables = {"fins": at.Choice(["none", "pin"]), "t": at.Integer(1, 6)}
    variables |= {"h": at.Real(1, 10, when="fins == 'pin'"), "n": at.Integer(2, 20, when="fins == 'pin'")}
    study, parts = at.Study(at.Problem(variables, {"mass": "min", "R": "min"}), budget=30, seed=1), set()
    while trial := study.ask():
        _, t, h, n = part = tuple(trial.params.values())
        parts.add(part)
        study.tell(trial, [t + (2 + 0.05 * h * n if h else 0), 1 / t + 5 / (3 + (h**0.5 * n**0.7 if h else 0))])
    assert len(parts) == 30
    assert len(study.front()) > 15


def test_a_count_on_a_log_scale_is_found():
    study = at.Study(
        at.Problem({"n": at.Integer(1, 100_000, log=True), "x": at.Real(0, 1)}, {"y": "min"}), budget=25, seed=1
    )
    study.optimize(lambda p: [np.log10(p["n"] / 30) ** 2 + (p["x"] - 0.5) ** 2], progress=False)
    assert study.front().params[0]["n"] == pytest.approx(30, abs=2)


@pytest.mark.parametrize("budget", [3, 2000])
def test_old_results_outside_narrowed_bounds_are_modelled_where_they_were_measured(budget):
    best, old = np.array([0.47, 0.55, 0.52, 0.44]), np.random.default_rng(1).random((40, 4))
    assert not (np.abs(old - 0.5) <= 0.1).all(axis=1).any()

    def loss(X):
        return (np.square(X - best) * [1, 2, 3, 4]).sum(axis=1, keepdims=True), None

    study = at.Study(at.Problem(reals(4, 0.4, 0.6), {"y": "min"}), budget=budget, seed=1)
    study.tell(old, loss(old)[0])
    assert np.abs(run(study, loss, size=1, count=3) - best).max(axis=1).min() < 0.005
