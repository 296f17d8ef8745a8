"""One simulated year, event by event. Hours count from the start of that year."""

import zlib
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import NamedTuple

from pydantic_core import from_json, to_json

from sim.results.counting.ledger import Duty
from sim.results.sags.sag_history import Sag


class Event(NamedTuple):
    hours: float
    kind: str
    """One of `EVENT_KINDS`."""
    subject: str
    """The id of the component, device, source, crew or storm. Empty for an interruption or a restoration."""
    table: str
    """The table that holds the subject."""
    cause: str
    """The name of the component whose outage led to it."""
    customers: int = 0
    """Interrupted or restored."""


class Interruption(NamedTuple):
    load: str
    start_hours: float
    duration_hours: float
    cause: str
    momentary: bool


class Repair(NamedTuple):
    crew: str
    component: str
    called: float
    dispatched: float
    arrived: float
    finished: float
    origin: tuple[float, float] | None


class Shortfall(NamedTuple):
    """A time for which a load was connected, but shed in part or in whole. It ends with its year at the latest."""

    load: str
    start_hours: float
    duration_hours: float
    energy_mwh: float


class PlantOutages(NamedTuple):
    """Generators fail so often that their events are stored in this shorter form."""

    kind: str
    subject: str
    cause: str
    hours: list[float]
    """At which an outage starts and ends in turn."""


# An event of the first kind stays in force until one of the second has the same subject.
ENDED_BY = {
    "fault": "repair",
    "maintenance": "maintenance_end",
    "derating": "derating_end",
    "storm": "storm_end",
    "work_stop": "work_stop_end",
    "trip": "close",
    "open": "close",
    "tie_close": "tie_open",
}
EVENT_KINDS = (
    *dict.fromkeys(kind for pair in ENDED_BY.items() for kind in pair),
    "temporary_fault",
    "failed_to_trip",
    "failed_to_close",
    "reclose",
    "interruption",
    "momentary_interruption",
    "restoration",
    "shedding",
    "shedding_end",
    "crew_dispatch",
    "crew_arrival",
    *(f"generator_{what}" for what in ("called", "held_up", "travelling", "connecting", "supplying", "returning")),
    *(
        f"generator_{what}"
        for what in ("released", "recalled", "redirected", "failed_to_start", "out_of_fuel", "overloaded")
    ),
    "work_stop",
    "work_stop_end",
)


@dataclass(frozen=True)
class History:
    year: int
    """From 1."""
    events: list[Event]
    """Those still in force from earlier years come first, with negative hours."""
    interruptions: list[Interruption]
    """Likewise. Each has its whole length, even where it ends in the next year."""
    repairs: list[Repair]
    """The crews' jobs that touch this year."""
    duties: list[Duty]
    """Likewise, of the mobile generators."""
    sags: list[Sag] = field(default_factory=list)
    shortfalls: list[Shortfall] = field(default_factory=list)
    unserved: list[tuple[float, float]] = field(default_factory=list)
    """Where load can be shed: each hour at which the MW not supplied change, and their new value."""
    charge: list[list[float]] = field(default_factory=list)
    """Rows of an hour and each battery's MWh, which are linear in between."""
    plant_outages: list[PlantOutages] = field(default_factory=list)
    """Empty once they are among the events."""

    def spelled_out(self) -> "History":
        if not self.plant_outages:
            return self
        events = [
            Event(
                hours,
                ENDED_BY[plant_outage.kind] if number % 2 else plant_outage.kind,
                plant_outage.subject,
                "generators",
                plant_outage.cause,
            )
            for plant_outage in self.plant_outages
            for number, hours in enumerate(plant_outage.hours)
        ]
        return replace(self, events=sorted(events + self.events, key=attrgetter("hours")), plant_outages=[])

    def pack(self) -> bytes:
        """Compressed JSON, with each table as a list of rows."""
        tables = {
            "events": list(map(tuple, self.events)),  # Plain tuples are written several times as fast.
            "interruptions": list(map(tuple, self.interruptions)),
            "repairs": self.repairs,
            "duties": self.duties,
        }
        optional = {name: getattr(self, name) for name in ("sags", "shortfalls", "unserved", "charge", "plant_outages")}
        return zlib.compress(to_json(tables | {name: rows for name, rows in optional.items() if rows}), 1)

    @classmethod
    def unpack(cls, year: int, data: bytes) -> "History":
        tables = from_json(zlib.decompress(data))
        return cls(
            year,
            [Event(*row) for row in tables["events"]],
            [Interruption(*row) for row in tables["interruptions"]],
            [Repair._make((*row[:-1], row[-1] and tuple(row[-1]))) for row in tables["repairs"]],
            [Duty(**row | {"way": tuple(row["way"]), "loads": tuple(row["loads"])}) for row in tables["duties"]],
            sags=[Sag(*row) for row in tables.get("sags", ())],
            shortfalls=[Shortfall(*row) for row in tables.get("shortfalls", ())],
            unserved=[(hours, mw) for hours, mw in tables.get("unserved", ())],
            charge=tables.get("charge", []),
            plant_outages=[PlantOutages(*row) for row in tables.get("plant_outages", ())],
        ).spelled_out()


class InForce:
    """Follows events, and keeps those whose effect has not ended."""

    def __init__(self) -> None:
        self.events: dict[tuple[str, str, str], Event] = {}

    def follow(self, event: Event) -> Event | None:
        """Gives the event that this one ends, if any."""
        if event.kind in ENDED_BY:
            self.events[ENDED_BY[event.kind], event.table, event.subject] = event
            return None
        return self.events.pop((event.kind, event.table, event.subject), None)

    def subjects(self, *kinds: str) -> set[tuple[str, str]]:
        return {(event.table, event.subject) for event in self.events.values() if event.kind in kinds}
