"""A study file in the making, and its text, with comments that say what else can be written."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from asktell.problem._problem import Problem
from asktell.tables._text import printable

DEFAULT_BUDGET = 30

_GUIDES = {
    "variables": """\
# What you can choose. Give a real number a step that you can really set. The four kinds:
#   height = { type = "real", low = 10, high = 80, step = 0.5, unit = "mm" }
#   bolts = { type = "integer", low = 2, high = 12 }
#   size = { type = "ordinal", values = ["S", "M", "L"] }
#   wood = { type = "choice", values = ["oak", "pine"] }""",
    "objectives": '# What you want: "min", "max" or { target = 60 }. With several, you get their trade-offs.',
    "constraints": '# What must hold: { at_most = 16 }, { at_least = 2 }, { between = [6, 8] } or "pass/fail".',
    "records": "# What is kept with each result, and not optimized.",
}
_NO_SIMULATOR = """\
# Without a simulator, you evaluate the designs by hand. For `asktell run`, name a function or a program:
# [simulator]
# python = "model.py:evaluate"
# command = ["./solve", "{input}", "{output}"]"""


@dataclass
class Draft:
    """Each table is laid out as in the file."""

    budget: int = DEFAULT_BUDGET
    variables: dict[str, Any] = field(default_factory=dict)
    objectives: dict[str, Any] = field(default_factory=dict)
    constraints: dict[str, Any] = field(default_factory=dict)
    records: dict[str, Any] = field(default_factory=dict)
    simulator: dict[str, Any] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)
    """The comment at the end of a name's line."""

    def problem(self) -> Problem:
        return Problem.from_dict({table: getattr(self, table) for table in _GUIDES})

    def text(self, title: str, commands: Sequence[str]) -> str:
        opening = [f"# {printable(title)}", *(f"#     {printable(command)}" for command in commands)]
        parts = ["\n".join(opening), f"[study]\nbudget = {self.budget}  # how many new designs you can afford to try"]
        for table, guide in _GUIDES.items():
            if table != "records" or self.records:
                parts.append("\n".join([guide, f"[{table}]", *self._lines(getattr(self, table))]))
        parts.append(
            "\n".join(["[simulator]", *map(_pair, self.simulator.items())]) if self.simulator else _NO_SIMULATOR
        )
        return "\n\n".join(parts) + "\n"

    def _lines(self, table: Mapping[str, Any]) -> list[str]:
        return [
            _pair((name, spec)) + (f"  # {printable(self.remarks[name])}" if name in self.remarks else "")
            for name, spec in table.items()
        ]


def with_unit(spec: Mapping[str, Any], unit: str) -> Any:
    """`spec` in its shortest form."""
    if unit:
        return {**spec, "unit": unit}
    return spec["goal"] if list(spec) == ["goal"] else "pass/fail" if "pass_fail" in spec else dict(spec)


def _pair(item: tuple[str, Any]) -> str:
    key, value = item
    return f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _value(key)} = {_value(value)}"


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(map(_pair, value.items()))} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")  # all else is escaped as TOML does it
