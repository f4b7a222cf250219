"""Trouble with an SQLite file, as messages that name the cause and what to do."""

import sqlite3

READ_ONLY = "the file, its folder or its disk is read-only. Make it writable"
READ_ONLY_URL = "its URL has mode=ro. Leave that out"
OTHER_NAME = "it is being written under another name, such as a hard link. Open it under that name"
_DISK_REFUSALS = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY)
_MENDING = "Put the original's -wal file beside it, or make the copy with `asktell copy`"


def code_of(error: Exception) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def is_disk_refusal(error: BaseException | None) -> bool:
    return isinstance(error, sqlite3.Error) and code_of(error) in _DISK_REFUSALS


def disk_refusal(connection: sqlite3.Connection) -> str | None:
    """Why the disk does not take the index that SQLite puts beside a file in order to read it."""
    try:
        connection.execute("PRAGMA schema_version").fetchall()
    except sqlite3.Error as error:
        if is_disk_refusal(error):
            return _cause(error)
    return None


def explain(location: str, error: Exception) -> str:
    match code_of(error):
        case sqlite3.SQLITE_NOTADB:
            return f"{location} is not a study: it is not an SQLite file. It is unchanged; give another path."
        case sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_ERROR | sqlite3.SQLITE_CONSTRAINT:
            return damaged(location, str(error))
    return cannot_use(location, _cause(error))


def _cause(error: Exception) -> str:
    match code_of(error):
        case sqlite3.SQLITE_FULL:
            return "the disk is full. Make room"
        case sqlite3.SQLITE_IOERR:
            return f"the disk refused ({error}); it may be full, or over a quota. Make room"
        case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_PERM:
            return "the file or its disk is read-only, or the file was moved. Make it writable"
        case sqlite3.SQLITE_CANTOPEN:
            return "it cannot be opened; it may be gone, or its folder read-only or full. Mend that"
    return f"{error}. Mend that"


def cannot_use(location: str, cause: str) -> str:
    return f"Cannot use {location}: {cause} and try again. Nothing was stored, and earlier results are safe."


def damaged(location: str, finding: str) -> str:
    return (
        f"{location} is damaged ({finding}). It is unchanged. If it is a copy, it may have been caught in mid-write: "
        "make it with `asktell copy`. Otherwise restore a backup, or salvage a copy with the .recover command of the "
        "sqlite3 program."
    )


def incomplete(location: str, has: int, had: int) -> str:
    lacking = f"it has {has:,} of {had:,} results" if had > has else f"it has {has:,} results, and lacks what came last"
    return f"{location} is incomplete: {lacking}. The rest is in a -wal file that is not beside it. {_MENDING}."


def all_in_log(location: str) -> str:
    return f"{location} is incomplete: all its contents are in a -wal file that is not beside it. {_MENDING}."


def on_network(location: str, kind: str) -> str:
    return (
        f"{location} is on a network file system ({kind}), so it uses SQLite's slower rollback journal. Use it from "
        "one machine at a time. To share a study between machines, serve it over HTTP with `asktell serve`, or keep "
        "it in PostgreSQL."
    )


def open_in_wal_mode(location: str) -> str:
    return (
        f"{location} is on a network file system or a system other than Linux, and another program has it open in a "
        "mode that is not safe there. Close that program, or share the study over HTTP or in PostgreSQL."
    )
