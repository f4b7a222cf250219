"""asktell: ask for a design, evaluate it anywhere, and tell the result whenever it arrives."""

import importlib
import pathlib
from typing import TYPE_CHECKING

from asktell import algorithms
from asktell._errors import AskTellError, ConflictError, StorageError, UnknownTrialError
from asktell.insight._prediction import Prediction, Robustness
from asktell.ledger._history import Event
from asktell.ledger._results import Results
from asktell.ledger._status import Status
from asktell.ledger._trials import Batch, Trial
from asktell.ledger.forms._outcome import Outcome
from asktell.problem._constraints import AtLeast, AtMost, Between, EqualTo, PassFail
from asktell.problem._objectives import Maximize, Minimize, Target
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Integer, Ordinal, Real

if TYPE_CHECKING:
    from asktell.storage._copy import copy_study
    from asktell.study._papers import CICMOEAD, CTAEA, EADMM, MOEADACDP, PPSM2M
    from asktell.study._study import Study
    from asktell.study_file._reading import StudyFile, load_study_file

__all__ = [
    "CICMOEAD",
    "CTAEA",
    "EADMM",
    "MOEADACDP",
    "PPSM2M",
    "AskTellError",
    "AtLeast",
    "AtMost",
    "Batch",
    "Between",
    "Choice",
    "ConflictError",
    "EqualTo",
    "Event",
    "Integer",
    "Maximize",
    "Minimize",
    "Ordinal",
    "Outcome",
    "PassFail",
    "Prediction",
    "Problem",
    "Real",
    "Results",
    "Robustness",
    "Status",
    "StorageError",
    "Study",
    "StudyFile",
    "Target",
    "Trial",
    "UnknownTrialError",
    "algorithms",
    "copy_study",
    "load_study_file",
]

# A clone keeps adapters, examples and migrations beside this folder, and a script in its root imports the clone.
if not (pathlib.Path(__file__).parent / "migrations").is_dir():
    __path__.append(str(pathlib.Path(__file__).parents[1]))

# These bring in SQLAlchemy, which would double the start-up of every worker process, so they load on first use.
_LAZY = {
    "Study": "study._study",
    "copy_study": "storage._copy",
    **dict.fromkeys(["StudyFile", "load_study_file"], "study_file._reading"),
    **dict.fromkeys(["CICMOEAD", "CTAEA", "EADMM", "MOEADACDP", "PPSM2M"], "study._papers"),
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name in _LAZY:
            return getattr(importlib.import_module(f"asktell.{_LAZY[name]}"), name)
        if name in ("adapters", "analysis"):
            return importlib.import_module(f"asktell.{name}")
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("asktell")
        raise AttributeError(f"module 'asktell' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "adapters", "analysis"]
