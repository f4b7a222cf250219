"""asktell: ask for a design, evaluate it anywhere, and tell the result whenever it arrives."""

from asktell._errors import AskTellError, ConflictError, StorageError, UnknownTrialError
from asktell.problem._constraints import AtLeast, AtMost, EqualTo, PassFail
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Integer, Ordinal, Real
from asktell.study._outcome import Outcome

__all__ = [
    "AskTellError",
    "AtLeast",
    "AtMost",
    "Choice",
    "ConflictError",
    "EqualTo",
    "Integer",
    "Ordinal",
    "Outcome",
    "PassFail",
    "Problem",
    "Real",
    "StorageError",
    "UnknownTrialError",
]
