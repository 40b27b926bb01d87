"""Odds as a flow, and the step that clears one binary digit of it.

Each agent sends one unit to her items and to `nothing`. Each item passes what it gets through its
pools to the root. Nodes are numbered: agents, items, `nothing`, pools, the root.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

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

    The arcs with one tail must stand together. An agent's odd cells then pair up side by side, and
    each pair is one *link* between two items, which points as its first cell does. Any other odd
    arc is a link by itself.
    """
    value = flow.value.copy()
    if not len(value):
        return value
    first_item = int(flow.head.min())
    is_cell, nodes = flow.tail < first_item, int(flow.head.max()) + 1 - first_item
    head = (flow.head - first_item).astype(np.min_scalar_type(nodes))
    for digit in digits:
        if not len(odd := np.flatnonzero((value & (1 << digit)) > 0)):
            continue
        # With every other arc twice, row k has the two arcs of link k.
        along, against = odd.repeat(2 - is_cell[odd].view(np.uint8)).reshape(-1, 2).T
        ends, alone = np.column_stack((head[against], head[along])), along == against
        ends[alone, 0] = flow.tail[along[alone]] - first_item
        gains = _directions(stable_order(ends.ravel(), nodes), partial(toss, digit))
        change = gains * (2 << digit) - (1 << digit)
        value[along] += change
        value[against] -= change * ~alone
    return value


def _directions(by_node: Ints, toss: Callable[[int], Flags]) -> Flags:
    """[link]: whether it gains, when a coin for each cycle says whether its first link does.

    Link k has the *ends* 2k, its tail, and 2k + 1. `by_node` lists them in pairs that meet. A walk
    that enters a link at one end leaves at the other and enters that end's partner, so each cycle
    is two walks, one each way.
    """
    following, ones, partners = np.empty_like(by_node, np.int32), by_node[::2], by_node[1::2]
    following[ones ^ 1], following[partners ^ 1] = partners, ones
    # Even for a link that points the same way round as its cycle's first, and odd otherwise.
    walk = least_in_cycle(following)[::2]
    firsts = 2 * np.flatnonzero(walk == np.arange(0, len(by_node), 2, dtype=np.int32))
    heads = toss(len(firsts))
    gains = np.empty(len(by_node), dtype=bool)
    gains[firsts], gains[firsts + 1] = heads, ~heads
    return gains.take(walk)
