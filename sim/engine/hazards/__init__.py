"""What strikes, and when. Hazards know nothing of the network's state."""

from collections.abc import Callable

from sim.engine.hazards.agenda import Hazard
from sim.engine.hazards.maintenance import MaintenanceCalls
from sim.engine.hazards.random_failures import PermanentFaults, TemporaryFaults
from sim.engine.hazards.wear_out import WearOut
from sim.engine.hazards.weather import RandomWeather
from sim.engine.hazards.wind import Footprint, RecordedWind, WindFaults
from sim.model.system import System

HAZARDS: tuple[Callable[[System], Hazard], ...] = (
    RandomWeather,
    RecordedWind,
    PermanentFaults,
    WindFaults,
    Footprint,
    WearOut,
    TemporaryFaults,
    MaintenanceCalls,
)
"""In this order, since faults follow the weather. One for which a scenario has no data adds nothing."""


def hazards_of(system: System) -> list[Hazard]:
    return [hazard(system) for hazard in HAZARDS]
