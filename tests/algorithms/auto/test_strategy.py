"""Which strategy `auto` chooses, and how a study passes from one to the next."""

import numpy as np
import pytest

import asktell as at
from asktell.algorithms import _registry
from asktell.algorithms.auto import _strategy
from tests.support.studies import BOX, box, box_score, run


def running(study):
    study.population()  # catches up
    return type(study._ledger.search.algorithm).__name__


def distance(X):
    """From the front of `box`, for a typical design. It is about 0.3 for uniform ones."""
    return np.median(((X[:, 1:] - 0.3) ** 2).sum(axis=1))


@pytest.mark.parametrize(
    ("n_variables", "budget", "strategy", "reason"),
    [
        (30, 1000, "Bayes", "budget of 1,000"),
        (31, 1000, "ScreenedCoevolution", "31 variables"),
        (4, 1001, "ScreenedCoevolution", "budget of 1,001"),
        (4, 50_000, "ScreenedCoevolution", "budget of 50,000"),
        (4, 50_001, "Coevolution", "budget of 50,001"),
    ],
)
def test_status_says_why_the_strategy_was_chosen(n_variables, budget, strategy, reason):
    study = at.Study(at.Problem.box([0] * n_variables, [1] * n_variables), budget=budget)
    assert running(study) == strategy
    assert reason in study.status().strategy


def test_an_extended_study_moves_on_and_keeps_what_it_has_learnt(tmp_path):
    with at.Study(BOX, tmp_path / "a.db", budget=40, seed=1) as study:
        run(study, size=4, count=36)
        assert running(study) == "Bayes"
    for budget, strategy, population in [(2500, "ScreenedCoevolution", 20), (90_000, "Coevolution", 120)]:
        with at.Study.load(tmp_path / "a.db") as study:
            late, before = study.ask(4), box_score(study.front())
            study.extend(budget)
            study.tell(late, *box(late.X))
            designs = run(study, size=20, count=400)
            assert (running(study), len(study.population())) == (strategy, population)
            assert distance(designs[:40]) < 0.1
            assert box_score(study.front()) > before


def test_a_population_that_the_user_set_stays_when_the_study_is_extended():
    study = at.Study(BOX, budget=2000, seed=1, options={"population": 25})
    run(study, size=25, count=200)
    study.extend(100_000)
    assert len(study.population()) == 25


@pytest.mark.parametrize("earlier", [".papers._ctaea:CTAEA", ".baselines._nsga2:NSGA2"])
def test_a_study_stored_under_an_earlier_auto_goes_on_from_its_results(tmp_path, monkeypatch, caplog, earlier):
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(_registry, "choose", lambda *_: _strategy.Strategy(earlier, ""))
        with at.Study(BOX, tmp_path / "a.db", budget=2000, seed=1) as study:
            run(study, size=100, count=1200)  # enough for a snapshot
            late = study.ask(5)
    with at.Study.load(tmp_path / "a.db") as study:
        study.tell(late, *box(late.X))
        assert running(study) == "ScreenedCoevolution"
        assert distance(study.ask(50).X) < 0.02
    assert "damaged" not in caplog.text
