"""Reads numbers with either decimal mark. `1.234` alone proves nothing, so other cells must show which mark it is."""

import re
from collections.abc import Iterable

from sim.formats.sheets.cells import Exact
from sim.model.messages import Message

_SPACED = re.compile(r"[+-]?[0-9]{1,3}([ \u202f\u2009'’][0-9]{3})+([.,][0-9]*)?")
_WITH = {
    decimal: re.compile(
        rf"[+-]?(([0-9]+(\{decimal}[0-9]*)?|\{decimal}[0-9]+)([eE][+-]?[0-9]+)?"
        rf"|[1-9][0-9]{{0,2}}(\{other}[0-9]{{3}})+(\{decimal}[0-9]*)?)"
    )
    for decimal, other in (".,", ",.")
}
"""A number with an exponent has no marks for thousands."""
_CURRENCY = re.compile(r"^(R\$|US\$|[$€£]) *| *€$")


def bare(cell: str) -> str:
    """Without a currency sign, spaces between thousands, or a typographic minus."""
    text = _CURRENCY.sub("", cell.replace("−", "-"))
    return re.sub(r"[^-+0-9.,]", "", text) if _SPACED.fullmatch(text) else text


def readings(cell: str) -> dict[str, str]:
    """The number with a point and no thousands marks, under each decimal mark that the cell allows."""
    if isinstance(cell, Exact) or (cell.isdigit() and cell.isascii()):
        return dict.fromkeys(".,", str(cell))
    text = bare(cell)
    return {
        decimal: text.replace(other, "").replace(decimal, ".")
        for decimal, other in (".,", ",.")
        if _WITH[decimal].fullmatch(text)
    }


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks without which some cell would be no number."""
    marked = {cell for cell in cells if not isinstance(cell, Exact) and ("." in cell or "," in cell)}
    return {next(iter(found)) for cell in marked if len(found := readings(cell.rstrip("% "))) == 1}


class UnreadableCell(ValueError):
    """A cell that cannot be read, with the reason."""


class Decimals:
    """Reads one column. The nearest evidence decides: the column's, its table's, and then that of the other tables."""

    def __init__(self, separator: str, column: set[str], table: set[str], others: set[str]) -> None:
        self._separator, self._near = separator, column or table
        self._marks = column or table or others
        self.assumed: tuple[str, str] | None = None
        """The first cell that was read on weak evidence, and its value."""

    def read(self, cell: str, whole: bool = False) -> str:
        if not (found := readings(cell)):
            raise UnreadableCell(Message("'{0}' is not a number.", cell[:40]))
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        mark, sure = self._mark(bare(cell), whole)
        if not sure and self.assumed is None:
            self.assumed = cell, found[mark]
        return found[mark]

    def _mark(self, text: str, whole: bool) -> tuple[str, bool]:
        written, other = ".," if "." in text else ",."
        usual = {",": ".", ";": ","}.get(self._separator)
        if len(self._marks) == 1:
            (mark,) = self._marks
            if mark == written:
                return mark, not whole and (bool(self._near) or written == usual)
            return mark, whole
        if not self._marks:
            if whole and not text.endswith("000"):
                return other, True
            if written == usual and not whole:
                return written, written == "."
        thousands = text.replace(written, "")
        raise UnreadableCell(
            Message(
                "the mark in '{0}' may be decimal or for thousands, so it is ambiguous. Write {1} or {2}0.",
                text,
                thousands,
                text,
            )
        )
