"""The integer programme behind a closing: the flow of a market, with a switch on optional items.

Once the switches are set it is a flow with whole bounds. Holding each measure at its best, one
after another, keeps to a face of that flow, so only the switches need to be whole numbers.
"""

from dataclasses import dataclass
from functools import cached_property
from math import isqrt

import numpy as np

from fairassign_cli.model.arrays import (
    Floats,
    Ints,
    Numbers,
    pair_keys,
    ranges,
    row_numbers,
)
from fairassign_cli.model.highs import Constraints, Rows, stacked
from fairassign_cli.model.market import Market
from fairassign_cli.network.permitted import optional_around


@dataclass(frozen=True, eq=False)
class ClosingProgramme:
    """Constraints on variables from 0 to `upper`. The other fields say which variable is which."""

    rows: Rows
    upper: Floats
    listed: Ints  # people who get one entry of their list
    rank: Ints  # of each of these entries, from 1
    switch: Ints  # of each of these entries: the place of its item among the optional ones, or -1
    unassigned: Ints
    unlisted: Ints  # people who get an item of their last class
    is_open: Ints  # [optional item]
    shortfall: Ints  # [optional item]: people missing to its minimum; 0 unless `upper` is raised

    def cost(self, columns: Ints, each: Ints | int = 1) -> Floats:
        """An objective that charges `each` for these variables, and nothing for the others."""
        cost = np.zeros(len(self.upper))
        cost[columns] = each
        return cost

    def measure(self, name: str) -> Floats:
        """The objective for one of the measures that are sums over the agents."""
        counted: dict[str, tuple[Ints, Ints | int]] = {
            "placed": (self.unassigned, 1),
            "listed": (self.unlisted, 1),
            "total-rank": (self.listed, self.rank),
            "first-choices": (self.listed[self.rank == 1], -1),
        }
        return self.cost(*counted[name])

    def upper_within(self, worst: int | None) -> Floats:
        """The upper bounds under which nobody gets a worse rank than that."""
        upper = self.upper.copy()
        if worst is not None:
            upper[self.listed[self.rank > worst]] = 0
        return upper

    @cached_property
    def tight_rows(self) -> Rows:
        """The constraints, and one more for each entry: nobody gets an item more than it is open.

        Whole switches imply these. But without them an item that is a tenth open can take one whole
        person, and the relaxation says little (Krarup and Pruzan, "The simple plant location
        problem: survey and synthesis", 1983, call this the strong formulation).
        """
        entry, switch = self.listed[self.switch >= 0], self.switch[self.switch >= 0]
        links = Constraints()
        rows = links.add_empty(len(entry), -np.inf, 0)
        links.put(rows, entry)
        links.put(rows, self.is_open[switch], -self.upper[entry])
        return stacked(self.rows, links.arrays(len(self.upper)))


class _Builder(Constraints):
    """Constraints, with the variables that they are about."""

    def __init__(self) -> None:
        super().__init__()
        self.upper: Floats = np.empty(0)

    def columns(self, upper: Numbers) -> Ints:
        """Add a variable for each of these upper bounds, and return their numbers."""
        self.upper = np.append(self.upper, upper)
        return np.arange(len(self.upper) - len(upper), len(self.upper))

    def arcs(self, tails: Ints, heads: Ints, upper: Ints | int) -> Ints:
        """Add a variable for each arc. A node's row is what leaves it, less what enters."""
        columns = self.columns(np.broadcast_to(upper, len(tails)))
        self.put(tails, columns)
        self.put(heads, columns, -1)
        return columns


def programme_of(market: Market) -> ClosingProgramme:
    """State which assignments keep the rules, with a variable of 0 or 1 for each optional item.

    Agents who are alike share their variables, which then count people.
    """
    limits, lists, build = market.limits, market.preferences, _Builder()
    optional = np.array(market.rules.optional)
    agent, count = _alike(market)
    supply = build.add_empty(len(agent), count, count)
    balance = build.add_empty(len(limits.seats))

    entry = ranges(lists.start[agent], lists.length[agent])
    owner, item = row_numbers(lists.length[agent]), lists.item[entry]
    listed = build.arcs(supply[owner], balance[item], count[owner])
    unassigned = build.columns(count * ~market.is_holder[agent])
    build.put(supply, unassigned)
    last = market.has_last_class[agent]
    unlisted = _last_classes(build, market, agent[last], supply[last], balance)

    # A switch times a billion seats would let a closed item leak people within the tolerance.
    seats = np.minimum(limits.capacity, len(market.agents))
    taken, inner = build.columns(seats), limits.parent >= 0
    build.put(balance, taken)
    build.put(balance[limits.parent[inner]], taken[inner], -1)
    switch = optional_around(market)
    binding = np.flatnonzero((limits.minimum > 0) & (switch < 0))
    build.put(build.add_empty(len(binding), limits.minimum[binding], np.inf), taken[binding])

    is_open, shortfall = build.columns(np.ones(len(optional))), build.columns(0 * optional)
    enough = build.add_empty(len(optional), 0, np.inf)
    within = build.add_empty(len(optional), -np.inf, 0)
    for rows, bound in ((enough, limits.minimum), (within, seats)):
        build.put(rows, taken[optional])
        build.put(rows, is_open, -bound[optional])
    build.put(enough, shortfall)
    quotas = np.setdiff1d(np.flatnonzero((limits.minimum > 0) & (switch >= 0)), optional)
    met = build.add_empty(len(quotas), 0, np.inf)  # as long as their item is open
    build.put(met, taken[quotas])
    build.put(met, is_open[switch[quotas]], -limits.minimum[quotas])
    rank = lists.level[entry] + 1
    return ClosingProgramme(
        build.arrays(len(build.upper)),
        build.upper,
        listed,
        rank,
        switch[item],
        unassigned,
        unlisted,
        is_open,
        shortfall,
    )


def _alike(market: Market) -> tuple[Ints, Ints]:
    """One agent of each set that the rules and the lists cannot tell apart, and the set's size."""
    lists = market.preferences
    entries, start = pair_keys(lists.level, lists.item), lists.start.tolist()
    row = np.where(market.has_last_class, market.eligibility[0], -1 - market.is_holder)
    first: dict[tuple[int, bytes], int] = {}
    examples = [
        first.setdefault((hers, entries[start[agent] : start[agent + 1]].tobytes()), agent)
        for agent, hers in enumerate(row.tolist())
    ]
    return np.unique(examples, return_counts=True)


def _last_classes(
    build: _Builder, market: Market, agent: Ints, supply: Ints, balance: Ints
) -> Ints:
    """Lead these agents to every item that they may take, and return the arcs that leave them.

    Those who are eligible alike share a node, which reaches whole blocks of items by one arc each.
    That also leads to a person's own choices, but never when the fewest are off their lists.
    """
    if not len(agent):
        return agent
    row, is_open = market.eligibility
    used, row = np.unique(row[agent], return_inverse=True)
    is_open, everyone = is_open[used], len(market.agents)
    items = np.arange(len(market.items))
    width = isqrt(len(items))
    is_whole = np.logical_and.reduceat(is_open, items[::width], axis=1)
    shared, blocks = build.add_empty(len(used)), build.add_empty(is_whole.shape[1])
    build.arcs(blocks[items // width], balance[items], everyone)
    for heads, reached in ((blocks, is_whole), (balance, is_open & ~is_whole[:, items // width])):
        tail, head = np.nonzero(reached)
        build.arcs(shared[tail], heads[head], everyone)
    return build.arcs(supply, shared[row], everyone)
