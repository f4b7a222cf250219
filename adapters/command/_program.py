"""Any program as a simulator, run once for each design in a folder of its own."""

# Path's own methods raise on words that cannot be files' names, such as a whole script given as an argument.
# ruff: noqa: PTH110, PTH111, PTH113

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from asktell import _checks, _processes
from asktell._errors import AskTellError, show, suggest
from asktell._files import read_end
from asktell.ledger.forms._outcome import Outcome
from asktell.problem._problem import Problem

from .._simulator import Simulator
from ._results import read_results
from ._templates import Template, TemplateFile

_STDOUT, _STDERR = "stdout.txt", "stderr.txt"
_KEEP = ("failed", "all")
_OWN_PLACEHOLDERS = ("input", "output", "folder", "base", "python")
_TAIL_BYTES, _TAIL_LINES = 4000, 20


class Command(Simulator):
    """Runs `command`, a list of the program and its arguments, with no shell.

    The design goes to the file `input`, as JSON or filled into a copy of `template`, and to any argument that holds a
    placeholder such as `{height}`. The results come from the file `output`, or else from standard output.

    `stdin=True` also feeds the input file to the program. `files` are copied into each trial's folder, and `env` is
    added to its environment. After `timeout` seconds the program and all that it started are ended. The trials'
    folders are made in `folder`, and those of successful trials are removed unless `keep="all"`. Relative paths start
    from `base`.
    """

    def __init__(
        self,
        *,
        problem: Problem,
        command: Sequence[str | os.PathLike[str] | float],
        template: str | Path | None = None,
        input: str | None = None,
        output: str | None = None,
        stdin: bool = False,
        files: Sequence[str] = (),
        env: Mapping[str, str | float] | None = None,
        timeout: float | None = None,
        folder: str | Path | None = None,
        keep: str = "failed",
        base: str | Path = ".",
    ) -> None:
        if not isinstance(problem, Problem):
            raise AskTellError(f"problem must be an asktell.Problem, not {show(problem)}.")
        if keep not in _KEEP:
            raise AskTellError(f"keep cannot be {show(keep)}. {suggest(keep, _KEEP)}")
        self.problem = problem
        self._keep = keep
        self._stdin = _checks.flag(stdin, "stdin")
        self._timeout = None if timeout is None else _seconds(timeout)
        self._env = _environment({} if env is None else env)
        self._base = Path(_word(base, "base")).expanduser().absolute()
        self._folder = None if folder is None else self._beside(folder, "folder")
        self._files = [self._existing(name, "An item of files") for name in _listed(files, "files", '["mesh.dat"]')]

        variables = problem.variables
        self._template = None
        if template is not None:
            self._template = TemplateFile(self._existing(template, "template"), variables, _OWN_PLACEHOLDERS)
        default_input = self._template.filled_name if self._template else "input.json"
        self._input = _file_name(default_input if input is None else input, "input")
        self._output = _file_name("output.json" if output is None else output, "output")
        self._check_file_names()

        words = [_word(word, "An item of command") for word in _listed(command, "command", '["./solve", "{input}"]')]
        if not words or not words[0]:
            raise AskTellError('command names no program. Give it first, as in ["./solve", "{input}", "{output}"].')
        self._arguments = [Template(word, variables, _OWN_PLACEHOLDERS, "The command") for word in words]
        if not self._arguments[0].names and Path(words[0]).name != words[0]:
            self._program(words[0])  # a bare name may exist only on the workers' machines, so it is sought later

        used = {name for text in (*self._arguments, self._template) if text is not None for name in text.names}
        self._output_is_promised = output is not None or "output" in used
        if self._template and (unused := [name for name in variables if name not in used]):
            raise AskTellError(
                f"Neither the template {self._template.path} nor the command uses {show(unused)}, so the program "
                f"would never see it. Write {{{unused[0]}}} where the value belongs."
            )

    def __call__(self, params: Mapping[str, Any]) -> Outcome:
        designs = self.problem._designs
        params = designs.to_params(self._matrix([designs.from_params(params)])[0])
        folder = self._new_folder()
        keep = False
        try:
            arguments = self._prepare(folder, params)
            try:
                self._run(arguments, folder)
                outcome = read_results(self.problem, self._results_file(folder))
            except AskTellError as error:
                keep = True
                raise AskTellError(_failure(str(error), folder)) from None
            keep = self._keep == "all"
        finally:
            if not keep:
                shutil.rmtree(folder, ignore_errors=True)
        if keep:
            return replace(outcome, note=_checks.storable("; ".join(filter(None, [outcome.note, f"folder: {folder}"]))))
        return outcome

    def _new_folder(self) -> Path:
        try:
            if self._folder:
                self._folder.mkdir(parents=True, exist_ok=True)
            return Path(tempfile.mkdtemp(prefix=time.strftime("asktell-%Y%m%d-%H%M%S-"), dir=self._folder))
        except OSError as error:
            raise AskTellError(f"No folder can be made for the trial: {error}. Set `folder` to another.") from None

    def _prepare(self, folder: Path, params: dict[str, Any]) -> list[str]:
        """Lay out the trial's folder, and return the arguments."""
        own = (folder / self._input, folder / self._output, folder, self._base, sys.executable)
        values = params | dict(zip(_OWN_PLACEHOLDERS, map(str, own), strict=True))
        try:
            for source in self._files:
                (shutil.copytree if source.is_dir() else shutil.copy2)(source, folder / source.name)
            if self._template:
                self._template.write(folder / self._input, values)
            else:
                (folder / self._input).write_text(json.dumps(params) + "\n", encoding="ascii")
        except OSError as error:
            raise AskTellError(f"The trial's input cannot be written to {folder}: {error}.") from None
        arguments = [self._program(self._arguments[0].fill(values))]
        for argument in self._arguments[1:]:
            word = argument.fill(values)
            arguments.append(word if argument.names else self._located(word, folder))
        return arguments

    def _program(self, name: str) -> str:
        beside = self._base / os.path.expanduser(name)
        is_bare = Path(name).name == name
        if found := shutil.which(beside) or (is_bare and shutil.which(name)):
            return str(Path(found).absolute())
        if os.path.isfile(beside):
            raise AskTellError(
                f"{beside} is not executable. Run chmod +x on it, or put its interpreter first in the command."
            )
        advice = ' Give each argument as an item of its own, as in ["./solve", "-v"].' if " " in name else ""
        raise AskTellError(
            f"The program {name!r} was not found at {beside}{' or on the PATH' if is_bare else ''}. "
            f"Correct the first item of command.{advice}"
        )

    def _located(self, word: str, folder: Path) -> str:
        """An argument that names a file in `base`, such as a script, as a path that holds from the trial's folder."""
        is_the_trials = Path(word) == Path(self._output) or os.path.lexists(folder / word)
        return str(self._base / word) if not is_the_trials and os.path.isfile(self._base / word) else word

    def _run(self, arguments: list[str], folder: Path) -> None:
        program = Path(arguments[0]).name
        stdin = folder / self._input if self._stdin else Path(os.devnull)
        try:
            # Files and not pipes: they need no reader, and are there to look at while the program runs.
            with ExitStack() as stack:
                streams = {
                    "stdin": stack.enter_context(stdin.open("rb")),
                    "stdout": stack.enter_context((folder / _STDOUT).open("wb")),
                    "stderr": stack.enter_context((folder / _STDERR).open("wb")),
                }
                env = os.environ | {"PWD": str(folder)} | self._env
                process = stack.enter_context(_processes.supervised(arguments, cwd=folder, env=env, **streams))
                code = process.wait(self._timeout)
        except subprocess.TimeoutExpired:
            raise AskTellError(f"{program} was ended at its time limit of {self._timeout:g} s.") from None
        except OSError as error:
            raise AskTellError(
                f"{arguments[0]} could not be started: {error.strerror}. If it is a script, check that its #! line "
                "names an interpreter that exists, and has no Windows line end."
            ) from None
        if code:
            raise AskTellError(f"{program} {_processes.describe_exit(code)}.")

    def _results_file(self, folder: Path) -> Path:
        if (folder / self._output).is_file():
            return folder / self._output
        if self._output_is_promised:
            raise AskTellError(f"The program ended without writing its results to {self._output}.")
        return folder / _STDOUT

    def _beside(self, path: object, what: str) -> Path:
        return self._base / os.path.expanduser(_word(path, what))

    def _existing(self, path: object, what: str) -> Path:
        if not os.path.exists(found := self._beside(path, what)):
            raise AskTellError(f"{what} is {show(str(path))}, but {found} does not exist. Correct the path.")
        return found

    def _check_file_names(self) -> None:
        names = [self._input, self._output, _STDOUT, _STDERR, *(path.name for path in self._files)]
        for position, name in enumerate(names):
            if name in names[:position]:
                raise AskTellError(
                    f"A trial's folder would hold two files called {name!r}. "
                    f"input, output and files must differ from each other, and from {_STDOUT} and {_STDERR}."
                )


def _failure(cause: str, folder: Path) -> str:
    message = f"{cause} The trial's folder is kept: {folder}"
    for name, stream in ((_STDERR, "error output"), (_STDOUT, "standard output")):
        if (folder / name).is_file() and (lines := read_end(folder / name, _TAIL_BYTES).strip().splitlines()):
            return _checks.storable("\n".join([message, f"The end of its {stream}:", *lines[-_TAIL_LINES:]]))
    return _checks.storable(message)


def _word(value: Any, what: str) -> str:
    if isinstance(value, os.PathLike) or _checks.is_number(value):
        value = os.fspath(value) if isinstance(value, os.PathLike) else str(value)
    return _checks.text(value, what)


def _listed(value: Any, what: str, example: str) -> Sequence[Any]:
    if isinstance(value, str | bytes) or not isinstance(value, Sequence):
        raise AskTellError(f"{what} must be a list such as {example}, not {show(value)}. No shell splits it.")
    return value


def _file_name(value: object, what: str) -> str:
    name = _checks.name(value, what)
    if Path(name).name != name or name == "..":
        raise AskTellError(f"{what} is a file in the trial's folder, so give a name alone and not {show(name)}.")
    return name


def _seconds(value: object) -> float:
    if (seconds := _checks.finite(value, "timeout")) <= 0:
        raise AskTellError(f"timeout must be above 0 seconds, not {seconds:g}. Leave it out for no limit.")
    return seconds


def _environment(env: object) -> dict[str, str]:
    if not isinstance(env, Mapping):
        raise AskTellError(f"env must be a table such as {{ OMP_NUM_THREADS = 1 }}, not {show(env)}.")
    for name in env:
        if "=" in _checks.name(name, "A name in env"):
            raise AskTellError(f"The name {name!r} in env cannot hold '='. Give the value apart from the name.")
    return {name: _word(value, f"env.{name}") for name, value in env.items()}
