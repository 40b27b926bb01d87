"""The graph of trades, in which an improvement is a cycle through a strict gain.

An item points to the class in which each of its holders lists it. A class points to its items, and
(the strict gain) to its owner's next better class. Items with a spare seat point to a sink, and the
sink to everything, which closes a chain of moves that ends on a spare seat. Several assignments
(*terms*) can share one graph.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from fairassign_cli.fairness.verdict import Move
from fairassign_cli.model.arrays import Flags, Ints, offsets, ranges, row_numbers, run_starts
from fairassign_cli.model.market import Market


@dataclass(frozen=True, eq=False)
class Holdings:
    """Who can get which listed item, or nothing. Sorted by term, agent and level."""

    term: Ints
    agent: Ints
    item: Ints
    level: Ints


class Trades:
    def __init__(self, market: Market, held: Holdings, spare: Flags) -> None:
        """`spare[term, item]` says that the item has a seat to spare."""
        lists, self._market = market.preferences, market
        self._width = width = market.nothing + 2  # the items, nothing and the sink
        self._item_nodes = len(spare) * width
        starts = run_starts(held.term, held.agent)
        last = np.flatnonzero(np.append(starts[1:], True)[: len(starts)])
        self.term, self.agent, depth = held.term[last], held.agent[last], held.level[last]
        self._top = self._item_nodes + offsets(depth + 1)  # each one's node for her best class

        end_class = np.minimum(
            lists.first_class[self.agent] + depth + 1, lists.first_class[self.agent + 1]
        )
        sizes = lists.class_start[end_class] - lists.start[self.agent]
        entries, lister = ranges(lists.start[self.agent], sizes), row_numbers(sizes)
        lower = ranges(self._top[:-1] + 1, depth)
        free = np.flatnonzero(np.hstack((spare, [[True, False]] * len(spare))))
        every = np.arange(self._item_nodes)
        edges = (
            (held.term * width + held.item, self._top[starts.cumsum() - 1] + held.level),
            (
                self._top[lister] + lists.level[entries],
                self.term[lister] * width + lists.item[entries],
            ),
            (lower, lower - 1),
            (free, free // width * width + width - 1),
            (every // width * width + width - 1, every),
        )
        tails, heads = (np.concatenate(ends).astype(np.int32) for ends in zip(*edges, strict=True))
        self._graph = csr_array((np.ones(len(tails)), (tails, heads)), (self._top[-1],) * 2)
        component = connected_components(self._graph, connection="strong")[1]
        on_cycle = component[lower] == component[lower - 1]
        gainers, first = np.unique(row_numbers(depth)[on_cycle], return_index=True)
        # Indices into `term` and `agent` of those who can gain, and a node from which each can.
        self.gainers, self._gain_from = gainers, lower[on_cycle][first]

    def improvement(self, index: int) -> tuple[tuple[Move, ...], bool]:
        """The fewest moves by which `gainers[index]` gains, and whether they use a spare seat."""
        target = int(self._gain_from[index])
        previous = breadth_first_order(self._graph, target - 1)[1]
        cycle = [target]
        while cycle[-1] != target - 1:
            cycle.append(int(previous[cycle[-1]]))
        cycle.reverse()
        items = [at for at, node in enumerate(cycle) if node < self._item_nodes]
        sinks = [at for at in items if cycle[at] % self._width == self._width - 1]
        # A chain is told from the sink on; a cycle from the gainer's own move.
        begin = sinks[0] if sinks else items[-1]
        cycle = cycle[begin:] + cycle[: begin + 1]
        items = [at for at, node in enumerate(cycle) if node < self._item_nodes]
        moves = [
            Move(
                agent=int(self.agent[np.searchsorted(self._top, cycle[at + 1], "right") - 1]),
                gives=cycle[at] % self._width,
                gets=cycle[to] % self._width,
                gains=to - at > 2,
            )
            for at, to in pairwise(items)
            if to - at > 1
        ]
        while not moves[0].gains and sinks:  # a chain needs no moves before its first gain
            moves.pop(0)
        return tuple(moves), bool(sinks)
