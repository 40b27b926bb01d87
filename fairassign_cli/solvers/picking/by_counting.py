"""Picking in turn where every class is one item or all items, so that counting seats is enough.

Many orders go side by side, a *block* of turns at a time. Everyone in a block asks for her best set
that was open when the block began. Where more ask than there are seats, the latest are turned away
and ask for their next, until all fit. That is deferred acceptance with one ranking at every item,
whose outcome is that of picking one by one.
"""

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import (
    Flags,
    Ints,
    even_batches,
    grouped,
    pair_keys,
    put_in_rows,
    ranges,
    row_numbers,
    split_keys,
)
from fairassign_cli.model.limits import Limits
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import outcome_type
from fairassign_cli.network.permitted import Permitted
from fairassign_cli.parallel import in_threads

# These affect only the speed.
_WINDOW = 32  # the most classes of a list that are looked at in one step
_CLASSES_PER_STEP = 2**11  # of all lists together
_TURNS_PER_BLOCK = 2**16  # of all orders together
_TURNED_AWAY = 1 / 8  # of a block; with more, the next block is shorter


def pick_by_counting(market: Market, network: Permitted, orders: Ints) -> Ints:
    """[order, agent]: her item or `nothing`, when each takes her best class with a seat left."""
    picks, nothing = np.empty(orders.shape, np.min_scalar_type(market.nothing + 2)), market.nothing
    for some in even_batches(len(orders), len(market.limits.seats) + _WINDOW, 2**21):
        seats = _Seats(market.limits, network, orders[some])
        _pick_classes(seats, _Lists(network), orders[some], picks[some])
    for row in picks if len(network.sets) > nothing + 1 else ():
        row[:] = _filled_evenly(market.limits, row.astype(np.int32))

    def by_agent(some: slice) -> None:
        put_in_rows(picks[some], orders[some], np.minimum(picks[some], nothing))

    in_threads(by_agent, even_batches(len(orders), orders.shape[1], 2**20))
    return picks.astype(outcome_type(market), copy=False)


def _pick_classes(seats: "_Seats", lists: "_Lists", orders: Ints, picks: Ints) -> None:
    """Fill in `picks[order, position]`: the set that is picked there."""
    (count, agents), base = orders.shape, seats.base[:, None]
    begin, length, skipped_at = 0, 16, 0
    while begin < agents:
        if begin - skipped_at > agents // 128:
            lists.skip(seats.is_open.reshape(count, -1).max(axis=0) == 0)
            progress.report("Picking in turn", (skipped_at := begin) / agents)
        some = slice(begin, begin + max(1, min(length, _TURNS_PER_BLOCK // count)))
        turns = orders[:, some].astype(np.intp)
        asked, length = lists.heads.take(turns) + base, turns.shape[1]
        passed = np.zeros(turns.size, dtype=np.int32)  # how many sets after her head she asks for
        (again,) = (~seats.is_open.take(asked.ravel())).nonzero()
        rows, turned_away = None, 0
        while rows is None or len(again):
            agent, row = turns.take(again), again // length
            passed[again], found = lists.next_open(agent, passed[again], seats.base[row], seats)
            asked.put(again, found)
            rows = seats.overfilled_by(asked.ravel() if rows is None else found)
            again = seats.turn_away(asked, rows)
            turned_away += len(again)
        seats.close_the_full()
        picks[:, some], begin = asked - base, some.stop
        length = length // 2 if turned_away > _TURNED_AWAY * turns.size else 2 * length


class _Lists:
    """Everyone's sets, best first. Her *head* is the best that some order may still have."""

    def __init__(self, network: Permitted) -> None:
        end = network.nothing + 2  # closes each list
        self._width = min(_WINDOW, int(np.diff(network.first_class).max()) + 1)
        entries = np.insert(
            network.set_of_class.astype(np.min_scalar_type(end)), network.first_class[1:], end
        )
        self._entries = np.pad(entries, (0, self._width), constant_values=end)
        self._first = network.first_class[:-1] + np.arange(len(network.first_class) - 1)
        self.heads = self._entries[self._first]

    def skip(self, is_gone: Flags) -> None:
        """Orders use items up at much the same time, so that most agents then pick their head."""
        stale = np.flatnonzero(is_gone.take(self.heads))
        while len(stale):
            self._first[stale] += 1
            self.heads[stale] = heads = self._entries.take(self._first.take(stale))
            stale = stale[is_gone.take(heads)]

    def next_open(
        self, agents: Ints, passed: Ints, base: Ints, seats: "_Seats"
    ) -> tuple[Ints, Ints]:
        """Go on from `passed` sets after each head to one that is open: how far, and its place."""
        head = self._first.take(agents)
        at = reached = head + passed + 1
        found, searching = np.empty_like(base), np.arange(len(base))
        while len(searching):
            # A few agents cost as much as many, so they look further in one step.
            look = min(self._width, 1 + _CLASSES_PER_STEP // len(searching))
            if look > 1:
                seen = self._entries.take(at[:, None] + np.arange(look)) + base[:, None]
                stops = seats.is_open.take(seen)
                stops[:, -1] = True
                at = at + stops.argmax(axis=1)
            reached[searching] = at
            found[searching] = sets = self._entries.take(at) + base
            (behind,) = (~seats.is_open.take(sets)).nonzero()
            searching, at, base = searching[behind], at[behind] + 1, base[behind]
        return reached - head, found


class _Seats:
    """The seats left in each of several orders. A set's *place* is its order's `base` plus its row.

    After the items come the empty set, the set of all items, and the end of a list. The last two
    never run out here. Then come the pools, which have places too.
    """

    def __init__(self, limits: Limits, network: Permitted, orders: Ints) -> None:
        items, (count, agents) = limits.item_count, orders.shape
        own, plenty = limits.item_seats * network.usable, agents * (1 + len(limits.pools)) + 1
        left = np.concatenate((own, [0, plenty, plenty], limits.seats[items:], [plenty]))
        self.base, self._left = np.arange(count) * len(left), np.tile(left, count)
        self.is_open = self._left > 0  # when the block began
        self._filled: list[Ints] = []  # places that have had no seat left during this block
        self._width, self._end = len(left), items + 2
        self._members = {pool + 3: limits.members[pool] for pool in range(items, len(limits.seats))}
        # For each depth, the deepest first, [place]: that of its pool, or of a spare one.
        self._pools: list[Ints] = []
        for nodes in (*limits.by_depth, np.flatnonzero(limits.parent < 0)) if limits.pools else ():
            if not len(pools := nodes[nodes >= items] + 3):
                continue
            around = np.full(len(left), len(left) - 1)
            for pool in pools.tolist():
                around[self._members[pool]] = pool
            self._pools.append((self.base[:, None] + around).ravel())

    def _counters(self, places: Ints) -> list[Ints]:
        return [places, *(around.take(places) for around in self._pools)]

    def overfilled_by(self, places: Ints) -> Ints:
        """Take a seat at each of these places. Return the orders that then have too few."""
        is_over = np.zeros(len(self.base), dtype=bool)
        for counters in self._counters(places):
            np.subtract.at(self._left, counters, 1)
            self._filled.append(filled := counters[self._left.take(counters) <= 0])
            is_over[filled[self._left.take(filled) < 0] // self._width] = True
        return is_over.nonzero()[0]

    def turn_away(self, asked: Ints, rows: Ints) -> Ints:
        """Free the seats of those who come too late, in these orders; return where they stand."""
        found, length = [rows[:0]], asked.shape[1]
        for around in (None, *self._pools) if len(rows) else ():
            counters = (asked[rows] if around is None else around.take(asked[rows])).ravel()
            (over,) = (self._left.take(counters) < 0).nonzero()
            counter, at = split_keys(np.sort(pair_keys(counters[over], over)))
            from_last = counter.searchsorted(counter, "right") - np.arange(len(at))
            row, turn = np.divmod(at[from_last <= -self._left.take(counter)], length)
            found.append(late := rows[row] * length + turn)
            for freed in self._counters(asked.take(late)):
                np.add.at(self._left, freed, 1)
            asked.put(late, self.base[rows[row]] + self._end)  # so that no pool counts them
        return np.concatenate(found)

    def close_the_full(self) -> None:
        """End a block."""
        filled, self._filled = np.concatenate(self._filled), []
        self.is_open[filled := filled[self._left.take(filled) == 0]] = False
        for place in set(filled[filled % self._width > self._end].tolist()):
            order, pool = divmod(place, self._width)
            self.is_open[self.base[order] + np.array(self._members[pool])] = False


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
