"""Finite spaces, mixed variables, old data and corrections."""

import numpy as np
import pytest

import asktell as at
from tests.support.studies import BOX, MIXED, box, box_score, mixed, run


@pytest.mark.parametrize("told_share", [0, 0.5, 1])
def test_a_small_space_is_handed_out_once_and_then_ends(create, caplog, told_share):
    variables = {"n": at.Integer(1, 4), "size": at.Ordinal([1, 2, 5]), "alloy": at.Choice(["a", "b"])}
    study = create(at.Problem(variables, {"cost": "min", "gain": "max"}), budget=100, population=6)
    designs = []
    while trial := study.ask():
        designs.append(tuple(trial.params.values()))
        if len(designs) <= 24 * told_share:
            study.tell(trial, [trial.x.sum(), trial.x[:2].prod()])
    assert len(designs) == len(set(designs)) == 24
    assert study.status().exhausted
    assert study.status().done == (told_share == 1)
    assert "used up" in caplog.text


def test_every_value_comes_back_exactly_with_its_type(create, tmp_path):
    asked = []
    with create(MIXED, tmp_path / "a.db") as study:
        for code in MIXED.variables["code"].values:
            asked.append({"height": 10.1, "rate": 1e-3, "gap": 0.3, "bolts": 4, "pipe": 100, "size": "M", "code": code})
            study.tell(asked[-1], [99, 0], [1, True])
        while batch := study.ask(10):
            asked += batch.params
            study.tell(batch.params, *mixed(batch.X))
    with at.Study.load(tmp_path / "a.db") as study:
        assert repr(study.results().params) == repr(asked)
        assert study.status().outside == 7
    for params in asked:
        assert 10 <= params["height"] <= 80
        assert 1e-6 <= params["rate"] <= 1
        assert params["gap"] in (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
        assert type(params["bolts"]) is int
        assert 2 <= params["bolts"] <= 12
        for name in ("pipe", "size", "code"):
            assert repr(params[name]) in map(repr, MIXED.variables[name].values)


def test_the_search_starts_from_imported_results(create, algorithm):
    old = np.random.default_rng(0).random((200, 4))
    old[:, 1:] = 0.2 + 0.2 * old[:, 1:]  # near the front, where 1 in 125 uniform designs lie
    distances = []
    for seed in (1, 2, 3):  # some methods take heavy-tailed steps, of which 24 are too few to judge
        study = create(budget=36, seed=seed)
        assert study.tell(old, *box(old)) == list(range(200))
        new = run(study)
        assert len(new) == study.status().asked == 36
        assert len(np.unique(np.concatenate([old, new]), axis=0)) == 236
        distances.append(np.abs(new[:24, 1:] - 0.3).max(axis=1))
    if algorithm != "random":
        assert np.median(distances) < 0.2


def test_imported_designs_of_a_finite_space_are_not_asked_again(create):
    study = create(at.Problem({"a": at.Integer(0, 14), "b": at.Integer(0, 14)}, {"f": "min", "g": "min"}), budget=100)
    grid = np.random.default_rng(0).permutation([(a, b) for a in range(15) for b in range(15)])
    study.tell(grid[:200], grid[:200])
    assert sorted(run(study, lambda X: (X, None)).tolist()) == sorted(grid[200:].tolist())


@pytest.mark.usefixtures("guided")
def test_the_search_uses_the_design_really_built(create):
    study = create(budget=80)
    suggested = study.ask(40)
    built = suggested.X.copy()
    built[:, 1:] = (0.25 + built[:, 1:] / 10).round(3)
    study.tell(suggested, *box(built), actual=built)
    np.testing.assert_array_equal(study.results().suggested, suggested.X)
    np.testing.assert_array_equal(study.results().X, built)
    assert np.median(np.abs(study.ask(24).X[:, 1:] - 0.3).max(axis=1)) < 0.2


def test_a_retracted_result_is_forgotten_by_all_but_the_history(create):
    def corrected(typo):
        study = create(budget=100)
        run(study, count=36)
        trial = study.ask()
        study.tell(trial, typo, [-1])
        study.population()  # the algorithm has seen it
        on_front = trial.id in study.front().ids
        study.retract(trial)
        assert study.pending().ids.tolist() == [trial.id]
        assert trial.id not in {*study.front().ids, *study.population().ids, *study.results().ids}
        study.tell([trial], *box(trial.x))
        assert [e.kind for e in study.history() if e.trial == trial.id] == ["asked", "told", "retracted", "told"]
        return on_front, run(study, count=30).tolist(), box_score(study.front())

    too_good, too_bad = corrected([-50, -50]), corrected([50, 50])
    assert (too_good[0], too_bad[0]) == (True, False)
    assert too_good[1:] == too_bad[1:]


def test_a_result_beyond_the_bounds_stays_off_the_front(create):
    study = create(BOX, budget=40)
    outside = study.tell([1.5, 0.3, -2, 0.3], [-1, -1], [-1])
    designs = run(study)
    assert outside in study.results().ids
    assert outside not in study.front().ids
    assert ((designs >= 0) & (designs <= 1)).all()
