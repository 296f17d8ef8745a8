"""The result of each study, in the shape of its command's JSON. A test holds real results against these."""

from typing import Any, Literal, NotRequired, TypedDict

from sim.results.comparing.comparison import Comparison
from sim.results.regulation import RegulationNote
from sim.results.statistics.estimates import Estimates
from sim.results.statistics.verdicts import Estimate
from sim.results.summary import DataRange, Explanation, Sensitivity, Stop, Summary
from sim.studies.calibration.backtest import Backtest
from sim.studies.calibration.result import Calibration
from sim.studies.declaring import StudyResult
from sim.studies.fault_trees import TreeSolution
from sim.studies.forecast.result import StormForecast
from sim.studies.investing.result import InvestmentPlan
from sim.studies.weak_points import WeakPoint

Indices = dict[str, float]
"""By name, such as `saidi`."""
Row = dict[str, Any]


class _Remarks(StudyResult):
    name: str
    assumptions: list[str]
    warnings: list[str]


class SimulateResult(Summary):
    run: int
    status: str
    created: str
    made_by: str | None
    version: str
    engine_revision: int


class AnalyzeResult(_Remarks):
    method: Literal["formulas", "markov"]
    system: Indices
    feeders: dict[str, Indices]
    loads: dict[str, Indices]
    currency: str
    without_data: list[str]
    components: NotRequired[dict[str, Indices]]
    events: NotRequired[dict[str, list[WeakPoint]]]
    regulation: NotRequired[RegulationNote]
    protection: NotRequired[list[Row]]
    data_ranges: NotRequired[dict[str, DataRange]]
    """This and the next are given where failure data are uncertain."""
    worth_measuring: NotRequired[list[Sensitivity]]
    mobile_generators: NotRequired[dict[str, Row]]
    contingencies: NotRequired[dict[str, Row]]
    """This and the next two are given where load can be shed."""
    contingencies_examined: NotRequired[int]
    ranking: NotRequired[list[Row]]
    states: NotRequired[int]
    """This and the rest are the Markov chain's."""
    most_outages: NotRequired[int | None]
    probability_left_out: NotRequired[float]


class ExplainResult(Explanation, StudyResult):
    warnings: list[str]


class FaultTreeResult(TreeSolution, StudyResult):
    pass


class CompareResult(Comparison, StudyResult):
    pass


class SwitchPlace(TypedDict):
    branch: str
    at: str


class ChosenGenerator(TypedDict):
    id: str
    depot: str | None
    parking_km: list[float] | None


class CurvePoint(TypedDict):
    switches: int
    saidi: float
    total_cost: float


class CheckingRun(TypedDict):
    run: int
    system: Estimates


class OptimizeResult(StudyResult):
    name: str
    total_cost: float
    switches: list[SwitchPlace]
    mobile_generators: list[ChosenGenerator]
    proven_optimal: bool
    gap: float | None
    before: Indices
    after: Indices
    saving_per_year: float
    currency: str
    warnings: list[str]
    curve: NotRequired[list[CurvePoint]]
    check: NotRequired[CheckingRun]


class SweepPoint(TypedDict):
    value: float
    analytical: Indices
    simulated: NotRequired[Estimates]


class SweepResult(StudyResult):
    field: str
    scale: bool
    currency: str
    without_data: list[str]
    points: list[SweepPoint]
    warnings: list[str]


class DrillEvent(TypedDict):
    hours: float
    kind: str
    subject: str
    table: str
    cause: str
    customers: int


class DrillInterruption(TypedDict):
    load: str
    start_hours: float
    duration_hours: float
    cause: str
    momentary: bool


class DrillResult(_Remarks):
    customers_interrupted: int
    most_customers_out: int
    customer_hours: float
    all_back_hours: float | None
    system: Indices
    events: list[DrillEvent]
    interruptions: list[DrillInterruption]
    shortfalls: list[Row]
    currency: str
    without_data: list[str]


class NodeVoltage(TypedDict):
    v_pu: float
    angle_deg: float
    live: bool


class BranchFlow(TypedDict):
    p_from_mw: float
    q_from_mvar: float
    p_to_mw: float
    q_to_mvar: float
    losses_mw: float
    flow_mva: float
    loading_percent: float | None


class UnitOutput(TypedDict):
    p_mw: float
    q_mvar: float
    reference: bool


class Mismatch(TypedDict):
    node: str
    p_mw: float
    q_mvar: float


class LimitViolation(TypedDict):
    kind: str
    table: str
    id: str
    value: float
    limit: float
    past_emergency: bool


class PowerFlowResult(_Remarks):
    method: Literal["ac", "dc", "dc-losses"]
    converged: bool
    losses_mw: float | None
    load_mw: NotRequired[float]
    nodes: dict[str, NodeVoltage]
    branches: dict[str, BranchFlow]
    sources: dict[str, UnitOutput]
    generators: dict[str, UnitOutput]
    violations: list[LimitViolation]
    mismatches: list[Mismatch]
    reactive_limits: NotRequired[Literal["monitored", "enforced"]]
    iteration_count: NotRequired[int]
    iterations: NotRequired[list[Row]]


class JudgedState(TypedDict):
    converged: bool
    severity: dict[str, float | None]
    violation_count: int | None
    violations: list[LimitViolation]
    islanded: bool
    dead_nodes: list[str]
    load_lost_mw: float
    generation_lost_mw: float
    new_references: list[str]
    harmful: bool
    mismatches: list[Mismatch]
    before: NotRequired[Row | None]
    """Without the remedies, where there are any."""


class JudgedOutage(JudgedState):
    id: str
    name: str | None
    rank: int
    branches: list[str]
    generators: list[str]
    nodes: list[str]
    loads: list[str]
    shunts: list[str]
    per_year: float | None
    hours_per_year: float | None


class ContingenciesResult(_Remarks):
    limits: Literal["normal", "emergency"]
    reactive_limits: Literal["monitored", "enforced"]
    remedies: list[str]
    base: JudgedState
    contingencies: list[JudgedOutage]
    rankings: dict[str, list[str]]


class NodeSags(TypedDict):
    sags_per_year: Estimate
    by_type: Estimates
    by_duration: list[Row]
    by_threshold: list[Row]
    classes: list[Row]
    vulnerability: list[Row] | None
    yearly: Row


class EquipmentTrips(TypedDict):
    node: str
    curve: str | None
    tolerates: list[dict[str, float | None]]
    voltages: str
    trips_per_year: Estimate
    cost_per_year: Estimate | None


class JudgedLog(TypedDict):
    threshold: float
    faults: list[Row]
    nodes: dict[str, dict[str, int]]
    equipment: dict[str, str]
    warnings: NotRequired[list[str]]


class SagsResult(_Remarks):
    threshold: float
    voltages: str
    faults_per_year: float
    currency: str
    nodes: dict[str, NodeSags]
    equipment: dict[str, EquipmentTrips]
    years: int
    seed: int
    stopped_by: Stop
    tolerance: float
    fixed_faults: bool
    measurements: list[Row]
    log: JudgedLog | None


class LoggedPeriod(TypedDict):
    start: str
    end: str
    years: float


class EstimateResult(_Remarks):
    period: LoggedPeriod
    rows: int
    failures: int
    types: dict[str, Row]
    recorded_years: dict[str, dict[str, float | None]]
    output: str | None


class CalibrateResult(Calibration, StudyResult):
    output: str | None


class PlanResult(InvestmentPlan, StudyResult):
    output: str | None


class ForecastResult(StormForecast, StudyResult):
    pass


class BacktestResult(Backtest, StudyResult):
    pass
