"""CE, UTE and PS where items prefer some people: the most generous cut-offs that keep the seats.

Each item admits its better tiers whole, and one tier up to a time on the schedule's clock. Start
with everyone admitted. While an item or a pool is over its seats, lower its cut-off until it is
just full; those whom it rejects turn to their next choices. Without tiers this is eating, and with
strict tiers it is deferred acceptance.

In the order in which to read them: `clock` says how much an agent has eaten by a given time, and
`demand` what everyone takes under given cut-offs. `rounds` lowers the cut-offs once. The rounds
approach their limit but need not reach it, so `jumps` solves for it, with the linear system of
`falls`. `descent` decides when to do which.
"""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from fairassign_cli import progress
from fairassign_cli.errors import InputError
from fairassign_cli.model.arrays import Floats, Ints, Numbers, exact_sum_by
from fairassign_cli.model.cutoffs import Cutoffs
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.model.rules import ItemTiers
from fairassign_cli.notices import setting
from fairassign_cli.solvers.cutoffs.clock import Clock
from fairassign_cli.solvers.cutoffs.demand import Demand, TooSlowInFractions
from fairassign_cli.solvers.cutoffs.descent import descend, total_excess
from fairassign_cli.solvers.eating.settling import tidied
from fairassign_cli.solvers.picking.deferred import outcome_without_ties

_MOST_EXACT_STEPS = 6_000_000  # entries gone through in small fractions: roughly half a minute
_STEPS_FOR_FINE_WEIGHTS = 1_000_000
_STEPS_FOR_FLOATS = 50_000
_STEPS_PER_AGENT = 100  # about what a crowded market takes


def eat_to_cutoffs(market: Market, tiers: ItemTiers, clock: Clock, exact: bool) -> Odds:
    """The odds at the most generous cut-offs that keep the seats, with those cut-offs.

    Floats are worked out in fractions too where that is quick, or the weights call for it. The
    limit is not continuous: an excess too small for floats can send a whole cycle of people to
    their next choices.
    """
    if (outcome := outcome_without_ties(market, tiers)) is not None:
        return _certain(market, tiers, clock, outcome, exact)
    steps = _STEPS_FOR_FINE_WEIGHTS if clock.has_fine_weights else _STEPS_FOR_FLOATS
    demand = None
    if exact or len(market.agents) * _STEPS_PER_AGENT <= steps:
        with suppress(TooSlowInFractions):
            demand = _settled(Demand(market, tiers, clock, _MOST_EXACT_STEPS if exact else steps))
    if exact and not demand:
        raise InputError(
            "exact fractions would take minutes on this instance; "
            f"leave out {setting('exact')} for odds in floating point"
        )
    demand = demand or _settled(Demand(market, tiers, clock, None))
    shares = demand.share * Fraction(1) if exact else _in_floats(market, demand.share)
    return replace(Odds.on_lists(market, shares), cutoffs=_cutoffs(demand, exact))


def _certain(market: Market, tiers: ItemTiers, clock: Clock, outcome: Ints, exact: bool) -> Odds:
    """Where the clock has no tie to break, a full node's cut-off is the end of its last tier."""
    limits, agent = market.limits, np.flatnonzero(outcome != market.nothing)
    item, one = outcome[agent], Fraction(1) if exact else 1.0
    last, top = np.full(len(limits.seats), -1), int(tiers.last_tier.max())
    np.maximum.at(last, item, tiers.of(agent, item))
    levels = limits.by_depth
    for nodes in levels:
        np.maximum.at(last, limits.parent[nodes], last[nodes])
    is_full = limits.totals(np.bincount(item, minlength=market.nothing)) == limits.seats
    tier, is_own = np.where(is_full, last, top), is_full
    for nodes in reversed(levels):
        is_own[nodes] &= tier[nodes] < tier[limits.parent[nodes]]
        tier[nodes] = np.minimum(tier[nodes], tier[limits.parent[nodes]])
    cutoffs = Cutoffs(tier, np.full(len(tier), clock.cuts[-1]), np.full(len(tier), 0 * one), is_own)
    return Odds(agent, item, np.full(len(agent), one), cutoffs=cutoffs)


def _settled(demand: Demand) -> Demand:
    at_first = total_excess(demand)
    for _ in descend(demand):
        left = float(min(1, total_excess(demand) / at_first))
        progress.report("Lowering cut-offs", 1 - left**0.1)
    return demand


def _in_floats(market: Market, shares: Numbers) -> Floats:
    """Show 0.75 as that, and take off whatever rounding has left above the seats."""
    shares = shares.astype(float)
    limits, held = market.limits, np.flatnonzero(shares)
    share, item = shares[held], market.preferences.item[held]
    share = tidied(share)
    load = limits.totals(exact_sum_by(item, share, market.nothing))
    split = limits.totals(exact_sum_by(item, share % 1, market.nothing))
    scale = np.ones(market.nothing)
    for node in np.flatnonzero((load > limits.seats) & (split > 0)).tolist():
        kept = np.nextafter(1 - (load[node] - limits.seats[node]) / split[node], 0)
        scale[limits.members[node]] = np.minimum(scale[limits.members[node]], kept)
    shares[held] = np.where(share < 1, share * scale[item], share)
    return shares


def _cutoffs(demand: Demand, exact: bool) -> Cutoffs:
    tier, phase = np.divmod(demand.step, demand.clock.phases)
    begin, end = demand.clock.cuts[phase], demand.clock.cuts[phase + 1]
    rest = (1 - demand.back) * (end - begin).astype(demand.number)
    is_own = ~demand.inside_pools() & ((demand.step < demand.top) | (demand.back > 0))
    return Cutoffs(tier, begin, rest * Fraction(1) if exact else rest.astype(float), is_own)
