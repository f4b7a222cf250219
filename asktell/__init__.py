"""asktell: ask for a design, evaluate it anywhere, and tell the result whenever it arrives."""

import importlib

from asktell import algorithms
from asktell._errors import AskTellError, ConflictError, StorageError, UnknownTrialError
from asktell.problem._constraints import AtLeast, AtMost, EqualTo, PassFail
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Integer, Ordinal, Real
from asktell.storage._copy import copy_study
from asktell.study._history import Event
from asktell.study._outcome import Outcome
from asktell.study._papers import CICMOEAD, CTAEA, EADMM, MOEADACDP, PPSM2M
from asktell.study._results import Results
from asktell.study._status import Status
from asktell.study._study import Study
from asktell.study._trials import Batch, Trial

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
    "Choice",
    "ConflictError",
    "EqualTo",
    "Event",
    "Integer",
    "Ordinal",
    "Outcome",
    "PassFail",
    "Problem",
    "Real",
    "Results",
    "Status",
    "StorageError",
    "Study",
    "Trial",
    "UnknownTrialError",
    "algorithms",
    "copy_study",
]


def __getattr__(name: str) -> object:
    # Loaded on first use, to keep `import asktell` quick.
    if name in ("adapters", "analysis"):
        return importlib.import_module(f"asktell.{name}")
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("asktell")
    raise AttributeError(f"module 'asktell' has no attribute {name!r}")
