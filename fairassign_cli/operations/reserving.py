"""Who has which of an item's reserved or open seats, and who is next for one that is free."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints
from fairassign_cli.model.market import Market
from fairassign_cli.model.parts import Reserve, whole_reserves

OPEN = 0  # the number of the part that no reserve has


@dataclass(frozen=True)
class Offer:
    """An item's free seat, offered to one agent. Without reserves, every seat is an open one."""

    agent: int
    part: int = OPEN


class ReservedSeats:
    """The parts of one item with reserves, as they fill and empty.

    Each part is refilled like an item of its own, on whose list a reserve's group comes first.
    Everyone tries her own reserves that come first, then the open seats, her other reserves, and
    those of other groups. So someone in the item may step up to another of its parts.
    """

    def __init__(self, market: Market, item: int, agents: Ints, parts: Ints) -> None:
        """`agents` are in the item, and `parts` are the numbers of their parts."""
        self._stated: list[Reserve] = [one for one in market.rules.reserves if one.item == item]
        self._item, self._item_count = item, market.nothing
        self._groups = [market.members_of(reserve.group) for reserve in self._stated]
        self.taken = np.bincount(parts, market.sizes[agents], len(self._stated) + 1).astype(int)
        self.set_seats(int(market.limits.seats[item]))

    def set_seats(self, seats: int) -> None:
        """Divide a new number of seats among the parts."""
        whole = whole_reserves(self._stated, np.full(self._item_count, seats))
        reserved = [int(reserve.seats) for reserve in whole]
        self.seats = np.array([seats - sum(reserved), *reserved])

    def _turns(self, agents: Ints) -> Ints:
        """[part, agent]: she tries the parts from the lowest number up."""
        kinds = [
            np.where(members[agents], 0 if reserve.is_first else 2, 3)
            for reserve, members in zip(self._stated, self._groups, strict=True)
        ]
        count = len(self.seats)
        return np.array([np.ones_like(agents), *kinds]) * count + np.arange(count)[:, None]

    def _best_of(self, agent: int, parts: Iterable[int]) -> int:
        turns = self._turns(np.array([agent]))[:, 0]
        return min(parts, key=turns.__getitem__, default=OPEN)

    def with_room(self) -> list[int]:
        """The parts that have a free seat."""
        return np.flatnonzero(self.taken < self.seats).tolist()

    def part_for(self, agent: int) -> int:
        """Where the office's move puts her: in her best part with room, or else the open one."""
        return self._best_of(agent, self.with_room())

    def offer(
        self, queue: Ints, may_enter: Flags, is_inside: Flags, parts: Ints, turn: Ints
    ) -> Offer | None:
        """Of those who are first for a part with room, the earliest in the order, with her best.

        `queue` is by the item's tiers and then in order. `parts` and `turn` are by agent.
        """
        queue, is_inside = queue[may_enter | is_inside], is_inside[may_enter | is_inside]
        turns = self._turns(queue)
        present = turns[np.where(is_inside, parts[queue], OPEN), np.arange(len(queue))]
        firsts: dict[int, list[int]] = {}  # agent: the parts for which she is first
        for part in self.with_room():
            waiting = queue[~is_inside | (turns[part] < present)]
            members = waiting if part == OPEN else waiting[self._groups[part - 1][waiting]]
            for agent in (members if len(members) else waiting)[:1].tolist():
                firsts.setdefault(agent, []).append(part)
        if not firsts:
            return None
        agent = min(firsts, key=turn.__getitem__)
        return Offer(agent, self._best_of(agent, firsts[agent]))
