"""A run's scenario moves out of the row that every block rewrites and every list reads."""

import sqlalchemy as sa
from alembic import op

revision = "gridclock_4"
down_revision = "gridclock_3"


def upgrade() -> None:
    op.create_table(
        "run_scenarios",
        sa.Column("run", sa.Integer, sa.ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("scenario", sa.JSON, nullable=False),
        sa.Column("warnings", sa.JSON, nullable=False),
    )
    op.execute("INSERT INTO run_scenarios (run, scenario, warnings) SELECT id, scenario, warnings FROM runs")
    for column in ("scenario", "warnings"):
        op.drop_column("runs", column)
