"""What a study file's simulator was given: its options, and a digest of each file that they name.

A study keeps this record in its log, so that results of two different problems are not mixed in silence. A study
without a record gets one when it is next resumed. Moving the folder, renaming a file, other line ends, writing out a
default, and the options in `_HARMLESS` are no change. Values that look like passwords, keys or tokens are left out.
"""

# Path's own methods raise on words that cannot be files' names, and most words here are not files.
# ruff: noqa: PTH111, PTH112, PTH113

import ast
import hashlib
import inspect
import json
import logging
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from asktell._errors import ConflictError, show
from asktell.ledger._ledger import Ledger

_log = logging.getLogger("asktell")

_HARMLESS = ("timeout", "folder", "keep", "keep_files")  # they change no result
_NOT_INPUTS = ("name", "input", "output", "outputs")  # whatever lies under these names was not read
_SECRET_NAME = re.compile(r"pass(word|wd|phrase)|secret|token|credential|(^|[_-]|api)(key|pwd)$", re.IGNORECASE)
_SECRET_TEXT = re.compile(r"(://[^/:@]*:).*(?=@)|((?:password|passwd|secret|token|key)=).*", re.IGNORECASE | re.DOTALL)
_CHANGES_SHOWN = 8


def record_of(table: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The record of the table [simulator], as JSON holds it. Files go by the words that name them."""
    options = {key: value for key, value in _canonical(table).items() if key not in _HARMLESS}
    digests = {}
    for word in _file_words(options, folder):
        with suppress(OSError):  # the simulator says so, if it needs the file
            if os.path.isfile(path := folder / os.path.expanduser(word)):
                digests[word] = _digest(path)
    return {"simulator": json.loads(json.dumps(_without_secrets(options), default=str)), "files": digests}


def check_record(ledger: Ledger, record: dict[str, Any], *, accept: bool) -> None:
    """Store the record, after naming how it differs from the one that the study's results were made with."""
    store = ledger.store
    if last := _last_record(ledger):
        if not (found := what_has_changed(ledger, record)):
            return
        has_results = ledger.header().told > 0
        if has_results and not accept and (_is_built_in(record) or _is_built_in(last)):
            raise ConflictError(
                f"{found} Undo the change, or start a new study with --db or --name. "
                "If the old results still hold, go on with --accept-changes."
            )
        if has_results:
            _log.warning("%s They are kept. If they no longer hold, start a new study with --db or --name.", found)
    with store.transaction(write=True):
        store.add_event("configured", None, record)


def what_has_changed(ledger: Ledger, record: dict[str, Any]) -> str | None:
    """A sentence on how `record` differs from the study's, if the study has one and it does."""
    if not (last := _last_record(ledger)) or not (changes := _changes(last, record)):
        return None
    listed = "; ".join(changes[:_CHANGES_SHOWN]) + "; and more" * (len(changes) > _CHANGES_SHOWN)
    return f"The results in {ledger.store.location} come from a simulator that has since changed: {listed}."


def _last_record(ledger: Ledger) -> dict[str, Any] | None:
    with ledger.store.transaction(write=False):
        records = [event.detail for event in ledger.store.events_of_kind("configured") if "simulator" in event.detail]
    return records[-1] if records else None


def _canonical(table: Mapping[str, Any]) -> dict[str, Any]:
    """The same for any spelling of a simulator's name, and whether or not a default is written out."""
    if table.get("name", "command") == "command":
        return {key: value for key, value in table.items() if key != "name"}
    from asktell.adapters import _registry  # slow to import

    parameters = inspect.signature(_registry.factory_of(table["name"])).parameters
    defaults = {"pass_fail": False} | {name: parameter.default for name, parameter in parameters.items()}
    options = {key: value for key, value in table.items() if key not in defaults or value != defaults[key]}
    return options | {"name": _registry.canonical(table["name"])}


def _is_built_in(record: Mapping[str, Any]) -> bool:
    if "name" not in record["simulator"]:
        return False
    from asktell.adapters import _registry

    return _registry.is_built_in(record["simulator"]["name"])


def _file_words(options: Mapping[str, Any], folder: Path) -> Iterator[str]:
    for key, value in options.items():
        if key == "python" and isinstance(value, str):
            yield from _python_files(value.rpartition(":")[0], folder)
        elif key not in _NOT_INPUTS:
            for word in _words(value):
                yield word.rpartition("{base}/")[2]
                if key == "files" and os.path.isdir(inside := folder / os.path.expanduser(word)):
                    files = (file for file in sorted(inside.rglob("*")) if "__pycache__" not in file.parts)
                    yield from (Path(word, file.relative_to(inside)).as_posix() for file in files)


def _words(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _words(item)


def _python_files(module: str, folder: Path) -> list[str]:
    """The user's file, and those beside it that it imports."""
    first = Path(module if module.endswith(".py") else module.replace(".", "/") + ".py")
    found = [first]
    for file in found:
        for name in _imported_names(folder / file):
            stems = [place.joinpath(*name.split(".")) for place in (Path(), first.parent, file.parent)]
            for path in (path for stem in stems for path in (Path(f"{stem}.py"), stem / "__init__.py")):
                if path not in found and os.path.isfile(folder / path):
                    found.append(path)
    return [file.as_posix() for file in found]


def _imported_names(path: Path) -> Iterator[str]:
    with suppress(OSError, SyntaxError, ValueError):  # importing it explains these
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from (f"{node.module or ''}.{name}" for name in ("", *(alias.name for alias in node.names)))


def _digest(path: Path) -> str:
    """Line ends do not count, since a move between Windows and Unix may change them."""
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(2**20):
            if block.endswith(b"\r"):
                block += file.read(1)
            digest.update(block.replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def _without_secrets(value: Any) -> Any:
    """Studies are mailed, and their logs are printed."""
    if isinstance(value, dict):
        return {key: "***" if _SECRET_NAME.search(key) else _without_secrets(item) for key, item in value.items()}
    if isinstance(value, list):
        is_secret = [isinstance(it, str) and it.startswith("-") and _SECRET_NAME.search(it) for it in value]
        hidden = [False, *(flag and "=" not in it for flag, it in zip(is_secret, value, strict=True))]
        return ["***" if hide else _without_secrets(item) for hide, item in zip(hidden, value, strict=False)]
    return _SECRET_TEXT.sub(r"\1\2***", value) if isinstance(value, str) else value


def _changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    changes = [
        f"{word} was edited" for word, digest in new["files"].items() if old["files"].get(word, digest) != digest
    ]
    changes += _changed_options(old["simulator"], new["simulator"], old["files"], new["files"])
    if not changes:  # the options are the same, so these lie in a folder that they name, or are imported
        for one, other, verb in ((new, old, "is new"), (old, new, "is gone")):
            digests = set(other["files"].values())
            changes += [f"{word} {verb}" for word, digest in one["files"].items() if digest not in digests]
    return changes


def _changed_options(
    old: Mapping[str, Any], new: Mapping[str, Any], old_files: Mapping[str, str], new_files: Mapping[str, str]
) -> Iterator[str]:
    for key in {**old, **new}:
        before, after = old.get(key), new.get(key)
        if isinstance(before, dict) and isinstance(after, dict):
            yield from (f"{key}.{change}" for change in _changed_options(before, after, old_files, new_files))
        elif json.dumps(before) != json.dumps(after) and _by_content(before, old_files) != _by_content(
            after, new_files
        ):
            yield f"{key} was {_shown(before)} and is {_shown(after)}"


def _by_content(value: Any, files: Mapping[str, str]) -> Any:
    """A file that was only moved or renamed is the same file."""
    if isinstance(value, list):
        return [_by_content(item, files) for item in value]
    return files.get(value, value) if isinstance(value, str) else value


def _shown(value: Any) -> str:
    if isinstance(value, list) and len(text := json.dumps(value, ensure_ascii=False)) <= 200:
        return text
    return "not set" if value is None else show(value)
