"""Fills the seats that people give up, one move at a time, from the waiting lists."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints
from fairassign_cli.operations.waiting import WaitingLists

_GONE = -1  # the level of someone who has left: no item is better


@dataclass(frozen=True)
class Move:
    """One agent's step up to an item for which she was waiting."""

    agent: int
    source: int  # an item, or `nothing`
    target: int


class Vacancies:
    """An outcome that changes, with the offer that each item makes.

    People only ever move up, so the lists of the draw only shrink and are never rebuilt. A move
    keeps the limits if it starts within the innermost full pool around its target, and ends within
    the innermost item or pool around its source that is down to its minimum. An item's offer is
    looked for again only when a move can have changed it.
    """

    def __init__(self, lists: WaitingLists, outcome: Ints) -> None:
        market = self._market = lists.market
        self._lists, self._limits = lists, market.limits
        self.outcome = outcome.astype(np.int64)
        self._level = market.level_of(np.arange(len(outcome)), self.outcome)
        self.taken = self._limits.totals(market.taken_in(self.outcome[None, :])[0])  # [node]
        self._around = [*map(self._limits.around, range(market.nothing)), []]
        # [item or nothing]: that innermost node at its minimum, or -1
        self._bound_to = np.array([*map(self._at_minimum_around, range(market.nothing + 1))])
        self._waiting: dict[int, tuple[Ints, Ints]] = {}  # item: agents, and their levels of it
        self._offers: dict[int, int] = {}  # item: agent
        self._stale = set(range(market.nothing))

    def after_leaving(self, agent: int) -> Iterator[Move]:
        """Take the agent out, and yield the moves that fill the gap.

        Of those with an offer, the earliest in the order takes her best, until none has one.
        """
        self._put(agent, self._market.nothing, _GONE)
        while offers := self._renewed_offers():
            mover = min(offers.values(), key=self._lists.turn.__getitem__)
            hers = np.array(sorted(item for item, first in offers.items() if first == mover))
            levels = self._market.level_of(np.full_like(hers, mover), hers)
            move = Move(mover, int(self.outcome[mover]), int(hers[levels.argmin()]))
            self._put(mover, move.target, levels.min())
            yield move

    def _put(self, agent: int, item: int, level: int) -> None:
        limits, lists = self._limits, self._market.preferences
        source, target = set(self._around[self.outcome[agent]]), set(self._around[item])
        self.outcome[agent], self._level[agent] = item, level
        for node in source ^ target:
            before = self.taken[node]
            self.taken[node] += 1 if node in target else -1
            if before == limits.seats[node]:
                self._stale.update(limits.members[node])
            if 0 < limits.minimum[node] == min(before, self.taken[node]):
                for inside in limits.members[node]:
                    self._bound_to[inside] = self._at_minimum_around(inside)
                if node in target:  # its people are free to go anywhere again
                    self._stale.update(range(self._market.nothing))
        # Any offer may have lapsed, and from her new seat other moves may be open to her.
        self._stale.update(
            self._offers, lists.item[slice(*lists.start[agent : agent + 2])].tolist()
        )

    def _at_minimum_around(self, item: int) -> int:
        minimum, taken = self._limits.minimum, self.taken
        return next((n for n in self._around[item] if minimum[n] and taken[n] <= minimum[n]), -1)

    def _renewed_offers(self) -> dict[int, int]:
        for item in self._stale:
            self._offers.pop(item, None)
            if self.taken[item] < self._limits.seats[item] and len(waiting := self._list_of(item)):
                may_move = self._sources_for(item)[self.outcome[waiting]]
                if may_move[first := may_move.argmax()]:
                    self._offers[item] = int(waiting[first])
        self._stale.clear()
        return self._offers

    def _list_of(self, item: int) -> Ints:
        if item not in self._waiting:
            self._waiting[item] = self._lists.with_levels(item)
        agents, levels = self._waiting[item]
        if len(agents) and not (still := levels < self._level[agents]).all():
            self._waiting[item] = agents[still], levels[still]
        return self._waiting[item][0]

    def _sources_for(self, item: int) -> Flags:
        """[item or nothing]: a move from there to this item keeps the limits."""
        holds_item = np.zeros(len(self.taken) + 1, dtype=bool)
        holds_item[[*self._around[item], -1]] = True
        allowed = holds_item[self._bound_to]
        if (pool := self.full_pool_around(item)) is None:
            return allowed
        within, members = np.zeros_like(allowed), self._limits.members[pool]
        within[members] = allowed[members]
        return within

    def full_pool_around(self, item: int) -> int | None:
        """The innermost pool that holds the item and has no seat left, if there is one."""
        seats = self._limits.seats
        return next((n for n in self._around[item][1:] if self.taken[n] >= seats[n]), None)
