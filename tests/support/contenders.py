"""Every registered algorithm, and the strategies that `auto` would not choose for a study as small as a test's."""

from contextlib import contextmanager
from unittest import mock

from asktell import algorithms
from asktell.algorithms import _registry
from asktell.algorithms.auto import _strategy

_BUDGETS = {"auto-middle": 5000, "auto-large": 500_000}
CONTENDERS = [*algorithms.names(), *_BUDGETS]


@contextmanager
def contending(contender):
    """Gives the name for `Study`, under which `contender` runs for as long as the block lasts."""
    if contender not in _BUDGETS:
        yield contender
        return
    with mock.patch.object(_registry, "choose", lambda space, _: _strategy.choose(space, _BUDGETS[contender])):
        yield "auto"
