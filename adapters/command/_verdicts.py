"""What counts as a failed run, and what as an infeasible design: the options `failed_if` and `infeasible_if`."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from asktell import _checks, _processes
from asktell._errors import AskTellError
from asktell._files import encoding_of

from .._options import one_of, one_or_more, table
from ._paths import STDERR, STDOUT, inside
from ._patterns import compiled

_BLOCK = 2**20
_UNCONVERGED = re.compile(r"convergence fail|not converged|(?:did not|failed to) converge", re.IGNORECASE)


class Infeasible(Exception):
    """The design is at fault. The message says how that showed."""


class _Patterns:
    def __init__(self, options: Mapping[str, Any], what: str, output: str) -> None:
        self.patterns = [compiled(pattern, f"{what}.pattern") for pattern in one_or_more(options.get("pattern"))]
        named = [inside(name, f"{what}.file") for name in one_or_more(options.get("file"))]
        if named and not self.patterns:
            raise AskTellError(f"{what} has a file but no pattern to seek in it. Add one.")
        self.files = named or [STDOUT, STDERR, output]

    def found(self, folder: Path) -> str | None:
        return _first_match(self.patterns, folder, self.files)


class Verdicts:
    def __init__(self, failed_if: Any, infeasible_if: Any, success_codes: Any, names: list[str], output: str) -> None:
        failed = table(failed_if, "failed_if", '{ pattern = "ERROR" }', ("pattern", "file"))
        keys = ("pattern", "file", "exit_code", "timeout", "missing")
        infeasible = table(infeasible_if, "infeasible_if", '{ pattern = "not converged" }', keys)
        self._failing = _Patterns(failed, "failed_if", output)
        self._rejecting = _Patterns(infeasible, "infeasible_if", output)
        self._success_codes = _codes(success_codes, "success_codes")
        if not self._success_codes:
            raise AskTellError("success_codes is empty, so every run would fail. Leave it out for 0 alone.")
        self._rejecting_codes = _codes(infeasible.get("exit_code"), "infeasible_if.exit_code")
        if both := self._success_codes & self._rejecting_codes:
            raise AskTellError(f"The exit code {min(both)} cannot mean both success and an infeasible design.")
        self.timeout_rejects = _checks.flag(infeasible.get("timeout", False), "infeasible_if.timeout")
        missing = infeasible.get("missing", False)
        missing = names * missing if isinstance(missing, bool) else one_or_more(missing)
        self.may_be_missing = [one_of(name, "An item of infeasible_if.missing", names) for name in missing]

    def judge(self, program: str, code: int | None, timeout: float | None, folder: Path) -> None:
        """Raise unless a step went well. `code` is None if it was ended at the time limit."""
        if line := self._failing.found(folder):  # first, so that a lost licence is never blamed on the design
            raise AskTellError(f"{line}, which failed_if names.")
        if line := self._rejecting.found(folder):
            raise Infeasible(line)
        if code is None:
            cause = f"{program} was ended at its time limit of {timeout:g} s"
            raise Infeasible(cause) if self.timeout_rejects else AskTellError(f"{cause}.")
        if code not in self._success_codes:
            cause = f"{program} {_processes.describe_exit(code)}"
            raise Infeasible(cause) if code in self._rejecting_codes else AskTellError(f"{cause}.")

    def doubt(self, folder: Path) -> str | None:
        """A sign that the run did not converge, unless the user has said which signs count."""
        if self._failing.patterns or self._rejecting.patterns:
            return None
        return _first_match([_UNCONVERGED], folder, self._failing.files)


def _codes(given: Any, what: str) -> set[int]:
    return {_checks.whole(code, what, -255, 2**32) for code in one_or_more(given)}


def _first_match(patterns: Sequence[re.Pattern[str]], folder: Path, names: Collection[str]) -> str | None:
    for name in names if patterns else ():
        for path in filter(Path.is_file, sorted({folder / name, *folder.glob(name)})):
            for text in _blocks(path):
                if match := next(filter(None, (pattern.search(text) for pattern in patterns)), None):
                    before = text[max(match.start() - 100, 0) : match.start()].rpartition("\n")[2]
                    line = before + text[match.start() : match.start() + 200].lstrip("\n").partition("\n")[0]
                    return f"{path.relative_to(folder).as_posix()} has {line.strip()!r}"
    return None


def _blocks(path: Path) -> Iterator[str]:
    """Whole lines, so that a log of any size is searched from its start."""
    with path.open("rb") as file:
        encoding = encoding_of(file.read(_BLOCK) + file.readline(_BLOCK))
    with path.open(encoding=encoding, errors="replace") as lines:
        while block := lines.read(_BLOCK):
            yield block + lines.readline(_BLOCK)
