"""What a variant buys or changes, in a manager's words."""

import re
from dataclasses import replace

from dashboard.comparison_tables import data_changes
from dashboard.language import LANGUAGES, _, speaking
from dashboard.report.subjects import Matter
from sim.model.scenario import Scenario
from sim.results.comparing.changes import DataChange
from sim.results.indices import N_
from sim.results.number_marks import formatted
from sim.results.ties import some_names

_DEVICES = {
    "breaker": N_("Breaker {name} on {branch}"),
    "recloser": N_("Recloser {name} on {branch}"),
    "fuse": N_("Fuse {name} on {branch}"),
    "switch": N_("Switch {name} on {branch}"),
    "sectionaliser": N_("Sectionaliser {name} on {branch}"),
}
_OTHERS = {
    "crews": N_("Crew {name}"),
    "branches": N_("Branch {name}"),
    "generators": N_("Generator {name}"),
    "batteries": N_("Battery {name}"),
    "sources": N_("Source {name}"),
}
_MOST_LISTED = 4


def _bought(change: DataChange, scenario: Scenario) -> list[str]:
    table = change["table"]
    if change["change"] != "added" or table not in ("devices", "mobile_generators", *_OTHERS):
        return []
    rows = [row for row in getattr(scenario, table) if row.id in change["ids"]]
    if table == "devices":
        tie = _("Tie {name} on {branch}")
        return [
            (tie if row.normally_open else _(_DEVICES[row.kind])).format(name=row.id, branch=row.branch) for row in rows
        ]
    if table == "mobile_generators":
        words = _("Mobile generator {name} of {power} kW")
        return [words.format(name=row.id, power=formatted(row.capacity_kw, ",g")) for row in rows]
    return [_(_OTHERS[table]).format(name=row.id) for row in rows]


def _parts(matter: Matter, place: int) -> tuple[list[str], list[str]]:
    """What is bought, and what else differs. Prices are left to the part on costs."""
    assert matter.comparison
    scenario, bought, others = matter.subjects[place].outcome.system.scenario, [], []
    changes = matter.comparison["details"][place - 1]["changes"]
    for change, (where, rows, what) in zip(changes, data_changes(matter.comparison, place).rows, strict=True):
        if found := _bought(change, scenario):
            bought += found
        elif change["table"] != "costs":
            others.append(f"{where} ({rows}), {what}" if rows else f"{where}, {what}")
    return bought, others


def what_changes(matter: Matter, place: int) -> list[str]:
    bought, others = _parts(matter, place)
    said = [_("It buys: {things}.").format(things=some_names(bought, _))] if bought else []
    if others:
        said.append(_("It changes: {things}.").format(things="; ".join(others[:_MOST_LISTED])))
    if len(others) > _MOST_LISTED:
        said.append(_("Further changes are listed below: {count}.").format(count=len(others) - _MOST_LISTED))
    name = matter.subjects[place].outcome.system.scenario.name
    return [
        *(said or [_("It buys no equipment, and changes nothing in the network.")]),
        _("The scenario is “{name}”.").format(name=name),
    ]


def named_by_purchase(matter: Matter) -> Matter:
    """A variant whose name says nothing, such as `Town, edited 3`, is called after the little that it buys."""
    if not matter.comparison:
        return matter
    subjects, variants = list(matter.subjects), list(matter.comparison["variants"])
    first = subjects[0].outcome.system.scenario.name
    for place, subject in enumerate(matter.subjects[1:], 1):
        given, (bought, others) = subject.outcome.system.scenario.name, _parts(matter, place)
        name = " + ".join(bought)
        free = all(variant["name"] != name for variant in variants)
        if (given == first or _is_made_up(given)) and 1 <= len(bought) <= 2 and not others and free:
            subjects[place] = replace(subject, outcome=replace(subject.outcome, name=name))
            variants[place] = variants[place].copy()
            variants[place]["name"] = name
    comparison = matter.comparison.copy()
    comparison["variants"] = variants
    return replace(matter, subjects=subjects, comparison=comparison)


def _is_made_up(name: str) -> bool:
    """By the editor, in either language."""
    for language in LANGUAGES:
        with speaking(language):
            if re.sub(r" \d+$", "", name).endswith(_("{name}, edited").format(name="")):
                return True
    return False
