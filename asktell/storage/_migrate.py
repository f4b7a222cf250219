"""Brings a database to the newest schema, or says why it must be left alone."""

import threading
from contextlib import ExitStack
from importlib import resources

from asktell._errors import StorageError
from asktell.storage import _schema
from asktell.storage._database import Database

_alembic_lock = threading.Lock()  # Alembic keeps the running migration in module-level state


def prepare(database: Database, *, create: bool) -> bool:
    """Make the database ready for use. False if it holds no schema of ours and is not to be given one."""
    with database.transaction(write=False):
        revision = _revision(database)
        if revision is not None:
            database.verify()
    if revision is None and not create:
        return False
    if revision not in (None, _schema.REVISION) and revision not in _known_revisions():
        raise StorageError(
            f"{database.location} comes from a newer release of asktell (format {revision}; this release reads up to "
            f"{_schema.REVISION}). It is unchanged. Upgrade asktell to open it."
        )
    with database.session():
        database.claim()
    if revision != _schema.REVISION:
        try:
            _upgrade(database)
        except StorageError as error:
            if revision is None or not database.read_without_upgrade(error):
                raise
    return True


def _revision(database: Database) -> str | None:
    tables = database.table_names()
    if _schema.VERSION_TABLE in tables:
        if rows := database.run(f"SELECT version_num FROM {_schema.VERSION_TABLE}"):
            return str(rows[0][0])
    elif not database.is_foreign(tables):
        return None
    raise StorageError(
        f"{database.location} is not a study: it holds other data ({', '.join(sorted(tables)[:5]) or 'no tables'}). "
        "It is unchanged; give another place."
    )


def _scripts() -> str:
    return str(resources.files("asktell.migrations"))


def _known_revisions() -> set[str]:
    from alembic.script import ScriptDirectory

    return {script.revision for script in ScriptDirectory(_scripts()).walk_revisions()}


def _upgrade(database: Database) -> None:
    from alembic import command, config

    settings = config.Config()
    settings.set_main_option("script_location", _scripts().replace("%", "%%"))
    # With SQLAlchemy's transaction open as well, Alembic leaves the commit to us: all steps happen, or none.
    with _alembic_lock, database.alone(), database.session(), ExitStack() as later, database.transaction(write=True):
        later.enter_context(database.connection.begin())
        revision = _revision(database)  # another process may have been quicker
        if revision == _schema.REVISION:
            return
        if revision is not None:
            database.back_up(revision)
        settings.attributes.update(connection=database.connection, version_table=_schema.VERSION_TABLE)
        command.upgrade(settings, _schema.REVISION)
