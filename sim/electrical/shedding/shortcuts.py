"""Dispatches that need no solver, for many hours at once. Each row is an hour."""

from typing import NamedTuple

import numpy as np

from sim.electrical.shedding.claims import Claims
from sim.electrical.shedding.flows import TINY_MW, Flows
from sim.model.arrays import Flags, Floats
from sim.results.analysis import quotient

MOST_CURVES_BOUNDED = 16
"""With more, `surely_supplied` costs more than it saves."""


class Balance(NamedTuple):
    generation: Floats
    """By node."""
    shed: Floats
    """By claim."""
    bottled: Flags
    """The nodes that have more to spare than their branches can export, in an island that is short."""


def follow(flows: Flows, schedule: Floats, supply: Floats, needed: Floats) -> Floats:
    """Generation in proportion to a schedule. What a node cannot give, the others make up by their headroom."""
    planned = np.minimum(supply, schedule * quotient(needed, flows.islands.sums(schedule))[..., flows.island])
    room = supply - planned
    rest = quotient(needed - flows.islands.sums(planned), flows.islands.sums(room))
    return np.asarray(planned + room * np.clip(rest, 0, 1)[..., flows.island])


def balance(
    flows: Flows, claims: Claims, schedule: Floats, demand: Floats, supply: Floats, *, outlets: Flags | bool
) -> Balance:
    """The shedding if each island were one busbar or, with `outlets`, if only those nodes' exports were limited.

    Both relax the network's limits. So wherever the network can carry this dispatch, it is the linear program's.
    """
    local = claims.nodes.sums(demand)
    most = local + np.where(outlets, flows.outlet, np.inf)
    usable, needed = np.minimum(supply, most), flows.islands.sums(local)
    lacking = needed - flows.islands.sums(usable)
    lacking[lacking <= TINY_MW] = 0
    shed, bottled = np.zeros(demand.shape), (supply >= most) & (lacking > 0)[:, flows.island]
    if len(rows := np.flatnonzero(lacking.any(axis=1))):
        left, useful, island = lacking[rows], demand[rows] * ~bottled[rows][:, claims.node], flows.island[claims.node]
        for tier in claims.tiers:
            in_tier = useful * (claims.tier == tier)
            offered = flows.islands.sums(claims.nodes.sums(in_tier))
            shed[rows] += in_tier * np.minimum(quotient(left, offered), 1)[:, island]
            left = np.where(left - offered > TINY_MW, left - offered, 0)
    return Balance(follow(flows, schedule, usable, needed - lacking), shed, bottled)


def surely_supplied(
    flows: Flows, schedule: Floats, loads: Floats, low: Floats, high: Floats, supply: Floats, *, outlets: bool
) -> Flags:
    """Whether one sharing of the generation serves every demand within some bounds.

    `loads` holds each curve's mean load by node. `low` and `high` bound each curve's factor, row by row.
    """
    usable = np.minimum(supply, low @ loads + flows.outlet) if outlets and flows.rated else supply
    by_island = flows.islands.sums(loads)
    needed = high @ by_island
    sure: Flags = np.asarray((flows.islands.sums(usable) >= needed - TINY_MW).all(axis=1))
    if not flows.rated:
        return sure
    shares = quotient(follow(flows, schedule, usable, needed), needed[:, flows.island])
    most = least = flows.circulating
    for curve, load in enumerate(loads):
        caused = flows.caused_by(shares * by_island[curve, flows.island] - load)
        at_low, at_high = caused * low[:, curve, None], caused * high[:, curve, None]
        most, least = most + np.maximum(at_low, at_high), least + np.minimum(at_low, at_high)
    return np.asarray(sure & (np.maximum(most, -least) <= flows.rating + TINY_MW).all(axis=1))
