"""What the simulation of a scenario gives, with most of its chance taken out."""

from contextlib import closing
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sim.engine.history.log import Action
from sim.engine.history.played import Played
from sim.model.arrays import Floats
from sim.model.system import System
from sim.studies.calibration.exposure import Exposure, Factors
from sim.studies.calibration.totals import modelled
from sim.studies.running.pool import Report, Workers, map_in_order
from sim.studies.simulate import Player, new_simulation

_PRECISION = 0.01
_MOST_FAULTS = 60_000
_MOST_DELAYED_FAULTS, _SMALL_NETWORK = 180_000, 1000
"""Storms and queues leave more chance in SAIDI, so a fit plays more faults where the network makes them cheap."""
_FEWEST_YEARS = 40
_MOST_YEARS = 20_000
_BLOCKS = 15
_FAR = 0.2


class Simulated(NamedTuple):
    """Each is shaped as `totals.modelled` gives it."""

    mean: Floats
    error: Floats
    """The standard error of the mean."""
    years: Floats
    """With the year as a first axis."""


@dataclass(frozen=True)
class _Years:
    """Plays a block, and gives each year's indices, and what its faults would have given on average."""

    player: Player
    each_fault: Floats
    """By index and component, its mean addition to the whole network's."""
    each_hour: Floats
    """By component, what an hour more of its repair adds to SAIDI. Zero where the mean repair is not known."""

    def __call__(self, block: int) -> tuple[Floats, Floats]:
        system, years = self.player.system, self.player.plan.years_in(block)
        played, feeders = self.player.play(block, years), len(system.feeders)
        found = played.ledger.interruptions
        found = found.where(~found.momentary & (found.start >= 0) & (found.start < years * system.year_hours))
        cell = (found.start // system.year_hours).astype(np.int64) * feeders + system.feeder_of_load[found.load]
        customers, served = (
            system.demand.customers[found.load],
            np.bincount(system.feeder_of_load, system.demand.customers),
        )
        sums = np.stack(
            [
                np.bincount(cell, part, years * feeders).reshape(years, feeders)
                for part in (customers, customers * found.hours)
            ],
            1,
        )
        indices = np.concatenate((sums.sum(axis=2, keepdims=True) / served.sum(), sums / np.maximum(served, 1)), axis=2)
        faults = (played.actions == Action.FAULT) & (played.hours >= 0) & (played.hours < years * system.year_hours)
        year = (played.hours[faults] // system.year_hours).astype(np.int64)
        failed = played.components[faults]
        rates, mean_hours = np.array([(c.failures_per_year, c.repair_hours) for c in system.components])[failed].T
        beyond_mean = np.nan_to_num(_repair_hours(played)[faults] - mean_hours)
        # Nothing fails while it is out, so each fault also stands for those that it kept from happening.
        added = self.each_fault[:, failed] * (1 + rates * (mean_hours + beyond_mean) / system.year_hours)
        added[1] += self.each_hour[failed] * beyond_mean
        return indices, np.column_stack([np.bincount(year, row, years) for row in added])


def _repair_hours(played: Played) -> Floats:
    """By step: for a fault, the time until its component's repair. Otherwise NaN."""
    steps = np.flatnonzero(np.isin(played.actions, (Action.FAULT, Action.REPAIR)))
    steps = steps[np.argsort(played.components[steps], kind="stable")]
    start, end = steps[:-1], steps[1:]
    paired = (played.actions[end] == Action.REPAIR) & (played.components[start] == played.components[end])
    hours = np.full(len(played.hours), np.nan)
    hours[start[paired]] = (played.hours[end] - played.hours[start])[paired]
    return hours


def has_delays(system: System) -> bool:
    """Whether the simulation may stray far from the formulas."""
    scenario = system.scenario
    waits = scenario.crews or scenario.mobile_generators  # Switching by crews needs crews, so it is among these.
    return bool(waits or system.climate.kinds or system.wind or system.sheds_load)


def simulated(
    system: System,
    exposure: Exposure,
    factors: Factors,
    seed: int,
    workers: Workers,
    report: Report | None = None,
    *,
    fewest_years: int = _FEWEST_YEARS,
    precision: float = _PRECISION,
    aims: Floats | None = None,
) -> Simulated:
    """`system` is the exposure's with these factors. It stops early once it is plainly far from the network's `aims`.

    A year with more faults than the rates imply has higher indices by about what the model gives for those faults.
    Taking that out leaves the mean as it is, and makes its error far smaller (a control variate). So it is with
    repairs that were longer than their mean, where nothing delays them.
    """
    rates = np.array([component.failures_per_year for component in system.components])
    amounts, steady = exposure.amounts(factors), rates > 0
    steady &= np.array([not component.row.weibull_shape for component in system.components])
    yearly = (
        np.array([exposure.by_component(part * exposure.customer_share) for part in (amounts.frequency, amounts.hours)])
        * steady
    )
    outages = sum(component.failures_per_year + component.temporary_per_year for component in system.causes)
    needs_more = aims is not None and has_delays(system) and len(rates) < _SMALL_NETWORK
    wanted = int(
        np.clip((_MOST_DELAYED_FAULTS if needs_more else _MOST_FAULTS) / (outages or 1), fewest_years, _MOST_YEARS)
    )
    simulation = new_simulation(system, wanted, _PRECISION, 0.05, seed)
    plan = simulation.plan
    batches = max(min(plan.block_years, plan.years // _BLOCKS) // plan.batch_years, 1)
    plan = replace(plan, block_years=batches * plan.batch_years)
    each_hour = exposure.by_component(amounts.frequency * exposure.by_repair * exposure.customer_share)
    each_hour *= steady & (not has_delays(system))
    work = _Years(Player(system, plan), *(part / np.where(steady, rates, 1) for part in (yearly, each_hour)))
    years, controls = [], []
    with closing(map_in_order(work, iter(range(plan.blocks)), workers)) as blocks:
        for indices, control in blocks:
            years.append(indices)
            controls.append(control - yearly.sum(axis=1))
            result = _controlled(np.concatenate(years), np.concatenate(controls))
            if report:
                report(len(result.years), len(years) / plan.blocks)
            mean, error = result.mean[:, 0], result.error[:, 0]
            precise = (error <= precision * mean).all() and (result.error <= 3 * precision * result.mean).all()
            far = aims is not None and (np.abs(mean - aims) > np.maximum(_FAR * aims, 8 * error)).any()
            if (precise or far) and mean.any() and len(result.years) >= fewest_years:
                break
    return result


def _controlled(years: Floats, controls: Floats) -> Simulated:
    centred = controls - controls.mean(axis=0)
    slope = np.einsum("yi,yig->ig", centred, years) / np.maximum((centred**2).sum(axis=0), 1e-300)[:, None]
    adjusted = years - slope * controls[:, :, None]
    return Simulated(np.maximum(adjusted.mean(axis=0), 0), adjusted.std(axis=0) / np.sqrt(len(years)), years)


def model_gap(exposure: Exposure, factors: Factors, result: Simulated) -> Floats:
    """The simulation over the model, where the two differ by more than chance. A feeder otherwise has the network's."""
    model = np.maximum(np.nan_to_num(modelled(exposure, factors)), 1e-12)
    ratio = result.mean / model
    whole = np.where(np.abs(result.mean - model)[:, 0] > 2 * result.error[:, 0], ratio[:, 0], 1)[:, None]
    return np.asarray(np.where(np.abs(result.mean - whole * model) > 2.5 * result.error, ratio, whole))
