"""Checks the data of voltage sags. What only a study of sags needs is asked for by that study."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise
from typing import TypeVar

from sim.model.messages import Message
from sim.model.problems import Findings
from sim.model.scenario import Scenario
from sim.model.schema.fields import Record
from sim.model.schema.sag_fields import Equipment, FaultData, Relay, SagBranch, SagNode, vector_group
from sim.model.schema.tables import Branch

R = TypeVar("R", bound=Record)
Complain = Callable[[str, str], None]
"""Takes a message and the field that it is about."""
_RELAY_NEEDS = {
    "definite_time": (),
    "inverse_time": ("pickup_amps", "inverse_curve"),
    "distance": ("zone_reach", "zone_seconds"),
}
_RELAY_IGNORES = {
    "definite_time": ("inverse_curve", "time_multiplier", "zone_reach", "zone_seconds"),
    "inverse_time": ("zone_reach", "zone_seconds"),
    "distance": ("inverse_curve", "time_multiplier", "measures"),
}


def check_sags(scenario: Scenario, findings: Findings) -> None:
    """The other rows are sound, and implied nodes are present."""

    def complain(table: str, row: str, message: str, field: str) -> None:
        findings.error(message, table, row, field)

    _check_faults(scenario.sags, partial(complain, "sags", ""))
    for node in _with_sag_data(scenario.nodes, SagNode):
        _check_faults(node, partial(complain, "nodes", node.id))
        if any(count % 1 for count in node.measured_sags or ()):
            complain("nodes", node.id, "measured_sags must be whole numbers, one for each year.", "measured_sags")
    for branch in _with_sag_data(scenario.branches, SagBranch):
        _check_faults(branch, partial(complain, "branches", branch.id))
        _check_windings(branch, partial(complain, "branches", branch.id))
    for table, units in (("sources", scenario.sources), ("generators", scenario.generators)):
        for unit in units:
            if not unit.grounded and any((unit.r0_pu, unit.x0_pu, unit.neutral_r_pu, unit.neutral_x_pu)):
                complain(table, unit.id, "it is not grounded, so it has no zero-sequence impedance.", "grounded")
    guards = {device.id for device in scenario.devices if device.kind != "switch"}
    for relay in scenario.relays:
        if relay.device not in guards:
            hint = findings.suggest(relay.device, guards)
            complain(
                "relays",
                relay.id,
                Message("device '{0}' is not a breaker, recloser or fuse.{1}", relay.device, hint),
                "device",
            )
        _check_relay(relay, partial(complain, "relays", relay.id))
    nodes = {node.id for node in scenario.nodes}
    for row in scenario.equipment:
        if row.node not in nodes:
            hint = findings.suggest(row.node, nodes)
            complain(
                "equipment", row.id, Message("node '{0}' is not in any branch or in nodes.{1}", row.node, hint), "node"
            )
        _check_curve(row, partial(complain, "equipment", row.id))


def _with_sag_data(rows: Iterable[R], fields: type[Record]) -> list[R]:
    names = frozenset(fields.model_fields)
    return [row for row in rows if not names.isdisjoint(row.model_fields_set)]


def _check_faults(row: FaultData, complain: Complain) -> None:
    # A branch's sum is checked with its failure data.
    if (shares := row.type_shares) and not isinstance(row, Branch) and abs(sum(shares) - 1) > 1e-6:
        complain(Message("the shares of the fault types add up to {0:g}, not to 1.", sum(shares)), "share_lg")
    lengths = {len(values) for values in (row.fault_ohms, row.fault_x_ohms, row.fault_shares) if values is not None}
    if len(lengths) > 1 or 0 in lengths:
        complain("fault_ohms, fault_x_ohms and fault_shares must have as many values, and at least one.", "fault_ohms")
    elif row.fault_shares and not (row.fault_ohms or row.fault_x_ohms):
        complain("fault_shares needs fault_ohms.", "fault_shares")
    elif row.fault_shares and abs(sum(row.fault_shares) - 1) > 1e-6:
        complain(Message("fault_shares add up to {0:g}, not to 1.", sum(row.fault_shares)), "fault_shares")


def _check_windings(branch: Branch, complain: Complain) -> None:
    group = vector_group(branch.connection) if branch.connection else None
    if branch.connection and group is None:
        complain(
            Message("connection is '{0}', but must be a vector group such as Dyn1 or YNyn0.", branch.connection),
            "connection",
        )
        return
    for end, winding in zip(("from", "to"), group.windings if group else ("", ""), strict=True):
        if not winding.endswith("n") and any(getattr(branch, f"{end}_neutral_{part}_pu") for part in "rx"):
            complain(
                Message("a neutral impedance at the {0} end needs a connection that grounds it.", end), "connection"
            )
    if group is None:
        return
    if branch.kind != "transformer":
        complain("only a branch whose kind is transformer has a connection.", "connection")
    elif group.clock is None and group.odd and round(branch.shift_deg / 30) % 2 == 0:
        complain(
            Message("connection '{0}' needs its clock number, as in Dyn1 or Dyn11.", branch.connection), "connection"
        )
    elif group.clock is not None and group.clock % 2 != group.odd:
        complain(Message("the windings of '{0}' cannot give that clock number.", branch.connection), "connection")
    elif group.clock is not None and branch.shift_deg and abs((branch.shift_deg / 30 - group.clock + 6) % 12 - 6) >= 2:
        complain(
            Message(
                "shift_deg is {0:g}, but '{1}' lags by {2}.", branch.shift_deg, branch.connection, 30 * group.clock
            ),
            "shift_deg",
        )


def _check_relay(relay: Relay, complain: Complain) -> None:
    for field in _RELAY_NEEDS[relay.kind]:
        if not getattr(relay, field):
            complain(Message("{0} is missing, and a relay of the kind {1} needs it.", field, relay.kind), field)
    for field in _RELAY_IGNORES[relay.kind]:
        if getattr(relay, field) != Relay.model_fields[field].default:
            complain(Message("{0} does not apply to a relay of the kind {1}.", field, relay.kind), field)
    if relay.kind == "definite_time" and relay.measures == "ground" and not relay.pickup_amps:
        complain("pickup_amps is missing, and a ground relay needs it.", "pickup_amps")
    if relay.zone_reach and relay.zone_seconds and len(relay.zone_reach) != len(relay.zone_seconds):
        complain("zone_reach and zone_seconds must have as many values.", "zone_reach")
    if not all(0 < reach <= 10 for reach in relay.zone_reach or ()):
        complain("zone_reach must be above 0 and at most 10 lengths of the line. For 80%, write 0.8.", "zone_reach")


def _check_curve(row: Equipment, complain: Complain) -> None:
    seconds, voltages = row.curve_seconds or (), row.curve_pu or ()
    if bool(row.curve) == bool(seconds or voltages):
        complain("give either curve, which is itic or semi_f47, or curve_seconds and curve_pu.", "curve")
    elif len(seconds) != len(voltages):
        complain("curve_seconds and curve_pu must have as many values.", "curve_pu")
    elif any(later <= earlier for earlier, later in pairwise(seconds)):
        complain("curve_seconds must rise.", "curve_seconds")
    elif any(later < earlier for earlier, later in pairwise((*voltages, 1))):
        complain("curve_pu must not fall, and is at most 1. For 70%, write 0.7.", "curve_pu")
