"""The JSON that the API takes and gives. Requests are checked against these, and the description is made from them."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from sim.results.statistics.verdicts import Verdict
from sim.results.summary import Stop
from sim.studies.defaults import PRECISION, TOLERANCE
from store.owners import Status


class _Request(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class NewRun(_Request):
    scenario: str = Field(description="An id from /api/scenarios. Never a path.", examples=["rbts-bus2"])
    years: int | None = Field(None, ge=1, description="Without it, the run goes on until it is precise.")
    precision: float = Field(
        PRECISION, gt=0, lt=1, description="Without years, stop at this standard error over the mean."
    )
    tolerance: float = Field(TOLERANCE, gt=0, lt=1, description="How far a formula may be off and still agree.")
    seed: int = Field(1, ge=0, description="The same seed gives the same years.")


class MoreYears(_Request):
    years: int = Field(ge=1, description="Years to add.")


class _Query(BaseModel):
    model_config = ConfigDict(extra="forbid")


class NoQuery(_Query):
    """Of a route that takes no parameters."""


class ScenarioQuery(_Query):
    replaces: str = Field("", description="The id of a saved scenario's latest version, to which this adds one.")
    feeder: list[str] = Field([], description="Of a BDGD, only these feeders, by id or name. It may be repeated.")
    substation: list[str] = Field([], description="Likewise, only these substations.")
    group: list[str] = Field([], description="Likewise, only the feeders of these groups of customers.")


class TableQuery(_Query):
    year: int | None = Field(None, description="Only this year's history, replayed if it was not stored.")
    format: Literal["json", "csv"] = "json"


class Error(BaseModel):
    error: str = Field(description="The cause and its place, in words.")


class Health(BaseModel):
    status: Literal["ok"]
    version: str
    queued: int = Field(description="Runs and studies that wait, on all servers that share the database.")
    running: int


class Scenario(BaseModel):
    id: str
    name: str


class Scenarios(BaseModel):
    scenarios: list[Scenario]


class SavedScenario(Scenario):
    warnings: list[str]


class Document(BaseModel):
    """A scenario in the format of a JSON file: its settings, and a list of rows for each table."""

    model_config = ConfigDict(extra="allow")


class Estimate(BaseModel):
    """A simulated mean with its 95% interval. The last two are null where no formula applies."""

    mean: float
    low: float
    high: float
    analytical: float | None
    verdict: Verdict | None


class Run(BaseModel):
    made_by: str | None
    run: int
    name: str
    status: Status
    years: int = Field(description="Done so far.")
    seed: int
    created: str = Field(json_schema_extra={"format": "date-time"})
    version: str
    engine_revision: int = Field(description="A seed plays the same years in runs of the same revision.")


class Runs(BaseModel):
    runs: list[Run]


class Progress(Run):
    share_done: float = Field(description="From 0 to 1. An estimate where the run goes on until it is precise.")
    message: str = Field(description="Why it failed or was interrupted, where that is known.")
    system: dict[str, Estimate] = Field(description="By index, over the years so far.")


class Results(Run):
    """All that `gridclock runs show --json` prints."""

    model_config = ConfigDict(extra="allow")
    stopped_by: Stop | None = Field(None, description="Null while the run is unfinished.")
    system: dict[str, Estimate]
    loads: dict[str, dict[str, Estimate]]


class Table(BaseModel):
    run: int
    table: str
    columns: list[str]
    warnings: list[str]
    rows: list[list[Any]]


class NewStudy(BaseModel):
    """Its other keys are checked by the study's own request."""

    model_config = ConfigDict(extra="allow", strict=True)
    study: str
    scenario: str


class ListedStudy(BaseModel):
    id: int
    study: str = Field(description="Its kind, such as analyze.")
    name: str = Field(description="Of its scenario.")
    scenario: str | None = Field(description="The id of its scenario, where this server offers it.")
    created: str | None = Field(json_schema_extra={"format": "date-time"})
    made_by: str | None
    status: Status
    share_done: float = Field(description="From 0 to 1.")
    message: str = Field(description="Why it failed or was interrupted, where that is known.")


class Studies(BaseModel):
    studies: list[ListedStudy]


class Study(ListedStudy):
    options: dict[str, Any]
    result: dict[str, Any] | None = Field(description="What its command prints with --json. Null until it is finished.")
