"""A study on a PostgreSQL server: restarts, lost replies, rights and passwords."""

import itertools
import logging
import os
import signal
import socket
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import asktell as at
from asktell.cli import main
from asktell.storage import _schema
from asktell.storage._postgres import PostgreSQL
from tests.support import postgres
from tests.support.postgres import PASSWORD, query
from tests.support.running import failures, new_study, plane, study_file, until


@pytest.fixture
def url():
    return postgres.new_database()


def _designs_in_memory(budget):
    study = new_study(budget=budget)
    study.optimize(plane)
    return study.results().X


def _by_hand(study, evaluate):
    while trial := study.ask():
        study.tell(trial, *evaluate(trial.params))


LOOPS = pytest.mark.parametrize("loop", [at.Study.optimize, _by_hand])


@LOOPS
def test_a_run_goes_on_after_the_server_is_restarted_and_after_it_crashes(url, caplog, loop):
    server, calls = postgres.server(), itertools.count()

    def start_once_missed():
        until(lambda: "does not answer" in caplog.text)
        caplog.clear()
        server.start()

    def evaluate(params):
        if mode := {5: "fast", 15: "immediate"}.get(next(calls)):
            server.stop(mode)
            thread.submit(start_once_missed)
        return plane(params)

    with new_study(url, 25) as study, ThreadPoolExecutor(1) as thread:
        loop(study, evaluate)
        np.testing.assert_array_equal(study.results().X, _designs_in_memory(25))
    assert next(calls) == 25


@LOOPS
@pytest.mark.parametrize("moment", ["in mid-transaction", "before the commit", "after the commit"])
def test_a_connection_that_breaks_neither_loses_nor_repeats_anything(url, monkeypatch, loop, moment):
    run, execute, chances, cuts = PostgreSQL.run, PostgreSQL.execute, itertools.count(1), []

    def cut(database):
        cuts.append(query(url, f"SELECT pg_terminate_backend({database._cursor.connection.info.backend_pid}, 60000)"))

    def run_and_cut(database, sql):
        if sql == "COMMIT" and "commit" in moment and database._last_event and next(chances) in (2, 5):
            if moment == "after the commit":  # the server commits, and the client sees only an error
                run(database, sql)
            cut(database)
        return run(database, sql)

    def execute_and_cut(database, statement, parameters):
        execute(database, statement, parameters)
        if "mid" in moment and database._last_event is parameters and next(chances) in (2, 4):
            cut(database)

    with new_study(url, 12) as study:
        monkeypatch.setattr(PostgreSQL, "run", run_and_cut)
        monkeypatch.setattr(PostgreSQL, "execute", execute_and_cut)
        loop(study, plane)
        assert len(cuts) == 2 and [event.kind for event in study.history()] == ["asked", "told"] * 12
        np.testing.assert_array_equal(study.results().X, _designs_in_memory(12))


def test_ctrl_c_ends_the_wait_for_a_server_that_stays_away(url, caplog):
    server = postgres.server()

    def interrupt():
        until(lambda: "does not answer" in caplog.text)
        os.kill(os.getpid(), signal.SIGINT)

    def evaluate(params):
        server.stop()
        threading.Thread(target=interrupt).start()
        return plane(params)

    with new_study(url) as study:
        try:
            with pytest.raises(KeyboardInterrupt):
                study.optimize(evaluate)
        finally:
            server.start()
        assert "could not be stored" in caplog.text
        study.optimize(plane)
        assert (study.status().told, failures(study)) == (12, [])


def test_the_tables_match_the_code_and_keep_clear_of_other_programs(url):
    query(url, "CREATE TABLE studies (theirs TEXT)")
    with pytest.raises(at.StorageError, match="no study named"):
        at.Study.load(url)
    assert query(url, "SELECT 1 FROM pg_namespace WHERE nspname = 'asktell'") == []
    with new_study(url.replace("postgresql:", "postgres:")) as study:
        study.optimize(plane)
        with study._ledger.store.database.session():
            options = {"version_table": _schema.VERSION_TABLE}
            context = MigrationContext.configure(study._ledger.store.database.connection, opts=options)
            context.dialect.default_schema_name = "asktell"
            assert compare_metadata(context, _schema.metadata) == []
    assert query(url, "SELECT (SELECT count(*) FROM asktell.results), (SELECT count(*) FROM studies)") == [(12, 0)]


def test_a_backup_before_a_migration_holds_every_row(url):
    with new_study(url) as study:
        study.optimize(plane)
        with study._ledger.store.database.transaction(write=True):
            study._ledger.store.database.back_up("0001")
    assert query(url, "SELECT count(*) FROM asktell.before_upgrade_0001_events") == [(24,)]


def test_a_user_needs_no_more_than_a_schema_of_their_own(url):
    user = f"modest_{url.rpartition('/')[2]}"
    query(url, f"CREATE ROLE {user} LOGIN PASSWORD 'p@ss/:word'")
    theirs = url.replace(f"tester:{PASSWORD}", f"{user}:p%40ss%2F%3Aword")
    with pytest.raises(at.StorageError, match="rights on the schema asktell"):
        new_study(theirs)
    query(url, f"CREATE SCHEMA asktell AUTHORIZATION {user}")
    with new_study(theirs) as study:
        assert study.ask().id == 0


def test_a_busy_study_does_not_hold_up_another_in_the_same_database(url):
    with new_study(url) as busy, busy._ledger.store.transaction(write=True), new_study(url, name="other") as other:
        other.optimize(plane)
        assert other.status().told == 12


def test_no_statement_reads_more_rows_because_the_study_has_grown(url):
    def rows_read(study):
        with study._ledger.store.database.session():
            study._ledger.store.database.run("SELECT pg_stat_force_next_flush()")
        study.status()
        return query(url, "SELECT sum(seq_tup_read + idx_tup_fetch) FROM pg_stat_user_tables")[0][0]

    def cost(study):
        before = rows_read(study)
        for _ in range(15):
            trial = study.ask()
            study.tell(trial, *plane(trial.params))
        return rows_read(study) - before

    query(url, f"ALTER DATABASE {url.rpartition('/')[2]} SET plan_cache_mode = force_generic_plan")
    with new_study(url, 2000) as study:
        early = cost(study)
        batch = study.ask(600)
        study.tell(batch, batch.X, batch.X[:, :1])
        cost(study)
        assert 0 < cost(study) <= 2 * early


def test_no_message_or_log_holds_the_password(url, caplog, capsys):
    caplog.set_level(logging.DEBUG)
    host = url.partition("@")[2]
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        nowhere = f"127.0.0.1:{deaf.getsockname()[1]}/none"
        wrong = {
            url: "no study named",
            f"{url}_absent": "does not exist",
            f"{url}?sslmood=on": "sslmood",
            f"postgresql://tester:{PASSWORD}x@{host}": "authentication failed",
            f"postgresql://tester@{host}?password={PASSWORD}": "no study named",
            f"postgresql+psycopg2://tester:{PASSWORD}@{nowhere}": "Cannot connect",
            f"postgresql://tester:a@{PASSWORD}@{host}": "%40",
            f"postgresql://{host}?user=tester&password=a@{PASSWORD}": "%40",
            f"postgresql://tester:{PASSWORD}/none": "cannot be read",
            f"postgresql:/tester:{PASSWORD}@{host}": "neither a path nor a URL",
            f"host=127.0.0.1 password={PASSWORD}": "neither a path nor a URL",
            f"mysql://tester:{PASSWORD}@{nowhere}": "Use SQLite or PostgreSQL",
            Path(url): "neither a path nor a URL",
            sa.make_url(f"{url}_absent"): "does not exist",
        }
        for storage, cause in wrong.items():
            with pytest.raises(at.AskTellError, match=cause) as caught:
                at.Study.load(storage)
            assert PASSWORD not in "".join(traceback.format_exception(caught.value))
    with new_study(url) as study:
        assert PASSWORD not in repr(study)
    assert PASSWORD not in caplog.text


@pytest.mark.parametrize(
    "form", ["postgresql://tester:{password}@{place}", "postgresql://tester@{place}?password={password}"]
)
def test_no_command_shows_the_password(url, tmp_path, caplog, capsys, form):
    caplog.set_level(logging.DEBUG)
    db, file = form.format(password=PASSWORD, place=url.partition("@")[2]), str(study_file(tmp_path))
    commands = [
        (2, "status", db),
        (0, "create", file, "--db", db),
        (0, "ask", db),
        (0, "tell", db, "0", "f0=1", "f1=2", "g0=0"),
        (0, "run", file, "--db", db),
        (3, "ask", db),
        (0, "front", db),
        (0, "status", db, "--json"),
        (0, "copy", db, db, "--new-name", "second"),
        (2, "copy", db, db),
        (2, "run", db),
        (2, "status", db, db),
        (2, db),
    ]
    for code, *words in commands:
        assert main(words) == code
        assert PASSWORD not in caplog.text + "".join(capsys.readouterr()), words[0]
