"""One program of a command: finding it, filling its arguments, and running it in the trial's folder."""

# Path's own methods raise on words that cannot be files' names, such as a whole script given as an argument.
# ruff: noqa: PTH111, PTH113

import os
import shutil
import subprocess
from collections.abc import Collection, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from asktell import _processes
from asktell._errors import AskTellError
from asktell.problem._variables import Variable

from .._options import listed, table, word
from ._launching import HOW_TO_MAKE_IT_RUN, WHY_IT_MAY_NOT_START, WINDOWS, launch, program_at
from ._paths import STDERR, STDOUT, inside
from ._templates import Template

_DEBIAN_PACKAGES = {
    **{name: name for name in ("ngspice", "xfoil", "gmsh", "getdp", "openscad", "octave", "gnuplot", "nec2c")},
    "ccx": "calculix-ccx",
    "cgx": "calculix-cgx",
    "xvfb-run": "xvfb xauth",
    "mpirun": "openmpi-bin",
    "Rscript": "r-base-core",
    "blockMesh": "openfoam",
    "simpleFoam": "openfoam",
}
_NOT_FOUND = 127  # the exit code of a launcher, such as xvfb-run, that lacks its program


class Step:
    def __init__(self, given: Any, variables: Mapping[str, Variable], base: Path) -> None:
        """`given` is a program with its arguments, or a table of that as `command`, with `stdin` and `stdout`."""
        options = given if isinstance(given, Mapping) else {"command": given}
        table(options, "A step", "", ("command", "stdin", "stdout"))
        items = listed(options.get("command", []), "command", '["./solve", "{input}"]')
        self._words = [word(item, "An item of command") for item in items]
        if not self._words or not self._words[0]:
            raise AskTellError('command names no program. Give it first, as in ["./solve", "{input}", "{output}"].')
        self.stdin, self.stdout = (inside(options[key], key) if key in options else None for key in ("stdin", "stdout"))
        self._base = base
        self._arguments = [Template(text, variables, "The command") for text in self._words]
        self.names = {name for argument in self._arguments for name in argument.names}
        if Path(self._words[0]).name != self._words[0]:
            self.find_program()  # a bare name may exist only on the workers' machines, so it is sought later

    def find_program(self) -> None:
        if not self._arguments[0].names:
            self._program(self._words[0])

    def arguments(self, folder: Path, values: Mapping[str, Any], made: Collection[str]) -> tuple[list[str], list[str]]:
        """The arguments, and those of them that are files beside the study. `made` names what a trial writes."""
        arguments, shared = [self._program(self._arguments[0].fill(values))], []
        for argument in self._arguments[1:]:
            text = argument.fill(values)
            is_the_trials = argument.names or Path(text).as_posix() in made or os.path.lexists(folder / text)
            if not is_the_trials and os.path.isfile(self._base / text):
                text = str(self._base / text)  # a script, say, by a path that holds from the trial's folder
                shared.append(text)
            arguments.append(text)
        return arguments, shared

    def _program(self, name: str) -> str:
        beside = self._base / os.path.expanduser(name)
        is_bare = Path(name).name == name
        if found := program_at(beside) or (is_bare and shutil.which(name)):
            return str(Path(found).absolute())
        if os.path.isfile(beside):
            raise AskTellError(f"{beside} is not executable. {HOW_TO_MAKE_IT_RUN}")
        advice = ' Give each argument as an item of its own, as in ["./solve", "-v"].' if " " in name else ""
        raise AskTellError(
            f"The program {name!r} was not found at {beside}{' or on the PATH' if is_bare else ''}."
            + (self._how_to_install() or f" Correct the first item of command.{advice}")
        )

    def _how_to_install(self) -> str:
        packages = [_DEBIAN_PACKAGES[it] for it in self._words if it in _DEBIAN_PACKAGES and not shutil.which(it)]
        if WINDOWS:
            return " Install it, and add its folder to the PATH or give its whole path in command." * bool(packages)
        return f" On Debian or Ubuntu, install it with `sudo apt-get install {' '.join(packages)}`." * bool(packages)

    def run(self, arguments: list[str], folder: Path, env: dict[str, str], timeout: float | None) -> int | None:
        """The exit code, or None if the program was ended at the time limit."""
        if self.stdin and not (folder / self.stdin).is_file():
            raise AskTellError(f"stdin is {self.stdin!r}, but the trial's folder has no such file. List it in files.")
        command, env = launch(arguments, {"PWD": str(folder)} | env)
        try:
            # Files and not pipes: they need no reader, and are there to look at while the program runs.
            with ExitStack() as stack:
                (folder / STDOUT).touch()
                (folder / (self.stdout or STDOUT)).parent.mkdir(parents=True, exist_ok=True)
                streams = {
                    "stdin": stack.enter_context((folder / self.stdin if self.stdin else Path(os.devnull)).open("rb")),
                    "stdout": stack.enter_context(
                        (folder / (self.stdout or STDOUT)).open("wb" if self.stdout else "ab")
                    ),
                    "stderr": stack.enter_context((folder / STDERR).open("ab")),
                }
                process = stack.enter_context(_processes.supervised(command, cwd=folder, env=env, **streams))
                code = _processes.interruptibly(process.wait, timeout)
        except subprocess.TimeoutExpired:
            return None
        except OSError as error:
            raise AskTellError(
                f"{arguments[0]} could not be started: {error.strerror}. {WHY_IT_MAY_NOT_START}"
            ) from None
        if code == _NOT_FOUND and (advice := self._how_to_install()):
            raise AskTellError(f"{Path(arguments[0]).name} did not find its program.{advice}")
        return code


def read_steps(command: Any, variables: Mapping[str, Variable], base: Path) -> list[Step]:
    items = listed(command, "command", '["./solve", "{input}"]')
    several = bool(items) and all(isinstance(item, list | tuple | Mapping) for item in items)
    return [Step(step, variables, base) for step in (items if several else [items])]
