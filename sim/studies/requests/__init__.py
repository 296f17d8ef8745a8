"""Every study's declaration. The command, the function, the route and the queued job are made from it."""

from pkgutil import resolve_name

from sim.studies.declaring import Request

# In the order of `--help`.
_DECLARED = (
    "simulate:Simulate",
    "analyze:Analyze",
    "explain:Explain",
    "fault_tree:FaultTree",
    "optimize:Optimize",
    "sweep:Sweep",
    "compare:Compare",
    "drill:Drill",
    "powerflow:PowerFlow",
    "contingencies:Contingencies",
    "sags:Sags",
    "sags:SagLog",
    "estimate:Estimate",
    "calibrate:Calibrate",
    "calibrate:Backtest",
)
STUDIES: dict[str, type[Request]] = {
    study.name: study for study in (resolve_name(f"{__name__}.{place}") for place in _DECLARED)
}
PUBLIC_STUDIES = {name: study for name, study in STUDIES.items() if study.public}
