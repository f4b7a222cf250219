"""A table of text, for a notebook, the report and the page."""

import html
from typing import NamedTuple


class Table(NamedTuple):
    headings: list[str]
    rows: list[list[str]]

    def with_first_column(self, heading: str, cells: list[str]) -> "Table":
        return Table([heading, *self.headings], [[cell, *row] for cell, row in zip(cells, self.rows, strict=True)])

    def to_html(self) -> str:
        head = "".join(f"<th>{escaped(heading)}</th>" for heading in self.headings)
        body = "".join(f"<tr>{''.join(f'<td>{escaped(cell)}</td>' for cell in row)}</tr>" for row in self.rows)
        return (
            f'<table class="tex2jax_ignore mathjax_ignore"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
        )


def escaped(text: str) -> str:
    return html.escape(text).replace("$", "<span>$</span>")  # a notebook would typeset what lies between two
