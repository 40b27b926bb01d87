"""Waiting lists. They follow from the instance, the result and the order, with no further lot."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fairassign_cli.model.arrays import Ints, grouped, inverse, offsets, pair_keys, row_numbers
from fairassign_cli.model.market import Market
from fairassign_cli.model.receipts import Receipt
from fairassign_cli.operations.committing import closed_as_in

ANY_OTHER_ITEM = "(any other item)"
MOST_SPELT_OUT = 100_000  # rows that a last class may add to a table of the lists


@dataclass(frozen=True, eq=False)
class WaitingLists:
    """An item's list holds those who prefer it to what they have, by its tiers and then in order.

    An *entry* is one person waiting for one item. Under `unlisted: last` whoever is unassigned
    waits for every open item that she may take. She stands once in `anywhere`, and has entries
    only for the items that she listed; `of` and `place` count her wherever she waits.
    """

    market: Market
    turn: Ints  # [agent]: her place in the order, from 0; -1 if she has left
    start: Ints  # [item]: its first entry, with one more at the end
    agent: Ints  # [entry], in the order of each list
    anywhere: Ints  # agents, in order

    @cached_property
    def item(self) -> Ints:
        """The item that each entry waits for."""
        return row_numbers(np.diff(self.start))

    def of(self, item: int) -> Ints:
        """The item's whole list."""
        listed = self.agent[self.start[item] : self.start[item + 1]]
        if not len(self.anywhere) or item in self.market.closed:
            return listed
        # `prefers` never comes with a last class, so the order alone decides here.
        others = self.anywhere[self.market.may_take(self.anywhere, np.array(item))]
        others = others[~np.isin(others, listed, kind="table")]
        return np.insert(others, np.searchsorted(self.turn[others], self.turn[listed]), listed)

    @cached_property
    def _counts(self) -> tuple[Ints, Ints]:
        place, length = np.arange(len(self.agent)) - self.start[self.item] + 1, np.diff(self.start)
        for item in range(len(length)) if len(self.anywhere) else ():
            whole, own = self.turn[self.of(item)], slice(*self.start[item : item + 2])
            place[own] = np.searchsorted(whole, self.turn[self.agent[own]]) + 1
            length[item] = len(whole)
        return place, length

    @property
    def place(self) -> Ints:
        """Each entry's place on its item's whole list, from 1."""
        return self._counts[0]

    @property
    def length(self) -> Ints:
        """How many people are on each item's whole list."""
        return self._counts[1]

    def without(self, keys: Ints) -> "WaitingLists":
        """The lists without these `pair_keys` of an agent and an item."""
        market, kept = self.market, ~np.isin(pair_keys(self.agent, self.item), keys)
        # Barring her keeps her out of the lists of her last class, for which she has no entries.
        market = replace(
            market, rules=replace(market.rules, barred=np.union1d(market.rules.barred, keys))
        )
        start = offsets(np.bincount(self.item[kept], minlength=market.nothing))
        return replace(self, market=market, start=start, agent=self.agent[kept])

    def spelt_out(self) -> "WaitingLists":
        """The same lists with an entry for everyone who waits: `length.sum()` of them."""
        if not len(self.anywhere):
            return self
        agent = np.concatenate([self.of(item) for item in range(self.market.nothing)])
        return WaitingLists(self.market, self.turn, offsets(self.length), agent, self.anywhere[:0])


def waiting_lists(market: Market, outcome: Ints, order: Ints) -> WaitingLists:
    """Put each agent on the list of every item that she prefers to what she has.

    The market's closed items have no list, and whoever is not in `order` is on none.
    """
    lists, everyone = market.preferences, np.arange(len(market.agents))
    turn = np.full(len(everyone), -1)
    turn[order] = np.arange(len(order))
    level = market.level_of(everyone, outcome.astype(np.int64))
    is_waiting = lists.level < np.where(turn >= 0, level, 0)[lists.owner]
    is_waiting &= ~np.isin(lists.item, market.closed)
    agent, item = lists.owner[is_waiting], lists.item[is_waiting]
    standing = turn[agent]
    if tiers := market.rules.prefers:
        standing = standing + len(order) * tiers.of(agent, item)
    by_standing = np.argsort(standing)
    by_item, start = grouped(item[by_standing], market.nothing)
    anywhere = order[(market.has_last_class & (level > lists.class_count))[order]]
    return WaitingLists(market, turn, start, agent[by_standing[by_item]], anywhere)


def waiting_rows(lists: WaitingLists) -> tuple[Ints, Ints, Ints]:
    """Item, place and agent for a table of the lists, with the items in the input's order.

    Where a last class would add too many rows, those who wait anywhere follow once, under
    `nothing`. They fill the gaps in each item's places, in their order.
    """
    if lists.length.sum() - len(lists.agent) <= MOST_SPELT_OUT:
        lists = lists.spelt_out()
    market, others = lists.market, lists.anywhere
    entries = grouped(inverse(market.item_order)[lists.item], market.nothing)[0]
    return (
        np.append(lists.item[entries], np.full_like(others, market.nothing)),
        np.append(lists.place[entries], np.arange(len(others)) + 1),
        np.append(lists.agent[entries], others),
    )


def lists_of_the_draw(market: Market, receipt: Receipt) -> WaitingLists | None:
    """The waiting lists that follow from a receipt; None for version 1, which has no order."""
    if receipt.order is None:
        return None
    market = closed_as_in(market, receipt.commitment.origin)
    return waiting_lists(market, receipt.outcome, receipt.order)
