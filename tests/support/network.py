"""Hosts of the tests' own: network namespaces on one switch, with no way out, any of which can be cut off."""

import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

from tests.support.needs import ROOT, missing, program
from tests.support.running import until


class Program:
    """One that runs on a host. What it prints goes to a file, to be read at any time."""

    def __init__(self, command, log, **options):
        self._log = log
        with log.open("w") as file:
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file, **options)

    @property
    def output(self):
        return self._log.read_text()

    def awaits(self, condition):
        """Wait for something that needs this program to be running."""
        until(lambda: self.process.poll() is not None or condition())
        assert condition(), self.output

    def says(self, words):
        self.awaits(lambda: words in self.output)

    def ends(self, code=0):
        assert self.process.wait(240) == code, f"it ended with {self.process.returncode}:\n{self.output}"
        return self.output


class Host:
    """It lasts as long as its first process, which ends with the tests however they end."""

    def __init__(self, name, folder, address=None):
        self.name, self.address, self._folder, self._programs = name, address, Path(folder), []
        first = [
            "unshare",
            "--net",
            "--uts",
            "sh",
            "-c",
            f"hostname {name} && ip link set lo up && echo up && exec cat",
        ]
        self._first = subprocess.Popen(first, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        if not self._first.stdout.readline():
            self._first.communicate()
            missing("this machine does not let the tests make network namespaces")
        self.pid = self._first.pid
        self.enter = ["nsenter", f"--target={self.pid}", "--net", "--uts"]
        direct = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
        self.environment = direct | {"PYTHONPATH": str(ROOT)}

    def run(self, *command):
        done = subprocess.run([*self.enter, *map(str, command)], env=self.environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def start(self, *command, cwd=None, **environment):
        log = self._folder / f"{self.name}-{len(self._programs)}.log"
        options = {"cwd": cwd or self._folder, "env": self.environment | environment, "process_group": 0}
        self._programs.append(Program([*self.enter, *map(str, command)], log, **options))
        return self._programs[-1]

    def asktell(self, *arguments, **options):
        return self.start(sys.executable, "-m", "asktell", *arguments, **options)

    def processes(self):
        """All that was started on this host, also by what was started on it."""
        own, found = Path(f"/proc/{self.pid}/ns/net").readlink(), []
        assert own != Path("/proc/self/ns/net").readlink()
        for process in psutil.process_iter():
            try:
                if process.pid != self.pid and Path(f"/proc/{process.pid}/ns/net").readlink() == own:
                    found.append(process)
            except OSError:
                continue
        return found

    def close(self):
        while left := self.processes():
            for process in left:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        for started in self._programs:
            started.process.wait()
        self._first.communicate()


class Network:
    def __init__(self, folder, stack):
        self._folder, self._stack, self._count = folder, stack, 0
        self._switch = self._new("switch")
        self._switch.run("sh", "-ec", "ip link add switch type bridge; ip link set switch up")

    def _new(self, name, address=None):
        host = Host(name, self._folder, address)
        self._stack.callback(host.close)
        return host

    def host(self, name):
        self._count += 1
        host = self._new(name, f"10.77.0.{self._count}")
        self._switch.run("ip", "link", "add", "name", name, "type", "veth", "peer", "name", "eth0", "netns", host.pid)
        host.run("sh", "-ec", f"ip address add {host.address}/24 dev eth0; ip link set eth0 up")
        self.heal(host)
        return host

    def cut(self, host):
        """Its packets vanish. Its link stays up, so nobody is told."""
        self._switch.run("ip", "link", "set", "dev", host.name, "nomaster")

    def heal(self, host):
        self._switch.run("ip", "link", "set", "dev", host.name, "master", "switch", "up")


@contextmanager
def network(folder):
    if sys.platform != "linux" or os.geteuid() != 0:
        missing("network namespaces need Linux and root")
    program("ip", "iproute2")
    program("nsenter", "util-linux")
    with ExitStack() as stack:
        yield Network(folder, stack)
