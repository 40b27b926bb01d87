"""The two halves of the network: edges from sources to items, and the tree above the items."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from fairassign_cli.model.arrays import (
    Flags,
    Ints,
    Numbers,
    grouped,
    offsets,
    pair_keys,
    ranges,
    row_numbers,
    split_keys,
)
from fairassign_cli.model.market import Market


@dataclass(frozen=True, eq=False)
class Tree:
    """Each node's arc to its parent carries from `low` to `high` people.

    The nodes are the items, `nothing`, the pools and the root, in that order. A node without a
    parent keeps what reaches it.
    """

    parent: Ints  # [node], or -1
    low: Ints
    high: Ints
    root: int

    @classmethod
    def of(cls, market: Market) -> "Tree":
        """The tree of a market's seats, minimums and pools."""
        assert not (market.rules.quotas or market.rules.teams), "only a plain market is one flow"
        limits, nothing = market.limits, market.nothing
        plenty = len(market.agents) + 1 + limits.minimum.sum()  # more than any flow here needs
        root = len(limits.seats) + 1
        places = [nothing, root - 1]  # of `nothing` and the root, among the market's own nodes
        return cls(
            np.insert(np.where(limits.parent < 0, root, limits.parent + 1), places, [root, -1]),
            np.insert(limits.minimum, places, 0),
            np.insert(np.minimum(limits.seats, plenty), places, [plenty, 0]),
            root,
        )

    def __len__(self) -> int:
        return len(self.parent)

    def with_ends(self, count: int) -> "Tree":
        """The tree with further nodes that have no parent."""
        low, high = (np.pad(bound, (0, count)) for bound in (self.low, self.high))
        return Tree(np.pad(self.parent, (0, count), constant_values=-1), low, high, self.root)

    def pinned(self, side: Ints) -> "Tree":
        """Hold each arc at `high` where `side` is positive, and at `low` where it is negative."""
        low, high = np.where(side > 0, self.high, self.low), np.where(side < 0, self.low, self.high)
        return replace(self, low=low, high=high)

    def slope(self, heights: Ints | Flags) -> Ints:
        """[node]: how much higher it stands than its parent; 0 if it has none."""
        heights = heights.astype(np.int64)
        return np.where(self.parent < 0, 0, heights - heights[self.parent])

    def loads(self, entering: Numbers) -> Numbers:
        """[node]: what enters it and the nodes below it."""
        loads = entering.copy()
        for nodes in self.by_depth():
            np.add.at(loads, self.parent[nodes], loads[nodes])
        return loads

    def by_depth(self) -> list[Ints]:
        """The nodes that have a parent, the deepest first."""
        depth, above = np.zeros(len(self), dtype=np.int64), self.parent
        while (above >= 0).any():
            depth += above >= 0
            above = np.where(above >= 0, self.parent[above], -1)
        return [np.flatnonzero(depth == deep) for deep in range(depth.max(), 0, -1)]


@dataclass(frozen=True, eq=False)
class Edges:
    """The nodes to which each source may send, as a ragged array with each row in order."""

    start: Ints  # [source]: its first edge, with one more at the end
    node: Ints  # [edge]

    @classmethod
    def of(cls, count: int, source: Ints, node: Ints) -> "Edges":
        """From pairs in any order."""
        node = split_keys(np.sort(pair_keys(source, node), kind="stable"))[1]
        return cls(offsets(np.bincount(source, minlength=count)), node)

    def __len__(self) -> int:
        return len(self.start) - 1

    @cached_property
    def size(self) -> Ints:
        """[source]: how many edges it has."""
        return np.diff(self.start)

    @cached_property
    def source(self) -> Ints:
        """[edge]: the source that it leaves."""
        return row_numbers(self.size)

    @cached_property
    def _by_node(self) -> tuple[Ints, Ints]:
        return grouped(self.node, self.node.max(initial=0) + 1)

    def into(self, node: int) -> Ints:
        """The edges that end at the node, in order of source."""
        order, start = self._by_node
        return order[start[node] : start[node + 1]] if node + 1 < len(start) else order[:0]

    def into_any(self, nodes: Ints) -> Ints:
        """The edges that end at any of the nodes, node by node."""
        order, start = self._by_node
        nodes = nodes[nodes + 1 < len(start)]
        return order[ranges(start[nodes], start[nodes + 1] - start[nodes])]

    def has(self, source: Ints, node: Ints) -> Flags:
        """Whether each source has an edge to the node beside it."""
        keys, wanted = np.append(pair_keys(self.source, self.node), 2**62), pair_keys(source, node)
        return keys[np.searchsorted(keys, wanted)] == wanted

    def out_of(self, sources: Ints) -> Ints:
        """The edges that leave these sources, source by source."""
        return ranges(self.start[sources], self.size[sources])

    def rows(self, sources: Ints) -> "Edges":
        """The edges of only these sources, which are numbered anew in the given order."""
        return Edges(offsets(self.size[sources]), self.node[self.out_of(sources)])

    def where(self, kept: Flags) -> "Edges":
        """The same sources, with only the edges that are kept."""
        return Edges(offsets(kept)[self.start], self.node[kept])

    def joined(self, other: "Edges") -> "Edges":
        """These sources, followed by the other's."""
        start = np.append(self.start, self.start[-1] + other.start[1:])
        return Edges(start, np.append(self.node, other.node))

    def distinct(self) -> tuple["Edges", Ints]:
        """Each different row once, and which of them each source has."""
        raw, known = self.node.astype(np.int32).tobytes(), dict[bytes, int]()
        rows = (raw[begin:end] for begin, end in pairwise((4 * self.start).tolist()))
        index = np.fromiter((known.setdefault(row, len(known)) for row in rows), int, len(self))
        return self.rows(np.unique(index, return_index=True)[1]), index

    def bit_sets(self) -> list[int]:
        """[source]: its nodes as bits."""
        sets, filled = np.zeros(len(self), dtype=object), self.size > 0
        if len(self.node):
            bit = np.array([1 << node for node in range(self.node.max() + 1)], dtype=object)
            sets[filled] = np.bitwise_or.reduceat(bit[self.node], self.start[:-1][filled])
        return sets.tolist()
