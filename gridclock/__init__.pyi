# Written by `python -m tests.gridclock.stub` from the requests in sim/studies/requests. Do not edit it.
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from os import PathLike
from typing import Any, Literal

from gridclock._api.converting import convert
from gridclock._api.data import figures, load, scenarios, tables
from gridclock._api.dispatch import compare_dispatch
from gridclock._api.reports import report
from gridclock._api.runs import export, runs, serve
from gridclock._api.studies import studies
from gridclock._api.users import users
from sim.model.problems import InputError
from sim.studies.result_types import (
    AnalyzeResult,
    BacktestResult,
    CalibrateResult,
    CompareResult,
    ContingenciesResult,
    DrillResult,
    EstimateResult,
    ExplainResult,
    FaultTreeResult,
    ForecastResult,
    OptimizeResult,
    PlanResult,
    PowerFlowResult,
    SagsResult,
    SimulateResult,
    SweepResult,
)

__all__ = [
    "InputError",
    "analyze",
    "backtest",
    "calibrate",
    "compare",
    "compare_dispatch",
    "contingencies",
    "convert",
    "drill",
    "estimate",
    "explain",
    "export",
    "fault_tree",
    "figures",
    "forecast",
    "load",
    "optimize",
    "plan",
    "powerflow",
    "report",
    "runs",
    "sags",
    "scenarios",
    "serve",
    "simulate",
    "studies",
    "sweep",
    "tables",
    "users",
]

def analyze(
    case: str | PathLike[str] | Mapping[str, Any],
    *,
    method: Literal["formulas", "markov"] = "formulas",
    order: Literal[1, 2, 3] | None = None,
    events: bool = False,
    protection: bool = False,
    store: bool = False,
    db: str | PathLike[str] | None = None,
) -> AnalyzeResult:
    """Work out the indices by formula or by Markov chain.

    Args:
        case: A bundled scenario's name, or a scenario file. A dictionary may stand in.
        method: Markov is exact, for small scenarios.
        order: The largest cut set. Default: 2.
        events: List each load's failure events, the worst first.
        protection: List each failure's primary and backup protection.
        store: Keep the study and its result in the database.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
    """

def backtest(
    case: str | PathLike[str] | Mapping[str, Any],
    records: str | PathLike[str],
    *,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    store: bool = False,
    db: str | PathLike[str] | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> BacktestResult:
    """Set a scenario against records that it has not seen.

    Args:
        case: A bundled scenario's name, or a scenario file. A dictionary may stand in.
        records: A later BDGD, a scenario with records, or a table of them in CSV or a workbook.
        seed: The same seed gives the same years.
        workers: Processes to use. It never changes a result. Default: all cores.
        scheduler: A Dask scheduler that shares out the work, as tcp://host:8786.
        store: Keep the study and its result in the database.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
        progress: Is called with the work done and its share of all.
    """

def calibrate(
    case: str | PathLike[str] | Mapping[str, Any],
    *,
    log: str | PathLike[str] | Sequence[str | PathLike[str]] = (),
    saifi: float | None = None,
    saidi: float | None = None,
    output: str | PathLike[str] | None = None,
    distributor: str | None = None,
    with_planned: bool = False,
    with_excluded: bool = False,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
    day_first: bool | None = None,
    time_zone: str | None = None,
    skip_unknown: bool = False,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    store: bool = False,
    db: str | PathLike[str] | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> CalibrateResult:
    """Fit failure rates and times to a utility's records.

    It takes whatever is at hand: SAIFI and SAIDI, the scenario's `recorded_years` and `recorded_loads`, or logs.

    Args:
        case: A bundled scenario's name, or a scenario file. A dictionary may stand in.
        log: A log of outages, or ANEEL's of interruptions or call-outs.
        saifi: The recorded interruptions per customer and year (FEC).
        saidi: The recorded hours per customer and year (DEC).
        output: Write the calibrated scenario.
        distributor: Whose rows to take from ANEEL's logs: a name or a CNPJ.
        with_planned: Count the planned interruptions of ANEEL's log too.
        with_excluded: Count those that the regulator excludes, such as critical days.
        start: The first day or year that the log covers.
        end: The last. Default: judged from its outages.
        day_first: How to read 01/02/2024, where no date tells.
        time_zone: Such as America/Sao_Paulo, to allow for daylight saving.
        skip_unknown: Leave out the rows that name nothing in the scenario.
        seed: The same seed gives the same years.
        workers: Processes to use. It never changes a result. Default: all cores.
        scheduler: A Dask scheduler that shares out the work, as tcp://host:8786.
        store: Keep the study and its result in the database.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
        progress: Is called with the work done and its share of all.
    """

def compare(
    *cases: str | PathLike[str] | Mapping[str, Any],
    years: int | None = None,
    precision: float = 0.01,
    seed: int = 1,
    investment: float | Sequence[float | None] | None = None,
    yearly_cost: float | Sequence[float | None] | None = None,
    discount_rate: float | None = None,
    horizon_years: int | None = None,
    report: str | PathLike[str] | None = None,
    language: Literal["en", "pt-BR"] = "en",
    workers: int | None = None,
    scheduler: str | None = None,
    store: bool = False,
    db: str | PathLike[str] | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> CompareResult:
    """Compare variants on the same faults and storms.

    It gives each later scenario minus the first. An amount of None, or 'default' in the terminal, leaves that
    variant's own costs in force.

    Args:
        cases: Today's scenario, then its variants. A dictionary may stand in.
        years: Years to simulate. Default: until the precision is reached.
        precision: Without a number of years, stop at this standard error over the mean.
        seed: The same seed gives the same years.
        investment: Paid once: an amount for each variant after the first. Default: from its costs.
        yearly_cost: Likewise, each year, beyond its switches and generators.
        discount_rate: A share. Default: from the scenarios' costs, else 0.08.
        horizon_years: Years of savings. Default: from the scenarios' costs, else 20.
        report: Also write a report, as HTML.
        language: The language of the report.
        workers: Processes to use. It never changes a result. Default: all cores.
        scheduler: A Dask scheduler that shares out the work, as tcp://host:8786.
        store: Keep the study and its result in the database.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
        progress: Is called with the work done and its share of all.
    """

def contingencies(
    case: str | PathLike[str] | Mapping[str, Any],
    *,
    outages: Literal["single", "double", "listed"] | Sequence[str] = "single",
    limits: Literal["normal", "emergency"] = "normal",
    reactive_limits: Literal["monitored", "enforced"] | None = None,
    remedies: Sequence[str] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    store: bool = False,
    db: str | PathLike[str] | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> ContingenciesResult:
    """Rank outages by the limits that they break.

    Args:
        case: A bundled scenario's name, or a scenario file. A dictionary may stand in.
        outages: Default: single, with the case's own list.
        limits: The limits to judge by.
        reactive_limits: Default: as the scenario says, else monitored.
        remedies: Changes to try: 'capacitor NODE MVAR', 'set-point NODE PU' or 'line FROM TO R_PU X_PU'.
        workers: Processes to use. It never changes a result. Default: all cores.
        scheduler: A Dask scheduler that shares out the work, as tcp://host:8786.
        store: Keep the study and its result in the database.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
        progress: Is called with the work done and its share of all.
    """

def drill(
    case: str | PathLike[str] | Mapping[str, Any],
    *,
    faults: Sequence[str] = (),
    temporary: Sequence[str] = (),
    storms: Sequence[str] = (),
    gusts: Sequence[str] = (),
    stuck: Sequence[str] = (),
    month: int = 1,
    day: int = 15,
    store: bool = False,
    db: str | PathLike[str] | None = None,
) -> DrillResult:
    """Play one scripted day.

    It gives what the protection, the crews and the generators did. In the terminal, repeat an option for more faults
    or storms.

    Args:
        case: A bundled scenario's name, or a scenario file. A dictionary may stand in.
        faults: Such as L1@17:20, or L1@17:20+2.5 with its hours of repair.
        temporary: A fault that needs no repair.
        storms: Such as 17:00+3, or Gale@17:00+3.
        gusts: Wind that slows roads or stops work, such as 90@17:00+3.
        stuck: A device or generator that fails when it is needed.
        month: With the day, it sets the load. The year starts on a Monday.
        day: The day of the month.
        store: Keep the study and its result in the database.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
    """

def estimate(
    case: str | PathLike[str] | Mapping[str, Any],
    log: str | PathLike[str],
    *,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
    day_first: bool | None = None,
    time_zone: str | None = None,
    skip_unknown: bool = False,
    output: str | PathLike[str] | None = None,
    store: bool = False,
    db: str | PathLike[str] | None = None,
) -> EstimateResult:
    """Estimate failure rates and repair times from a log of outages.

    Args:
        case: A bundled scenario's name, or a scenario file. A dictionary may stand in.
        log: A CSV file or workbook: component (or type), start, end, and optionally customers, weather and
            planned.
        start: The first day or year that the log covers.
        end: The last. Default: judged from its outages.
        day_first: How to read 01/02/2024, where no date tells.
        time_zone: Such as America/Sao_Paulo, to allow for daylight saving.
        skip_unknown: Leave out the rows that name nothing in the scenario.
        output: Write the scenario with the estimates.
        store: Keep the study and its result in the database.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
    """

def explain(
    case: str | PathLike[str] | Mapping[str, Any],
    *,
    index: str = "saidi",
    years: int | None = None,
    precision: float = 0.01,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    store: bool = False,
    db: str | PathLike[str] | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> ExplainResult:
    """Say which assumption makes the formula wrong, and by how much.

    Args:
        case: A bundled scenario's name, or a scenario file. A dictionary may stand in.
        index: One of saifi, saidi, caidi, asai, maifi and eens_mwh, or a cost.
        years: Years to simulate. Default: until the precision is reached.
        precision: Without a number of years, stop at this standard error over the mean.
        seed: The same seed gives the same years.
        workers: Processes to use. It never changes a result. Default: all cores.
        scheduler: A Dask scheduler that shares out the work, as tcp://host:8786.
        store: Keep the study and its result in the database.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
        progress: Is called with the work done and its share of all.
    """

def fault_tree(
    case: str | PathLike[str] | Mapping[str, Any],
    *,
    load: str | None = None,
    top: str | None = None,
    mission_hours: float | None = None,
    output: str | PathLike[str] | None = None,
    store: bool = False,
    db: str | PathLike[str] | None = None,
) -> FaultTreeResult:
    """Solve a fault tree exactly.

    The tree is that of an Open-PSA file, or a scenario's for the loss of one load or of all at once.

    Args:
        case: A scenario, or an Open-PSA file. A dictionary may stand in.
        load: For a scenario: the load that is lost. Default: all at once.
        top: For a file with several top gates: the one to solve.
        mission_hours: For a file: its mission time. Default: 8760.
        output: Also write the tree as Open-PSA XML.
        store: Keep the study and its result in the database.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
    """

def forecast(
    case: str | PathLike[str] | Mapping[str, Any],
    wind: str | PathLike[str],
    *,
    samples: int = 200,
    crews: Sequence[int] = (),
    faults: Sequence[str] = (),
    crew_cost: float | None = None,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    store: bool = False,
    db: str | PathLike[str] | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> ForecastResult:
    """Play one coming storm many times.

    It gives how many customers go dark and for how long, how many crews to call, and where they should wait.

    Args:
        case: A bundled scenario's name, or a scenario file. A dictionary may stand in.
        wind: A table of hours or time, gust_kmh, and perhaps a position and a member.
        samples: How often the storm is played.
        crews: Crews on hand. Further numbers are tried beside the first. Default: the scenario's.
        faults: One that is already known, such as L1, or L1@17:20+2.5.
        crew_cost: Of one further crew, for the whole storm. Default: from the scenario's crews.
        seed: The same seed gives the same years.
        workers: Processes to use. It never changes a result. Default: all cores.
        scheduler: A Dask scheduler that shares out the work, as tcp://host:8786.
        store: Keep the study and its result in the database.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
        progress: Is called with the work done and its share of all.
    """

def optimize(
    case: str | PathLike[str] | Mapping[str, Any],
    *,
    switches: int | None = None,
    budget: float | None = None,
    max_saidi: float | None = None,
    from_ends_only: bool = False,
    keep_existing: bool = False,
    time_limit: float = 60,
    seed: int = 1,
    curve: bool = False,
    check: bool = False,
    output: str | PathLike[str] | None = None,
    store: bool = False,
    db: str | PathLike[str] | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> OptimizeResult:
    """Place switches and mobile generators for the lowest total cost.

    Args:
        case: A bundled scenario's name, or a scenario file. A dictionary may stand in.
        switches: Exactly this many closed switches.
        budget: The most that switches and generators may cost a year.
        max_saidi: A ceiling on SAIDI, in hours.
        from_ends_only: Only at the 'from' ends of branches.
        keep_existing: Only add to the switches there are.
        time_limit: Seconds, after which the best so far is given with its gap.
        seed: The same seed gives the same years.
        curve: Also give cost against SAIDI, by number of switches.
        check: Also simulate the result, and store that run.
        output: Write the result as a scenario.
        store: Keep the study and its result in the database.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
        progress: Is called with the work done and its share of all.
    """

def plan(
    case: str | PathLike[str] | Mapping[str, Any],
    *,
    budget: float | None = None,
    objective: Literal["total_cost", "compensation", "saidi", "saifi"] | None = None,
    max_saidi: float | None = None,
    max_saifi: float | None = None,
    probability: float = 0.9,
    force: Sequence[str] = (),
    forbid: Sequence[str] = (),
    reclosers_in_series: int = 3,
    load_growth: float = 0,
    years_ahead: int = 5,
    years: int | None = None,
    seed: int = 1,
    output: str | PathLike[str] | None = None,
    report: str | PathLike[str] | None = None,
    language: Literal["en", "pt-BR"] = "en",
    workers: int | None = None,
    scheduler: str | None = None,
    store: bool = False,
    db: str | PathLike[str] | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> PlanResult:
    """Choose what to buy with a budget, and where.

    It chooses from the scenario's `measures`, or else from a catalogue with assumed prices.

    Args:
        case: A bundled scenario's name, or a scenario file. A dictionary may stand in.
        budget: The most to invest.
        objective: What to lower. Default: the first of these that the scenario has data for.
        max_saidi: Find the cheapest way to keep a year's DEC within this.
        max_saifi: Likewise for FEC.
        probability: The share of years that must meet those limits.
        force: A step to take in any case, such as recloser:L3:N2.
        forbid: A step, a measure, a kind or a branch to leave alone.
        reclosers_in_series: The most on any way from a source to a load.
        load_growth: Of all loads in a year, such as 0.03.
        years_ahead: With load growth, plan for the loads of so many years from now.
        years: Years to simulate for each check. Default: by the network's size.
        seed: The same seed gives the same years.
        output: Write the planned scenario.
        report: Write the director's report, its appendix, a workbook and GeoJSON there.
        language: The language of the report.
        workers: Processes to use. It never changes a result. Default: all cores.
        scheduler: A Dask scheduler that shares out the work, as tcp://host:8786.
        store: Keep the study and its result in the database.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
        progress: Is called with the work done and its share of all.
    """

def powerflow(
    case: str | PathLike[str] | Mapping[str, Any],
    *,
    method: Literal["ac", "dc", "dc-losses"] = "ac",
    reactive_limits: Literal["monitored", "enforced"] | None = None,
    iterations: bool = False,
    store: bool = False,
    db: str | PathLike[str] | None = None,
) -> PowerFlowResult:
    """Solve the voltages and flows at peak load.

    Where `converged` is false there are no voltages or flows, and `mismatches` names the worst nodes.

    Args:
        case: A bundled scenario's name, or a scenario file. A dictionary may stand in.
        method: The DC methods leave out reactive power.
        reactive_limits: Default: as the scenario says, else monitored.
        iterations: List each iteration's mismatch.
        store: Keep the study and its result in the database.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
    """

def sags(
    case: str | PathLike[str] | Mapping[str, Any],
    *,
    threshold: float | None = None,
    voltages: str | None = None,
    nodes: Sequence[str | int] = (),
    years: int | None = None,
    precision: float = 0.01,
    tolerance: float = 0.05,
    seed: int = 1,
    fixed_faults: bool = False,
    measured: str | PathLike[str] | None = None,
    faults: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    store: bool = False,
    db: str | PathLike[str] | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> SagsResult:
    """Count voltage sags, by the sliding fault and by simulation.

    Args:
        case: A bundled scenario's name, or a scenario file. A dictionary may stand in.
        threshold: A lower voltage, in pu, is a sag. Default: the scenario's, else 0.9.
        voltages: phase-to-neutral or phase-to-phase. Default: the scenario's, else the first.
        nodes: Watch only these nodes.
        years: Years to simulate. Default: until the precision is reached.
        precision: Without a number of years, stop at this standard error over the mean.
        tolerance: How far a formula may be off and still agree.
        seed: The same seed gives the same years.
        fixed_faults: The same number of faults every year. It understates the spread.
        measured: Yearly counts to judge: node, year, sags.
        faults: A log of real faults: time, branch or node, position, type.
        workers: Processes to use. It never changes a result. Default: all cores.
        scheduler: A Dask scheduler that shares out the work, as tcp://host:8786.
        store: Keep the study and its result in the database.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
        progress: Is called with the work done and its share of all.
    """

def simulate(
    case: str | PathLike[str] | Mapping[str, Any],
    *,
    years: int | None = None,
    precision: float = 0.01,
    tolerance: float = 0.05,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    db: str | PathLike[str] | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> SimulateResult:
    """Simulate a scenario, store the run, and judge the formulas.

    Args:
        case: A bundled scenario's name, or a scenario file. A dictionary may stand in.
        years: Years to simulate. Default: until the precision is reached.
        precision: Without a number of years, stop at this standard error over the mean.
        tolerance: How far a formula may be off and still agree.
        seed: The same seed gives the same years.
        workers: Processes to use. It never changes a result. Default: all cores.
        scheduler: A Dask scheduler that shares out the work, as tcp://host:8786.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
        progress: Is called with the work done and its share of all.
    """

def sweep(
    case: str | PathLike[str] | Mapping[str, Any],
    field: str,
    values: Sequence[float],
    *,
    scale: bool = False,
    years: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    store: bool = False,
    db: str | PathLike[str] | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> SweepResult:
    """Show how the indices change with one number.

    Args:
        case: A bundled scenario's name, or a scenario file. A dictionary may stand in.
        field: Such as crews, or mobile_generators.capacity_kw.
        values: The values to try.
        scale: The values multiply the field instead of replacing it.
        years: Also simulate this many years at each value.
        seed: The same seed gives the same years.
        workers: Processes to use. It never changes a result. Default: all cores.
        scheduler: A Dask scheduler that shares out the work, as tcp://host:8786.
        store: Keep the study and its result in the database.
        db: The database. Default: GRIDCLOCK_DB, else your data folder.
        progress: Is called with the work done and its share of all.
    """
