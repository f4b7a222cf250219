"""Values in a JSON file, by a path such as `forces.drag`, `modes[0].hertz` or `nodes[*].stress`."""

import json
import re
from typing import Any

from asktell import _checks
from asktell._errors import AskTellError, show

from ._values import Found

_PART = re.compile(r"""(?:^|\.)(?P<key>[^.\[\]]+)|\[(?:(?P<index>-?\d{1,9})|\*|(["'])(?P<quoted>.*?)\3)\]""")
_SPACE = re.compile(r"\s*")

JsonPath = list[str | int | None]
"""Keys, positions in lists, and None for every item."""


def read_path(given: object, what: str) -> JsonPath:
    text = re.sub(r"^\$(\.|(?=\[))", "", _checks.name(given, what))
    parts = list(_PART.finditer(text))
    if not parts or "".join(part[0] for part in parts) != text:
        raise AskTellError(f"{what} is {show(given)}. Write a path as in forces.drag, modes[0].hertz or nodes[*].u.")
    return [int(part["index"]) if part["index"] else part["key"] or part["quoted"] for part in parts]


def by_path(text: str, path: JsonPath) -> list[Found]:
    """The file holds one JSON value, or one after another as in JSON Lines."""
    values = _documents(text)
    for part in path:
        values = [item for value in values for item in _within(value, part)]
    return [Found(item, None) for value in values for item in (value if isinstance(value, list) else [value])]


def _documents(text: str) -> list[Any]:
    documents, decoder, position = [], json.JSONDecoder(), 0
    try:
        while (space := _SPACE.match(text, position)) and space.end() < len(text):
            document, position = decoder.raw_decode(text, space.end())
            documents.append(document)
    except (ValueError, RecursionError) as error:
        raise AskTellError(f"The JSON is not valid: {error}.") from None
    return documents


def _within(value: Any, part: str | int | None) -> list[Any]:
    if part is None:
        return list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
    if isinstance(part, int):
        return [value[part]] if isinstance(value, list) and -len(value) <= part < len(value) else []
    return [value[part]] if isinstance(value, dict) and part in value else []
