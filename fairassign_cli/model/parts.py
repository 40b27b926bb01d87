"""Quotas and reserves, and the *parts* into which they divide an item."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import ceil, floor
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints, offsets, row_numbers

Amount: TypeAlias = int | Fraction  # so many people, or that share of an item's seats


@dataclass(frozen=True)
class Quota:
    """The most and the fewest members of one group that one item takes."""

    item: int
    group: str
    seats: Amount | None = None
    minimum: Amount = 0


@dataclass(frozen=True)
class Reserve:
    """Seats of one item on which the members of a group come first."""

    item: int
    group: str
    seats: Amount
    is_first: bool = True  # a member tries them before the open seats


class Role(NamedTuple):
    """What a node of some limits stands for in the instance."""

    # "open" is an item's seats outside its reserves. "others" is those in an item, or in one of
    # its quotas, who are in no narrower quota.
    kind: Literal["item", "pool", "quota", "others", "reserve", "open"]
    name: str  # of the item or the pool
    group: str = ""

    @property
    def title(self) -> str:
        """Such as "north", "north (low-income)" or "north (open)"."""
        words = [self.group] * bool(self.group) + [self.kind] * (self.kind in ("others", "open"))
        return f"{self.name} ({', '.join(words)})" if words else self.name


def out_of(amount: Amount, seats: int) -> Amount:
    """The amount in people, not yet rounded, for an item with so many seats."""
    return amount * seats if isinstance(amount, Fraction) else amount


def whole_quotas(stated: Iterable[Quota], seats: Ints) -> tuple[Quota, ...]:
    """One quota in whole people for each item and group, by item and then by the group's name.

    Where several are stated, all of them hold.
    """
    found: dict[tuple[int, str], tuple[int, int]] = {}
    for quota in stated:
        own = int(seats[quota.item])
        most, least = found.get((quota.item, quota.group), (own, 0))
        if quota.seats is not None:
            most = min(most, floor(out_of(quota.seats, own)))
        found[quota.item, quota.group] = most, max(least, ceil(out_of(quota.minimum, own)))
    return tuple(Quota(*key, *bounds) for key, bounds in sorted(found.items()))


def whole_reserves(stated: Iterable[Reserve], seats: Ints) -> tuple[Reserve, ...]:
    """The reserves in whole seats, by item and then as stated. The last get only what is left."""
    left, found = seats.tolist(), []
    for reserve in sorted(stated, key=lambda one: one.item):
        own = min(ceil(out_of(reserve.seats, int(seats[reserve.item]))), left[reserve.item])
        left[reserve.item] -= own
        found.append(replace(reserve, seats=own))
    return tuple(found)


@dataclass(frozen=True)
class Parts:
    """How the items are divided. An item's parts have *numbers*, and all parts together *ids*.

    Part 0 holds an item's open seats, or the people whom none of its quotas is about. Then comes
    a part for each of its reserves or quotas. An item with neither has only part 0, so where
    nothing is divided the ids are those of the items. One more id stands for staying unassigned.
    """

    # [item][number - 1]: the quota whose group includes this one's, or 0.
    within: tuple[tuple[int, ...], ...]

    @classmethod
    def undivided(cls, items: int) -> "Parts":
        """One part for each of so many items."""
        return cls(((),) * items)

    @cached_property
    def count(self) -> Ints:
        """[item or nothing]: how many parts it has."""
        return np.array([*(len(inner) + 1 for inner in self.within), 1])

    @cached_property
    def first(self) -> Ints:
        """[item or nothing]: the id of its part 0."""
        return offsets(self.count)[:-1]

    @cached_property
    def item(self) -> Ints:
        """[id]: the item that it is part of."""
        return row_numbers(self.count)

    @cached_property
    def number(self) -> Ints:
        """[id]: its number within its item."""
        return np.arange(len(self.item)) - self.first[self.item]

    @property
    def divides(self) -> bool:
        """Whether any item has more than one part."""
        return len(self.item) > len(self.count)

    def ids(self, item: Ints, number: Ints | None) -> Ints:
        """The id of the part with each number, or without numbers of each item's part 0."""
        return self.first[item] if number is None else self.first[item] + number

    def nests(self, item: int) -> dict[int, list[int]]:
        """For each of the item's quotas that has others within it: itself and all of those."""
        found: dict[int, list[int]] = {}
        for number, outer in enumerate(self.within[item], 1):
            while outer:
                found.setdefault(outer, [outer]).append(number)
                outer = self.within[item][outer - 1]
        return {outer: sorted(found[outer]) for outer in sorted(found)}


def kinds_of(groups: Iterable[Flags], agents: int) -> tuple[Ints, Ints]:
    """Number the agents so that those who are in the same of these groups share a *kind*.

    Returns each agent's kind, and one agent of each kind.
    """
    kind = np.zeros(agents, dtype=np.int64)
    for members in groups:
        kind = np.unique(2 * kind + members, return_inverse=True)[1]
    return kind, np.unique(kind, return_index=True)[1]


def nesting(names: Iterable[str], members: Mapping[str, Flags]) -> tuple[Ints, tuple[int, ...]]:
    """For groups that are nested or disjoint, numbered from 1: the innermost one of each person,
    and the one just around each group. 0 stands for none.
    """
    numbered = list(enumerate((members[name] for name in names), 1))
    innermost, within = np.zeros(len(numbered[0][1]), dtype=np.int64), [0] * len(numbered)
    for number, inside in sorted(numbered, key=lambda one: -np.count_nonzero(one[1])):
        within[number - 1] = int(innermost[inside].max(initial=0))
        innermost[inside] = number
    return innermost, tuple(within)
