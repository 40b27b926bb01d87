"""Agent-proposing deferred acceptance, with every item's ties broken by one order.

Gale and Shapley's algorithm. Its result does not depend on who proposes when, so all who are free
propose at once, in many orders at once. Receipts rest on these outcomes never changing.
"""

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import (
    Flags,
    Ints,
    even_batches,
    inverse,
    offsets,
    ranges,
    row_numbers,
    run_starts,
    sum_by,
)
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import outcome_type
from fairassign_cli.model.rules import ItemTiers

_CELLS_PER_BATCH = 2**18
_ENTRIES_PER_LOOK = 2**11  # when agents go further down their lists; it affects only the speed


def defer_acceptance(market: Market, tiers: ItemTiers, orders: Ints) -> Ints:
    """[order, agent]: what she gets when that order breaks the ties."""
    choosers = _Choosers(market, tiers)
    outcomes = np.empty(orders.shape, dtype=outcome_type(market))
    if not choosers.have_ties:
        outcomes[:] = _Proposals(choosers, orders[:1]).run()
        return outcomes
    cells = orders.shape[1] + int(choosers.seats.sum()) + market.nothing
    for some in even_batches(len(orders), cells, _CELLS_PER_BATCH):
        progress.report("Deferring acceptance", some.start / len(orders))
        outcomes[some] = _Proposals(choosers, orders[some]).run()
    return outcomes


def has_ties_to_break(market: Market, tiers: ItemTiers) -> bool:
    """Whether some tier holds two applicants, so that the order can matter."""
    return _Choosers(market, tiers).have_ties


def outcome_without_ties(market: Market, tiers: ItemTiers) -> Ints | None:
    """[agent]: what she gets in every order, if no tier holds two applicants."""
    choosers = _Choosers(market, tiers)
    if choosers.have_ties:
        return None
    return _Proposals(choosers, np.arange(len(market.agents))[None]).run()[0]


class _Choosers:
    """What all orders share. A *chooser* is an item in no pool, or an outermost pool."""

    def __init__(self, market: Market, tiers: ItemTiers) -> None:
        lists, self.limits = market.preferences, market.limits
        nodes = len(self.limits.seats)
        chooser = tiers.chooser[lists.item]
        self.sizes = market.sizes if market.rules.teams else None
        applicants = sum_by(chooser, market.sizes[lists.owner], nodes)
        self.seats = np.minimum(self.limits.capacity, applicants)
        # The tiers of all choosers are numbered in one run.
        self.first_tier = offsets(tiers.last_tier + 1)
        self.chooser_of_tier = np.repeat(np.arange(nodes), tiers.last_tier + 1)
        tier = self.first_tier[chooser] + tiers.of(lists.owner, lists.item)
        someone = np.empty(self.first_tier[-1], dtype=np.int64)
        someone[tier] = lists.owner
        self.have_ties = bool((someone[tier] != lists.owner).any())
        # Every list ends in `nothing`, whose chooser is one past the nodes and hears everyone.
        self.first_entry = lists.start[:-1] + np.arange(len(market.agents))
        self.longest_list = int(lists.length.max()) + 1
        ends = np.zeros((3, len(chooser) + len(market.agents)), dtype=np.int64)
        self.item, self.chooser, self.tier = ends
        self.item += market.nothing
        self.chooser += nodes
        listed = np.arange(len(chooser)) + lists.owner
        self.item[listed], self.chooser[listed], self.tier[listed] = lists.item, chooser, tier
        # For each depth, the deepest first, [item]: the node at that depth around it, or -1.
        self.inner_nodes = []
        for level in self.limits.by_depth:
            around = np.full(market.nothing, -1)
            for node in level.tolist():
                around[self.limits.members[node]] = node
            self.inner_nodes.append(around)


class _Proposals:
    """A *key* is one integer of an order, a chooser's tier and a position: lower is better.

    Each chooser has, in each order, a row with the sorted keys of those whom it holds.
    """

    def __init__(self, choosers: _Choosers, orders: Ints) -> None:
        self._choosers, (count, agents) = choosers, orders.shape
        self._agents, self._nodes = agents, len(choosers.seats) + 1
        self._tiers = int(choosers.first_tier[-1])
        self._orders, self._position = orders.ravel(), inverse(orders).ravel()
        self._seats = np.tile(np.append(choosers.seats, 0), count)
        self._row_start = offsets(self._seats)
        self._held = np.empty(self._row_start[-1], dtype=np.int64)
        self._count = np.zeros(len(self._seats), dtype=np.int64)
        self._bar = np.where(self._seats > 0, np.iinfo(np.int64).max, 0)  # a key must be lower
        self._bar[self._nodes - 1 :: self._nodes] = np.iinfo(np.int64).max
        self._entry = np.tile(choosers.first_entry, count)  # [order and agent]

    def run(self) -> Ints:
        free: Ints = np.arange(len(self._entry))
        while len(keys := self._propose(free)):
            free = self._choose(keys)
            self._entry[free] += 1
        return self._choosers.item[self._entry].reshape(-1, self._agents)

    def _propose(self, free: Ints) -> Ints:
        """The keys of each free agent at her next choice that would not reject her outright."""
        choosers, order = self._choosers, free // self._agents
        base = (order * (self._tiers * self._agents) + self._position[free])[:, None]
        rows, entry = order[:, None] * self._nodes, self._entry[free]
        looking = np.arange(len(free))
        while len(looking):
            look = min(choosers.longest_list, 1 + _ENTRIES_PER_LOOK // len(looking))
            seen = entry[looking, None] + np.arange(look)
            keys = choosers.tier.take(seen, mode="clip") * self._agents + base[looking]
            is_heard = keys < self._bar[choosers.chooser.take(seen, mode="clip") + rows[looking]]
            if look > 1:
                entry[looking] += is_heard.argmax(axis=1)
            looking = looking[~is_heard.any(axis=1)]
            entry[looking] += look
        self._entry[free] = entry
        keys = choosers.tier[entry] * self._agents + base[:, 0]
        return keys[choosers.chooser[entry] < self._nodes - 1]

    def _row(self, keys: Ints) -> Ints:
        order, tier = np.divmod(keys // self._agents, self._tiers)
        return order * self._nodes + self._choosers.chooser_of_tier[tier]

    def _proposer(self, keys: Ints) -> Ints:
        first = keys // (self._agents * self._tiers) * self._agents
        return first + self._orders[first + keys % self._agents]

    def _choose(self, keys: Ints) -> Ints:
        """Each chooser keeps the best of its holders and proposers. Return the others."""
        keys.sort()
        row = self._row(keys)
        first = np.flatnonzero(run_starts(row))
        rows = row[first]
        start, seats = self._row_start[rows], self._seats[rows]
        sizes = self._count[rows] + np.append(first[1:], len(keys)) - first
        keys = np.concatenate((self._held[ranges(start, self._count[rows])], keys))
        keys.sort(kind="stable")  # which merges the two sorted runs
        rejected = []
        for around in self._choosers.inner_nodes:
            is_over = self._over_inner_seats(keys, around)
            rejected.append(keys[is_over])
            sizes = sizes - np.bincount(row_numbers(sizes)[is_over], minlength=len(sizes))
            keys = keys[~is_over]
        bounds, kept = offsets(sizes)[:-1], np.minimum(sizes, seats)
        people = kept
        if self._choosers.sizes is not None:  # the last seat admits a whole team
            ahead = offsets(self._choosers.sizes[self._proposer(keys) % self._agents])
            kept = np.minimum(sizes, np.searchsorted(ahead, ahead[bounds] + seats) - bounds)
            people = ahead[bounds + kept] - ahead[bounds]
        rejected.append(keys[ranges(bounds + kept, sizes - kept)])
        self._held[ranges(start, kept)] = keys[ranges(bounds, kept)]
        self._count[rows] = kept
        full = np.flatnonzero(people >= seats)
        self._bar[rows[full]] = keys[bounds[full] + kept[full] - 1]
        return self._proposer(np.concatenate(rejected))

    def _over_inner_seats(self, keys: Ints, around: Ints) -> Flags:
        """[key]: better keys fill the node, of those inside a pool, that her item lies in."""
        proposer = self._proposer(keys)
        node = around[self._choosers.item[self._entry[proposer]]]
        group = proposer // self._agents * (self._nodes + 1) + node
        by_group = np.argsort(group, kind="stable")
        places = np.arange(len(keys))
        ahead = places - np.maximum.accumulate(places * run_starts(group[by_group]))
        is_over = np.empty(len(keys), dtype=bool)
        is_over[by_group] = ahead >= self._choosers.limits.seats[node[by_group]]
        return is_over & (node >= 0)
