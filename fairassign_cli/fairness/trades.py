"""The graph of trades, in which an improvement is a cycle through a strict gain.

An item points to the class in which each of its holders lists it. A class points to the items that
its owner may end with, and (the strict gain) to her next better class. An item or pool with a spare
seat points to the pool around it, or else to a sink; and that points back unless a minimum forbids
it. This closes a chain of moves that ends on a spare seat. A last class reaches its items through a
node that many share. Several assignments (*terms*) can share one graph.
"""

from itertools import pairwise

import numpy as np

from fairassign_cli.fairness.case import Holdings
from fairassign_cli.fairness.region import Region
from fairassign_cli.fairness.verdict import Reassignment
from fairassign_cli.model.arrays import (
    Flags,
    Ints,
    offsets,
    pair_keys,
    ranges,
    row_numbers,
    run_starts,
    split_keys,
)
from fairassign_cli.model.market import Market

_TailsAndHeads = tuple[Ints, Ints]


class Trades:
    """The graph of trades for some holdings. Its `gainers` can gain at nobody's cost."""

    def __init__(
        self, market: Market, region: Region, held: Holdings, rises: Flags, falls: Flags
    ) -> None:
        """`rises[term, node]` says that it can take someone more, and `falls` someone fewer."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        self._market, self._region = market, region
        self._width = width = rises.shape[1] + 2  # the items, nothing, the pools and the sink
        self._limit_nodes = len(rises) * width
        starts = run_starts(held.term, held.agent)
        last = np.flatnonzero(np.append(starts[1:], True)[: len(starts)])
        self.term, self.agent, depth = held.term[last], held.agent[last], held.level[last]
        self._top = self._limit_nodes + offsets(depth + 1)  # each one's node for her best class

        lower = ranges(self._top[:-1] + 1, depth)
        to_last, from_last, size = self._last_classes(depth)
        edges = (
            (held.term * width + held.item, self._top[starts.cumsum() - 1] + held.level),
            self._listed(depth),
            (lower, lower - 1),
            to_last,
            from_last,
            *self._limits(rises, falls),
        )
        tails, heads = (np.concatenate(ends, dtype=np.int32) for ends in zip(*edges, strict=True))
        self._graph = csr_array((np.ones(len(tails)), (tails, heads)), (size, size))
        component = connected_components(self._graph, connection="strong")[1]
        on_cycle = component[lower] == component[lower - 1]
        gainers, first = np.unique(row_numbers(depth)[on_cycle], return_index=True)
        # Indices into `term` and `agent` of those who can gain, and a node from which each can.
        self.gainers, self._gain_from = gainers, lower[on_cycle][first]

    def _listed(self, depth: Ints) -> _TailsAndHeads:
        lists = self._market.preferences
        end_class = np.minimum(
            lists.first_class[self.agent] + depth + 1, lists.first_class[self.agent + 1]
        )
        sizes = lists.class_start[end_class] - lists.start[self.agent]
        entries, lister = ranges(lists.start[self.agent], sizes), row_numbers(sizes)
        if self._market.rules.goals:
            is_allowed = self._region.entries[entries]
            entries, lister = entries[is_allowed], lister[is_allowed]
        items = self.term[lister] * self._width + lists.item[entries]
        return self._top[lister] + lists.level[entries], items

    def _last_classes(self, depth: Ints) -> tuple[_TailsAndHeads, _TailsAndHeads, int]:
        """The edges into the shared nodes and out of them, and the count of all nodes."""
        level, row = self._market.preferences.class_count, self._region.last_row[self.agent]
        who = np.flatnonzero((row >= 0) & (depth >= level[self.agent]))
        shared, place = np.unique(pair_keys(self.term[who], row[who]), return_inverse=True)
        term, last_row = split_keys(shared)
        node, item = np.nonzero(self._region.last_items[last_row])
        first = int(self._top[-1])
        into = self._top[who] + level[self.agent[who]], first + place
        return into, (first + node, term[node] * self._width + item), first + len(shared)

    def _limits(self, rises: Flags, falls: Flags) -> tuple[_TailsAndHeads, _TailsAndHeads]:
        nothing, parent = self._market.nothing, self._region.limits.parent
        above = np.insert(np.where(parent < 0, len(parent), parent), nothing, len(parent)) + 1

        def upward(flags: Flags) -> _TailsAndHeads:
            term, node = np.nonzero(np.insert(flags, nothing, True, axis=1))
            return term * self._width + node, term * self._width + above[node]

        below, pools = upward(falls)
        return upward(rises), (pools, below)

    def improvement(self, index: int) -> tuple[tuple[Reassignment, ...], int | None]:
        """The fewest moves by which `gainers[index]` gains, and any spare seat that they take."""
        from scipy.sparse.csgraph import breadth_first_order

        market, width, target = self._market, self._width, int(self._gain_from[index])
        previous = breadth_first_order(self._graph, target - 1)[1]
        cycle = [target]
        while cycle[-1] != target - 1:
            cycle.append(int(previous[cycle[-1]]))
        cycle.reverse()
        stops = [at for at, node in enumerate(cycle) if node < self._limit_nodes]
        sinks = [at for at in stops if cycle[at] % width == width - 1]
        # A chain is told from the sink on; a cycle from the gainer's own move.
        begin = sinks[0] if sinks else stops[-1]
        cycle = cycle[begin:] + cycle[: begin + 1]
        stops = [at for at, node in enumerate(cycle) if node < self._limit_nodes]
        moves, room = [], None
        for at, to in pairwise(stops):
            gives, gets = cycle[at] % width, cycle[to] % width
            if to - at > 1:
                agent = int(self.agent[np.searchsorted(self._top, cycle[at + 1], "right") - 1])
                before, after = market.level_of(np.full(2, agent), np.array([gives, gets]))
                moves.append(Reassignment(agent, gives, gets, bool(after < before)))
            elif gives < market.nothing:
                room = gives
        first = next(at for at, move in enumerate(moves) if move.gains)
        # A chain needs no moves before its first gain, unless they refill a minimum.
        are_needed = not sinks or self._region.limits.minimum.any()
        return tuple(moves[first:] + (moves[:first] if are_needed else [])), room
