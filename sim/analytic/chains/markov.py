"""The indices from the stationary distribution of a scenario's Markov chain. Exact where all times are exponential."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from sim.analytic.chains.chain import Chain, ChainBuilder
from sim.model.arrays import Floats
from sim.model.messages import Message, joined
from sim.model.problems import InputError
from sim.model.system import System
from sim.results.analysis import Analysis, from_load_indices, quotient
from sim.results.indices import N_

MOST_STATES = 30_000
_MOST_SOLVED_DIRECTLY = 2000
_MOST_SWEEPS = 20_000
_MOST_LEFT_OUT = 0.01


@dataclass(frozen=True)
class MarkovSolution:
    analysis: Analysis
    states: int
    most_outages: int | None
    """The truncation, or None where the chain is whole."""
    probability_left_out: float


def solve_markov(system: System, most_states: int = MOST_STATES) -> MarkovSolution:
    _refuse_what_has_no_chain(system)
    builder = ChainBuilder(system)
    modes = len(builder.modes)
    chain = builder.build(modes + 1, most_states) if 2**modes <= most_states else None
    most_outages = 1
    failing = {mode.component for mode in builder.modes if mode.mode not in ("temporary", "maintenance")}
    pairs_fit = len(failing) * (len(failing) - 1) / 2 <= most_states  # Finding out by building can take minutes.
    while pairs_fit if chain is None else chain.cut_off and _next_size(chain, modes) <= most_states:
        if (larger := builder.build(most_outages + 1, most_states)) is None:
            break
        chain, most_outages = larger, most_outages + 1
    if chain is None:
        raise InputError(
            Message(
                "This scenario is too large for a Markov chain: its {0:,} failure modes, taken two at a time,"
                " already make more than {1:,} states. Use the formulas or the simulation.",
                modes,
                most_states,
            )
        )
    probability, leaving = _stationary(chain)
    # The flow into the states beyond, times a stay that ends with the new outage or with one of the others.
    left_out = float(
        sum(probability[state] * rate / (ending + leaving[state]) for state, rate, ending in chain.cut_off)
    )
    if left_out > _MOST_LEFT_OUT:
        raise InputError(
            Message(
                "This scenario is too large for a Markov chain: {0:,} states hold {1} outages at a time, and"
                " leave out about {2:.0%} of the probability. Use the simulation.",
                most_states,
                most_outages,
                left_out,
            )
        )
    analysis = _indices(system, builder, chain, probability)
    analysis.assumptions = _assumptions(system, chain)
    if left_out * system.year_hours > 0.01 * analysis.system["saidi"]:
        analysis.assumptions.append(N_("The states left out could add more than 1% to SAIDI."))
    return MarkovSolution(analysis, len(probability), most_outages if chain.cut_off else None, left_out)


def _next_size(chain: Chain, modes: int) -> float:
    """A low estimate of the states with one more outage at a time, which saves building a chain to throw it away."""
    outages = [len(downs) for downs in chain.configurations]
    most = max(outages)
    return chain.weathers * (len(outages) + outages.count(most) * (modes - most) / (most + 1) / 2)


def _refuse_what_has_no_chain(system: System) -> None:
    scenario = system.scenario
    maintained = any(component.row.maintenance_per_year for component in system.components)
    avoided = maintained and scenario.weather and scenario.weather.maintenance_in_adverse == "avoided"
    candidates = (
        (system.wind, "record of the wind"),
        (scenario.crews_switch, "crews that switch"),
        (
            any(crew.called_at_queue or crew.work_limit_hours for crew in scenario.crews),
            "crews that rest or are called in",
        ),
        (system.climate.seasonal, "seasonal storms"),
        (any(component.row.weibull_shape for component in system.components), "ageing"),
        (any(crew.shift_hours < 24 for crew in scenario.crews), "crew shifts"),
        (scenario.crews and scenario.defaults.dispatch != "first_come", "dispatch by customers"),
        (system.network.limited and any(gate.tie for gate in system.network.gates), "limited back-feed"),
        (system.sheds_load, "shedding of load"),
        (scenario.mobile_generators, "mobile generators"),
        (avoided, "maintenance that foresees storms"),
    )
    if found := [name for present, name in candidates if present]:
        raise InputError(
            Message("A Markov chain cannot hold this scenario's {0}. Use the simulation.", joined(", ", found))
        )


def _stationary(chain: Chain) -> tuple[Floats, Floats]:
    """The probability of each state, and the rate at which its outages end."""
    size = len(chain.configurations) * chain.weathers
    if size == 1:
        return np.ones(1), np.zeros(1)
    moves = np.array(chain.moves)
    origin, target, rate = moves[:, 0].astype(np.int64), moves[:, 1].astype(np.int64), moves[:, 2]
    outages = np.repeat([len(downs) for downs in chain.configurations], chain.weathers)
    leaving = np.bincount(origin, rate * (outages[target] < outages[origin]), size).astype(np.float64)
    inflow = sparse.csc_array((rate, (target, origin)), shape=(size, size))
    balance = sparse.csc_array(sparse.diags_array(np.bincount(origin, rate, size)) - inflow)
    # The matrix is diagonally dominant. Without pivoting, even the smallest probabilities keep their digits.
    if size <= _MOST_SOLVED_DIRECTLY:
        rest = splu(balance[1:, 1:], permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(
            inflow[1:, [0]].toarray().ravel()
        )
        return np.concatenate(([1.0], rest)) / (1 + rest.sum()), leaving
    lower = splu(sparse.csc_array(sparse.tril(balance)), permc_spec="NATURAL", diag_pivot_thresh=0)
    upper, probability = sparse.csr_array(sparse.triu(inflow, 1)), np.full(size, 1 / size)
    for _ in range(_MOST_SWEEPS):  # Gauss-Seidel, damped so that it cannot oscillate.
        swept = lower.solve(upper @ probability)
        swept /= swept.sum()
        if np.all(np.abs(swept - probability) <= 1e-11 * swept + 1e-40):
            return swept, leaving
        probability = 0.95 * swept + 0.05 * probability
    raise InputError(
        "The Markov chain's equations did not converge, as its rates differ too widely. Use the simulation."
    )


def _indices(system: System, builder: ChainBuilder, chain: Chain, probability: Floats) -> Analysis:
    demand, year, count = system.demand, system.year_hours, len(system.scenario.loads)

    def per_load(amounts: list[tuple[float, frozenset[int]]]) -> Floats:
        by_set: dict[frozenset[int], float] = {}
        for amount, loads in amounts:
            by_set[loads] = by_set.get(loads, 0.0) + amount
        total = np.zeros(count)
        for loads, amount in by_set.items():
            total[list(loads)] += amount * year
        return total

    by_configuration = probability.reshape(-1, chain.weathers).sum(axis=1)
    frequency, momentary = (
        per_load([(probability[state] * rate, loads) for state, rate, loads in flows])
        for flows in (chain.interruptions, chain.blinks)
    )
    hours = per_load(list(zip(by_configuration.tolist(), chain.loads_out, strict=True)))
    each = quotient(hours, frequency)
    analysis = from_load_indices(
        system,
        {
            "frequency": frequency,
            "momentary_frequency": momentary,
            "duration_hours": hours,
            "eens_mwh": hours * demand.average_kw / 1000,
            "interruption_cost": frequency * demand.cost(np.arange(count), each, each * demand.average_kw),
        },
    )
    repairs = np.array([builder.repairs(downs) for downs in chain.configurations])
    if crews := len(system.scenario.crews):
        in_state = np.repeat(repairs, chain.weathers)
        calls = sum(probability[a] * rate for a, b, rate in chain.moves if in_state[b] > in_state[a])
        analysis.system["crew_wait_hours"] = float(by_configuration @ np.maximum(repairs - crews, 0) / (calls or 1))
        analysis.system["crew_utilisation"] = float(by_configuration @ np.minimum(repairs, crews) / crews)
    analysis.system["p_all_in_service"] = float(by_configuration @ (repairs == 0))
    analysis.system["p_total_loss"] = float(by_configuration @ [len(out) == count for out in chain.loads_out])
    return analysis


def _assumptions(system: System, chain: Chain) -> list[str]:
    """Wherever the chain is not the scenario."""
    scenario, components = system.scenario, system.components
    downs = [down for configuration in chain.configurations for down in configuration]
    maintained = [c.row for c in components if c.row.maintenance_per_year]
    candidates = (
        (any(down.stages for down in downs), N_("Fixed switching times are taken as exponential, with the same mean.")),
        (any(down.reclosing_hours for down in downs), N_("Fixed reclosing times are taken as exponential.")),
        (
            any(c.repair_hours and c.repair_distribution != "exponential" for c in components),
            N_("Fixed, lognormal, Weibull and gamma repair times are taken as exponential, with the same mean."),
        ),
        (
            any(row.maintenance_distribution == "fixed" for row in maintained),
            N_("Fixed maintenance times are taken as exponential."),
        ),
        (maintained, N_("Maintenance that cannot start for another outage is dropped, not put off.")),
        (
            any(crew.travel_hours or crew.depot for crew in scenario.crews),
            N_("Travel from the nearest depot in normal weather is taken as part of an exponential repair."),
        ),
        (
            scenario.defaults.sustained_minutes,
            N_("Only interruptions ended by automatic reclosing count as momentary."),
        ),
        (system.demand.damage_functions, N_("A cost by duration is taken at each load's mean interruption.")),
    )
    return [text for holds, text in candidates if holds]
