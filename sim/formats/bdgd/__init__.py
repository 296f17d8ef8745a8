"""BDGD, the geodatabase in which each Brazilian distributor files its network and its customers' records."""

from pathlib import Path
from typing import Any

from sim.formats import typical
from sim.formats.bdgd.connecting import Connections
from sim.formats.bdgd.customers import Customers, weekly_curves
from sim.formats.bdgd.equipment import UtilityEquipment
from sim.formats.bdgd.geodatabase import is_geodatabase, opened
from sim.formats.bdgd.parts import Parts, chosen_feeders, parts_of, read_feeders
from sim.formats.bdgd.summary import NO_FAILURE_DATA, ImportSummary
from sim.formats.bdgd.tables import UtilityTables, capacitor_rows
from sim.formats.files.limits import most_rows, too_many_rows
from sim.formats.options import NO_OPTIONS, ImportOptions
from sim.model.messages import Message
from sim.model.problems import Findings, Problem
from sim.model.scenario import FORMAT

__all__ = ["Parts", "is_geodatabase", "read_bdgd", "read_parts"]

_FEC_MINUTES = 3


def read_parts(path: Path) -> Parts:
    with opened(path) as database:
        return parts_of(database)


def read_bdgd(path: Path, findings: Findings, options: ImportOptions = NO_OPTIONS) -> Any:
    """What was read, assumed and left out goes into the warnings, and into the description so that a copy keeps it."""
    summary = ImportSummary(findings.file)
    with opened(path) as database:
        feeders = read_feeders(database)
        chosen = sorted(chosen_feeders(database, options)) if options.part else None
        summary.warn(Message("Read: {0:,} of the file's {1:,} feeders.", len(chosen or feeders), len(feeders)))
        equipment = UtilityEquipment(database, chosen, summary)
        customers = Customers(database, chosen, equipment, summary)
        graph, sites = equipment.graph, customers.sites
        connections = Connections(database, graph, feeders, set(chosen or feeders), sites, summary)
        shunts = capacitor_rows(database, chosen, connections.feeding, summary)
        graph.simplify({*connections.sources, *(site.node for site in sites), *(row["node"] for row in shunts)})
        built = UtilityTables(graph, connections, sites, weekly_curves(database), summary)
        records = customers.recorded(database)
    _state_assumptions(built, summary)
    sources, nodes = list(connections.sources.values()), list(built.nodes.values())
    rows = (*sources, *nodes, *built.branches, *built.devices, *built.loads)
    notes = summary.notes()
    tables = {
        "types": [typical.type_row(name) for name in sorted({row["type"] for row in rows if "type" in row})],
        "sources": sources,
        "branches": built.branches,
        "devices": built.devices,
        "loads": built.loads,
        "curves": built.curves,
        "nodes": nodes,
        "shunts": shunts,
        **records,
        "doubtful_places": summary.doubtful_places,
    }
    for table, members in tables.items():
        if len(members) > most_rows(table):
            raise too_many_rows(findings.file, table)
    findings.warnings += map(Problem, notes)
    name = path.absolute().name.removesuffix(".zip").removesuffix(".gdb")
    return {
        "format": FORMAT,
        "name": f"{name} ({', '.join(options.part)})" if options.part else name,
        "description": "\n".join([Message("Imported from the BDGD {0}, with this summary:", path.name), *notes]),
        "defaults": {"switching_hours": typical.SWITCHING_HOURS, "sustained_minutes": _FEC_MINUTES},
        "costs": {"currency": "R$"},
        "regulation": {"rules": "prodist", "exclusions": False},
        "power_flow": {"v_min_pu": typical.LOWEST_PU, "emergency_v_min_pu": typical.LOWEST_EMERGENCY_PU},
        "adequacy": {"enabled": False},  # Else a rated line in a closed loop would make it a bulk network.
        **{table: members for table, members in tables.items() if members},
    }


def _state_assumptions(built: UtilityTables, summary: ImportSummary) -> None:
    warn = summary.warn
    warn(NO_FAILURE_DATA)
    lines = sum("segments" in row for row in built.branches)
    warn(Message("Read: runs of like segments were merged into {0:,} branches, which list their ids.", lines))
    warn(
        "Assumed: switching takes 1 hour by hand, and 6 minutes by remote control. Breakers reclose, and reclosers "
        "trip before the fuses of the lines blow. An interruption counts from 3 minutes on, as in FEC and DEC."
    )
    warn(
        "Assumed: each transformer has a fuse that blows before any fuse-saving trip, and a fault on its low-voltage "
        "lines interrupts all its customers. Each substation, and the supply above it, can fail."
    )
    warn(
        "Assumed: a back-feed must keep within the lines' ratings and above 0.9 pu, in a balanced power flow with a "
        "power factor of 0.92. Capacitors are always on, and regulators stay at their taps for the peak."
    )
    warn(
        Message(
            "Assumed: each customer's monthly charge for the wires is its energy at R$ {0:.2f} a kWh at low voltage,"
            " and R$ {1:.2f} at medium. Compensation excludes nothing, since the records leave the exclusions out.",
            *typical.WIRES_TARIFF_PER_KWH.values(),
        )
    )
    if built.curves:
        warn(
            Message("Assumed: a load follows the curve that most of its energy has ({0:,} curves).", len(built.curves))
        )
    if flat := sum("curve" not in load for load in built.loads):
        warn(
            Message(
                "Assumed: a load without a curve draws its mean all year ({0:,} loads), which flatters back-feed"
                " at the peak.",
                flat,
            )
        )
    warn(
        "Left out: generation, unmetered street lights, service drops, and the high-voltage network with its customers."
    )
