"""A one-node Slurm cluster of the tests' own. It has no authentication, so it listens on a loopback of its own."""

from contextlib import contextmanager

from tests.support.needs import program
from tests.support.network import network

SETTINGS = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=4096
PartitionName=test Nodes=ALL Default=YES State=UP
"""


@contextmanager
def slurm(folder):
    """The host on which it runs, with four cores."""
    for name in ("slurmctld", "slurmd", "sbatch"):
        program(name, "slurmctld slurmd slurm-client")
    for name in ("state", "spool"):
        (folder / name).mkdir()
    (folder / "slurm.conf").write_text(SETTINGS.format(folder=folder))
    with network(folder) as hosts:
        host = hosts.host("localhost")
        host.environment["SLURM_CONF"] = str(folder / "slurm.conf")
        controller = host.start("slurmctld", "-D")
        controller.says("Running as primary controller")
        host.start("slurmd", "-D").awaits(lambda: host.run("sinfo", "--noheader", "--format=%t").strip() == "idle")
        listening = [line.split()[3] for line in host.run("ss", "--no-header", "-ltn").splitlines()]
        assert listening and all(address.startswith("127.0.0.1:") for address in listening), listening
        yield host
