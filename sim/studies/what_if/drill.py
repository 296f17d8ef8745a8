"""What happens on a day that goes like this?"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from sim.engine.block import Engine
from sim.engine.hazards.script import ScriptedDay, ScriptedFault, ScriptedGust, ScriptedStorm
from sim.engine.history.narration import Narrator
from sim.engine.history.played import Played
from sim.model.messages import Message
from sim.model.problems import InputError, suggestion
from sim.model.scenario import FAILING_TABLES, Scenario
from sim.model.schema.rows import Failing
from sim.model.schema.settings import Weather
from sim.model.schema.tables import Generator
from sim.model.schema.wind_fields import HIGHEST_GUST_KMH
from sim.model.system import System
from sim.model.topology.components import SINGULAR, yearly_rates
from sim.results.counting.tally import Tally
from sim.results.indices import GROUP_SUMS, N_, without_data
from sim.results.timeline.history import History, InForce
from sim.results.timeline.series import supply_series
from sim.studies.simulate import parking_of
from sim.studies.what_if.drill_script import DrillEntry, DrillScript, clock_time, read_entry

NEVER = 1e-12
"""A rate that makes a row one of the engine's components, and changes nothing else."""
ASSUMPTIONS = [
    N_("Only the scripted faults happen. A storm slows travel and may stop repairs, but breaks nothing by itself."),
    N_("A repair or a storm without a length takes the scenario's mean."),
    N_("Every device and generator works when it is needed, unless the script says that it is stuck."),
]


@dataclass(frozen=True)
class Drill:
    system: System
    """The scenario as the script needs it."""
    history: History
    midnight: float
    indices: dict[str, float]
    """What this day adds to a year's."""
    warnings: list[str]

    @property
    def span(self) -> tuple[float, float]:
        hours = [event.hours for event in self.history.events if not event.kind.startswith("maintenance")]
        return hours[0], hours[-1]

    def result(self) -> dict[str, Any]:
        """In the shape of the command's JSON. Hours count from midnight."""
        scenario, rows = self.system.scenario, self.history.interruptions
        customers = {load.id: load.customers for load in scenario.loads}
        lasting = [row for row in rows if not row.momentary]
        last = max((row.start_hours + row.duration_hours for row in lasting), default=None)
        return {
            "name": scenario.name,
            "customers_interrupted": sum(customers[load] for load in {row.load for row in lasting}),
            "most_customers_out": int(supply_series(self.system, self.history).customers_out.max()),
            "customer_hours": sum(customers[row.load] * row.duration_hours for row in lasting),
            "all_back_hours": None if last is None else round(last - self.midnight, 6),
            "system": self.indices,
            "events": [e._asdict() | {"hours": round(e.hours - self.midnight, 6)} for e in self.history.events],
            "interruptions": [r._asdict() | {"start_hours": round(r.start_hours - self.midnight, 6)} for r in rows],
            "shortfalls": [
                r._asdict() | {"start_hours": round(r.start_hours - self.midnight, 6)} for r in self.history.shortfalls
            ],
            "currency": scenario.costs.currency,
            "without_data": without_data(self.system),
            "assumptions": ASSUMPTIONS,
            "warnings": self.warnings,
        }


def may_fail(system: System) -> dict[str, tuple[str, Failing]]:
    """Every row that a script can fail, by its id, after its kind (`node 7`) where another table has that id too."""
    rows = list(system.scenario.failing_rows())
    rows += [("generators", unit) for unit in system.scenario.power_units if system.sheds_load]
    uses = Counter(row.id for _, row in rows)
    return {
        row.id if uses[row.id] == 1 else f"{SINGULAR.get(table, 'generator')} {row.id}": (table, row)
        for table, row in rows
    }


def may_stick(scenario: Scenario) -> dict[str, tuple[str, str]]:
    """By id, the table and the field of the chance that the row fails when it is needed."""
    found = {row.id: ("sources", "start_failure_probability") for row in scenario.sources if row.standby}
    found |= {row.id: ("mobile_generators", "start_failure_probability") for row in scenario.mobile_generators}
    for row in scenario.devices:
        if row.normally_open or row.kind != "switch":
            found[row.id] = ("devices", "close_failure_probability" if row.normally_open else "stuck_probability")
    return found


def check_script(system: System, script: DrillScript) -> None:
    """Refuses what can be refused without playing. A script that has no fault yet passes."""
    _prepared(system, script)
    _gusts(script, 0)


def _prepared(system: System, script: DrillScript) -> tuple[System, list[ScriptedFault], list[ScriptedStorm]]:
    script.check()
    midnight, rows = script.midnight(system.year_hours), may_fail(system)
    entries = [(read_entry(text), True) for text in script.faults]
    entries += [(read_entry(text), False) for text in script.temporary]
    named = [row_named(system, rows, entry.name) for entry, _ in entries]
    staged = System(_staged(system.scenario, {(table, row.id) for table, row in named}, script))
    components = {(component.table, component.row.id): component for component in staged.causes} if named else {}
    faults = [
        ScriptedFault(components[table, row.id], midnight + entry.hour, _work_hours(entry, row, permanent=permanent))
        for (entry, permanent), (table, row) in zip(entries, named, strict=True)
    ]
    return staged, faults, _storms(system, script, midnight)


def drill(system: System, script: DrillScript) -> Drill:
    staged, faults, storms = _prepared(system, script)
    if not faults:
        raise InputError("A drill needs at least one fault. A storm breaks nothing that the script does not name.")
    midnight = script.midnight(system.year_hours)
    played, indices = _played(system, staged, ScriptedDay(staged, faults, storms, _gusts(script, midnight)))
    history = next(Narrator(staged, played).histories([0], 1))
    kinds = Counter(event.kind for event in history.events)
    if kinds["fault"] > kinds["repair"] or max(fault.hour for fault in faults) >= system.year_hours:
        raise InputError("This drill is not over by the end of the year. Choose an earlier day, or shorter repairs.")
    if not kinds["fault"] + kinds["temporary_fault"]:
        raise InputError("Nothing happens in this drill: its faults strike only equipment that is not live.")
    warnings = list(system.warnings)
    if storms and not system.scenario.weather:
        warnings.append("This scenario has no weather settings, so a storm neither slows travel nor stops repairs.")
    if script.gusts and not (
        system.scenario.wind.no_work_kmh or system.scenario.wind.travel_factor != 1 or system.scenario.roads
    ):
        warnings.append("This scenario has no wind.no_work_kmh or wind.travel_factor, so the gusts change nothing.")
    struck = Counter((e.cause, round(e.hours, 4)) for e in history.events if e.kind in ("fault", "temporary_fault"))
    for name, hour in Counter((fault.component.name, round(fault.hour, 4)) for fault in faults) - struck:
        time = clock_time(hour - midnight)
        warnings.append(
            Message("The fault of '{0}' at {1} changes nothing, since it is already out by then.", name, time)
        )
    if staged.sheds_load:  # It may also fall short on days that the script does not touch.
        anyway = _played(system, staged, ScriptedDay(staged, [], []))[1]
        indices = {key: round(value - anyway[key], 9) for key, value in indices.items()}
        history = _while_scripted(history)
    return Drill(staged, history, midnight, indices, warnings)


def _played(system: System, staged: System, day: ScriptedDay) -> tuple[Played, dict[str, float]]:
    played = Engine(staged, parking_of(system), [day]).play(0, 0, 1, 1, 0)
    yearly = Tally(staged, 1).count(played.ledger).yearly
    return played, {key: float(yearly[key][0]) for key in (*GROUP_SUMS, "lole_hours") if key in yearly}


def _while_scripted(history: History) -> History:
    """Without the shedding and the planned outages of other days."""
    scripted = [e.hours for e in history.events if not e.kind.startswith(("shedding", "maintenance"))]
    start, end = scripted[0] - 1e-5, scripted[-1] + 1e-5
    in_force = InForce()
    for event in (event for event in history.events if event.hours < start):
        in_force.follow(event)
    return replace(
        history,
        events=[*in_force.events.values(), *(event for event in history.events if start <= event.hours <= end)],
        shortfalls=[
            shortfall
            for shortfall in history.shortfalls
            if start - shortfall.duration_hours < shortfall.start_hours < end
        ],
    )


def row_named(system: System, rows: Mapping[str, tuple[str, Failing]], name: str) -> tuple[str, Failing]:
    """The name that the Timeline gives a component is known too."""
    if name in rows:
        return rows[name]
    if component := next((component for component in system.components if component.name == name), None):
        return component.table, component.row
    if alike := [f"'{known_name}'" for known_name, (_, row) in rows.items() if row.id == name]:
        raise InputError(Message("Several things are called '{0}'. Write one of {1}.", name, ", ".join(alike)))
    if not name:
        raise InputError("A fault needs the id of what fails before its time, as in L1@17:20.")
    raise InputError(Message("There is nothing called '{0}' that can fail.{1}", name, suggestion(name, rows)))


def _work_hours(entry: DrillEntry, row: Failing, *, permanent: bool) -> float | None:
    if not permanent and isinstance(row, Generator):
        raise InputError(Message("'{0}' is a generator, which has no temporary faults.", entry.name))
    if not permanent and entry.hours:
        raise InputError(Message("The temporary fault of '{0}' needs no repair, so it takes no length.", entry.name))
    if permanent and not (entry.hours or row.repair_hours):
        raise InputError(
            Message("'{0}' has no repair time in the scenario, so its fault needs a length in hours.", entry.name)
        )
    return entry.hours or row.repair_hours if permanent else None


def _staged(scenario: Scenario, failing: set[tuple[str, str]], script: DrillScript) -> Scenario:
    """What the script fails can fail, and nothing is left to chance."""
    sticking = may_stick(scenario)
    for name in script.stuck:
        if name not in sticking:
            raise InputError(
                Message(
                    "'{0}' is no breaker, recloser, fuse, tie, standby source or mobile generator, so it cannot be"
                    " stuck.{1}",
                    name,
                    suggestion(name, sticking),
                )
            )
    chances = (*{field for _, field in sticking.values()}, "miscoordination_probability")

    def staged(table: str, row: Any) -> Any:
        update: dict[str, float] = {field: 0.0 for field in chances if vars(row).get(field)}
        if row.id in script.stuck and sticking[row.id][0] == table:
            update[sticking[row.id][1]] = 1.0
        if (table, row.id) in failing and not yearly_rates(row)[0]:
            update |= {"failures_per_year": NEVER, "repair_hours": row.repair_hours or 1.0}
        return row.model_copy(update=update) if update else row

    tables: dict[str, Any] = {
        table: tuple(staged(table, row) for row in getattr(scenario, table))
        for table in (*FAILING_TABLES, "generators", "mobile_generators")
    }
    weather = scenario.weather or (Weather(normal_hours=1, adverse_hours=1) if script.storms else None)
    return replace(scenario, weather=weather, **tables)


def _gusts(script: DrillScript, midnight: float) -> list[ScriptedGust]:
    gusts = []
    for text in script.gusts:
        speed, hour, hours = read_entry(text)
        if not (speed.isascii() and speed.isdigit() and 0 < int(speed[:4]) <= HIGHEST_GUST_KMH and hours):
            words = "'{0}' needs a gust of up to {1} km/h, a time and a length, as in 90@17:00+3."
            raise InputError(Message(words, text, HIGHEST_GUST_KMH))
        gusts.append(ScriptedGust(int(speed), midnight + hour, hours))
    return gusts


def _storms(system: System, script: DrillScript, midnight: float) -> list[ScriptedStorm]:
    means = {"": None} | {kind.name: kind.mean_hours for kind in system.climate.kinds}
    storms = []
    for name, hour, hours in map(read_entry, script.storms):
        if name not in means:
            raise InputError(Message("There is no kind of storm '{0}'.{1}", name, suggestion(name, means)))
        if (length := hours or means[name]) is None:
            raise InputError("This scenario has no weather settings, so a storm needs a length in hours.")
        storms.append(ScriptedStorm(name, midnight + hour, length))
    for storm, following in pairwise(sorted(storms, key=lambda storm: storm.hour)):
        if following.hour < storm.hour + storm.hours:
            time = clock_time(following.hour - midnight)
            raise InputError(Message("The storm at {0} starts before the one before it has ended.", time))
    return storms
