"""prop: an agent holds of each prefix at least her chance of a rank within its seats."""

import numpy as np

from fairassign_cli.fairness.case import Budget, Case, Prefixes
from fairassign_cli.fairness.verdict import (
    MOST_WITNESSES,
    Shortfall,
    Verdict,
    Witness,
    verdict_from,
)
from fairassign_cli.model.arrays import Ints, offsets, pair_keys, quotients, run_starts
from fairassign_cli.model.market import Market
from fairassign_cli.model.tolerances import CLOSE


def check_prop(case: Case, _: Budget) -> Verdict:
    """Ranked proportionality: each agent holds of each of her prefixes at least the probability
    that her rank is within the seats that its items can fill together, under their pools.

    Definition 8 of Shen, Wang, Zhu, Fain and Munagala, "Fairness in the assignment problem with
    uncertain priorities", which has one seat for each item.
    """
    ranks = case.priority.ranks
    prefixes = case.prefixes.where(np.flatnonzero(case.prefixes.own < case.unit))
    agent, own, seats = prefixes.agent, prefixes.own, _seats_in(case.market, prefixes)
    above, out_of = ranks.within(ranks.type_of[agent], seats)
    below = np.broadcast_to(out_of, above.shape)
    missing = quotients(above, below, exact=False) - case.floats(own)
    short = np.flatnonzero(missing > (-CLOSE if case.exact else (own == 0) * case.tolerance))
    if case.exact:
        due, held = above[short].astype(object), own[short].astype(object)
        short = short[due * case.unit > held * below[short].astype(object)]

    short = short[np.lexsort((-missing[short], agent[short]))]
    short = short[run_starts(agent[short])]
    witnesses: list[Witness] = []
    for at in short[np.argsort(-missing[short], kind="stable")[:MOST_WITNESSES]].tolist():
        who, level = int(agent[at]), int(prefixes.level[at])
        share = case.prefix_share(who, who, level)
        witnesses.append(
            Shortfall(who, level, share, case.ratio(above[at], below[at]), int(seats[at]))
        )
    return verdict_from(len(short), "agent", witnesses)


def _seats_in(market: Market, prefixes: Prefixes) -> Ints:
    lists, agent = market.preferences, prefixes.agent
    is_last = prefixes.level == lists.class_count[agent]
    so_far = offsets(_seats_added(market, lists.owner, lists.item))
    end = lists.class_start[lists.first_class[agent] + prefixes.level + ~is_last]
    seats = so_far[end] - so_far[lists.start[agent]]
    if is_last.any():
        row_of, is_open = market.eligibility
        row, item = np.nonzero(is_open)
        in_row = np.diff(offsets(_seats_added(market, row, item))[offsets(is_open.sum(axis=1))])
        seats[is_last] = in_row[row_of[agent[is_last]]]
    return seats


def _seats_added(market: Market, owner: Ints, item: Ints) -> Ints:
    """[entry]: the seats that its item adds to those before it on the same list.

    From the innermost pools outward, each cuts off a list's running total at its own seats.
    """
    limits = market.limits
    added, node = limits.item_seats[item], item.astype(np.int64)
    for deepest in limits.by_depth:
        entries = np.flatnonzero(np.isin(node, deepest))
        node[entries] = limits.parent[node[entries]]
        entries = entries[np.argsort(pair_keys(owner[entries], node[entries]), kind="stable")]
        starts, sums = run_starts(owner[entries], node[entries]), offsets(added[entries])
        before = sums[:-1] - sums[:-1][starts][starts.cumsum() - 1]
        added[entries] = np.clip(limits.seats[node[entries]] - before, 0, added[entries])
    return added
