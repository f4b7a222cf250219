"""`asktell serve` and `asktell report`."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated

import typer

from asktell._errors import import_extra
from asktell.cli._common import DEFAULT_NAME, Db, Json, Name, note, open_study, show, show_json


def serve(
    db: Db,
    host: Annotated[
        str, typer.Option("--host", metavar="ADDRESS", help="Where to listen. Any but loopback needs a token.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option("--port", metavar="N", min=0, max=65535, help="0 takes any free one.")] = 8642,
    token: Annotated[
        str | None,
        typer.Option(
            "--token",
            metavar="SECRET",
            envvar="ASKTELL_TOKEN",
            help="What clients must send. Prefer the variable: other users can see a command line.",
        ),
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        typer.Option("--allow-host", metavar="NAME", help="A further name that clients use for this server."),
    ] = None,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Serve the study's web page and HTTP interface.

    People enter results and explore the front in a browser, and any program can ask and tell. It prints its address
    and runs until Ctrl-C.

    Example:
      asktell serve beam.db
    """
    for module in ("fastapi", "uvicorn", "plotly"):
        import_extra(module, "web")
    from asktell.web._access import Access
    from asktell.web._server import Server

    access = Access(host, token, allow_host or ())
    with open_study(db, name) as study:
        server = Server(study, access, host, port)
        if as_json:
            show_json({"url": server.url})
        else:
            show(server.url)
        note("Open this address in a browser. Programs find the routes at /openapi.json. Ctrl-C stops the server.")
        with suppress(KeyboardInterrupt), _stopped_by_signals(server.stop):
            server.run()
    with suppress(OSError):  # after SIGHUP there is no terminal
        note("Stopped. Every result that was acknowledged is stored.")


@contextmanager
def _stopped_by_signals(stop: Callable[[], None]) -> Iterator[None]:
    """`kill` and a closed terminal end the server as Ctrl-C does, so that the study is closed. nohup still works."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    ours = [number for number in numbers if is_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in ours:
        signal.signal(number, lambda *_: stop())
    try:
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)


def report(
    db: Db,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="FILE.html", help="Default: the database's name with .html.")
    ] = None,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Write one HTML file to send to a colleague.

    It opens with the design marked "chosen", or else the recommended one, against the baseline. Then come the
    trade-off, what matters, and whether more budget would help. It needs no network.

    Example:
      asktell report beam.db --out beam.html
    """
    path = out or Path(f"{'report' if '://' in db else Path(db).stem}.html")
    with open_study(db, name) as study:
        study.report(path)
    if as_json:
        show_json({"path": str(path)})
    else:
        show(f"Wrote {path}")
