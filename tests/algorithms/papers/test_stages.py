"""Stopped in any stage and reopened, a method hands out the designs of an unbroken run."""

import math
from contextlib import nullcontext

import numpy as np
import pytest

import asktell as at
from asktell.algorithms.baselines._push_pull import PULL, PUSH, STRICT
from asktell.algorithms.papers.eadmm._local_search import _PROBES
from asktell.ledger import _replay
from tests.support.studies import box

PROBLEM = at.Problem.box([0] * 12, [1] * 12, n_constraints=1)
PUSH_PULL = {PUSH: "push", PULL: "pull", STRICT: "strict"}
SOON = {"patience": 2, "switch_threshold": 0.3}


def _searching(state):
    left = state.searches.left
    return "mid-search" if ((left > 0) & (left < _PROBES)).any() else "search opened" if left.any() else "no search"


# Each method's options, how to tell its stage from its state, and the stages that the run must pass through.
METHODS = {
    "ctaea": ({}, lambda s: "mixed" if s.archives.cv[:10].any() else "feasible", {"mixed", "feasible"}),
    "moead-acdp": ({}, lambda s: "angle" if s.rule.angle < math.pi / 2 else "strict", {"angle", "strict"}),
    "moead-epsilon": ({}, lambda s: "excusing" if s.rule.epsilon else "strict", {"excusing", "strict"}),
    "pps-moead": (SOON, lambda s: PUSH_PULL[s.schedule.stage], {*PUSH_PULL.values()}),
    "pps-m2m": (SOON, lambda s: "merged" if s.merged else PUSH_PULL[s.schedule.stage], {*PUSH_PULL.values(), "merged"}),
    "cic-moead": (
        {"gap": 3},
        lambda s: "first" if s.stage == 1 else "archived" if s.archive.size else "second",
        {"first", "second", "archived"},
    ),
    **{
        f"eadmm-{backbone}": ({"local_share": 0.5}, _searching, {"no search", "search opened", "mid-search"})
        for backbone in ("nsga2", "ibea", "moead")
    },
}


def _striped(X):
    """Thin feasible stripes cross the front of `box`, so that good designs are often infeasible."""
    return box(X)[0], 0.5 - np.sin(40 * X.sum(axis=1, keepdims=True))


def _trace(open_study, stage_of):
    """Opens the study for each step, with 10 trials in flight of which a random 7 are told."""
    rng, flying, designs, stages = np.random.default_rng(0), [], [], []
    while True:
        with open_study() as study:
            batch = study.ask(10 - len(flying))
            flying += batch
            designs += batch.X.tolist()
            if not flying:
                return designs, stages, study.population().ids.tolist()
            state = study._ledger.search.state
            stages.append(stage_of(state) if state is not None and state.generation else "start")
            rng.shuffle(flying)
            told, flying = flying[:7], flying[7:]
            study.tell(told, *_striped(np.array([trial.x for trial in told])))


@pytest.mark.parametrize("algorithm", METHODS)
def test_reopening_in_every_stage_changes_nothing(algorithm, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(_replay, "_SNAPSHOT_RESULTS", 10)  # every other opening replays some results on a snapshot
    options, stage_of, expected = METHODS[algorithm]
    settings = {"algorithm": algorithm, "budget": 280, "seed": 1, "options": {"population": 10, **options}}
    unbroken = at.Study(PROBLEM, **settings)
    designs, stages, population = _trace(lambda: nullcontext(unbroken), stage_of)
    assert set(stages) == {"start", *expected}
    reopened, reopened_stages, reopened_population = _trace(
        lambda: at.Study(PROBLEM, tmp_path / "a.db", **settings), stage_of
    )
    assert (reopened, reopened_population) == (designs, population)
    assert set(reopened_stages) == set(stages)
    assert "damaged" not in caplog.text


@pytest.mark.parametrize(
    ("algorithm", "last"), [("pps-m2m", "merged"), ("pps-moead", "strict"), ("cic-moead", "archived")]
)
def test_extending_the_budget_enters_no_stage_twice(algorithm, last):
    options, stage_of, _ = METHODS[algorithm]
    study = at.Study(PROBLEM, algorithm=algorithm, budget=280, seed=1, options={"population": 10, **options})
    _trace(lambda: nullcontext(study), stage_of)
    study.extend(1000)
    assert set(_trace(lambda: nullcontext(study), stage_of)[1]) == {last}
