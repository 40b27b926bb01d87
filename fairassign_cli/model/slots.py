"""What is rounded in a draw with parts or teams: an ordinary roster, whose items are *slots*.

A slot is one part of an item, for the agents of one size. Pools around the slots count what must
be rounded up or down: the agents of each size or more in an item, and of each size in a quota.
An item's people are the sum of the first of these counts, which is what bounds its excess.
"""

from functools import cached_property

import numpy as np

from fairassign_cli.model.arrays import Ints, row_numbers
from fairassign_cli.model.parts import Parts
from fairassign_cli.model.receipts import Roster
from fairassign_cli.model.results import Odds


class Slots:
    """The slots of a roster, numbered by item, then by size, and then by part."""

    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        self._parts = parts = roster.parts or Parts.undivided(roster.nothing)
        size = np.ones(len(roster.agents), dtype=np.int64)
        size[list(roster.teams)] = [len(members) for members in roster.teams.values()]
        sizes, self._size_of = np.unique(size, return_inverse=True)
        self._sizes = len(sizes)
        self._first = parts.first * len(sizes)  # [item or nothing]
        self.item: Ints = row_numbers(np.diff(self._first, append=self._first[-1] + 1))  # [slot]
        self.number: Ints = (np.arange(len(self.item)) - self._first[self.item]) % parts.count[
            self.item
        ]

    @cached_property
    def roster(self) -> Roster:
        """The same agents, with the slots for items. Nothing in it has a name."""
        first, count = self._first.tolist(), self._parts.count.tolist()
        pools = [
            [slot for item in inside for slot in range(first[item], first[item + 1])]
            for inside in self._roster.pools.values()
        ]
        for item in range(self._roster.nothing):
            nests = self._parts.nests(item).values()
            for begin in range(first[item], first[item + 1], count[item]):
                pools.append(list(range(begin, first[item + 1])))
                pools += ([begin + number for number in nest] for nest in nests)
        numbered = {str(number): tuple(inside) for number, inside in enumerate(pools)}
        return Roster(self._roster.agents, ("",) * first[-1], numbered)

    def of(self, odds: Odds) -> Odds:
        """The odds with each cell in its slot. Where there are parts they must have `by_part`."""
        cells = odds.by_part or odds
        slot = self._first[cells.item] + self._size_of[cells.agent] * self._parts.count[cells.item]
        return Odds(cells.agent, slot if cells.part is None else slot + cells.part, cells.share)

    def part_ids(self, slot: Ints) -> Ints:
        """The id of the part that each slot lies in."""
        return self._parts.ids(self.item[slot], self.number[slot])
