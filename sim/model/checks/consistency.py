"""Checks that fields fit together: none is missing that another needs, and none is ignored in silence."""

from collections import defaultdict
from itertools import pairwise

from sim.model.calendar import YEAR_LENGTHS
from sim.model.messages import Message, joined
from sim.model.problems import Findings, some_of
from sim.model.scenario import Scenario
from sim.model.schema.rows import Failing
from sim.model.schema.tables import Branch, Curve, Node

_WITH_SPREAD = ("lognormal", "weibull", "gamma")


class _Unused:
    """Gathers the rows that share a warning, so that it is given once."""

    def __init__(self) -> None:
        self.rows: dict[tuple[str, str], list[str]] = defaultdict(list)

    def note(self, condition: object, message: str, table: str, row: str) -> None:
        if condition:
            self.rows[table, message].append(row)


def check_consistency(scenario: Scenario, findings: Findings, *, weather_given: bool, ageing_given: bool) -> None:
    unused = _Unused()
    for table, row in (*scenario.failing_rows(), *(("generators", unit) for unit in scenario.generators)):
        _check_failures(scenario, table, row, findings, unused)
        unused.note(
            row.adverse_fraction and not weather_given, "adverse_fraction has no effect without weather", table, row.id
        )
        if row.weibull_shape and not ageing_given:
            findings.error("a Weibull time to failure needs the setting ageing.horizon_years.", table, row.id)
    _check_devices(scenario, findings, unused)
    _check_loads(scenario, findings, unused)
    _check_curves(scenario, findings)
    _check_weather(scenario, findings, weather_given)
    _check_places(scenario, findings)
    _check_crews(scenario, findings, unused)
    for (table, message), rows in unused.rows.items():
        findings.warn(Message("{0} ({1}).", message, some_of(rows)), table)


def _check_failures(scenario: Scenario, table: str, row: Failing, findings: Findings, unused: _Unused) -> None:
    def need(condition: object, field: str, because: str) -> None:
        if condition and getattr(row, field) is None:
            findings.error(Message("{0} is missing, and {1} needs it.", field, because), table, row.id)

    fails = bool(row.failures_per_year or row.weibull_shape or row.fragility)
    if isinstance(row, Branch):
        need(row.failures_per_km_year or row.temporary_per_km_year, "length_km", "a rate per km")
        fails |= bool(row.failures_per_km_year)
        shares = [share for share in (row.share_lg, row.share_llg, row.share_ll, row.share_lll) if share is not None]
        if shares and abs(sum(shares) - 1) > 1e-6:
            findings.error(
                Message("the shares of the fault types add up to {0:g}, not to 1.", sum(shares)), table, row.id
            )
    distribution = scenario.repair_distribution(row)
    need(fails, "repair_hours", "a failure rate")
    need(fails and distribution in _WITH_SPREAD, "repair_sd_hours", f"a {distribution} repair time")
    need(row.maintenance_per_year, "maintenance_hours", "maintenance_per_year")
    need(row.weibull_shape, "weibull_scale_years", "weibull_shape")
    need(row.weibull_scale_years, "weibull_shape", "weibull_scale_years")
    if row.repair_sd_hours and row.repair_hours and distribution in _WITH_SPREAD:
        if not 0.001 <= row.repair_sd_hours / row.repair_hours <= 10:
            findings.error("repair_sd_hours must be between 0.001 and 10 times repair_hours.", table, row.id)
    elif row.repair_sd_hours:
        unused.note(fails, Message("repair_sd_hours has no effect on {0} repair times", distribution), table, row.id)
    unused.note(
        row.wind_exposure != 1 and not row.fragility, "wind_exposure has no effect without fragility", table, row.id
    )
    unused.note(row.age_years and not row.weibull_shape, "age_years has no effect without weibull_shape", table, row.id)
    if table == "sources" and row.temporary_per_year:
        findings.error("a source has no temporary faults. Put them on its node or a branch.", table, row.id)


def _check_devices(scenario: Scenario, findings: Findings, unused: _Unused) -> None:
    saves_fuses = any(device.fuse_saving and device.recloses for device in scenario.devices)
    recloses = any(device.recloses for device in scenario.devices)
    toward: dict[tuple[str, str], str] = {}
    for device in scenario.devices:
        for field in ("capacity_kw", "toward", "close_failure_probability"):
            if not device.normally_open and getattr(device, field) != type(device).model_fields[field].default:
                findings.error(
                    Message("{0} applies only to a normally open device.", field), "devices", device.id, field
                )
        if device.fuse_saving and not device.recloses and device.kind != "fuse":
            findings.error("fuse_saving needs automatic reclosing.", "devices", device.id, "fuse_saving")
        unused.note(
            device.fuse_saving and device.kind == "fuse" and not saves_fuses,
            "fuse_saving has no effect on a fuse unless a recloser has it too",
            "devices",
            device.id,
        )
        if device.toward and toward.setdefault((device.branch, device.at), device.toward) != device.toward:
            findings.warn(
                "another tie in the same place feeds only the other way, so neither closes.",
                "devices",
                device.id,
                "toward",
            )
        if device.recloses and device.kind in ("fuse", "switch", "sectionaliser"):
            findings.error(
                Message("a {0} cannot reclose by itself.", device.kind), "devices", device.id, "automatic_reclosing"
            )
        unused.note(
            device.kind == "sectionaliser" and not recloses,
            "nothing recloses, so a sectionaliser is only a switch",
            "devices",
            device.id,
        )
        doubtful = device.kind == "switch" and (device.stuck_probability or device.miscoordination_probability)
        unused.note(
            doubtful, "a switch never trips, so its chance of failing to trip has no effect", "devices", device.id
        )
    for source in scenario.sources:
        if not source.standby and (source.start_failure_probability or source.switching_hours is not None):
            findings.error("only a standby source has a start time or can fail to start.", "sources", source.id)
    if "switching_hours" not in scenario.defaults.model_fields_set:
        hours = f"{scenario.defaults.switching_hours:g}"
        for device in scenario.devices:
            operated = (device.kind == "switch" or device.normally_open) and device.switching_hours is None
            unused.note(
                operated, Message("no switching_hours is given, so {0} hour is assumed", hours), "devices", device.id
            )


def _check_crews(scenario: Scenario, findings: Findings, unused: _Unused) -> None:
    if scenario.crews_switch and not scenario.crews:
        findings.error("switching_by is crew, but there are no crews.", "defaults", field="switching_by")
    if scenario.crews and not scenario.own_crews:
        findings.error(
            "every crew has a called_at_queue, so a lone fault might wait for ever. Leave one blank.", "crews"
        )
    if not scenario.crews_switch:
        if scenario.defaults.switching_first:
            findings.warn("switching_first has no effect unless switching_by is crew.", "defaults")
        for crew in scenario.crews:
            unused.note(crew.patrol_kmh, "patrol_kmh has no effect unless switching_by is crew", "crews", crew.id)
        for device in scenario.devices:
            words = "fault_indicator has no effect unless switching_by is crew"
            unused.note(device.fault_indicator, words, "devices", device.id)
    for crew in scenario.own_crews:
        is_paid = crew.call_delay_hours or crew.call_cost or crew.cost_per_hour
        unused.note(is_paid, "a delay or a cost has no effect on a crew without called_at_queue", "crews", crew.id)
    is_critical = any(load.critical for load in scenario.loads)
    if scenario.defaults.dispatch == "critical_first" and not is_critical:
        findings.warn("no load is critical, so crews go to the most customers.", "defaults")


def _check_loads(scenario: Scenario, findings: Findings, unused: _Unused) -> None:
    sectors = {sector.id: sector for sector in scenario.sectors}
    for load in scenario.loads:
        sector = sectors.get(load.sector or "")
        if load.average_kw is None and (load.peak_kw is None or not (load.curve or (sector and sector.curve))):
            findings.error("average_kw is missing. Give it, or give peak_kw and a curve.", "loads", load.id)
        if load.average_kw is not None and load.peak_kw is not None and load.peak_kw < load.average_kw:
            findings.error("peak_kw is below average_kw.", "loads", load.id, "peak_kw")
        unused.note("customers" not in load.model_fields_set, "customers is blank, so 1 is assumed", "loads", load.id)
    if scenario.loads and not any(load.customers for load in scenario.loads):
        findings.error("no load has any customers, so SAIFI and SAIDI have no meaning.", "loads")
    for sector in scenario.sectors:
        hours, costs = sector.damage_hours or (), sector.damage_per_kw or ()
        if len(hours) != len(costs):
            findings.error("damage_hours and damage_per_kw must have as many values.", "sectors", sector.id)
        elif any(later <= earlier for earlier, later in pairwise((0, *hours))):
            findings.error("damage_hours must be above 0 and rise.", "sectors", sector.id, "damage_hours")
        elif any(later < earlier for earlier, later in pairwise(costs)):
            findings.error("damage_per_kw must not fall as hours rise.", "sectors", sector.id, "damage_per_kw")
        elif hours and sector.damage_per_kwh is not None:
            findings.error("give either damage_per_kwh or a cost by duration, not both.", "sectors", sector.id)


def curve_year_hours(curve: Curve) -> int | None:
    """The length of year that a curve demands, if it does."""
    if curve.hourly and len(curve.hourly) in YEAR_LENGTHS:
        return len(curve.hourly)
    return 52 * 168 if curve.weekly else None


def _check_curves(scenario: Scenario, findings: Findings) -> None:
    lengths = {"hourly": (24, 168, *YEAR_LENGTHS), "daily": (7,), "weekly": (52,), "monthly": (12,)}
    years: dict[int, str] = {}
    for curve in scenario.curves:
        given = {field: values for field in lengths if (values := getattr(curve, field)) is not None}
        if curve.file or curve.column:
            findings.error("a curve's column needs a file that lies beside a scenario file.", "curves", curve.id)
        elif not given:
            findings.error("it has no values. Give hourly, or a file.", "curves", curve.id)
        for field, values in given.items():
            if len(values) not in lengths[field]:
                allowed = " or ".join(map(str, lengths[field]))
                findings.error(
                    Message("{0} has {1} values, but needs {2}.", field, len(values), allowed),
                    "curves",
                    curve.id,
                    field,
                )
            elif not any(values):
                findings.error(Message("{0} is all zeros.", field), "curves", curve.id, field)
        if hours := curve_year_hours(curve):
            if curve.weekly and hours != 52 * 168:
                findings.error(
                    Message("weekly factors do not fit a year of {0} hours.", hours), "curves", curve.id, "weekly"
                )
            years.setdefault(hours, curve.id)
    if len(years) > 1:
        found = joined(", ", (Message("'{0}' has {1} hours", name, hours) for hours, name in years.items()))
        findings.error(Message("all curves must have the same length of year, but {0}.", found), "curves")


def _check_weather(scenario: Scenario, findings: Findings, weather_given: bool) -> None:
    if scenario.storms and not weather_given:
        findings.error("further kinds of storm need the weather settings, which describe the ordinary one.", "storms")
    seasons = [("storms", storm.id, storm.monthly_factors) for storm in scenario.storms]
    if weather := scenario.weather:
        seasons.append(("weather", "", weather.monthly_factors))
        if weather.normal_hours < 1:
            findings.error("normal_hours must be at least 1.", "weather", "", "normal_hours")
        if all(
            row.adverse_fraction is None for row in (*(row for _, row in scenario.failing_rows()), *scenario.generators)
        ):
            findings.warn("no component has an adverse_fraction, so storms raise no failure rate.", "weather")
    for table, row, factors in seasons:
        if factors is not None and (len(factors) != 12 or not any(factors)):
            findings.error("monthly_factors needs 12 values, not all zero.", table, row, "monthly_factors")


def _check_places(scenario: Scenario, findings: Findings) -> None:
    kinds = set()
    for node in (*scenario.nodes, *scenario.junctions):
        for pair in (("x_km", "y_km"), ("lat", "lon")):
            given = [getattr(node, field) is not None for field in pair]
            if any(given):
                kinds.add(pair)
                if not all(given):
                    findings.error(
                        Message("{0} and {1} go together.", pair[0], pair[1]),
                        "nodes" if isinstance(node, Node) else "junctions",
                        node.id,
                    )
    if len(kinds) > 1:
        findings.error(
            "give positions either as x_km and y_km or as lat and lon, not both. A GeoJSON map needs lat and lon.",
            "nodes",
        )
    traffic = [
        ("road_map", "", scenario.road_map.traffic),
        *(("roads", road.id, road.traffic) for road in scenario.roads),
    ]
    for table, row, factors in traffic:
        if factors is not None and len(factors) != 24:
            findings.error(Message("traffic has {0} values, but needs 24.", len(factors)), table, row, "traffic")
    if scenario.road_map.file:
        findings.error("a file must lie beside a scenario file.", "road_map", "", "file")
    for generator in scenario.mobile_generators:
        if generator.depot and not generator.speed_kmh:
            findings.error("a depot needs speed_kmh.", "mobile_generators", generator.id)
    for crew in scenario.crews:
        if (crew.depot is None) != (crew.speed_kmh is None):
            findings.error("depot and speed_kmh go together.", "crews", crew.id)
