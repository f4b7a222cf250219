"""Evaluations side by side on executors and on a real Dask cluster."""

import itertools
import multiprocessing
import os
import socket
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import asktell as at
from asktell.cli import main
from asktell.running import _engines
from tests.support.running import failures, is_first, new_study, plane, sign_in, signed_in, study_file, until


def test_five_slots_stay_busy_while_one_result_never_comes_back(algorithm):
    study = new_study(budget=62, algorithm=algorithm, options={"population": 50})
    lost = study.ask()
    all_five, calls = threading.Barrier(5, timeout=120), itertools.count()

    def evaluate(params):
        if next(calls) < 60:
            all_five.wait()
        return plane(params)

    with ThreadPoolExecutor(5) as executor:
        study.optimize(evaluate, executor=executor)
    assert (study.status().told, list(study.pending()), failures(study)) == (61, [lost], [])


def test_a_slow_evaluation_holds_up_no_other_slot():
    study, calls = new_study(budget=40), itertools.count()

    def evaluate(params):
        if not next(calls):
            until(lambda: study.status().told == 39)
        return plane(params)

    with ThreadPoolExecutor(2) as executor:
        study.optimize(evaluate, executor=executor)
    assert (study.status().told, failures(study)) == (40, [])


def test_workers_limits_what_an_executor_is_given():
    study, pending = new_study(budget=20), []
    with ThreadPoolExecutor(8) as executor:
        study.optimize(
            lambda params: pending.append(study.status().pending) or plane(params), executor=executor, workers=3
        )
    assert max(pending) <= 3 and study.status().told == 20


def test_four_workers_and_a_restart_make_exactly_the_budget(algorithm, tmp_path):
    def stop(status):
        if status.told >= 11:
            raise KeyboardInterrupt

    with ThreadPoolExecutor(4) as executor:
        with new_study(tmp_path / "a.db", 24, algorithm=algorithm) as study, pytest.raises(KeyboardInterrupt):
            study.optimize(plane, executor=executor, progress=stop)
        with new_study(tmp_path / "a.db", 24, algorithm=algorithm) as study:
            study.optimize(plane, executor=executor)
            assert study.results().ids.tolist() == list(range(24))


def test_a_cheap_function_is_batched_until_it_turns_slow():
    study, calls, stored = new_study(budget=1500, options={"population": 40}), itertools.count(), []

    def evaluate(params):
        time.sleep(0.15 if 1000 <= next(calls) < 1006 else 0)
        return plane(params)

    with ThreadPoolExecutor(2) as executor:
        study.optimize(evaluate, executor=executor, progress=stored.append)
    assert (study.status().told, next(calls), failures(study)) == (1500, 1500, [])
    assert len(stored) < 1000


def test_quick_crashes_do_not_stop_a_run_whose_results_are_merely_slower():
    study, calls = new_study(budget=30), itertools.count()

    def evaluate(params):
        if not next(calls):
            until(lambda: study.status().failed == 7)
        elif study.status().failed < 7:
            raise RuntimeError("the mesh collapsed")
        return plane(params)

    with ThreadPoolExecutor(2) as executor:
        study.optimize(evaluate, executor=executor)
    assert (study.status().told, study.status().failed) == (23, 7)


@pytest.mark.parametrize(("error", "most"), [(NameError, 15), (ZeroDivisionError, 22)])
def test_a_broken_simulator_stops_a_run_side_by_side(error, most):
    """An error that a region of designs might cause is given 7 designs more."""

    def evaluate(params):
        raise error

    study = new_study(budget=100)
    with ThreadPoolExecutor(4) as executor, pytest.raises(at.AskTellError, match=error.__name__):
        study.optimize(evaluate, executor=executor)
    assert study.status().asked <= most and study.status().failed == 0


def test_an_error_in_the_driver_still_keeps_what_is_running():
    study, calls, raised = new_study(), itertools.count(), threading.Event()

    def evaluate(params):
        if next(calls):
            raised.wait(120)
            time.sleep(0.1)
        return plane(params)

    def faulty(status):
        raised.set()
        raise ValueError("a slip in the callback")

    with ThreadPoolExecutor(3) as executor, pytest.raises(ValueError, match="a slip"):
        study.optimize(evaluate, executor=executor, progress=faulty)
    assert (study.status().asked, study.status().told) == (3, 3)


def test_a_timeout_ends_a_hang_on_an_executor(tmp_path):
    study = new_study(budget=1)
    with ThreadPoolExecutor(1) as executor:
        study.optimize(
            lambda params: time.sleep(600) if is_first(tmp_path / "hang") else plane(params),
            executor=executor,
            timeout=2,
        )
    assert study.status().told == 1 and "timeout" in failures(study)[0][1]


def test_a_process_pool_takes_a_lambda_and_its_breaking_costs_nothing():
    study = new_study(budget=5)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        study.optimize(lambda params: plane(params), executor=executor)
        study.extend(10)
        for _ in ("it breaks", "it is broken"):
            with pytest.raises(at.AskTellError, match="takes no more work"):
                study.optimize(lambda params: os._exit(1), executor=executor)
    assert (study.status().told, failures(study), study.ask().id) == (5, [], 5)


def _cluster(folder, **options):
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return pytest.importorskip("distributed").LocalCluster(
        n_workers=1, local_directory=folder, scheduler_kwargs=scheduler, **loopback, **options
    )


def test_a_dask_cluster_loses_and_gains_workers_during_the_run(tmp_path):
    study, running = new_study(tmp_path / "a.db", budget=20), tmp_path / "running"
    running.mkdir()

    def evaluate(params):
        sign_in(running)
        if (tmp_path / "kill").exists() and is_first(tmp_path / "killed"):
            os.kill(os.getpid(), 9)
        if (tmp_path / "grown").exists():  # goes on only once the added worker has been given a job as well
            until(lambda: len(signed_in(running)) == 3)
        return at.Outcome(*plane(params), note=str(os.getpid()))

    def meddle(status):
        if status.told == 3:
            (tmp_path / "kill").touch()
        if status.told == 8:
            (tmp_path / "grown").touch()
            cluster.scale(2)

    with _cluster(tmp_path, threads_per_worker=1) as cluster:
        with _engines.dask_client(cluster.scheduler_address) as client:
            study.optimize(evaluate, executor=client, progress=meddle)
        assert study.results().ids.tolist() == list(range(20)) and failures(study) == []
        assert len({event.detail["note"] for event in study.history() if event.kind == "told"}) == 3
        file, db = study_file(tmp_path, budget=26), tmp_path / "a.db"
        assert main(["run", str(file), "--db", str(db), "--scheduler", cluster.scheduler_address]) == 0
        assert study.status().told == 26 and cluster.scheduler.n_tasks >= 26
        study.extend(27)
        with pytest.raises(at.AskTellError, match="Dask scheduler is lost"):
            study.optimize(evaluate, executor=client)
    study.close()


def test_a_lost_dask_scheduler_ends_the_run_and_what_had_finished_is_kept(tmp_path, monkeypatch):
    study, fetched, fetch = new_study(), [], _engines._fetched

    async def noted(*arguments):
        fetched.append(attempt := await fetch(*arguments))
        return attempt

    def evaluate(params):
        if not is_first(tmp_path / "first"):
            until((tmp_path / ("stored" if is_first(tmp_path / "second") else "ended")).exists)
        return plane(params)

    def meddle(status):
        if is_first(tmp_path / "stored"):  # the second result comes in while the driver is busy here
            until(lambda: len(fetched) == 2)
            cluster.sync(cluster.scheduler.close)

    monkeypatch.setattr(_engines, "_fetched", noted)
    with _cluster(tmp_path, threads_per_worker=3, processes=False) as cluster:
        with _engines.dask_client(cluster.scheduler_address) as client, pytest.raises(at.AskTellError, match="is lost"):
            study.optimize(evaluate, executor=client, progress=meddle)
        (tmp_path / "ended").touch()
        with pytest.importorskip("dask").config.set({"distributed.comm.timeouts.connect": "0.2s"}):
            cluster.close()  # it calls the scheduler, which is gone
    assert (study.status().told, failures(study)) == (2, [])
    study.optimize(plane)
    assert study.status().told == 12


def test_a_missing_dask_scheduler_is_reported(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(_engines, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(at.AskTellError, match="no Dask scheduler"):
            _engines.dask_client(f"tcp://127.0.0.1:{deaf.getsockname()[1]}").__enter__()
