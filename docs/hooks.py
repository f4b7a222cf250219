"""Fills in what the site takes from the code: each command's help, the HTTP routes, and the glossary's anchors."""

import contextlib
import io
import re
from collections.abc import Iterator
from typing import Any

from markdown.extensions.toc import slugify

import asktell as at
from asktell.cli import main
from asktell.cli._app import _COMMANDS
from asktell.web._access import Access
from asktell.web._app import create_app

Schema = dict[str, Any]


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    if page.file.src_uri == "glossary.md":
        return re.sub(r"^\| ([^|]+) \|(?! Meaning)", _anchored, markdown, flags=re.MULTILINE)
    parts = {"commands": _commands, "routes": _routes}
    return re.sub(r"<!-- (commands|routes) -->", lambda marker: "\n\n".join(parts[marker[1]]()), markdown)


def _anchored(row: re.Match[str]) -> str:
    anchors = "".join(f'<span id="{slugify(term, "-")}"></span>' for term in row[1].split(", "))
    return f"| {anchors}{row[1]} |"


def _commands() -> Iterator[str]:
    for name in _COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as screen:
            main([name, "--help"])
        yield f"## {name}\n\n```text\n{screen.getvalue()}```"


def _routes() -> Iterator[str]:
    with at.Study(at.Problem.box([0], [1]), budget=1) as study:
        description = create_app(study, Access("127.0.0.1")).openapi()
    for path, methods in description["paths"].items():
        for method, route in methods.items():
            yield f"## {method.upper()} {path}\n\n{route.get('description', route['summary'])}"
            for field in route.get("parameters", []):
                yield f"Query `{field['name']}`: {_type(field['schema'])}. {field.get('description', '')}"
            for verb, body in ("Takes", route.get("requestBody", {})), ("Gives", route["responses"]["200"]):
                if schema := body.get("content", {}).get("application/json", {}).get("schema"):
                    yield f"{verb} {_type(schema)}."
    yield "## Messages"
    for name, message in description["components"]["schemas"].items():
        yield f"### {name}\n\n{message.get('description', '')}"
        yield "\n".join(["| Field | Type | Meaning |", "|---|---|---|", *_fields(message)])


def _fields(message: Schema) -> Iterator[str]:
    for name, field in message.get("properties", {}).items():
        default = "" if field.get("default") in (None, {}, []) else f" Default: `{str(field['default']).lower()}`."
        optional = "" if name in message.get("required", ()) else ", optional"
        yield f"| `{name}` | {_type(field)}{optional} | {field.get('description', '')}{default} |"


def _type(schema: Schema) -> str:
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return f"[{name}](#{slugify(name, '-')})"
    if "anyOf" in schema:
        return " or ".join(map(_type, schema["anyOf"]))
    if schema.get("type") == "array":
        return f"a list of {_type(schema.get('items', {}))}"
    return str(schema.get("type", "any"))
