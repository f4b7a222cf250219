"""Each method of `auto` on the landscape that it is there for."""

import numpy as np
import pytest

import asktell as at
from asktell.algorithms._base import Members, Observations
from asktell.algorithms.auto import _cma, _scan
from asktell.algorithms.auto._archive import Archive, Columns
from asktell.algorithms.auto.bayes._metric import Metric
from asktell.operators._sqp import Program, descend
from tests.support.studies import run

pytestmark = pytest.mark.filterwarnings("error")
CENTRE = np.array([0.31, 0.72, 0.58, 0.23, 0.66])
ROTATION = np.linalg.qr(np.random.default_rng(0).normal(size=(5, 5)))[0]
HESSIAN = (ROTATION * np.logspace(0, 6, 5)) @ ROTATION.T
SPACE = at.Problem.box([0] * 5, [1] * 5, 1)._space


def valley(U):
    return np.einsum("ij,jk,ik->i", U - CENTRE, HESSIAN, U - CENTRE)


def ripples(U):
    return (np.square(U - CENTRE) + 1 - np.cos(20 * np.pi * (U - CENTRE))).sum(axis=1)


def alone(module, state, sample, function, steps):
    """The least value that one method finds, in steps of eight designs."""
    rng, columns = np.random.default_rng(1), Columns(SPACE)
    archive, U = Archive.empty(SPACE, columns), rng.random((8, 5))
    for step in range(steps):
        own = Members(np.arange(8 * step, 8 * step + 8), U, function(U)[:, None], np.zeros(8))
        results = Observations(own, U[:, :0], np.ones(8, bool), np.full((8, 3), -1), np.zeros(8), 8 * step)
        archive = archive.after(Archive.of(results, columns))
        state = module.advanced(state, own, archive, SPACE, rng)
        U = np.clip([sample(state, turn, rng) for turn in range(8 * step, 8 * step + 8)], 0, 1)
    return archive.F.min(), state


def test_cma_es_follows_a_narrow_valley_askew_to_the_variables_and_then_restarts():
    least, last = alone(_cma, _cma.Run.none(SPACE), lambda run, _, rng: run.sample(SPACE, rng), valley, 300)
    assert least < 1e-3
    assert last.number > 0


def test_scans_find_the_deepest_of_a_hundred_thousand_dips():
    least, _ = alone(_scan, _scan.Scan.none(), lambda scan, turn, rng: scan.sample(turn, rng), ripples, 200)
    assert least < 0.01  # the next best dip is that high


def test_the_metric_makes_a_narrow_valley_round():
    U, ordered = np.random.default_rng(0).random((60, 5)), np.zeros(5, dtype=bool)
    metric = Metric.plain(ordered, 1)
    for _ in range(6):
        metric = metric.after(U, valley(U)[:, None], ordered)
    inverse = np.linalg.inv(metric.bases[0])
    assert np.linalg.cond(inverse @ HESSIAN @ inverse) < 10


def test_the_models_reach_the_bottom_of_that_valley_long_before_cma_es():
    study = at.Study(at.Problem.box([0] * 5, [1] * 5, 1), budget=100, seed=1)
    run(study, lambda X: (valley(X)[:, None], None), size=1)
    assert study.front().F.min() < 1e-2


def test_the_models_find_a_corner_between_many_constraints_in_forty_variables():
    limits = np.linspace(0.3, 0.7, 40)
    study = at.Study(at.Problem.box([0] * 40, [1] * 40, 1, 40), budget=70, seed=1)
    run(study, lambda X: (X.sum(axis=1, keepdims=True), limits - X), size=1)
    assert study.front().F.min() < 1.02 * limits.sum()


def test_descent_ends_on_a_curved_equality_and_an_inequality():
    def evaluate(x):
        values = np.column_stack([x.sum(axis=1), np.square(x - 0.5).sum(axis=1), x[:, 0]])
        return values, np.stack([np.ones(x.shape), 2 * (x - 0.5), np.tile([1.0, 0, 0], (len(x), 1))], axis=1)

    x = np.random.default_rng(0).uniform(0.2, 0.5, (6, 3))
    costs, low, high = (np.tile(row, (6, 1)) for row in ([1.0, 0, 0], [-np.inf, 0.09, 0.4], [np.inf, 0.09, np.inf]))
    found = descend(Program(evaluate, costs, low, high, np.full(3, 1e3), 0 * x, 0 * x + 1), x, 30)
    assert found == pytest.approx(np.tile([0.4, 0.3, 0.3], (6, 1)), abs=1e-3)
