"""Reads an SQLite file of an older format that cannot be upgraded, because it is read-only or its disk is full.

Every migration so far only adds tables and columns, so temporary views can stand in for those.
"""

from collections.abc import Callable
from typing import Any

from asktell.storage import _schema


def show_as_current(run: Callable[[str], list[tuple[Any, ...]]]) -> None:
    run("PRAGMA temp_store = MEMORY")
    for table in _schema.metadata.sorted_tables:
        present = {name for _, name, *_ in run(f"PRAGMA main.table_info({table.name})")}
        if lacking := [column for column in table.c if column.name not in present]:
            added = ", ".join(f"{0 if column.server_default else 'NULL'} AS {column.name}" for column in lacking)
            rows = f"SELECT *, {added} FROM main.{table.name}" if present else f"SELECT {added} WHERE 0"
            run(f"CREATE TEMP VIEW IF NOT EXISTS {table.name} AS {rows}")
