"""Splits an ANAREDE file into its sections."""

import re
import unicodedata
from typing import NamedTuple

from sim.formats.bus_cases import Tables
from sim.formats.pwf.columns import LAYOUTS, PARTS
from sim.model.messages import Message
from sim.model.problems import some_of

_CODE = re.compile(r"([A-Z]{4}|FIM)((?:\s+[A-Z0-9]{1,4}\b)*)\s*(\(.*)?", re.IGNORECASE)
_KNOWN = {"TITU", "DOPC", "DCTE", "DARE", "DCAR", "DGGB", "FIM", *LAYOUTS} - set(PARTS.values())
_SHORT_ENDS = {"DGLT": "99", "DGBT": "99", "DGGB": "99"}
_CONTROLS = dict.fromkeys([*range(9), *range(11, 32), *range(127, 160), 0x2028, 0x2029, 0xFFFD], "?")


class DeckSection(NamedTuple):
    code: str
    options: list[str]
    line: int
    lines: list[tuple[int, str]]
    """With their numbers, and with the comments among them."""

    @property
    def data(self) -> list[tuple[int, str]]:
        return [(number, text) for number, text in self.lines if not text.startswith("(")]


def plain(text: str) -> str:
    """One character for each column, all of which ANAREDE's 8-bit files can hold."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
    return text.replace("\r\n", "\n").translate(_CONTROLS).encode("cp1252", "replace").decode("cp1252")


def split_sections(text: str, tables: Tables) -> list[DeckSection]:
    """A command, which has no closing line, holds the lines up to the next code."""
    sections: list[DeckSection] = []
    inside: DeckSection | None = None
    strays: list[int] = []
    lines = [line.rstrip() for line in plain(text).split("\n")]
    for number, line in enumerate(lines, 1):
        header = _CODE.fullmatch(line.lstrip()) if line.lstrip()[:1].isalpha() else None
        code = header[1].upper() if header else ""
        if inside and inside.code == "TITU":
            # A title may look like a comment, so a comment stands for it only until a better line comes.
            if line.removesuffix(" IMPR") not in _KNOWN and (line or not inside.lines):
                inside.lines[:] = [(number, line)]
                inside = inside if line.startswith("(") else None
                continue
            inside = None
        if inside and (code not in _KNOWN or inside.code == "DCMT"):
            if _closes(inside, line, lines, number):
                inside = None
            elif line:
                inside.lines.append((number, line))
        elif header:
            if inside:
                tables.error(
                    Message("the section is not closed by 99999 before line {0}.", number), inside.line, inside.code
                )
            if code == "FIM":
                if any(rest and not rest.startswith("(") for rest in lines[number:]):
                    tables.warn("what follows FIM is not read.", number)
                break
            sections.append(DeckSection(code, header[2].upper().split(), number, []))
            inside = sections[-1] if code == "TITU" or code.startswith("D") else None
        elif line and not line.lstrip().startswith("(") and line.strip().strip("9"):
            if sections and sections[-1].code[0] != "D" and sections[-1].code != "TITU":
                sections[-1].lines.append((number, line))
            else:
                strays.append(number)
    else:
        if inside and inside.code != "TITU":
            tables.error("the file ends before 99999 closes the section. Was it cut short?", inside.line, inside.code)
        else:
            tables.warn("the file does not end with FIM. Check that it was not cut short.")
    if strays:
        shown = some_of([lines[strays[0] - 1].strip()[:30]])
        tables.error(Message("{0} is in no section. A code such as DBAR must open one.", shown), strays[0])
    return sections


def _closes(section: DeckSection, line: str, lines: list[str], number: int) -> bool:
    """Old files close a section with fewer nines. Yet 9999 is also a bus, so a code must follow it."""
    word = line.strip()
    if line.startswith("99999") or word in ("99999", _SHORT_ENDS.get(section.code)):
        return True
    if word not in ("9999", "999"):
        return False
    following = (lines[later] for later in range(number, len(lines)))
    return bool(_CODE.fullmatch(next((text for text in following if text and text[0] != "("), "FIM")))
