"""Copying a study between databases."""

import json
import sqlite3
from contextlib import closing

import numpy as np
import pytest

import asktell as at
from asktell.cli import main
from asktell.ledger import _replay
from asktell.storage import _copy, _schema
from tests.support import postgres
from tests.support.studies import MIXED, mixed, run


@pytest.fixture
def original(tmp_path, monkeypatch):
    """A study with a row in every table, and every kind of event."""
    monkeypatch.setattr(_replay, "_SNAPSHOT_RESULTS", 10)
    monkeypatch.setattr(_copy, "_ROWS_AT_ONCE", 7)
    with at.Study(MIXED, tmp_path / "a.db", budget=50, algorithm="ctaea", seed=1, lease=1e6) as study:
        run(study, mixed, count=20)
        study.retract(3)
        study.switch("nsga2")
        study.extend(70)
        batch = study.ask(4, key="é'; --")
        study.fail(batch[0], "no licence", retry=False)
        study.tell(
            batch[1], [np.nan, -np.inf], feasible=False, actual=batch[2].params | {"height": 11.0}, note="100% é"
        )
        study.enqueue(5)
    return tmp_path / "a.db"


def _rows(path):
    with closing(sqlite3.connect(path)) as connection:
        return {table: connection.execute(f"SELECT * FROM {table}").fetchall() for table in _schema.metadata.tables}


def test_a_study_survives_the_trip_to_postgresql_and_back_and_goes_on_alike(original, tmp_path):
    url = postgres.new_database()
    at.Study(MIXED, url, budget=1, name="neighbour").close()
    at.copy_study(original, url, new_name="moved")
    at.copy_study(url, tmp_path / "b.db", "moved", new_name="default")
    assert all(_rows(original).values()) and _rows(tmp_path / "b.db") == _rows(original)
    with at.Study.load(original) as here, at.Study.load(url, "moved") as there:
        np.testing.assert_array_equal(run(there, mixed), run(here, mixed))


def test_a_study_is_never_replaced_and_a_broken_copy_leaves_nothing(original, storage, monkeypatch):
    pages = _copy._pages

    def breaking(database, table, study):
        if table is _schema.trials:
            raise KeyboardInterrupt
        return pages(database, table, study)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(_copy, "_pages", breaking)
        at.copy_study(original, storage)
    at.copy_study(original, storage)
    with pytest.raises(at.ConflictError, match="already holds a study named 'default'"):
        at.copy_study(original, storage)


def test_a_wrong_source_creates_no_target(original, tmp_path):
    for source, name, named in [(tmp_path / "none.db", "default", "does not exist"), (original, "defualt", "default")]:
        with pytest.raises(at.StorageError, match=named):
            at.copy_study(source, tmp_path / "b.db", name)
    with pytest.raises(at.AskTellError, match="target must be"):
        at.copy_study(original, None)
    assert not (tmp_path / "b.db").exists()


def test_the_command_copies_within_one_file_too(original, capsys):
    assert main(["copy", str(original), str(original), "--new-name", "variant", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"name": "variant", "told": 20, "pending": 3, "failed": 1}
    assert main(["copy", str(original), str(original)]) == 2
