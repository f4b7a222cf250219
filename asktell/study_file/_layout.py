"""The tables and settings that a study file may have, and what is wrong with those that it has."""

import difflib
from collections.abc import Mapping
from itertools import product
from typing import Any

from asktell import _checks
from asktell._errors import AskTellError, show, suggest
from asktell._mistakes import Mistakes
from asktell.algorithms import _registry
from asktell.ledger._settings import Given
from asktell.problem._problem import Problem

PROBLEM_TABLES = ("variables", "objectives", "constraints")
_LISTS = ("rules", "records")
_TABLES = ("study", *PROBLEM_TABLES, *_LISTS, "simulator", "cluster")
_SETTINGS = ("algorithm", "budget", "seed", "name", "lease", "retries", "options", "timeout")

_GIVEN = ("budget", "algorithm", "seed", "options", "lease", "retries")


def checked_tables(found: Mapping[str, Any], mistakes: Mistakes, place: str) -> dict[str, Any]:
    """Each where it was meant to be, so that the mistakes inside a misspelt table are found too."""
    tables, strays = {}, {}
    for name, table in found.items():
        if name in _SETTINGS:
            mistakes.add(f"{name!r} belongs in the table [study]. Write that line above it.", place)
            strays[name] = table
        elif name not in _TABLES:
            mistakes.add(f"There is no table {show(name)}. {suggest(name, _TABLES)}", place)
            for meant in difflib.get_close_matches(name.lower(), _TABLES, n=1):
                if meant not in found and isinstance(table, dict):
                    tables[meant] = table
        elif not isinstance(table, dict) and name not in _LISTS:
            mistakes.add(f"{name} must be a table that starts with the line [{name}], not {show(table)}.", place)
        else:
            tables[name] = table
    return tables | {"study": strays | tables.get("study", {})}


def take_lists(tables: dict[str, Any]) -> dict[str, Any]:
    """Takes out the rules and the records. TOML puts a line in whichever table it follows, so they may be in any."""
    lists = {key: tables[key] for key in _LISTS if key in tables}
    for key, name in product(_LISTS, ("study", *PROBLEM_TABLES, *_LISTS)):
        if isinstance(table := tables.get(name), dict) and isinstance(table.get(key), list):
            if key in lists:
                raise AskTellError(f"The {key} are given twice. Join them in one list.")
            lists[key] = table.pop(key)
    return lists


def where_it_belongs(key: str) -> str | None:
    """Advice for a key that a table does not know, if it is one that only stands in the wrong place."""
    if key in _LISTS:
        return "A line belongs to the [section] before it. Move it to the top of the file, above the first [section]."
    return "Move it under [study]." if key in _SETTINGS else None


def check_setting_names(settings: Mapping[str, Any], mistakes: Mistakes, place: str) -> None:
    for key in settings:
        if key == "population":
            mistakes.add("The population is an option of the algorithm. Write options = { population = 50 }.", place)
        elif key in ("workers", "db", "scheduler"):
            mistakes.add(f"There is no key {key!r}. Give it on the command line, as --{key}.", place)
        elif key not in _SETTINGS:
            mistakes.add(f"There is no key {show(key)}. {where_it_belongs(key) or suggest(key, _SETTINGS)}", place)
    with mistakes.noting(place):
        if "timeout" in settings and _checks.finite(settings["timeout"], "timeout") <= 0:
            raise AskTellError(
                f"timeout must be above 0 seconds, not {settings['timeout']}. Leave it out for no limit."
            )


def check_setting_values(settings: Mapping[str, Any], problem: Problem | None, mistakes: Mistakes, place: str) -> None:
    """The options are checked only against a `problem`."""
    given: dict[str, Any] = {}
    for key in filter(settings.__contains__, _GIVEN):
        with mistakes.noting(place):
            given[key] = getattr(Given(**{it: settings[key] if it == key else None for it in _GIVEN}), key)
    if problem is not None and "options" in given and ("algorithm" in given or "algorithm" not in settings):
        with mistakes.noting(place):
            name = given.get("algorithm", _registry.AUTO)
            _registry.resolve(name, given["options"], problem._space, given.get("budget", 1000))


def lacks_budget(settings: Mapping[str, Any]) -> bool:
    """Not if it is only misspelt."""
    return not difflib.get_close_matches("budget", [key.lower() for key in settings], n=1)
