"""Reads what a program reported, as JSON or as `name=value` lines among other output."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from asktell import _checks, _limits
from asktell._errors import AskTellError, show
from asktell._text import read_end
from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem
from asktell.study._outcome import Outcome
from asktell.study._values import read_outcomes

_MOST_BYTES = 32 * 2**20
_VERDICT, _NOTE = "feasible", "note"
_CHECKS = {
    **dict.fromkeys(("true", "t", ".true.", "pass", "passed", "yes"), True),
    **dict.fromkeys(("false", "f", ".false.", "fail", "failed", "no"), False),
}
# Fortran writes D or Q for E, and drops the letter from an exponent of three digits.
_NUMBER = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[edq]([+-]?\d+)|([+-]\d{3}))?", re.ASCII | re.IGNORECASE)
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE)
# A value, and then at most a unit or a comment. What could be more of the number, as in 1,5 and 1 500, spoils it.
_VALUE = re.compile(r"([^\s,;]+)(?:[,;](?!\d)|\s|$)\s*+(?![-+*/.,]?\s*\d|[ed][+-]?\d|[x\u00d7]\s*10)", re.IGNORECASE)
# Between two equals signs: the next name follows the last comma or semicolon, or else the first space before a letter.
_VALUE_AND_NAME = re.compile(r"(?:(.+)[,;](?!\d)|(.+?)\s(?=[^\W\d]))(.*)")
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
_COMMENT = re.compile(r"\s[#!].*")
_JSON_START = re.compile(r'^[ \t]*(?=\{\s*")', re.MULTILINE)


def read_results(problem: Problem, path: Path) -> Outcome:
    """The outcome in the file at `path`, which `tell` will accept. Where a name occurs twice, the last counts."""
    declared = [*problem.objectives, *problem.constraints]
    own = [name for name in (_VERDICT, _NOTE) if name not in declared and name not in problem.variables]
    try:
        found = _reported(read_end(path, _MOST_BYTES), [*declared, *own], problem.variables)
        F = {name: _number(name, found.get(name)) for name in problem.objectives}
        G = {
            name: (_check if isinstance(kind, PassFail) else _number)(name, found.get(name))
            for name, kind in problem.constraints.items()
        }
        verdict = _check(_VERDICT, found.get(_VERDICT)) if _VERDICT in own else None
    except (AskTellError, OSError) as error:
        raise AskTellError(f"In {path.name}: {error}") from None
    note = found.get(_NOTE) if _NOTE in own else None
    note = None if note is None else _checks.storable(str(note).strip())[: _limits.TEXT_CHARACTERS // 2]
    outcome = Outcome(list(F.values()), list(G.values()), feasible=verdict, note=note)
    try:
        read_outcomes(problem, [outcome])
    except AskTellError:
        missing = [name for name, value in (F | G).items() if value is None]
        raise AskTellError(
            f"{path.name} has no value for {show(missing)}. The program must report a JSON object, or lines such as "
            f"{missing[0]}=..., or {_VERDICT}=false for a design that it rejects."
        ) from None
    return outcome


def _reported(text: str, names: list[str], variables: Iterable[str]) -> dict[str, Any]:
    # Fortran's namelists print names in capitals. Case is ignored unless it tells two names apart.
    alike: dict[str, list[str]] = {}
    for name in (*names, *variables):
        alike.setdefault(name.casefold(), []).append(name)
    exact: dict[str, Any] = {}
    inexact: dict[str, Any] = {}
    for key, value in _pairs(_COLOURS.sub("", text)):
        candidates = alike.get(key.casefold(), [])
        if key in candidates:
            exact[key] = value
        elif len(candidates) == 1:
            inexact[candidates[0]] = value
    return inexact | exact


def _pairs(text: str) -> Iterator[tuple[str, Any]]:
    decoder = json.JSONDecoder()
    done = 0
    for start in _JSON_START.finditer(text):
        if start.start() < done:
            continue
        yield from _assignments(text[done : start.start()])
        try:
            record, done = decoder.raw_decode(text, start.end())
        except (ValueError, RecursionError) as error:
            if text[: start.start()].strip():  # a line of a log, which only looks like JSON
                done = start.start()
                continue
            raise AskTellError(f"The JSON is not valid: {error}.") from None
        yield from record.items()
    yield from _assignments(text[done:])


def _assignments(text: str) -> Iterator[tuple[str, str]]:
    """The pairs of lines such as `mass = 12.5 kg` and `mass=12.5, stress=3`."""
    for line in text.splitlines():
        if "=" not in line or line.lstrip().startswith(("#", "!")):
            continue
        name, _, rest = line.partition("=")
        if name.strip().casefold() == _NOTE:
            yield name.strip(), rest
            continue
        *middle, last = _COMMENT.sub("", rest).split("=")
        for part in middle:
            split = _VALUE_AND_NAME.fullmatch(part.strip())
            yield name.strip(), (split[1] or split[2]) if split else part
            name = split[3] if split else ""
        yield name.strip(), last


def _token(text: str) -> str:
    match = _VALUE.match(text.strip())
    return match[1].strip("'\"").replace("\u2212", "-") if match else ""


def _number(name: str, value: Any) -> float | None:
    if value is None:
        return None
    if not isinstance(value, str):
        return _checks.number(value, repr(name))
    if match := _NUMBER.fullmatch(token := _token(value)):
        return float(f"{match[1]}e{match[2] or match[3] or 0}")
    if _NOT_FINITE.fullmatch(token):
        return float(token)
    raise AskTellError(
        f"{name!r} is {show(value.strip())}, which is not a number. Write it as in 1250.5, 1.25e3 or 1.25D+03, "
        "with a decimal point and no separator of thousands."
    )


def _check(name: str, value: Any) -> bool | None:
    if value is None or isinstance(value, bool):
        return value
    with suppress(KeyError):
        return _CHECKS[_token(str(value)).lower()]
    raise AskTellError(
        f"{name!r} is {show(str(value).strip())}, but it must be true (passed) or false (failed). "
        "Numbers are refused because 0 means passed in some tools and failed in others."
    )
