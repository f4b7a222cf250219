"""Finds the last value of each name among what a program prints: JSON objects, `name = value` and `name: value`.

Words before a name may leave it the same quantity ("Converged: mass") or make it another ("initial mass"). Where the
last mention could be either, the trial fails, for neither guess is safe.
"""

import json
import re
from collections.abc import Callable, Collection, Iterator
from enum import Enum, auto
from typing import Any, NamedTuple

from asktell._errors import AskTellError

from .._reported import NOTE
from ._values import Found, looks_like_value, same_value

_SAME_QUANTITY = re.compile(
    r"final(ly)?|converged|convergence|results?|solution|solved|done|finished|completed?|end|last|outputs?|summary"
    r"|computed|calculated|it|iter|iterations?|step|cycle|increment|info|debug|the|with|and|[tz]|[ap]m|utc"
)
_OTHER_QUANTITY = re.compile(r"initial|starting|previous|old|target|limits?|allow(ed|able)|reference|baseline|delta")
_STATISTIC = re.compile(r"max(imum)?|minimum|mean|average|peak|total")
_WORD = re.compile(r"[^\W\d_]+")
_BREAK = re.compile(r"[=:;,|\])>{]|\s-\s|\s\s|\t")
_PAIR = r"""[^\W\d][\w.]*['"]?\s*(?:[(\[][^()\[\]]*[)\]]\s*)?(?:=|:(?=\s*[-+.]?\d))"""
_FIRST_PAIR, _NEXT_PAIR = re.compile(rf"\b{_PAIR}"), re.compile(rf"[\s,;]{_PAIR}")
_VALUE_AND_UNIT = re.compile(r"(?:=|(?<!\d):)\s*[^\s,;=:]+(?:\s+(?P<unit>[^\s,;=:]+))?\s+$")
_OPERAND = re.compile(r"[\w)]\s*[*/+^]\s*$")
_AFTER_NAME = (
    r"""['"]?(?:\s*[(\[](?P<unit>[^()\[\]]{1,20})[)\]])?"""
    r"(?:\s*(?P<sign>:?=(?![=>])|:)|(?:\s+is\b|\s*[-=]>|\s*\||\s*\.{2,}|\s)\s*[=:]?)"
)
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
_COMMENT = re.compile(r"(^|\s)[#!](?!\d).*")
_NOTE_LINE = re.compile(rf"\s*({NOTE})\s*=(.*)", re.IGNORECASE)
_JSON_START = re.compile(r'^[ \t]*(?=\{\s*")', re.MULTILINE)
_NEARBY = 200  # characters round a name that are looked at, so that a long line costs linear time


class _Trust(Enum):
    SURE = auto()
    LABELLED = auto()
    """After a label that says nothing known, as in "wing: mass = 3"."""
    DOUBTFUL = auto()


class _Mention(NamedTuple):
    name: str
    value: Any
    trust: _Trust
    line: str
    label: tuple[str, ...] = ()


def last_values(
    text: str, names: Collection[str], checks: Collection[str], others: Collection[str]
) -> dict[str, Found]:
    """`checks` are the names whose values are pass or fail. `others` are names that mean something else."""
    mentions: dict[str, list[_Mention]] = {name: [] for name in names}
    scanner = _Scanner(names, others, checks)
    for mention in scanner.mentions(_COLOURS.sub("", text)):
        if mention.name in scanner.sought:
            mentions[mention.name].append(mention)
            if mention.trust is _Trust.SURE:  # nothing earlier matters, and a long log is mostly that
                scanner.sought.remove(mention.name)
    found = {name: _last(of_name[::-1]) for name, of_name in mentions.items()}
    return {name: Found(mention.value, mention.line) for name, mention in found.items() if mention}


def _last(mentions: list[_Mention]) -> _Mention | None:
    sure = [mention for mention in mentions if mention.trust is _Trust.SURE]
    labelled = [mention for mention in mentions if mention.trust is _Trust.LABELLED]
    if not sure and not labelled:
        return None
    best = (sure or labelled)[-1]
    rivals = [mentions[-1], *(mention for mention in labelled if not sure and mention.label != best.label)]
    for rival in rivals:
        if rival is not best and not same_value(rival.value, best.value):
            raise AskTellError(
                f"It is unclear whether {best.name!r} is in {best.line!r} or in {rival.line!r}. "
                f"Print its final value last, on a line such as {best.name} = ..., or give its pattern under outputs."
            )
    return best


class _Scanner:
    def __init__(self, names: Collection[str], others: Collection[str], checks: Collection[str]) -> None:
        self.sought, self._checks = set(names), checks
        names = [*names, *others]
        self._alike: dict[str, list[str]] = {}
        for name in names:
            self._alike.setdefault(name.casefold(), []).append(name)
        any_name = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        self._named = re.compile(rf"(?<![\w./-])(?P<name>{any_name}){_AFTER_NAME}", re.IGNORECASE)

    def _meant(self, spelling: str) -> str | None:
        """Fortran's namelists print names in capitals. Case is ignored unless it tells two names apart."""
        alike = self._alike.get(spelling.casefold(), [])
        return spelling if spelling in alike else alike[0] if len(alike) == 1 else None

    def mentions(self, text: str) -> Iterator[_Mention]:
        """From the last to the first."""
        for part in reversed(list(self._parts(text))):
            yield from part

    def _parts(self, text: str) -> Iterator[Iterator[_Mention]]:
        decode: Callable[[str, int], tuple[Any, int]] = json.JSONDecoder().raw_decode
        done = 0
        for start in _JSON_START.finditer(text):
            if start.start() < done:
                continue
            yield self._in_lines(text[done : start.start()])
            try:
                record, done = decode(text, start.end())
            except (ValueError, RecursionError) as error:
                if text[: start.start()].strip():  # a line of a log, which only looks like JSON
                    done = start.start()
                    continue
                raise AskTellError(f"The JSON is not valid: {error}.") from None
            yield self._in_record(record, text[start.end() : min(done, start.end() + _NEARBY)])
        yield self._in_lines(text[done:])

    def _in_record(self, record: dict[str, Any], line: str) -> Iterator[_Mention]:
        nested = [pair for value in record.values() if isinstance(value, dict) for pair in value.items()]
        exact_last = sorted(record.items(), key=lambda pair: self._meant(pair[0]) == pair[0])
        for pairs, trust in ((exact_last[::-1], _Trust.SURE), (nested[::-1], _Trust.DOUBTFUL)):
            yield from (_Mention(name, value, trust, line) for key, value in pairs if (name := self._meant(key)))

    def _in_lines(self, text: str) -> Iterator[_Mention]:
        for whole in filter(self._named.search, reversed(text.splitlines())):
            if note := _NOTE_LINE.match(whole):
                if name := self._meant(note[1]):
                    yield _Mention(name, note[2], _Trust.SURE, whole)
                continue
            line = _COMMENT.sub("", whole)
            for match in reversed(list(self._named.finditer(line))):
                name = self._meant(match["name"])
                if name and name in self.sought and (mention := self._mention(name, line, match)):
                    yield mention

    def _mention(self, name: str, line: str, match: re.Match[str]) -> _Mention | None:
        before = line[max(match.start() - _NEARBY, 0) : match.start()]
        value = _NEXT_PAIR.split(line[match.end() : match.end() + _NEARBY], maxsplit=1)[0]
        is_assignment = "=" in (match["sign"] or "")
        if _OPERAND.search(before):
            return None
        if not is_assignment and (name == NOTE or not looks_like_value(value, check=name in self._checks)):
            return None
        beside, in_brackets = _qualifiers(before), _words(match["unit"] or "")
        if _any(_OTHER_QUANTITY, [*beside[-1:], *in_brackets]):
            return None
        label = _words(_FIRST_PAIR.split(before, maxsplit=1)[0])
        is_qualified = not all(map(_SAME_QUANTITY.fullmatch, beside))
        if is_qualified and not match["sign"]:
            return None  # prose
        if is_qualified or not match["sign"] or _any(_OTHER_QUANTITY, label):
            trust = _Trust.DOUBTFUL
        elif match["unit"] and (not in_brackets or _any(_STATISTIC, in_brackets)):  # as in stress(3)
            trust = _Trust.LABELLED
            label += (match["unit"],)
        elif len(name) == 1 and match["name"] != name:  # t is seldom T
            trust = _Trust.LABELLED
        else:
            trust = _Trust.SURE if not label or _any(_SAME_QUANTITY, label) else _Trust.LABELLED
        return _Mention(name, value, trust, (before + line[match.start() : match.end()] + value).strip(), label)


def _qualifiers(before: str) -> tuple[str, ...]:
    """The words that stand right before a name, other than the value and unit of the pair before it."""
    if previous := _VALUE_AND_UNIT.search(before):
        unit = _words(previous["unit"] or "")
        if "=" in previous[0] or looks_like_value(previous[0][1:], check=False):
            return unit if _any(_OTHER_QUANTITY, unit) or _any(_STATISTIC, unit) else ()
    return _words(_BREAK.split(before)[-1])


def _words(text: str) -> tuple[str, ...]:
    return tuple(_WORD.findall(text.lower()))


def _any(kind: re.Pattern[str], words: Collection[str]) -> bool:
    return any(map(kind.fullmatch, words))
