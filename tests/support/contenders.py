"""Every registered algorithm, and the forms of `auto` that a study as small as a test's would not show."""

from contextlib import ExitStack, contextmanager
from unittest import mock

from asktell import algorithms
from asktell.algorithms import _registry
from asktell.algorithms.auto import _algorithm, _allotment, _settings

CONTENDERS = [*algorithms.names(), "auto-hurried", "auto-low"]


@contextmanager
def contending(contender):
    """Gives the name for `Study`, under which `contender` runs for as long as the block lasts.

    `auto-hurried` goes through the stages of a long study within its first sixty results.
    """
    with ExitStack() as patches:
        if contender == "auto-low":
            patches.enter_context(mock.patch.object(_registry, "_is_effortless", lambda name, _: name == "auto"))
        elif contender == "auto-hurried":
            effort = _settings.Effort(pace=4, rows=48, designs=6, candidates=64)
            patches.enter_context(mock.patch.dict(_settings.EFFORTS, normal=effort))
            patches.enter_context(mock.patch.object(_algorithm, "_POPULATIONS_FROM", 14))
            patches.enter_context(mock.patch.object(_allotment, "_HALF_PATIENT", 10))
        yield "auto" if contender.startswith("auto") else contender
