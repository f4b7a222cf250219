"""Any program as a simulator, run once for each design in a folder of its own."""

import logging
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from asktell import _checks
from asktell._errors import AskTellError, show
from asktell._files import read_end
from asktell.ledger.forms._outcome import Outcome
from asktell.problem._problem import Problem
from asktell.running._current_trial import current_trial

from .._options import checked_problem, one_of, one_or_more, table, time_limit, word
from .._simulator import Simulator
from .._trace import Trace
from ._inputs import Inputs
from ._paths import STDERR, STDOUT, beside, inside
from ._results import Reader
from ._steps import Step, read_steps
from ._templates import TRIAL
from ._verdicts import Infeasible, Verdicts

_log = logging.getLogger("asktell")

_TAIL_BYTES, _TAIL_LINES = 4000, 20


class Command(Simulator):
    """Runs a program once for each design, in a fresh folder and with no shell.

    Args:
        command: The program and its arguments as a list, or a list of such steps. A step may also be a table of
            `command`, `stdin` and `stdout`, where the last two name files.
        template: Your input file with placeholders, a list of such files, or a table from the filled file's path
            to its template. The first is `{input}`. One that starts with `#!` is made executable, and runs as
            `{folder}/NAME`. Without a template, the input is a JSON object.
        input: The input file's name: `input.json`, or the template's name less `.template`, `.tmpl` or `.tpl`.
        output: The file with the results, by default `output.json`.
        outputs: Where each output stands, if it is not reported by name.
        format: `"json"`, or `"dakota"` or `"aprepro"` for Dakota's files.
        stdin: Feed the input file to the program, or to the first step.
        files: Files and folders to copy into each trial's folder.
        env: Environment variables to add, such as `{ OMP_NUM_THREADS = 1 }`.
        timeout: Seconds for all steps together, after which the program is ended and the trial fails.
        failed_if: Signs of a broken run. `pattern` is a regular expression or a list of them, sought in the
            standard output, the error output and the output file. `file`, such as `"*.log"`, names other files.
        infeasible_if: Signs of a bad design: `pattern` and `file` as above; `exit_code`, one or a list, where a
            signal is its negative number; `timeout = true`; or `missing`, the outputs that a run which ends well
            may lack (`true` for all). Only with `missing` are the other values stored.
        success_codes: The exit codes of a run that went well.
        folder: Where the trials' folders are made: the system's temporary folder, or `trials` with `keep_files`.
        keep: `"failed"` keeps the folders of failed trials. `"all"` keeps each, and names it in the result's note.
        keep_files: What to keep of a trial that gave a result. `*` stands for any text, and `**` for any folders.
            The result's note names the folder.
        base: Where relative paths start: the study file's folder, or from Python the working directory.
    """

    def __init__(
        self,
        *,
        problem: Problem,
        command: Sequence[Any],
        template: str | Path | Sequence[str | Path] | Mapping[str, str | Path] | None = None,
        input: str | None = None,
        output: str | None = None,
        outputs: Mapping[str, Mapping[str, Any]] | None = None,
        format: str = "json",
        stdin: bool = False,
        files: Sequence[str] = (),
        env: Mapping[str, str | float] | None = None,
        timeout: float | None = None,
        failed_if: Mapping[str, Any] | None = None,
        infeasible_if: Mapping[str, Any] | None = None,
        success_codes: Sequence[int] = (0,),
        folder: str | Path | None = None,
        keep: str = "failed",
        keep_files: Sequence[str] = (),
        base: str | Path = ".",
    ) -> None:
        self.problem = checked_problem(problem)
        self._keep = one_of(keep, "keep", ("failed", "all"))
        self._keep_files = [inside(name, "An item of keep_files") for name in one_or_more(keep_files)]
        self._timeout, self._env = time_limit(timeout), _environment(env)
        self._base = Path(word(base, "base")).expanduser().absolute()
        if folder is None and self._keep_files:  # the system clears its temporary folder
            folder = "trials"
        self._folder = None if folder is None else beside(self._base, folder, "folder")
        is_dakota = one_of(format, "format", ("json", "dakota", "aprepro")) != "json"
        self._inputs = Inputs(problem, self._base, format, input, template, files)
        self._output = inside(output, "output") if output is not None else "results.out" if is_dakota else "output.json"
        self._inputs.check_distinct([self._output])

        self._steps = read_steps(command, problem.variables, self._base)
        names_files = self._steps[0].names & {"input", "output"} or self._inputs.name in command
        if is_dakota and isinstance(command[0], str | os.PathLike) and not names_files:  # as Dakota calls a driver
            self._steps = [Step([*command, self._inputs.name, self._output], problem.variables, self._base)]
        if _checks.flag(stdin, "stdin"):
            self._steps[0].stdin = self._steps[0].stdin or self._inputs.name
        used = {name for step in self._steps for name in step.names}
        used |= {name for _, file in self._inputs.templates for name in file.names}
        if not self._inputs.holds_the_design and (unused := [name for name in problem.variables if name not in used]):
            raise AskTellError(
                f"Neither the template {self._inputs.templates[0][1].path} nor the command uses {show(unused)}, so "
                f"the program would never see it. Write {{{unused[0]}}} where the value belongs."
            )
        self._needs_trial = TRIAL in used - problem.variables.keys()
        is_promised = is_dakota or output is not None or "output" in used
        self._reader = Reader(problem, self._output, is_promised=is_promised, outputs=outputs, is_dakota=is_dakota)
        self._verdicts = Verdicts(failed_if, infeasible_if, success_codes, self._reader.reported.required, self._output)
        if self._verdicts.timeout_rejects and timeout is None:
            raise AskTellError("infeasible_if has timeout, but the simulator has no timeout. Give it in seconds.")
        self._has_warned = False

    def __call__(self, params: Mapping[str, Any], *, trial: int | None = None) -> Outcome:
        """`trial` is the value of `{trial}`. Under `optimize` it is known."""
        return self._judge(params, current_trial.get() if trial is None else trial, Trace(), self._keep == "all")

    def _traced(self, params: Mapping[str, Any], trace: Trace) -> Outcome:
        return self._judge(params, 0, trace, keep_all=True)

    def _judge(self, params: Mapping[str, Any], trial: int | None, trace: Trace, keep_all: bool) -> Outcome:
        designs = self.problem._designs
        params = designs.to_params(self._matrix([designs.from_params(params)])[0])
        if self._needs_trial and trial is None:
            raise AskTellError("{trial} needs the trial's id. Call simulator(trial.params, trial=trial.id).")
        for step in self._steps:
            step.find_program()
        trace.folder = folder = self._new_folder(trial)
        places = {"input": folder / self._inputs.name, "output": folder / self._output, "folder": folder}
        own = {name: str(path) for name, path in places.items()} | {"base": str(self._base), "python": sys.executable}
        keep = False
        try:
            self._inputs.write(folder, params, own | {TRIAL: trial}, trace)
            try:
                self._run(folder, own | {TRIAL: trial} | self._inputs.with_stand_ins(params), trace)
                outcome = self._reader.read(folder, trace, self._verdicts.may_be_missing)
                outcome = _noted(outcome, self._doubt(folder) if outcome.feasible is None else None)
            except Infeasible as cause:  # what such a run printed is not to be trusted
                outcome = _noted(replace(self._reader.reported.outcome({}), feasible=False), str(cause))
            except AskTellError as error:
                keep = True
                raise AskTellError(_failure(str(error), folder)) from None
            keep = keep_all or _keep_only(self._keep_files, folder)
        finally:
            if not keep:
                _remove(folder)
        return _noted(outcome, f"folder: {folder}" if keep else None)

    def _new_folder(self, trial: int | None) -> Path:
        prefix = time.strftime("asktell-%Y%m%d-%H%M%S-") + ("" if trial is None else f"trial-{trial}-")
        try:
            if self._folder:
                self._folder.mkdir(parents=True, exist_ok=True)
            return Path(tempfile.mkdtemp(prefix=prefix, dir=self._folder))
        except OSError as error:
            raise AskTellError(f"No folder can be made for the trial: {error}. Set `folder` to another.") from None

    def _run(self, folder: Path, values: Mapping[str, Any], trace: Trace) -> None:
        started, several = time.monotonic(), len(self._steps) > 1
        for number, step in enumerate(self._steps, 1):
            arguments, shared = step.arguments(folder, values, self._reader.files)
            trace.commands.append(arguments)
            program = Path(arguments[0]).name + f" (step {number})" * several
            written = {file: _time_written(file) for file in shared} if several else {}
            left = None if self._timeout is None else max(self._timeout - (time.monotonic() - started), 0)
            code = step.run(arguments, folder, self._env, left)
            for file in (file for file, before in written.items() if _time_written(file) != before):
                raise AskTellError(
                    f"{file} changed while {program} ran, and all trials share it. If that step writes it, move the "
                    "file away from the study file, so that each trial makes its own."
                )
            self._verdicts.judge(program, code, self._timeout, folder)

    def _doubt(self, folder: Path) -> str | None:
        if (sign := self._verdicts.doubt(folder)) and not self._has_warned:
            self._has_warned = True
            _log.warning(
                "%s, yet the values count as a result. To reject such runs, give a pattern in infeasible_if or "
                "failed_if. Until then, each has this in its note.",
                sign,
            )
        return sign


def _noted(outcome: Outcome, remark: str | None) -> Outcome:
    return (
        replace(outcome, note=_checks.storable("; ".join(filter(None, [outcome.note, remark])))) if remark else outcome
    )


def _time_written(file: str) -> int | None:
    with suppress(OSError):
        return Path(file).stat().st_mtime_ns
    return None


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    if folder.exists():  # Windows does not delete a read-only file, such as the copy of a protected mesh
        for path in (path for path in folder.rglob("*") if not path.is_symlink()):
            with suppress(OSError):
                if path.is_dir() or path.stat().st_nlink == 1:  # a hard link shares its mode with the original
                    path.chmod(0o700)
        shutil.rmtree(folder, ignore_errors=True)


def _keep_only(patterns: Sequence[str], folder: Path) -> bool:
    """Remove all else from the folder, if anything matches."""
    kept = {path for pattern in patterns for path in folder.glob(pattern)}
    for path in sorted(folder.rglob("*"), reverse=True) if kept else ():
        if kept.isdisjoint([path, *path.parents]):
            with suppress(OSError):  # as for a folder that holds a kept file
                path.rmdir() if path.is_dir() and not path.is_symlink() else path.unlink()
    return bool(kept)


def _failure(cause: str, folder: Path) -> str:
    message = f"{cause} The trial's folder is kept: {folder}"
    for name, stream in ((STDERR, "error output"), (STDOUT, "standard output")):
        if (folder / name).is_file() and (lines := read_end(folder / name, _TAIL_BYTES).strip().splitlines()):
            return _checks.storable("\n".join([message, f"The end of its {stream}:", *lines[-_TAIL_LINES:]]))
    return _checks.storable(message)


def _environment(given: object) -> dict[str, str]:
    env = table(given, "env", "{ OMP_NUM_THREADS = 1 }")
    for name in env:
        if "=" in _checks.name(name, "A name in env"):
            raise AskTellError(f"The name {name!r} in env cannot hold '='. Give the value apart from the name.")
    return {name: word(value, f"env.{name}") for name, value in env.items()}
