"""Reads an ANAREDE file's records, and applies their operation codes in order."""

import re
from collections.abc import Iterator
from contextlib import suppress

from sim.formats.bus_cases import Tables
from sim.formats.pwf.columns import LAYOUTS, OLD_PLACES, PARTS, DeckColumn, DeckRecord, Layout, value_of
from sim.formats.pwf.deck import CIRCUITS, Deck, Passage, key_of
from sim.formats.pwf.sections import DeckSection, plain, split_sections
from sim.model.messages import Message
from sim.model.problems import some_of

_OLD_LAYOUTS = {
    code: {name: LAYOUTS[code][name]._replace(first=first, last=last) for name, (first, last) in places.items()}
    for code, places in OLD_PLACES.items()
}
_NARROW_RULER, _WIDE_RULER = re.compile(r"\((No|De|Nf)\)", re.I), re.compile(r"\((No |Num|De |NFr|Nf )\)", re.I)
_CONSTANT = DeckColumn(1, 6, "real")
_REQUIRED = {"DLIN": ("bus", "to"), "DCSC": ("bus", "to"), "DSHL": ("bus", "to"), "DCTR": ("bus", "to")}
_ENDS = (("from_state", "to_state"), ("from_q", "to_q"))


def parse_deck(text: str, tables: Tables) -> Deck:
    parser = _Parser(tables)
    parser.read(split_sections(text, tables))
    tables.findings.raise_errors()
    return parser.deck


def _ruled_old(section: DeckSection) -> bool | None:
    for _, text in section.lines:
        if _NARROW_RULER.match(text) or _WIDE_RULER.match(text):
            return bool(_NARROW_RULER.match(text))
    return None


def _misfits(text: str, layout: Layout) -> int:
    """How badly a line suits a layout."""
    cells = {name: text[column.first - 1 : column.last].strip() for name, column in layout.items()}
    values = {name: value_of(cell, layout[name]) for name, cell in cells.items() if cell}
    odd_voltage = not 0.3 <= (values.get("voltage") or 1) <= 2
    past_the_number = text[layout["bus"].last : 5].strip()
    return list(values.values()).count(None) + odd_voltage + bool(past_the_number) + (cells.get("to") == "")


def _is_tidy(text: str, layout: Layout) -> bool:
    """Whether every cell can be read, and every number ends in its last column."""
    cells = (text[column.first - 1 : column.last] for column in layout.values() if column.kind in ("real", "whole"))
    return not _misfits(text, layout) and not any(cell.strip() and cell.endswith(" ") for cell in cells)


def _realigned(text: str, name: DeckColumn) -> Iterator[str]:
    """A line of UTF-8 among 8-bit ones comes out too long, and one whose columns count bytes too short."""
    with suppress(UnicodeError):
        yield plain(text.encode("cp1252").decode())
    lacking = len(text.encode()) - len(text)
    yield text[: name.last - lacking] + " " * lacking + text[name.last - lacking :]


class _Parser:
    def __init__(self, tables: Tables) -> None:
        self.deck, self.tables = Deck(), tables
        self._implied: list[int] = []
        self._unaligned: list[int] = []

    def read(self, sections: list[DeckSection]) -> None:
        old, commands = self._is_old(sections), []
        for section in sections:
            code = section.code
            if code == "TITU":
                self.deck.title = "".join(text for _, text in section.lines).expandtabs(1).strip()[:80].strip()
            elif code == "DOPC":
                self._options(section)
            elif code == "DCTE":
                self._constants(section)
            elif not code.startswith("D"):
                commands.append(section)
            elif code in LAYOUTS:
                ruled = _ruled_old(section)
                self._records(section, old if ruled is None else ruled)
            elif section.data:
                header = " ".join((code, *section.options))
                self.deck.passages.append(Passage(header, section.line, [text for _, text in section.lines]))
            if code == "EXLF":
                for name, state in re.findall(r"(\w{4})(?: ([LD])\b)?", " ".join(section.options)):
                    self.deck.options[name] = state != "D"
            elif code == "CASO" and self.deck["DBAR"]:
                self.tables.error("CASO starts a second case. Put each case in a file of its own.", section.line)
        self._report(commands)

    def _report(self, commands: list[DeckSection]) -> None:
        warn = self.tables.warn
        if borrowing := [c for c in commands if c.code == "ULOG" or "REST" in c.options]:
            warn("ULOG and ARQV name other files, which are not opened. Only this file is read.", borrowing[0].line)
        if others := [c for c in commands if c not in borrowing and (c.lines or c.code not in ("EXLF", "CASO"))]:
            names = some_of(list(dict.fromkeys(command.code for command in others)))
            warn(Message("the commands {0} are not run, and the lines under them are not read.", names), others[0].line)
        if lines := self._implied:
            warn(
                Message(
                    "numbers without a point ({0:,} in all) take their column's implied decimals, so an R% of 150 is"
                    " 1.50. Write the point to be sure.",
                    len(lines),
                ),
                lines[0],
            )
        if lines := self._unaligned:
            warn(
                Message(
                    "numbers without a point ({0:,} in all) stop short of their last column, and are read as if they"
                    " reached it. Write the point to be sure.",
                    len(lines),
                ),
                lines[0],
            )

    def _is_old(self, sections: list[DeckSection]) -> bool:
        """A ruler tells. Without one, the layout is the one that the first lines suit better."""
        telling = [section for section in sections if section.code in OLD_PLACES]
        if ruled := [old for old in map(_ruled_old, telling) if old is not None]:
            return ruled[0]
        sample = [(section.code, text) for section in telling for _, text in section.data[:200]]
        old, current = (
            sum(_misfits(text, layouts[code]) for code, text in sample) for layouts in (_OLD_LAYOUTS, LAYOUTS)
        )
        if old < current:
            self.tables.warn("the file has no rulers, and its columns are those of the old four-digit layout.")
        return old < current

    def _options(self, section: DeckSection) -> None:
        for number, text in section.data:
            if not re.fullmatch(r"(\s*\w{4}(\s+[LD])?\b)+", text.upper()):
                self.tables.error("each option needs four letters, then L or D.", number, "DOPC")
            for name, state in re.findall(r"(\w{4})(?:\s+([LD])\b)?", text.upper()):
                self.deck.options[name] = state != "D"

    def _constants(self, section: DeckSection) -> None:
        """Names and values are found by their form, so that a misplaced BASE is not missed."""
        for number, text in section.data:
            for name, cell in re.findall(r"([A-Z]{4})\s*((?![A-Z]{4})\S+)?", text.upper()):
                if name == "BASE":
                    base = value_of(cell or "100", _CONSTANT)
                    if base is None or len(cell) > _CONSTANT.width or not 1e-6 <= base <= 1e6:
                        self.tables.error(Message("BASE is '{0}', but must be a power in MVA.", cell), number, "DCTE")
                    self.deck.base_mva = base or 100.0
                if cell:
                    self.deck.constants[name] = cell[: _CONSTANT.width]

    def _records(self, section: DeckSection, old: bool) -> None:
        code, data = section.code, section.data
        if old and data and code not in OLD_PLACES and next(iter(LAYOUTS[code])) == "bus":
            message = "the columns of this section in the old layout are not known, so it is left out."
            self.tables.warn(message, section.line, code)
            return
        layout = _OLD_LAYOUTS[code] if old and code in OLD_PLACES else LAYOUTS[code]
        lines = iter(data)
        for number, text in lines:
            record = self._record(code, layout, number, text)
            parts = list(self._parts(code, number, lines)) if code in PARTS else []
            if record:
                record.parts = parts
                self._apply(record)

    def _parts(self, code: str, start: int, lines: Iterator[tuple[int, str]]) -> Iterator[DeckRecord]:
        end = PARTS[code]
        for number, text in lines:
            if text.strip().upper() == end:
                return
            if part := self._record(end, LAYOUTS[end], number, text, code):
                yield part
        self.tables.error(Message("the record is not closed by {0}.", end), start, code)

    def _record(self, code: str, layout: Layout, number: int, text: str, within: str = "") -> DeckRecord | None:
        def refuse(message: str) -> DeckRecord | None:
            self.tables.error(message, number, within or code)
            return None

        if "\t" in text:
            return refuse("a tab hides which column a value is in. Use spaces.")
        if code == "DBAR" and not text.isascii():
            text = next(
                (candidate for candidate in (text, *_realigned(text, layout["name"])) if _is_tidy(candidate, layout)),
                text,
            )
        record = DeckRecord(code, number, text)
        for name, column in layout.items():
            padded = text[column.first - 1 : column.last]
            if not (cell := padded.strip()):
                continue
            if (value := value_of(cell, column)) is None:
                return refuse(_unreadable(cell, column))
            record.values[name] = value
            if column.kind == "real" and value and "." not in cell:
                if len(padded.rstrip()) < column.width:
                    self._unaligned.append(number)
                elif column.decimals and "voltage" not in name:
                    self._implied.append(number)
        for name in _REQUIRED.get(code, [name for name in ("number", "bus") if name in layout and not within]):
            if (record[name] or 0) <= 0 and (name != "bus" or code != "DCNV" or record["operation"] in (None, "A")):
                return refuse(Message("columns {0}-{1} need a number above 0.", layout[name].first, layout[name].last))
        for name in ("units", "operating", "circuit"):
            if (record[name] or 0) < 0:
                return refuse(Message("columns {0}-{1} cannot be negative.", layout[name].first, layout[name].last))
        if layout is not LAYOUTS[code]:
            record.text = ""
            for name, column in layout.items():
                record.put_cell(name, text[column.first - 1 : column.last].ljust(column.width))
        return record

    def _apply(self, record: DeckRecord) -> None:
        deck, code, operation = self.deck, record.section, _operation(record)
        if code in CIRCUITS and operation == "A" and not record["circuit"]:
            record.put("circuit", min(deck.free_circuit(record["bus"], record["to"]), 99))
        if operation == "A" and code in ("DCAI", "DGEI", "DCER") and not record["group"]:
            free = (group for group in range(1, 100) if (record["bus"], group) not in deck.records[code])
            record.put("group", next(free, 99))
        key = key_of(record)
        earlier = deck.circuit(key) if code in CIRCUITS and operation == "A" else deck.records[code].get(key)
        if earlier is None and operation != "A" and code != "DGER":
            self.tables.error("it changes or deletes what no earlier record added.", record.line, code)
        elif earlier is None:
            if operation != "E":
                deck.add(record)
                if code == "DBSH":
                    groups, record.parts = record.parts, []
                    self._change_groups(record, groups)
        elif operation == "E":
            deck.remove(earlier)
        elif operation == "M" or code in ("DGBT", "DGLT", "DGER"):
            self._change(earlier, record)
        elif code == "DBSH" and earlier.parts and record.parts:
            earlier.put("initial", None)
            self._change_groups(earlier, record.parts)
        else:
            message = Message("it adds again what line {0} added. To change that, use the operation M.", earlier.line)
            self.tables.error(message, record.line, code)

    def _change(self, earlier: DeckRecord, change: DeckRecord) -> None:
        """Blank cells keep their values."""
        turned = {}
        if change["to"] and change["bus"] != earlier["bus"]:
            turned = {one: other for pair in _ENDS for one, other in (pair, pair[::-1])}
            if change["tap"] is not None or change["shift"] is not None:
                message = Message(
                    "it changes a tap, but names the buses in the opposite order to line {0}.", earlier.line
                )
                self.tables.error(message, change.line, change.section)
        for name in change.values.keys() - {"to", "circuit"} - ({"bus"} if change["to"] else set()):
            earlier.put_cell(turned.get(name, name), change.cell(name).ljust(LAYOUTS[change.section][name].width))
        earlier.text = _with_other_cells(earlier.text, change)
        if change.section == "DBSH":
            if change.parts and change["initial"] is None:
                earlier.put("initial", None)
            self._change_groups(earlier, change.parts)
        else:
            earlier.parts += change.parts

    def _change_groups(self, bank: DeckRecord, groups: list[DeckRecord]) -> None:
        for group in groups:
            operation = _operation(group)
            earlier = next((part for part in bank.parts if key_of(part) == key_of(group)), None)
            if operation == "A":
                bank.parts.append(group)
            elif earlier is None:
                self.tables.error("it changes or deletes what no earlier record added.", group.line, "DBSH")
            elif operation == "E":
                bank.parts.remove(earlier)
            else:
                self._change(earlier, group)


def _with_other_cells(earlier: str, change: DeckRecord) -> str:
    """In the columns that no layout names, each word of the change replaces the word that ends where it does."""
    named = {at for column in LAYOUTS[change.section].values() for at in range(column.first - 1, column.last)}
    text = list(earlier.ljust(len(change.text)))
    for word in re.finditer(r"\S+", "".join(" " if at in named else sign for at, sign in enumerate(change.text))):
        start = word.start()
        while start > 0 and start - 1 not in named and text[start - 1] != " " and change.text[start - 1] == " ":
            start -= 1
        text[start : word.end()] = change.text[start : word.end()]
    return "".join(text).rstrip()


def _operation(record: DeckRecord) -> str:
    """Takes the code off the record: A adds, E deletes and M changes."""
    code = record["operation"]
    if code:
        record.put("operation", None)
    return {"1": "E", "E": "E", "2": "M", "M": "M"}.get(code, "A")


def _unreadable(cell: str, column: DeckColumn) -> str:
    if column.kind == "flag":
        choices = ", ".join(column.choices)
        return Message(
            "column {0} holds '{1}', but must be blank or one of {2}. Is the line out of place?",
            column.last,
            cell,
            choices,
        )
    if "," in cell:
        return Message(
            "columns {0}-{1} hold '{2}'. Write decimals with a point, not a comma.", column.first, column.last, cell
        )
    if column.kind == "whole":
        return Message(
            "columns {0}-{1} hold '{2}', but need a whole number. Is the line out of place?",
            column.first,
            column.last,
            cell,
        )
    return Message(
        "columns {0}-{1} hold '{2}', but need a number. Is the line out of place?", column.first, column.last, cell
    )
