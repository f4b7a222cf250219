"""Puts the commands together, and turns their errors into messages and exit codes."""

import errno
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Annotated, Any

import typer

from asktell._errors import AskTellError
from asktell.cli._common import INTERRUPTED, USER_ERROR, note, show
from asktell.cli._help import PlainCommand, help_of
from asktell.cli._json_help import json_help
from asktell.cli._json_output import OWN_PROCESS
from asktell.cli._wording import in_command_words, without_password

# Each command's module and function. Only the one that runs is imported.
_COMMANDS = {
    "init": "_init.init",
    "run": "_run.run",
    "check": "_check.check",
    "create": "_run.create",
    "ask": "_ask.ask",
    "tell": "_tell.tell",
    "enqueue": "_enqueue.enqueue",
    "status": "_status.status",
    "front": "_front.front",
    "recommend": "_decide.recommend",
    "show": "_decide.show",
    "mark": "_decide.mark",
    "predict": "_predict.predict",
    "importance": "_predict.importance",
    "robustness": "_predict.robustness",
    "export": "_export.export",
    "report": "_web.report",
    "serve": "_web.serve",
    "history": "_history.history",
    "fail": "_manage.fail",
    "retract": "_manage.retract",
    "reclaim": "_manage.reclaim",
    "extend": "_manage.extend",
    "revise": "_revise.revise",
    "switch": "_manage.switch",
    "copy": "_manage.copy",
    "compare": "_compare.compare",
    "network": "_water.network",
    "list": "_list.list_names",
}

_DISK_REFUSALS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

# Typer carries its own copy of Click in some releases and not in others, and exports this base class in none.
_UsageError: Any = next(cls for cls in typer.BadParameter.__mro__ if cls.__name__ == "ClickException")


def run(arguments: Sequence[str] | None) -> int:
    first, *_ = (sys.argv[1:] if arguments is None else arguments) or [""]
    log, handler = logging.getLogger("asktell"), _Notes(logging.WARNING)
    log.addHandler(handler)
    try:
        caller = OWN_PROCESS if arguments is None else None
        code = int(_app_for(first)(arguments, prog_name="asktell", standalone_mode=False, obj=caller) or 0)
        sys.stdout.flush()  # or a full disk would show only as Python ends
        return code
    except OSError as error:
        if error.errno not in _DISK_REFUSALS:
            raise
        _drop_unwritable_output()
        note(f"Error: Cannot write {error.filename or 'the output'}: {error.strerror}. Make room, or write elsewhere.")
        return USER_ERROR
    except AskTellError as error:
        note(f"Error: {in_command_words(str(error))}")
        return USER_ERROR
    except _UsageError as error:
        error.message = without_password(error.message)
        error.show()
        return USER_ERROR
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    finally:
        log.removeHandler(handler)


def _drop_unwritable_output() -> None:
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), sys.stdout.fileno())


def _app_for(word: str) -> typer.Typer:
    """If `word` is a command, the others are left out, for each takes time to set up."""
    # Plain help: Rich would take [study] for markup, and its tracebacks would show a URL's password among the locals.
    app = typer.Typer(
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        no_args_is_help=True,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback(help=help_of(_asktell))(_asktell)
    for name in [word] if word in _COMMANDS else _COMMANDS:
        module, _, attribute = _COMMANDS[name].partition(".")
        function = getattr(import_module(f"asktell.cli.{module}"), attribute)
        app.command(name, cls=PlainCommand, help=help_of(function), epilog=json_help(name))(function)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        show(f"asktell {version('asktell')}")
        raise typer.Exit


def _asktell(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Find the trade-offs of a design that only a simulator, a test rig or a person can judge.

    To start, answer a few questions, or take an example:
      asktell init
      asktell init --example ibeam

    With a simulator:
      asktell run beam.toml
      asktell front beam.db

    By hand:
      asktell create beam.toml
      asktell ask beam.db -n 10 --out sheet.xlsx
      asktell tell beam.db --file sheet.xlsx
    """


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if not getattr(record, "how_to_resume", False):  # `run` says that itself, with the command to type
            note(in_command_words(record.getMessage()))
