"""Numbers as they are written in different countries, and as spreadsheets round them."""

import math
import re
from decimal import Decimal

POINT, COMMA = ".", ","

_PLAIN = str.maketrans({"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"})
_PLAIN |= {0xFEE0 + code: chr(code) for code in range(0x21, 0x7F)}  # full width, from East Asian keyboards
_SPECIAL = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE | re.ASCII)
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)"
        rf"(\d*|[1-9]\d{{0,2}}([{other} '])\d{{3}}(\2\d{{3}})*(?!.*e))"  # plain digits, or in groups of three
        rf"([{mark}]\d*)?(e[+-]?\d+)?",
        re.IGNORECASE | re.ASCII,
    )
    for mark, other in ((POINT, COMMA), (COMMA, POINT))
}
_LIKE_THOUSANDS = re.compile(r"-?\d{1,3}\.\d{3}")
_LONGEST = 400
_KEPT_DIGITS = 15


def readings(text: str) -> dict[str, float]:
    """The number that `text` stands for under each decimal mark with which it is one. "1,200" has two."""
    text = text.translate(_PLAIN).strip()
    if _SPECIAL.fullmatch(text):
        return dict.fromkeys(_FORMS, float(text))
    found = {}
    for mark, form in _FORMS.items() if len(text) <= _LONGEST else ():
        if match := form.fullmatch(text):
            found[mark] = float((text.replace(match[2], "") if match[2] else text).replace(mark, POINT))
    return {mark: value for mark, value in found.items() if math.isfinite(value)}


def written(number: float) -> str:
    """For a CSV file. 1.125 gets a fourth decimal, or a spreadsheet set to the other mark would read 1125."""
    text = str(number)
    return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text


def is_rounding(value: float, exact: float, fewest_digits: int = _KEPT_DIGITS) -> bool:
    """Whether `value` is `exact`, rounded to `fewest_digits` significant digits or to more."""
    if value == exact or not (math.isfinite(value) and math.isfinite(exact) and exact):
        return value == exact or (math.isnan(value) and math.isnan(exact))
    digits = min(max(len(Decimal(repr(value)).normalize().as_tuple().digits), fewest_digits), _KEPT_DIGITS)
    return abs(value - exact) <= 0.5 * 10.0 ** (Decimal(exact).adjusted() + 1 - digits) + 2 * math.ulp(exact)
