"""Turns the [simulator] table of a study file into something that `Study.optimize` can call."""

import difflib
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from asktell import _checks
from asktell._errors import AskTellError, show
from asktell.adapters import _registry
from asktell.adapters._simulator import Simulator
from asktell.problem._problem import Problem
from asktell.study_file._layout import where_it_belongs
from asktell.study_file._paths import with_paths_from
from asktell.study_file._python import file_of, load_python

_KINDS = ("name", "python", "command")


def load_simulator(table: Mapping[str, Any], declared: Problem | None, folder: Path) -> Callable[..., Any]:
    options = dict(table)
    if options.get("name") == "command":
        del options["name"]
        options.setdefault("command", [])
    kind = _kind(options)
    if kind == "command":
        return _users_own("command", options, declared, folder)
    target = _checks.text(options.pop(kind), kind)
    if kind == "name" and _registry.canonical(target) in _registry.USERS_OWN:
        return _users_own(_registry.canonical(target), options, declared, folder)
    if kind == "python":
        simulator = load_python(target, folder, options, tuple(declared.variables) if declared else ())
    else:
        _check_placement(target, options)
        simulator = _registry.load(target, **with_paths_from(folder, _registry.factory_of(target), options))
    if isinstance(simulator, Simulator) and declared and (difference := declared._difference(simulator.problem)):
        raise AskTellError(
            f"The simulator {target!r} brings its own problem, and the file declares another: {difference}. "
            "Remove the tables [variables], [objectives] and [constraints]."
        )
    return simulator


def check_without_loading(table: Mapping[str, Any], folder: Path) -> None:
    """The mistakes that show without running the user's code."""
    if table.get("name") == "command" or (kind := _kind(table)) == "command":
        return
    target = _checks.text(table[kind], kind)
    if kind == "python":
        file_of(target, folder)
    else:
        _registry.factory_of(target)


def _kind(table: Mapping[str, Any]) -> str:
    kinds = [kind for kind in _KINDS if kind in table]
    if len(kinds) > 1:
        raise AskTellError(f"It has both {kinds[0]} and {kinds[1]}. Keep one.")
    if kinds:
        return kinds[0]
    for key in table:
        if close := difflib.get_close_matches(key.lower(), _KINDS, n=1):
            raise AskTellError(f"There is no key {show(key)}. Did you mean {close[0]!r}?")
    raise AskTellError('It needs one of name = "ibeam", python = "model.py:evaluate" or command = ["./solve"].')


def _check_placement(name: str, options: Mapping[str, Any]) -> None:
    parameters = inspect.signature(_registry.factory_of(name)).parameters
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        for key in options:
            if key not in parameters and (advice := where_it_belongs(key)):
                raise AskTellError(f"The simulator {name!r} has no option {key!r}. {advice}")


def _users_own(name: str, options: dict[str, Any], declared: Problem | None, folder: Path) -> Simulator:
    if declared is None:
        what = "A command" if name == "command" else "An FMU"
        raise AskTellError(f"{what} needs the problem declared. Add the tables [variables] and [objectives].")
    for key in options.keys() & {"problem", "base"}:
        raise AskTellError(f"{key!r} comes from the study file itself. Remove it.")
    _check_placement(name, options)
    if name == "command":
        return _registry.load(name, problem=declared, base=folder, **options)
    return _registry.load(name, problem=declared, **with_paths_from(folder, _registry.factory_of(name), options))
