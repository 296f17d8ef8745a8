"""An episode of a year, and what its customers wait for, in words."""

from itertools import pairwise

from babel.lists import format_list

from dashboard.figures.clock import Clock
from dashboard.language import _, current_language
from sim.model.system import System
from sim.results.indices import N_
from sim.results.number_marks import formatted
from sim.results.numbers import figure, fixed
from sim.results.ties import some_names
from sim.results.timeline.episodes import Episode, hours_by_reason, main_cause
from sim.results.timeline.history import History
from sim.results.timeline.snapshot import snapshot_at
from sim.results.timeline.waits import Reason, Wait, Waits

_WAITS: dict[Reason, str] = {
    "switching": N_("Switching after the fault on {component}"),
    "crew": N_("A free crew, for {component}"),
    "travel": N_("Crew {helper}, on its way to {component}"),
    "storm": N_("The storm's end, to repair {component}"),
    "repair": N_("The repair of {component}"),
    "generator": N_("{helper}, a mobile generator"),
    "maintenance": N_("The end of maintenance on {component}"),
    "island": N_("Its island is too weak; cut off by {component}"),
    "capacity": N_("Capacity: some or all is shed"),
    "other_faults": N_("The repair of other faults"),
}
_SHARES: dict[Reason, str] = {
    "switching": N_("switching ({share}%)"),
    "crew": N_("a free crew ({share}%)"),
    "travel": N_("crews on the road ({share}%)"),
    "storm": N_("the storm to let repairs go on ({share}%)"),
    "repair": N_("repair work ({share}%)"),
    "generator": N_("a mobile generator ({share}%)"),
    "maintenance": N_("maintenance to end ({share}%)"),
    "island": N_("the network, in an island that could not carry them ({share}%)"),
    "other_faults": N_("the repair of other faults ({share}%)"),
}
_MOST_REASONS, _SMALLEST_SHARE = 4, 0.05


def wait_words(wait: Wait) -> str:
    return _(_WAITS[wait.reason]).format(component=wait.component, helper=wait.helper)


def episode_name(episode: Episode) -> str:
    if episode.storms:
        return ", ".join(dict.fromkeys(name for name in episode.storms if name)) or _("Storm")
    if not episode.interruptions:
        return _("Shortfall")
    if len({row.cause for row in episode.interruptions}) > 1:
        return _("Overlapping outages")
    return _("Outage of {name}").format(name=main_cause(episode))


def _hours_short(history: History, episode: Episode) -> float:
    """A storm can hold several shortfalls, with full supply between them."""
    steps = pairwise(history.unserved)
    return sum(
        end - start for (start, mw), (end, _mw) in steps if mw and episode.first_out <= start < episode.last_back
    )


def episode_story(system: System, history: History, waits: Waits, episode: Episode) -> str:
    """What happened, and why it took so long."""
    clock = Clock(system.year_hours)
    when = clock.words(episode.start)
    said = [_("{what}, from {when}.").format(what=episode_name(episode), when=when)]
    if len(episode.faults) > 1:
        words = _("{what}, from {when}, with {count} faults.")
        said = [words.format(what=episode_name(episode), when=when, count=formatted(len(episode.faults)))]
    if episode.unserved_mwh:
        words = _("Supply fell short for {hours} h, by up to {power} MW and by {energy} MWh in all.")
        power, energy = (figure(amount, digits=3) for amount in (episode.peak_mw, episode.unserved_mwh))
        hours = figure(_hours_short(history, episode), digits=2)
        said.append(words.format(hours=hours, power=power, energy=energy))
        snapshot = snapshot_at(system.scenario, history, episode.peak_hours + 1e-5)
        out = sorted(name for _table, name in snapshot.failed | snapshot.in_maintenance)
        said.append(_("Out of service at the worst moment: {names}.").format(names=some_names(out, _)) if out else "")
    else:
        words = _(
            "{customers} customers lost supply, for {lost} customer-hours."
            " The last was back at {back}, {hours} h after the first went out."
        )
        back, hours = clock.words(episode.last_back), figure(episode.last_back - episode.first_out, digits=2)
        lost = fixed(episode.customer_hours, 0 if episode.customer_hours >= 100 else 1)
        said.append(words.format(customers=formatted(episode.customers), lost=lost, back=back, hours=hours))
    if episode.customer_hours:
        reasons = [
            _(_SHARES[reason]).format(share=fixed(100 * spent / episode.customer_hours, 0))
            for reason, spent in hours_by_reason(system, waits, episode)[:_MOST_REASONS]
            if spent >= _SMALLEST_SHARE * episode.customer_hours
        ]
        said.append(
            _("Customers spent that time waiting for {reasons}.").format(
                reasons=format_list(reasons, locale=current_language().replace("-", "_"))
            )
        )
    return " ".join(filter(None, said))
