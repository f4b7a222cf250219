"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _keys(*names: str) -> list[sa.Column[int]]:
    kinds = {"study_id": sa.Integer(), **dict.fromkeys(names, sa.BigInteger())}
    return [sa.Column(name, kind, primary_key=True, autoincrement=False) for name, kind in kinds.items()]


def _counts(*names: str) -> list[sa.Column[int]]:
    return [sa.Column(name, sa.BigInteger, nullable=False) for name in names]


def upgrade() -> None:
    op.create_table(
        "studies",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        sa.Column("created", sa.Double, nullable=False),
        sa.Column("problem", sa.Text, nullable=False),
    )
    op.create_table(
        "headers",
        *_keys(),
        *_counts("budget", "seed"),
        sa.Column("lease", sa.Double),
        *_counts("retries"),
        sa.Column("algorithms", sa.Text, nullable=False),
        *_counts("epoch", "events", "trials", "asked", "told", "pending", "failed", "feasible"),
        sa.Column("exhausted", sa.Boolean, nullable=False),
    )
    op.create_table(
        "trials",
        *_keys("id"),
        sa.Column("x", sa.Text, nullable=False),
        sa.Column("ticket", sa.Text),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "events",
        *_keys("seq"),
        sa.Column("at", sa.Double, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("trial_id", sa.BigInteger),
        *(sa.Column(name, sa.Text) for name in ("f", "g")),
        sa.Column("feasible", sa.Boolean),
        sa.Column("progress", sa.Double),
        *(sa.Column(name, sa.Text) for name in ("actual", "note", "detail")),
        sqlite_with_rowid=False,
    )
    op.create_table("standing", *_keys("trial_id"), *_counts("seq"), sqlite_with_rowid=False)
    op.create_table(
        "open_trials",
        *_keys("trial_id"),
        sa.Column("holder", sa.Text),
        sa.Column("lease_end", sa.Double),
        *_counts("failures"),
        sa.Column("failed", sa.Boolean, nullable=False),
        sqlite_with_rowid=False,
    )
    leased = sa.text("lease_end IS NOT NULL")
    op.create_index(
        "open_trials_by_lease",
        "open_trials",
        ["study_id", "lease_end", "trial_id"],
        sqlite_where=leased,
        postgresql_where=leased,
    )
    op.create_table("digests", *_keys("digest", "trial_id"), sqlite_with_rowid=False)
    op.create_table(
        "ask_keys",
        *_keys(),
        sa.Column("key", sa.Text, primary_key=True),
        *_counts("wanted"),
        sa.Column("trial_ids", sa.Text, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "snapshots", *_keys(), *_counts("stamp", "seq", "results"), sa.Column("data", sa.LargeBinary, nullable=False)
    )
    op.execute(
        """
        CREATE VIEW results AS
        SELECT s.name AS study, t.id, coalesce(e.actual, t.x) AS x, t.x AS suggested, e.f, e.g, e.feasible, e.note, e.at
        FROM studies s
        JOIN standing r ON r.study_id = s.id
        JOIN trials t ON t.study_id = s.id AND t.id = r.trial_id
        JOIN events e ON e.study_id = s.id AND e.seq = r.seq
        """
    )
