"""Reads a study file: the TOML that declares a problem, its settings and its simulator."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any

from asktell import _checks
from asktell._errors import AskTellError, show
from asktell._mistakes import Mistakes
from asktell.ledger._ledger import DEFAULT_NAME
from asktell.problem._declaration import FROM_SPEC, all_declared
from asktell.problem._problem import Problem
from asktell.running.cluster._settings import Cluster
from asktell.storage._open import Storage, find_store
from asktell.study._study import Study
from asktell.study_file import _layout
from asktell.study_file._cluster import read_cluster
from asktell.study_file._simulator_record import check_record, record_of
from asktell.study_file._syntax import parse


class StudyFile:
    """What a study file declares: its problem, the study's settings and its simulator."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise AskTellError(f"load_study_file takes the path of a TOML file, not {show(path)}.")
        self.path = Path(path)
        mistakes, place = Mistakes(), str(self.path)
        parsed = parse(self.path, mistakes)
        has_every_line = not mistakes.found
        tables = _layout.checked_tables(parsed or {}, mistakes, place)
        self._lists: dict[str, Any] = {}
        with mistakes.noting(place):
            self._lists = _layout.take_lists(tables)
        self._settings: dict[str, Any] = tables["study"]
        _layout.check_setting_names(self._settings, mistakes, f"{place}, [study]")
        parts = {name: tables.get(name, {}) for name in _layout.PROBLEM_TABLES}
        self._declared: Problem | None = None
        with mistakes.noting(place):
            if not has_every_line:  # what is missing, or is named by a rule, may be on a line that was left out
                all_declared(list(parts.values()), FROM_SPEC, whole=False)
            elif any(parts.values()):
                self._declared = Problem.from_dict(parts | self._lists)
        self._simulator_table: dict[str, Any] = tables.get("simulator", {})
        with mistakes.noting(f"{self.path}, [cluster]"):
            self._cluster = read_cluster(tables["cluster"], self.path) if "cluster" in tables else None
        if mistakes.found:
            self._add_later_mistakes(mistakes, has_every_line)
        mistakes.raise_any()

    def _add_later_mistakes(self, mistakes: Mistakes, has_every_line: bool) -> None:
        """Those that the next attempt would meet. Alone they wait for that, since an argument may yet overrule them."""
        _layout.check_setting_values(self._settings, self._declared, mistakes, f"{self.path}, [study]")
        if has_every_line and _layout.lacks_budget(self._settings):
            mistakes.add("A new study needs a budget, such as budget = 500 under [study].", str(self.path))
        if has_every_line and self._simulator_table:
            from asktell.study_file._simulators import check_without_loading

            with mistakes.noting(f"{self.path}, [simulator]"):
                check_without_loading(self._simulator_table, self.path.absolute().parent)

    @cached_property
    def simulator(self) -> Callable[..., Any] | None:
        """What `Study.optimize` takes, ready to be sent to workers. None for work by hand."""
        if not self._simulator_table:
            return None
        from asktell.study_file._simulators import load_simulator  # the adapters are slow to import

        mistakes = Mistakes()
        with mistakes.noting(f"{self.path}, [simulator]"):
            return load_simulator(self._simulator_table, self._declared, self.path.absolute().parent)
        _layout.check_setting_values(self._settings, self._declared, mistakes, f"{self.path}, [study]")
        raise mistakes.error()

    @cached_property
    def problem(self) -> Problem:
        """The one that the file declares, or that its simulator brings."""
        problem = None if "name" in self._simulator_table else self._declared
        problem = problem or getattr(self.simulator, "problem", None)
        if not isinstance(problem, Problem):
            raise AskTellError(
                f"{self.path} declares no problem. Add the tables [variables] and [objectives], "
                'or a built-in simulator such as name = "ibeam" under [simulator].'
            )
        if self._lists and problem is not self._declared:  # rules and records for a simulator's own problem
            mistakes = Mistakes()
            with mistakes.noting(str(self.path)):
                own = problem.to_dict()
                return Problem.from_dict(
                    own | {key: [*own.get(key, ()), *it] if key in own else it for key, it in self._lists.items()}
                )
            raise mistakes.error()
        return problem

    @property
    def default_db(self) -> str:
        """Where `open` stores the study unless it is given a place: the file's name with `.db`."""
        return f"{self.path.stem}.db"

    @property
    def timeout(self) -> float | None:
        """The seconds that one evaluation may take, or None."""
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
        mistakes = Mistakes()
        _layout.check_setting_values(settings, problem, mistakes, "")
        mistakes.raise_any()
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
