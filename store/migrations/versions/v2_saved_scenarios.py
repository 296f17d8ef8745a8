"""Scenarios saved in the dashboard, version by version."""

revision = "gridclock_2"
down_revision = "gridclock_1"


def upgrade() -> None:
    pass
