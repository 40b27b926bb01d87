"""From odds to tickets that are a flow, so that every draw keeps every rule.

Every total that is whole in the odds stays exactly whole, no other passes a whole number, and no
cell appears. The tickets therefore lie in the same face of the permitted odds, and keep minimums,
held seats and goals without knowing of them.
"""

from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from fairassign_cli.draws.v2.flow import Arcs, cleared, flow_of
from fairassign_cli.model.arrays import Ints, pair_keys, run_starts, split_keys, sum_by
from fairassign_cli.model.receipts import TICKETS, Roster
from fairassign_cli.model.results import Lottery, Odds

NEARLY_WHOLE = 1024  # tickets, or 9.3e-10: a total that close to a whole number is that number
_CELLS_PER_PART = 256  # a ticket has so many parts that all rounding adds up to 128 tickets at most


def in_tickets(roster: Roster, odds: Odds) -> Odds:
    """Round odds to whole tickets. No agent's odds may add up to more than nearly 1."""
    shares = odds.share.astype(float)
    counts = shares > 0.5 / TICKETS
    agent, item, agents = odds.agent[counts], odds.item[counts], len(roster.agents)
    extra = (max(len(agent) - 1, 0) // _CELLS_PER_PART).bit_length()
    unit, near = TICKETS << extra, NEARLY_WHOLE << extra
    value = np.minimum(np.rint(shares[counts] * unit).astype(np.int64), unit)
    rest = unit - sum_by(agent, value, agents)
    flow = flow_of(roster, agent, item, value, np.where(rest > near, rest, 0), unit)
    totals = flow.value[flow.tail.searchsorted(agents) :]
    totals[np.minimum(totals, unit - totals) <= near] = 0
    while not _balance(flow, unit):
        pass
    parted = np.flatnonzero(flow.value % (1 << extra))  # the others have no digit to clear
    flow.value[parted] = cleared(
        flow.of_arcs(parted), range(extra), lambda _, count: np.ones(count, dtype=bool)
    )
    whole = flow.value >> extra
    arcs = np.searchsorted(pair_keys(flow.tail, flow.head), pair_keys(agent, item + agents))
    tickets = whole[arcs]
    return Odds(agent[tickets > 0], item[tickets > 0], tickets[tickets > 0], odds.origin)


def _balance(flow: Arcs, unit: int) -> bool:
    """Change the arcs of the widest forest so that what enters each node leaves it.

    If that would take arcs past a whole number, only set those to it, and return False.
    """
    nodes, tails, heads = int(flow.head.max()) + 1, flow.tail, flow.head
    excess = sum_by(heads, flow.value, nodes) - sum_by(tails, flow.value, nodes)
    excess = (excess + unit // 2) % unit - unit // 2
    if not excess.any():
        return True
    forest, change = _widest_forest(flow, unit), np.zeros_like(flow.value)
    # Nearly all agents are leaves, which leaves a small forest to go through one by one.
    is_head = np.bincount(heads[forest], minlength=nodes) > 0
    is_leaf = (~is_head & (np.bincount(tails[forest], minlength=nodes) == 1))[tails[forest]]
    leaves, inner = forest[is_leaf], forest[~is_leaf]
    change[leaves] = excess[tails[leaves]]
    excess += sum_by(heads[leaves], change[leaves], nodes)
    change[inner] = _carried(tails[inner].tolist(), heads[inner].tolist(), excess.tolist())
    wanted = flow.value + change
    passes = (wanted < 0) | (wanted > unit)
    changed = passes if passes.any() else change != 0
    flow.value[changed] = np.clip(wanted[changed], 0, unit)
    return not passes.any()


def _widest_forest(flow: Arcs, unit: int) -> Ints:
    """The spanning forest of the arcs that are not whole, the furthest from whole first.

    Borůvka's rounds find the forest that Kruskal's algorithm would: in each, every tree so far
    takes its best arc to another.
    """
    room = np.minimum(flow.value, unit - flow.value)
    is_taken, trees = np.zeros(len(room), dtype=bool), int(flow.head.max()) + 1
    arcs = np.flatnonzero(room)
    ones, others, room = flow.tail[arcs], flow.head[arcs], room[arcs]
    while len(arcs):
        most, best = np.zeros(trees, dtype=room.dtype), np.full(trees, len(arcs))
        for ends in (ones, others):
            np.maximum.at(most, ends, room)
        for ends in (ones, others):  # of arcs with equal room, the first is best
            widest = np.flatnonzero(most[ends] == room)
            np.minimum.at(best, ends[widest], widest)
        growing, own = np.flatnonzero(best < len(arcs)), np.arange(trees)
        best, leader = best[growing], own.copy()
        is_taken[arcs[best]], leader[growing] = True, ones[best] + others[best] - growing
        # Where two trees take the same arc, the first leads them and all that have joined them.
        leader = np.where(leader[leader] == own, np.minimum(own, leader), leader)
        while ((further := leader[leader]) != leader).any():
            leader = further
        number = np.cumsum(leader == own) - 1
        number, trees = number[leader], number[-1] + 1
        apart = np.flatnonzero((ones := number[ones]) != (others := number[others]))
        arcs, ones, others, room = arcs[apart], ones[apart], others[apart], room[apart]
    return np.flatnonzero(is_taken)


def _carried(tails: list[int], heads: list[int], excess: list[int]) -> list[int]:
    """What each arc of a forest must carry to even out the nodes, found from the leaves inward."""
    arcs_at: dict[int, set[int]] = {}
    for arc, ends in enumerate(zip(tails, heads, strict=True)):
        for node in ends:
            arcs_at.setdefault(node, set()).add(arc)
    carried = [0] * len(tails)
    leaves = [node for node, arcs in arcs_at.items() if len(arcs) == 1]
    for leaf in leaves:
        if arcs_at[leaf]:
            arc = arcs_at[leaf].pop()
            other = tails[arc] + heads[arc] - leaf
            carried[arc] = excess[leaf] if leaf == tails[arc] else -excess[leaf]
            excess[other] += excess[leaf]
            arcs_at[other].remove(arc)
            if len(arcs_at[other]) == 1:
                leaves.append(other)
    return carried


def terms_in_tickets(lottery: Lottery) -> Lottery:
    """Round the running total of the weights, so that the tickets add up exactly."""
    total = lottery.total
    reached = (
        (2 * TICKETS * so_far + total) // (2 * total) for so_far in accumulate(lottery.weights)
    )
    tickets = np.array([after - before for before, after in pairwise((0, *reached))])
    kept = tickets > 0
    return replace(lottery, weights=tuple(tickets[kept].tolist()), outcomes=lottery.outcomes[kept])


def tickets_of_terms(roster: Roster, terms: Lottery) -> Odds:
    """Each cell's tickets: those of the terms that have it. By agent and then by item."""
    outcomes, reached = terms.outcomes.T, np.append(0, np.cumsum(terms.weights))
    is_new = np.ones(outcomes.shape, dtype=bool)
    is_new[:, 1:] = outcomes[:, 1:] != outcomes[:, :-1]
    agent, begin = np.nonzero(is_new)
    end = np.where(np.append(begin[1:], 0) > 0, np.append(begin[1:], 0), len(terms.weights))
    keys = pair_keys(agent, outcomes[agent, begin])
    order = np.argsort(keys)
    starts = np.flatnonzero(run_starts(keys[order]))
    tickets = np.add.reduceat((reached[end] - reached[begin])[order], starts)
    owner, item = split_keys(keys[order][starts])
    placed = item != roster.nothing
    return Odds(owner[placed], item[placed], tickets[placed], terms.origin)
