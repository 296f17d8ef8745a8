"""Runs, their blocks, histories and explanations, and planning studies."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "gridclock_1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("origin", sa.Text, nullable=False),
        sa.Column("scenario", sa.JSON, nullable=False),
        sa.Column("warnings", sa.JSON, nullable=False),
        sa.Column("version", sa.String(40), nullable=False),
        sa.Column("plan", sa.JSON, nullable=False),
        sa.Column("created", sa.DateTime, nullable=False),
        sa.Column("status", sa.String(20), nullable=False),
        sa.Column("owner", sa.Text, nullable=False),
        sa.Column("message", sa.Text, nullable=False),
        sa.Column("years", sa.Integer, nullable=False),
        sa.Column("share_done", sa.Float, nullable=False),
        sa.Column("totals", sa.LargeBinary),
        sa.Column("worst", sa.JSON, nullable=False),
        sa.Column("estimates", sa.JSON, nullable=False),
        sa.Column("summary", sa.JSON),
        sqlite_autoincrement=True,
    )
    for table, key, data in (("blocks", "number", "yearly"), ("histories", "year", "data")):
        op.create_table(
            table,
            sa.Column("run", sa.Integer, sa.ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True),
            sa.Column(key, sa.Integer, primary_key=True),
            sa.Column(data, sa.LargeBinary, nullable=False),
        )
    own_columns: dict[str, list[sa.Column[Any]]] = {
        "explanations": [sa.Column("id", sa.Integer, sa.ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True)],
        "studies": [
            sa.Column("id", sa.Integer, primary_key=True),
            sa.Column("scenario", sa.JSON, nullable=False),
            sa.Column("request", sa.JSON, nullable=False),
        ],
    }
    for table, columns in own_columns.items():
        op.create_table(
            table,
            *columns,
            sa.Column("status", sa.String(20), nullable=False),
            sa.Column("owner", sa.Text, nullable=False),
            sa.Column("message", sa.Text, nullable=False),
            sa.Column("share_done", sa.Float, nullable=False),
            sa.Column("result", sa.JSON),
        )
