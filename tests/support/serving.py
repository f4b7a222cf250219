"""Servers on a free loopback port, for the length of a `with` block."""

import os
import subprocess
import sys
import threading
from contextlib import contextmanager

from asktell.web._access import Access
from asktell.web._server import Server
from tests.support.system import OWN_TERMINAL


@contextmanager
def serving(study, token=None, names=()):
    """The address of a server in a thread of this process."""
    server = Server(study, Access("127.0.0.1", token, names), "127.0.0.1", 0)
    thread = threading.Thread(target=server.run)
    thread.start()
    try:
        yield server.url
    finally:
        server.stop()
        thread.join()


@contextmanager
def serve_command(db, **environment):
    """The process of `asktell serve`, whose first line of output is its address."""
    inherited = {name: value for name, value in os.environ.items() if name != "ASKTELL_TOKEN"}
    command = [sys.executable, "-m", "asktell", "serve", str(db), "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=inherited | environment, **pipes, **OWN_TERMINAL) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def served(db):
    """The address of a server in a process of its own."""
    with serve_command(db) as process:
        yield process.stdout.readline().strip()
