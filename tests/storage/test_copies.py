"""People take the one file for the study: they copy it, link to it, mail it and restore it."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

import asktell as at
from tests.support.needs import ROOT, symbolic_link
from tests.support.running import new_study, until
from tests.support.system import KILLED

with_log = pytest.mark.skipif(sys.platform != "linux", reason="is about the write-ahead log, which only Linux gets")

_PRELUDE = """
import hashlib, os, shutil, sqlite3, subprocess, sys, asktell as at
from pathlib import Path
os.chdir(sys.argv[1])
def tell(count):
    for _ in range(count):
        study.tell([study.status().told / 1000, 0.5], [1, 2], [0])
def client(sql):
    code = f"import sqlite3; c = sqlite3.connect('a.db', timeout=0); c.executescript({sql!r}); c.close()"
    subprocess.run([sys.executable, "-S", "-c", code], check=True)
"""


@pytest.fixture
def path(tmp_path):
    new_study(tmp_path / "a.db").close()
    return tmp_path / "a.db"


def _killed_after(path, code, opening="study = at.Study.load('a.db')"):
    script = f"{_PRELUDE}{opening}\n{code}\nos.kill(os.getpid(), 9)"
    ended = subprocess.run([sys.executable, "-c", script, path.parent], cwd=ROOT, capture_output=True, text=True)
    assert ended.returncode == KILLED, ended.stderr


def _tell(study, count):
    for _ in range(count):
        study.tell([study.status().told / 1000, 0.5], [1, 2], [0])


def _told(path):
    with at.Study.load(path) as study:
        assert study.status().told == len(study.results())
        return study.status().told


def _alone(path):
    return shutil.copy(path, path.with_name("mailed.db"))


def _reader(path):
    connection = sqlite3.connect(path, isolation_level=None)
    connection.execute("BEGIN")
    connection.execute("SELECT count(*) FROM events").fetchall()
    return connection


@pytest.mark.parametrize(
    "touch", ["shutil.copy('a.db', 'b.db')", "[hashlib.md5(file.read_bytes()) for file in Path().iterdir()]"]
)
def test_results_survive_a_backup_by_the_loop_itself_and_a_client_that_looks_in(path, touch):
    _killed_after(path, f"tell(5); {touch}; client('SELECT * FROM results'); tell(20)")
    assert _told(path) == 25


def test_the_file_alone_is_whole_after_a_kill_by_any_path(path, caplog):
    _killed_after(path, "tell(20)")
    symbolic_link(path.with_name("soft.db"), path)
    path.with_name("hard.db").hardlink_to(path)
    assert [_told(other) for other in (_alone(path), path.with_name("hard.db"), path.with_name("soft.db"))] == [20] * 3
    assert not caplog.text


@with_log
def test_a_copy_in_a_fast_loop_says_what_it_lacks_and_one_after_a_pause_is_whole(path, caplog, monkeypatch):
    monkeypatch.setattr("asktell.storage._checkpoints._PER_SECOND", 0)
    monkeypatch.setattr("asktell.storage._checkpoints._IN_A_ROW", 5)
    with at.Study.load(path) as study:
        with study._ledger.store.database.session():  # holds back the checkpoint that follows a pause
            _tell(study, 8)
            assert _told(_alone(path)) == 5
        assert "has 5 of 8 results" in caplog.text
        until(lambda: not path.with_name("a.db-wal").stat().st_size)
        caplog.clear()
        assert (_told(_alone(path)), caplog.text) == (8, "")


@with_log
def test_a_copy_that_a_reader_kept_behind_says_so_until_it_goes_its_own_way(path, caplog):
    with at.Study.load(path) as study:
        _tell(study, 3)
        with closing(_reader(path)):
            _tell(study, 4)
            copy = _alone(path)
    with at.Study.load(copy) as study:
        assert "mailed.db is incomplete: it has 3 of 7 results" in caplog.text
        _tell(study, 1)
    caplog.clear()
    assert (_told(copy), _told(path), caplog.text) == (4, 7, "")


_BEHIND = "reader = sqlite3.connect('a.db'); reader.execute('BEGIN'); reader.execute('SELECT * FROM headers'); tell(9)"


@with_log
def test_a_hard_link_never_starts_a_second_log(path, caplog):
    link = path.with_name("hard.db")
    link.hardlink_to(path)
    with at.Study.load(path) as study:
        _tell(study, 2)
        with at.Study.load(link) as other, pytest.raises(at.StorageError, match="another name"):
            _tell(other, 1)
    _killed_after(path, _BEHIND)
    with at.Study.load(link) as other, pytest.raises(at.StorageError, match="another name"):
        _tell(other, 1)
    assert "has 2 of 11 results" in caplog.text
    assert _told(path) == 11


@with_log
@pytest.mark.parametrize("back_up", ["at.copy_study", "shutil.copy"])
def test_a_restored_backup_is_not_given_the_log_of_the_killed_run(path, caplog, back_up):
    _killed_after(path, f"tell(3); {back_up}('a.db', 'backup.db'); tell(60); {_BEHIND}")
    shutil.copy(path.with_name("backup.db"), path)
    assert _told(path) == 3
    assert "does not fit" in caplog.text and path.with_name("a.db-wal.stale-1").stat().st_size


_UNFINISHED_COMMIT = """
other = sqlite3.connect('a.db', isolation_level=None)
other.executescript('PRAGMA journal_mode = DELETE; PRAGMA cache_size = 1; BEGIN; PRAGMA user_version = 77;')
other.execute('DELETE FROM standing')
other.execute("INSERT INTO snapshots VALUES (9, 0, 0, 0, zeroblob(300000))")
"""


@pytest.mark.parametrize("restored", [False, True])
def test_a_rollback_journal_is_applied_to_its_own_file_alone(path, restored):
    _killed_after(path, f"tell(3); at.copy_study('a.db', 'backup.db'); tell(60); study.close(){_UNFINISHED_COMMIT}")
    assert path.with_name("a.db-journal").read_bytes()[0]
    if restored:
        shutil.copy(path.with_name("backup.db"), path)
    assert _told(path) == (3 if restored else 63)


def test_a_backup_restored_over_an_open_study_stops_it(path):
    with at.Study.load(path) as study:
        _tell(study, 2)
        at.copy_study(path, path.with_name("backup.db"))
        _tell(study, 3)
        with closing(sqlite3.connect(path.with_name("backup.db"))) as backup, closing(sqlite3.connect(path)) as live:
            backup.backup(live)
        with pytest.raises(at.StorageError, match="older copy"):
            _tell(study, 1)


def test_a_copy_with_pages_from_two_moments_is_never_taken_for_whole(path, caplog):
    states = []
    for count in (3, 1):
        with at.Study.load(path) as study:
            _tell(study, count)
        states.append(path.read_bytes())
    old, new = states
    outcomes = set()
    for cut in range(4096, len(new), 4096):
        path.write_bytes(new[:cut] + old[cut:])
        try:
            caplog.clear()
            told = _told(path)
            outcomes.add("incomplete" if "incomplete" in caplog.text else told)
        except at.StorageError as error:
            outcomes.add(str(error).split()[2])
    assert outcomes == {"incomplete", "damaged", 4}


_AS_THE_FIRST_RELEASE = """
other = sqlite3.connect('old.db', isolation_level=None)
other.executescript('PRAGMA journal_mode = WAL;' + ''.join(sqlite3.connect('a.db').iterdump()))
"""


@with_log
def test_an_unmarked_file_opens_whole_with_its_log_and_says_that_it_is_empty_without(path):
    _killed_after(path, f"tell(20){_AS_THE_FIRST_RELEASE}")
    old = path.with_name("old.db")
    for open_it in (at.Study.load, new_study):
        with pytest.raises(at.StorageError, match="all its contents are in a -wal file"):
            open_it(_alone(old))
    _killed_after(path, _BEHIND.replace("a.db", "old.db"), "study = at.Study.load('old.db')")
    assert _told(old) == 29


@with_log
def test_a_backup_in_the_middle_of_a_read_does_not_let_the_log_be_emptied_under_it(path):
    code = """
client("CREATE TABLE other (a)")
with study._ledger.store.transaction(write=False):
    Path("a.db-shm").read_bytes()
    client("PRAGMA wal_checkpoint(TRUNCATE)")
    assert Path("a.db-wal").stat().st_size
client("PRAGMA wal_checkpoint(TRUNCATE)")
assert not Path("a.db-wal").stat().st_size
"""
    _killed_after(path, code)
