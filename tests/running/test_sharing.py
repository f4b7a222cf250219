"""Independent processes on one database."""

import os
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from types import SimpleNamespace

import psutil
import pytest

import asktell as at
from asktell.storage import _mounts, _sqlite
from tests.support.needs import ROOT
from tests.support.running import new_study, output_of, plane

forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="Windows cannot fork")
mounts = pytest.mark.skipif(os.name == "nt", reason="Windows has shares in place of mounts")

CROWD = """
import multiprocessing, shutil
from asktell.storage import _migrate, _schema

PROBLEM = at.Problem.box([0] * 10, [1] * 10, n_constraints=1)
# A fork of a warm process starts at once.
context = multiprocessing.get_context("spawn" if os.name == "nt" else "fork")

def work(gate, trials, migrations):
    if migrations:
        _migrate._scripts, _schema.REVISION = lambda: migrations, "next"
    gate.wait()
    with at.Study(PROBLEM, sys.argv[1], budget=5000, algorithm="nsga2", seed=1) as study:
        told = [study.tell(trial := study.ask(), *plane(trial.params)) for _ in range(trials)]
    Path(f"{os.getpid()}-{trials}.ids").write_text(" ".join(map(str, told)))

def together(count, trials, migrations=None):
    gate = context.Barrier(count)
    processes = [context.Process(target=work, args=(gate, trials, migrations), daemon=True) for _ in range(count)]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
        assert process.exitcode == 0

if __name__ == "__main__":
    with at.Study(PROBLEM, "warm.db", budget=30, algorithm="nsga2", options={"population": 10}) as study:
        study.optimize(plane, progress=False)
    together(16, int(sys.argv[2]))
    print(sorted(at.Study.load(sys.argv[1]).results().ids.tolist()))

    scripts = Path(shutil.copytree(_migrate._scripts(), "migrations"))
    (scripts / "versions" / "next.py").write_text(
        f"from alembic import op\\nrevision, down_revision = 'next', {_schema.REVISION!r}\\n"
        "def upgrade():\\n    op.execute('ALTER TABLE studies ADD COLUMN extra TEXT')\\n"
    )
    together(6, 0, str(scripts))
"""


def test_sixteen_processes_create_fill_and_migrate_one_database_at_once(storage, tmp_path):
    trials = 10 if "://" in storage or os.name == "nt" else 100
    stored = output_of(tmp_path, CROWD, storage, trials)
    told = sorted(int(trial) for path in tmp_path.glob("*.ids") for trial in path.read_text().split())
    assert told == list(range(16 * trials)) and stored.strip() == str(told)


@forks
def test_writers_killed_at_random_moments_lose_nothing(storage):
    command = [sys.executable, "-m", "benchmarks.kills", "--kills", "12", "--storage", storage]
    finished = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    assert "| Kills | 12 |" in finished.stdout


@forks
def test_the_audit_after_the_kills_notices_a_missing_or_changed_result():
    from benchmarks.kills import PROBLEM, audit, model

    study = at.Study(PROBLEM, budget=3, algorithm="nsga2")
    kept, changed, lost = trials = study.ask(3)
    study.tell(kept, *model(kept.params))
    study.tell(changed, [7, 7], [0])
    assert audit(study, [(trial.id, trial.x.tolist()) for trial in trials])["Acknowledged but missing"] == 2
    assert list(study.pending()) == [lost]


@forks
def test_a_forked_child_keeps_its_results_when_the_parent_closes_the_study(storage, tmp_path):
    code = """
study = new_study(sys.argv[1])
study.tell([0.1, 0.1], [1, 1], [0])
if not (child := os.fork()):
    study.tell([0.2, 0.2], [2, 2], [0])
    Path("opened").touch()
    until(Path("closed").exists)
    study.tell([0.3, 0.3], [3, 3], [0])
    os._exit(0)
until(Path("opened").exists)
study.tell([0.4, 0.4], [4, 4], [0])
study.close()
Path("closed").touch()
os.wait()
"""
    output_of(tmp_path, code, storage)
    with at.Study.load(storage) as study:
        assert study.results().F[:, 0].tolist() == [1, 2, 4, 3]


def _reader(path):
    connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
    connection.execute("BEGIN")
    connection.execute("SELECT count(*) FROM events").fetchall()
    return connection


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has WAL mode")
def test_a_reader_with_an_open_transaction_does_not_block_tell(tmp_path):
    with new_study(tmp_path / "a.db") as study, closing(_reader(tmp_path / "a.db")):
        study._ledger.store.database.patience = 0
        study.optimize(plane)
        assert study.status().told == 12


@pytest.mark.skipif(sys.platform == "linux", reason="Linux has WAL mode")
def test_a_tell_waits_for_a_reader_with_an_open_transaction(tmp_path):
    with new_study(tmp_path / "a.db") as study, closing(_reader(tmp_path / "a.db")) as reader:
        threading.Timer(1.2, reader.commit).start()  # longer than SQLite waits by itself
        study.tell([0.5, 0.5], [1, 2], [0])
        assert study.status().told == 1


@pytest.fixture
def mount(monkeypatch):
    table = [SimpleNamespace(mountpoint="/", fstype="ext4")]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: table)
    return lambda folder, kind: table.append(SimpleNamespace(mountpoint=str(folder), fstype=kind))


def _journal(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("PRAGMA journal_mode").fetchone()[0]


@mounts
@pytest.mark.parametrize("moved_there", [False, True])
def test_a_file_on_a_network_mount_gets_a_warning_and_a_safe_journal(tmp_path, mount, caplog, moved_there):
    if moved_there:
        new_study(tmp_path / "a.db").close()
        assert _journal(tmp_path / "a.db") == "wal" and not caplog.text
    mount(tmp_path, "nfs4")
    with new_study(tmp_path / "a.db") as study, closing(_reader(tmp_path / "a.db")) as reader:
        threading.Timer(1.2, reader.commit).start()  # longer than SQLite waits by itself
        study.tell([0.5, 0.5], [1, 2], [0])
        assert study.status().told == 1
    assert _journal(tmp_path / "a.db") == "delete"
    (warning,) = caplog.messages
    assert all(word in warning for word in ("nfs4", "HTTP", "PostgreSQL"))


@mounts
def test_a_network_file_that_is_open_in_wal_mode_elsewhere_is_refused(tmp_path, mount, monkeypatch):
    monkeypatch.setattr(_sqlite, "_LEAVE_WAL_SECONDS", 0)
    with new_study(tmp_path / "a.db"):
        mount(tmp_path, "lustre")
        with pytest.raises(at.StorageError, match="not safe there"):
            at.Study.load(tmp_path / "a.db")


@mounts
def test_the_mount_that_counts_is_the_innermost_and_latest_behind_any_link(tmp_path, mount):
    home = tmp_path / "my home"
    home.mkdir()
    (tmp_path / "link").symlink_to(home)
    mount(home, "autofs")
    mount(home, "fuse.sshfs")
    mount(home / "scratch", "xfs")
    places = ["my home/a.db", "link/a.db", "my home/scratch/a.db", "my home2/a.db"]
    assert [_mounts.network_kind(tmp_path / place) for place in places] == ["fuse.sshfs", "fuse.sshfs", None, None]
