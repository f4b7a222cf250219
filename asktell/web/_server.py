"""Listens on an address and runs the application there."""

import errno
import socket

import uvicorn

from asktell._errors import AskTellError, show
from asktell.storage._sql import SqlStore
from asktell.study._study import Study
from asktell.web._access import Access
from asktell.web._app import create_app

_PATIENCE_SECONDS = 10.0  # for a lock or a database server. A client is better served by a 503 than by a long silence.


class _Uvicorn(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, study: Study) -> None:
        super().__init__(config)
        store = study._ledger.store
        self._database = store.database if isinstance(store, SqlStore) else None

    def run(self, sockets: list[socket.socket] | None = None) -> None:
        if self._database is None:
            return super().run(sockets)
        usual, self._database.patience = self._database.patience, min(self._database.patience, _PATIENCE_SECONDS)
        try:
            return super().run(sockets)
        finally:
            self._database.patience = usual

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        if self._database is not None:
            self._database.patience = 0  # requests that are waiting get their 503 now
        await super().shutdown(sockets)


class Server:
    """It takes connections from the moment it exists, and answers them during `run`. Port 0 means any free one."""

    def __init__(self, study: Study, access: Access, host: str, port: int) -> None:
        config = uvicorn.Config(
            create_app(study, access),
            log_level="warning",
            access_log=False,
            lifespan="off",
            ws="none",
            server_header=False,
            proxy_headers=False,
            timeout_graceful_shutdown=5,
        )
        self._uvicorn = _Uvicorn(config, study)
        self._socket = _listen(host, port)
        name = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        self.url = f"http://{name}:{self._socket.getsockname()[1]}"

    def run(self) -> None:
        with self._socket:
            self._uvicorn.run([self._socket])

    def stop(self) -> None:
        self._uvicorn.should_exit = True


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, UnicodeError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise AskTellError(f"Port {port} is in use. Give another with --port, or 0 for any free one.") from error
        raise AskTellError(
            f"Cannot listen on {show(host)}, port {port}: {error}. Give an address of this machine, or another port."
        ) from error
    # Connections inherit this. Without it, each reply's body waits for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
