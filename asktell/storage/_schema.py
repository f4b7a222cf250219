"""The tables as the newest migration leaves them. docs/storage.md describes each column."""

import sqlalchemy as sa

REVISION = "0002"
"""The newest migration. It is named here so that opening an up-to-date file need not import Alembic."""
VERSION_TABLE = "asktell_version"

metadata = sa.MetaData()


def _study_key() -> sa.Column[int]:
    return sa.Column("study_id", sa.Integer, primary_key=True, autoincrement=False)


def _key(name: str) -> sa.Column[int]:
    return sa.Column(name, sa.BigInteger, primary_key=True, autoincrement=False)


COUNTS = ("epoch", "events", "trials", "asked", "told", "pending", "failed", "feasible")

studies = sa.Table(
    "studies",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text, nullable=False, unique=True),
    sa.Column("created", sa.Double, nullable=False),
    sa.Column("problem", sa.Text, nullable=False),
)

headers = sa.Table(
    "headers",
    metadata,
    _study_key(),
    sa.Column("budget", sa.BigInteger, nullable=False),
    sa.Column("seed", sa.BigInteger, nullable=False),
    sa.Column("lease", sa.Double),
    sa.Column("retries", sa.BigInteger, nullable=False),
    sa.Column("algorithms", sa.Text, nullable=False),
    *(sa.Column(count, sa.BigInteger, nullable=False) for count in COUNTS),
    sa.Column("exhausted", sa.Boolean, nullable=False),
    *(
        sa.Column(count, sa.BigInteger, nullable=False, server_default="0")
        for count in ("queued", "partial", "revisions")
    ),
)

trials = sa.Table(
    "trials",
    metadata,
    _study_key(),
    _key("id"),
    sa.Column("x", sa.Text, nullable=False),
    sa.Column("ticket", sa.Text),
    sqlite_with_rowid=False,
)

RARE_KIND = sa.text("kind <> 'asked' AND kind <> 'told'")

events = sa.Table(
    "events",
    metadata,
    _study_key(),
    _key("seq"),
    sa.Column("at", sa.Double, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("trial_id", sa.BigInteger),
    sa.Column("f", sa.Text),
    sa.Column("g", sa.Text),
    sa.Column("feasible", sa.Boolean),
    sa.Column("progress", sa.Double),
    sa.Column("actual", sa.Text),
    sa.Column("note", sa.Text),
    sa.Column("detail", sa.Text),
    sa.Index("events_by_kind", "study_id", "kind", "seq", sqlite_where=RARE_KIND, postgresql_where=RARE_KIND),
    sqlite_with_rowid=False,
)

standing = sa.Table(
    "standing",
    metadata,
    _study_key(),
    _key("trial_id"),
    sa.Column("seq", sa.BigInteger, nullable=False),
    *(sa.Column(name, sa.Text) for name in ("f", "g", "actual", "detail")),
    sa.Column("feasible", sa.Boolean),
    sqlite_with_rowid=False,
)

queue = sa.Table(
    "queue", metadata, _study_key(), _key("place"), sa.Column("x", sa.Text, nullable=False), sqlite_with_rowid=False
)

open_trials = sa.Table(
    "open_trials",
    metadata,
    _study_key(),
    _key("trial_id"),
    sa.Column("holder", sa.Text),
    sa.Column("lease_end", sa.Double),
    sa.Column("failures", sa.BigInteger, nullable=False),
    sa.Column("failed", sa.Boolean, nullable=False),
    sa.Index(
        "open_trials_by_lease",
        "study_id",
        "lease_end",
        "trial_id",
        sqlite_where=sa.text("lease_end IS NOT NULL"),
        postgresql_where=sa.text("lease_end IS NOT NULL"),
    ),
    sqlite_with_rowid=False,
)

digests = sa.Table("digests", metadata, _study_key(), _key("digest"), _key("trial_id"), sqlite_with_rowid=False)

ask_keys = sa.Table(
    "ask_keys",
    metadata,
    _study_key(),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("wanted", sa.BigInteger, nullable=False),
    sa.Column("trial_ids", sa.Text, nullable=False),
    sqlite_with_rowid=False,
)

snapshots = sa.Table(
    "snapshots",
    metadata,
    _study_key(),
    sa.Column("stamp", sa.BigInteger, nullable=False),
    sa.Column("seq", sa.BigInteger, nullable=False),
    sa.Column("results", sa.BigInteger, nullable=False),
    sa.Column("data", sa.LargeBinary, nullable=False),
)
