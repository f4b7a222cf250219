"""The public interface as facts that programs may rely on: names, parameters, options, flags and routes.

interface.json pins them. After adding something public, add its facts to the file with:

    python -m tests.promises.interface

That never removes a fact, because programs written against any release must keep working.
"""

import importlib
import inspect
import json
from pathlib import Path

import typer

import asktell as at
from asktell.adapters._registry import _BUILT_IN, factory_of
from asktell.algorithms._registry import resolve
from asktell.cli._app import _app_for
from asktell.web._access import Access
from asktell.web._app import create_app
from tests.support.web import beam_study

PINNED = Path(__file__).with_name("interface.json")
MODULES = ["asktell", "asktell.adapters", "asktell.adapters.bridges", "asktell.algorithms", "asktell.analysis"]
PROTOCOLS = {"__call__", "__enter__", "__getitem__", "__iter__", "__len__"}


def _parameters(function):
    """A fact for each parameter's place and default, and one that a new required parameter would change."""
    facts, required = [], []
    for position, parameter in enumerate(
        p for p in inspect.signature(function).parameters.values() if p.name != "self"
    ):
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            continue
        fact = parameter.name if parameter.kind is parameter.KEYWORD_ONLY else f"{position}:{parameter.name}"
        if parameter.default is parameter.empty:
            required.append(parameter.name)
        facts.append(fact if parameter.default is parameter.empty else f"{fact}={parameter.default!r}")
    return [f"needs({' '.join(required)})", *facts]


def _members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("asktell")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith("_") or name in PROTOCOLS)


def _python():
    study = beam_study()
    # Users get these from a study and never make them, so their attributes count and their constructors do not.
    handed_out = {type(each): each for each in (study.ask(), study.ask(1), study.results(), study.status())}
    handed_out[at.Event] = study.history()[0]
    for module in map(importlib.import_module, MODULES):
        yield module.__name__, sorted(module.__all__)
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(value):
                yield path, _parameters(value)
            elif inspect.isclass(value):
                yield from _class(path, value, handed_out.get(value))


def _class(path, cls, instance):
    bases = [f"is {base.__name__}" for base in cls.__mro__[1:] if base.__name__ in at.__all__]
    if issubclass(cls, Exception):
        yield path, bases
        return
    if instance is None:
        yield path, bases + _parameters(cls)
    else:
        yield path, [f".{name}" for name in vars(instance) if not name.startswith("_")]
    for name in () if cls is not at.Study and issubclass(cls, at.Study) else _members(cls):
        member = getattr(cls, name, None)
        yield f"{path}.{name}", _parameters(member) if inspect.isfunction(member) or inspect.ismethod(member) else []


def _algorithms():
    for name in at.algorithms.names():
        yield f"algorithm {name}", sorted(resolve(name, None, beam_study().problem._space, 1000))


def _simulators():
    for name in _BUILT_IN:
        options = inspect.signature(factory_of(name)).parameters.values()
        needs = " ".join(option.name for option in options if option.default is option.empty)
        yield f"simulator {name}", [f"needs({needs})", *(option.name for option in options)]


def _commands():
    group = typer.main.get_command(_app_for(""))
    for name, command in group.commands.items():
        arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
        options = [parameter for parameter in command.params if parameter not in arguments]
        needs = f"needs({sum(parameter.required for parameter in command.params)})"
        flags = [flag for option in options for flag in (*option.opts, *option.secondary_opts)]
        yield f"command {name}", [needs, *(f"argument {position}" for position in range(len(arguments))), *flags]


def _routes():
    description = create_app(beam_study(), Access("127.0.0.1", None)).openapi()
    for path, methods in description["paths"].items():
        for method, route in methods.items():
            yield f"{method.upper()} {path}", [parameter["name"] for parameter in route.get("parameters", [])]
    for name, schema in description["components"]["schemas"].items():
        yield f"message {name}", list(schema.get("properties", []))


def current():
    return {name: facts for part in (_python, _algorithms, _simulators, _commands, _routes) for name, facts in part()}


def lacking(interface, other):
    """The facts of `other` that `interface` does not have."""
    absent = {name: [fact for fact in facts if fact not in interface.get(name, [])] for name, facts in other.items()}
    return {name: facts for name, facts in absent.items() if facts or name not in interface}


def main():
    pinned = json.loads(PINNED.read_text()) if PINNED.exists() else {}
    for name, facts in lacking(pinned, current()).items():
        pinned[name] = pinned.get(name, []) + facts
    lines = [f" {json.dumps(name)}: {json.dumps(facts)}" for name, facts in pinned.items()]
    PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
