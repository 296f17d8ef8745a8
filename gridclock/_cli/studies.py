"""The commands for stored studies, and the list of scenarios."""

from typing import Annotated, Any

import typer

import gridclock
from gridclock._cli.common import app, command

Study = Annotated[int, typer.Argument(metavar="STUDY", help="A study's number.")]
studies = typer.Typer(help="List, show, cancel or delete stored studies.", no_args_is_help=True)
app.add_typer(studies, name="studies")


@command("studies.print_scenarios")
def scenarios() -> dict[str, Any]:
    """List the bundled scenarios."""
    return gridclock.scenarios()


@command("stored_studies.print_studies", group=studies, name="list")
def list_studies(db: str | None) -> dict[str, Any]:
    """List the studies."""
    return gridclock.studies(db=db)


@command("stored_studies.print_study", group=studies)
def show(study: Study, db: str | None) -> dict[str, Any]:
    """Show a study's options and its result."""
    return gridclock.studies("show", study, db=db)


@command("stored_studies.print_studies", group=studies)
def cancel(study: Study, db: str | None) -> dict[str, Any]:
    """Stop a study that waits or is under way."""
    return gridclock.studies("cancel", study, db=db)


@command("stored_studies.print_studies", group=studies)
def delete(study: Study, db: str | None) -> dict[str, Any]:
    """Delete a study and its result."""
    return gridclock.studies("delete", study, db=db)
