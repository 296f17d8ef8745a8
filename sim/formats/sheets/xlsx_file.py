"""Reads the cells of a workbook (ECMA-376).

It streams the XML itself, since openpyxl cannot tell in one pass a blank cell from a formula without a saved value,
and bounds nothing while it reads.
"""

import posixpath
import re
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any
from xml.parsers import expat
from zipfile import ZipFile

from sim.formats.files import limits
from sim.formats.files.archive import opened_zip
from sim.formats.files.text import read_bytes
from sim.formats.sheets.cells import Dated, Exact, Line, Percentage, Sheet, Timed, Unusable, trimmed
from sim.formats.sheets.csv_file import TITLE_ROWS
from sim.model.messages import Message
from sim.model.problems import InputError

SUFFIXES = (".xlsx", ".xlsm", ".xltx")
OTHER_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers")
_BUILT_IN = {9: "0%", 10: "0%", 22: "d h"} | dict.fromkeys(range(14, 18), "d")
_BUILT_IN |= dict.fromkeys((18, 19, 20, 21, 45, 46, 47), "h")
_ESCAPE = re.compile("_x((?![dD][89a-fA-F])[0-9a-fA-F]{4})_")
Attributes = dict[str, str]


def sheet_names(path: Path) -> list[str]:
    with _opened(path) as book:
        return [found["name"] for tag, found in book.contents if tag == "sheet"]


def read_xlsx(path: Path, most_rows: Callable[[str], int] = lambda sheet: limits.MOST_ROWS) -> list[Sheet]:
    """Hidden sheets, rows and columns are read like the others."""
    with _opened(path) as book:
        return book.sheets(most_rows)


@contextmanager
def _opened(path: Path) -> Iterator["_Workbook"]:
    data = read_bytes(path)
    if not data:
        raise InputError(Message("{0}: is empty.", path))
    if path.suffix.lower() in OTHER_SUFFIXES or data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            Message("{0}: this kind of workbook cannot be read. Save it as .xlsx, without a password.", path)
        )
    with opened_zip(data, str(path), limits.LARGEST_WORKBOOK_BYTES) as archive:
        try:
            yield _Workbook(archive, str(path))
        except (expat.ExpatError, LookupError) as error:
            raise InputError(Message("{0}: is damaged, or is not what its extension says: {1}.", path, error)) from None


class _Workbook:
    def __init__(self, archive: ZipFile, file: str) -> None:
        self._archive, self.file = archive, file
        self._parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self.values = self.characters = 0
        self.strings: list[str] = []
        self.zero_formulas: list[tuple[list[str], int, str]] | None = None
        """The cells, position and text of the formulas, for as long as none shows that it was worked out."""
        self.formats: dict[str, str] = {}
        self.epoch = datetime(1899, 12, 30)
        main = dict(self._relations("").values())["officeDocument"]
        self._related, self.contents = self._relations(main), self._listed(main)

    def sheets(self, most_rows: Callable[[str], int]) -> list[Sheet]:
        related, contents = self._related, self.contents
        if any(tag == "workbookPr" and found.get("date1904") in ("1", "true") for tag, found in contents):
            self.epoch = datetime(1904, 1, 1)
        if any(tag == "calcPr" and found.get("fullCalcOnLoad") in ("1", "true") for tag, found in contents):
            self.zero_formulas = []  # Programs such as XlsxWriter save 0, and leave the work to a spreadsheet.
        parts = dict(related.values())
        if "styles" in parts:
            self._read_formats(parts["styles"])
        if "sharedStrings" in parts:
            self._parse(parts["sharedStrings"], _Cells(self, self.file, limits.MOST_ROWS))
        sheets = []
        for found in (found for tag, found in contents if tag == "sheet"):
            kind, part = related.pop(next((value for key, value in found.items() if key.endswith(":id")), ""))
            if kind == "worksheet":
                place = Message("{0}, sheet '{1}'", self.file, found["name"])
                cells = _Cells(self, place, most_rows(found["name"]))
                cells.check_rows(self._fewest_rows(part))
                self._parse(part, cells)
                sheets.append(Sheet(found["name"], place, cells.rows, last_line=cells.last_line))
        for row, position, formula in self.zero_formulas or ():
            row[position] = Unusable(f"={formula}")
        return sheets

    def _fewest_rows(self, part: str) -> int:
        """Rows that end in a value can be counted without parsing them."""
        with self._archive.open(self._parts[_key(part)]) as stream:
            chunks = iter(lambda: stream.read(1 << 20), b"")
            return sum(chunk.count(b"</v></c></row>") + chunk.count(b"</is></c></row>") for chunk in chunks)

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(part)
        return {
            found["Id"]: (found["Type"].rpartition("/")[2], posixpath.join(folder, found["Target"]))
            for tag, found in self._listed(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }

    def _read_formats(self, part: str) -> None:
        codes, within, style = dict(_BUILT_IN), "", 0
        for tag, found in self._listed(part):
            if tag == "numFmt" and within == "numFmts":
                codes[int(found["numFmtId"])] = found["formatCode"]
            elif tag in ("numFmts", "cellXfs", "cellStyleXfs", "dxfs"):
                within = tag
            elif tag == "xf" and within == "cellXfs":
                if kind := _format_kind(codes.get(int(found.get("numFmtId", 0)), "")[:255]):
                    self.formats[str(style)] = kind
                style += 1

    def _listed(self, part: str) -> list[tuple[str, Attributes]]:
        elements: list[tuple[str, Attributes]] = []

        def start(name: str, attributes: Attributes) -> None:
            elements.append((name.rpartition(":")[2], attributes))
            if len(elements) > limits.MOST_ROWS:
                raise limits.too_many_rows(self.file)

        self._parse(part, None, start)
        return elements

    def _parse(self, part: str, cells: "_Cells | None", start: Any = None) -> None:
        def refuse(*_: object) -> None:
            raise InputError(Message("{0}: XML entities and references to other files are not allowed.", self.file))

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = refuse
        parser.StartElementHandler = cells.start if cells else start
        if cells:
            parser.EndElementHandler, parser.CharacterDataHandler = cells.end, cells.characters
        with self._archive.open(self._parts.pop(_key(part))) as stream:
            while chunk := stream.read(1 << 20):
                parser.Parse(chunk, False)
            parser.Parse(b"", True)


class _Cells:
    """Gathers a worksheet's rows, or the shared strings."""

    def __init__(self, book: _Workbook, place: str, most_rows: int) -> None:
        self._book, self._place, self._most_rows = book, place, most_rows
        self.rows: list[Line] = []
        self.last_line = 0
        self._cells: list[str] = []
        self._line, self._position, self._depth = 0, -1, 0
        self._attributes: Attributes = {}
        self._value: list[str] | None = None
        self._formula: list[str] | None = None
        self._open: list[str] | None = None
        self._phonetic = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self._depth += 1
        if self._depth > limits.DEEPEST_XML:
            raise InputError(Message("{0}: elements are nested more than {1} deep.", self._place, limits.DEEPEST_XML))
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c" or tag == "si":
            self._attributes, self._value, self._formula = attributes, None, None
        elif (tag == "v" or tag == "t") and not self._phonetic:
            self._open = self._value = self._value or []
        elif tag == "row":
            self._line, self._position, self._cells = int(attributes.get("r", self._line + 1)), -1, []
        elif tag == "f":
            self._open = self._formula = []
        elif tag == "rPh":
            self._phonetic = True
        elif tag == "mergeCell":
            self._merge(attributes["ref"])

    def characters(self, text: str) -> None:
        if self._open is not None:
            self._open.append(text)

    def end(self, tag: str) -> None:
        self._depth -= 1
        self._open = None
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            address, self.last_line = self._attributes.get("r"), self._line
            self._position = _position(address.rstrip("0123456789")) if address else self._position + 1
            if (self._value or self._formula is not None) and (cell := self._cell()):
                self._put(self._cells, self._position, cell)
                if self._formula is not None and self._book.zero_formulas is not None:
                    self._note_formula(self._book.zero_formulas, "".join(self._formula))
        elif tag == "row" and self._cells:
            self.rows.append((self._line, self._cells))
            self.check_rows(len(self.rows))
        elif tag == "si":
            self._book.strings.append(_text("".join(self._value or ())))
            if len(self._book.strings) > limits.MOST_VALUES:
                raise limits.too_many_values(self._place)
        elif tag == "rPh":
            self._phonetic = False

    def _note_formula(self, zeros: list[tuple[list[str], int, str]], formula: str) -> None:
        if self._value == ["0"] and self._attributes.get("t", "n") == "n":
            zeros.append((self._cells, self._position, formula))
        elif self._value:
            self._book.zero_formulas = None

    def check_rows(self, count: int) -> None:
        if count > self._most_rows + TITLE_ROWS:
            raise limits.too_many_rows(self._place, "branches" if self._most_rows < limits.MOST_ROWS else "")

    def _put(self, cells: list[str], position: int, cell: str) -> None:
        book, gap = self._book, position - len(cells)
        book.values += gap + 1 if gap > 0 else 1
        book.characters += len(cell)
        if book.values > limits.MOST_VALUES:
            raise limits.too_many_values(book.file)
        if book.characters > limits.LARGEST_BYTES:
            raise limits.too_large(book.file)
        if gap:
            cells += [""] * (gap + 1)
            cells[position] = cell
        else:
            cells.append(cell)

    def _cell(self) -> str:
        kind, value = self._attributes.get("t", "n"), "".join(self._value or ())
        if not value:
            return "" if kind == "str" and self._value is not None else Unusable("=" + "".join(self._formula or ()))
        if kind == "s":
            return self._book.strings[int(value)]
        if kind == "n":
            return _number(value, self._book.formats.get(self._attributes.get("s", "0")), self._book.epoch)
        if kind == "b":
            return "true" if value in ("1", "true") else "false"
        return Unusable(value) if kind == "e" else Dated(value) if kind == "d" else _text(value)

    def _merge(self, span: str) -> None:
        """A cell merged over several rows holds for each of them."""
        if not (ends := re.fullmatch(r"([A-Z]+)(\d+):[A-Z]+(\d+)", span)):
            return
        position, first, last = _position(ends[1]), int(ends[2]), int(ends[3])
        top, end = (bisect_left(self.rows, line, key=lambda row: row[0]) for line in (first, last + 1))
        if top < end and self.rows[top][0] == first and position < len(cells := self.rows[top][1]):
            for _, below in self.rows[top + 1 : end]:
                self._put(below, position, cells[position])


def _key(part: str) -> str:
    return posixpath.normpath(part).lstrip("/").lower()


@cache
def _position(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(Message("'{0}' is not a column", letters[:20]))
    return sum((ord(sign) - 64) * 26**power for power, sign in enumerate(reversed(letters))) - 1


def _text(value: str) -> str:
    if "_x" in value:
        value = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value)
    return trimmed(value.replace("\r\n", "\n").replace("\xa0", " "))


def _format_kind(code: str) -> str:
    """`date`, `time`, `%`, the zeros that pad an id, or nothing."""
    bare = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|e[+-]', "", code.lower()).partition(";")[0]
    if re.match(" *[0#]", bare):
        return "%" if "%" in bare else bare if re.fullmatch("00+", bare) else ""
    if re.search("[dy]|mmm", bare):
        return "date"
    return "time" if re.search("[hms]", bare) else ""


def _number(value: str, kind: str | None, epoch: datetime) -> str:
    if kind is None and value.isdigit():
        return Exact(value)
    number = float(value)
    if kind == "date" and 1 <= number < 2_900_000:
        timestamp = epoch + timedelta(seconds=round(number * 86400))
        return Dated(timestamp.isoformat(" ").removesuffix(" 00:00:00"))
    if kind in ("date", "time") and 0 <= number < 2_900_000:
        minutes, seconds = divmod(round(number * 86400), 60)
        return Timed(f"{minutes // 60}:{minutes % 60:02}:{seconds:02}")
    text = repr(number).removesuffix(".0")
    if kind == "%":
        return Percentage(text)
    return Exact(text.zfill(len(kind)) if kind and kind[0] == "0" and text.isdigit() else text)
