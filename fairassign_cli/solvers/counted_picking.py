"""Picking in turn where every class is one item or all items, so that counting seats is enough."""

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import Ints, even_batches, grouped, ranges, row_numbers, transposed
from fairassign_cli.model.limits import Limits
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import outcome_type
from fairassign_cli.network.permitted import Permitted

_WINDOW = 16  # how many classes of a list are looked at in one step


def pick_by_counting(market: Market, network: Permitted, orders: Ints) -> Ints:
    """[order, agent]: her item, or `nothing`."""
    outcomes, nothing = np.empty(orders.shape, dtype=outcome_type(market)), market.nothing
    for some in even_batches(len(orders), len(market.limits.seats) + _WINDOW, 2**22):
        picks = _pick_classes(market.limits, network, orders[some])
        for row in picks if len(network.sets) > nothing + 1 else ():
            _fill_evenly(market.limits, row)
        np.put_along_axis(outcomes[some], orders[some], np.minimum(picks, nothing), 1)
    return outcomes


def _pick_classes(limits: Limits, network: Permitted, orders: Ints) -> Ints:
    """[order, position]: the set picked, for all orders at once, one position at a time.

    After the items come the empty set, the set of all items, and the end of a list. The last two
    never run out here.
    """
    (count, agents), end = orders.shape, limits.item_count + 2
    width = min(_WINDOW, int(np.diff(network.first_class).max()) + 1)
    entries = np.insert(network.set_of_class, network.first_class[1:], end)
    entries = np.append(entries, [end] * width).astype(np.min_scalar_type(end))
    windows = np.lib.stride_tricks.sliding_window_view(entries, width)
    first = network.first_class[:-1] + np.arange(agents)
    heads = windows[first]
    left = np.tile(
        np.append(limits.item_seats * network.usable, [0, agents + 1, agents + 1]), count
    )
    is_left = left > 0
    base = np.repeat(np.arange(count)[:, None] * (end + 1), width, axis=1)
    pools = _Pools(limits, count, agents) if limits.pools else None
    row_start = np.arange(count) * width
    picks = np.empty((agents, count), dtype=np.int32)
    for position, turn in enumerate(transposed(orders)):
        if position % 1024 == 0:
            progress.report("Picking in turn", position / agents)
        seen = heads.take(turn, axis=0).astype(np.intp)
        seen += base
        picked = seen.take(row_start + is_left.take(seen).argmax(axis=1))
        supply, skipped = left.take(picked), 0
        while not supply.all():
            behind, skipped = np.flatnonzero(supply == 0), skipped + width
            seen = windows[first[turn[behind]] + skipped] + base[behind]
            picked[behind] = seen.take(row_start[: len(behind)] + is_left[seen].argmax(axis=1))
            supply = left.take(picked)
        left[picked] = supply - 1
        is_left[picked] = supply > 1
        picks[position] = picked
        if pools:
            for filled in pools.take(picked):
                left[filled], is_left[filled] = 0, False
    picks -= base[:, 0]
    return picks.T


class _Pools:
    """The seats left in every pool, in each of several orders."""

    def __init__(self, limits: Limits, count: int, agents: int) -> None:
        items, self._width = limits.item_count, len(limits.pools) + 1
        self._members, self._sets = [*map(np.array, limits.members[items:])], items + 3
        self._left = np.tile(np.append(limits.seats[items:], agents * self._width + 1), count)
        # For each depth, [order and set]: the pool that far out, or a spare one that never fills.
        self._around: list[Ints] = []
        pool, base = np.append(limits.parent[:items], [-1] * 3), np.arange(count) * self._width
        while (pool >= 0).any():
            own = np.where(pool < 0, self._width - 1, pool - items)
            self._around.append((base[:, None] + own).ravel())
            pool = np.where(pool < 0, -1, limits.parent[pool])

    def take(self, picked: Ints) -> list[Ints]:
        """Count one pick in each order. Return the sets in the pools that are now full."""
        filled = []
        for around in self._around:
            pools = around.take(picked)
            self._left[pools] = left = self._left.take(pools) - 1
            if not left.all():
                for place in pools[left == 0].tolist():
                    order, pool = divmod(place, self._width)
                    filled.append(order * self._sets + self._members[pool])
        return filled


def _fill_evenly(limits: Limits, picks: Ints) -> None:
    """Give those who picked all items the emptiest seats, in order; and none once all are gone."""
    items = limits.item_count
    picks[np.flatnonzero(picks <= items + 1)[limits.total_seats :]] = items + 2
    undecided = np.flatnonzero(picks == items + 1)
    taken = limits.totals(np.bincount(picks, minlength=items)[:items])
    room = np.minimum(limits.seats - taken, len(undecided))
    item = row_numbers(room[:items])
    item = item[np.argsort(ranges(taken[:items], room[:items]) / limits.seats[item], kind="stable")]
    # From the inside out, each pool keeps as many of the first seats in it as it has room for.
    node = item.copy()
    for inner in limits.by_depth:
        rising = np.flatnonzero(np.isin(node, inner))
        node[rising] = limits.parent[node[rising]]
        by_pool, start = grouped(node[rising], len(room))
        late = np.arange(len(rising)) - start[node[rising]][by_pool] >= room[node[rising]][by_pool]
        item, node = (np.delete(column, rising[by_pool[late]]) for column in (item, node))
    picks[undecided] = item[: len(undecided)]
