"""Locks, full disks and odd URLs each get one clear line, and never a password."""

import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import quote

import httpx
import pytest

import asktell as at
from asktell.cli import main
from tests.support import postgres
from tests.support.needs import ROOT
from tests.support.running import new_study, until
from tests.support.serving import serve_command, serving

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals, limits and devices")
RESULT = {"params": {"x0": 0.5, "x1": 0.5}, "values": {"f0": 1, "f1": 2, "g0": 0}}


@pytest.fixture(params=["sqlite", "postgresql"])
def storage(request, tmp_path):
    return str(tmp_path / "a.db") if request.param == "sqlite" else postgres.new_database()


@pytest.fixture
def path(tmp_path):
    with new_study(tmp_path / "a.db") as study:
        study.tell([0.1, 0.1], [1, 2], [0])
    return tmp_path / "a.db"


@contextmanager
def _unsaved_edit(storage):
    if "://" in storage:
        import psycopg

        connection = psycopg.connect(storage, options="-c search_path=asktell")
    else:
        connection = sqlite3.connect(storage)
    with closing(connection):
        connection.execute("UPDATE headers SET budget = budget")
        yield


def _client(url):
    return httpx.Client(base_url=url, trust_env=False, timeout=60)


def test_a_wait_for_a_lock_is_announced_and_keeps_no_reader_waiting(storage, caplog):
    with new_study(storage) as study, ThreadPoolExecutor() as pool:
        with _unsaved_edit(storage):
            telling = pool.submit(study.tell, [0.5, 0.5], [1, 2], [0])
            until(lambda: "locked by another program" in caplog.text)
            assert study.status().told == 0
        assert telling.result() == 0
    assert len(caplog.messages) == 1


def test_the_server_answers_503_while_the_study_is_locked(path, monkeypatch):
    monkeypatch.setattr("asktell.web._server._PATIENCE_SECONDS", 0.1)
    with at.Study.load(path) as study, serving(study) as url, _client(url) as client:
        with _unsaved_edit(str(path)):
            reply = client.post("/api/tell", json=RESULT)
        assert reply.status_code == 503 and "locked" in reply.json()["message"]
        assert client.post("/api/tell", json=RESULT).status_code == 200


def test_the_server_answers_503_while_postgresql_is_down_and_can_be_stopped(monkeypatch, caplog):
    with new_study(postgres.new_database()) as study, ThreadPoolExecutor() as pool:
        postgres.server().stop()
        try:
            with serving(study) as url:
                waiting = pool.submit(lambda: _client(url).get("/api/status"))
                until(lambda: "does not answer" in caplog.text)
            assert waiting.result().status_code == 503
            monkeypatch.setattr("asktell.web._server._PATIENCE_SECONDS", 0.1)
            with serving(study) as url, _client(url) as client:
                assert client.get("/api/status").json()["error"] == "storage"
        finally:
            postgres.server().start()
        assert study.status().told == 0


@linux_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_makes_the_server_close_the_study(path, name):
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # under nohup, the server would inherit that it is ignored
    try:
        with serve_command(path) as process, _client(process.stdout.readline().strip()) as client:
            client.post("/api/tell", json=RESULT).raise_for_status()
            process.send_signal(getattr(signal, name))
            assert process.wait(60) == 0
    finally:
        signal.signal(signal.SIGHUP, before)
    assert list(path.parent.iterdir()) == [path]


_WITH_NO_ROOM = """
import os, resource, sqlite3, sys, asktell as at
path = sys.argv[1]
if sys.argv[2] == "killed":
    if not os.fork():
        study, reader = at.Study.load(path), sqlite3.connect(path)
        reader.execute("BEGIN"), reader.execute("SELECT * FROM headers")
        study.tell([0.2, 0.2], [1, 2], [0])
        os._exit(0)
    os.wait()
resource.setrlimit(resource.RLIMIT_FSIZE, (0, -1))
study = at.Study.load(path)
print(len(study.results()))
try:
    study.tell([0.3, 0.3], [1, 2], [0])
except at.StorageError as error:
    print("full" in str(error))
resource.setrlimit(resource.RLIMIT_FSIZE, (-1, -1))
study.tell([0.3, 0.3], [1, 2], [0])
print(len(study.results()))
"""


@linux_only
@pytest.mark.parametrize(("last_run", "told"), [("closed", 1), ("killed", 2)])
def test_a_study_on_a_full_disk_can_be_read(path, last_run, told):
    ended = subprocess.run(
        [sys.executable, "-c", _WITH_NO_ROOM, path, last_run], cwd=ROOT, capture_output=True, text=True
    )
    assert ended.stdout.split() == [str(told), "True", str(told + 1)], ended.stderr


@linux_only
@pytest.mark.parametrize("words", [["export"], ["status"], ["front", "--json"]])
def test_output_to_a_full_disk_is_one_line(path, words):
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "asktell", *words, path]
        ended = subprocess.run(command, cwd=ROOT, stdout=full, stderr=subprocess.PIPE, text=True)
    (line,) = ended.stderr.splitlines()
    assert ended.returncode == 2 and "No space left" in line


@pytest.mark.parametrize("form", ["sqlite:///{}?mode=ro", "sqlite:///file:{}?mode=ro&uri=true"])
def test_a_read_only_url_reads_and_never_writes(path, form):
    with at.Study.load(form.format(path)) as study:
        with pytest.raises(at.StorageError, match="mode=ro"):
            study.tell([0.5, 0.5], [1, 2], [0])
        assert study.status().told == 1
    with pytest.raises(at.StorageError):
        new_study(form.format(path.with_name("b.db")))
    assert list(path.parent.iterdir()) == [path]


def test_a_url_may_list_several_hosts():
    url, place = postgres.new_database(), f"127.0.0.1:{postgres.server().port}"
    new_study(url).close()
    assert main(["status", url.replace(place, f"{place},{place}")]) == 0


@pytest.mark.parametrize("middle", ["' \"", "&", "&Wx7=", "#/?:,", "@", "\n\\%é"])
def test_no_part_of_a_password_is_printed(middle, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    password, url = f"Zq9{middle}Wx7", postgres.new_database()
    place = url.partition("@")[2]
    user = place.partition("/")[2]
    new_study(url).close()
    escaped = password.replace("'", "''")
    postgres.query(url, f"CREATE ROLE {user} SUPERUSER LOGIN PASSWORD '{escaped}'")
    forms = [f"postgresql://{user}:{{}}@{place}", f"postgresql://{user}@{place}?password={{}}&sslmode=disable"]
    slips = [f"postgresql://{user}@{place}&password={{}}", f"postgresql://{user}@{place}?sslmode=disable?password={{}}"]
    for form in forms:
        assert main(["status", form.format(quote(password, safe=""))]) == 0
    for db in (form.format(password) for form in forms + slips):
        for words in (["status", db], ["status", "a.db", db], ["run", db], [db]):
            main(words)
    printed = "".join(capsys.readouterr())
    assert "Zq9" not in printed and "Wx7" not in printed
