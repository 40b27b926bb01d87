"""Proves one assignment best by a market's goals, and derives all the best ones from it.

The assignment is a hint from elsewhere. For a measure that is a sum over the agents, shortest paths
among the moves that it allows give each item and pool a price; they exist only if no cycle of moves
improves it. By complementary slackness the best assignments are then those in which everyone has
an option that is cheapest for her, and whatever costs more (or less) than the pool around it is
full (or at its minimum). The worst rank is proved least by a maximum flow that falls short.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from fairassign_cli import progress
from fairassign_cli.fairness.region import Region
from fairassign_cli.model.arrays import Ints
from fairassign_cli.model.market import Market
from fairassign_cli.network.max_flow import max_flow
from fairassign_cli.network.permitted import permitted


@dataclass(frozen=True)
class Measure:
    """What an agent's result costs: `per_rank` × her rank on her own list, and the others."""

    goal: str
    name: str
    unassigned: int = 0
    unlisted: int = 0
    per_rank: int = 0
    first: int = 0
    is_sum: bool = True  # or else the greatest counts

    def cost(self, market: Market, agent: Ints, level: Ints) -> Ints:
        """What it costs that each agent ends at that level of her preferences."""
        listed = self.per_rank * (level + 1) + self.first * (level == 0)
        off_list = np.where(level < market.nothing_level[agent], self.unlisted, self.unassigned)
        return np.where(level < market.preferences.class_count[agent], listed, off_list)


_FIRST = (
    Measure("placed", "placed", unassigned=1),
    Measure("placed", "listed", unassigned=1, unlisted=1),
)
_FURTHER = {
    "placed": (),
    "worst-rank": (Measure("worst-rank", "worst-rank", per_rank=1, is_sum=False),),
    "total-rank": (Measure("total-rank", "total-rank", per_rank=1),),
    "first-choices": (Measure("first-choices", "first-choices", first=-1),),
}


@dataclass(frozen=True, eq=False)
class Stage:
    """One measure of the goals, its best value, and the assignments that are left after it."""

    measure: Measure
    best: int  # the least cost
    region: Region  # the assignments that are best by this measure and those before it


class WrongHint(RuntimeError):
    """The assignment that the network calls best is not. That is a bug."""


_known: WeakKeyDictionary[Market, dict[tuple[int, ...], list[Stage]]] = WeakKeyDictionary()


def stages_of(market: Market) -> list[Stage]:
    """The measures in the order in which they count; none without goals."""
    if not market.rules.goals:
        return []
    by_closing = _known.setdefault(market.stated, {})
    if market.closed not in by_closing:
        by_closing[market.closed] = list(proved_stages(market, permitted(market).outcome))
    return by_closing[market.closed]


def proved_stages(market: Market, hint: Ints) -> Iterator[Stage]:
    """Prove the assignment `hint` best by each measure in turn. Raises WrongHint if it is not."""
    region, everyone = Region.of(market), np.arange(len(market.agents))
    hint = hint.astype(np.int64)
    level = market.level_of(everyone, hint)
    if not region.holds(market, hint[None])[0]:
        raise WrongHint("the hinted assignment breaks a rule")
    measures = [*_FIRST, *(one for goal in market.rules.goals for one in _FURTHER[goal])]
    for done, measure in enumerate(measures):
        progress.report("Proving the goals", done / len(measures))
        costs = measure.cost(market, everyone, level)
        if measure.is_sum:
            best, region = int(costs.sum()), _cheapest(market, region, measure, hint, costs)
        else:
            best = int(costs.max())
            if best and _has_an_assignment(market, _down_to(region, best - 1)):
                raise WrongHint(f"the hinted assignment is not best by {measure.goal}")
            region = _down_to(region, best)
        yield Stage(measure, best, region)


def _down_to(region: Region, rank: int) -> Region:
    return replace(region, entries=region.entries & (region.lists.level < rank))


def _parents(region: Region) -> tuple[Ints, int]:
    """[node]: the pool around it, or else the root, which comes after the nodes."""
    root = len(region.limits.parent)
    return np.where(region.limits.parent < 0, root, region.limits.parent), root


def _cheapest(market: Market, region: Region, measure: Measure, hint: Ints, costs: Ints) -> Region:
    """Prices stand on the nodes, on the root (which stands for nothing too) and on last classes."""
    lists, limits, (parent, root) = region.lists, region.limits, _parents(region)
    held, nodes = np.where(hint == market.nothing, root, hint), np.arange(root)
    totals = limits.totals(market.taken_in(hint[None])[0])
    rises, falls = nodes[totals < limits.seats], nodes[totals > limits.minimum]
    entry_cost = measure.cost(market, lists.owner, lists.level)
    owner, out = lists.owner[region.entries], np.flatnonzero(region.may_stay_out)
    last, (row, item) = np.flatnonzero(region.last_row >= 0), np.nonzero(region.last_items)
    moves = (
        (held[owner], lists.item[region.entries], entry_cost[region.entries] - costs[owner]),
        (held[out], np.full_like(out, root), measure.unassigned - costs[out]),
        (held[last], root + 1 + region.last_row[last], measure.unlisted - costs[last]),
        (root + 1 + row, item, 0 * item),
        (rises, parent[rises], 0 * rises),
        (parent[falls], falls, 0 * falls),
    )
    tails, heads, lengths = map(np.concatenate, zip(*moves, strict=True))
    price = _shortest_paths(root + 1 + len(region.last_items), tails, heads, lengths)
    if price is None:
        raise WrongHint(f"the hinted assignment is not best by {measure.goal}")

    least = costs + price[held]
    # Those who shared a last class still do if the same price makes it cheapest for them.
    wanted = np.column_stack((region.last_row[last], least[last] - measure.unlisted))
    shared, place = np.unique(wanted, axis=0, return_inverse=True)
    last_items = region.last_items[shared[:, 0], :-1] & (price[: market.nothing] == shared[:, 1:])
    last_row = np.full_like(region.last_row, -1)
    last_row[last] = np.where(last_items.any(axis=1)[place.ravel()], place.ravel(), -1)
    return Region(
        lists,
        replace(
            limits,
            minimum=np.where(price[nodes] > price[parent], limits.seats, limits.minimum),
            seats=np.where(price[nodes] < price[parent], limits.minimum, limits.seats),
        ),
        region.entries & (entry_cost + price[lists.item] == least[lists.owner]),
        region.may_stay_out & (measure.unassigned + price[root] == least),
        last_row,
        np.pad(last_items, (0, 1)),
    )


def _shortest_paths(count: int, tails: Ints, heads: Ints, lengths: Ints) -> Ints | None:
    """Bellman and Ford: the shortest path from each node to anywhere; None if there is none."""
    distance = np.zeros(count, dtype=np.int64)
    for done in range(count + 1):
        progress.report("Proving the goals", done / count)
        before = distance.copy()
        np.minimum.at(distance, tails, before[heads] + lengths)
        if (distance == before).all():
            return distance
    return None


def _has_an_assignment(market: Market, region: Region) -> bool:
    """A minimum is a flow that its node sends to the sink, and its parent gets from the source."""
    lists, count, (parent, root) = region.lists, len(market.agents), _parents(region)
    least, nodes = region.limits.minimum, np.arange(root)
    source, sink, first_agent = root + 1, root + 2, root + 3
    agents, first_row = first_agent + np.arange(count), first_agent + count
    has_last, (row, item) = region.last_row >= 0, np.nonzero(region.last_items)
    arcs = (
        (source, agents, 1),
        (agents[lists.owner[region.entries]], lists.item[region.entries], 1),
        (agents[region.may_stay_out], root, 1),
        (agents[has_last], first_row + region.last_row[has_last], 1),
        (first_row + row, item, count),
        (nodes, parent, np.minimum(region.limits.seats - least, count)),
        (nodes, sink, least),
        (source, parent, least),
        ([root], sink, count),
    )
    return max_flow(arcs, source, sink) == count + int(least.sum())
