"""Checks the regulation's data and the measures."""

from sim.model.compensation import own_limits
from sim.model.messages import Message
from sim.model.problems import Findings, some_of
from sim.model.schema.money_fields import Measure
from sim.model.system import System

NEW_DEVICES = ("recloser", "fuse", "switch")
ON_LINES = ("trimming", "reconductor")
RESOURCES = ("crew", "mobile_generator")
_PLACED = (*NEW_DEVICES, *ON_LINES, "remote_control", "fault_indicator", "fuse_saving", "tie")
_KINDS_OF_FIELD = {
    **dict.fromkeys(("investment_per_km", "yearly_cost_per_km"), (*ON_LINES, "tie")),
    **dict.fromkeys(("branches", "feeders"), _PLACED),
    **dict.fromkeys(("max_kw", "behind_fuses"), NEW_DEVICES),
    **dict.fromkeys(("failure_factor", "temporary_factor", "wind_factor"), ON_LINES),
    "max_km": ("tie",),
    "switching_hours": (*NEW_DEVICES, "remote_control", "tie"),
    "remote": ("recloser", "switch", "remote_control", "tie"),
    "capacity_kw": ("tie", "mobile_generator"),
    "setup_hours": ("mobile_generator",),
}


def check_money(system: System, findings: Findings) -> None:
    _check_regulation(system, findings)
    for measure in system.scenario.measures:
        _check_measure(system, measure, findings)


def _check_regulation(system: System, findings: Findings) -> None:
    scenario, rule = system.scenario, system.compensation
    if rule is None:
        for limit in (limit for limit in scenario.limits if limit.index.startswith("regulated")):
            findings.error(Message("{0} needs the setting regulation.", limit.index), "limits", limit.id, "index")
        return
    for load in scenario.loads:
        if load.fic_limit and not load.dic_limit_hours:
            words = Message("{0} is missing, and {1} needs it.", "dic_limit_hours", "fic_limit")
            findings.error(words, "loads", load.id, "dic_limit_hours")
    charged = [load for load, charge in zip(scenario.loads, rule.charge, strict=True) if charge and load.customers]
    charges = zip(scenario.loads, rule.charge, strict=True)
    if unpaid := [load.id for load, charge in charges if load.customers and load.monthly_charge is None and not charge]:
        findings.warn(Message("{0} have no monthly_charge, so they are paid nothing.", some_of(unpaid)), "loads")
    if assumed := [load.id for load in charged if not any(own_limits(load))]:
        words = Message("{0} have no limits of DIC, FIC and DMIC, so an assumed band applies.", some_of(assumed))
        findings.warn(words, "loads")
    if partial := [load.id for load in charged if any(own_limits(load)) and not all(own_limits(load))]:
        words = Message("{0} lack one of the limits of DIC, FIC and DMIC, which then never pays.", some_of(partial))
        findings.warn(words, "loads")
    if system.sheds_load:
        findings.warn("only a load that is cut off is paid. Load that is shed counts in no payment.", "regulation")


def _check_measure(system: System, measure: Measure, findings: Findings) -> None:
    for field, kinds in _KINDS_OF_FIELD.items():
        if measure.kind not in kinds and getattr(measure, field) != Measure.model_fields[field].default:
            words = Message("{0} has no meaning for the kind {1}.", field, measure.kind)
            findings.error(words, "measures", measure.id, field)
    for field, known in (("branches", {row.id for row in system.scenario.branches}), ("feeders", set(system.feeders))):
        for name in (name for name in getattr(measure, field) if name not in known):
            words = Message("'{0}' is not one of the {1}.", name, field) + findings.suggest(name, known)
            findings.error(words, "measures", measure.id, field)
