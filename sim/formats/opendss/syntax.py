"""The words of an OpenDSS command: names, values, quotes, comments and RPN."""

import math
import operator
import re
from collections.abc import Callable

from sim.model.messages import Message
from sim.model.problems import InputError

Word = tuple[str, str]
"""A name in lower case, empty where the value stands by position, and its value without quotes."""

_VALUE = r""""[^"]*"?|'[^']*'?|\([^)]*\)?|\[[^\]]*\]?|\{[^}]*\}?|(?:[^\s,=!/]+|/(?!/))+"""
_WORD = re.compile(rf"\s*(?:(?:!|//)(.*)|(?=\S)({_VALUE})?(?:\s*(=)\s*({_VALUE})?)?\s*,?)")
_QUOTES = {'"': '"', "'": "'", "(": ")", "[": "]", "{": "}"}
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_LARGEST = 1e12

_BINARY: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "atan2": lambda y, x: math.degrees(math.atan2(y, x)),
}
_UNARY: dict[str, Callable[[float], float]] = {
    "sqr": lambda x: x * x,
    "sqrt": math.sqrt,
    "inv": lambda x: 1 / x,
    "ln": math.log,
    "exp": math.exp,
    "log10": math.log10,
    "sin": lambda x: math.sin(math.radians(x)),
    "cos": lambda x: math.cos(math.radians(x)),
    "tan": lambda x: math.tan(math.radians(x)),
    "asin": lambda x: math.degrees(math.asin(x)),
    "acos": lambda x: math.degrees(math.acos(x)),
    "atan": lambda x: math.degrees(math.atan(x)),
}


def split(line: str) -> tuple[list[Word], str]:
    """The words of a line, and its comment."""
    words: list[Word] = []
    for comment, first, equals, second in _WORD.findall(line.strip()):
        if comment:
            return words, comment
        name, value = (_unquoted(first).lower(), second) if equals else ("", first)
        words.append((name, _unquoted(value) if value[:1] in _QUOTES else value))
    while words and words[-1] == ("", ""):
        words.pop()
    return words, ""


def _unquoted(value: str) -> str:
    return value[1:].removesuffix(_QUOTES[value[0]]).strip() if value[:1] in _QUOTES else value


def items(array: str) -> list[str]:
    return [value for _, value in split(array.replace("|", " "))[0] if value]


def number(text: str, name: str) -> float:
    """A number, or an expression in reverse Polish notation such as `12.47 3 sqrt /`."""
    try:
        value = float(text) if _NUMBER.fullmatch(text) else _calculate(text)
    except (ArithmeticError, ValueError, IndexError):
        raise InputError(Message("{0} is '{1}', but must be a number.", name, text[:40])) from None
    if not abs(value) <= _LARGEST:
        raise InputError(Message("{0} is '{1}', which is too large.", name, text[:40]))
    return value


def _calculate(expression: str) -> float:
    stack: list[float] = []
    for word in expression.lower().replace(",", " ").split():
        if word in _BINARY:
            last = stack.pop()
            stack.append(_BINARY[word](stack.pop(), last))
        elif word in _UNARY:
            stack.append(_UNARY[word](stack.pop()))
        elif word == "swap":
            stack += [stack.pop(), stack.pop()]
        elif word == "pi" or _NUMBER.fullmatch(word):
            stack.append(math.pi if word == "pi" else float(word))
        else:
            raise ValueError(word)
    [value] = stack  # More are left by a decimal comma, as in "1,5".
    return value


def yes(text: str, name: str) -> bool:
    """OpenDSS looks at the first letter only, and takes any other word for no. That would hide a `sim` or a `1`."""
    if text[:1].lower() not in ("y", "t", "n", "f", "0"):
        raise InputError(Message("{0} is '{1}', but must be yes or no.", name, text[:40]))
    return text[0].lower() in "yt"


def name_pattern(text: str) -> re.Pattern[str]:
    """The regular expression of a BatchEdit. One that could backtrack for hours is refused."""
    core = re.sub(r"(?<!\\)\.\*$", "", re.sub(r"^\.?\*", "", text))
    bare = re.sub(r"\\.|\[[^\]]*\]", "x", core).replace("(?", "(")
    parts = [bare] if "(" in bare else bare.split("|")
    repeats = max(len(re.findall(r"[*+?]|\{[0-9]*,", part)) for part in parts)
    if len(core) > 1000 or repeats > 3 or bare.count("(") > 4 or re.search(r"\)[*+{]", bare):
        raise InputError(
            Message("the pattern '{0}' has too many repeats. Use several simpler BatchEdit commands.", text[:40])
        )
    try:
        return re.compile(core.replace("[[", r"[\["), re.IGNORECASE)
    except (re.error, OverflowError):
        raise InputError(Message("'{0}' is not a regular expression.", text[:40])) from None
