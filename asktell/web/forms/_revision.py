"""The problem as fields to edit, and a revision read back from them."""

import json
from functools import partial
from typing import Any, Literal

from pydantic import BaseModel

from asktell._errors import AskTellError, ConflictError
from asktell.ledger._ledger import Ledger
from asktell.problem._problem import Problem
from asktell.tables._numbers import readings
from asktell.views._summary import effects_in_words
from asktell.views.page._wording import typed
from asktell.web.forms._fields import Fields

_PARTS = ("variables", "objectives", "constraints")
_WORDS = ("unit", "when", "formula")
_NEW: dict[str, tuple[str, dict[str, Any]]] = {
    "real": ("variables", {"type": "real"}),
    "integer": ("variables", {"type": "integer"}),
    "choice": ("variables", {"type": "choice", "values": []}),
    "ordinal": ("variables", {"type": "ordinal", "values": []}),
    "min": ("objectives", {"goal": "min"}),
    "max": ("objectives", {"goal": "max"}),
    "target": ("objectives", {"target": None}),
    "limit": ("constraints", {}),
    "check": ("constraints", {"pass_fail": True}),
    "record": ("records", {}),
}


class Line(BaseModel):
    name: str
    fields: dict[str, str]
    new: Literal["real", "integer", "choice", "ordinal", "min", "max", "target", "limit", "check", "record"] | None = (
        None
    )
    """What it is, if the problem does not have it yet."""


class Revision(BaseModel):
    revision: int
    """How often the study had been revised when the fields were filled."""
    lines: list[Line]
    rules: str
    apply: bool = False


def editable(problem: Problem) -> dict[str, Any]:
    lines = [
        {"name": name, "part": part, "fields": _fields(part, spec)} for name, (part, spec) in _specs(problem).items()
    ]
    blanks = {
        kind: {"part": part, "fields": _fields(part, spec) | ({"fill": ""} if part == "variables" else {})}
        for kind, (part, spec) in _NEW.items()
    }
    return {"lines": lines, "blanks": blanks, "rules": "\n".join(problem.rules)}


def _specs(problem: Problem) -> dict[str, tuple[str, dict[str, Any]]]:
    """Each name's part and its entry in `to_dict`, without the short forms."""
    data, specs = problem.to_dict(), {}
    for part in _PARTS:
        for name, spec in data[part].items():
            if isinstance(spec, str):
                spec = {"goal": spec} if part == "objectives" else {"pass_fail": True}
            if "between" in spec:
                spec["at_least"], spec["at_most"] = spec.pop("between")
            specs[name] = part, spec
    return specs | {name: ("records", {"unit": unit} if unit else {}) for name, unit in problem._records.items()}


def _fields(part: str, spec: dict[str, Any]) -> dict[str, str]:
    if "values" in spec:
        keys = ["values"]
    elif part == "variables":
        keys = ["low", "high", *(["step"] if spec["type"] == "real" and not spec.get("log") else [])]
    elif part == "records" or "pass_fail" in spec:
        keys = []
    else:
        keys = (
            ["equal_to", "tol"]
            if "equal_to" in spec
            else [*(["target"] if "target" in spec else []), "at_least", "at_most"]
        )
    if "pass_fail" not in spec:
        keys += {"variables": ["unit", "when"], "records": ["unit"]}.get(part, ["unit", "formula"])
    return {key: "; ".join(map(str, spec[key])) if key == "values" else typed(spec.get(key)) for key in keys}


def revise(ledger: Ledger, form: Revision) -> dict[str, Any]:
    """Says what the revision does, and with `apply` does it."""
    if ledger.header().revisions != form.revision:
        raise ConflictError("Someone else has revised the study meanwhile. Reset the form and make your changes again.")
    problem, fill = _read(ledger.problem, form)
    effects = ledger.revise(problem, fill or None, dry_run=not form.apply)
    return {"changes": effects.changes, "effects": effects_in_words(effects)}


def _read(old: Problem, form: Revision) -> tuple[Problem, dict[str, Any]]:
    fields, specs, fills = Fields(old), _specs(old), {}
    data: dict[str, Any] = {part: {} for part in (*_PARTS, "records")}
    for place, line in enumerate(form.lines):
        if line.new is None and line.name not in specs:
            raise AskTellError(f"The study has no {line.name!r}. Reload the page.")
        part, spec = _NEW[line.new] if line.new else specs[line.name]
        name = line.name.strip() if line.new else line.name
        if not name or name in data[part] or (line.new and name in specs and specs[name][0] == part):
            fields.refuse(f"{name}: That name is taken." if name else "Give each new line a name.", f"{place} name")
        edited = dict(spec)
        for key, before in _fields(part, spec).items():
            if (text := line.fields.get(key, before)) != before:
                edited[key] = fields.read(name, text, partial(_value, fields, key, spec), f"{place} {key}")
        data[part][name] = {key: value for key, value in edited.items() if value is not None}
        if line.new and part == "variables":
            fills[name] = line.fields.get("fill", "")
    fields.check()
    rules = old.to_dict().get("rules", ())
    labels = {text: label for label, text in rules.items()} if isinstance(rules, dict) else {}
    texts = [text.strip() for text in form.rules.splitlines() if text.strip()]
    if form.rules.split() != "\n".join(old.rules).split():
        rules = {labels.get(text, text): text for text in texts}
    problem = Problem.from_dict(data | {"rules": rules})
    fields = Fields(problem)
    fill = fields.variables(fills)
    fields.check()
    return problem, fill


def _value(fields: Fields, key: str, spec: dict[str, Any], text: str) -> Any:
    if key in _WORDS:
        return text.strip()
    if key != "values":
        return fields.cells.whole(text) if spec.get("type") == "integer" else fields.cells.number(text)
    known = {str(value): value for value in spec["values"]}
    if len(known) < len(spec["values"]) or any(";" in word for word in known):
        raise AskTellError(f"The values {json.dumps(spec['values'])} cannot be told apart here. Revise the study file.")
    words = [word.strip() for word in text.split(";") if word.strip()]
    numeric = all(map(readings, words)) and not any(isinstance(value, str) for value in spec["values"])
    number = fields.cells.number
    return [
        known[it]
        if it in known
        else it
        if not numeric
        else int(number(it))
        if it.lstrip("-").isdecimal()
        else number(it)
        for it in words
    ]
