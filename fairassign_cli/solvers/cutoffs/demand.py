"""What the agents take under given cut-offs, kept up to date while the cut-offs fall.

An agent's *access* to an item is what she has eaten by its cut-off; her *floor* there is her
greatest access to anything that she prefers; her *share* is the first less the second, or 0.

The tiers of a node are laid end to end, each a whole clock long. A cut-off is then a `step` (tier
times phases, plus phase) and how far it lies `back` from the end of that step, from 0 up to 1.
"""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from fairassign_cli.model.arrays import (
    Flags,
    Ints,
    Number,
    Numbers,
    offsets,
    ranges,
    run_starts,
    running,
    split_sums,
)
from fairassign_cli.model.market import Market
from fairassign_cli.model.rules import ItemTiers
from fairassign_cli.model.tolerances import FLOW_DUST
from fairassign_cli.solvers.cutoffs.clock import Clock

_ENTRIES_PER_LOOK = 2**11  # when agents go further down their lists; it affects only the speed


def quotient(above: Numbers, below: Numbers) -> Numbers:
    """Exact numbers may be Python's integers, which `/` would turn into floats."""
    return (above * Fraction(1) if above.dtype == object else above) / below


class TooSlowInFractions(Exception):
    """The steps allowed for exact arithmetic are used up."""


class Demand:
    """The cut-offs as they stand, each agent's shares under them, and the loads that those make.

    After `move` has lowered cut-offs, `update` must be called for the agents whom that affects.
    """

    def __init__(self, market: Market, tiers: ItemTiers, clock: Clock, steps: int | None) -> None:
        """Work in fractions for at most so many `steps`, or without any in floats."""
        exact, self._steps_left = steps is not None, float(steps or 0)
        self.lists, self.limits = market.preferences, market.limits
        self.clock, self.exact = clock, exact
        lists, nodes, entries = self.lists, len(self.limits.seats), len(self.lists.item)
        self.number = object if exact else float
        self.dust: Number = 0 if exact else FLOW_DUST

        self.top = (int(tiers.last_tier.max()) + 1) * clock.phases - 1  # it admits everyone
        self.step = np.full(nodes, self.top)
        self.back = np.zeros(nodes, dtype=self.number)
        self.first_step = tiers.of(lists.owner, lists.item) * clock.phases  # [entry]: of her tier
        self.floor = np.zeros(entries, dtype=self.number)
        self.share = np.zeros(entries, dtype=self.number)

        # [entry]: the phase of her tier in which the cut-off was last seen, what she has eaten at
        # its end, and how much of that within it.
        self._phase = np.full(entries, clock.phases)
        self._eaten = np.ones(entries, dtype=self.number)
        self._speed = np.zeros(entries, dtype=self.number)
        self._is_held = np.zeros(entries, dtype=bool)
        self._is_open = np.ones(entries, dtype=bool)  # she may still have some access
        self._load = np.zeros((2, market.nothing), dtype=self.number)
        self._end = np.minimum(lists.start[:-1] + 1, lists.start[1:])  # past her first full access
        applicants = self.limits.totals(np.bincount(lists.item, minlength=market.nothing))
        self.seats = np.minimum(self.limits.seats, applicants + 1).astype(self.number)
        self.unlimited: int | None = None  # a node whose seats are set aside for a while
        # Each share of a node's load can be off in its last digits.
        self.tolerance: Number = self.dust * (16 + int(applicants.max()) // 4)
        self.update(np.flatnonzero(lists.length))

    def charge(self, operations: int, numbers: Iterable[Number]) -> None:
        """Count work on fractions like these, whose cost grows with their digits."""
        if self.exact:
            bits = max((number.denominator.bit_length() for number in numbers), default=0)
            self._steps_left -= operations * (1 + bits / 300) ** 1.5
            if self._steps_left < 0:
                raise TooSlowInFractions

    def over_seats(self) -> Numbers:
        """[node]: its load less its seats."""
        coarse, fine = self.limits.totals(self._load)
        return coarse - self.seats + fine

    def excess(self) -> Numbers:
        """[node]: what it has to shed, or less than 0 if it has room."""
        excess = self.over_seats()
        if self.unlimited is not None:
            excess[self.unlimited] = -1
        return excess

    def saved(self) -> dict[str, Numbers]:
        """A copy of the state, for `restore`."""
        return {name: one.copy() for name, one in vars(self).items() if type(one) is np.ndarray}

    def restore(self, saved: dict[str, Numbers]) -> None:
        """Go back to a state that was `saved`."""
        vars(self).update(saved)

    def access(self, entries: Ints) -> tuple[Numbers, Numbers]:
        """Her access, and how much of it she would lose per step that the cut-off falls."""
        self.charge(len(entries), self.back)
        item, clock = self.lists.item[entries], self.clock
        phase = np.minimum(np.maximum(self.step[item] - self.first_step[entries], -1), clock.phases)
        (changed,) = (phase != self._phase[entries]).nonzero()
        if len(changed):
            stale, phase = entries[changed], phase[changed]
            agents, self._phase[stale] = self.lists.owner[stale], phase
            both = np.concatenate((agents, agents)), np.concatenate((phase, phase - 1))
            eaten, before = clock.eaten_after(*both, self.exact).reshape(2, -1)
            self._eaten[stale], self._speed[stale] = eaten, eaten - before
        speed = self._speed[entries]
        return self._eaten[entries] - speed * self.back[item], speed

    def open_among(self, entries: Ints) -> tuple[Ints, Numbers, Numbers]:
        """Those of the entries to which she has access or had a share, with their `access`.

        Access only falls, so an entry that has lost it is never looked at again.
        """
        looked_at = entries[self._is_open[entries]]
        self.charge(len(entries) - len(looked_at), self.back)  # the limit counts every entry
        access, speed = self.access(looked_at)
        self._is_open[looked_at] = is_open = (access > 0) | self._is_held[looked_at]
        (kept,) = is_open.nonzero()
        return looked_at[kept], access[kept], speed[kept]

    def held(self) -> Ints:
        """The entries with a share."""
        return np.flatnonzero(self._is_held)

    def set_shares(self, entries: Ints, shares: Numbers) -> None:
        """Give these entries new shares, and bring their items' loads up to date."""
        shares, before = np.where(shares > self.dust, shares, 0), self.share[entries]
        changed = np.flatnonzero(shares != before)
        entries, shares = entries[changed], shares[changed]
        item, count = self.lists.item[entries], self._load.shape[1]
        self._load += np.subtract(
            split_sums(item, shares, count), split_sums(item, before[changed], count)
        )
        self.share[entries], self._is_held[entries] = shares, shares > 0

    def inside_pools(self) -> Flags:
        """[node]: its cut-off is that of the pool around it."""
        parent = self.limits.parent
        return (parent >= 0) & (self.step == self.step[parent]) & (self.back == self.back[parent])

    def move(self, nodes: Ints, back: Numbers) -> None:
        """Lower cut-offs within their steps, and with them any inside that would now pass them."""
        is_through = back >= 1 - self.dust
        self.step[nodes[is_through]] -= 1
        self.back[nodes] = np.where(is_through, 0, back)
        for inner in reversed(self.limits.by_depth):
            pool = self.limits.parent[inner]
            lead = self.step[inner] - self.step[pool]
            passes = (lead > 0) | ((lead == 0) & (self.back[inner] < self.back[pool]))
            self.step[inner[passes]] = self.step[pool[passes]]
            self.back[inner[passes]] = self.back[pool[passes]]

    def update(self, agents: Ints) -> None:
        """Work out these agents' floors and shares anew."""
        self._reach_further(agents)
        start = self.lists.start[agents]
        entries, access, _ = self.open_among(ranges(start, self._end[agents] - start))
        first = np.flatnonzero(run_starts(self.lists.owner[entries]))
        floor = np.roll(running(np.maximum, access, np.append(first, len(entries))), 1)
        floor[first] = 0
        self.floor[entries] = floor
        self.set_shares(entries, access - floor)

    def _reach_further(self, agents: Ints) -> None:
        """Go down each list to the first item to which she has full access."""
        list_end = self.lists.start[1:]
        agents = agents[self._end[agents] < list_end[agents]]
        agents = agents[self.access(self._end[agents] - 1)[0] < 1]
        at = self._end[agents]
        while len(agents):
            look = np.minimum(
                1 + _ENTRIES_PER_LOOK // (8 * len(agents) + 64), list_end[agents] - at
            )
            entries, bounds = ranges(at, look), offsets(look)
            is_stop = self.access(entries)[0] == 1
            is_last = is_stop.copy()
            is_last[bounds[1:] - 1] = True
            stops = np.flatnonzero(is_last)
            stops = stops[np.searchsorted(stops, bounds[:-1])]
            self._end[agents] = at = entries[stops] + 1
            goes_on = ~is_stop[stops] & (at < list_end[agents])
            agents, at = agents[goes_on], at[goes_on]
