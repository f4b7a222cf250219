"""Reads a study file: the TOML that declares a problem, its settings and its simulator."""

import os
import re
import tomllib
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

from asktell import _checks, _limits
from asktell._errors import AskTellError, show, suggest
from asktell._files import read_bytes, text_of
from asktell.ledger._ledger import DEFAULT_NAME
from asktell.problem._problem import Problem
from asktell.running.cluster._settings import Cluster
from asktell.storage._open import Storage, find_store
from asktell.study._study import Study
from asktell.study_file._cluster import read_cluster
from asktell.study_file._simulator_record import check_record, record_of

_PROBLEM_TABLES = ("variables", "objectives", "constraints")
_LISTS = ("rules", "records")
_TABLES = ("study", *_PROBLEM_TABLES, *_LISTS, "simulator", "cluster")
_SETTINGS = ("algorithm", "budget", "seed", "name", "lease", "retries", "options", "timeout")

# What TOML's own error means, by the look of the line that it is on.
_SYNTAX_ADVICE = {
    "[\u201c\u201d\u201e\u2018\u2019]": 'Use straight quotes ("), not curly ones.',
    "\u00a0": "The line holds a no-break space. Type its spaces again.",
    r'"[^"]*\\': "In a path, write / for \\, or put the path in single quotes.",
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in small letters.",
    r"=\s*-?\d+,\d": "Write numbers with a decimal point and no commas, as in 1200.5.",
    r"=\s*-?\.\d": "Write a digit before the decimal point, as in 0.5.",
    r"=\s*(?!true\b|false\b|inf\b)[^\W\d]": 'Put text in quotes, as in "min".',
    r"^\s*[^\s\"'=#\[]+\s+[^\s=].*=|^[^\"'=#]*[^\x00-\x7f].*=": (
        'A name with spaces or accents goes in quotes, as in "wall height".'
    ),
}


class StudyFile:
    """What a study file declares: its problem, the study's settings and its simulator."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise AskTellError(f"load_study_file takes the path of a TOML file, not {show(path)}.")
        self.path = Path(path)
        tables = _parse(self.path)
        with _inside(str(self.path)):
            _check_tables(tables)
            self._lists = _lists(tables)
        self._settings: dict[str, Any] = tables.get("study", {})
        with _inside(f"{self.path}, [study]"):
            _check_settings(self._settings)
        parts = {name: tables[name] for name in _PROBLEM_TABLES if name in tables}
        with _inside(str(self.path)):
            self._declared = Problem.from_dict(parts | self._lists) if any(parts.values()) else None
        self._simulator_table: dict[str, Any] = tables.get("simulator", {})
        with _inside(f"{self.path}, [cluster]"):
            self._cluster = read_cluster(tables["cluster"], self.path) if "cluster" in tables else None

    @cached_property
    def simulator(self) -> Callable[..., Any] | None:
        """What `Study.optimize` takes, ready to be sent to workers. None for work by hand."""
        if not self._simulator_table:
            return None
        from asktell.study_file._simulators import load_simulator  # the adapters are slow to import

        with _inside(f"{self.path}, [simulator]"):
            return load_simulator(self._simulator_table, self._declared, self.path.absolute().parent)

    @cached_property
    def problem(self) -> Problem:
        problem = None if "name" in self._simulator_table else self._declared
        problem = problem or getattr(self.simulator, "problem", None)
        if not isinstance(problem, Problem):
            raise AskTellError(
                f"{self.path} declares no problem. Add the tables [variables] and [objectives], "
                'or a built-in simulator such as name = "ibeam" under [simulator].'
            )
        if self._lists and problem is not self._declared:  # rules and records for a simulator's own problem
            with _inside(str(self.path)):
                own = problem.to_dict()
                return Problem.from_dict(
                    own | {key: [*own.get(key, ()), *it] if key in own else it for key, it in self._lists.items()}
                )
        return problem

    @property
    def default_db(self) -> str:
        return f"{self.path.stem}.db"

    @property
    def timeout(self) -> float | None:
        return self._settings.get("timeout")

    @property
    def cluster(self) -> Cluster | None:
        """What `Study.optimize` takes as its executor, to evaluate in batch jobs. None without a table [cluster]."""
        return self._cluster

    def open(
        self, db: Storage = None, *, budget: int | None = None, name: str | None = None, accept_changes: bool = False
    ) -> Study:
        """Create the study or resume it. The arguments take the place of what the file says."""
        settings = {key: value for key, value in self._settings.items() if key != "timeout"}
        settings["name"] = settings.get("name", DEFAULT_NAME) if name is None else name
        if budget is not None:
            settings["budget"] = budget
        problem, where = self.problem, self.default_db if db is None else db
        if not self._simulator_table:
            return Study(problem, where, **settings)
        record = self._record()
        if (store := find_store(where, _checks.name(settings["name"], "The study's name"))) is not None:
            store.close()
            # Before the settings are taken over, so that a refusal leaves the study as it was.
            fixed = {key: value for key, value in settings.items() if key not in ("budget", "lease", "retries")}
            with Study(problem, where, **fixed) as study:
                check_record(study._ledger, record, accept=accept_changes)
            return Study(problem, where, **settings)
        with ExitStack() as stack:
            study = stack.enter_context(Study(problem, where, **settings))
            check_record(study._ledger, record, accept=accept_changes)
            stack.pop_all()
        return study

    def _record(self) -> dict[str, Any]:
        return record_of(self._simulator_table, self.path.absolute().parent)


def load_study_file(path: str | os.PathLike[str]) -> StudyFile:
    """Read a study file as the command line does. Its simulator is loaded, and its code run, on first use."""
    return StudyFile(path)


def _parse(path: Path) -> dict[str, Any]:
    if not os.path.exists(path) and os.path.exists(f"{path}.txt"):  # noqa: PTH110  (Path raises on odd names)
        raise AskTellError(f"There is no {path}, but there is {path}.txt, as Notepad saves it. Rename that file.")
    data = read_bytes(path, _limits.STUDY_FILE_BYTES, "a study file")
    if data.startswith(b"SQLite format"):
        raise AskTellError(f"{path} is a study's database. This command takes the TOML file that describes the study.")
    text = text_of(data)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        message = f"{path} is not valid TOML: {error}."
        if found := re.search(r"at line (\d+)", str(error)):
            line = text.split("\n")[int(found[1]) - 1][:200]
            advice = next((words for look, words in _SYNTAX_ADVICE.items() if re.search(look, line)), "")
            message = f"{message}\n    {line}\n{advice}".rstrip()
        raise AskTellError(message) from None


def _check_tables(tables: Mapping[str, Any]) -> None:
    for name, table in tables.items():
        if name in _SETTINGS:
            raise AskTellError(f"{name!r} belongs in the table [study]. Write that line above it.")
        _check_key(name, _TABLES, "table")
        if not isinstance(table, dict) and name not in _LISTS:
            raise AskTellError(f"{name} must be a table that starts with the line [{name}], not {show(table)}.")


def _lists(tables: dict[str, Any]) -> dict[str, Any]:
    """Takes out the rules and the records. TOML puts a line in whichever table it follows, so they may be in any."""
    lists = {key: tables[key] for key in _LISTS if key in tables}
    for key, name in product(_LISTS, ("study", *_PROBLEM_TABLES, *_LISTS)):
        if isinstance(table := tables.get(name), dict) and isinstance(table.get(key), list):
            if key in lists:
                raise AskTellError(f"The {key} are given twice. Join them in one list.")
            lists[key] = table.pop(key)
    return lists


def _check_settings(settings: Mapping[str, Any]) -> None:
    for key in settings:
        if key == "population":
            raise AskTellError("The population is an option of the algorithm. Write options = { population = 50 }.")
        if key in ("workers", "db", "scheduler"):
            raise AskTellError(f"There is no key {key!r}. Give it on the command line, as --{key}.")
        _check_key(key, _SETTINGS, "key")
    if "timeout" in settings and _checks.finite(settings["timeout"], "timeout") <= 0:
        raise AskTellError(f"timeout must be above 0 seconds, not {settings['timeout']}. Leave it out for no limit.")


def _check_key(key: str, known: Collection[str], what: str) -> None:
    if key not in known:
        raise AskTellError(f"There is no {what} {show(key)}. {suggest(key, known)}")


@contextmanager
def _inside(place: str) -> Iterator[None]:
    try:
        yield
    except AskTellError as error:
        raise AskTellError(f"{place}: {error}") from error.__cause__
