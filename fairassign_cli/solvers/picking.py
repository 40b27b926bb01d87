"""Serial dictatorship: agents pick in turn. Receipts rest on these outcomes never changing."""

import numpy as np

from fairassign_cli import progress
from fairassign_cli.model.arrays import Ints, even_batches, transposed
from fairassign_cli.model.market import Market
from fairassign_cli.model.results import outcome_type
from fairassign_cli.solvers.deferred import defer_acceptance
from fairassign_cli.solvers.menus import as_bits, distinct_menus, lowest, members

_WINDOW = 16  # how many entries of a list are looked at in one step


def pick_in_turn(market: Market, orders: Ints) -> Ints:
    """[order, agent]: what she gets when agents pick in that order."""
    if market.rules.prefers:
        return defer_acceptance(market, market.rules.prefers, orders)
    outcomes = np.empty(orders.shape, dtype=outcome_type(market))
    if market.preferences.has_ties:
        menus, menu_of_class = distinct_menus(market.preferences)
        by_agent = np.split(menu_of_class, market.preferences.first_class[1:-1])
        lists = [[menus[menu] for menu in hers.tolist()] for hers in by_agent]
        for index, order in enumerate(orders):
            progress.report("Picking in turn", index / len(orders))
            outcomes[index] = _pick_classes(
                lists, market.limits.item_seats.tolist(), order.tolist()
            )
    else:
        for some in even_batches(len(orders), len(market.items) + _WINDOW, 2**22):
            np.put_along_axis(outcomes[some], orders[some], _pick_items(market, orders[some]), 1)
    return outcomes


def _pick_items(market: Market, orders: Ints) -> Ints:
    """[order, position]: the picks, made for all orders at once, one position at a time."""
    lists, (count, agents) = market.preferences, orders.shape
    width = min(_WINDOW, int(lists.length.max()) + 1)
    # Every list ends in `nothing`, which never runs out.
    entries = np.insert(lists.item, lists.start[1:], market.nothing).astype(outcome_type(market))
    windows = np.lib.stride_tricks.sliding_window_view(
        np.append(entries, entries[-1:].repeat(width)), width
    )
    first = lists.start[:-1] + np.arange(agents)
    heads = windows[first]
    left = np.tile(np.append(market.limits.item_seats, agents + 1), count)
    is_left = left > 0
    base = np.repeat(np.arange(count)[:, None] * (market.nothing + 1), width, axis=1)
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
    picks -= base[:, 0]
    return picks.T


def _pick_classes(lists: list[list[int]], room: list[int], order: list[int]) -> list[int]:
    """Each agent takes her best class in which earlier agents can make room without loss."""
    outcome = [len(room)] * len(lists)
    holders: list[dict[int, int]] = [{} for _ in room]  # agent: her class, in order of arrival
    spare = reachable = as_bits(item for item, seats in enumerate(room) if seats)
    for agent in order:
        for menu in lists[agent]:
            if not menu & reachable:
                continue
            via: dict[int, tuple[int, int]] = {}
            if menu & spare:
                item = lowest(menu & spare)
            else:
                item, unseen = _search(menu, holders, spare, reachable, via)
                if item < 0:
                    reachable = unseen  # the items searched are full for good
                    continue
            room[item] -= 1
            if not room[item]:
                spare ^= 1 << item
            while item in via:
                source, mover = via[item]
                holders[item][mover] = holders[source].pop(mover)
                outcome[mover], item = item, source
            holders[item][agent], outcome[agent] = menu, item
            break
    return outcome


def _search(
    menu: int,
    holders: list[dict[int, int]],
    spare: int,
    reachable: int,
    via: dict[int, tuple[int, int]],
) -> tuple[int, int]:
    """Breadth first from a full menu to a spare seat. Return its item or -1, and what is unseen."""
    unseen = reachable & ~menu
    queue = list(members(menu & reachable))
    for item in queue:
        for holder, hers in holders[item].items():
            if fresh := hers & unseen:
                if fresh & spare:
                    via[lowest(fresh & spare)] = item, holder
                    return lowest(fresh & spare), unseen
                unseen ^= fresh
                for other in members(fresh):
                    via[other] = item, holder
                    queue.append(other)
    return -1, unseen
