"""Makes each study's command from its request."""

import inspect
from collections.abc import Sequence
from typing import Annotated, Any

import typer

import gridclock
from gridclock._api.declared import typed_parameters
from gridclock._cli.common import command, refuse_thousands, whole_number
from gridclock._cli.language import REPEATED
from sim.model.messages import Message
from sim.model.problems import InputError
from sim.studies.declaring import Option, Parameter, Request
from sim.studies.declaring.options import alternatives
from sim.studies.requests import PUBLIC_STUDIES

_ONE_BY_ONE = "_one_by_one"


def typed_option(parameter: Parameter) -> Any:
    """Its annotation for Typer. The values are checked by the request, so that the messages are the same everywhere."""
    option, kinds = parameter.option, alternatives(parameter.kind)
    if parameter.choices:
        kind: Any = type(parameter.choices[0])
    elif option.money and parameter.item is None:
        kind = float
    elif option.money or parameter.item is float:
        kind = list[float]
    elif parameter.item is int:
        kind = list[int]
    elif parameter.item is not None:
        kind = list[str]
    else:
        kind = next((plain for plain in (bool, str, float, int) if plain in kinds), str)
    if option.positional:
        return Annotated[kind, typer.Argument(metavar=option.metavar, help=option.help)]
    metavar = "|".join(map(str, parameter.choices)) or ("AMOUNT" if option.money else "FILE" * parameter.is_path)
    repeated = REPEATED * (parameter.item is not None and not parameter.choices)
    whole = int in (kind, parameter.item)
    declared = typer.Option(
        option.flag or _flag(parameter),
        metavar=option.metavar or metavar or ("N" if whole else None),
        help=option.help + repeated,
        parser=_amount if option.money else whole_number if whole else None,
    )
    return Annotated[kind | None, declared]


def _flag(parameter: Parameter) -> str:
    return "--" + parameter.name.replace("_", "-")


def _amount(text: str) -> float | None:
    if text == "default":
        return None
    refuse_thousands(text)
    return float(text)


def _add(study: type[Request]) -> None:
    parameters = typed_parameters(study)
    paired = [(parameter, second) for parameter in parameters if (second := parameter.option.one_by_one)]
    case = "cases" if study.case.several else "case"

    def run(**typed: Any) -> Any:
        given = {name: value for name, value in typed.items() if value is not None and value != []}
        for parameter, second in paired:
            if listed := given.pop(parameter.name + _ONE_BY_ONE, None):
                if parameter.name in given:
                    raise InputError(Message("Give either {0} or {1}, not both.", _flag(parameter), second.flag))
                given[parameter.name] = listed
        cases = given.pop(case) if study.case.several else [given.pop(case)]
        return getattr(gridclock, study.name)(*cases, **given)

    argument = typer.Argument(metavar=study.case.metavar, help=study.case.help)
    arguments = [_argument(case, Annotated[list[str] if study.case.several else str, argument])]
    for parameter in parameters:
        second = parameter.option.one_by_one
        default = inspect.Parameter.empty if parameter.required else parameter.default
        arguments.append(
            _argument(parameter.name, typed_option(parameter), None if second or default == () else default)
        )
        if second:
            arguments.append(_argument(parameter.name + _ONE_BY_ONE, typed_option(_as_list(parameter, second)), None))
    arguments += [_argument(name, Any) for name in ("db", *["progress"] * bool(study.counts))]
    vars(run)["__signature__"] = inspect.Signature(arguments)
    run.__doc__ = study.__doc__
    command(study.printer or "plain.print_tables", name=study.name.replace("_", "-"), counts=study.counts or "")(run)


def _as_list(parameter: Parameter, second: Option) -> Parameter:
    return Parameter(parameter.name, Sequence[str], second, ())


def _argument(name: str, annotation: Any, default: Any = inspect.Parameter.empty) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


for _study in PUBLIC_STUDIES.values():
    _add(_study)
