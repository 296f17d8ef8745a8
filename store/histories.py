"""A run's years, event by event: read where they were stored, and otherwise replayed from their seed."""

from collections.abc import Iterator
from dataclasses import replace

import sqlalchemy as sa

from sim.engine.history.narration import Narrator
from sim.model.messages import Message
from sim.model.problems import InputError
from sim.model.system import System
from sim.results.timeline.history import History
from sim.studies.simulate import Player
from store.database import Database
from store.runs import Run, decoding_run, read_run
from store.same_years import check_years
from store.tables import histories

_YEARS_AT_ONCE = 50


def stored_years(database: Database, run: int) -> list[int]:
    with database.reading() as connection:
        return list(
            connection.scalars(sa.select(histories.c.year).where(histories.c.run == run).order_by(histories.c.year))
        )


def read_history(database: Database, run: Run, system: System, year: int) -> History:
    if not 1 <= year <= run.years:
        raise InputError(
            Message("Run {0} has no year {1}. It has {2:,} years, numbered from 1.", run.number, year, run.years)
        )
    with database.reading() as connection:
        data = connection.scalar(
            sa.select(histories.c.data).where(histories.c.run == run.number, histories.c.year == year)
        )
    if data is not None:
        return _unpacked(database, run.number, year, data)
    block, within = divmod(year - 1, run.plan.block_years)
    return next(_replay(database, run, Player(system, run.plan), block, range(within, within + 1)))


def read_stored(database: Database, run: int, years: list[int]) -> Iterator[History]:
    """A few at a time, so that no lock is held while a slow reader takes them."""
    for first in range(0, len(years), _YEARS_AT_ONCE):
        wanted = years[first : first + _YEARS_AT_ONCE]
        with database.reading() as connection:
            rows = connection.execute(
                sa.select(histories)
                .where(histories.c.run == run, histories.c.year.in_(wanted))
                .order_by(histories.c.year)
            ).all()
        if len(rows) < len(wanted):
            read_run(database, run)  # A run that goes on drops years that are outdone, but a deleted one is an error.
        yield from (_unpacked(database, run, row.year, row.data) for row in rows)


def all_histories(database: Database, run: Run, system: System) -> Iterator[History]:
    player = Player(system, run.plan)
    done = replace(run.plan, years=run.years)  # An extension that was stopped has fewer years than it planned.
    for block in range(done.blocks):
        yield from _replay(database, run, player, block, range(done.years_in(block)))


def _unpacked(database: Database, run: int, year: int, data: bytes) -> History:
    with decoding_run(database, run):
        return History.unpack(year, data)


def _replay(database: Database, run: Run, player: Player, block: int, years: range) -> Iterator[History]:
    """It checks the replay against the stored indices, since another revision of the engine may play another year."""
    played = player.play(block, years.stop)
    replayed = player.tally.count(played.ledger).yearly
    check_years(database, run, player.system, block, replayed, slice(years.start, years.stop))
    return Narrator(player.system, played).histories(years, block * run.plan.block_years + 1)
