"""Offers the free seats to those who wait for them, one move at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints, pair_keys
from fairassign_cli.model.changes import Move
from fairassign_cli.model.market import Market
from fairassign_cli.operations.occupancy import Occupancy
from fairassign_cli.operations.reserving import OPEN, Offer
from fairassign_cli.operations.waiting import WaitingLists, waiting_lists

# A rule from outside the market, such as a clash with another slot: which agents may take an item.
MayHave: TypeAlias = Callable[[Ints, int], Flags]

_LOOKED_AT_FIRST = 8  # thousands may wait anywhere, and nearly always one of the first may move
_KEEPS_HER_POOL_SEAT = -1  # ranks before every tier


class Vacancies:
    """The waiting lists as they change, with the offer that each item makes.

    An item's *queue* holds everyone who listed it, by its tiers and then in order, and never
    changes. She *waits* in it while she is on the lists, prefers it to her *benchmark* (what she
    has, or what she declined), and has not refused it. An item's offer goes to the first who
    waits and may move, and is looked for again only when something can have changed it.
    """

    def __init__(
        self,
        market: Market,
        occupancy: Occupancy,
        order: Ints,
        by_order_alone: bool = False,
        may_have: MayHave | None = None,
    ) -> None:
        """Only those in `order` are on the lists; the others follow it, once they are enrolled."""
        self._market, self._occupancy, self._may_have = market, occupancy, may_have
        self._tiers = None if by_order_alone else market.rules.prefers
        everyone = np.arange(len(market.agents))
        self._order = np.concatenate((order, everyone[len(order) :]))
        self._queues = waiting_lists(market, np.full_like(everyone, market.nothing), self._order)
        self._levels: dict[int, Ints] = {}  # item: the level of it for each agent in its queue
        self._benchmark = occupancy.outcome.copy()
        # [agent]: she waits for the items of a lower level; 0 if she is off the lists
        self.waits_below = market.level_of(everyone, self._benchmark)
        self.waits_below[len(order) :] = 0
        self._refused: dict[int, list[int]] = defaultdict(list)  # item: agents
        self._anywhere: Ints | None = None  # those who wait for their last class, in order
        self._offers: dict[int, Offer] = {}  # by item
        self._stale = set(range(market.nothing))

    def put(self, agent: int, item: int, part: int = OPEN) -> None:
        """Seat her there, and leave what she waits for as it is."""
        self._stale.update(self._occupancy.put(agent, item, part))
        self.reconsider(agent)

    def wait_above(self, agent: int, benchmark: int) -> None:
        """From now on she waits for what she prefers to this item, or to `nothing`."""
        self._benchmark[agent] = benchmark
        self._set_waiting(agent, self._level(agent, benchmark))

    def stop_waiting(self, agent: int) -> None:
        """Take her off every list."""
        self._set_waiting(agent, 0)

    def refuse(self, agent: int, item: int) -> None:
        """Take her off this item's list for good."""
        self._refused[item].append(agent)
        self._stale.add(item)

    def waits(self, agent: int, item: int) -> bool:
        """Whether she is on the item's list."""
        is_better = self._level(agent, item) < self.waits_below[agent]
        return bool(is_better) and agent not in self._refused.get(item, ())

    def set_seats(self, node: int, seats: int) -> None:
        """Give an item or a pool a new number of seats."""
        self._stale.update(self._occupancy.set_seats(node, seats))

    def reconsider(self, agent: int) -> None:
        """Note that other moves may now be open to her, and that any offer may have lapsed."""
        lists = self._market.preferences
        self._stale.update(
            self._offers, lists.item[slice(*lists.start[agent : agent + 2])].tolist()
        )
        if self._waits_anywhere(agent):
            self._stale.update(self._occupancy.open_to_the_unassigned())

    def filled(self) -> Iterator[Move]:
        """Of those with an offer, the earliest in the order takes her best, until none has one."""
        while offers := self._standing(self._renewed_offers()):
            mover = min((one.agent for one in offers.values()), key=self._queues.turn.__getitem__)
            hers = np.array(sorted(item for item, one in offers.items() if one.agent == mover))
            levels = self._market.level_of(np.full_like(hers, mover), hers)
            move = Move(mover, int(self._occupancy.outcome[mover]), int(hers[levels.argmin()]))
            if move.source != move.target:  # a step between an item's reserves concerns nobody
                self._benchmark[mover] = move.target
                self._set_waiting(mover, levels.min())
            self.put(mover, move.target, offers[move.target].part)
            if move.source != move.target:
                yield move

    def lists(self, market: Market) -> WaitingLists:
        """The lists as they stand, in a market whose seats and closed items are up to date."""
        lists = waiting_lists(market, self._benchmark, self._in_order(self.waits_below > 0))
        refused = [(agent, item) for item, agents in self._refused.items() for agent in agents]
        return lists.without(pair_keys(*np.array(refused).T)) if refused else lists

    def _level(self, agent: int, item: int) -> int:
        return int(self._market.level_of(np.array([agent]), np.array([item]))[0])

    def _in_order(self, chosen: Flags) -> Ints:
        return self._order[chosen[self._order]]

    def _waits_anywhere(self, agent: int) -> bool:
        return bool(self.waits_below[agent] > self._market.preferences.class_count[agent])

    def _set_waiting(self, agent: int, below: int) -> None:
        waited_anywhere = self._waits_anywhere(agent)
        self.waits_below[agent] = below
        if waited_anywhere != self._waits_anywhere(agent):
            self._anywhere = None
        self.reconsider(agent)

    def _renewed_offers(self) -> dict[int, Offer]:
        occupancy = self._occupancy
        for item in self._stale:
            self._offers.pop(item, None)
            if item in occupancy.reserved:
                offer = self._offer_with_reserves(item)
            else:
                offer = self._offer_of(item) if occupancy.has_room(item) else None
            if offer:
                self._offers[item] = offer
        self._stale.clear()
        return self._offers

    def _queue_of(self, item: int) -> tuple[Ints, Flags]:
        """The item's queue, and whether each agent in it prefers the item to her benchmark."""
        queue = self._queues.agent[self._queues.start[item] : self._queues.start[item + 1]]
        if item not in self._levels:
            self._levels[item] = self._market.level_of(queue, np.full_like(queue, item))
        return queue, self._levels[item] < self.waits_below[queue]

    def _offer_with_reserves(self, item: int) -> Offer | None:
        occupancy, reserved = self._occupancy, self._occupancy.reserved[item]
        if not reserved.with_room():
            return None
        queue, may_enter = self._queue_of(item)
        may_enter &= occupancy.has_room(item)
        may_enter[may_enter] = self._may_move(queue[may_enter], item)
        is_inside = occupancy.outcome[queue] == item
        return reserved.offer(queue, may_enter, is_inside, occupancy.parts, self._queues.turn)

    def _offer_of(self, item: int) -> Offer | None:
        queue, is_waiting = self._queue_of(item)
        waiting = queue[is_waiting]
        firsts = [*waiting[self._may_move(waiting, item)][:1].tolist(), *self._first_anywhere(item)]
        # `prefers` never comes with a last class, so between the two the order decides.
        return Offer(min(firsts, key=self._queues.turn.__getitem__)) if firsts else None

    def _first_anywhere(self, item: int) -> list[int]:
        """The first who waits for the item as part of her last class and may take it, if any."""
        market = self._market
        if not market.rules.unlisted_last or self._occupancy.full_pool_around(item) is not None:
            return []
        if self._anywhere is None:
            self._anywhere = self._in_order(self.waits_below > market.preferences.class_count)
        for some in (self._anywhere[:_LOOKED_AT_FIRST], self._anywhere[_LOOKED_AT_FIRST:]):
            eligible = some[market.may_take(some, np.array(item))]
            if found := eligible[self._may_move(eligible, item)][:1].tolist():
                return list(found)
        return []

    def _may_move(self, agents: Ints, item: int) -> Flags:
        if not len(agents):
            return np.empty(0, dtype=bool)
        may_move = self._occupancy.allows(agents, item)
        if item in self._refused:
            may_move &= ~np.isin(agents, self._refused[item])
        if self._may_have:
            may_move &= self._may_have(agents, item)
        return may_move

    def _standing(self, offers: dict[int, Offer]) -> dict[int, Offer]:
        """The offers that need not wait for another in the same pool with `prefers`.

        The pool's seats go to its best tier. Before that come moves that take none of its seats,
        since they may free an item for which someone in a better tier waits.
        """
        if self._tiers is None or not self._market.limits.pools or len(offers) < 2:
            return offers
        items, agents = np.array([(item, offer.agent) for item, offer in offers.items()]).T
        enters = list(map(self._occupancy.enters_a_pool, agents.tolist(), offers))
        rank = np.where(enters, self._tiers.of(agents, items), _KEEPS_HER_POOL_SEAT)
        pools = self._tiers.chooser[items]
        best = np.full(pools.max() + 1, rank.max())
        np.minimum.at(best, pools, rank)
        return {item: offers[item] for item in items[rank == best[pools]].tolist()}
