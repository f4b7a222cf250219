"""From what a user gives as `storage` to a store."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias

import sqlalchemy as sa

from asktell._errors import AskTellError, StorageError, show, suggest
from asktell.storage import _migrate, _sql, _statements
from asktell.storage._contract import Header, Store
from asktell.storage._database import Database
from asktell.storage._memory import MemoryStore
from asktell.storage._postgres import PostgreSQL
from asktell.storage._sqlite import SQLite

Storage: TypeAlias = str | os.PathLike[str] | sa.URL | None

_URL_FORMS = "sqlite:///study.db or postgresql://user:password@host/database"
# What is left of a URL after a slip or after Path(), and the keyword form of PostgreSQL's own programs.
_MANGLED_URL = re.compile(r"(^|[/\\])postgres(ql)?(\+\w+)?:|:[/\\][^/\\]*:[^/\\]*@|(^|\s)(password|dbname)\s*=", re.I)
_STRAY_AT = re.compile(r"(@|password=).*@", re.S)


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
        advice = suggest(name, names) if names else "It is empty. A copy of a study in use also needs its -wal file."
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


def _connect(storage: Storage, create: bool) -> Database | None:
    if storage is None or storage == ":memory:":
        return None
    if isinstance(storage, sa.URL) or (isinstance(storage, str) and "://" in storage):
        url = _read_url(storage)
        if url.get_backend_name().lower() in ("postgresql", "postgres"):
            return PostgreSQL(url)
        if url.get_backend_name() != "sqlite":
            raise AskTellError(f"asktell cannot store studies in {url.get_backend_name()!r}. Use SQLite or PostgreSQL.")
        return _connect(url.database or None, create)
    if isinstance(storage, str | bytes | os.PathLike) and _MANGLED_URL.search(os.fsdecode(storage)):
        raise AskTellError(f"The storage is neither a path nor a URL. A URL is text such as {_URL_FORMS}.")
    if not isinstance(storage, str | os.PathLike) or not os.fspath(storage) or "\0" in os.fsdecode(storage):
        raise AskTellError(f"storage must be a path, a URL, or None for memory, not {show(storage)}.")
    return SQLite(Path(storage), create=create)


def _read_url(given: str | sa.URL) -> sa.URL:
    """No message repeats the text, since it may hold a password."""
    if isinstance(given, str) and _STRAY_AT.search(given) and not given.startswith("sqlite"):
        # The end of the password would be taken for the host, and so be shown and sent to a name server.
        raise AskTellError("The storage URL has an @ too many. In a user's name or a password, write it as %40.")
    with suppress(sa.exc.ArgumentError, ValueError):
        return sa.make_url(given)
    raise AskTellError(f"The storage URL cannot be read. It looks like {_URL_FORMS}.")
