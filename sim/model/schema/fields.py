"""The kinds of value that a scenario's cells hold."""

import re
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints


def _word(value: Any) -> Any:
    return re.sub(r"[\s-]+", "_", value.strip().lower()) if isinstance(value, str) else value


def _numbers(value: Any) -> Any:
    """A list may also stand in one cell, separated by spaces or semicolons."""
    if isinstance(value, str):
        return re.split(r"[\s;]+", value.strip())
    return [value] if isinstance(value, int | float) else value


def _names(value: Any) -> Any:
    return [name for name in value.split(";") if name.strip()] if isinstance(value, str) else value


# The upper limit keeps products of inputs finite.
_LARGEST = 1e12

Word = BeforeValidator(_word)
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_names)]
Number = Annotated[float, Field(ge=-_LARGEST, le=_LARGEST)]
Amount = Annotated[float, Field(ge=0, le=_LARGEST)]
Positive = Annotated[float, Field(gt=0, le=_LARGEST)]
Share = Annotated[float, Field(ge=0, le=1)]
Hours = Annotated[float, Field(ge=0, le=1e6)]
PositiveHours = Annotated[float, Field(gt=0, le=1e6)]
Rate = Annotated[float, Field(ge=0, le=1e5)]
Amounts = Annotated[tuple[Amount, ...], BeforeValidator(_numbers)]
Numbers = Annotated[tuple[Number, ...], BeforeValidator(_numbers)]
Traffic = Annotated[tuple[Positive, ...], BeforeValidator(_numbers)]
Distribution = Annotated[Literal["exponential", "fixed", "lognormal", "weibull", "gamma"], Word]


class Record(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


def about(description: str, default: Any = None) -> Any:
    """An optional field. Its description goes into the manual's reference."""
    return Field(default, description=description)


def required(description: str, alias: str | None = None) -> Any:
    return Field(description=description, alias=alias)
