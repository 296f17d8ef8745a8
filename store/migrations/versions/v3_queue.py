"""The order of the queue, and what a run needs to be extended."""

import sqlalchemy as sa
from alembic import op

revision = "gridclock_3"
down_revision = "gridclock_2"


def upgrade() -> None:
    # Columns are added in place: rebuilding `runs` in SQLite would delete the rows that refer to it.
    for table in ("runs", "studies", "explanations"):
        op.add_column(table, sa.Column("turn", sa.Integer))
    op.add_column("runs", sa.Column("whole_totals", sa.LargeBinary))
    for table in ("runs", "studies"):
        op.create_index(f"{table}_by_status", table, ["status"])
