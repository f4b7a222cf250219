"""The tables as the newest migration leaves them.

Every table below `studies` has a `study_id`. Rows of `events` are never changed or deleted, and those of `trials`
change only when the problem is revised.

- `asktell_version`, a row for each database: `version_num`, the format.
- `studies`, a row for each study: `id`, `name`, `created`, and the `problem` as JSON.
- `headers`, a row for each study: the settings `budget`, `seed`, `lease` (null for none), `retries`, and `algorithms`,
  a JSON list whose last entry is in use. The counts of `events` and `trials`; `asked`, `told`, `pending`, `failed`,
  `feasible`, `queued`, `partial` and `exhausted` as in `status()`, and the number of `revisions`. `epoch` rises
  whenever the search must be rebuilt.
- `trials`, a row for each design, asked or not: `id` from 0, the design `x`, and the algorithm's `ticket`, which is
  null for an outside result.
- `events`, a row for each entry of the log: `seq` from 1, the time `at`, `kind`, `trial_id`, and what its kind needs.
- `standing`, a row for each result that stands: `trial_id`, and the `seq` of the event that told it. After a revision,
  `f`, `g`, `feasible`, `actual` and `detail` take the place of the event's.
- `queue`, a row for each design from `enqueue` that waits: its `place` in the queue, and the design `x`.
- `open_trials`, a row for each pending or failed trial: `trial_id`; `holder`, the run that has it, or null if you asked
  for it; `lease_end`, when it is offered again, or null for never; the number of `failures`; and whether it has
  `failed` for good.
- `digests`, a row for each known design: a `digest` of the design and its `trial_id`, to find duplicates. For a repeat
  measurement, the digest covers its values too.
- `ask_keys`, a row for each `ask` with a key: the `key`, how many were `wanted`, and the `trial_ids` given.
- `snapshots`, a row for each study: the algorithm's state as `data`, the `stamp` of the algorithm that made it, and the
  `seq` and number of `results` that it covers.

What an event holds depends on its `kind`:

- `asked`: nothing more. It is written when the trial is first handed out.
- `told`: `f`, `g`, `feasible`, `actual`, `note`, and `progress`, the share of the budget that was then finished.
  `detail` is `{"rejected": true}` if the verdict was False and a constraint is violated too, and also holds any
  `records`.
- `partial`: as `told`, for a trial that stays pending. It holds all that has been told so far.
- `enqueued`: in `detail`, the designs and how many times each is wanted.
- `dequeued`: likewise, the designs that were taken off the queue.
- `revised`: in `detail`, the changes in words, `fill`, and the problem as it was `before`.
- `failed`: in `detail`, the reason and whether it is tried again.
- `reclaimed`: nothing more. A failed trial is pending again.
- `retracted`: nothing more. The `told` event stays in the log.
- `marked`: in `detail`, the `label`. Without a trial, it is taken away.
- `extended`, `switched`, `configured`: in `detail`, the new budget; algorithm and options; lease or retries, or a study
  file's `simulator` and the digests of its `files`.
"""

import sqlalchemy as sa

REVISION = "0002"
"""The newest migration. It is named here so that opening an up-to-date file need not import Alembic."""
VERSION_TABLE = "asktell_version"

# The migrations make the tables. Only they give the indexes' conditions, which would import PostgreSQL's dialect here.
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
    sa.Index("events_by_kind", "study_id", "kind", "seq"),  # where RARE_KIND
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
    sa.Index("open_trials_by_lease", "study_id", "lease_end", "trial_id"),  # where there is a lease_end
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
