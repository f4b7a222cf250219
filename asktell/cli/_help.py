"""Help pages for people who do not write Python: examples keep their lines, and no type is named."""

import gc
import inspect
from collections.abc import Callable
from typing import Any

from typer.core import TyperCommand

from asktell.cli._json_output import OWN_PROCESS, reserved_for_json


def help_of(command: Callable[..., None]) -> str:
    """The docstring, with Click's mark that keeps the lines of a paragraph on those that hold examples."""
    paragraphs = inspect.cleandoc(command.__doc__ or "").split("\n\n")
    return "\n\n".join(f"\b\n{text}" if "\n  " in f"\n{text}" and "\b" not in text else text for text in paragraphs)


class PlainCommand(TyperCommand):
    """Typer would write `{DB}`, `<list[str]>` and `[0<=x<=1]`, and differently from one release to the next."""

    def invoke(self, ctx: Any) -> Any:
        if ctx.obj == OWN_PROCESS:
            gc.freeze()  # what is imported stays, so the collector need not look at it, not even on leaving
            gc.enable()
        if not ctx.params.get("as_json"):
            return super().invoke(ctx)
        with reserved_for_json(for_good=ctx.obj == OWN_PROCESS):
            return super().invoke(ctx)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*map(_placeholder, self._of_kind("argument", ctx)), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections = {
            "Arguments": [(_placeholder(it), it.help or "") for it in self._of_kind("argument", ctx)],
            "Options": [(_spelling(it), _with_default(it)) for it in self._of_kind("option", ctx)],
        }
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def _of_kind(self, kind: str, ctx: Any) -> list[Any]:
        return [parameter for parameter in self.get_params(ctx) if parameter.param_type_name == kind]


def _placeholder(parameter: Any) -> str:
    return str(parameter.metavar or parameter.name.upper())


def _spelling(option: Any) -> str:
    names = ", ".join([*sorted(option.opts, key=len), *option.secondary_opts])
    return names if option.is_flag else f"{names} {_placeholder(option)}"


def _with_default(option: Any) -> str:
    default = option.opts[0] if option.default is True else option.default
    parts = [
        option.help,
        option.required and "Required.",
        option.envvar and f"Variable: {option.envvar}.",
        option.show_default and default and f"Default: {default}.",
    ]
    return " ".join(filter(None, parts))
