"""A snapshot counts only for the code that made it. Tickets are part of the log, and outlive the code."""

import shutil

import numpy as np
import pytest

import asktell as at
from asktell.algorithms import _snapshot
from asktell.algorithms.baselines import _nsga2
from asktell.ledger import _replay
from tests.promises.stored_studies import FOLDER, PAPERS
from tests.support.studies import BOX, run


@pytest.fixture
def replayed(tmp_path, monkeypatch):
    """Reopens a study that has a snapshot of all its 30 results, and says how many of them were observed again."""
    monkeypatch.setattr(_replay, "_SNAPSHOT_RESULTS", 1)
    monkeypatch.setattr(_nsga2, "TUNED", 200, raising=False)
    with at.Study(BOX, tmp_path / "a.db", budget=50, algorithm="nsga2", seed=1) as study:
        run(study, count=30)
        study.ask()
    counts, observations = [], _replay.Search._observations

    def counting(search, rows):
        counts.append(len(rows.ids))
        return observations(search, rows)

    def replayed():
        counts.clear()
        with at.Study.load(tmp_path / "a.db") as study:
            study.ask()
        return sum(counts)

    monkeypatch.setattr(_replay.Search, "_observations", counting)
    return replayed


def test_a_snapshot_is_rebuilt_once_when_a_constant_differs(replayed, monkeypatch, caplog):
    assert replayed() == 0
    monkeypatch.setattr(_nsga2, "TUNED", 20)
    assert (replayed(), replayed()) == (30, 0)
    assert "damaged" not in caplog.text


def test_a_snapshot_is_rebuilt_when_the_source_differs(replayed, monkeypatch, tmp_path):
    release = shutil.copytree(_snapshot._PACKAGE, tmp_path / "release", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(_snapshot, "_PACKAGE", release)
    monkeypatch.setattr(_snapshot, "_source_digest", _snapshot._source_digest.__wrapped__)
    assert replayed() == 0  # where it is installed does not matter
    with (release / "operators" / "_sorting.py").open("a") as source:
        source.write("TIES = 'last'\n")
    assert replayed() == 30


@pytest.mark.parametrize("name", PAPERS)
def test_the_tickets_of_the_first_release_still_count(name, tmp_path):
    path = shutil.copy(FOLDER / "format-0001.db", tmp_path)
    with at.Study.load(path, name) as study:
        study.population()
        store = study._ledger.store
        with store.transaction(write=False):
            stamps = store.trials(np.arange(store.results().ids.max() + 1)[-5:]).tickets[:, 0]
        assert set(stamps) == {study._ledger.search._stamp}
