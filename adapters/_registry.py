"""Finds a simulator by its name. A simulator's module is imported only when it is loaded."""

import importlib
import inspect
from collections.abc import Callable
from functools import partial
from importlib.metadata import EntryPoint, entry_points
from typing import Any, NamedTuple

from asktell import _checks
from asktell._errors import AskTellError, show, suggest

from ._simulator import PassFailSimulator, Simulator
from .engineering import _catalogue as _engineering
from .suites import _catalogue as _suites

_ENTRY_POINTS = "asktell.simulators"
USERS_OWN = ("command", "fmu")
"""These run a model of the user's, and so are given their problem."""


class Entry(NamedTuple):
    target: str
    """`module:factory`. The factory takes `arguments` by position and the user's options by keyword."""
    summary: str
    arguments: tuple[Any, ...] = ()


_BUILT_IN = {
    "ibeam": Entry(".engineering._ibeam:IBeam", "A steel I-beam: least area and deflection within a stress limit"),
    "lander": Entry("._lander:Lander", "A controller for Gymnasium's LunarLander, with pass/fail constraints"),
    "pipe-sizing": Entry(".water._pipe_sizing:PipeSizing", "Pipe diameters for your own EPANET network"),
    "pescara": Entry(".water._pescara:Pescara", "Pipe diameters for the water network of Pescara"),
    "anytown": Entry(".water._anytown:Anytown", "Pipes, tanks and pump schedules for the Anytown network"),
    "command": Entry(".command._program:Command", "Any program, run once for each design"),
    "fmu": Entry(".fmu._simulation:Fmu", "Your Modelica or Simulink model, exported as an FMU"),
    "osps": Entry(
        ".product_lines._selection:ProductSelection", "Software product selection from a DIMACS feature model"
    ),
    **{name: Entry(*row) for name, row in _engineering.CATALOGUE.items()},
    **{name: Entry(*row) for name, row in _suites.CATALOGUE.items()},
}


def catalogue() -> dict[str, Entry]:
    """The built-in simulators, and those that other packages add by entry points."""
    entries = dict(_BUILT_IN)
    for point in entry_points(group=_ENTRY_POINTS):
        if _find(point.name, entries) is None:  # an installed package must not change what a known name means
            entries[point.name] = Entry(point.value, f"From {point.value.partition(':')[0].strip()}")
    return entries


def names() -> list[str]:
    """The names that `load` takes."""
    return list(catalogue())


def load(name: str, **options: Any) -> Simulator:
    """The simulator called `name`, ignoring case and hyphens.

    Every simulator takes `pass_fail=True`, which turns each of its constraints into a `PassFail`.
    """
    pass_fail = _checks.flag(options.pop("pass_fail", False), "pass_fail")
    factory = factory_of(name)
    parameters = inspect.signature(factory).parameters
    if "pass_fail" in parameters:  # it has pass/fail checks of its own
        options["pass_fail"], pass_fail = pass_fail, False
    _check_options(name, factory, options)
    simulator = factory(**options)
    if not isinstance(simulator, Simulator):
        raise AskTellError(
            f"The package that adds {name!r} gave {show(simulator)}, which is not an asktell.adapters.Simulator."
        )
    return PassFailSimulator(simulator) if pass_fail else simulator


def factory_of(name: str) -> Callable[..., Simulator]:
    if entry := _find(name, _BUILT_IN):
        module, _, attribute = entry.target.partition(":")
        return partial(getattr(importlib.import_module(module, __package__), attribute), *entry.arguments)
    entry = _find(name, catalogue())
    if entry is None:
        raise AskTellError(f"There is no simulator {show(name)}. {suggest(name, names())}")
    try:
        return partial(EntryPoint(name, entry.target, _ENTRY_POINTS).load())
    except Exception as error:  # another package's import can raise anything
        raise AskTellError(
            f"The simulator {name!r} comes from {entry.target}, which cannot be loaded "
            f"({type(error).__name__}: {error}). Reinstall or mend the package that adds it."
        ) from error


def canonical(name: str) -> str:
    """The listed spelling of a name."""
    return next(known for known in (*_BUILT_IN, name) if key_of(known) == key_of(name))


def is_built_in(name: str) -> bool:
    """Whether asktell computes this simulator's results, and not a program of the user's."""
    return canonical(name) in _BUILT_IN.keys() - set(USERS_OWN)


def _find(name: str, entries: dict[str, Entry]) -> Entry | None:
    key = key_of(name)
    return next((entry for known, entry in entries.items() if key_of(known) == key), None)


def key_of(name: object) -> str:
    return str(name).lower().replace("-", "").replace("_", "")


def _check_options(name: str, factory: Callable[..., Simulator], options: dict[str, Any]) -> None:
    parameters = inspect.signature(factory).parameters
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return
    for option in options:
        if option not in parameters:
            known = {*parameters, "pass_fail"}
            raise AskTellError(f"The simulator {name!r} has no option {option!r}. {suggest(option, sorted(known))}")
    for option, parameter in parameters.items():
        if parameter.default is parameter.empty and option not in options:
            raise AskTellError(f"The simulator {name!r} needs the option {option!r}.")
