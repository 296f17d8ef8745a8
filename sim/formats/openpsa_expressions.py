"""The numbers of an Open-PSA file: constants, parameters, arithmetic and failure models."""

import math
from collections.abc import Callable, Mapping
from functools import reduce
from operator import sub, truediv

from sim.formats.xml_file import Element
from sim.model.problems import suggestion


class BadElement(Exception):
    def __init__(self, element: Element, message: str) -> None:
        super().__init__(message)
        self.line = element.line


def _repairable(on_demand: float, rate: float, repair: float, hours: float) -> float:
    both = rate + repair
    return (rate - (rate - on_demand * both) * math.exp(-both * hours)) / both


def _lognormal_mean(first: float, second: float, level: float | None = None) -> float:
    """Three arguments are a mean, an error factor and a level. Two are the mean and deviation of the logarithm."""
    return math.exp(first + second**2 / 2) if level is None else first


_FUNCTIONS: dict[str, Callable[..., float]] = {
    "neg": lambda value: -value,
    "add": lambda *values: sum(values),
    "sub": lambda *values: reduce(sub, values),
    "mul": lambda *values: math.prod(values),
    "div": lambda *values: reduce(truediv, values),
    "exp": math.exp,
    "log": lambda value: math.log(value),
    "pow": math.pow,
    "sqrt": math.sqrt,
    "exponential": lambda rate, hours: -math.expm1(-rate * hours),
    "GLM": _repairable,
    "Weibull": lambda scale, shape, shift, hours: -math.expm1(-math.pow(max(hours - shift, 0) / scale, shape)),
}
_MEANS: dict[str, Callable[..., float]] = {
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, sd: mean,
    "lognormal-deviate": _lognormal_mean,
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda alpha, beta: alpha / (alpha + beta),
}


def body(definition: Element) -> Element:
    """What a definition holds besides its label and attributes."""
    found = [child for child in definition.children if child.tag not in ("label", "attributes")]
    if len(found) != 1:
        name = definition.attributes.get("name")
        raise BadElement(definition, f"'{name}' must hold one formula or value, but has {len(found)}.")
    return found[0]


class Expressions:
    def __init__(self, parameters: Mapping[str, Element], mission_hours: float) -> None:
        self._parameters, self._mission_hours = parameters, mission_hours
        self._known: dict[str, float | None] = {}
        self.used_mission_time = self.used_means = False

    def value(self, element: Element) -> float:
        tag = element.tag
        if tag in ("float", "int", "bool", "constant"):
            text = element.attributes.get("value", "")
            try:
                return float({"true": "1", "false": "0"}.get(text, text))
            except ValueError:
                raise BadElement(element, f"'{text}' is not a number.") from None
        if tag == "system-mission-time":
            _check_unit(element)
            self.used_mission_time = True
            return self._mission_hours
        if tag == "parameter":
            return self._parameter(element)
        if (function := _FUNCTIONS.get(tag) or _MEANS.get(tag)) is None:
            raise BadElement(element, f"<{tag}> is not a supported expression.{suggestion(tag, _FUNCTIONS | _MEANS)}")
        self.used_means |= tag in _MEANS
        arguments = [self.value(child) for child in element.children]
        try:
            return function(*arguments)
        except TypeError:
            raise BadElement(element, f"<{tag}> cannot take {len(arguments)} arguments.") from None
        except (ArithmeticError, ValueError):
            raise BadElement(element, f"<{tag}> has no value for {', '.join(f'{a:g}' for a in arguments)}.") from None

    def _parameter(self, reference: Element) -> float:
        name = reference.attributes.get("name", "")
        if name not in self._parameters:
            raise BadElement(reference, f"parameter '{name}' is not defined.{suggestion(name, self._parameters)}")
        if name not in self._known:
            self._known[name] = None
            try:
                _check_unit(self._parameters[name])
                self._known[name] = self.value(body(self._parameters[name]))
            except BadElement:
                del self._known[name]
                raise
        if (value := self._known[name]) is None:
            raise BadElement(reference, f"parameter '{name}' is in a cycle: it depends on itself.")
        return value


def _check_unit(element: Element) -> None:
    if (unit := element.attributes.get("unit")) in ("years", "years-1", "fit"):
        raise BadElement(element, f"the unit '{unit}' is not converted. Give times in hours and rates per hour.")
