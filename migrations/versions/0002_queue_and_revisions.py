"""Queued designs, partial results and revised problems. It only adds, so no stored row changes."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    for count in ("queued", "partial", "revisions"):
        op.add_column("headers", sa.Column(count, sa.BigInteger, nullable=False, server_default="0"))
    for name in ("f", "g", "actual", "detail"):
        op.add_column("standing", sa.Column(name, sa.Text))
    op.add_column("standing", sa.Column("feasible", sa.Boolean))
    op.create_table(
        "queue",
        sa.Column("study_id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("place", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("x", sa.Text, nullable=False),
        sqlite_with_rowid=False,
    )
    rare = sa.text("kind <> 'asked' AND kind <> 'told'")
    op.create_index("events_by_kind", "events", ["study_id", "kind", "seq"], sqlite_where=rare, postgresql_where=rare)
    op.execute("DROP VIEW results")
    op.execute(
        """
        CREATE VIEW results AS
        SELECT s.name AS study, t.id, coalesce(r.actual, e.actual, t.x) AS x, t.x AS suggested,
            coalesce(r.f, e.f) AS f, coalesce(r.g, e.g) AS g, coalesce(r.feasible, e.feasible) AS feasible,
            e.note, e.at, coalesce(r.detail, e.detail) AS detail
        FROM studies s
        JOIN standing r ON r.study_id = s.id
        JOIN trials t ON t.study_id = s.id AND t.id = r.trial_id
        JOIN events e ON e.study_id = s.id AND e.seq = r.seq
        """
    )
