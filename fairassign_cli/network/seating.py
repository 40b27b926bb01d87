"""Whole people in the network, each at one node, moved along augmenting paths."""

from array import array
from collections.abc import Iterator
from copy import copy
from functools import reduce
from operator import or_

from fairassign_cli.network.graph import Tree
from fairassign_cli.network.residual import Residual


class Seating(Residual[int]):
    """One assignment of whole people, which changes as their options narrow.

    A person's *options* are the items in which she may be, as bits. One without a seat is at the
    root.
    """

    def __init__(self, tree: Tree, people: int) -> None:
        super().__init__(tree, [0] * len(tree))
        self.place = array("i", [tree.root]) * people  # which NumPy can share
        self.movable: list[dict[int, int]] = [{} for _ in self.bit]  # [item]: who has other options
        self._has_minimums = bool(tree.low.any())
        self._unasked: dict[tuple[int, int], Iterator[int]] = {}  # whom `movers` has yet to ask

    def copy(self) -> "Seating":
        """A seating that can be changed without changing this one."""
        twin = copy(self)
        twin.load, twin.exits, twin.place = list(self.load), self.exits[:], self.place[:]
        twin.movable, twin._unasked = [people.copy() for people in self.movable], {}
        return twin

    def movers(self, item: int, other: int) -> int | None:
        """Someone who is in the item and may be in the other, if there is anyone."""
        wanted, people = self.bit[other], self.movable[item]
        for person in self._unasked.get((item, other), ()):
            if people.get(person, 0) & wanted:
                return person
        self._unasked[item, other] = unasked = reversed([*people])
        for person in unasked:
            if people[person] & wanted:
                return person
        return None

    def moves_from(self, item: int) -> int:
        """All the options of those who are in the item and could move, as bits."""
        return reduce(or_, self.movable[item].values(), 0)

    def confine(self, item: int, within: int) -> None:
        """Forget who in the item could go only outside these nodes, and renew the item's arcs."""
        others, people = within ^ self.bit[item], self.movable[item]
        self.movable[item] = {one: hers for one, hers in people.items() if hers & others}
        self.refresh(item)

    def put(self, person: int, item: int, options: int) -> None:
        """Seat someone who has no seat, whatever the limits say."""
        self.place[person] = node = item
        if others := options ^ self.bit[item]:
            self.movable[item][person] = options
            self.exits[item] |= others
        load, root = self.load, self.root
        while node != root:
            load[node] = count = load[node] + 1
            if not self.low[node] + 1 < count < self.high[node]:
                self.mark(node)
            node = self.parent[node]

    def _remove(self, person: int) -> None:
        node, load, root = self.place[person], self.load, self.root
        self.movable[node].pop(person, None)
        while node != root:
            load[node] = count = load[node] - 1
            if not self.low[node] < count < self.high[node] - 1:
                self.mark(node)
            node = self.parent[node]

    def move(self, person: int, options: int, within: int, likely: int) -> bool:
        """Give her these options and a seat among them, moving others within their own.

        `likely` is the item to try first; it affects only the speed.
        """
        here, bit = self.place[person], self.bit
        if not options & bit[here]:
            if (free := options & self.spare) and not self._has_minimums:
                if here != self.root:
                    self._remove(person)
                self.put(person, likely if free & bit[likely] else free.bit_length() - 1, options)
                return True
            # A path from one of the options back to where she is keeps every limit.
            if not (found := self.path(options & within, bit[here], within)):
                return False
            self.movable[here].pop(person, None)
            self._follow(*found)
            self.place[person] = here = found[0][-1]
        if others := options ^ bit[here]:
            self.movable[here][person] = options
            self.exits[here] |= others
        else:
            self.movable[here].pop(person, None)
        return True

    def _follow(self, nodes: list[int], movers: list[int | None]) -> None:
        head, movable, load = nodes[0], self.movable, self.load
        for tail, mover in zip(nodes[1:], movers, strict=True):
            if mover is not None:
                hers = movable[head][mover] = movable[tail].pop(mover)
                self.place[mover] = head
                self.exits[head] |= hers ^ self.bit[head]
            elif self.parent[tail] == head:
                load[tail] += 1
                self.mark(tail)
            else:
                load[head] -= 1
                self.mark(head)
            head = tail
