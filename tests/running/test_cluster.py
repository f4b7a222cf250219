"""`asktell run` on a real Slurm cluster."""

import os
import shutil
import signal
import sys

import pytest

import asktell as at
from tests.support.gated import assert_whole, begun, gated_study, held
from tests.support.needs import ROOT
from tests.support.running import failures, is_gone, until
from tests.support.slurm import slurm


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with slurm(tmp_path_factory.mktemp("slurm")) as host:
        yield host


@pytest.fixture
def folder(tmp_path, cluster):
    (folder := tmp_path / "a user's files").mkdir()
    yield folder
    cluster.run("scancel", "--user=root")
    until(lambda: not queue(cluster))


def table(jobs, more="", walltime="01:00:00"):
    return f'[cluster]\nsystem = "slurm"\njobs = {jobs}\nwalltime = "{walltime}"\n{more}'


def queue(cluster, state="PENDING,RUNNING,COMPLETING"):
    return cluster.run("squeue", "--noheader", f"--states={state}", "--format=%i").split()


def assert_done(cluster, folder, budget):
    assert queue(cluster, "PENDING,RUNNING") == []
    assert list(folder.rglob("*.pem")) == []
    until(lambda: all(map(is_gone, held(folder).values())), 60)
    with at.Study.load(folder / "plane.db") as study:
        assert_whole(study, budget)


def test_the_example_runs_from_python(cluster, folder):
    shutil.copy(ROOT / "examples" / "cluster.toml", folder)
    shutil.copytree(ROOT / "examples" / "spring", folder / "spring")
    code = """if True:
        import asktell as at
        file = at.load_study_file("cluster.toml")
        with at.Study(file.problem, "cluster.db", budget=6, algorithm="random") as study:
            for _ in ("to the budget", "with nothing left to do"):
                study.optimize(file.simulator, executor=file.cluster, timeout=file.timeout)
    """
    cluster.start(sys.executable, "-c", code, cwd=folder).ends()
    with at.Study.load(folder / "cluster.db") as study:
        assert (study.status().told, failures(study)) == (6, [])
    assert queue(cluster, "PENDING,RUNNING") == []
    assert len(list((folder / "cluster-jobs").iterdir())) == 1


def test_a_driver_that_is_stopped_or_killed_leaves_no_job_and_the_next_goes_on(cluster, folder):
    file = gated_study(folder, 5, table(2, "cores = 4"))  # so that one job runs and one waits
    (folder / "gate").touch()
    for count, number in enumerate([signal.SIGINT, signal.SIGKILL], 1):
        run = cluster.asktell("run", file, cwd=folder)
        run.awaits(lambda count=count: len(held(folder)) == count and queue(cluster, "PENDING"))
        (key,) = folder.rglob("*.pem")
        assert key.stat().st_mode & 0o077 == 0
        os.killpg(run.process.pid, number)
        run.ends(130 if number == signal.SIGINT else -number)
        until(lambda: not queue(cluster) and all(map(is_gone, held(folder).values())), 50)
        assert len(held(folder)) == count and not key.exists()
    (folder / "gate").unlink()
    cluster.asktell("run", file, "--workers", 1, cwd=folder).ends()
    assert_done(cluster, folder, 5)


def test_jobs_that_are_cancelled_or_run_out_of_time_are_replaced_at_no_cost(cluster, folder):
    file = gated_study(folder, 8, table(3, "cores = 2"), "retries = 0,")
    (folder / "gate").touch()
    run = cluster.asktell("run", file, cwd=folder)
    run.awaits(lambda: len(held(folder)) == 2 and queue(cluster, "PENDING"))
    (cancelled, timed_out), (waiting,) = held(folder), queue(cluster, "PENDING")
    cluster.run("scontrol", "update", f"JobId={timed_out}", "EndTime=now+2")  # Slurm looks every 30 s
    cluster.run("scancel", waiting, cancelled)
    run.awaits(lambda: timed_out in queue(cluster, "TIMEOUT"))
    run.awaits(lambda: len(held(folder)) == 4 and len(queue(cluster, "PENDING,RUNNING")) == 3)
    (folder / "gate").unlink()
    run.ends()
    assert_done(cluster, folder, 8)


def test_a_crash_keeps_its_job_and_a_job_without_work_is_given_back(cluster, folder):
    file = gated_study(folder, 2, table(5, "setup = 'touch set-up-$SLURM_JOB_ID'"))
    (folder / "gate").touch()
    run = cluster.asktell("run", file, cwd=folder)
    run.awaits(lambda: len(held(folder)) == 2)
    slow, crashed = held(folder)
    os.kill(held(folder)[crashed], signal.SIGKILL)
    run.awaits(lambda: begun(folder).count(crashed) == 2)
    (folder / f"gate-{slow}").touch()
    until(lambda: len(list((folder / "held").iterdir())) == 3)
    (folder / "gate").unlink()
    run.awaits(lambda: queue(cluster) == [slow])
    (folder / f"gate-{slow}").unlink()
    run.ends()
    assert len(list(folder.glob("set-up-*"))) == 2
    with at.Study.load(folder / "plane.db") as study:
        assert study.status().told == 2
        assert [reason for _, reason in failures(study)] == ["The worker process was ended by the signal SIGKILL."]


def test_a_job_begins_no_evaluation_that_its_time_would_cut_off(cluster, folder):
    file = gated_study(folder, 2, table(1, walltime="00:00:01"))  # to Slurm that is a minute
    (folder / "plane.py").write_text(
        "import time, pathlib\nfrom tests.support.gated import evaluate\n"
        "def plane(params, folder: pathlib.Path):\n    time.sleep(0.8)\n    return evaluate(params, folder)"
    )
    cluster.asktell("run", file, cwd=folder).ends()
    assert len(begun(folder)) == len(set(begun(folder))) == 2
    assert_done(cluster, folder, 2)


@pytest.mark.parametrize(
    ("line", "words"),
    [("queue = 'nowhere'", "invalid partition specified: nowhere"), ("setup = 'modul load'", "has failed: modul load")],
)
def test_jobs_that_cannot_start_stop_the_run_with_the_cause(cluster, folder, line, words):
    assert words in cluster.asktell("run", gated_study(folder, 3, table(1, line)), cwd=folder).ends(2)
    assert queue(cluster, "PENDING,RUNNING") == []
    with at.Study.load(folder / "plane.db") as study:
        assert (failures(study), study.ask().id) == ([], 0)
