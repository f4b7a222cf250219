"""Studies of the first format, in each of the places where they may lie."""

import importlib
import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.migration import MigrationContext
from alembic.operations import Operations

import asktell as at
from tests.promises.stored_studies import FOLDER, contents
from tests.support import postgres
from tests.support.needs import ROOT
from tests.support.studies import MIXED, mixed, run

FIRST = FOLDER / "format-0001.db"
SEEN = json.loads(FIRST.with_suffix(".json").read_text())["ctaea"]


def on_postgresql(path):
    """The file's rows, in the tables that the first release made on a server."""
    url = postgres.new_database()
    engine = sa.create_engine(url.replace("postgresql:", "postgresql+psycopg:"))
    with engine.begin() as server, closing(sqlite3.connect(path)) as file:
        server.exec_driver_sql("CREATE SCHEMA asktell; SET LOCAL search_path = asktell")
        with Operations.context(MigrationContext.configure(server)):
            importlib.import_module("asktell.migrations.versions.0001_first_schema").upgrade()
        server.exec_driver_sql("CREATE TABLE asktell_version (version_num varchar(32) PRIMARY KEY)")
        (tables := sa.MetaData()).reflect(server, schema="asktell")
        for table in tables.sorted_tables:
            rows = file.execute(f"SELECT {', '.join(table.c.keys())} FROM {table.name}")
            server.execute(table.insert(), [dict(zip(table.c.keys(), row, strict=True)) for row in rows])
    engine.dispose()
    return url


@pytest.mark.parametrize("place", [str, on_postgresql])
def test_it_is_upgraded_whole_and_takes_what_is_new(place, tmp_path):
    storage = place(shutil.copy(FIRST, tmp_path))
    with at.Study(MIXED, storage, name="ctaea") as study:
        assert contents(study) == SEEN
        before = study.results()
        study.tell(study.pending()[0], {"mass": 3}, partial=True)
        study.enqueue(0)
        study.revise(at.Problem(MIXED.variables, MIXED.objectives, {"stress": at.AtMost(99), "stable": at.PassFail()}))
    with at.Study.load(storage, "ctaea") as study:
        assert (study.status().partial, study.queued()) == (1, before.params[:1])
        assert study.status().feasible > SEEN["feasible"]
        assert len(run(study, mixed, count=5)) == 5


def test_one_that_is_opened_to_read_only_stays_as_it_is(tmp_path):
    path = shutil.copy(FIRST, tmp_path)
    with at.Study.load(f"sqlite:///{path}?mode=ro", "ctaea") as study:
        assert contents(study) == SEEN
        with pytest.raises(at.StorageError, match="mode=ro"):
            study.ask()
    at.copy_study(f"sqlite:///{path}?mode=ro", tmp_path / "rescued.db", "ctaea")
    with at.Study.load(tmp_path / "rescued.db", "ctaea") as study:
        assert contents(study) == SEEN
    assert (tmp_path / FIRST.name).read_bytes() == FIRST.read_bytes()


_WITHOUT_ROOM = """
import json, resource, signal, sys
import asktell as at
from tests.promises.stored_studies import contents
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]), resource.RLIM_INFINITY))
with at.Study.load(sys.argv[1], "ctaea") as study:
    print(json.dumps(contents(study)))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it fills the disk by a limit that only Unix has")
@pytest.mark.parametrize("room", [0, 100_000])
def test_one_on_a_disk_with_no_room_for_the_upgrade_can_be_read(room, tmp_path):
    command = [sys.executable, "-B", "-c", _WITHOUT_ROOM, shutil.copy(FIRST, tmp_path), str(room)]
    ended = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    assert json.loads(ended.stdout) == SEEN
    assert not list(tmp_path.glob("*.part"))
