"""Values found in text by a regular expression."""

import re
from contextlib import suppress

from asktell import _checks
from asktell._errors import AskTellError, show

from ._values import Found, looks_like_value

_GAP = re.compile(r"(?:[ \t]|\.{2,})*+(?:[=:][ \t]*|(?<![=:])\s*)")
_SAME_WORD = re.compile(r"(?<=\w)[^\W\d]")
_NUMBER_GOES_ON = re.compile(r"\d|\.\d|\.?[edq][-+]?\d", re.IGNORECASE)
_NUMBER_BEGAN = re.compile(r"(\d\.?([edq][-+]?)?|(?<![\w.-])[-\u2212]?\.|(?<![\w-])[-\u2212])\Z", re.IGNORECASE)
_FIRST_GROUP = re.compile(r"(?<!\\)\((?!\?[^P])")


def compiled(pattern: object, what: str) -> re.Pattern[str]:
    text = _checks.text(pattern, what)
    try:
        expression = re.compile(text, re.MULTILINE)
    except (re.error, OverflowError, RecursionError) as error:
        raise AskTellError(
            f"{what} is {show(text)}, which is not a regular expression: {error}. "
            "Put a backslash before any of ( ) [ ] * + ? that is meant as it stands."
        ) from None
    if expression.search(""):
        raise AskTellError(f"{what} is {show(text)}, which matches any output. Give text that must be there.")
    return expression


def by_pattern(text: str, pattern: re.Pattern[str]) -> list[Found]:
    """What the group matches each time or, without a group, the value that follows the match."""
    found, line, position, end = [], 1, 0, 0
    for match in pattern.finditer(text):
        if pattern.groups:
            value, start = match[1] or "", max(match.start(1), match.start())
            _check_whole(text, start, value)
        elif _SAME_WORD.match(text, match.end()):
            continue
        else:
            start = gap.end() if (gap := _GAP.match(text, match.end())) else match.end()
            value = text[start : start + 100].partition("\n")[0]
        line, position, end = line + text.count("\n", position, start), start, match.end()
        found.append(Found(value, line))
    if found and pattern.groups:
        _check_last(text, end, pattern)
    return found


def _check_whole(text: str, start: int, value: str) -> None:
    """A group such as ([0-9.]+) would drop a sign or an exponent."""
    end = start + len(value)
    cut_before = re.match(r"\.?\d", value) and _NUMBER_BEGAN.search(text, max(start - 4, 0), start)
    cut_at_comma = value.lstrip("+-").isdigit() and re.match(r",\d+(?![.,]?\d)", text[end : end + 40])
    if cut_before or cut_at_comma or (re.search(r"\d\.?\Z", value) and _NUMBER_GOES_ON.match(text, end)):
        raise AskTellError(
            f"The pattern takes {value!r}, which is only part of a number in {_line_at(text, start)!r}. "
            r"Write its group as (\S+)."
        )


def _check_last(text: str, end: int, pattern: re.Pattern[str]) -> None:
    """A group that misses a final NaN or negative value would leave an earlier one as the result."""
    with suppress(re.error):
        head = re.compile(_FIRST_GROUP.split(pattern.pattern)[0], re.MULTILINE)
        for match in head.finditer(text, end) if re.search(r"(?<!\\)[^\W\d]", head.pattern) else ():
            after = text[match.end() : match.end() + 40].partition("\n")[0]
            has_tail = not pattern.pattern.endswith(")")  # then other lines may begin alike, and are not meant
            if looks_like_value(after, check=False) and not (has_tail and after.strip()[:1].isdigit()):
                raise AskTellError(
                    f"The pattern matches earlier lines, but not {_line_at(text, match.end())!r}. "
                    r"Write its group as (\S+)."
                )


def _line_at(text: str, position: int) -> str:
    before, after = text[max(position - 80, 0) : position], text[position : position + 80]
    return (before.rpartition("\n")[2] + after.partition("\n")[0]).strip()
