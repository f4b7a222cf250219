"""A PostgreSQL server of the tests' own, on loopback, from the programs of Debian's `postgresql` package."""

import atexit
import itertools
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from functools import cache
from pathlib import Path

PASSWORD = "s3cr3t-" + secrets.token_hex(4)
MISSING = "PostgreSQL's server is not installed (apt-get install postgresql)"


def programs():
    """The folder that holds initdb, or None."""
    if os.name == "nt":
        return None
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    found = installed[-1] if installed else shutil.which("initdb")
    return found and Path(found).parent


class Server:
    def __init__(self, host=None):
        """`host` is one of tests.support.network, for a server that others of those can reach."""
        self._enter, self._address = (host.enter, host.address) if host else ([], "127.0.0.1")
        self._folder = Path(tempfile.mkdtemp(prefix="asktell-postgres-"))
        self._numbers = itertools.count()
        self._user = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}  # it refuses to be root
        (self._folder / "password").write_text(PASSWORD)
        for path in (self._folder, self._folder / "password") if self._user else ():
            shutil.chown(path, **self._user)
        options = ["--no-sync", "--no-locale", "-E", "UTF8", "-A", "scram-sha-256", "--pwfile", "password"]
        self._run("initdb", "-D", "data", "-U", "tester", *options)
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        with (self._folder / "data" / "postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = '{self._address}'\nport = {self.port}\nunix_socket_directories = ''\n")
        with (self._folder / "data" / "pg_hba.conf").open("a") as rules:
            rules.write("host all all samenet scram-sha-256\n")
        self.start()

    def _run(self, program, *arguments, check=True):
        command, user = [programs() / program, *arguments], self._user
        if self._enter:  # which takes root
            command, user = (
                [*self._enter, "setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups", *command],
                {},
            )
        done = subprocess.run(command, cwd=self._folder, capture_output=True, text=True, **user)
        assert not (check and done.returncode), done.stdout + done.stderr

    def start(self):
        self._run("pg_ctl", "start", "-D", "data", "-l", "log", "--wait", "--timeout=300")

    def stop(self, mode="fast"):
        """The mode "immediate" is a crash: the next start recovers from the write-ahead log."""
        self._run("pg_ctl", "stop", "-D", "data", "-m", mode, "--wait", "--timeout=300")

    def url(self, database):
        return f"postgresql://tester:{PASSWORD}@{self._address}:{self.port}/{database}"

    def new_database(self):
        """The URL of an empty one."""
        name = f"test_{next(self._numbers)}"
        query(self.url("postgres"), f"CREATE DATABASE {name}")
        return self.url(name)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._run("pg_ctl", "stop", "-D", "data", "-m", "immediate", "--wait", check=False)
        shutil.rmtree(self._folder, ignore_errors=True)


def query(url, sql):
    import psycopg

    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(sql)
        return cursor.fetchall() if cursor.description else None


@cache
def server():
    """The one that the tests of this process share. It ends with the process."""
    from tests.support.needs import missing

    if not programs():
        missing(MISSING)
    started = Server()
    atexit.register(started.__exit__)
    return started


def new_database():
    return server().new_database()
