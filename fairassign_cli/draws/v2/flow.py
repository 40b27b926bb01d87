"""Odds as a flow, and the step that clears one binary digit of it.

Each agent sends one unit to her items and to `nothing`. Each item passes what it gets through its
pools to the root. Nodes are numbered: agents, items, `nothing`, pools, the root.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from fairassign_cli.draws.cycles import least_in_cycle
from fairassign_cli.model.arrays import Flags, Ints, pair_keys, stable_order, sum_by
from fairassign_cli.model.receipts import Roster


@dataclass(frozen=True, eq=False)
class Arcs:
    """The arcs, by tail and then head. Those that leave an agent are her *cells*.

    The others hold only what their total has beyond a whole number of units.
    """

    tail: Ints
    head: Ints
    value: Ints

    def of_arcs(self, arcs: Ints | Flags) -> "Arcs":
        """Only the chosen arcs."""
        return Arcs(self.tail[arcs], self.head[arcs], self.value[arcs])


def inner_first(roster: Roster) -> list[tuple[int, tuple[int, ...]]]:
    """Each pool's number and items, by size and then by number."""
    return sorted(enumerate(roster.pools.values()), key=lambda pool: len(pool[1]))


def parents(roster: Roster) -> Ints:
    """[item, nothing or pool]: where it passes its flow, counting nodes from the first item."""
    first_pool = roster.nothing + 1
    root = first_pool + len(roster.pools)
    parent, outermost = np.full(root, root), np.arange(roster.nothing)
    for number, items in inner_first(roster):
        parent[outermost[list(items)]] = first_pool + number
        outermost[list(items)] = first_pool + number
    return parent


def flow_of(roster: Roster, agent: Ints, item: Ints, value: Ints, rest: Ints, unit: int) -> Arcs:
    """The cells of some odds as a flow from the agents to the root.

    `rest` is each agent's cell of `nothing`, and `unit` is a power of two.
    """
    agents, parent = len(roster.agents), parents(roster)
    agent = np.concatenate((agent, np.arange(agents)))
    column = np.concatenate((item, np.full(agents, roster.nothing)))
    value = np.concatenate((value, rest))
    order = np.argsort(pair_keys(agent, column), kind="stable")
    order = order[value[order] > 0]
    # A sum that overflows is still right modulo the unit.
    totals = sum_by(column, value, len(parent))
    for number, items in enumerate(roster.pools.values(), roster.nothing + 1):
        totals[number] = totals[list(items)].sum()
    return Arcs(
        np.concatenate((agent[order], agents + np.arange(len(parent)))),
        agents + np.concatenate((column[order], parent)),
        np.concatenate((value[order], totals % unit)),
    )


def cleared(flow: Arcs, digits: Iterable[int], toss: Callable[[int, int], Flags]) -> Ints:
    """The values with these digits cleared, lowest first; `toss(digit, count)` gives the coins.

    What enters a node leaves it, so an even number of its arcs have the lowest digit set. Paired
    up they form cycles. Sending that digit around a cycle, one way or the other, clears it and
    keeps every node in balance. No arc ever passes a whole number of units.

    Arc k has the *ends* 2k, its tail, and 2k + 1. A walk that enters an arc at one end leaves at
    the other and enters that end's partner, so each cycle is two walks, one each way.
    """
    value = flow.value.copy()
    node_at = np.column_stack((flow.tail, flow.head)).ravel()
    by_node = stable_order(node_at, node_at.max(initial=0) + 1).astype(np.int32)
    arc_of, side_of = by_node >> 1, by_node & 1
    first_end = np.empty(len(value), dtype=np.int32)
    for digit in digits:
        is_odd = (value & (1 << digit)) > 0
        if not len(odd := np.flatnonzero(is_odd)):
            continue
        forward = np.arange(0, 2 * len(odd), 2, dtype=np.int32)
        first_end[odd] = forward
        kept = np.flatnonzero(is_odd.take(arc_of))
        ends = first_end.take(arc_of.take(kept)) + side_of.take(kept)
        following, ones, partners = np.empty_like(ends), ends[::2], ends[1::2]
        following[(ones ^ 1).astype(np.intp)] = partners
        following[(partners ^ 1).astype(np.intp)] = ones
        # Even for an arc that points the same way round as its cycle's first, and odd otherwise.
        walk = least_in_cycle(following)[::2]
        firsts = forward[walk == forward]
        heads = toss(digit, len(firsts))
        gains = np.empty(len(ends), dtype=bool)
        gains[firsts], gains[firsts + 1] = heads, ~heads
        value[odd] += np.where(gains.take(walk), 1 << digit, -(1 << digit))
    return value
