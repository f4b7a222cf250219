"""The words for passed and failed, as people type them and as the European editions of Excel save them."""

import unicodedata

_BOOLEANS = (
    "true/false wahr/falsch vrai/faux verdadero/falso vero/falso verdadeiro/falso waar/onwaar sant/falskt "
    "sand/falsk sann/usann tosi/epätosi prawda/fałsz pravda/nepravda igaz/hamis doğru/yanlış истина/ложь "  # noqa: RUF001
)
_PAIRS = _BOOLEANS + (
    # yes and no
    "yes/no y/n ja/nein j/nee ja/nej ja/nei oui/non sí/no sim/não kyllä/ei tak/nie ano/ne igen/nem evet/hayır да/нет "  # noqa: RUF001
    # verdicts
    "pass/fail passed/failed ok/nok okay/notok ok/ko feasible/infeasible bestanden/nichtbestanden io/nio ✓/✗ ✔/✘"
)


def _key(word: str) -> str:
    """Without case, accents, spaces or full stops, so that "n. i. O." and "SI" are found."""
    letters = unicodedata.normalize("NFKD", word.upper().casefold())
    return "".join(letter for letter in letters if not (unicodedata.combining(letter) or letter in ". "))


_VERDICTS = {
    _key(word): passed for pair in _PAIRS.split() for word, passed in zip(pair.split("/"), (True, False), strict=True)
}
_BOOLEAN_KEYS = frozenset(map(_key, _BOOLEANS.replace("/", " ").split()))


def is_boolean(cell: object) -> bool:
    """Whether it is TRUE or FALSE, as a program writes them, and not a word such as "no"."""
    return isinstance(cell, bool) or (isinstance(cell, str) and _key(cell.strip()) in _BOOLEAN_KEYS)


def verdict_of(word: str) -> bool | None:
    """None if it is no such word."""
    return _VERDICTS.get(_key(word.strip()))
