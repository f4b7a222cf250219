"""Lays out a trial's folder: the files that are copied, the templates, and the file that holds the design."""

import json
import shutil
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from asktell._errors import AskTellError
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Ordinal

from .._options import listed, one_or_more
from .._trace import Trace
from . import _dakota
from ._paths import STDERR, STDOUT, existing, inside
from ._templates import TemplateFile


class Inputs:
    def __init__(self, problem: Problem, base: Path, format: str, input: object, template: Any, files: Any) -> None:
        self._problem, self._format = problem, format
        self._files = [existing(base, name, "An item of files") for name in listed(files, "files", '["mesh.dat"]')]
        pairs = template.items() if isinstance(template, Mapping) else [(None, it) for it in one_or_more(template)]
        self.templates: list[tuple[str, TemplateFile]] = []
        for name, source in pairs:
            file = TemplateFile(existing(base, source, "template"), problem.variables)
            self.templates.append((file.filled_name if name is None else inside(name, "A name in template"), file))
        self.holds_the_design = format != "json" or not self.templates
        """Whether the input is a file of all the variables, and not a filled template."""
        default = "params.in" if format != "json" else self.templates[0][0] if self.templates else "input.json"
        self.name = default if input is None else inside(input, "input")
        if not self.holds_the_design and self.name not in dict(self.templates):
            self.templates[0] = (self.name, self.templates[0][1])
        if format != "json":
            _dakota.check_names(problem)

    def check_distinct(self, others: Collection[str]) -> None:
        names = [self.name] * self.holds_the_design + [name for name, _ in self.templates]
        names += [*others, STDOUT, STDERR, *(path.name for path in self._files)]
        for position, name in enumerate(names):
            if name in names[:position]:
                raise AskTellError(
                    f"A trial's folder would hold two files called {name!r}. input, output, the filled templates "
                    f"and files must differ from each other, and from {STDOUT} and {STDERR}."
                )

    def with_stand_ins(self, params: dict[str, Any]) -> dict[str, Any]:
        """A solver's input has a field even for a variable that does not apply. That gets its lowest or first value."""
        designs = self._problem._designs
        active = designs.active(np.array([designs.from_params(params)]))[0]
        return {
            name: params[name] if applies else kind.values[0] if isinstance(kind, Ordinal | Choice) else kind.low
            for (name, kind), applies in zip(self._problem.variables.items(), active, strict=True)
        }

    def write(self, folder: Path, params: dict[str, Any], own: dict[str, Any], trace: Trace) -> None:
        """`own` are the values of asktell's own placeholders."""
        filled = self.with_stand_ins(params)
        try:
            for source in self._files:
                (shutil.copytree if source.is_dir() else shutil.copy2)(source, folder / source.name)
            for name in (self.name, *dict(self.templates)):
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if self.holds_the_design:
                text = json.dumps(params) + "\n"
                if self._format != "json":
                    text = _dakota.parameters(self._problem, filled, own["trial"] or 0, self._format)
                (folder / self.name).write_text(text, encoding="utf-8")
                trace.inputs[self.name] = dict(enumerate(text.splitlines(), 1))
            for name, template in self.templates:
                trace.inputs[name] = template.write(folder / name, own | filled)
        except OSError as error:
            raise AskTellError(f"The trial's input cannot be written to {folder}: {error}.") from None
