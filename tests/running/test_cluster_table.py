"""The table [cluster], and what is said to each batch system. Small scripts stand in for the systems' commands."""

import os
import sys

import pytest

import asktell as at
from asktell.running.cluster import _jobs
from asktell.running.cluster._systems import BatchSystem
from tests.support.cli import asktell, refused
from tests.support.running import study_file, until

pytestmark = pytest.mark.skipif(os.name != "posix", reason="batch systems run on Unix")

NEEDED = {"system": '"slurm"', "jobs": "2", "walltime": '"1-02:30:00"'}


@pytest.fixture(autouse=True)
def commands(tmp_path, monkeypatch):
    """Writes those that are on the PATH, which has no others."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))

    def write(**scripts):
        for name, script in scripts.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)

    return write


def file_with(**keys):
    path = study_file(".", budget=2)
    lines = [f"{key} = {value}" for key, value in (NEEDED | keys).items() if value]
    path.write_text("\n".join([path.read_text(), "[cluster]", *lines]))
    return path


def cluster_with(**keys):
    return at.load_study_file(file_with(**keys)).cluster


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"walltime": None}, 'It needs a line such as walltime = "08:00:00"'),
        ({"walltime": '"8:00"'}, "hours, minutes and seconds"),
        ({"walltime": "60"}, "hours, minutes and seconds"),
        ({"system": '"slrum"'}, "Did you mean 'slurm'"),
        ({"partition": '"short"'}, "Did you mean 'queue'"),
        ({"jobs": "0"}, "jobs must be between 1"),
        ({"memory": "16"}, "with its unit"),
        ({"queue": r'"short\nlong"'}, "one word"),
        ({"directives": '["module load solver"]'}, "Commands go under setup"),
        ({"system": '"sge"', "cores": "8"}, "-pe smp 8"),
    ],
)
def test_a_slip_in_the_table_is_named(keys, words):
    message = refused(f"run {file_with(**keys)}")
    assert "[cluster]" in message and words in message


def test_values_may_be_written_as_in_a_job_script():
    cluster = cluster_with(
        system='"SLURM"', walltime="08:00:00", memory='"16G"', account="4711", directives='"#SBATCH -x a"'
    )
    assert (cluster.walltime, cluster.memory, cluster.account) == (8 * 3600, 16 * 2**30, "4711")
    assert cluster.directives == ("-x a",)
    assert at.load_study_file(study_file(".")).cluster is None


def test_what_is_missing_comes_with_its_install_line_and_local_needs_none_of_it(commands, monkeypatch):
    assert "sudo apt-get install slurm-client" in refused(f"run {file_with()}")
    monkeypatch.setitem(sys.modules, "dask_jobqueue.slurm", None)
    assert 'pip install "distributed>=' in refused("run plane.toml")
    assert asktell("run plane.toml --local --json").json["told"] == 2


@pytest.mark.parametrize(
    ("system", "submitted", "listed", "lines"),
    [
        ("slurm", "You have 300 hours\nSubmitted batch job 71", "71 PENDING", ["-t 26:30:00", "--mem=2G", "-A a"]),
        ("pbs", "71.head", "Job ID  S\n------\n71.head me Q", ["walltime=26:30:00", "mem=2048MB", "#PBS -V"]),
        ("lsf", "Job <71> is submitted to queue <q2>.", "JOBID USER\n71  me PEND", ["-W 26:30", '-P "a"']),
        ("sge", 'Your job 71 ("x") has been submitted', "job-ID\n---\n   71 0.5 x qw", ["h_rt=26:30:00", "-P a"]),
    ],
)
def test_each_system_gets_its_own_words(commands, tmp_path, system, submitted, listed, lines):
    commands(**dict.fromkeys(["sbatch", "qsub", "bsub"], f"echo '{submitted}'"))
    commands(**dict.fromkeys(["squeue", "qstat", "bjobs"], f"echo '{listed}'"), scancel="", qdel="", bkill="")
    batch = BatchSystem(cluster_with(system=f'"{system}"', memory='"2GB"', account='"a"'))
    script = batch.script("tls://127.0.0.1:1", "job-1", tmp_path / "key.pem")
    assert [line for line in lines if f"{line}\n" not in script] == []
    assert [batch.submit(script, tmp_path)] == list(batch.states()) == ["71"]
    script = BatchSystem(cluster_with(system=f'"{system}"')).script("tls://127.0.0.1:1", "job-1", tmp_path / "key.pem")
    assert "mem=" not in script and "#BSUB -M" not in script


def test_a_limit_on_jobs_and_a_system_that_is_down_are_outlasted(commands, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(_jobs, "_LONGEST_PAUSE", 0.05)
    commands(
        sbatch="[ -e full ] && { echo 'job limit reached' >&2; exit 1; }; : > full; echo $$ >> ids; echo $$",
        squeue="echo 'no controller' >&2; exit 1",
        scancel='echo "$@" > cancelled',
    )
    errors = []
    jobs = _jobs.Jobs(BatchSystem(cluster_with()), "tls://127.0.0.1:1", tmp_path / "key.pem", errors.append)
    try:
        jobs.wanted = 2
        until(lambda: "job limit reached" in caplog.text and "no controller" in caplog.text)
        (tmp_path / "full").unlink()
        until((tmp_path / "full").exists)
    finally:
        jobs.close()
    submitted = sorted((tmp_path / "ids").read_text().split())
    assert (errors, len(submitted), (tmp_path / "cancelled").read_text().split()) == ([], 2, submitted)
