"""Picking in turn where every class is one item or all items, so that counting seats is enough."""

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import (
    Ints,
    even_batches,
    grouped,
    put_in_rows,
    ranges,
    row_numbers,
)
from fairassign_cli.model.limits import Limits
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import outcome_type
from fairassign_cli.network.permitted import Permitted

# These affect only the speed.
_WINDOW = 32  # the most classes of a list that are looked at in one step
_CLASSES_PER_STEP = 2**11  # of all lists together
_BLOCK = 32  # positions whose picks are guessed together


def pick_by_counting(market: Market, network: Permitted, orders: Ints) -> Ints:
    """[order, agent]: her item or `nothing`, when each takes her best class with a seat left."""
    outcomes, nothing = np.empty(orders.shape, dtype=outcome_type(market)), market.nothing
    for some in even_batches(len(orders), len(market.limits.seats) + _WINDOW, 2**22):
        picks = _pick_classes(market.limits, network, orders[some])
        for row in picks if len(network.sets) > nothing + 1 else ():
            row[:] = _filled_evenly(market.limits, row.astype(np.int32))
        put_in_rows(outcomes[some], orders[some], np.minimum(picks, nothing, out=picks))
    return outcomes


def _pick_classes(limits: Limits, network: Permitted, orders: Ints) -> Ints:
    """[order, position]: the set picked, for all orders at once, one position at a time.

    After the items come the empty set, the set of all items, and the end of a list. The last two
    never run out here. Each pick is guessed from what was left a few positions earlier, and
    looked for again only if that has run out since.
    """
    count, agents = orders.shape
    left = np.append(limits.item_seats * network.usable, [0, agents + 1, agents + 1])
    base, left = np.arange(count) * len(left), np.tile(left, count)  # [order and set]
    lists = _Lists(network, left, limits.item_count + 2)
    pools = _Pools(limits, count, agents) if limits.pools else None
    picks = np.empty(orders.shape, dtype=lists.heads.dtype)
    for number, some in enumerate(even_batches(agents, 1, min(_BLOCK, 2**16 // count))):
        if number % (1 + agents // (128 * _BLOCK)) == 0:
            progress.report("Picking in turn", some.start / agents)
            lists.skip_what_is_gone()
        turns = orders[:, some].T.astype(np.intp, order="C")
        guesses = lists.heads.take(turns) + base
        wrong = np.flatnonzero(left.take(guesses) == 0)
        guesses.put(wrong, lists.best_left(turns.take(wrong), base.take(wrong % count)))
        for turn, picked in zip(turns, guesses, strict=True):
            supply = left.take(picked)
            if np.count_nonzero(supply) < count:
                (wrong,) = (supply == 0).nonzero()
                picked[wrong] = lists.best_left(turn.take(wrong), base.take(wrong))
                supply = left.take(picked)
            left[picked] = supply - 1
            for filled in pools.take(picked) if pools else ():
                left[filled] = 0
        picks[:, some] = (guesses - base).T
    return picks


class _Lists:
    """Everyone's sets, best first, each list closed by `end`. The caller updates `left`."""

    def __init__(self, network: Permitted, left: Ints, end: int) -> None:
        self._left, self._sets = left, end + 1
        self._width = min(_WINDOW, int(np.diff(network.first_class).max()) + 1)
        entries = np.insert(network.set_of_class, network.first_class[1:], end)
        self._entries = np.append(entries, [end] * self._width).astype(np.min_scalar_type(end))
        self._first = network.first_class[:-1] + np.arange(len(network.first_class) - 1)
        self.heads = self._entries[self._first]  # [agent]: her best set that some order may have

    def skip_what_is_gone(self) -> None:
        """Orders use items up at much the same time, so that most agents then pick their head."""
        is_gone = ~self._left.reshape(-1, self._sets).any(axis=0)
        stale = np.flatnonzero(is_gone.take(self.heads))
        while len(stale):
            self._first[stale] += 1
            self.heads[stale] = heads = self._entries.take(self._first.take(stale))
            stale = stale[is_gone.take(heads)]

    def best_left(self, agents: Ints, base: Ints) -> Ints:
        """For agents whose head is gone: the place in `left` of each one's pick."""
        first = self._first.take(agents) + 1
        picked, searching = np.empty_like(base), np.arange(len(base))
        while len(searching):
            # A few agents cost as much as many, so they look further in one step.
            look = min(self._width, 1 + _CLASSES_PER_STEP // len(searching))
            if look > 1:
                seen = self._entries.take(first[:, None] + np.arange(look)) + base[:, None]
                stops = self._left.take(seen) > 0
                stops[:, -1] = True
                first += stops.argmax(axis=1)
            picked[searching] = found = self._entries.take(first) + base
            (behind,) = (self._left.take(found) == 0).nonzero()
            if not len(behind):
                break
            searching, first, base = searching[behind], first[behind] + 1, base[behind]
        return picked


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


def _filled_evenly(limits: Limits, picks: Ints) -> Ints:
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
    return picks
