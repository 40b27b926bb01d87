"""The limits on seats: those of each item, and those that items share in pools."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints, Numbers


@dataclass(frozen=True, eq=False)
class Limits:
    """A forest of *nodes*: first the items, then the pools, each before any pool around it.

    A node takes from `minimum` to `seats` people. Pools are nested or disjoint (a laminar
    family), which is what makes the permitted assignments one flow.
    """

    seats: Ints  # [node]; for a pool that states none, the sum of its items'
    minimum: Ints  # [node]
    parent: Ints  # [node]: the innermost pool around it, or -1
    pools: tuple[str, ...] = ()  # their names; the first is node `item_count`
    unlimited: frozenset[int] = (
        frozenset()
    )  # the pools that state no seats, and grow with their items

    @property
    def item_count(self) -> int:
        """How many of the nodes are items."""
        return len(self.seats) - len(self.pools)

    @property
    def item_seats(self) -> Ints:
        """[item]: its own seats, which a pool may keep it from filling."""
        return self.seats[: self.item_count]

    @cached_property
    def by_depth(self) -> list[Ints]:
        """The nodes that lie in a pool, by how many pools lie around them, the deepest first."""
        depth = np.array([len(self.around(node)) - 1 for node in range(len(self.seats))])
        return [np.flatnonzero(depth == deep) for deep in range(depth.max(), 0, -1)]

    def around(self, node: int) -> list[int]:
        """The node and the pools around it, innermost first."""
        chain = [node]
        while (pool := int(self.parent[chain[-1]])) >= 0:
            chain.append(pool)
        return chain

    @cached_property
    def members(self) -> list[list[int]]:
        """[node]: the items in it."""
        found: list[list[int]] = [[] for _ in self.seats]
        for item in range(self.item_count):
            for node in self.around(item):
                found[node].append(item)
        return found

    def totals(self, by_item: Numbers) -> Numbers:
        """[..., node]: the items' own numbers, and their sum in each pool."""
        if not self.pools:
            return by_item
        totals = np.zeros((len(self.seats), *by_item.shape[-2::-1]), dtype=by_item.dtype)
        totals[: self.item_count] = by_item.T
        for nodes in self.by_depth:
            np.add.at(totals, self.parent[nodes], totals[nodes])
        return totals.T

    def all_around(self, by_node: Flags) -> Flags:
        """[..., item]: the flag is set for the item and for every pool around it."""
        flags = by_node.copy()
        for nodes in reversed(self.by_depth):
            flags[..., nodes] &= flags[..., self.parent[nodes]]
        return flags[..., : self.item_count]

    @cached_property
    def capacity(self) -> Ints:
        """[node]: the most that it can take, given the limits within it."""
        capacity = np.where(np.arange(len(self.seats)) < self.item_count, self.seats, 0)
        for node in range(len(capacity)) if self.pools else ():
            capacity[node] = min(capacity[node], self.seats[node])
            if self.parent[node] >= 0:
                capacity[self.parent[node]] += capacity[node]
        return capacity

    @property
    def total_seats(self) -> int:
        """How many people the items can take together."""
        return int(self.capacity[self.parent < 0].sum())

    def are_kept(self, taken: Ints) -> Flags:
        """[...]: the counts `taken[..., item]` keep every limit."""
        totals = self.totals(taken)
        return np.asarray(((self.minimum <= totals) & (totals <= self.seats)).all(axis=-1))

    def without(self, closed: Iterable[int]) -> "Limits":
        """These limits, with no seats and no minimum at the closed items."""
        seats, minimum, items = self.seats.copy(), self.minimum.copy(), list(closed)
        seats[items] = minimum[items] = 0
        return replace(self, seats=seats, minimum=minimum)
