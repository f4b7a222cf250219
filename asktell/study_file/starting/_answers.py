"""Reads a person's answers, such as "10 to 80 step 0.5" or "at most 16", as parts of a study file."""

import os
import re
import shlex
from typing import Any

from asktell._errors import AskTellError, show
from asktell.problem import _spec
from asktell.sheets._cells import CellReader
from asktell.study_file.starting._ranges import step_for
from asktell.tables._numbers import readings

_NUMBER = r"([-+\u2212]?[.,]?\d[\d.,]*?(?:e[-+]?\d+)?)"
_RANGE = rf"(?:from |between )?{_NUMBER} ?(?:to|and|\.\.+|-|\u2013) ?{_NUMBER}"
_LIMITS = {"at most|max|below|under|<=?|≤": "at_most", "at least|min|above|over|>=?|≥": "at_least"}


def number_in(text: str) -> float:
    return CellReader().number(text)


def variable_in(answer: str) -> dict[str, Any]:
    spec: dict[str, Any]
    if found := _match(rf"{_RANGE},? ?(?:(whole)(?: numbers)?|(?:in )?(?:steps?(?: of)?|by) ?{_NUMBER})?", answer):
        spec = {"type": "integer" if found[3] else "real", "low": number_in(found[1]), "high": number_in(found[2])}
        spec |= {"step": number_in(found[4])} if found[4] else {}
    elif len(words := [word.strip() for word in re.split(_separator(answer), answer) if word.strip()]) > 1:
        if re.match(_RANGE + r"\b", answer) and not all(re.search(r"\d", word) for word in words):
            raise _no_variable(answer)
        if all(map(readings, words)):
            spec = {"type": "ordinal", "values": sorted(map(number_in, words))}
        else:
            spec = {"type": "choice", "values": words}
    else:
        raise _no_variable(answer)
    _spec.variable_from_spec(spec)
    return spec


def with_step(spec: dict[str, Any]) -> dict[str, Any]:
    """For work by hand, where nobody can set 131.76533 degrees."""
    if spec["type"] != "real" or "step" in spec or not spec["high"] - spec["low"] > 1e-6 * abs(spec["high"]):
        return spec
    return spec | {"step": step_for(spec["low"], spec["high"])}


def objective_in(answer: str) -> dict[str, Any]:
    if found := _match(r"(min|max)(imi[sz]e|imum)?", answer):
        return {"goal": found[1].lower()}
    if found := _match(rf"(?:target )?{_NUMBER}", answer):
        return {"target": number_in(found[1])}
    raise AskTellError(f"Type min, max or a target such as 60, not {show(answer)}.")


def constraint_in(answer: str) -> dict[str, Any]:
    if _match(r"pass( ?(/|or|-) ?fail)?", answer):
        return {"pass_fail": True}
    if found := _match(_RANGE, answer):
        spec = {"between": [number_in(found[1]), number_in(found[2])]}
        _spec.constraint_from_spec(spec)
        return spec
    for words, key in _LIMITS.items():
        if found := _match(rf"(?:{words}) ?{_NUMBER}", answer):
            return {key: number_in(found[1])}
    raise AskTellError(f"Type one such as: at most 16, at least 2, 6 to 8, pass/fail. Not {show(answer)}.")


def simulator_in(answer: str) -> dict[str, Any]:
    if _match(r"|(by )?hand|me|i do", answer):
        return {}
    if found := _match(r"(\S+\.py)(:\w+)?", answer):
        return {"python": found[1] + (found[2] or ":evaluate")}
    try:
        return {"command": [word.strip('"') for word in shlex.split(answer, posix=os.name != "nt")]}
    except ValueError as error:
        raise AskTellError(f"That command cannot be read: {error}.") from None


def _match(pattern: str, answer: str) -> re.Match[str] | None:
    return re.fullmatch(pattern, " ".join(answer.split()), re.IGNORECASE)


def _separator(answer: str) -> str:
    """A comma between digits is a decimal comma, if anything else parts the values."""
    return ";" if ";" in answer else r",\s" if re.search(r"\d,\s", answer) else ","


def _no_variable(answer: str) -> AskTellError:
    return AskTellError(f"Type a range such as 10 to 80, without its unit, or a list with commas. Not {show(answer)}.")
