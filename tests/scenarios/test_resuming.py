"""The same asks and results give the same designs, however often the study is reopened."""

import json
import subprocess
import sys

import numpy as np
import pytest

import asktell as at
from asktell.algorithms import _snapshot
from asktell.ledger import _replay
from tests.support.contenders import CONTENDERS, contending
from tests.support.needs import ROOT
from tests.support.studies import BOX, MIXED, box, box_score, mixed, run


def test_reopening_halfway_changes_nothing(create, tmp_path):
    unbroken = run(create(MIXED), mixed)
    with create(MIXED, tmp_path / "a.db") as study:
        first = run(study, mixed, count=30)
    second = run(create(MIXED, tmp_path / "a.db"), mixed)
    np.testing.assert_array_equal(np.concatenate([first, second]), unbroken)


def _shuffled(open_study):
    """Keeps five trials in flight, and tells a random one of them each time."""
    rng, flying, designs = np.random.default_rng(3), [], []
    while True:
        with open_study() as study:
            batch = study.ask(5 - len(flying))
            flying += batch
            designs += batch.X.tolist()
            if not flying:
                return designs, study.population().ids.tolist()
            trial = flying.pop(rng.integers(len(flying)))
            study.tell([trial], *box(trial.x))


def test_reopening_from_a_snapshot_at_every_step_changes_nothing(create, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(_replay, "_SNAPSHOT_RESULTS", 3)
    in_memory = create(budget=50, population=8)
    create(BOX, tmp_path / "a.db", budget=50, population=8).close()
    assert _shuffled(lambda: at.Study.load(tmp_path / "a.db")) == _shuffled(lambda: in_memory)
    assert "damaged" not in caplog.text


_ONE_STEP = """
import json, sys
import asktell as at
from tests.support.contenders import CONTENDERS, contending
from tests.support.studies import run
designs = []
for name in CONTENDERS:
    with contending(name):
        designs.append(run(at.Study.load(sys.argv[1], name), count=15).tolist())
print(json.dumps(designs))
"""


@pytest.fixture(scope="module")
def designs_from_new_processes(tmp_path_factory):
    path = tmp_path_factory.mktemp("processes") / "all.db"
    for name in CONTENDERS:
        with contending(name) as algorithm:
            at.Study(BOX, path, name=name, algorithm=algorithm, budget=60, seed=1, options={"population": 12}).close()
    command = [sys.executable, "-c", _ONE_STEP, str(path)]
    steps = [json.loads(subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout) for _ in range(4)]
    return {name: np.concatenate([step[slot] for step in steps]) for slot, name in enumerate(CONTENDERS)}


def test_new_processes_give_the_same_designs(create, contender, designs_from_new_processes):
    study = create()
    np.testing.assert_array_equal(
        designs_from_new_processes[contender], np.concatenate([run(study, count=15) for _ in range(4)])
    )


def _state(study):
    study.population()  # catches up
    return {name: (array.shape, array.tobytes()) for name, array in _snapshot.flatten(study._ledger.search.state)}


def test_replaying_the_whole_log_at_once_gives_the_same_state(create):
    study = create(budget=90)
    run(study, size=7, count=70)
    live = _state(study)
    study._ledger.search.state = None
    assert _state(study) == live


def test_asking_and_looking_leave_the_state_alone(create):
    study = create()
    run(study, count=41)
    before = _state(study)
    study.ask(9)
    assert _state(study) == before


def test_ties_everywhere_are_broken_by_the_seed_alone(create):
    problem = at.Problem(BOX.variables, BOX.objectives, {"fits": at.PassFail(), "holds": at.PassFail()})

    def designs(seed):
        return run(create(problem, seed=seed, budget=40), lambda X: (box(X)[0].round(1), X[:, :2] > 0.5)).tobytes()

    assert len({designs(seed=5) for _ in range(5)}) == 1
    assert designs(seed=6) != designs(seed=5)


def test_a_finished_study_goes_on_when_extended(create, algorithm, tmp_path):
    with create(BOX, tmp_path / "a.db", budget=200) as study:
        first, before = run(study), box_score(study.front())
        assert study.status().done
    study = create(BOX, tmp_path / "a.db", budget=400)
    second = run(study)
    assert len(np.unique(np.concatenate([first, second]), axis=0)) == 400
    assert box_score(study.front()) > before
    if algorithm != "random":  # it does not start over: its next designs lie nearer to the front than its first did
        distance = [np.median(((X[:, 1:] - 0.3) ** 2).sum(axis=1)) for X in (first[:12], second[:36])]
        assert distance[1] < distance[0] / 2
