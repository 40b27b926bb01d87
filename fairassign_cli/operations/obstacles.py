"""Which limit or rule shut an item to an agent, read from the trace of a run."""

from dataclasses import dataclass
from math import inf
from typing import Literal

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints, inverse
from fairassign_cli.model.market import Market
from fairassign_cli.model.splitting import as_individuals, first_members
from fairassign_cli.network.permitted import permitted
from fairassign_cli.solvers.algorithms import PickingTrace
from fairassign_cli.solvers.eating import EatingTrace
from fairassign_cli.solvers.eating.supply import Shortage


@dataclass(frozen=True, order=True)
class Obstacle:
    """A limit or a rule that kept an agent from an item."""

    rule: Literal[
        "seats",  # the item's own were taken
        "pool",  # a pool around it was full
        "quota",  # her group had all the seats there that it may have
        "kept",  # some of those seats were kept for people who had to get one
        "minimum",  # she, or the seat in its pool, was needed elsewhere
        "goals",
        "closed",  # the item is optional, and does not run
    ]
    name: str = ""  # of the pool, of the quota's group, or of what has the minimum


def _full(market: Market, node: int) -> Obstacle:
    role = market.role(node)
    if role.kind == "pool":
        return Obstacle("pool", role.name)
    is_quota = role.group and role.kind != "reserve"
    return Obstacle("quota", role.group) if is_quota else Obstacle("seats")


def from_the_start(market: Market, agent: int, level: int, item: int) -> Obstacle | None:
    """What rules out the item of her class before anyone has had a turn."""
    market, agent = as_individuals(market), int(first_members(market)[agent])
    limits, network = market.limits, permitted(market)
    if item in market.closed:
        return Obstacle("closed")
    for node in limits.around(item):
        if not limits.seats[node]:
            return _full(market, node)
    hers = network.set_of_class[network.first_class[agent] : network.first_class[agent + 1]]
    return None if item in network.sets.rows(hers[level : level + 1]).node else Obstacle("goals")


def while_eating(
    market: Market, trace: EatingTrace, agent: int, level: int, item: int
) -> tuple[float, set[Obstacle]]:
    """When the item closed to her, on the schedule's clock, and why."""
    if obstacle := from_the_start(market, agent, level, item):
        return 0.0, {obstacle}
    source = trace.supply.source_of_class[trace.network.first_class[agent] + level]
    if not (shortage := trace.supply.shortage(source, item)):
        return inf, set()
    return shortage.time, _behind(market, trace, shortage, item)


def _behind(market: Market, trace: EatingTrace, shortage: Shortage, item: int) -> set[Obstacle]:
    """Follow the item's pools outwards to the arc by which nothing more can leave the tight set."""
    limits, start, end = market.limits, trace.network.tree, trace.supply.bounds
    own = np.delete(
        np.arange(start.root), market.nothing
    )  # the tree's node for each of the market's
    is_tight = np.isin(np.arange(len(start)), shortage.nodes)
    chain = limits.around(item)
    leaving = next(
        (at for at, node in enumerate(chain) if not is_tight[start.parent[own[node]]]), len(chain)
    )
    full = next((n for n in chain[leaving:] if end.low[own[n]] == limits.seats[n]), None)
    found = set()
    if full is not None:
        found.add(_full(market, full))
        found |= {Obstacle("kept")} if shortage.is_reserved else set()
    for node in np.flatnonzero((start.slope(is_tight) < 0)[own] & (start.low[own] > 0)).tolist():
        if full is None or full in limits.around(node):
            is_stated = start.low[own[node]] == limits.minimum[node]
            found.add(
                Obstacle("minimum", market.node_title(node)) if is_stated else Obstacle("goals")
            )
    if full is None and leaving < len(chain):  # it has room, but may take no more than it has
        node = own[chain[leaving]]
        found.add(Obstacle("goals" if start.low[node] == start.high[node] else "minimum"))
    return found or _forcing(market)


def _forcing(market: Market) -> set[Obstacle]:
    """The forcing rules that the market has, for where the trace cannot tell them apart."""
    found = {Obstacle("goals")} if market.rules.goals else set()
    found |= {Obstacle("minimum")} if market.limits.minimum.any() else set()
    return found | ({Obstacle("kept")} if market.is_holder.any() else set())


def taken_before(market: Market, trace: PickingTrace, agent: int) -> Ints:
    """For each order, and each item or pool, how many who picked before the agent ended there."""
    position = inverse(trace.picked_in)
    earlier = np.where(position < position[:, agent, None], trace.lottery.outcomes, market.nothing)
    return market.limits.totals(market.taken_in(earlier))


def while_picking(
    market: Market, taken: Ints, missed: Flags, agent: int, level: int, item: int
) -> set[Obstacle]:
    """Why she could not have the item, in the orders in which she ended with something worse."""
    if obstacle := from_the_start(market, agent, level, item):
        return {obstacle}
    found = set()
    for node in market.limits.around(item):
        is_full = taken[:, node] >= market.limits.seats[node]
        if (missed & is_full).any():
            found.add(_full(market, node))
        missed = missed & ~is_full
    return found | _forcing(market) if missed.any() else found
