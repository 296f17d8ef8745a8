"""Tells a device that opened for a fault beyond it from one that failed itself."""

from sim.formats.records.outage_log import OutageLog
from sim.model.messages import Message
from sim.model.problems import Findings, some_of
from sim.studies.records.fits import GroupFit

_SURELY_EXPECTED = 3
"""Where so many failures are expected, none comes by chance once in twenty."""
_NEGLIGIBLE_SHARE = 0.1


def without_opened_devices(fits: list[GroupFit], log: OutageLog, findings: Findings) -> list[GroupFit]:
    """A fault that is given to the device that cleared it would count twice, since the lines keep their rates."""
    devices = [fit for fit in fits if fit.outages and all(member.table == "devices" for member in fit.rows)]
    others = [fit for fit in fits if all(member.table != "devices" for member in fit.rows)]
    if not devices:
        return fits
    failures, scenario = sum(len(fit.outages) for fit in fits), fits[0].system.scenario
    mostly_devices = 2 * sum(len(fit.outages) for fit in devices) >= failures
    rated = any(fit.stated_rate for fit in others)
    only_devices_fail = not rated and all(fit.stated_rate for fit in devices)
    unseen = sum(fit.stated_rate * fit.exposure for fit in others if not fit.outages)
    if (mostly_devices and scenario.branches and not only_devices_fail) or unseen >= _SURELY_EXPECTED:
        opened = devices
    else:
        opened = [fit for fit in devices if rated and not fit.stated_rate]
    if not opened:
        return fits
    rows = [outage.entries[0] for fit in opened for outage in fit.outages]
    findings.warn(
        Message(
            "rows that name a device are taken as the device that opened, not as what failed. They count in"
            " the recorded years, but in no failure rate ({0:,}; lines {1}). To estimate rates, name the"
            " component that failed, or its type.",
            len(rows),
            log.lines(rows),
        )
    )
    lines = [fit for fit in others if any(getattr(row, "kind", "") in ("line", "cable") for row in fit.rows.values())]
    understated = [fit for fit in lines if not fit.outages or len(rows) > _NEGLIGIBLE_SHARE * failures]
    if names := [fit.group.name for fit in understated]:
        findings.warn(
            Message("the faults of {0} may be among those rows, so the scenario's data are kept.", some_of(names))
        )
    left_out = {fit.group for fit in (*opened, *understated)}
    return [fit for fit in fits if fit.group not in left_out]
