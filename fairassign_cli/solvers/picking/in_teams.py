"""Picking in turn where some agents are teams: the last seat admits a whole team.

Each agent takes her best class in which an item has a seat left, and under its quotas a seat for
her. Of several such items she takes the one with the least share of its seats taken, and of equals
the first by name. Nobody is moved afterwards, since a team's seats are no flow.
"""

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import Flags, Ints, even_batches, ranges, row_numbers, run_starts
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import outcome_type

_CELLS_PER_BATCH = 2**22


def pick_in_teams(market: Market, orders: Ints) -> Ints:
    """[order, agent]: her item or `nothing`, in a market without forcing rules."""
    outcomes = np.empty(orders.shape, dtype=outcome_type(market))
    for some in even_batches(len(orders), len(market.limits.seats), _CELLS_PER_BATCH):
        seats, every = _Seats(market, some.stop - some.start), np.arange(some.start, some.stop)
        for position in range(orders.shape[1]):
            if position % 256 == 0:
                progress.report("Picking in turn", position / orders.shape[1])
            agents = orders[some, position]
            outcomes[every, agents] = seats.take_best(agents)
    return outcomes


class _Seats:
    """What is taken of each item and pool, in each of several orders."""

    def __init__(self, market: Market, count: int) -> None:
        self._market, limits = market, market.limits
        self._taken = np.zeros((count, len(limits.seats)), dtype=np.int64)
        self._is_open: Flags = np.tile(limits.all_around(limits.seats > 0), (count, 1))

    def take_best(self, agents: Ints) -> Ints:
        """Seat one agent in each order, and return what she takes."""
        market, lists = self._market, self._market.preferences
        picked = np.full(len(agents), market.nothing)
        order, entry = (
            row_numbers(lists.length[agents]),
            ranges(lists.start[agents], lists.length[agents]),
        )
        left = np.flatnonzero(self._is_open[order, lists.item[entry]])
        self._choose(picked, order[left], lists.item[entry[left]], lists.level[entry[left]])
        if market.rules.unlisted_last:
            (without,), (row, may_take) = np.nonzero(picked == market.nothing), market.eligibility
            at, item = np.nonzero(self._is_open[without] & may_take[row[agents[without]]])
            self._choose(picked, without[at], item, 0 * item)
        (order,) = np.nonzero(picked != market.nothing)
        self._count(order, picked[order], market.sizes[agents[order]])
        return picked

    def _choose(self, picked: Ints, order: Ints, item: Ints, level: Ints) -> None:
        """For each order, pick the emptiest item of its first level. They come sorted by level."""
        if self._market.preferences.has_ties or self._market.rules.unlisted_last:
            share = self._taken[order, item] / self._market.limits.seats[item]
            item = item[np.lexsort((share, level, order))]
        first = run_starts(order)
        picked[order[first]] = item[first]

    def _count(self, order: Ints, node: Ints, people: Ints) -> None:
        limits = self._market.limits
        while len(order):
            self._taken[order, node] += people
            for at in np.flatnonzero(self._taken[order, node] >= limits.seats[node]).tolist():
                self._is_open[order[at], limits.members[node[at]]] = False
            inside = limits.parent[node] >= 0
            order, node, people = order[inside], limits.parent[node[inside]], people[inside]
