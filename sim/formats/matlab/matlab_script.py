"""The variables that a MATPOWER case file sets, found without running it."""

import re
from collections.abc import Iterator

import numpy as np

from sim.formats.matlab.matlab_statements import CONTINUED, Statement, UnreadableError, statements
from sim.formats.matlab.matlab_values import NAME, Expression, Matrix, Value, scalar
from sim.model.messages import Message

# Each function's results in their order. A name stands for its place in the list, unless it gives another number.
_COLUMNS = {
    "idx_bus": "PQ=1 PV=2 REF=3 NONE=4 BUS_I=1 BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q "
    "MU_VMAX MU_VMIN",
    "idx_brch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF=14 QF PT QT MU_SF MU_ST "
    "ANGMIN=12 ANGMAX MU_ANGMIN=20 MU_ANGMAX",
    "idx_gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX=22 MU_PMIN MU_QMAX MU_QMIN PC1=11 PC2 "
    "QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
    "idx_cost": "PW_LINEAR POLYNOMIAL MODEL=1 STARTUP SHUTDOWN NCOST COST",
}
_ASSIGNMENT = re.compile(rf"({NAME.pattern})\s*([({{][^=]*)?=(?!=)", re.DOTALL)
_UNPACKING = re.compile(r"\[([\w\s,~]*)\]\s*=\s*(idx_\w+)(?:\(\))?")
_HARMLESS = re.compile(r"(clc|close|format|warning|disp|display|fprintf|tic|toc)\b(?!\s*=).*", re.DOTALL)
_OPENING = ("if", "for", "while", "switch", "try")


def _columns(function: str) -> dict[str, Matrix]:
    found, number = {}, 0
    for entry in _COLUMNS[function].split():
        name, _, given = entry.partition("=")
        number = int(given or number + 1)
        found[name] = scalar(number)
    return found


def _keyword(statement: Statement) -> str:
    word = NAME.match(statement.text)
    return word[0] if word else ""


class MatlabScript:
    """Any statement that could change a value, and is not an assignment of plain arithmetic, is refused."""

    def __init__(self, text: str) -> None:
        self.variables: dict[str, Value] = {}
        self.lines: dict[str, int] = {}
        """Where each variable was last set."""
        self.results: list[str] = []
        self.name = ""
        steps = statements(text)
        for count, statement in enumerate(steps):
            word = _keyword(statement)
            if word == "return" or (word == "function" and count):
                break
            try:
                self._follow(word, statement, steps)
            except UnreadableError as error:
                raise UnreadableError(error.message, error.line or statement.line) from None
            except RecursionError:
                raise UnreadableError("the brackets are nested too deeply.", statement.line) from None

    def _follow(self, word: str, statement: Statement, steps: Iterator[Statement]) -> None:
        text = statement.text
        if word == "function":
            results, _, name = text.removeprefix(word).rpartition("=")
            self.results, self.name = NAME.findall(results), "".join(NAME.findall(name)[:1])
        elif word == "if":
            self._choose(statement, steps)
        elif word in ("else", "elseif"):
            while _keyword(_end_of_branch(statement, steps)) in ("else", "elseif"):
                pass
        elif text in ("clear", "clear all"):
            self.variables.clear()
        elif word == "define_constants":
            for function in _COLUMNS:
                self.variables |= _columns(function)
        elif (unpacking := _UNPACKING.fullmatch(text)) and unpacking[2] in _COLUMNS:
            self.variables |= zip(re.findall(r"\w+|~", unpacking[1]), _columns(unpacking[2]).values(), strict=False)
        elif assignment := _ASSIGNMENT.match(text):
            self._assign(assignment, statement)
        elif not (text in ("end", "endif", "endfunction") or _HARMLESS.fullmatch(text)):
            shown = " ".join(text.split())[:40]
            raise UnreadableError(
                Message(
                    "'{0}' would have to be run. Save the case with MATPOWER's savecase, and read that file.", shown
                )
            )

    def _choose(self, statement: Statement, steps: Iterator[Statement]) -> None:
        """Skips to the branch of an `if` that is taken."""
        while (word := _keyword(statement)) in ("if", "elseif"):
            value = Expression(statement.text.removeprefix(word), statement.line, self.variables).whole()
            if not isinstance(value, Matrix):
                raise UnreadableError("a text stands where a number is needed.")
            if value.cells.size and value.cells.all():
                return
            statement = _end_of_branch(statement, steps)
        if statement.text not in ("else", "end", "endif"):
            raise UnreadableError("a statement must not share its line with else.", statement.line)

    def _assign(self, assignment: re.Match[str], statement: Statement) -> None:
        name, index, text = assignment[1], assignment[2], statement.text
        line = statement.line + text.count(CONTINUED, 0, assignment.end())
        right = text[assignment.end() :]
        try:
            value = Expression("[]" if right.strip() in ("struct", "struct()") else right, line, self.variables).whole()
            if index:
                value = self._with_part(name, Expression(index, statement.line, self.variables), value)
        except UnreadableError as error:
            value = UnreadableError(error.message, error.line or statement.line)
        if not index:
            self.lines[name] = statement.line
        # What is done to a whole structure is done to its fields.
        for field in [field for field in self.variables if field.startswith(f"{name}.")]:
            del self.variables[field]
        self.variables[name] = value

    def _with_part(self, name: str, index: Expression, part: Value) -> Value:
        whole = self.variables.get(name)
        if isinstance(whole, UnreadableError):
            return whole
        if not isinstance(whole, Matrix) or not isinstance(part, Matrix):
            raise UnreadableError(
                Message("only numbers can be put into a part of '{0}', and only once it has a value.", name)
            )
        rows, columns = index.places(whole.cells.shape)
        shape, given = (len(rows), len(columns)), part.cells
        if given.size != 1 and given.shape != shape and not (1 in shape and given.shape == shape[::-1]):
            raise UnreadableError(Message("the values do not fit the part of '{0}' that is named.", name))
        cells = whole.cells.copy()
        cells[np.ix_(rows, columns)] = given if given.size == 1 else given.reshape(shape)
        return Matrix(cells, whole.lines)


def _end_of_branch(start: Statement, steps: Iterator[Statement]) -> Statement:
    depth = 0
    for statement in steps:
        word = _keyword(statement)
        closes = word in ("end", "endif", "endfor", "endwhile", "endswitch")
        if not depth and (closes or word in ("else", "elseif")):
            return statement
        depth += (word in _OPENING) - closes
    raise UnreadableError("this if has no end.", start.line)
