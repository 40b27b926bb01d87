"""What is left to eat, and the case in which counting is enough to know it.

Agents *claim* from sources: a source stands for the items of a class, and those who eat from it
need not yet choose among them.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints, Number, Numbers
from fairassign_cli.model.market import Market
from fairassign_cli.network.graph import Edges, Tree
from fairassign_cli.network.permitted import Permitted

LOOK_AHEAD = Fraction(1, 1024)  # looking past a phase's end shows what runs out exactly there


@dataclass(frozen=True, eq=False)
class Shortage:
    """Nodes that claims filled, so that they closed to everyone who could go elsewhere."""

    time: float  # on the schedule's clock
    nodes: Ints
    is_reserved: bool = False  # some of the seats were kept for those with nowhere else to go


class Supply(Protocol):
    """How claims are met: the one part of eating that ties and rules change."""

    source_of_class: Ints
    is_open: Flags  # [source]: more can be claimed from it. The last is "nothing", always open.
    look_ahead: Fraction  # how far past its end a phase may be tried

    @property
    def bounds(self) -> Tree:
        """The network's, with the arcs that claims have filled held at their bound."""

    def lasts(self, rate: Numbers, horizon: Number) -> Number | None:
        """How long sources can be eaten at these rates, if something runs out before `horizon`."""

    def take(self, rate: Numbers, time: Number) -> None:
        """Let the sources be eaten at these rates for so long."""

    def close(self, time: float) -> Ints:
        """Close what `lasts` found. Return the sources that were open until now."""

    def edges(self) -> Edges:
        """The items from which each source's claims can be met."""

    def shortage(self, source: int, item: int) -> Shortage | None:
        """What closed the item to those who eat from the source."""


class Tally:
    """Running totals that carry their rounding errors along (Knuth's two-sum), and never drift."""

    def __init__(self, start: Numbers) -> None:
        self.value = start
        self._error = None if start.dtype == object else np.zeros_like(start)

    def add(self, at: Ints | slice, amounts: Numbers) -> None:
        """Add the amounts to the totals at these places."""
        if self._error is None:
            self.value[at] += amounts
            return
        before, amounts = self.value[at], amounts + self._error[at]
        after = before + amounts
        added = after - before
        self._error[at] = (before - (after - added)) + (amounts - added)
        self.value[at] = after


class Counters:
    """A `Supply` for markets in which every class is one item or all items.

    It has one counter for each item and pool, and one for all seats together. Such sets are nested,
    so claims can be met as long as no counter overflows.
    """

    look_ahead = LOOK_AHEAD

    def __init__(self, market: Market, network: Permitted, exact: bool) -> None:
        self._limits, self._network, self._items = market.limits, network, market.nothing
        self.source_of_class = network.set_of_class
        self._has_all = len(network.sets) > market.nothing + 1
        self.is_open = np.concatenate((network.usable, [False], [True] * (self._has_all + 1)))
        seats = np.append(self._limits.seats, [self._limits.total_seats] * self._has_all)
        self._left = Tally(seats.astype(np.int64).astype(object if exact else float))
        self._zeros = np.zeros_like(self._left.value)  # `maximum` is far slower with a plain 0
        self._full = np.empty(0, dtype=np.int64)
        self._closed_at = np.full(len(self.is_open), np.inf)
        self._is_full = np.zeros(len(network.tree), dtype=bool)

    def _by_counter(self, rate: Numbers) -> Numbers:
        totals = self._limits.totals(rate[: self._items])
        return np.append(totals, rate[:-1].sum()) if self._has_all else totals

    def lasts(self, rate: Numbers, horizon: Number) -> Number | None:
        """The time at which the first counter runs out, if that is before `horizon`."""
        rate, left = self._by_counter(rate), np.maximum(self._left.value, self._zeros)
        (short,) = (rate * horizon > left).nonzero()
        if not len(short):
            return None
        times = left.take(short) / rate.take(short)
        time = times.min()
        self._full = short[times == time]
        return time

    def take(self, rate: Numbers, time: Number) -> None:
        """Count down by what is eaten in this time."""
        self._left.add(slice(None), self._by_counter(rate) * -time)

    def close(self, time: float) -> Ints:
        """Close everything under the counters that ran out, and return the sources among it."""
        closed = self._full[self._full < self._items]
        self.is_open[closed] = False
        for counter in self._full[len(closed) :].tolist():
            is_pool = counter < len(self._limits.seats)
            inside = np.array(self._limits.members[counter] if is_pool else range(self._items + 2))
            inside = inside[self.is_open[inside]]
            self.is_open[inside] = False
            closed = np.append(closed, inside)
        self._closed_at[closed] = time
        full = self._full[self._full < len(self._limits.seats)]
        if len(full) < len(self._full):
            full = np.append(full, self._binding())
        self._is_full[full + (full >= self._items)] = True
        return closed

    def _binding(self) -> list[int]:
        """The items and pools that are full once all seats together are gone."""
        limits = self._limits
        chains = (reversed(limits.around(item)) for item in range(self._items))
        return [next(n for n in chain if limits.capacity[n] == limits.seats[n]) for chain in chains]

    def edges(self) -> Edges:
        """Each source's items, which never change here."""
        return self._network.sets

    def shortage(self, source: int, item: int) -> Shortage | None:
        """When the item ran out, if it did. That is the same for every source."""
        if self.is_open[item] or not self._network.usable[item]:
            return None
        return Shortage(float(self._closed_at[item]), np.array([item]))

    @property
    def bounds(self) -> Tree:
        """The tree, with each item and pool that ran out held at its seats."""
        return self._network.tree.pinned(self._is_full)
