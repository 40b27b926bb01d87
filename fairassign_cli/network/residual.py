"""The residual network of a flow, and the search for augmenting paths in it.

Sources are not nodes here. One item has an arc to another if someone who is in the first may be in
the second, so a search costs as much for a city as for a classroom with as many items. A node has
an arc to its parent while it has room, and one back while it is above its minimum.
"""

from abc import ABC, abstractmethod
from collections.abc import MutableSequence
from typing import Generic, TypeVar

from fairassign_cli.model.arrays import Number
from fairassign_cli.network.graph import Tree

Movers = TypeVar("Movers")
EVERYWHERE = -1  # as a set of nodes


class Residual(ABC, Generic[Movers]):
    """The directions in which a flow can still be changed, and a search along them.

    `exits[node]` holds its arcs as bits. Arcs between items are added as people arrive, and dropped
    only when a path finds them gone, so there may be too many but never too few.
    """

    def __init__(self, tree: Tree, load: MutableSequence[Number]) -> None:
        self.parent: list[int] = tree.parent.tolist()
        self.low: list[int] = tree.low.tolist()
        self.high: list[int] = tree.high.tolist()
        self.load = load  # [node]: the flow to its parent
        self.bit = [1 << node for node in range(len(tree))]
        self.exits = [0] * len(tree)
        self.reached = 0  # by the last search that failed; no arc leaves these nodes
        self.root = tree.root
        self.spare = self.bit[tree.root]  # the nodes with room all the way up to the root
        self._children: list[list[int]] = [[] for _ in self.parent]
        for node, parent in enumerate(self.parent):
            if parent >= 0:
                self._children[parent].append(node)
        for node in range(len(tree)):
            self.mark(node)

    @abstractmethod
    def movers(self, item: int, other: int) -> Movers | None:
        """Who is in the item and may be in the other, if anyone."""

    @abstractmethod
    def moves_from(self, item: int) -> int:
        """Exactly the items to which those who are in the item may go."""

    def mark(self, node: int) -> None:
        """Bring the two arcs between the node and its parent up to date."""
        if (parent := self.parent[node]) < 0:
            return
        exits, own, above, load = self.exits, self.bit[node], self.bit[parent], self.load[node]
        if (load < self.high[node]) != bool(exits[node] & above):
            exits[node] ^= above
            if self.spare & above:
                self._toggle_spare(node)
        if (load > self.low[node]) != bool(exits[parent] & own):
            exits[parent] ^= own

    def _toggle_spare(self, node: int) -> None:
        self.spare ^= (own := self.bit[node])
        for child in self._children[node]:
            if self.exits[child] & own:
                self._toggle_spare(child)

    def refresh(self, item: int) -> None:
        """Drop the item's arcs along which nobody can move any more."""
        upward = self.exits[item] & self.bit[parent] if (parent := self.parent[item]) >= 0 else 0
        self.exits[item] = self.moves_from(item) & ~self.bit[item] | upward

    def path(
        self, starts: int, targets: int, within: int = EVERYWHERE
    ) -> tuple[list[int], list[Movers | None]] | None:
        """A shortest path, as its nodes from the target back, and who moves into each.

        None stands for an arc of the tree. If there is no path, `reached` shows why.
        """
        parent = self.parent
        while nodes := self._search(starts, targets, within):
            moves: list[Movers | None] = []
            head = nodes[0]
            for tail in nodes[1:]:
                if parent[tail] == head or parent[head] == tail:
                    moves.append(None)
                elif (movers := self.movers(tail, head)) is not None:
                    moves.append(movers)
                else:
                    self.refresh(tail)
                    break
                head = tail
            else:
                return nodes, moves
        return None

    def _search(self, starts: int, targets: int, within: int) -> list[int]:
        """Breadth first. It notes what each node newly reached, and retraces that at the end."""
        exits, bit, parent, root = self.exits, self.bit, self.parent, self.root
        # The search may stop at any node from which the tree alone leads to a target: a pool above
        # it, or through the root any spare seat. That saves the widest levels.
        node = root if targets & bit[root] or not targets else targets.bit_length() - 1
        descent, ends = [node], targets
        while (above := parent[node]) >= 0 and exits[above] & bit[node] and within & bit[above]:
            descent.append(node := above)
            ends |= bit[node]
        if ends & bit[root] & within:
            ends |= self.spare
        found, frontier, following, unseen = starts & ends, starts, 0, within & ~starts
        steps: list[tuple[int, int]] = []
        while not found:
            if not frontier:
                if not following:
                    self.reached = within & ~unseen
                    return []
                frontier, following = following, 0
            node = frontier.bit_length() - 1
            frontier ^= bit[node]
            if fresh := exits[node] & unseen:
                steps.append((node, fresh))
                found, unseen, following = fresh & ends, unseen ^ fresh, following | fresh
        node = (found & targets or found).bit_length() - 1
        nodes = [node]
        if not targets & bit[node]:
            while nodes[-1] not in descent:
                nodes.append(parent[nodes[-1]])
            nodes = descent[: descent.index(nodes[-1])] + nodes[::-1]
        for earlier, fresh in reversed(steps):
            if fresh & bit[node]:
                nodes.append(node := earlier)
        return nodes
