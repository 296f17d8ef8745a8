"""An ANAREDE case as a scenario's data."""

from collections.abc import Iterable, Iterator
from typing import Any

from sim.formats.bus_cases import Tables
from sim.formats.pwf import equipment, generation, network
from sim.formats.pwf.case import DeckCase, branch_id, buses_of
from sim.formats.pwf.columns import DeckRecord
from sim.formats.pwf.contingencies import add_contingencies
from sim.formats.pwf.hvdc import add_links
from sim.formats.pwf.parsing import parse_deck
from sim.model.messages import Message
from sim.model.problems import Findings, some_of

_CELL_CHARACTERS = 8000
_BREAK = "|"
_HARMLESS = ("DARE", "DGGB", "DAGR", "DCMT", "DMTE", "DMFL", "DMGR", "DTPF", "DINC", "DMET", "DBRE")
"""Sections of labels, of monitoring, and of the settings of other studies."""


def read_pwf(text: str, findings: Findings) -> dict[str, Any]:
    case, document = read_case(text, findings)
    pieces = _pieces(case.deck.lines(rulers=False))
    return document | {"anarede": [{"id": str(number), "text": piece} for number, piece in enumerate(pieces, 1)]}


def read_case(text: str, findings: Findings) -> tuple[DeckCase, dict[str, Any]]:
    tables = Tables(findings)
    case = DeckCase(deck := parse_deck(text, tables), tables)
    if not deck["DBAR"]:
        tables.error("this is not a whole ANAREDE case, since it has no buses in a section DBAR.")
        findings.raise_errors()
    equipment.clear_bus_shunts(case)
    settings: dict[str, Any] = {"reactive_limits": "enforced" if deck.options.get("QLIM") else "monitored"}
    settings |= network.add_buses(case)
    network.add_circuits(case)
    generation.add_generators(case)
    generation.add_compensators(case)
    equipment.add_line_shunts(case)
    equipment.add_banks(case)
    equipment.add_individual_loads(case)
    equipment.add_equivalents(case)
    add_links(case)
    add_contingencies(case)
    _name_what_is_not_modelled(case)
    return case, tables.document(name=deck.title, power_flow=settings)


def kept_text(pieces: Iterable[str]) -> str:
    return "\n".join(piece.strip()[1:-1].replace(_BREAK, "\n") for piece in pieces)


def _pieces(lines: Iterable[str]) -> Iterator[str]:
    """Each fits a spreadsheet's cell, and has no line break or outer space that another format could alter."""
    piece = _BREAK
    for line in lines:
        if len(piece) + len(line) > _CELL_CHARACTERS:
            yield piece
            piece = _BREAK
        piece += line[: _CELL_CHARACTERS // 2].replace(_BREAK, "/") + _BREAK
    yield piece


def _name_what_is_not_modelled(case: DeckCase) -> None:
    deck = case.deck

    def circuits(records: list[DeckRecord]) -> str:
        return some_of([branch_id(record) for record in records])

    if deck.options.get("CTAP"):
        taps = [line for line in deck["DLIN"] if line.on() and line.real("tap_min") < line.real("tap_max")]
        case.warn(taps, Message("the option CTAP is not applied, so the taps of {0} stay as stored.", circuits(taps)))
    controls = deck["DCTR"]
    case.warn(
        controls, Message("the taps and phase shifts of {0} stay as stored, without their control.", circuits(controls))
    )
    steered = [record for record in deck["DCSC"] if record["mode"] in ("P", "I")]
    case.warn(
        steered,
        Message("the series capacitors {0} keep their stored reactance, without their control.", circuits(steered)),
    )
    if deck.options.get("VLIM"):
        bounded = [bus for bus in deck["DBAR"] if bus["type"] == "3"]
        case.warn(bounded, Message("the option VLIM is not applied, so {0} are plain load buses.", buses_of(bounded)))
    if deck.options.get("CINT"):
        case.tables.warn("the option CINT is not applied, so the interchanges of DARE are not held.", section="DOPC")
    if deck.options.get("BPSI"):
        case.tables.warn("the option BPSI is not applied, so the references alone make up the balance.", section="DOPC")
    for passage in deck.passages:
        code = passage.header[:4]
        if code == "DCAR":
            case.tables.warn("loads that vary with voltage are taken as constant power.", passage.line, code)
        elif code not in _HARMLESS:
            case.tables.warn("this section is not modelled, so it changes no result.", passage.line, code)
