"""The base of every study's request, and what a request is run with."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar, NotRequired, Self, TypedDict, dataclass_transform, get_args

from sim.model.messages import Message
from sim.model.problems import InputError, Problem, refusal, suggestion
from sim.studies.declaring.files import SentFile
from sim.studies.declaring.options import Parameter

if TYPE_CHECKING:
    from sim.model.system import System
    from sim.studies.running.pool import Workers

Progress = Callable[[int, float], None]
Result = Mapping[str, Any]


class StudyResult(TypedDict):
    study_id: NotRequired[int]
    """Its number, where the caller asked to store it."""


@dataclass(frozen=True)
class CaseArgument:
    help: str = "A bundled scenario's name, or a scenario file."
    metavar: str = "CASE"
    several: bool = False


@dataclass(frozen=True)
class Subject:
    """What a study is about."""

    systems: Sequence["System"]
    origin: str = ""
    """The first one's bundled name, saved key or path. Blank where it has none."""
    labels: Sequence[str] = ()
    """They tell apart systems that have the same name."""
    files: Sequence[Path] = ()
    """All that they were read from, which no output may replace."""

    @property
    def system(self) -> "System":
        return self.systems[0]


@dataclass(frozen=True)
class Means:
    """What a study is run with, including what only the layers above can do."""

    workers: "Workers"
    progress: Progress | None
    stored: bool = False
    """The result will be stored, so it should hold all that a page needs to show it."""
    stored_run: Callable[["System", str, int | None, float, float, int], dict[str, Any]] | None = None
    """Simulates a system of an origin, with years, precision, tolerance and seed. It gives the run as shown."""
    comparison_html: Callable[[Subject, Any, str], str] | None = None
    plan_files: Callable[[Subject, Any, dict[str, Any]], dict[str, bytes]] | None = None
    """From a plan and its options, the files of its report by name."""
    """The report on a comparison, in a language. A server's jobs write none."""


@dataclass_transform(kw_only_default=True, frozen_default=True)
@dataclass(frozen=True, kw_only=True)
class Request:
    """A subclass declares a study, and an instance holds options that have been checked.

    Each field is `Annotated[type, Option(help)]`. The docstring is the function's, and its first line the command's.
    """

    name: ClassVar[str]
    result: ClassVar[type | str]
    """A TypedDict, or `module:name` where importing it would be slow."""
    printer: ClassVar[str | None] = None
    """`module.function` in `gridclock._tables`. Without one, the terminal shows the result's tables as they are."""
    case: ClassVar[CaseArgument] = CaseArgument()
    counts: ClassVar[str | None] = None
    """What its progress is counted in, where it tells any."""
    parallel: ClassVar[bool] = False
    """It takes workers and a scheduler."""
    always_stored: ClassVar[bool] = False
    public: ClassVar[bool] = True
    """False where only a page asks for it."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True)(cls)

    def __post_init__(self) -> None:
        problems = []
        for parameter in self.parameters():
            try:
                object.__setattr__(self, parameter.name, parameter.checked(getattr(self, parameter.name)))
            except InputError as error:
                problems.append(Problem(str(error)))
        if problems:
            raise refusal(problems)

    def open(self, cases: Sequence[Any]) -> Subject:
        """Reads the cases of a caller on this machine."""
        from sim.formats.cases import open_case, origin_of
        from sim.formats.files.text import noting_files

        with noting_files() as files:
            systems = [open_case(case) for case in cases]
        named = [isinstance(case, str | os.PathLike) for case in cases]
        labels = [Path(case).name if named[place] else str(place + 1) for place, case in enumerate(cases)]
        return Subject(systems, origin_of(cases[0]) if cases and named[0] else "", labels, sorted(files))

    def check_against(self, subject: Subject) -> None:
        """Refuses what it quickly can, before the study is stored. `run` must not rely on it."""

    def run(self, subject: Subject, means: Means) -> Result:
        raise NotImplementedError

    @classmethod
    def shown(cls, result: Result) -> Result:
        """What `run` gave, without the parts that only pages use."""
        return result

    @classmethod
    def upgraded(cls, options: dict[str, Any]) -> dict[str, Any]:
        """Stored options in today's form, whichever release stored them."""
        return options

    @classmethod
    def parameters(cls) -> list[Parameter]:
        found = ((field, get_args(field.type)) for field in fields(cls))
        return [Parameter(field.name, kind, option, field.default) for field, (kind, option) in found]

    @classmethod
    def result_type(cls) -> type:
        found: type = resolve_name(cls.result) if isinstance(cls.result, str) else cls.result
        return found

    @classmethod
    def from_json(cls, options: Mapping[str, Any], *, stored: bool = False) -> Self:
        """From another machine, or from the database. Neither can make it read or write a file of this one."""
        known = {p.name: p for p in cls.parameters() if p.over_http or (stored and p.option.reach == "dashboard")}
        local = {parameter.name for parameter in cls.parameters() if parameter.option.reach != "dashboard"}
        given = {}
        for name, value in options.items():
            if name in known:
                given[name] = _with_sent_files(value, known[name])
            elif name not in local:
                raise InputError(
                    Message("'{0}' is not an option of {1}.{2}", name[:80], cls.name, suggestion(name, known))
                )
            elif not stored:
                raise InputError(Message("{0} belongs to files of the server, so it cannot be given over HTTP.", name))
        if missing := [name for name, parameter in known.items() if parameter.required and name not in given]:
            raise InputError(Message("{0} needs a value for {1}.", cls.name, ", ".join(missing)))
        return cls(**given)

    def to_json(self) -> dict[str, Any]:
        """Of a path it keeps only the file's name."""
        return {p.name: _plain(getattr(self, p.name), is_path=p.is_path) for p in self.parameters()}


def _with_sent_files(value: Any, parameter: Parameter) -> Any:
    if not parameter.takes_sent_file or value is None:
        return value
    if parameter.item is not None and isinstance(value, list):
        return [SentFile.from_json(item, parameter.name) for item in value]
    return SentFile.from_json(value, parameter.name)


def _plain(value: Any, *, is_path: bool) -> Any:
    if isinstance(value, SentFile):
        return value.to_json()
    if isinstance(value, tuple | list):
        return [_plain(item, is_path=is_path) for item in value]
    if is_path and value is not None:
        return Path(value).name
    return str(value) if isinstance(value, date) else value
