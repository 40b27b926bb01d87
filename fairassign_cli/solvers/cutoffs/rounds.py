"""One round of rejections: every node over its seats lowers its cut-off until it is just full."""

import numpy as np

from fairassign_cli.model.arrays import Ints, Numbers, exact_sum_by, sum_by
from fairassign_cli.solvers.cutoffs.demand import Demand, quotient


def reject_excess(demand: Demand) -> None:
    """Items go before the pools around them, which count only whom their items keep."""
    limits, rejected = demand.limits, []
    for level in (*(limits.by_depth), np.flatnonzero(limits.parent < 0)):
        excess = demand.excess()[level]
        if not len(over := np.flatnonzero(excess > demand.tolerance)):
            continue
        nodes, excess = level[over], excess[over]
        entries, row = _held_in(demand, nodes)
        speed = demand.access(entries)[1]
        before, item = demand.share[entries], demand.lists.item[entries]
        # Late in the run few cut-offs leave their step, and only shares that grow in it change.
        is_marginal = (speed > 0) & (demand.step[item] == demand.step[nodes][row])
        in_step = np.minimum(before, speed * (1 - demand.back[item]))[is_marginal]
        is_far = excess > sum_by(row[is_marginal], in_step, len(nodes))
        far = np.flatnonzero(is_far[row])
        far_row = (is_far.cumsum() - 1)[row[far]]
        _lower_to_step(demand, nodes[is_far], excess[is_far], entries[far], far_row)
        is_marginal[far] = True
        entries, row, before = entries[is_marginal], row[is_marginal], before[is_marginal]
        _lower_within_step(demand, nodes, entries, row)
        rejected.append(demand.lists.owner[entries[demand.share[entries] != before]])
    is_rejected = np.zeros(len(demand.lists.length), dtype=bool)
    is_rejected[np.concatenate(rejected)] = True
    demand.update(np.flatnonzero(is_rejected))


def _held_in(demand: Demand, nodes: Ints) -> tuple[Ints, Ints]:
    """The entries with a share in one of these nodes, which are disjoint, and which one it is."""
    limits, held = demand.limits, demand.held()
    row = np.full(len(limits.seats), -1)
    row[nodes] = np.arange(len(nodes))
    for inner in reversed(limits.by_depth):
        row[inner] = np.maximum(row[inner], row[limits.parent[inner]])
    row = row[demand.lists.item[held]]
    inside = np.flatnonzero(row >= 0)
    return held[inside], row[inside]


def _lower_to_step(demand: Demand, nodes: Ints, excess: Numbers, entries: Ints, row: Ints) -> None:
    """Go to the first step at whose end the node is still over its seats.

    The search gallops down and then bisects. An entry drops out of it once her share is the same
    at both ends of what is left.
    """
    high, low, stride = demand.step[nodes], np.full(len(nodes), -1), 1
    owner, first_step, floor = (
        column[entries] for column in (demand.lists.owner, demand.first_step, demand.floor)
    )
    upper, lower = demand.share[entries], np.zeros(len(entries), dtype=demand.number)
    while len(row):
        demand.charge(len(row), excess)
        probe = np.maximum(high - stride, (low + high) // 2)
        eaten = demand.clock.eaten_after(owner, probe[row] - first_step, demand.exact)
        share = np.minimum(np.maximum(eaten - floor, 0), upper)
        left = excess - exact_sum_by(row, upper - share, len(nodes))
        is_over = (high - low > 1) & (left > demand.tolerance)
        high, low = np.where(is_over, probe, high), np.where(is_over, low, probe)
        excess, is_over = np.where(is_over, left, excess), is_over[row]
        upper, lower = np.where(is_over, share, upper), np.where(is_over, lower, share)
        (kept,) = ((high - low > 1)[row] & (upper != lower)).nonzero()
        row, owner, first_step, floor = row[kept], owner[kept], first_step[kept], floor[kept]
        upper, lower, stride = upper[kept], lower[kept], min(8 * stride, 2**60)
    back = np.where(high == demand.step[nodes], demand.back[nodes], 0)
    demand.step[nodes] = high
    demand.move(nodes, back)


def _lower_within_step(demand: Demand, nodes: Ints, entries: Ints, row: Ints) -> None:
    """Newton's method, which cannot overshoot: the load falls ever more slowly as shares run out.

    It falls faster only where a pool meets the cut-off of one of its items, so it stops there.
    """
    while len(entries):
        access, speed = demand.access(entries)
        demand.set_shares(entries, access - demand.floor[entries])
        excess = demand.excess()[nodes]
        is_over = excess > demand.tolerance
        if not is_over.any():
            return
        kept = np.flatnonzero(is_over[row] & (demand.share[entries] > 0))
        entries, row, speed = entries[kept], row[kept], speed[kept]
        back, limit = demand.back[nodes], np.ones(len(nodes), dtype=demand.number)
        if demand.limits.pools:
            item = demand.lists.item[entries]
            in_step = demand.step[item] == demand.step[nodes][row]
            is_ahead = in_step & (demand.back[item] > back[row])
            np.minimum.at(limit, row[is_ahead], demand.back[item[is_ahead]])
            speed = np.where(in_step & ~is_ahead, speed, 0)
        slope = exact_sum_by(row, speed, len(nodes))
        within = np.flatnonzero(is_over & (excess < slope * (limit - back)))
        limit[within] = back[within] + quotient(excess[within], slope[within])
        demand.move(nodes[is_over], limit[is_over])
