"""A study shared by several hosts, one of which is cut off from the others without notice."""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

import asktell as at
from asktell.storage import _silence
from tests.support import postgres
from tests.support.gated import assert_whole, begun, gated_study, held
from tests.support.needs import ROOT, missing, program
from tests.support.network import network
from tests.support.running import PLANE, new_study, plane, until

SHORT_DASK_TIMEOUTS = {
    "DASK_DISTRIBUTED__COMM__TIMEOUTS__TCP": "11s",
    "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "5s",
}


@pytest.fixture
def hosts(tmp_path):
    with network(tmp_path) as made:
        yield made


def test_a_run_that_is_cut_off_from_postgresql_says_so_and_both_runs_meet_the_budget(hosts, tmp_path):
    if not postgres.programs():
        missing(postgres.MISSING)
    near, far = hosts.host("near"), hosts.host("far")
    file = gated_study(tmp_path, 8, settings="lease = 2,")
    (tmp_path / "gate-far").touch()
    with postgres.Server(near) as server:
        url = server.url("postgres")
        cut_off = far.asktell("run", file, "--db", f"{url}?tcp_user_timeout=7000&application_name=far")
        cut_off.awaits(lambda: held(tmp_path))
        hosts.cut(far)
        (tmp_path / "gate-far").unlink()
        near.asktell("run", file, "--db", url).ends()
        cut_off.says("does not answer. Waiting")
        cut_off.awaits(lambda: not far.run("ss", "--no-header", "--tcp", "state", "established"))
        hosts.heal(far)
        cut_off.ends()
        near.asktell("copy", url, "copy.db").ends()
    assert begun(tmp_path) == ["far"] + ["near"] * 8
    with at.Study.load(tmp_path / "copy.db") as study:
        assert_whole(study, 8)


def test_a_worker_that_is_cut_off_from_the_http_server_says_so_and_its_trial_goes_to_another(hosts, tmp_path):
    program("curl", "curl")
    program("jq", "jq")
    near, far = hosts.host("near"), hosts.host("far")
    at.Study(PLANE, tmp_path / "plane.db", budget=8, algorithm="random", lease=2).close()
    simulate = """simulate() {
        touch "held-$(hostname)"
        while [ -e "gate-$(hostname)" ]; do sleep 0.05; done
        jq -c '{f0: .x0, f1: (1 - .x0 + .x1), g0: (0.1 - .x0)}'
    }
    """
    script = (ROOT / "examples" / "curl" / "worker.sh").read_text().replace("failures=0", f"{simulate}failures=0", 1)
    token, url = {"ASKTELL_TOKEN": "a-token-for-this-test-alone"}, f"http://{near.address}:8642"
    near.asktell("serve", "plane.db", "--host", near.address, **token).says("Ctrl-C stops")
    (tmp_path / "gate-far").touch()
    cut_off = far.start("sh", "-c", script, "worker", url, **token)
    cut_off.awaits((tmp_path / "held-far").exists)
    hosts.cut(far)
    (tmp_path / "gate-far").unlink()
    near.start("sh", "-c", script, "worker", url, **token).ends()
    cut_off.says("curl: (")
    hosts.heal(far)
    cut_off.ends()
    with at.Study.load(tmp_path / "plane.db") as study:
        assert_whole(study, 8)


def has_asked(path):
    with suppress(at.StorageError), at.Study.load(path) as study:
        return study.status().asked


def test_dask_goes_on_without_a_worker_that_is_cut_off_and_a_driver_that_is_cut_off_stops(hosts, tmp_path):
    """Two studies suffer at once, since Dask takes 11 s at the least to notice."""
    head, far, laptop = hosts.host("head"), hosts.host("far"), hosts.host("laptop")
    address, local = f"tcp://{head.address}:8786", ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    dask = [sys.executable, "-m", "dask"]
    head.start(*dask, "scheduler", "--host", head.address, *local, **SHORT_DASK_TIMEOUTS).says("Scheduler at")

    def start_worker(host):
        options = ["--no-nanny", "--nthreads=1", "--host", host.address, "--local-directory", tmp_path, *local]
        host.start(*dask, "worker", address, *options, **SHORT_DASK_TIMEOUTS)

    def start_driver(host):
        return host.asktell(
            "run", "plane.toml", "--scheduler", address, cwd=tmp_path / host.name, **SHORT_DASK_TIMEOUTS
        )

    for host in (head, laptop):
        (tmp_path / host.name).mkdir()
        gated_study(tmp_path / host.name, 6, settings="retries = 0,")
        (tmp_path / host.name / "gate").touch()
    loses_a_worker = start_driver(head)
    loses_a_worker.says("The Dask cluster has no workers")
    start_worker(far)
    loses_a_worker.awaits(lambda: held(tmp_path / "head"))
    start_worker(head)
    cut_off = start_driver(laptop)
    cut_off.awaits(lambda: held(tmp_path / "laptop") or len(held(tmp_path / "head")) == 2)
    cut_off.awaits(lambda: has_asked(tmp_path / "laptop" / "plane.db"))  # so it has finished connecting
    for host in (far, laptop):
        hosts.cut(host)
    for host in (head, laptop):
        (tmp_path / host.name / "gate").unlink()
    loses_a_worker.ends()
    assert "The connection to the Dask scheduler is lost" in cut_off.ends(2)
    assert "Traceback" not in cut_off.output
    hosts.heal(laptop)
    start_driver(laptop).ends()
    for host in (head, laptop):
        with at.Study.load(tmp_path / host.name / "plane.db") as study:
            assert_whole(study, 6)


def test_a_frozen_postgresql_server_is_announced_and_waited_for_but_not_for_ever(monkeypatch, caplog):
    monkeypatch.setattr(_silence, "SILENT_SECONDS", 0.3)
    url = postgres.new_database()

    def freeze():
        others = "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'asktell'"
        ((pid,),) = postgres.query(url, others)
        (backend := psutil.Process(pid)).suspend()
        return backend

    with new_study(url, algorithm="random", options=None) as study, ThreadPoolExecutor(1) as thread:
        first, second = study.ask(), study.ask()
        for trial, patience in ((first, 600), (second, 0.5)):
            study._ledger.store.database.patience = patience
            caplog.clear()
            backend = freeze()
            try:
                told = thread.submit(study.tell, trial, *plane(trial.params))
                until(lambda: "does not answer" in caplog.text, 60)
                if trial is second:  # it gives that connection up, and makes another
                    told.result(60)
            finally:
                backend.resume()
            told.result(60)
        assert study.status().told == 2
