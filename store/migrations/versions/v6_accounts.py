"""Accounts, their sign-ins and tokens, and the recent attempts to sign in."""

import sqlalchemy as sa
from alembic import op

revision = "gridclock_6"
down_revision = "gridclock_5"


def upgrade() -> None:
    op.create_table(
        "users",
        sa.Column("folded_name", sa.Text, primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("role", sa.String(20), nullable=False),
        sa.Column("password_hash", sa.Text, nullable=False),
        sa.Column("created", sa.DateTime, nullable=False),
    )
    op.create_table(
        "credentials",
        sa.Column("digest", sa.String(64), primary_key=True),
        sa.Column("account", sa.Text, sa.ForeignKey("users.folded_name", ondelete="CASCADE")),
        sa.Column("created", sa.DateTime, nullable=False),
        sa.Column("expires", sa.DateTime),
    )
    op.create_table(
        "sign_in_attempts",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name_digest", sa.String(64), nullable=False),
        sa.Column("made", sa.DateTime, nullable=False),
    )
