"""Every study's declaration. The command, the function, the route and the queued job are made from it."""

from pkgutil import resolve_name

from sim.studies.declaring import Request

# In the order of `--help`.
_DECLARED = (
    "simulate:Simulate",
    "analyze:Analyze",
    "explain:Explain",
    "fault_tree:FaultTreeStudy",
    "plan:PlanStudy",
    "optimize:Optimize",
    "sweep:Sweep",
    "compare:Compare",
    "drill:DrillStudy",
    "forecast:Forecast",
    "powerflow:PowerFlowStudy",
    "contingencies:Contingencies",
    "sags:SagsRequest",
    "sags:SagLog",
    "estimate:EstimateStudy",
    "calibrate:Calibrate",
    "calibrate:BacktestStudy",
)
STUDIES: dict[str, type[Request]] = {
    study.name: study for study in (resolve_name(f"{__name__}.{place}") for place in _DECLARED)
}
PUBLIC_STUDIES = {name: study for name, study in STUDIES.items() if study.public}
