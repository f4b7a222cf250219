"""The commands of Slurm, PBS, LSF and SGE: submit a job, list the user's jobs, cancel some."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import psutil

from asktell._errors import AskTellError, import_extra
from asktell.running.cluster._settings import Cluster

_COMMAND_SECONDS = 120
# Set if the driver is itself a job. They would contradict what its own jobs ask for.
_DRIVERS_OWN = ("SLURM_MEM_PER_", "SLURM_CPU_BIND", "SLURM_CPUS_PER_TASK", "SLURM_TRES_PER_TASK", "SLURM_NTASKS")


class _Kind(NamedTuple):
    job_class: str
    listing: str
    """Prints a line for each job that waits or runs, which starts with its id."""
    installing: str


SYSTEMS = {
    "slurm": _Kind(
        "SLURMJob",
        "squeue --noheader --all --user={user} '--format=%i %T, reason: %r'",
        "sudo apt-get install slurm-client",
    ),
    "pbs": _Kind("PBSJob", "qstat -u {user}", ""),
    "lsf": _Kind("LSFJob", "bjobs -u {user}", ""),
    "sge": _Kind("SGEJob", "qstat -u {user}", "sudo apt-get install gridengine-client"),
}


class CommandError(AskTellError):
    """The batch system has refused, or does not answer."""


class BatchSystem:
    def __init__(self, cluster: Cluster) -> None:
        self._cluster, self._kind = cluster, SYSTEMS[cluster.system]
        self._job_class = getattr(_jobqueue(cluster.system), self._kind.job_class)
        self._submit = shlex.split(self._job_class.submit_command)
        self.cancel_command: list[str] = shlex.split(self._job_class.cancel_command)
        self._listing = [word.format(user=psutil.Process().username()) for word in shlex.split(self._kind.listing)]
        for program, *_ in (self._submit, self._listing, self.cancel_command):
            if not shutil.which(program):
                installing = f" On Debian it comes with: {self._kind.installing}" if self._kind.installing else ""
                raise AskTellError(
                    f"The table [cluster] needs the program {program}, which is not on the PATH. Run this on a login "
                    f"node of the cluster, or evaluate on this machine with --local.{installing}"
                )

    def script(self, address: str, name: str, key: Path) -> str:
        cluster = self._cluster
        job = self._job_class(
            address,
            name=name,
            job_name=cluster.name,
            queue=cluster.queue,
            processes=1,
            log_directory=".",  # the folder that it is submitted from, whose name may have spaces
            job_extra_directives=list(cluster.directives),
            job_script_prologue=_prologue(cluster.setup),
            python=f"exec {shlex.quote(sys.executable)} -P",
            worker_command=__package__,
            worker_extra_args=["--key", shlex.quote(str(key))],
            **_resources(cluster),
        )
        return str(job.job_script())

    def submit(self, script: str, folder: Path) -> str:
        """Returns the job's id."""
        said = _run(self._submit, input=script, cwd=folder)
        # Sites print notices of their own, such as a balance, before the line that counts.
        if not (found := re.search(r"(?:batch job |Job <|Your job )(\d+)", said) or re.search(r"^(\d+)", said, re.M)):
            raise CommandError(f"{self._submit[0]} named no job. It said: {said.strip()}")
        return found[1]

    def states(self) -> dict[str, str]:
        """By id, what the system says of each of the user's jobs that has not ended."""
        try:
            listed = _run(self._listing)
        except CommandError as error:
            if "No unfinished job found" in str(error):  # to LSF that is an error
                return {}
            raise
        return {id_: " ".join(rest.split()) for id_, rest in re.findall(r"^ *(\d+)\S* +(.*)", listed, re.M)}

    def cancel(self, ids: list[str]) -> None:
        _run([*self.cancel_command, *ids])


def _jobqueue(system: str) -> ModuleType:
    """On import it would take Ctrl-C over, to exit with 0, and outside the main thread it would fail in trying."""
    from unittest import mock

    import_extra("distributed", "cluster")
    with mock.patch("signal.signal"):
        return import_extra(f"dask_jobqueue.{system}", "cluster")


def _prologue(setup: tuple[str, ...]) -> list[str]:
    """A line that fails ends the job, which would otherwise go on with the wrong solver or none."""
    lines = []
    for line in (f"cd {shlex.quote(str(Path.cwd()))}", *setup):
        lines += [line, f"[ $? -eq 0 ] || {{ echo {shlex.quote(f'This line has failed: {line}')} >&2; exit 1; }}"]
    return lines


def _resources(cluster: Cluster) -> dict[str, Any]:
    """dask-jobqueue insists on an amount of memory. Where the user gives none, the queue's default is to hold."""
    minutes, seconds = divmod(cluster.walltime, 60)
    options: dict[str, Any] = {
        "cores": cluster.cores,
        "memory": cluster.memory or 2**30,
        "walltime": f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}",
        "account" if cluster.system in ("slurm", "pbs") else "project": cluster.account,
    }
    if not cluster.memory:
        options["job_directives_skip"] = ["#SBATCH --mem=", "#BSUB -M "]
    if cluster.system == "lsf":
        options["walltime"] = "{:02}:{:02}".format(*divmod(minutes + bool(seconds), 60))
    elif cluster.system == "pbs" and not cluster.memory:
        options["resource_spec"] = f"select=1:ncpus={cluster.cores}"
    elif cluster.system == "sge" and cluster.memory:
        options["resource_spec"] = f"h_vmem={cluster.memory}"
    if cluster.system in ("pbs", "sge"):  # the other two pass the environment on by themselves
        options["shebang"] = f"#!/usr/bin/env bash\n{'#PBS' if cluster.system == 'pbs' else '#$ -S /bin/bash'} -V"
    return options


def _run(command: list[str], **options: Any) -> str:
    environment = {name: value for name, value in os.environ.items() if not name.startswith(_DRIVERS_OWN)}
    try:
        done = subprocess.run(
            command,
            capture_output=True,
            text=True,
            errors="replace",
            env=environment,
            timeout=_COMMAND_SECONDS,
            start_new_session=True,  # or Ctrl-C could end it between submitting a job and naming it
            **options,
        )
    except subprocess.TimeoutExpired:
        raise CommandError(f"{command[0]} gave no answer in {_COMMAND_SECONDS} s.") from None
    except OSError as error:
        raise CommandError(f"{command[0]} cannot be run: {error}.") from None
    if done.returncode:
        raise CommandError(f"{command[0]} said: {' '.join((done.stderr or done.stdout).split()).rstrip('.')}.")
    return str(done.stdout)
