"""Waiting lists: one set for each slot, or with picks one set for all.

Nobody waits for an item that she has in another round, or for one that clashes with a seat that
she would keep.
"""

from dataclasses import replace

import numpy as np

from fairassign_cli.model.arrays import Ints, offsets, pair_keys
from fairassign_cli.model.market import Market
from fairassign_cli.operations.waiting import WaitingLists, waiting_lists
from fairassign_cli.rounds.markets import how_they_fared, shut_out, without_barred
from fairassign_cli.rounds.receipts import SeriesReceipt
from fairassign_cli.rounds.series import Series


def orders_of(series: Series, receipt: SeriesReceipt) -> list[Ints]:
    """The order of each set of lists. A slot has that of its round.

    With picks, whoever has fared worst in the whole draw comes first, and then the first round's
    order decides.
    """
    orders = [one.order for one in receipt.rounds if one.order is not None]
    if series.has_slots:
        return orders
    if not series.worst_first or receipt.plan.first.order_by == "lot":
        return orders[:1]
    standing = how_they_fared(series, receipt.timetable)
    return [orders[0][np.argsort(standing[orders[0]], kind="stable")]]


def lists_of_the_draw(series: Series, receipt: SeriesReceipt) -> list[WaitingLists]:
    """The lists as they stand straight after the draw."""
    timetable, orders = receipt.timetable, orders_of(series, receipt)
    if not series.has_slots:
        market, worst = as_one_seat(series, series.first, timetable)
        return [waiting_lists(market, worst, orders[0][series.takes_part[0, orders[0]]])]
    found = []
    for slot, (market, order) in enumerate(zip(series.markets, orders, strict=True)):
        barred = shut_out(series, slot, np.delete(timetable, slot, axis=0))
        found.append(
            without_the_idle(waiting_lists(market, timetable[slot], order).without(barred))
        )
    return found


def without_the_idle(lists: WaitingLists) -> WaitingLists:
    """Nobody waits for an item in a slot in which it has no seats: it counts as closed."""
    is_idle = lists.market.limits.item_seats == 0
    start = offsets(np.diff(lists.start) * ~is_idle)
    market = replace(lists.market, closed=tuple(np.flatnonzero(is_idle).tolist()))
    return replace(lists, market=market, start=start, agent=lists.agent[~is_idle[lists.item]])


def as_one_seat(series: Series, market: Market, timetable: Ints) -> tuple[Market, Ints]:
    """With picks: a market and an outcome in which she prefers just what she would take.

    She would give up her worst seat, or none if she has a pick to spare. For an item that clashes
    with one of her seats she would give up that one, and for one that clashes with two, none.
    """
    everyone = np.arange(len(series.agents))
    levels = np.array([market.level_of(everyone, row) for row in timetable])
    worst = timetable[np.where(series.takes_part, levels, -1).argmax(axis=0), everyone]
    excluded = series.excluded.rows(timetable.ravel())
    agent = excluded.source % len(everyone)
    is_no_gain = market.level_of(agent, excluded.node) >= levels.ravel()[excluded.source]
    keys, counts = np.unique(pair_keys(agent, excluded.node), return_counts=True)
    barred = np.union1d(pair_keys(agent, excluded.node)[is_no_gain], keys[counts > 1])
    # Her worst seat stays on her list, for what she waits for is measured against it.
    return without_barred(market, np.setdiff1d(barred, pair_keys(everyone, worst))), worst
