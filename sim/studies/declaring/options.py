"""An option of a study: its help, and the check of a value against its type."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass
from datetime import date
from numbers import Integral, Real
from os import PathLike
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from sim.model.messages import Message, Term
from sim.model.problems import InputError, suggestion
from sim.studies.declaring.files import SentFile


@dataclass(frozen=True)
class Option:
    help: str
    metavar: str | None = None
    flag: str | None = None
    """In the terminal, where it is not the field's name."""
    positional: bool = False
    least: int | None = None
    share: bool = False
    """It lies between 0 and 1."""
    money: bool = False
    """The terminal refuses a mark that may be decimal or for thousands."""
    one_by_one: "Option | None" = None
    """Where a field takes a word or a list, the terminal's second flag, which gives the list."""
    reach: Literal["anywhere", "this_machine", "dashboard"] = "anywhere"
    """Who may give it. Whatever this says, a path is never taken over HTTP."""


Years = Annotated[int | None, Option("Years to simulate. Default: until the precision is reached.", least=1)]
Precision = Annotated[
    float, Option("Without a number of years, stop at this standard error over the mean.", share=True)
]
Tolerance = Annotated[float, Option("How far a formula may be off and still agree.", share=True)]
Seed = Annotated[int, Option("The same seed gives the same years.", least=0)]


def alternatives(kind: Any) -> tuple[Any, ...]:
    """The members of a union, or the type alone."""
    return get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)


class _Misfit(Exception):
    pass


@dataclass(frozen=True)
class Parameter:
    """A field of a request."""

    name: str
    kind: Any
    option: Option
    default: Any

    @property
    def required(self) -> bool:
        return self.default is MISSING

    @property
    def choices(self) -> tuple[Any, ...]:
        return tuple(word for kind in alternatives(self.kind) if get_origin(kind) is Literal for word in get_args(kind))

    @property
    def item(self) -> Any:
        """The type of its items, where it takes a list."""
        return next((get_args(kind)[0] for kind in alternatives(self.kind) if get_origin(kind) is Sequence), None)

    @property
    def is_path(self) -> bool:
        return PathLike[str] in alternatives(self.kind) + alternatives(self.item)

    @property
    def takes_sent_file(self) -> bool:
        return SentFile in alternatives(self.kind) + alternatives(self.item)

    @property
    def over_http(self) -> bool:
        return self.option.reach == "anywhere" and (self.takes_sent_file or not self.is_path)

    def checked(self, value: Any) -> Any:
        """The value in plain Python types, with a tuple for any list."""
        if value is None and NoneType not in alternatives(self.kind) and self.default in (False, ()):
            return self.default
        if self.choices and isinstance(value, str) and value not in self.choices:
            raise self._refusal(value)  # Elsewhere, one text may stand for a list of one.
        try:
            value = _fitted(value, self.kind)
        except _Misfit:
            raise self._refusal(value) from None
        least = self.option.least
        if value is not None and ((least is not None and value < least) or (self.option.share and not 0 < value < 1)):
            raise self._refusal(value)
        return value

    def _refusal(self, value: Any) -> InputError:
        name, kinds, least = Term("option", self.name), alternatives(self.kind), self.option.least
        shown = Term("verbatim", (f"'{value}'" if isinstance(value, str) else str(value))[:200])
        if self.choices:
            *first, last = words = [str(word) for word in self.choices]
            hint = suggestion(value, words) if isinstance(value, str) else ""
            others, final = Term("verbatim", ", ".join(first)), Term("verbatim", last)
            return InputError(Message("{0} is {1}, but must be {2} or {3}.{4}", name, shown, others, final, hint))
        if self.option.share:
            return InputError(
                Message("{0} is {1}, but must be a share between 0 and 1, such as 0.05 for 5%.", name, shown)
            )
        if self.option.money:
            return InputError(Message("{0} is {1}, but must be an amount of money.", name, shown))
        if self.is_path:
            return InputError(Message("{0} is {1}, but must be the path of a file.", name, shown))
        if self.item is int:
            return InputError(Message("{0} is {1}, but must be a list of whole numbers.", name, shown))
        if self.item is float:
            return InputError(Message("{0} is {1}, but must be a list of numbers.", name, shown))
        if self.item is not None:
            return InputError(Message("{0} is {1}, but must be a list of texts.", name, shown))
        if bool in kinds:
            return InputError(Message("{0} is {1}, but must be true or false.", name, shown))
        if str in kinds:
            return InputError(Message("{0} is {1}, but must be a text.", name, shown))
        if int in kinds and least is not None:
            return InputError(Message("{0} is {1}, but must be a whole number from {2} up.", name, shown, least))
        if int in kinds:
            return InputError(Message("{0} is {1}, but must be a whole number.", name, shown))
        if least is not None:
            return InputError(Message("{0} is {1}, but must be a number from {2} up.", name, shown, least))
        return InputError(Message("{0} is {1}, but must be a number.", name, shown))


def _fitted(value: Any, kind: Any) -> Any:
    if getattr(value, "shape", None) == ():  # One of NumPy's numbers or truth values.
        value = value.item()
    for member in alternatives(kind):
        try:
            return _fitted_to_one(value, member)
        except (_Misfit, OverflowError):
            continue
    raise _Misfit


def _fitted_to_one(value: Any, kind: Any) -> Any:
    origin = get_origin(kind)
    if origin is Sequence:
        if isinstance(value, str | PathLike | SentFile):
            return (_fitted(value, get_args(kind)[0]),)
        if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
            return tuple(_fitted(item, get_args(kind)[0]) for item in value)
    elif origin is Literal:
        if isinstance(value, str | int | float) and not isinstance(value, bool) and value in get_args(kind):
            return get_args(kind)[get_args(kind).index(value)]
    elif kind is bool:
        if isinstance(value, int) and value in (0, 1):
            return bool(value)
    elif kind is int or kind is float:
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            if isinstance(value, Integral) or (kind is int and float(value).is_integer()):
                return int(value)  # type: ignore[call-overload]
            if kind is float:
                return float(value)
    elif kind is Any or (kind in (str, date, NoneType, SentFile, PathLike[str]) and isinstance(value, origin or kind)):
        return value
    raise _Misfit
