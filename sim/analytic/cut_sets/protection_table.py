"""Each failure with its primary and backup protection, as Cabral (2020, figures 36 to 45) tabulates it."""

from typing import TypedDict

from sim.analytic.cut_sets.clearing import clearing, clearings
from sim.analytic.cut_sets.single_faults import Effect, effects
from sim.analytic.cut_sets.supply import parts_of
from sim.analytic.cut_sets.transfers import load_levels
from sim.analytic.events import failure_modes
from sim.model.scenario import natural_order
from sim.model.system import System


class Response(TypedDict):
    failed_devices: list[str]
    """Those that did not trip. Empty for the primary protection."""
    devices: list[str]
    probability: float
    """Of being in this state at a random moment, if nothing is restored before the repair."""
    lost_kw: float


class ProtectionRow(TypedDict):
    component: str
    primary: Response
    backups: list[Response]


def protection_table(system: System) -> list[ProtectionRow]:
    def response(effect: Effect, unavailability: float) -> Response:
        return Response(
            failed_devices=[gate.protection for gate in effect.clearing.stuck],
            devices=sorted({gate.protection for gate in effect.tripped}, key=natural_order),
            probability=unavailability * effect.clearing.probability,
            lost_kw=float(system.demand.average_kw[effect.lost].sum()),
        )

    rows, levels = [], load_levels(system)[:1] if system.network.limited else []
    for part in parts_of(system):
        modes = [mode for c in part.components for mode in failure_modes(system, c) if mode.mode == "permanent"]
        outcomes = []
        for site in dict.fromkeys(mode.site for mode in modes):
            ways = list(clearings(part, site, most_stuck=1))
            outcomes += [clearing(part, site, probability=0.0)] * bool(ways[0].stuck) + ways
        by_site: dict[object, list[Effect]] = {}
        for effect in effects(part, iter(outcomes), levels):
            by_site.setdefault(effect.clearing.site, []).append(effect)
        for mode in modes:
            odds = mode.per_year * mode.hours / system.year_hours
            primary, *backups = (response(effect, odds / (1 + odds)) for effect in by_site[mode.site])
            # A stuck recloser that would only have saved a fuse changes nothing that this table shows.
            asked = [backup for backup in backups if backup["failed_devices"][0] in primary["devices"]]
            primary["probability"] += sum(backup["probability"] for backup in backups if backup not in asked)
            asked.sort(key=lambda backup: natural_order(backup["failed_devices"][0]))
            rows.append(ProtectionRow(component=mode.component.name, primary=primary, backups=asked))
    return sorted(rows, key=lambda row: natural_order(row["component"]))
