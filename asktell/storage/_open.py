"""From what a user gives as `storage` to a store."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import sqlalchemy as sa

from asktell._errors import AskTellError, StorageError, show, suggest
from asktell.storage import _migrate, _sql, _statements, _urls
from asktell.storage._contract import Header, Store
from asktell.storage._database import Database
from asktell.storage._memory import MemoryStore
from asktell.storage._postgres import PostgreSQL
from asktell.storage._sqlite import SQLite

Storage: TypeAlias = str | os.PathLike[str] | sa.URL | None

_YES = ("1", "true", "True", "yes", "on")


def find_store(storage: Storage, name: str) -> Store | None:
    """The study of that name if there is one. Never creates anything."""
    with opened(storage, create=False) as database:
        if database is None or database.is_absent():
            return None
        store = _sql.find_study(database, name) if _migrate.prepare(database, create=False) else None
        if store is None:
            database.close()
        return store


def create_store(storage: Storage, name: str, problem: dict[str, Any], header: Header) -> Store:
    """A new study, or the one of that name that another process has just created."""
    with opened(storage, create=True) as database:
        if database is None:
            return MemoryStore(problem, header)
        _migrate.prepare(database, create=True)
        with database.alone():
            return _sql.add_study(database, name, problem, header)


def load_store(storage: Storage, name: str) -> Store:
    if (store := find_store(storage, name)) is not None:
        return store
    with opened(storage, create=False) as database:
        if database is None:
            raise AskTellError("A study in memory cannot be loaded. Give the path or URL of a stored one.")
        if database.is_absent():
            raise StorageError(f"There is no study at {database.location}: it does not exist. Check the path.")
        names = []
        if _migrate.prepare(database, create=False):
            with database.transaction(write=False):
                names = [name for (name,) in database.query(_statements.study_names, {})]
        advice = suggest(name, names) if names else "It is empty."
        raise StorageError(f"{database.location} holds no study named {name!r}. {advice}")


@contextmanager
def opened(storage: Storage, *, create: bool) -> Iterator[Database | None]:
    """None for memory. The database is closed if the block fails."""
    database = _connect(storage, create)
    try:
        yield database
    except BaseException as error:
        if database is None:
            raise
        database.close()
        if isinstance(error, OSError):
            raise StorageError(f"Cannot use {database.location}: {error.strerror}. Give another place.") from error
        raise


def _connect(storage: Storage, create: bool, read_only: bool = False) -> Database | None:
    if storage is None or storage == ":memory:":
        return None
    if isinstance(storage, str | sa.URL) and _urls.is_url(storage):
        url = _urls.read_url(storage)
        if url.get_backend_name().lower() in ("postgresql", "postgres"):
            return PostgreSQL(url)
        if url.get_backend_name() != "sqlite":
            raise AskTellError(f"asktell cannot store studies in {url.get_backend_name()!r}. Use SQLite or PostgreSQL.")
        mode, path = url.query.get("mode"), url.database or ""
        read_only = mode == "ro" or url.query.get("immutable") in _YES
        path = path.removeprefix("file:") if url.query.get("uri") in _YES else path
        return _connect(path or None, create and mode != "rw", read_only)
    if isinstance(storage, str | bytes | os.PathLike):
        _urls.check_path(os.fsdecode(storage))
    if not isinstance(storage, str | os.PathLike) or not os.fspath(storage) or "\0" in os.fsdecode(storage):
        raise AskTellError(f"storage must be a path, a URL, or None for memory, not {show(storage)}.")
    return SQLite(Path(storage), create=create, read_only=read_only)
