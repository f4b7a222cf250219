"""Rejections, broken numbers and objectives in odd units."""

import numpy as np
import pytest

import asktell as at
from tests.support.studies import BOX, MIXED, box, box_score, run


@pytest.mark.usefixtures("guided")
def test_the_search_learns_to_avoid_what_a_quick_check_rejects(create):
    study = create(at.Problem.box([0] * 4, [1] * 4), budget=200)
    while batch := study.ask(10):
        passed = batch.X[:, 1:3].sum(axis=1) < 0.9  # four in ten designs of the box
        study.tell(batch, [f if ok else None for f, ok in zip(box(batch.X)[0], passed, strict=True)], feasible=passed)
    rejected = ~study.results().feasible
    assert rejected[100:].mean() < min(rejected[:20].mean(), 0.35)


@pytest.mark.parametrize("first_batch", [False, True])
def test_nan_and_infinity_never_reach_the_front(create, first_batch):
    study, spoilt = create(budget=84), []
    faults = [(column, value) for column in range(3) for value in (np.nan, np.inf, -np.inf)][:-1]  # -inf is at most 0
    while batch := study.ask(12):
        outputs = np.hstack(box(batch.X))
        for row, trial in enumerate(batch.ids):
            if trial < 24 if first_batch else trial % 3 == 0:
                column, outputs[row, column] = faults[len(spoilt) % len(faults)]
                spoilt.append(trial)
        study.tell(batch, outputs[:, :2], outputs[:, 2:])
    results = study.results()
    assert len(results) == 84
    assert np.isfinite(results.X).all()
    assert not results.feasible[spoilt].any()
    assert len(study.front()) > 0
    assert not set(study.front().ids) & set(spoilt)


def test_a_result_that_omits_a_constraint_is_refused_by_name(create):
    study = create(MIXED)
    with pytest.raises(at.AskTellError, match="'stable'"):
        study.tell(study.ask(), [1, 2], {"stress": 3})
    assert study.status().told == 0


def test_with_nothing_feasible_the_closest_designs_are_offered(create):
    study = create(budget=40)
    run(study, lambda X: (box(X)[0], 1 + X[:, :1]))
    assert len(study.front()) == len(study.front(size=3)) == study.status().feasible == 0
    closest = study.closest(3)
    assert closest.G[:, 0].tolist() == sorted(study.results().G[:, 0])[:3]
    assert not closest.feasible.any()
    assert not study.population().feasible.any()


def _score(create, senses, told, seed=1):
    study = create(at.Problem(BOX.variables, senses, BOX.constraints), budget=150, seed=seed)
    run(study, lambda X: (told(box(X)[0]), box(X)[1]))
    return box_score(study.front())


def test_units_and_signs_do_not_change_the_front(create):
    plain = _score(create, {"a": "min", "b": "min"}, lambda F: F)
    assert _score(create, {"a": "min", "b": "max"}, lambda F: F * [1, -1]) == plain
    # A power of two near 1e9 rounds nothing, so any difference is the algorithm's and not chance.
    assert _score(create, {"a": "min", "b": "min"}, lambda F: F * [1, 2.0**30]) == pytest.approx(plain, rel=0.02)
    assert _score(create, {"a": "min", "b": "min"}, lambda F: F * [2.0**-30, 1]) == pytest.approx(plain, rel=0.02)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("constant", [0.0, 7.0])
def test_a_constant_objective_leaves_the_other_to_be_optimized(create, algorithm, constant):
    study = create(budget=150)
    run(study, lambda X: (np.column_stack([box(X)[0][:, 1], np.full(len(X), constant)]), box(X)[1]))
    values = study.results().F[:, 0]
    assert study.front().F[:, 0].max() == values[study.results().feasible].min()
    if algorithm != "random":
        assert np.median(values[100:]) < np.median(values[:12])
