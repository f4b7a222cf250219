"""HTML in which every string stays text, unless it was made here."""

import html
from collections.abc import Iterable, Sequence


class Html(str):
    __slots__ = ()


def joined(*parts: str | None) -> Html:
    return Html("".join(part if isinstance(part, Html) else html.escape(part) for part in parts if part))


def tag(name: str, *content: str | None, style: str = "") -> Html:
    """Nothing, if it has no content. `style` names its classes."""
    inside, classes = joined(*content), f' class="{style}"' if style else ""
    return Html(f"<{name}{classes}>{inside}</{name}>" if inside or name in ("td", "th") else "")


def quiet(text: str | None) -> Html:
    return tag("p", text, style="quiet")


def place_for(figure: str) -> Html:
    return Html(f'<div id="{figure}" class="figure"></div>')


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], style: str = "") -> Html:
    """Without the columns that are empty."""
    if not (rows := list(rows)):
        return Html()
    kept = [place for place in range(len(headings)) if any(row[place] for row in rows)]
    head = tag("tr", *(tag("th", headings[place]) for place in kept))
    body = (tag("tr", *(tag("td", row[place]) for place in kept)) for row in rows)
    return tag("div", tag("table", tag("thead", head), tag("tbody", *body)), style=f"scrolls {style}".strip())


def in_a_row(items: Sequence[str], most: int = 6) -> str:
    """As in "a, b and c"."""
    items = [*items[: most - 1], f"{len(items) - most + 1:,} more"] if len(items) > most else items
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
