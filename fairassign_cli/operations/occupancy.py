"""Who sits where, counted against every limit, and which moves the limits allow."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints
from fairassign_cli.model.changes import Breach, Move
from fairassign_cli.model.market import Market

_NO_NODE = -1


class Occupancy:
    """An outcome that changes, under limits that may change too.

    A move is allowed if it takes no limit over, or further over, and nothing below its minimum.
    So it must start within the innermost full pool around its target, and end within the
    innermost item or pool around its source that is down to its minimum.
    """

    def __init__(self, market: Market, outcome: Ints) -> None:
        self._market, self._limits = market, market.limits
        self.outcome = outcome.astype(np.int64)
        self.seats, self.minimum = self._limits.seats.copy(), self._limits.minimum.copy()  # [node]
        self.taken = self._limits.totals(market.taken_in(self.outcome[None, :])[0])  # [node]
        self._around = [*map(self._limits.around, range(market.nothing)), []]
        # [item or nothing]: that innermost node at its minimum
        self._bound_to = np.array([*map(self._at_minimum_around, range(market.nothing + 1))])

    def put(self, agent: int, item: int) -> set[int]:
        """Move the agent, and return the items to which other moves may now be allowed."""
        source, target = set(self._around[self.outcome[agent]]), set(self._around[item])
        self.outcome[agent] = item
        opened: set[int] = set()
        for node in source ^ target:
            before = self.taken[node]
            self.taken[node] += 1 if node in target else -1
            if self.taken[node] < self.seats[node] <= before:
                opened.update(self._limits.members[node])
            if self.minimum[node]:
                self._rebind(node)
                if before <= self.minimum[node] < self.taken[node]:  # its people are free to go
                    opened.update(range(self._market.nothing))
        return opened

    def set_seats(self, node: int, seats: int) -> None:
        """Give an item or a pool a new number of seats. Nobody is turned out."""
        self.seats[node] = seats
        for pool in self._limits.around(node)[1:]:
            if pool in self._limits.unlimited:
                self.seats[pool] = self.seats[self._limits.members[pool]].sum()

    def close(self, item: int) -> None:
        """Take away the seats and the minimum of an item that is empty."""
        self.seats[item] = self.minimum[item] = 0
        self._rebind(item)

    def _rebind(self, node: int) -> None:
        for item in self._limits.members[node]:
            self._bound_to[item] = self._at_minimum_around(item)

    def _at_minimum_around(self, item: int) -> int:
        minimum, taken = self.minimum, self.taken
        bound = (n for n in self._around[item] if minimum[n] and taken[n] <= minimum[n])
        return next(bound, _NO_NODE)

    def has_room(self, item: int) -> bool:
        """Whether the item itself has a free seat. A pool around it may still be full."""
        return bool(self.taken[item] < self.seats[item])

    def _is_full(self, node: int) -> bool:
        return self.taken[node] >= self.seats[node] and node not in self._limits.unlimited

    def full_pool_around(self, item: int) -> int | None:
        """The innermost pool that holds the item and has no seat left, if there is one."""
        return next(filter(self._is_full, self._around[item][1:]), None)

    def enters_a_pool(self, agent: int, item: int) -> bool:
        """Whether her move to the item would use up a seat of some pool."""
        return not {*self._around[item][1:]} <= {*self._around[self.outcome[agent]]}

    def allows(self, agents: Ints, item: int) -> Flags:
        """Whether each agent may move to an item that has room."""
        holds_item = np.zeros(len(self.taken) + 1, dtype=bool)
        holds_item[[*self._around[item], _NO_NODE]] = True
        sources = holds_item[self._bound_to]
        if (pool := self.full_pool_around(item)) is not None:
            inside = np.zeros_like(sources)
            inside[self._limits.members[pool]] = True
            sources &= inside
        return sources[self.outcome[agents]]

    def breaches(self, moves: Sequence[Move]) -> Iterator[Breach]:
        """The limits that these moves would break, if all were made at once."""
        gained: Counter[int] = Counter()
        for move in moves:
            gained.update(self._around[move.target])
            gained.subtract(self._around[move.source])
        for node, gain in sorted(gained.items()):
            people = int(self.taken[node]) + gain
            if gain > 0 and self._is_full(node):
                yield Breach("seats", node, limit=int(self.seats[node]), people=people)
            elif gain < 0 and people < self.minimum[node]:
                yield Breach("minimum", node, limit=int(self.minimum[node]), people=people)

    def unmet(self) -> Iterator[Breach]:
        """The limits that are not kept as things stand."""
        for node in np.flatnonzero(self.taken < self.minimum).tolist():
            yield Breach("minimum", node, None, int(self.minimum[node]), int(self.taken[node]))
        for node in filter(self._is_full, np.flatnonzero(self.taken > self.seats).tolist()):
            yield Breach("seats", node, None, int(self.seats[node]), int(self.taken[node]))
