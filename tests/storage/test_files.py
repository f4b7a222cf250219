"""Files that are not what they should be, and disks that refuse."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path, PureWindowsPath

import numpy as np
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

import asktell as at
from asktell.ledger import _replay
from asktell.storage import _journals, _migrate, _schema
from tests.support.needs import ROOT
from tests.support.studies import BOX, box, run
from tests.support.system import KILLED, WINDOWS

posix_only = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals, limits and users")


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(_replay, "_SNAPSHOT_RESULTS", 20)
    with at.Study(BOX, tmp_path / "a.db", budget=500, algorithm="nsga2", seed=1) as study:
        run(study, count=100)
    return tmp_path / "a.db"


def _sql(path, statement, *parameters):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement, parameters).fetchall()


def _python(code, *arguments):
    prelude = "import os, sys, asktell as at\nfrom tests.support.studies import *\npath = sys.argv[1]\n"
    return subprocess.run(
        [sys.executable, "-c", prelude + code, *map(str, arguments)], cwd=ROOT, capture_output=True, text=True
    )


def _overwrite_a_page(path):
    with path.open("r+b") as file:
        file.seek(path.stat().st_size // 2 // 4096 * 4096)
        file.write(b"\xff" * 8192)


def _other_tables(path):
    path.unlink()
    _sql(path, "CREATE TABLE customers (name)")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_text("id,mass\n1,2\n" * 50), "not a study"),
        (lambda path: path.write_text("x"), "not a study"),
        (_other_tables, "not a study.*customers"),
        (lambda path: os.truncate(path, path.stat().st_size // 2), "damaged"),
        (_overwrite_a_page, "damaged"),
        (lambda path: _sql(path, "UPDATE studies SET problem = '{'"), "damaged"),
        (lambda path: _sql(path, "UPDATE headers SET algorithms = 'x'"), "damaged"),
        (lambda path: _sql(path, "DROP TABLE headers"), "damaged"),
        (lambda path: _sql(path, "UPDATE asktell_version SET version_num = '9999'"), "newer release"),
    ],
)
def test_a_bad_file_is_named_and_left_untouched(path, spoil, cause):
    spoil(path)
    before = path.read_bytes()
    for open_it in (lambda: at.Study.load(path), lambda: at.Study(BOX, path, budget=900)):
        with pytest.raises(at.StorageError, match=cause) as raised:
            open_it()
        assert str(path) in str(raised.value)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_a_damaged_row_is_reported_when_it_is_read(path):
    _sql(path, "UPDATE trials SET x = '[1,' WHERE id = 5")
    with at.Study.load(path) as study, pytest.raises(at.StorageError, match="damaged"):
        study.results()


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda folder: at.Study.load(folder / "a.db"), "does not exist"),
        (lambda folder: at.Study(BOX, folder / "a.db"), "needs a budget"),
        (lambda folder: at.Study(BOX, folder / "a.db", budget=5, options={"populaton": 8}), "'population'"),
        (lambda folder: at.Study(BOX, folder / "no" / "a.db", budget=5), "folder"),
        (lambda folder: at.Study(BOX, folder, budget=5), "is a folder"),
        (lambda folder: at.Study(BOX, folder / ("long" * 99), budget=5), "Cannot use"),
        (lambda folder: at.Study(BOX, 5, budget=5), "must be a path"),
    ],
)
def test_a_refused_study_creates_no_file(tmp_path, attempt, cause):
    with pytest.raises(at.AskTellError, match=cause):
        attempt(tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_path_on_a_windows_share_becomes_an_address_that_sqlite_takes():
    assert _journals.uri_of(PureWindowsPath(r"\\server\my share\a.db")) == "file:////server/my%20share/a.db"
    assert _journals.uri_of(PureWindowsPath(r"C:\studies\a.db")) == "file:///C:/studies/a.db"


def test_paths_and_urls_name_the_same_file(tmp_path):
    path = tmp_path / ("a b#%é.db" if WINDOWS else "a b?#%é.db")
    at.Study(BOX, path, budget=7, name="first").close()
    for storage in (str(path), sa.URL.create("sqlite", database=str(path))):
        with at.Study.load(storage, "first") as study:
            assert study.budget == 7
    with pytest.raises(at.StorageError, match="Did you mean 'first'"):
        at.Study.load(path, "frist")
    with at.Study(BOX, f"sqlite:///{tmp_path / 'b.db'}", budget=8), at.Study.load(tmp_path / "b.db") as study:
        assert study.budget == 8


@pytest.mark.parametrize(
    "change",
    [
        "DELETE FROM snapshots",
        "UPDATE snapshots SET data = substr(data, 1, 900)",
        "UPDATE snapshots SET seq = 3",
        "UPDATE snapshots SET stamp = 1",
    ],
)
def test_a_lost_snapshot_is_rebuilt_from_the_log(path, change):
    intact = shutil.copy(path, path.with_name("intact.db"))
    assert _sql(path, "SELECT count(*) FROM snapshots") == [(1,)]
    _sql(path, change)
    with at.Study.load(path) as rebuilt, at.Study.load(intact) as expected:
        np.testing.assert_array_equal(rebuilt.ask(20).X, expected.ask(20).X)


def test_reopening_reads_only_what_follows_the_snapshot(path):
    _sql(path, "UPDATE trials SET x = 'unreadable' WHERE id < 50")
    with at.Study.load(path) as study:
        assert len(study.ask(20)) == 20


def test_a_result_survives_a_kill_right_after_tell(path):
    killed = _python("at.Study.load(path).tell([0.5] * 4, [1, 2], [0], note='last'); os.kill(os.getpid(), 9)", path)
    assert killed.returncode == KILLED
    with at.Study.load(path) as study:
        assert study.results().notes[-1] == "last"
        database = study._ledger.store.database
        mode, synchronous = ("wal", 2) if sys.platform == "linux" else ("delete", 3)
        assert database.run("PRAGMA journal_mode") + database.run("PRAGMA synchronous") == [(mode,), (synchronous,)]


_FILL_THE_DISK = """
import resource
study = at.Study.load(path)
batch = study.ask(400)
resource.setrlimit(resource.RLIMIT_FSIZE, (os.path.getsize(path + "-wal"), -1))
try:
    study.tell(batch, *box(batch.X))
except at.StorageError as error:
    print(error)
resource.setrlimit(resource.RLIMIT_FSIZE, (-1, -1))
print(study.status().told)
study.tell(batch, *box(batch.X))
print(study.status().told)
"""


@posix_only
def test_the_study_goes_on_once_a_full_disk_has_room(path):
    message, *counts = _python(_FILL_THE_DISK, path).stdout.splitlines()
    assert "full" in message
    assert counts == ["100", "500"]
    assert _sql(path, "PRAGMA integrity_check") == [("ok",)]


_READ_ONLY = """
import tempfile, shutil
at.Study.load(path).results()  # imports what is needed while that is still allowed
data = open(path, "rb").read()
if os.getuid() == 0:
    os.setuid(65534)  # root may write anywhere
with tempfile.TemporaryDirectory() as folder:
    path = folder + "/a.db"
    open(path, "wb").write(data)
    locked = {"file": [path], "folder": [folder], "both": [path, folder]}[sys.argv[2]]
    for item in locked:
        os.chmod(item, 0o500)
    study = at.Study.load(path)
    try:
        study.tell([0.5] * 4, [1, 2], [0])
    except at.StorageError as error:
        print(error)
    print(len(study.results()))
    for item in locked:
        os.chmod(item, 0o700)
    study.tell([0.5] * 4, [1, 2], [0])
    print(len(study.results()))
"""


@posix_only
@pytest.mark.parametrize("locked", ["file", "folder", "both"])
def test_a_read_only_study_can_be_read_and_goes_on_once_writable(path, locked):
    finished = _python(_READ_ONLY, path, locked)
    assert finished.returncode == 0, finished.stderr
    message, *counts = finished.stdout.splitlines()
    assert "read-only" in message
    assert counts == ["100", "101"]


def test_tell_and_status_import_nothing_heavy(path):
    code = "s = at.Study.load(path); s.tell([0.5] * 4, [1, 2], [0]); s.status(); print(*sys.modules)"
    finished = subprocess.run(
        [sys.executable, "-c", f"import sys, asktell as at; path = sys.argv[1]; {code}", path],
        capture_output=True,
        text=True,
        check=True,
    )
    assert not {"numba", "scipy", "alembic", "pandas", "matplotlib", "plotly"} & set(finished.stdout.split())


def test_the_migrations_end_at_the_schema_that_the_code_uses(path):
    assert ScriptDirectory(_migrate._scripts()).get_heads() == [_schema.REVISION]
    engine = sa.create_engine(f"sqlite:///{path}", poolclass=sa.NullPool)
    with engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": _schema.VERSION_TABLE})
        assert compare_metadata(context, _schema.metadata) == []


@pytest.fixture
def next_release(tmp_path_factory, monkeypatch):
    def install(last_line):
        scripts = Path(shutil.copytree(_migrate._scripts(), tmp_path_factory.mktemp("next") / "migrations"))
        (scripts / "versions" / "next.py").write_text(
            f"from alembic import op\nrevision, down_revision = 'next', {_schema.REVISION!r}\n"
            f"def upgrade():\n    op.execute('ALTER TABLE studies ADD COLUMN extra TEXT')\n    {last_line}\n"
        )
        monkeypatch.setattr(_migrate, "_scripts", lambda: str(scripts))
        monkeypatch.setattr(_schema, "REVISION", "next")

    return install


def test_opening_an_older_file_backs_it_up_and_migrates_it(path, next_release):
    old = _schema.REVISION
    next_release("pass")
    with at.Study.load(path) as study:
        assert len(study.results()) == 100
        trial = study.ask()
        study.tell([trial], *box(trial.x))
    assert _sql(path, "SELECT version_num, extra FROM asktell_version, studies") == [("next", None)]
    (backup,) = path.parent.glob("*.bak")
    assert _sql(backup, "SELECT version_num, count(*) FROM asktell_version, results") == [(old, 100)]


def test_a_migration_that_fails_changes_nothing(path, next_release):
    before = _sql(path, "SELECT sql FROM sqlite_master"), _sql(path, "SELECT * FROM asktell_version")
    next_release("op.execute('SELECT nonsense FROM studies')")
    with pytest.raises(at.StorageError):
        at.Study.load(path)
    assert (_sql(path, "SELECT sql FROM sqlite_master"), _sql(path, "SELECT * FROM asktell_version")) == before


@pytest.mark.skipif(WINDOWS, reason="Windows does not let an open file be moved")
@pytest.mark.parametrize("replaced", [False, True])
def test_a_file_that_is_moved_away_takes_no_more_results_and_keeps_the_earlier_ones(tmp_path, replaced):
    path, moved = tmp_path / "a.db", tmp_path / "moved.db"
    at.Study(BOX, tmp_path / "other.db", budget=5).close()
    with at.Study(BOX, path, budget=20, algorithm="nsga2") as study:
        run(study, count=10)
        trial = study.ask()
        path.rename(moved)
        if replaced:
            (tmp_path / "other.db").rename(path)
        for _ in range(2):
            with pytest.raises(at.StorageError, match=r"moved|gone"):
                study.tell(trial, [1, 2], [0])
    with at.Study.load(moved) as study:
        assert (study.status().told, study.status().pending) == (10, 1)
