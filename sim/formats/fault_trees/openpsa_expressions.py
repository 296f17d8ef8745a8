"""The numbers of an Open-PSA file: constants, parameters, arithmetic and failure models."""

import math
from collections.abc import Callable
from functools import reduce
from operator import sub, truediv

from sim.formats.fault_trees.openpsa_names import BadElement, Definition, Names, body
from sim.formats.fault_trees.periodic_test import periodic_test
from sim.formats.files.xml_file import XmlElement
from sim.model.messages import Message
from sim.model.problems import suggestion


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
    "periodic-test": periodic_test,
    "Weibull": lambda scale, shape, shift, hours: -math.expm1(-math.pow(max(hours - shift, 0) / scale, shape)),
}
_MEANS: dict[str, Callable[..., float]] = {
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, sd: mean,
    "lognormal-deviate": _lognormal_mean,
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda alpha, beta: alpha / (alpha + beta),
}


class Expressions:
    def __init__(self, names: Names, mission_hours: float) -> None:
        self._names, self._mission_hours = names, mission_hours
        self._known: dict[str, float | None] = {}
        self.used_mission_time = self.used_means = False

    def value(self, element: XmlElement, within: Definition) -> float:
        tag = element.tag
        if tag in ("float", "int", "bool", "constant"):
            return _constant(element)
        if tag == "system-mission-time":
            _check_unit(element)
            self.used_mission_time = True
            return self._mission_hours
        if tag == "parameter":
            return self._parameter(element, within)
        if (function := _FUNCTIONS.get(tag) or _MEANS.get(tag)) is None:
            raise BadElement(element, f"<{tag}> is not a supported expression.{suggestion(tag, _FUNCTIONS | _MEANS)}")
        self.used_means |= tag in _MEANS
        arguments = [self.value(child, within) for child in element.children]
        try:
            return function(*arguments)
        except TypeError:
            raise BadElement(element, f"<{tag}> cannot take {len(arguments)} arguments.") from None
        except (ArithmeticError, ValueError):
            raise BadElement(element, f"<{tag}> has no value for {', '.join(f'{a:g}' for a in arguments)}.") from None

    def _parameter(self, reference: XmlElement, within: Definition) -> float:
        parameter = self._names.meant_by(reference, within)
        name, unit = parameter.name, parameter.element.attributes.get("unit")
        _check_unit(reference)
        if unit and reference.attributes.get("unit", unit) != unit:
            raise BadElement(
                reference, Message("parameter '{0}' is defined in '{1}', but used here in another unit.", name, unit)
            )
        if name not in self._known:
            self._known[name] = None
            try:
                _check_unit(parameter.element)
                self._known[name] = self.value(body(parameter.element), parameter)
            except BadElement:
                del self._known[name]
                raise
        if (value := self._known[name]) is None:
            raise BadElement(reference, Message("parameter '{0}' is in a cycle: it depends on itself.", name))
        return value


def _constant(element: XmlElement) -> float:
    text = element.attributes.get("value", "")
    if element.tag in ("bool", "constant"):
        if text not in ("true", "false", "1", "0"):
            raise BadElement(element, Message("a constant is true or false, not '{0}'.", text))
        return float(text in ("true", "1"))
    try:
        value = float(text)
    except ValueError:
        raise BadElement(element, Message("'{0}' is not a number.", text)) from None
    if element.tag == "int" and not value.is_integer():
        raise BadElement(element, Message("'{0}' is not a whole number.", text))
    return value


def _check_unit(element: XmlElement) -> None:
    if (unit := element.attributes.get("unit", "float")) not in ("bool", "int", "float", "hours", "hours-1", "demands"):
        raise BadElement(
            element, Message("the unit '{0}' is not converted. Give times in hours and rates per hour.", unit)
        )
