"""Copies a study from one database to another, row by row."""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

import sqlalchemy as sa

from asktell import _checks
from asktell._errors import AskTellError, ConflictError, show
from asktell.storage import _migrate, _schema, _statements
from asktell.storage._database import Database
from asktell.storage._open import Storage, load_store, opened
from asktell.storage._sql import SqlStore

_ROWS_AT_ONCE = 2000


def copy_study(source: Storage, target: Storage, name: str = "default", *, new_name: str | None = None) -> None:
    """Copy a stored study to another file or database, with its history and its open trials.

    The copy is of one moment, even while workers write, and arrives whole or not at all. It goes on exactly as the
    original would. The target is created if need be, and a study that it already has by that name is never replaced.
    """
    name = _checks.name(name, "The study's name")
    new_name = name if new_name is None else _checks.name(new_name, "The copy's name")
    with closing(load_store(source, name)) as store, opened(target, create=True) as database:
        assert isinstance(store, SqlStore)
        if database is None:
            raise AskTellError(f"The target must be a path or a URL, not {show(target)}.")
        _migrate.prepare(database, create=True)
        with database.alone(), database.transaction(write=True):
            if database.query(_statements.find_study, {"name": new_name}):
                raise ConflictError(
                    f"{database.location} already holds a study named {new_name!r}, and it is unchanged. "
                    "Give the copy a new name, or another target."
                )
            _transfer(store.database, name, database, new_name)
        database.close()


def _transfer(source: Database, name: str, target: Database, new_name: str) -> None:
    """Reads in a transaction that ends before the target's does, since both may be in one file."""
    with source.transaction(write=False):
        columns = _schema.studies.c
        entry = sa.select(columns.id, columns.created, columns.problem).where(columns.name == sa.bindparam("name"))
        ((old_id, created, problem),) = source.query(entry, {"name": name})
        target.execute(_statements.add_study, {"name": new_name, "created": created, "problem": problem})
        ((new_id, _),) = target.query(_statements.find_study, {"name": new_name})
        for table in _schema.metadata.sorted_tables:
            if table is not _schema.studies:
                names = [column.name for column in table.c if column.name != "study_id"]
                values: dict[str, Any] = {name: sa.bindparam(name) for name in names}
                insert = table.insert().inline().values(study_id=sa.bindparam("study"), **values)
                for rows in _pages(source, table, old_id):
                    with target.session():  # so that its errors are not taken for the source's
                        target.execute_many(insert, [row | {"study": new_id} for row in rows])


def _pages(database: Database, table: sa.Table, study: int) -> Iterator[list[dict[str, Any]]]:
    keys = list(table.primary_key)
    flags = [column.name for column in table.c if isinstance(column.type, sa.Boolean)]
    first = sa.select(table).where(table.c.study_id == sa.bindparam("study_id")).order_by(*keys).limit(_ROWS_AT_ONCE)
    later = first.where(sa.tuple_(*keys) > sa.tuple_(*(sa.bindparam(key.name, type_=key.type) for key in keys)))
    found = database.query(first, {"study_id": study})
    while found:
        rows = [dict(zip(table.c.keys(), values, strict=True)) for values in found]
        for row in rows:  # SQLite has 0 and 1 for them, which PostgreSQL refuses
            row |= {flag: bool(row[flag]) for flag in flags if row[flag] is not None}
        yield rows
        found = database.query(later, rows[-1])
