"""Where one output is read: an entry of the option `outputs`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from asktell import _checks
from asktell._errors import AskTellError, show
from asktell._files import read_end

from .._options import SUMMARIES, one_of, table
from ._columns import by_column
from ._json_paths import by_path, read_path
from ._lines import last_values
from ._paths import inside
from ._patterns import by_pattern, compiled
from ._values import Found, as_number

_WAYS = ("pattern", "column", "path", "name")
_MOST_BYTES = 128 * 2**20


class Source:
    def __init__(self, name: str, given: Any, *, is_number: bool, is_check: bool) -> None:
        self._name, what = name, f"outputs.{name}"
        options = table(given, what, '{ file = "out.csv", column = "drag" }', ("file", *_WAYS, "after", "take"))
        ways = [way for way in _WAYS if way in options]
        if len(ways) > 1:
            raise AskTellError(f"{what} has both {ways[0]} and {ways[1]}. Keep one.")
        way = ways[0] if ways else "name"
        value = options.get(way, name)
        if "after" in options and way != "column":
            raise AskTellError(f"{what} has after, which says where a table starts. Add a column, or use a pattern.")
        self.file = inside(options["file"], f"{what}.file") if "file" in options else None
        takes = ["last"] if way == "name" else SUMMARIES if is_number else ["last", "first"]
        self._take = one_of(options.get("take", "last"), f"{what}.take", takes)
        self.sought = f"{way} {show(value)}"
        self._find: Callable[[str], list[Found]]
        if way == "pattern":
            pattern = compiled(value, f"{what}.pattern")
            if pattern.groups > 1:
                raise AskTellError(f"{what}.pattern has {pattern.groups} groups. Write all but the value's as (?:...).")
            self._find = partial(by_pattern, pattern=pattern)
        elif way == "column":
            column = _checks.name(value, f"{what}.column") if isinstance(value, str) else _checks.whole(value, what, 1)
            after = _checks.name(options["after"], f"{what}.after") if "after" in options else None
            self._find = partial(by_column, column=column, after=after)
        elif way == "path":
            self._find = partial(by_path, path=read_path(value, f"{what}.path"))
        else:
            self._find = partial(_by_name, name=_checks.name(value, f"{what}.name"), is_check=is_check)

    def read(self, path: Path, convert: Callable[[Any], Any]) -> tuple[Any, str] | None:
        """The value and its place in the file, or None if it is not there."""
        if path.stat().st_size > _MOST_BYTES:
            raise AskTellError(f"It is larger than {_MOST_BYTES >> 20} MiB. Have the program write less.")
        text = read_end(path, _MOST_BYTES)
        if not (found := self._find(text)):
            return None
        among = f", the {self._take} of {len(found):,}" * (len(found) > 1)
        if self._take in ("first", "last"):
            one = SUMMARIES[self._take](found)
            return convert(one.value), f"{one.place(text) or self.sought}{among}"
        values = [as_number(self._name, one.value) for one in found]
        lines = f" in lines {found[0].line} to {found[-1].line}" * isinstance(found[0].line, int)
        return None if None in values else (float(SUMMARIES[self._take](values)), f"{self.sought}{lines}{among}")


def _by_name(text: str, name: str, is_check: bool) -> list[Found]:
    return list(last_values(text, [name], [name] * is_check, []).values())
