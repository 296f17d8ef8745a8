"""What a list of studies shows, and who made each thing."""

import sqlalchemy as sa
from alembic import op

revision = "gridclock_5"
down_revision = "gridclock_4"


def upgrade() -> None:
    for table in ("runs", "scenario_versions", "drafts"):
        op.add_column(table, sa.Column("made_by", sa.Text))
    # SQLite gives a deleted row's number again unless the table is rebuilt. No other table refers to this one.
    recreate = op.get_bind().dialect.name == "sqlite"
    with op.batch_alter_table(
        "studies", recreate="always" if recreate else "never", table_kwargs={"sqlite_autoincrement": True}
    ) as batch:
        for name in ("study", "name", "origin"):
            batch.add_column(sa.Column(name, sa.Text, nullable=False, server_default=""))
        batch.add_column(sa.Column("created", sa.DateTime))
        batch.add_column(sa.Column("made_by", sa.Text))
        batch.add_column(sa.Column("warnings", sa.JSON))
    _name_the_studies()


def _name_the_studies() -> None:
    documents = (sa.column(name, sa.JSON) for name in ("scenario", "request"))
    studies = sa.table("studies", sa.column("id"), sa.column("study"), sa.column("name"), *documents)
    connection = op.get_bind()
    for number in connection.scalars(sa.select(studies.c.id)).all():  # One at a time, since a scenario may be large.
        row = connection.execute(sa.select(studies).where(studies.c.id == number)).one()
        name = str(row.scenario.get("name", "")).replace("\0", "\ufffd").encode(errors="replace").decode()
        named = sa.update(studies).values(study=next(iter(row.request), ""), name=name)
        connection.execute(named.where(studies.c.id == number))
