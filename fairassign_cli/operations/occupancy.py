"""Who sits where, counted against every limit, and which moves the limits allow."""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil, floor

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints
from fairassign_cli.model.changes import Breach, Move
from fairassign_cli.model.market import Market
from fairassign_cli.model.parts import Quota, out_of
from fairassign_cli.operations.reserving import OPEN, ReservedSeats

_NO_NODE = -1


@dataclass
class _Quota:
    """One group's people in one item, against its limits."""

    group: str
    members: Flags
    taken: int
    minimum: int = 0
    seats: int = sys.maxsize


class Occupancy:
    """An outcome that changes, under limits that may change too.

    A move is allowed if it takes no limit over, or further over, and nothing below its minimum.
    So it must start within the innermost full pool around its target, and end within the
    innermost item or pool around its source that is down to its minimum. The quotas of both
    items must allow it too. A team needs only one free seat, as in the draw.
    """

    def __init__(self, market: Market, outcome: Ints, parts: Ints) -> None:
        """`parts[agent]` is the number of her part, which matters where her item has reserves."""
        self._market, self._limits = market, market.limits
        self.outcome = outcome.astype(np.int64)
        self.seats, self.minimum = self._limits.seats.copy(), self._limits.minimum.copy()  # [node]
        self.taken = self._limits.totals(market.taken_in(self.outcome[None, :])[0])  # [node]
        self.sizes = market.sizes.copy()  # [agent]; change one only while she is unassigned
        self.unlimited = self._limits.unlimited
        self._around = [*map(self._limits.around, range(market.nothing)), []]
        # [item or nothing]: that innermost node at its minimum
        self._bound_to = np.array([*map(self._at_minimum_around, range(market.nothing + 1))])
        self.parts = parts.astype(np.int64)
        self.reserved = {
            item: ReservedSeats(market, item, inside, self.parts[inside])
            for item in market.reserves_of
            for inside in [self._people_in(item)]
        }
        self._stated_quotas: dict[int, list[Quota]] = defaultdict(list)
        for quota in market.rules.quotas:
            self._stated_quotas[quota.item].append(quota)
        self._quotas: dict[int, list[_Quota]] = {}
        # [agent]: without her a quota of her item would be short, or without her team the item
        self._is_needed = np.zeros(len(outcome), dtype=bool)
        for item in range(market.nothing):
            self._count_quotas(item)

    def put(self, agent: int, item: int, part: int = OPEN) -> set[int]:
        """Move the agent, and return the items to which other moves may now be allowed."""
        left, size = int(self.outcome[agent]), int(self.sizes[agent])
        source, target = set(self._around[left]), set(self._around[item])
        opened: set[int] = set()
        for one, number, gain in ((left, self.parts[agent], -size), (item, part, size)):
            if one in self.reserved:
                self.reserved[one].taken[number] += gain
                opened.add(one)
            for quota in self._quotas_on(agent, one):
                quota.taken += gain
                opened.add(one)
        self.outcome[agent], self.parts[agent], self._is_needed[agent] = item, part, False
        is_anyone_freed = False
        for node in source ^ target:
            before = self.taken[node]
            self.taken[node] += size if node in target else -size
            if self.taken[node] < self.seats[node] <= before:
                opened.update(self._limits.members[node])
            if self.minimum[node]:
                self._rebind(node)
                is_anyone_freed |= before <= self.minimum[node] < self.taken[node]
        self._note_who_is_needed(left)
        is_anyone_freed |= self._note_who_is_needed(item)
        return set(range(self._market.nothing)) if is_anyone_freed else opened

    def set_seats(self, node: int, seats: int) -> set[int]:
        """Give an item or a pool new seats. Nobody is turned out. Returns items as `put` does."""
        self.seats[node] = seats
        self.unlimited -= {node}
        for pool in self._limits.around(node)[1:]:
            if pool in self.unlimited:
                self.seats[pool] = self.seats[self._limits.members[pool]].sum()
        if node in self.reserved:
            self.reserved[node].set_seats(seats)
        if node in self._quotas:  # a minimum may be a share of the seats
            self._count_quotas(node)
            return set(range(self._market.nothing))
        return set(self._limits.members[node])

    def close(self, item: int) -> None:
        """Take away the seats and the minimums of an item that is empty."""
        self.set_seats(item, 0)
        self.minimum[item], self._quotas[item] = 0, []
        self._rebind(item)

    def _people_in(self, item: int) -> Ints:
        return np.flatnonzero(self.outcome == item)

    def _count_quotas(self, item: int) -> None:
        """From the item's present seats, of which a quota may be a share."""
        market = self._market
        if item in self._stated_quotas and item not in market.closed:
            inside, seats = self._people_in(item), int(self.seats[item])
            found: dict[str, _Quota] = {}
            for rule in self._stated_quotas[item]:
                members = market.members_of(rule.group)
                taken = int(self.sizes[inside[members[inside]]].sum())
                quota = found.setdefault(rule.group, _Quota(rule.group, members, taken))
                quota.minimum = max(quota.minimum, ceil(out_of(rule.minimum, seats)))
                if rule.seats is not None:
                    quota.seats = min(quota.seats, floor(out_of(rule.seats, seats)))
            self._quotas[item] = list(found.values())
        self._note_who_is_needed(item)

    def _quotas_on(self, agent: int, item: int) -> list[_Quota]:
        return [quota for quota in self._quotas.get(item, ()) if quota.members[agent]]

    def _note_who_is_needed(self, item: int) -> bool:
        """Returns whether someone who had to stay in the item is now free to go."""
        quotas = [quota for quota in self._quotas.get(item, ()) if quota.minimum]
        may_miss = self._market.rules.teams and item < self._market.nothing and self.minimum[item]
        if item not in self._quotas and not may_miss:
            return False
        inside = self._people_in(item)
        sizes = self.sizes[inside]
        is_needed = (self.taken[item] - sizes < self.minimum[item]) & bool(may_miss)
        for quota in quotas:
            is_needed |= quota.members[inside] & (quota.taken - sizes < quota.minimum)
        is_anyone_freed = bool((self._is_needed[inside] & ~is_needed).any())
        self._is_needed[inside] = is_needed
        return is_anyone_freed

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
        return self.taken[node] >= self.seats[node] and node not in self.unlimited

    def full_pool_around(self, item: int) -> int | None:
        """The innermost pool that holds the item and has no seat left, if there is one."""
        return next(filter(self._is_full, self._around[item][1:]), None)

    def open_to_the_unassigned(self) -> list[int]:
        """The items that have a free seat, as has every pool around them."""
        has_room = self.taken < self.seats
        has_room[list(self.unlimited)] = True
        return np.flatnonzero(self._limits.all_around(has_room)).tolist()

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
        allowed = sources[self.outcome[agents]] & ~self._is_needed[agents]
        for quota in self._quotas.get(item, ()):
            if quota.taken >= quota.seats:
                allowed &= ~quota.members[agents]
        return allowed

    def breaches(self, moves: Sequence[Move]) -> Iterator[Breach]:
        """The limits that these moves would break, if all were made at once."""
        gained: Counter[tuple[int, str]] = Counter()  # by node, and by a quota's group
        for move in moves:
            size = int(self.sizes[move.agent])
            for item, gain in ((move.source, -size), (move.target, size)):
                gained.update({(node, ""): gain for node in self._around[item]})
                gained.update({(item, q.group): gain for q in self._quotas_on(move.agent, item)})
        for (node, group), gain in sorted(gained.items()):
            taken, least, most = self._bounds(node, group)
            if gain > 0 and taken >= most:
                yield Breach("seats", node, None, most, taken + gain, group)
            elif gain < 0 and taken + gain < least:
                yield Breach("minimum", node, None, least, taken + gain, group)

    def unmet(self) -> Iterator[Breach]:
        """The limits that are not kept as things stand."""
        for node in range(len(self.seats)):
            for group in ("", *(quota.group for quota in self._quotas.get(node, ()))):
                taken, least, most = self._bounds(node, group)
                if taken < least:
                    yield Breach("minimum", node, None, least, taken, group)
                if taken > most:
                    yield Breach("seats", node, None, most, taken, group)

    def _bounds(self, node: int, group: str) -> tuple[int, int, int]:
        """The people, the minimum and the seats of a node, or of its quota for a group."""
        for quota in self._quotas.get(node, ()):
            if quota.group == group:
                return quota.taken, quota.minimum, quota.seats
        seats = sys.maxsize if node in self.unlimited else int(self.seats[node])
        return int(self.taken[node]), int(self.minimum[node]), seats
