"""Whole people in the network, each at one node, moved along augmenting paths."""

from copy import copy
from functools import reduce
from operator import or_

from fairassign_cli.network.graph import Tree
from fairassign_cli.network.residual import EVERYWHERE, Residual


class Seating(Residual[int]):
    """A person has *options*: the items in which she may be. One without a seat is at the root."""

    def __init__(self, tree: Tree, people: int) -> None:
        super().__init__(tree, [0] * len(tree))
        self.place = [tree.root] * people
        # [item]: the people in it who have other options, with those.
        self._movable: list[dict[int, int]] = [{} for _ in range(len(tree))]

    def copy(self) -> "Seating":
        twin = copy(self)
        twin.load, twin.exits, twin.place = list(self.load), self.exits[:], self.place[:]
        twin._movable = [people.copy() for people in self._movable]
        return twin

    def movers(self, item: int, other: int) -> int | None:
        wanted = self.bit[other]
        for person, options in reversed(self._movable[item].items()):
            if options & wanted:
                return person
        return None

    def moves_from(self, item: int) -> int:
        return reduce(or_, self._movable[item].values(), 0)

    def set_options(self, person: int, options: int) -> None:
        """They must include her item."""
        item = self.place[person]
        if others := options ^ self.bit[item]:
            self._movable[item][person] = options
            self.exits[item] |= others
        else:
            self._movable[item].pop(person, None)

    def put(self, person: int, item: int, options: int) -> None:
        """Seat someone who has no seat, whatever the limits say."""
        self.place[person] = item
        self.set_options(person, options)
        self._count(item, 1)

    def remove(self, person: int) -> None:
        item, self.place[person] = self.place[person], self._root
        self._movable[item].pop(person, None)
        self._count(item, -1)

    def _count(self, node: int, change: int) -> None:
        while node != self._root:
            self.load[node] += change
            self.mark(node)
            node = self.parent[node]

    def move(self, person: int, options: int, within: int = EVERYWHERE) -> bool:
        """Give her these options and a seat among them, moving others within their own.

        The path runs from one of the options back to where she is, which keeps every limit.
        """
        place, movable, bit, load = self.place, self._movable, self.bit, self.load
        here = place[person]
        if not options & bit[here]:
            if not (found := self.path(options & within, bit[here], within)):
                return False
            nodes, moves = found
            head = here
            for tail, mover in zip(nodes[1:], moves, strict=True):
                if mover is not None:
                    hers = movable[head][mover] = movable[tail].pop(mover)
                    place[mover] = head
                    self.exits[head] |= hers ^ bit[head]
                elif self.parent[tail] == head:
                    load[tail] += 1
                    if not self.low[tail] + 1 < load[tail] < self.high[tail]:
                        self.mark(tail)
                else:
                    load[head] -= 1
                    if not self.low[head] < load[head] < self.high[head] - 1:
                        self.mark(head)
                head = tail
            movable[here].pop(person, None)
            place[person] = head
        self.set_options(person, options)
        return True
