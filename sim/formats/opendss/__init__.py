"""OpenDSS feeders. A script is read by a parser of our own, because OpenDSS would run whatever it says."""

from pathlib import Path
from typing import Any

from sim.formats.files.limits import most_rows, too_many_rows
from sim.formats.opendss import bdgd, vocabulary
from sim.formats.opendss.branches import ScriptBranches
from sim.formats.opendss.coordinates import node_rows, with_missing_positions
from sim.formats.opendss.devices import ScriptDevices
from sim.formats.opendss.electrical import Electrical
from sim.formats.opendss.files import Files, master_script
from sim.formats.opendss.loads import Loads
from sim.formats.opendss.script import Script
from sim.formats.opendss.topology import Topology
from sim.formats.opendss.transformers import Transformers
from sim.formats.options import NO_OPTIONS, ImportOptions
from sim.model.messages import Message
from sim.model.problems import Findings, Problem, some_of
from sim.model.scenario import FORMAT
from sim.model.schema.settings import Defaults

__all__ = ["master_script", "read_opendss"]

_HEADINGS = ("Check", "Read", "Assumed", "Left out")
_FEC_MINUTES = 3


def read_opendss(
    path: Path, findings: Findings, within: Path | None = None, options: ImportOptions = NO_OPTIONS
) -> Any:
    """With `within`, no file outside that folder is read.

    What was read, assumed and left out goes into the warnings, and into the description so that a copy keeps it.
    """
    script = Script(Files(path, within), findings)
    script.run(path, findings.file)
    findings.raise_errors()
    if not script.circuit.name:
        findings.error("it has no 'New Circuit' command. Give the master script, which calls the other files.")
        findings.raise_errors()
    summary = Findings(findings.file)
    summary.errors = findings.errors
    tables = _tables(script, summary, options)
    defaults = {"switching_hours": Defaults().switching_hours}
    if _is_brazilian(script, tables["nodes"]):
        defaults["sustained_minutes"] = _FEC_MINUTES
        summary.warn(
            "Assumed: the feeder is Brazilian, so an interruption counts from 3 minutes on, as in FEC and DEC. "
            "Set defaults.sustained_minutes."
        )
    _tell_omissions(script, summary)
    for table, rows in tables.items():
        if len(rows) > most_rows(table):
            raise too_many_rows(findings.file, table)
    findings.raise_errors()
    notes = sorted((note.message for note in summary.warnings), key=lambda note: _HEADINGS.index(note.split(":")[0]))
    findings.warnings += map(Problem, notes)
    return {
        "format": FORMAT,
        "name": script.circuit.name,
        "description": "\n".join(
            [Message("Imported from the OpenDSS script {0}, with this summary:", path.name), *notes]
        ),
        "defaults": defaults,
        # So that the indices stay those of OpenDSS's own reliability calculation, which knows no limits.
        "power_flow": {"check_backfeed": False},
        "adequacy": {"enabled": False},
        **{table: rows for table, rows in tables.items() if rows},
    }


def _is_brazilian(script: Script, nodes: list[dict[str, Any]]) -> bool:
    placed = [node for node in nodes if "lon" in node][:100]
    inside = sum(bdgd.in_brazil(node["lon"], node["lat"]) for node in placed)
    return 2 * inside > len(placed) or bool(script.hidden_switches) or bdgd.is_converted(script.circuit)


def _tables(script: Script, summary: Findings, options: ImportOptions) -> dict[str, list[dict[str, Any]]]:
    circuit = script.circuit
    topology = Topology(circuit, script.hidden_switches, summary)
    first = len(summary.warnings)
    loads = Loads(circuit, {bus.lower(): bus for bus in topology.feeding}, script.files, summary)
    if not loads.rows and not summary.errors:
        if not topology.sources or not any(load.in_service for load in circuit.all("load")):
            summary.error("the circuit needs a source and a load that are enabled.")
        else:
            buses = some_of(list(topology.sources.values()))
            summary.error(
                Message("no load is joined to the source, which is at bus {0}. Check the names of the buses.", buses)
            )
    steps = Transformers(circuit, topology)
    devices = ScriptDevices(circuit, topology, steps, summary, add_fuses=options.transformer_fuses)
    if options.transformer_loads:
        loads.gather(steps.supplier)
    branches = ScriptBranches(circuit, topology, steps, devices, summary)
    electrical = Electrical(circuit, topology, summary)
    for link, row in zip(topology.links, branches.rows, strict=True):
        row |= electrical.branch(link, row["from"], row["to"])
    sources = [{"id": name, "node": bus, **electrical.source(name)} for name, bus in topology.sources.items()]
    shunts = electrical.capacitors()
    electrical.tell()
    buses_used = dict.fromkeys(end for link in topology.links for end in link.ends)
    if not circuit.coordinates:
        for name, folder, latitude_first in script.hidden_coordinates:
            missing = list(script.missing_coordinates)
            script.coordinates(name, folder, latitude_first)
            script.missing_coordinates = missing
            if circuit.coordinates:
                summary.warn(
                    Message("Assumed: '{0}' holds the coordinates, though its command is commented out.", name)
                )
                break
    spans = [(row["from"], row["to"], row["length_km"]) for row in branches.rows if row.get("length_km")]
    nodes = node_rows(circuit.coordinates, circuit.on_globe, buses_used, spans, summary)
    nodes = with_missing_positions(nodes, [(r["from"], r["to"], r.get("length_km", 0)) for r in branches.rows], summary)
    placed = {row["id"]: row for row in nodes}
    nodes = [
        placed.get(bus, {"id": bus}) | ({"kv": float(f"{electrical.kv[bus]:.6g}")} if bus in electrical.kv else {})
        for bus in buses_used | dict.fromkeys(topology.sources.values())
    ]
    transformers = sum(row.get("kind") == "transformer" for row in branches.rows)
    summary.warn(
        Message(
            "Read: {0:,} buses and {1:,} branches, with {2:,.1f} km of line and {3:,} transformers.",
            len(buses_used),
            len(branches.rows),
            sum((km for _, _, km in spans)),
            transformers,
        )
    )
    summary.warnings.insert(first, summary.warnings.pop())
    if devices.rows:
        summary.warn(
            Message("Assumed: switching takes {0:g} hour. Set defaults.switching_hours.", Defaults().switching_hours)
        )
    return {
        "types": branches.types,
        "sources": sources,
        "branches": branches.rows,
        "devices": devices.rows,
        "loads": loads.rows,
        "curves": loads.curves,
        "nodes": nodes,
        "shunts": shunts,
    }


def _tell_omissions(script: Script, summary: Findings) -> None:
    circuit, warn = script.circuit, summary.warn
    warn("Left out: unbalance, neutrals, zero-sequence data, shunt reactors, no-load losses and voltage control.")
    if units := [unit.title for unit in circuit.all(*vocabulary.GENERATION) if unit.enabled]:
        warn(
            Message(
                "Left out: generation and storage, which supply nobody in an outage ({0:,}): {1}.",
                len(units),
                some_of(units),
            )
        )
    if joining := [element.title for element in circuit.all(*vocabulary.JOINING)]:
        warn(Message("Left out: {0}, so the buses at their ends are not joined.", some_of(joining)))
    if script.outputs:
        warn(Message("Left out: commands that run a program or write a file: {0}.", some_of(list(script.outputs), 10)))
    if script.unfollowed:
        warn(Message("Left out: what {0} would change in the circuit.", some_of(list(script.unfollowed), 10)))
    if controls := list(script.opened_controls):
        warn(
            Message(
                "Check: Open and Close move nothing where they name a control, as in OpenDSS: {0}. Name its line"
                " instead, or set its state.",
                some_of(controls),
            )
        )
    if copies := list(script.continued_copies):
        warn(
            Message(
                "Check: these copies have no bus when the line after their 'like' continues them, so that line was"
                " applied to them. OpenDSS applies it to the elements that they copy: {0}.",
                some_of(copies),
            )
        )
    if models := list(script.continued_models):
        warn(
            Message(
                "Check: as in OpenDSS, the line after a 'like' changes the element that was copied, and not the copy:"
                " {0}. To change the copy, write it all on one line.",
                some_of(models),
            )
        )
    if circuit.unknown_properties:
        warn(Message("Left out: unknown properties: {0}.", some_of(list(circuit.unknown_properties))))
    if script.missing_coordinates:
        warn(Message("Left out: the coordinates in {0}, which was not found.", some_of(script.missing_coordinates)))
    if script.redefined:
        warn(
            Message(
                "Assumed: an element that is defined twice is one, with the later values: {0}.",
                some_of(script.redefined),
            )
        )
    if script.files.legacy:
        warn(Message("Assumed: files that are not UTF-8 are Windows-1252: {0}.", some_of(list(script.files.legacy))))
    if script.files.moved:
        warn(Message("Assumed: {0} means the file of that name beside the script.", some_of(script.files.moved)))
