"""Odds as whole numbers that are a flow, so that a lottery never meets floating-point residue."""

from dataclasses import dataclass, replace

import numpy as np

from fairassign_cli.errors import InfeasibleError
from fairassign_cli.model.arrays import (
    Flags,
    Floats,
    Ints,
    exact_sum_by,
    integers,
    over_one_denominator,
    pair_keys,
    sum_by,
)
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import Odds
from fairassign_cli.model.tolerances import FLOAT_TOLERANCE, LAST_DIGITS, WHOLE_TOTAL
from fairassign_cli.network.flow import Flow
from fairassign_cli.network.graph import Edges, Tree
from fairassign_cli.network.permitted import Permitted, permitted

_MOST_SCALINGS = 100


@dataclass(frozen=True, eq=False)
class WholeUnits:
    """Every agent's positive odds, `nothing` included, add up to `unit`."""

    agent: Ints
    item: Ints
    value: Ints
    unit: int


def in_whole_units(market: Market, odds: Odds) -> WholeUnits:
    """The odds as integers over one unit: exactly for fractions, within the limits for floats."""
    agents = len(market.agents)
    if odds.is_exact:
        numerators, unit = over_one_denominator(odds.share)
        value = integers(numerators, unit * (agents + len(market.limits.seats) + 8))
        agent, item = _with_nothing(market, odds)
        value = np.append(value, unit - sum_by(odds.agent, value, agents))
        return WholeUnits(agent[value > 0], item[value > 0], value[value > 0], unit)
    return _rounded(market.closing_unused(odds.item[odds.share > FLOAT_TOLERANCE]), odds)


def _with_nothing(market: Market, odds: Odds) -> tuple[Ints, Ints]:
    everyone = np.arange(len(market.agents))
    return np.append(odds.agent, everyone), np.append(odds.item, everyone * 0 + market.nothing)


def _rounded(market: Market, odds: Odds) -> WholeUnits:
    """Round down, and let the network place what is left so that every bound holds."""
    network, agents = permitted(market), len(market.agents)
    unit = 2 ** min(52, 60 - (agents + len(network.tree)).bit_length())
    kept = (odds.share > 0) & _is_allowed(market, network, odds)
    odds = Odds(odds.agent[kept], odds.item[kept], odds.share[kept])
    share = _scaled_to_fit(network, odds)
    rest = 1 - sum_by(odds.agent, share, agents)
    agent, item = _with_nothing(market, odds)
    totals = _loads(network.tree, item, np.append(share, rest))
    whole = np.round(totals).astype(np.int64)
    is_whole = np.abs(totals - whole) < WHOLE_TOTAL
    tree = network.tree
    exact = replace(
        tree, low=np.where(is_whole, whole, tree.low), high=np.where(is_whole, whole, tree.high)
    )
    # Residue must leave no chance of nothing to someone who is sure of a seat, and no vacancy in
    # an item that is full. Odds that were published rounded may leave no choice.
    for bounds, may_lose in ((exact, rest > WHOLE_TOTAL), (tree, True)):
        used = np.flatnonzero(np.append(share > 0, network.may_stay_out & may_lose))
        used = used[np.argsort(pair_keys(agent[used], item[used]), kind="stable")]
        edges = Edges.of(agents, agent[used], item[used])
        if not edges.size.all():
            continue
        high = np.minimum(bounds.high, agents + 1) * unit
        flow = Flow(replace(bounds, low=bounds.low * unit, high=high), edges, np.int64)
        flow.start_with((np.append(share, np.maximum(rest, 0))[used] * unit).astype(np.int64))
        flow.supply(np.full(agents, unit))
        if not flow.balance().any():
            held = flow.amount > 0
            return WholeUnits(edges.source[held], edges.node[held], flow.amount[held], unit)
    raise InfeasibleError("no lottery over permitted assignments comes near these odds")


def _is_allowed(market: Market, network: Permitted, odds: Odds) -> Flags:
    """Within a tolerance, feasible odds may hold a trace of what is not permitted."""
    if not market.has_forcing_rules:
        return market.may_take(odds.agent, odds.item)
    level = market.level_of(odds.agent, odds.item)
    has_class = level < np.diff(network.first_class)[odds.agent]
    sets = network.set_of_class.take(network.first_class[odds.agent] + level, mode="clip")
    return has_class & network.sets.has(sets, odds.item)


def _loads(tree: Tree, item: Ints, share: Floats) -> Floats:
    return tree.loads(exact_sum_by(item, share, len(tree)))


def _scaled_to_fit(network: Permitted, odds: Odds) -> Floats:
    """Spread what rounded odds have too much or too little over all the cells concerned."""
    tree, share = network.tree, odds.share

    def factor(totals: Floats, least: Ints | Flags, most: Ints | int) -> Floats:
        return np.divide(
            np.clip(totals, least, most), totals, np.ones_like(totals), where=totals > 0
        )

    for _ in range(_MOST_SCALINGS):
        before = share
        for nodes in tree.by_depth():
            scale = np.ones(len(tree))
            scale[nodes] = factor(_loads(tree, odds.item, share), tree.low, tree.high)[nodes]
            for inner in reversed(tree.by_depth()):
                scale[inner] *= scale[tree.parent[inner]]
            share = share * scale[odds.item]
        totals = sum_by(odds.agent, share, len(network.may_stay_out))
        share = share * factor(totals, ~network.may_stay_out, 1)[odds.agent]
        if np.abs(share - before).max(initial=0) < LAST_DIGITS:
            break
    return share
