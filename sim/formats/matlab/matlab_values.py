"""The value of a MATLAB expression: numbers, matrices, texts and plain arithmetic. Nothing is ever run."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from sim.formats.matlab.matlab_statements import CONTINUED, TEXT, UnreadableError
from sim.model.arrays import Floats, Ints
from sim.model.messages import Message

_MOST_CELLS = 10_000_000
_NUMBER = re.compile(r"(?:[0-9]+(?:\.(?![*/^'])[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?(?![\w]|\.[0-9.])")
NAME = re.compile(r"[A-Za-z]\w*(?:\.[A-Za-z]\w*)*")
_PLAIN_ROW = re.compile(r"((?:[-+0-9.eE \t]|Inf)*+|(?:[-+0-9.eE \t,]|Inf)*+)(?=[;\n\]])")
_SPACE = re.compile(f"[ \t{CONTINUED}]*")
_LEVELS = (re.compile(r"[+-]"), re.compile(r"\.?[*/]"))
_POWER, _TURN, _SIGN = re.compile(r"\.?\^"), re.compile(r"\.?'"), re.compile(r"[+-]")
_CONSTANTS = {"pi": math.pi, "Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan, "true": 1, "false": 0}
_FUNCTIONS: dict[str, Callable[[Floats], Floats]] = {
    **{name: getattr(np, name) for name in ("sqrt", "sin", "cos", "tan", "abs")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan")},
}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}


class Matrix(NamedTuple):
    cells: Floats
    lines: list[int] | None = None
    """Where each row is written, if it is written out."""


Value = Matrix | str | list[str] | UnreadableError
"""A variable whose value cannot be worked out holds the reason, which matters only if the variable is used."""


def scalar(number: float) -> Matrix:
    return Matrix(np.full((1, 1), float(number)))


def _check_size(cells: float) -> None:
    if not cells <= _MOST_CELLS:
        raise UnreadableError(Message("a matrix would have more than {0:,} cells.", _MOST_CELLS))


class Expression:
    def __init__(self, text: str, line: int, variables: Mapping[str, Value]) -> None:
        self._text, self._variables, self._at = text, variables, 0
        self._line, self._counted = line, 0
        self._last: list[int] = []

    def whole(self) -> Value:
        value = self._range(spaced=False)
        self._finish()
        return value

    def places(self, shape: tuple[int, ...]) -> tuple[Ints, Ints]:
        """The rows and columns that the text, in parentheses, names."""
        self._expect("(")
        places = self._indices(shape)
        self._finish()
        return places

    def _finish(self) -> None:
        self._skip()
        if self._at < len(self._text):
            raise self._surprise()

    def _here(self) -> int:
        passed = self._text[self._counted : self._at]
        self._line, self._counted = self._line + passed.count("\n") + passed.count(CONTINUED), self._at
        return self._line

    def _surprise(self) -> UnreadableError:
        shown = " ".join(self._text[self._at : self._at + 20].split("\n")[0].split())
        if not shown:
            return UnreadableError("a value is missing at the end of the line.", self._here())
        return UnreadableError(Message("'{0}' is not a number or plain arithmetic.", shown), self._here())

    def _skip(self) -> None:
        self._at = _SPACE.match(self._text, self._at).end()  # type: ignore[union-attr]

    def _take(self, pattern: re.Pattern[str]) -> str:
        if found := pattern.match(self._text, self._at):
            self._at = found.end()
        return found[0] if found else ""

    def _sees(self, sign: str) -> bool:
        start = self._at
        self._skip()
        seen = self._text.startswith(sign, self._at)
        self._at = self._at + 1 if seen else start
        return seen

    def _expect(self, sign: str) -> None:
        if not self._sees(sign):
            self._skip()
            raise self._surprise()

    def _operator(self, pattern: re.Pattern[str], *, spaced: bool) -> str:
        """Between brackets, `1 -2` is two values, and `1 - 2` and `1-2` are one."""
        start = self._at
        self._skip()
        after_space, sign = self._at > start, self._take(pattern)
        if not sign or (spaced and after_space and sign in "+-" and not self._text[self._at : self._at + 1].isspace()):
            self._at = start
            return ""
        return sign

    def _numbers(self, value: Value) -> Floats:
        if not isinstance(value, Matrix):
            raise UnreadableError("a text stands where a number is needed.", self._here())
        return value.cells

    def _range(self, *, spaced: bool) -> Value:
        parts = [self._terms(0, spaced=spaced)]
        while self._sees(":"):
            parts.append(self._terms(0, spaced=spaced))
        if len(parts) == 1:
            return parts[0]
        ends = [self._numbers(part) for part in parts]
        if len(ends) > 3 or any(end.size != 1 for end in ends) or (len(ends) == 3 and not ends[1].item()):
            raise self._surprise()
        first, step, last = ends[0].item(), ends[1].item() if len(ends) == 3 else 1.0, ends[-1].item()
        _check_size(abs((last - first) / step))
        return Matrix((first + step * np.arange(math.floor((last - first) / step + 1e-10) + 1.0))[None])

    def _terms(self, level: int, *, spaced: bool) -> Value:
        if level == len(_LEVELS):
            return self._signed(spaced=spaced)
        value = self._terms(level + 1, spaced=spaced)
        while sign := self._operator(_LEVELS[level], spaced=spaced):
            value = self._combined(value, sign, self._terms(level + 1, spaced=spaced))
        return value

    def _signed(self, *, spaced: bool, exponent: bool = False) -> Value:
        self._skip()
        if sign := self._take(_SIGN):
            return self._combined(scalar(0), sign, self._signed(spaced=spaced, exponent=exponent))
        value = self._single(spaced=spaced)
        while not exponent:
            if self._take(_TURN):
                value = value if isinstance(value, list) else Matrix(self._numbers(value).T)
            elif sign := self._operator(_POWER, spaced=spaced):
                value = self._combined(value, sign, self._signed(spaced=spaced, exponent=True))
            else:
                break
        return value

    def _combined(self, one: Value, sign: str, other: Value) -> Matrix:
        left, right = self._numbers(one), self._numbers(other)
        alone = (left.size == 1, right.size == 1)
        by_cell = {"*": any(alone), "/": alone[1], "^": all(alone)}.get(sign, any(alone) or left.shape == right.shape)
        if not by_cell:
            raise UnreadableError(
                Message("'{0}' is worked out only with a single number, or cell by cell.", sign), self._here()
            )
        with np.errstate(all="ignore"):
            return Matrix(_OPERATORS[sign[-1]](left, right))

    def _single(self, *, spaced: bool) -> Value:
        if number := self._take(_NUMBER):
            return scalar(float(number.lower().replace("d", "e")))
        if text := self._take(TEXT):
            return text[1:-1].replace(text[0] * 2, text[0])
        if name := self._take(NAME):
            return self._named(name, called=not (spaced and self._text[self._at : self._at + 1].isspace()))
        if self._sees("("):
            value = self._range(spaced=False)
            self._expect(")")
            return value
        if self._sees("["):
            return self._matrix()
        self._expect("{")
        texts = []
        while not self._sees("}"):
            if not any(map(self._sees, ",;\n")):
                item = self._range(spaced=True)
                texts.append(item if isinstance(item, str) else " ".join(f"{x:g}" for x in self._numbers(item).flat))
        return texts

    def _named(self, name: str, *, called: bool) -> Value:
        if name == "end" and self._last:
            return scalar(self._last[-1])
        if (value := self._variables.get(name)) is None:
            if name in _CONSTANTS:
                return scalar(_CONSTANTS[name])
            if name not in _FUNCTIONS or not self._sees("("):
                raise UnreadableError(
                    Message("'{0}' is not a number or a known value, and nothing is run.", name), self._here()
                )
            argument = self._numbers(self._range(spaced=False))
            self._expect(")")
            with np.errstate(all="ignore"):
                return Matrix(_FUNCTIONS[name](argument))
        if isinstance(value, UnreadableError):
            raise value
        if called and self._sees("("):
            cells = self._numbers(value)
            return Matrix(cells[np.ix_(*self._indices(cells.shape))])
        return value

    def _indices(self, shape: tuple[int, ...]) -> tuple[Ints, Ints]:
        found = []
        for size, closing in zip(shape, ",)", strict=True):
            self._last.append(size)
            wanted = np.arange(size) + 1.0 if self._sees(":") else self._numbers(self._range(spaced=False)).ravel()
            self._last.pop()
            if not ((wanted >= 1) & (wanted <= size) & (wanted == np.round(wanted))).all() or not self._sees(closing):
                message = Message(
                    "an index must be a row and a column within the matrix, which is {0} by {1}.", shape[0], shape[1]
                )
                raise UnreadableError(message, self._here())
            found.append(wanted.astype(np.int64) - 1)
        _check_size(len(found[0]) * len(found[1]))
        return found[0], found[1]

    def _matrix(self) -> Matrix:
        rows: list[Any] = []
        lines: list[int] = []
        while not self._sees("]"):
            if self._sees(";") or self._sees("\n"):
                continue
            line, block = self._here(), self._plain_row() or self._row()
            if rows and block and len(block[0]) != len(rows[0]):
                message = Message("this row has {0} values, but the first has {1}.", len(block[0]), len(rows[0]))
                raise UnreadableError(message, line)
            rows += block
            lines += [line] * len(block)
            _check_size(len(rows) * len(rows[0]) if rows else 0)
        return Matrix(np.array(rows, dtype=float).reshape(len(rows), -1 if rows else 0), lines)

    def _plain_row(self) -> list[Any]:
        """Nearly every row holds plain numbers, which need no parsing one by one."""
        found = _PLAIN_ROW.match(self._text, self._at)
        try:
            row = [float(cell) for cell in found[0].replace(",", " ").split()] if found else []
        except ValueError:
            return []
        self._at = found.end() if found else self._at
        return [row] if row else []

    def _row(self) -> list[Any]:
        blocks = []
        self._skip()
        while self._text[self._at : self._at + 1] not in ";\n]":
            if not self._sees(",") and (cells := self._numbers(self._range(spaced=True))).size:
                blocks.append(cells)
                _check_size(len(blocks) * cells.size)
            self._skip()
        if len({len(block) for block in blocks}) > 1:
            raise UnreadableError("the parts of this row differ in height.", self._here())
        return list(np.hstack(blocks)) if blocks else []
